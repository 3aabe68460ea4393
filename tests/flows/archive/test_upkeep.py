"""Mending the archive, and what `ingest` and `status` tell when things go wrong."""

import json
import os

import pandas as pd
import pytest
from workspaces import PLACE, archived, codes, save, simulated_reports, storms, write

import keraunic as api
from keraunic.flows.archive.inbox import archive_inbox
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive import arrivals

FRAME, MAY = storms(strokes=3000), "archive/strokes/default/2019-05.parquet"
DAMAGE = {
    "lost": lambda path: path.unlink(),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:500]),
    "changed": lambda path: path.write_bytes(path.read_bytes().replace(b"vendor", b"vandal")),
}


@pytest.fixture
def workspace(tmp_path):
    return api.Workspace.init(tmp_path / "workspace", **PLACE)


@pytest.mark.parametrize("how", DAMAGE)
def test_a_partition_is_made_again_from_its_files(keraunic, workspace, tmp_path, how):
    here = ("-w", workspace.folder)
    files = [save(FRAME[start::2], tmp_path / f"{start}.csv") for start in (0, 1)]
    files.append(save(FRAME[::3].assign(lon=FRAME["lon"] + 0.01), tmp_path / "revised.csv"))
    keraunic("ingest", *files, "--replace", *here)
    before = archived(workspace.folder)
    DAMAGE[how](workspace.folder / MAY)
    if how != "changed":
        (lost,) = (each.message for each in workspace.status().notices if each.code == "partition_lost")
        assert all(name in lost for name in ("2019-05", "0.csv, 1.csv, revised.csv"))
        assert lost in keraunic("build", *here).err
    assert keraunic("ingest", files[0], *here).code == keraunic("verify", *here).code == 2

    assert "partition_mended" in codes(workspace.ingest(files[::-1]))
    pd.testing.assert_frame_equal(archived(workspace.folder), before)
    assert keraunic("verify", *here).code == 0


def test_a_lost_partition_whose_file_is_gone_can_be_given_up(keraunic, workspace, tmp_path):
    may = FRAME["time"].dt.month == 5
    workspace.ingest([save(FRAME[may], tmp_path / "may.csv"), save(FRAME[~may], tmp_path / "rest.csv")])
    (workspace.folder / MAY).unlink()
    assert keraunic("withdraw", "may.csv", "-w", workspace.folder, "--json").json["strokes"] == (~may).sum()
    assert keraunic("verify", "-w", workspace.folder).code == 0


def test_strokes_located_here_are_located_again(tmp_path):
    sensors, reports, _ = simulated_reports(tmp_path, FRAME[FRAME["time"].dt.month == 5][:20])
    workspace = api.Workspace.init(tmp_path / "workspace", sensors=sensors)
    workspace.ingest(reports)
    before = archived(workspace.folder)
    for lost in (workspace.folder / MAY, *workspace.folder.glob("archive/_reports/*")):
        lost.unlink()
    workspace.ingest(reports)
    pd.testing.assert_frame_equal(archived(workspace.folder), before)


def test_json_is_printed_when_every_file_is_refused(keraunic, workspace, tmp_path):
    outcome = keraunic("ingest", write(tmp_path / "a.csv", "1,2", header="a,b\n"), "-w", workspace.folder, "--json")
    assert (outcome.code, "no column" in json.loads(outcome.out)["files"][0]["refused"]) == (2, True)


def test_a_dry_run_writes_nothing_where_it_may_not(keraunic, workspace, tmp_path, monkeypatch):
    workspace.ingest(save(FRAME[::2], tmp_path / "half.csv"))
    (workspace.folder / "archive/_lock").unlink(missing_ok=True)
    monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)  # root may write anywhere

    def stamps():
        return {path: path.stat().st_mtime_ns for path in workspace.folder.rglob("*")}

    before = stamps()
    result = keraunic("ingest", save(FRAME, tmp_path / "all.csv"), "--dry-run", "-w", workspace.folder, "--json").json
    assert (result["added"], stamps()) == (len(FRAME[1::2]), before)


def test_status_forgets_a_refusal_once_the_file_has_gone_in(workspace, tmp_path):
    (workspace.folder / "keraunic.toml").write_text("[nightly]\nsettle_seconds = 0")
    for hour, name in enumerate("abc"):
        write(workspace.folder / f"inbox/{name}.csv", f"2019-06-01T0{hour}:00Z,5,-75", header="time,p,q\n")
    archive_inbox(WorkspaceFolder.open(workspace.folder))
    assert len(workspace.status().refused) == 3
    renamed = tmp_path / "renamed.csv"
    renamed.write_bytes((workspace.folder / "inbox/refused/a.csv").read_bytes())
    workspace.ingest(renamed, columns={"lat": "p", "lon": "q"})
    workspace.ingest(write(tmp_path / "b.csv", "2019-06-01T01:00Z,5,-75,-10"))
    assert [each.file[-5:] for each in workspace.status().refused] == ["c.csv"]


def test_more_strokes_on_a_day_than_the_globe_has_are_refused(workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(arrivals, "DAY_ROWS", 500)
    assert workspace.ingest(save(FRAME, tmp_path / "year.csv")).added > 500
    with pytest.raises(api.InputError, match=r"day.csv.*2019-01-01.*over the limit"):
        workspace.ingest(save(FRAME.assign(time=pd.Timestamp("2019-01-01", tz="UTC")), tmp_path / "day.csv"))
