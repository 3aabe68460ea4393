"""The nightly flow: its steps, and the command with no server."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from workspaces import PLACE, save, storms, write

import keraunic as api
from keraunic.flows.archive import inbox
from keraunic.flows.jobs import review
from keraunic.flows.products.build import build
from keraunic.flows.studies.run import rerun_studies
from keraunic.flows.workspace.folder import WorkspaceFolder

ROW = "2019-06-01T12:00:00.1Z,7,-75,-9"
STUDY = "lightning: {workspace: ., lat: 7.5, lon: -74.8}\nbuilding: {length_m: 40, width_m: 20, height_m: 15}\n"
STUDY += "iec61024: {tolerable_per_year: 0.005}\n"


@pytest.fixture
def workspace(tmp_path):
    return WorkspaceFolder.create(tmp_path / "w", {**PLACE, "nightly": {"settle_seconds": 0}})


@pytest.fixture
def environment(tmp_path):
    return {name: value for name, value in os.environ.items() if "PREFECT" not in name} | {
        "PREFECT_HOME": str(tmp_path / "home")
    }


def one_night(workspace):
    ingested, waiting = review.take_inbox(workspace)
    return review.review(workspace, ingested, waiting, build(workspace, rasters_only=True), rerun_studies(workspace))


def test_a_file_still_being_copied_waits(workspace):
    write(workspace.inbox / "a.csv.part", ROW)
    with (workspace.inbox / "b.csv").open("w") as slow:
        slow.write(f"time,lat,lon,peak_current_ka\n{ROW}")
        slow.flush()
        outcome = one_night(workspace)
        assert (outcome.read, len(outcome.waiting), outcome.failures) == (0, 2, ())
        slow.write("9\n")
    assert one_night(workspace).added == 1
    assert api.Workspace(workspace.folder).strokes()["peak_current_ka"].tolist() == [-99]


def test_a_file_that_grows_waits_though_nothing_here_holds_it_open(workspace, monkeypatch):
    file = write(workspace.inbox / "a.csv", ROW)
    monkeypatch.setattr(inbox.time, "sleep", lambda _: write(file, ROW, ROW))
    assert inbox.ready_and_waiting(workspace) == ([], [file])


def test_the_same_name_every_night_loses_nothing(workspace):
    for day in (1, 2):
        write(workspace.inbox / "strokes.csv", ROW.replace("06-01", f"06-0{day}"))
        assert one_night(workspace).strokes == day
    assert len(list((workspace.inbox / "done").iterdir())) == 2
    assert one_night(workspace).read == 0


@pytest.mark.parametrize(
    ("period", "days_later", "fails"),
    [(None, 29, False), (None, 31, True), ("2019-01-01/", 0, True), ("2019-01-01/2019-12-31", 99, False)],
)
def test_a_silent_feed_fails_the_night(workspace, monkeypatch, period, days_later, fails):
    workspace = WorkspaceFolder.create(workspace.folder, {"period": period})
    write(workspace.inbox / "a.csv", ROW)
    assert one_night(workspace).failures == ()
    later_ns = time.time_ns() + days_later * 86_400 * 10**9
    monkeypatch.setattr(review.time, "time_ns", lambda: later_ns)
    assert any("silent" in failure for failure in one_night(workspace).failures) == fails


def test_studies_are_rerun_and_their_earlier_results_kept(workspace):
    (workspace.folder / "office.yaml").write_text(STUDY)
    workspace = WorkspaceFolder.create(
        workspace.folder, {"studies": ["missing.yaml", "office.yaml"], "period": "2019-01-01/"}
    )
    results, seen = workspace.folder / "results/office", []
    for year in (2019, 2020):
        save(storms(year, 30_000), workspace.inbox / f"{year}.csv")
        assert [each.failed is None for each in one_night(workspace).studies] == [False, True]
        seen.append(json.loads((results / "result.json").read_text()))
    assert seen[1]["lightning"]["flash_density"] == api.Workspace(workspace.folder).site(7.5, -74.8).flash_density
    assert json.loads((results / "earlier" / seen[0]["build_id"] / "result.json").read_text()) == seen[0] != seen[1]


def test_with_no_server_a_bad_file_is_set_aside_and_the_run_fails_after_the_rest(workspace, environment):
    write(workspace.inbox / "good.csv", ROW)
    (workspace.inbox / "bad.csv").write_text("Dear colleague,\nthe strokes follow tomorrow.\n")
    (workspace.folder / "office.yaml").write_text(
        STUDY.replace("workspace: ., lat: 7.5, lon: -74.8", "flash_density: 2")
    )
    WorkspaceFolder.create(workspace.folder, {"studies": ["office.yaml"]})
    command = [sys.executable, "-m", "keraunic", "nightly", "-w", workspace.folder, "--json"]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=400)
    assert (ended.returncode, "Traceback" in ended.stderr) == (2, False), ended.stderr
    assert json.loads(ended.stdout)["strokes"] == 1
    assert (workspace.products / "index.html").exists()
    assert (workspace.folder / "results/office/result.json").exists()
    (refused,) = api.Workspace(workspace.folder).status().refused
    assert Path(refused.file) == workspace.inbox / "refused/bad.csv"
    assert "bad.csv" in refused.reason


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_from_an_old_windows_share_blocks_nothing(workspace):
    write(workspace.inbox / os.fsdecode(b"a\xf1o.csv"), ROW)
    assert one_night(workspace).added == 1
    assert api.Workspace(workspace.folder).status().sources[0].name == "año.csv"
