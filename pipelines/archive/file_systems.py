"""Connecting to each kind of server through fsspec, where its defaults do not suit a run that nobody watches."""

import base64
import hashlib
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import fsspec

from keraunic.schemas.base.errors import InputError

TIMEOUT_S = 60  # of silence from a server
_EXTRAS = {"sftp": "sftp", "ssh": "sftp", "s3": "s3", "http": "http", "https": "http"}
_AFRESH: dict[str, Any] = {"skip_instance_cache": True, "use_listings_cache": False}


class Server(NamedTuple):
    protocol: str
    host: str  # with its port, if it has one
    user: str  # this and the next two may be empty
    password: str
    host_key: str
    options: dict[str, Any]


@contextmanager
def connected(server: Server) -> Iterator[fsspec.AbstractFileSystem]:
    kind = _EXTRAS.get(server.protocol)
    try:
        fsspec.get_filesystem_class(server.protocol)
    except ImportError as error:
        remedy = f'Install it with: pip install "keraunic[{kind}]"' if kind else str(error)
        raise InputError(f"{server.protocol}:// needs an optional package. {remedy}") from None
    except ValueError:
        raise InputError(f"{server.protocol}:// is not known. Use sftp, s3, https, http, ftp or a folder.") from None
    files = {"sftp": _sftp, "s3": _s3, "http": _http}.get(kind or "", _other)(server)
    try:
        yield files
    finally:
        if kind == "sftp":
            files.client.close()


def _login(server: Server) -> dict[str, Any]:
    found = fsspec.utils.infer_storage_options(f"ftp://{server.host}/")
    given = {"host": found.get("host"), "port": found.get("port"), "username": server.user, "password": server.password}
    return {key: value for key, value in given.items() if value} | server.options


def _other(server: Server) -> fsspec.AbstractFileSystem:
    return fsspec.filesystem(
        server.protocol, **_AFRESH | (_login(server) if server.protocol == "ftp" else server.options)
    )


def _http(server: Server) -> fsspec.AbstractFileSystem:
    import aiohttp

    headers = dict(server.options.get("headers", {}))
    if server.user:
        login = base64.b64encode(f"{server.user}:{server.password}".encode()).decode()
        headers["Authorization"] = f"Basic {login}"
    timeout = aiohttp.ClientTimeout(
        total=None, sock_connect=TIMEOUT_S, sock_read=TIMEOUT_S
    )  # a long file may take long
    client = {"timeout": timeout, "trust_env": True}  # through the proxy that the environment names
    return fsspec.filesystem("http", **_AFRESH | {"client_kwargs": client} | server.options | {"headers": headers})


def _s3(server: Server) -> fsspec.AbstractFileSystem:
    """With no keys at hand the bucket is taken to be public. Only `anon = false` asks a cloud machine for its role."""
    from aiobotocore.session import AioSession  # type: ignore[import-untyped]

    login = {"key": server.user, "secret": server.password} if server.user else {}
    options = fsspec.config.conf.get("s3", {}) | login | server.options
    session = AioSession(profile=options.get("profile"))
    if options.get("anon") is not False:
        for provider in ("iam-role", "container-role"):
            session.get_component("credential_provider").remove(provider)
    has_keys = options.keys() & {"key", "profile"} or os.environ.keys() & {"AWS_ACCESS_KEY_ID", "AWS_PROFILE"}
    anon = not has_keys and not session.full_config["profiles"].get("default", {}).get("aws_access_key_id")
    config = {"retries": {"total_max_attempts": 1}, "read_timeout": TIMEOUT_S}  # the fetch itself tries again
    return fsspec.filesystem("s3", **_AFRESH | {"session": session, "anon": anon, "config_kwargs": config} | options)


def _sftp(server: Server) -> fsspec.AbstractFileSystem:
    """fsspec by itself trusts any host. This one trusts the feed's `host_key`, or else the user's known hosts."""
    import paramiko
    from fsspec.implementations.sftp import SFTPFileSystem

    class OnlyTheFeedsKey(paramiko.MissingHostKeyPolicy):  # type: ignore[misc]
        def missing_host_key(self, client: paramiko.SSHClient, hostname: str, key: paramiko.PKey) -> None:
            fingerprint = "SHA256:" + base64.b64encode(hashlib.sha256(key.asbytes()).digest()).decode().rstrip("=")
            if {fingerprint, key.get_base64()}.isdisjoint(server.host_key.split()):
                raise InputError(
                    f"The host key of {hostname} is {'not the one in host_key' if server.host_key else 'not known'}, "
                    f'so no password was sent. If the server\'s owner confirms it, set host_key = "{fingerprint}" '
                    "for the feed."
                )

    class Checked(SFTPFileSystem):  # type: ignore[misc]
        def _connect(self) -> None:
            self.client = paramiko.SSHClient()
            if not server.host_key and (known := Path.home() / ".ssh" / "known_hosts").is_file():
                self.client.load_system_host_keys(str(known))
            self.client.set_missing_host_key_policy(OnlyTheFeedsKey)
            try:
                self.client.connect(self.host, **self.ssh_kwargs)
                self.ftp = self.client.open_sftp()
            except BaseException:
                self.client.close()
                raise
            self.ftp.get_channel().settimeout(TIMEOUT_S)

    logging.getLogger("paramiko").setLevel(logging.CRITICAL)  # it would print the traceback of every lost connection
    login = _login(server)
    own_keys = not login.keys() & {"password", "key_filename"}
    try:
        return Checked(
            **{"skip_instance_cache": True, "timeout": TIMEOUT_S, "look_for_keys": own_keys, "allow_agent": own_keys}
            | login
        )
    except paramiko.AuthenticationException:
        raise PermissionError("the server refused the user's name, password or key") from None
    except paramiko.BadHostKeyException:
        raise InputError(f"The host key of {server.host} is not the one in known_hosts. Ask its owner why.") from None
