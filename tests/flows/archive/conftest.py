"""Real SFTP, S3 and HTTP servers on loopback, each of which can cut a transfer in the middle."""

import asyncio
import base64
import hashlib
import os
import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

import pytest

PASSWORD = "p@ss/w0rd#1"


class Vendor:
    """One server. `url` is that of its folder `out`, and `feed` the further TOML that reaching it takes."""

    password = PASSWORD

    def __init__(self, folder):
        self.folder, self.feed, self.downloads, self.cuts, self.logins = folder, "", 0, 0, 0

    def put(self, name, content):
        path = self.folder / "out" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        later = path.stat().st_mtime + 2 if path.exists() else time.time()
        path.write_bytes(content)
        os.utime(path, (later, later))

    def cuts_this_download(self):
        self.downloads, self.cuts = self.downloads + 1, self.cuts - 1
        return self.cuts >= 0


@contextmanager
def serving(server):
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    yield server.server_address[1]
    server.shutdown()
    server.server_close()


@contextmanager
def http(vendor):
    class Handler(SimpleHTTPRequestHandler):
        def send_head(self):
            if self.headers["Authorization"] == "Basic " + base64.b64encode(f"utility:{PASSWORD}".encode()).decode():
                return super().send_head()
            vendor.logins += 1
            return self.send_error(401)

        def copyfile(self, source, target):
            content = source.read()
            cut = Path(self.translate_path(self.path)).is_file() and vendor.cuts_this_download()
            target.write(content[: len(content) // 2] if cut else content)

        def log_message(self, *_):
            pass

    with serving(ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=vendor.folder))) as port:
        vendor.url = f"http://utility:${{VENDOR_PASSWORD}}@127.0.0.1:{port}/out/"
        yield


@contextmanager
def sftp(vendor):
    import asyncssh

    class Logins(asyncssh.SSHServer):
        def password_auth_supported(self):
            return True

        def validate_password(self, user, password):
            vendor.logins += 1
            return (user, password) == ("utility", PASSWORD)

    class Files(asyncssh.SFTPServer):
        def open(self, *arguments):
            self.cutting = vendor.cuts_this_download()
            return super().open(*arguments)

        def read(self, file, offset, size):
            if self.cutting and offset:
                self.connection.abort()
            return super().read(file, offset, size)

    async def listen():
        files = partial(Files, chroot=bytes(vendor.folder))
        how = {"server_factory": Logins, "server_host_keys": [key], "sftp_factory": files, "gss_host": None}
        return await asyncssh.listen("127.0.0.1", 0, **how)

    key, loop = asyncssh.generate_private_key("ssh-ed25519"), asyncio.new_event_loop()
    server = loop.run_until_complete(listen())
    threading.Thread(target=loop.run_forever, daemon=True).start()
    vendor.port, vendor.key = server.get_port(), key
    vendor.url = f"sftp://utility:${{VENDOR_PASSWORD}}@127.0.0.1:{vendor.port}/out/"
    vendor.feed = f'host_key = "{key.get_fingerprint()}"'
    yield
    loop.call_soon_threadsafe(server.close)
    loop.call_soon_threadsafe(loop.stop)


@contextmanager
def s3(vendor):
    """moto takes any signature, so each is checked here against the one that the right secret gives."""
    from botocore.auth import S3SigV4Auth
    from botocore.awsrequest import AWSRequest
    from botocore.credentials import Credentials
    from moto.server import create_backend_app
    from werkzeug import Request, Response
    from werkzeug.serving import WSGIRequestHandler, make_server

    moto = create_backend_app("s3")
    bucket, inside = "b" + hashlib.sha256(bytes(vendor.folder)).hexdigest()[:12], moto.test_client()
    inside.put(f"/{bucket}", headers={"x-amz-acl": "public-read"})

    def is_forged(request, authorization):
        names = authorization.split("SignedHeaders=")[1].split(",")[0].split(";")
        url = request.host_url + request.environ["RAW_URI"].lstrip("/")
        signed = AWSRequest(request.method, url, {name: request.headers[name] for name in names})
        signed.context["timestamp"] = request.headers["X-Amz-Date"]
        signer = S3SigV4Auth(Credentials("utility", PASSWORD), "s3", authorization.split("/")[2])
        return (
            signer.signature(signer.string_to_sign(signed, signer.canonical_request(signed)), signed)
            not in authorization
        )

    @Request.application
    def gate(request):
        vendor.signed = "Authorization" in request.headers
        if vendor.signed and is_forged(request, request.headers["Authorization"]):
            vendor.logins += 1
            return Response("<Error><Code>SignatureDoesNotMatch</Code><Message>No match</Message></Error>", 403)
        response = Response.from_app(moto, request.environ, buffered=True)
        if request.method == "GET" and "ETag" in response.headers and vendor.cuts_this_download():
            response.response = [response.data[: len(response.data) // 2]]
        return response

    class Quiet(WSGIRequestHandler):
        def log(self, *_):
            pass

    with serving(make_server("127.0.0.1", 0, gate, request_handler=Quiet)) as port:
        public = {"x-amz-acl": "public-read"}
        vendor.put = lambda name, content: inside.put(f"/{bucket}/out/{quote(name)}", data=content, headers=public)
        vendor.url, vendor.endpoint = f"s3://{bucket}/out/", f'endpoint_url = "http://127.0.0.1:{port}"'
        vendor.feed = f'options = {{ {vendor.endpoint}, key = "utility", secret = "${{VENDOR_PASSWORD}}" }}'
        yield


@pytest.fixture(params=["sftp", "s3", "http"])
def vendor(request, tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    for name, value in {"AWS_EC2_METADATA_DISABLED": "true", "HOME": tmp_path, "VENDOR_PASSWORD": PASSWORD}.items():
        monkeypatch.setenv(name, str(value))
    vendor = Vendor(tmp_path / "vendor")
    (vendor.folder / "out").mkdir(parents=True)
    with {"sftp": sftp, "s3": s3, "http": http}[request.param](vendor):
        yield vendor
