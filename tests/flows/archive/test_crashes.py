"""Killed, out of disk or not alone, a run loses nothing and doubles nothing."""

import errno
import json
import os
import resource
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from workspaces import PLACE, archived, rasters, save, storms

import keraunic as api
from keraunic.flows.workspace.folder import WorkspaceFolder


@pytest.fixture
def half_done(tmp_path):
    """A workspace with January and February, and a file that repeats February, adds March and has a bad row."""
    frame = storms()
    month = frame["time"].dt.month
    workspace = api.Workspace.init(tmp_path / "workspace", **PLACE)
    workspace.ingest(save(frame[month <= 2][::2], tmp_path / "old.csv"))
    workspace.build(rasters_only=True)
    with save(frame[month.between(2, 3)], tmp_path / "new.csv").open("a") as file:
        file.write("2019-03-01T00:00:00Z,north,-75,-10\n")
    return workspace.folder, tmp_path / "new.csv"


def finished(folder, file):
    workspace = api.Workspace(folder)
    workspace.ingest(file)
    workspace.build(rasters_only=True)
    manifest = json.loads((folder / "archive/_manifest.json").read_text())
    for source in manifest["sources"]:
        del source["ingested_at"]
    assert WorkspaceFolder.open(folder).archive.damage() == []
    assert not [*folder.glob(".products-*"), *folder.glob("archive/_staging*"), *folder.glob("archive/_commit")]
    return manifest, rasters(folder)


def test_killed_at_any_point_the_next_run_finishes_the_job(half_done):
    folder, file = half_done
    subprocess.run([sys.executable, Path(__file__).with_name("killer.py"), folder, file, "14"], check=True, timeout=600)
    undisturbed, killed = folder.with_name("undisturbed"), list(folder.parent.glob("killed-*"))
    whole_builds, expected = [rasters(folder), rasters(undisturbed)], finished(undisturbed, file)
    assert len(killed) >= 18
    for copy in killed:
        assert rasters(copy) in whole_builds, copy
        assert not archived(copy).duplicated(["time", "lat", "lon"]).any(), copy
        assert finished(copy, file) == expected, copy


@pytest.mark.parametrize("failing_write", [1, 3, 5, 8, 13, 21, 34])
def test_out_of_disk_the_next_run_finishes_the_job(keraunic, half_done, monkeypatch, failing_write):
    folder, file = half_done
    expected, writes = finished(shutil.copytree(folder, folder.with_name("undisturbed")), file), []

    def fsync(_):
        writes.append(None)
        if len(writes) >= failing_write:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        outcome = keraunic("run", file, "--out", folder, "--rasters-only")
    assert (outcome.code, "No space left" in outcome.err) == (1, True)
    assert finished(folder, file) == expected


def test_a_write_that_the_system_cuts_short_is_not_taken_for_a_bad_file(half_done):
    folder, file = half_done
    before = archived(folder)
    ended = subprocess.run(
        [sys.executable, "-m", "keraunic", "ingest", file, "-w", folder],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000)),
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, "too large" in ended.stderr, "Traceback" in ended.stderr) == (1, True, False)
    pd.testing.assert_frame_equal(archived(folder), before)


def test_writers_take_turns(tmp_path):
    frame, workspace = storms(strokes=5000), api.Workspace.init(tmp_path / "workspace")
    files = [save(frame[start::4], tmp_path / f"{start}.csv") for start in range(4)]
    command = [sys.executable, "-m", "keraunic", "ingest", "-w", workspace.folder]
    others = [subprocess.Popen([*command, file]) for file in files[:2]]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(workspace.ingest, files[2:] * 2))
    assert [process.wait(120) for process in others] == [0, 0]
    pd.testing.assert_frame_equal(archived(workspace.folder)[frame.columns], frame)
