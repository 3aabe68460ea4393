"""Each remote file reaches the inbox once and whole, and no secret goes anywhere."""

import json
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import quote

import fsspec
import pytest
from workspaces import archived, storms

import keraunic as api
from keraunic.flows.archive.inbox import archive_inbox
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive import file_systems, remote
from keraunic.pipelines.secrets import Secrets

FRAME = storms(strokes=3000)
CSV = FRAME.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%S.%fZ").encode()


def only(kind):
    return pytest.mark.parametrize("vendor", [kind], indirect=True)


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(remote, "PAUSES_S", (0, 0))
    return api.Workspace.init(tmp_path / "workspace").folder


@pytest.fixture
def fetch(keraunic, workspace):
    """`fetch((url, more TOML), …)` runs the command with those feeds, named f0, f1…"""

    def run(*feeds):
        blocks = (f'[[feeds]]\nname = "f{n}"\nurl = "{url}"\n{more}\n' for n, (url, more) in enumerate(feeds))
        (workspace / "keraunic.toml").write_text("[nightly]\nsettle_seconds = 0\n" + "".join(blocks))
        outcome = keraunic("fetch", "-w", workspace, "--json")
        outcome.feeds = json.loads(outcome.out)["feeds"]
        return outcome

    return run


def inbox(workspace):
    files = (path for path in (workspace / "inbox").rglob("*") if path.is_file())
    return {path.relative_to(workspace / "inbox").as_posix(): path.read_bytes() for path in files}


def assert_kept_secret(password, workspace, *outcomes):
    texts = [*(each.out + each.err for each in outcomes), *map(str, workspace.rglob("*"))]
    texts += [path.read_text(errors="ignore") for path in workspace.rglob("*") if path.is_file()]
    assert not [text for text in texts if password in text or quote(password, safe="") in text]


def test_a_file_is_taken_once_and_again_when_it_changes(vendor, fetch, workspace):
    feed = vendor.url + "*.csv", vendor.feed
    for name in ("a.csv", "año 2.csv", "notes.txt", "b.csv.part"):
        vendor.put(name, CSV)
    assert fetch(feed).json["fetched"] == 2
    assert (fetch(feed).json["fetched"], vendor.downloads) == (0, 2)

    vendor.put("a.csv", changed := CSV.replace(b"2019", b"2020"))  # of the same size
    outcome = fetch(feed)
    assert (outcome.json["fetched"], outcome.feeds[0]["changed"], vendor.downloads) == (1, 1, 3)
    assert inbox(workspace) == {"f0/a.csv": CSV, "f0/año 2.csv": CSV, "f0/a-2.csv": changed}
    assert_kept_secret(vendor.password, workspace, outcome)


def test_a_cut_transfer_is_tried_again_and_never_reaches_the_inbox(vendor, fetch, workspace):
    vendor.put("a.csv", CSV)
    vendor.cuts = 1000
    broken = fetch((vendor.url, vendor.feed))
    assert (broken.code, "a.csv did not come" in broken.err, inbox(workspace)) == (1, True, {})
    vendor.cuts = 1
    assert fetch((vendor.url, vendor.feed)).code == 0
    assert (vendor.cuts, inbox(workspace)) == (-1, {"f0/a.csv": CSV})


def test_a_wrong_password_is_tried_once_and_does_not_stop_other_feeds(vendor, fetch, workspace, monkeypatch, caplog):
    monkeypatch.setenv("VENDOR_PASSWORD", "n0t/the@one")
    vendor.put("a.csv", CSV)
    (workspace / "share").mkdir()
    (workspace / "share/b.csv").write_bytes(CSV)
    outcome = fetch((vendor.url + "*.csv", vendor.feed), ("share", ""))
    assert (outcome.code, vendor.logins, inbox(workspace)) == (1, 1, {"f1/b.csv": CSV})
    assert "denied" in outcome.feeds[0]["failed"] or "password" in outcome.feeds[0]["failed"]
    assert_kept_secret("n0t/the@one", workspace, outcome)
    assert "n0t" not in caplog.text


def test_ingest_takes_urls(vendor, keraunic, fetch, workspace):
    vendor.put("a.csv", CSV + b"2019-06-01T00:00:00Z,north,-75,-10\n")
    fetch((vendor.url + "*.none", vendor.feed))  # which lends its host key and options
    outcome = keraunic("ingest", vendor.url + "a.csv", "-w", workspace, "--json")
    assert (outcome.json["added"], outcome.json["rejected"]) == (len(FRAME), 1)
    assert outcome.json["files"][0]["file"] == vendor.url.replace("utility:${VENDOR_PASSWORD}@", "") + "a.csv"
    missing = keraunic("ingest", vendor.url + "b.csv", "-w", workspace)
    assert (missing.code, "not found" in missing.err) == (2, True)
    assert_kept_secret(vendor.password, workspace, outcome, missing)


@only("sftp")
def test_no_password_goes_to_a_host_whose_key_is_not_known(vendor, fetch, tmp_path):
    vendor.put("a.csv", CSV)
    assert f'host_key = "{vendor.key.get_fingerprint()}"' in fetch((vendor.url, "")).err
    assert "not the one" in fetch((vendor.url, 'host_key = "SHA256:another"')).err
    assert vendor.logins == 0
    (tmp_path / ".ssh").mkdir()
    (tmp_path / ".ssh/known_hosts").write_bytes(b"[127.0.0.1]:%d %s" % (vendor.port, vendor.key.export_public_key()))
    assert fetch((vendor.url, "")).json["fetched"] == 1


@only("s3")
def test_a_public_bucket_is_followed_by_day(vendor, fetch, workspace):
    days = [datetime.now(UTC).date() - timedelta(days=back) for back in (0, 2, 9)]
    for day in days:
        for name in ("G16.nc", "G18.nc"):
            vendor.put(f"{day:%Y/%j}/07/{name}", str(day).encode())
    url, more = vendor.url + "{year}/{day_of_year}/*/*.nc", f'options = {{ {vendor.endpoint} }}\nskip = ["G18*"]\n'
    fetch((url, more))
    assert (set(inbox(workspace)), vendor.signed) == ({f"f0/{day:%Y/%j}/07/G16.nc" for day in days[:2]}, False)
    assert fetch((url, more + f"since = {days[2]}")).json["fetched"] == 1
    assert fetch((url, more + f"since = {days[2]}")).feeds[0]["listed"] == 2
    assert "not found" in fetch((url.replace("/out/", "/wrong/"), more)).err

    server = file_systems.Server("s3", "", "", "", "", {"endpoint_url": vendor.endpoint.split('"')[1]})
    with file_systems.connected(server) as files:
        providers = files.session.get_component("credential_provider").providers
    assert "iam-role" not in [provider.METHOD for provider in providers]


def test_no_day_is_skipped_after_a_long_stop(fetch, workspace, monkeypatch):
    today = datetime.now(UTC)

    class AMonthAgo(datetime):
        now = staticmethod(lambda _: today - timedelta(days=30))

    (workspace / "share").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr("keraunic.flows.archive.feeds.datetime", AMonthAgo)
        assert fetch(feed := ("share/{year}-{month}-{day}.csv", "")).json["notices"][0]["code"] == "feed_empty"
    (workspace / f"share/{today - timedelta(days=20):%F}.csv").write_bytes(CSV)
    assert fetch(feed).json["fetched"] == 1


def test_a_feed_may_replace_its_own_revised_strokes(fetch, workspace):
    (workspace / "share").mkdir()
    for degrees in (0, 0.25):
        FRAME.assign(lat=FRAME["lat"] + degrees).to_csv(workspace / "share/latest.csv", index=False)
        fetch(("share/*.csv", 'replace = true\nnetwork = "vendor"'))
    arrived = archive_inbox(WorkspaceFolder.open(workspace))
    assert (arrived.faults, arrived.ingested.replaced) == ((), len(FRAME))
    strokes = archived(workspace)
    assert (set(strokes["network"]), strokes["lat"].tolist()) == ({"vendor"}, pytest.approx(FRAME["lat"] + 0.25))


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("sftp://me:${NO_SUCH_VARIABLE}@127.0.0.1/", "NO_SUCH_VARIABLE is not set"),
        ("sftp://me:written@127.0.0.1/", 'pip install "keraunic[sftp]"'),
        ("unmounted/*.csv", "not found"),
        ("inbox/done", "the inbox's own files"),
        ("nonsense://place", "is not known"),
    ],
)
def test_a_feed_that_cannot_work_says_why(fetch, monkeypatch, url, words):
    monkeypatch.setitem(sys.modules, "fsspec.implementations.sftp", None)
    monkeypatch.delitem(sys.modules["fsspec.registry"]._registry, "sftp", raising=False)
    outcome = fetch((url, ""))
    assert (outcome.code, words in outcome.err, "written" in outcome.out + outcome.err) == (1, True, False)


def test_among_50_000_files_already_taken_none_is_downloaded(fetch, workspace):
    """50,000 real transfers would take minutes, so the ledger's line for the first file is repeated for the others."""
    offered, downloads = ["00000"], []

    class Listed(fsspec.AbstractFileSystem):
        def ls(self, path, detail):
            return [{"name": f"{path}{name}.csv", "type": "file", "size": 0, "ETag": "same"} for name in offered]

        def get_file(self, path, target):
            downloads.append(path)
            Path(target).touch()

    fsspec.register_implementation("listed", Listed, clobber=True)
    fetch(("listed://out/*.csv", ""))
    offered, ledger = [f"{number:05}" for number in range(50_000)], workspace / ".feeds/taken.jsonl"
    line = ledger.read_text()
    ledger.write_text("".join(line.replace("00000.csv", f"{name}.csv") for name in offered) + line[:9])
    assert (fetch(("listed://out/*.csv", "")).feeds[0]["listed"], downloads) == (50_000, ["out/00000.csv"])


def test_secrets_are_hidden_however_they_are_spelt(monkeypatch):
    monkeypatch.setenv("TOKEN", "a b/c&d")
    monkeypatch.setenv("USER_NAME", "an")
    secrets = Secrets()
    assert secrets.expand("${USER_NAME}:${TOKEN}") == "an:a b/c&d"
    said = "cannot reach ftp://an:typed@host/?key=a+b%2Fc%26d"
    assert secrets.hide(said) == "cannot reach ftp://${USER_NAME}:***@host/?key=${TOKEN}"
