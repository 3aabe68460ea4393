"""Which files a night takes from the inbox."""

import os
import sys

import pytest
from workspaces import PLACE, write

import keraunic as api
from keraunic.flows.archive import inbox
from keraunic.flows.archive.inbox import archive_inbox
from keraunic.flows.workspace.folder import WorkspaceFolder

ROW = "2019-06-01T12:00:00.1Z,7,-75,-9"


@pytest.fixture
def workspace(tmp_path):
    return WorkspaceFolder.create(tmp_path / "w", {**PLACE, "nightly": {"settle_seconds": 0}})


def test_a_file_still_being_copied_waits(workspace):
    write(workspace.inbox / "a.csv.part", ROW)
    with (workspace.inbox / "b.csv").open("w") as slow:
        slow.write(f"time,lat,lon,peak_current_ka\n{ROW}")
        slow.flush()
        outcome = archive_inbox(workspace)
        assert (outcome.ingested.read, len(outcome.waiting), outcome.faults) == (0, 2, ())
        slow.write("9\n")
    assert archive_inbox(workspace).ingested.added == 1
    assert api.Workspace(workspace.folder).strokes()["peak_current_ka"].tolist() == [-99]


def test_a_file_that_grows_waits_though_nothing_here_holds_it_open(workspace, monkeypatch):
    file = write(workspace.inbox / "a.csv", ROW)
    monkeypatch.setattr(inbox.time, "sleep", lambda _: write(file, ROW, ROW))
    assert inbox.ready_and_waiting(workspace) == ([], [file])


def test_the_same_name_every_night_loses_nothing(workspace):
    for day in (1, 2):
        write(workspace.inbox / "strokes.csv", ROW.replace("06-01", f"06-0{day}"))
        assert archive_inbox(workspace).ingested.added == 1
    assert len(list((workspace.inbox / "done").iterdir())) == 2
    assert archive_inbox(workspace).ingested.read == 0


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_from_an_old_windows_share_blocks_nothing(workspace):
    write(workspace.inbox / os.fsdecode(b"a\xf1o.csv"), ROW)
    assert archive_inbox(workspace).ingested.added == 1
    assert api.Workspace(workspace.folder).status().sources[0].name == "año.csv"
