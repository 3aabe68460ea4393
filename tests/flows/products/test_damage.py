"""Whatever befalls cache/ or products/, the answers stay the same."""

import os
import shutil

import numpy as np
import pytest
from storm_records import built, clustered
from workspaces import codes, rasters

import keraunic as api
from keraunic.pipelines.climate.tally import Tally

KINDS = (
    *(f"cache/tallies/*.{part}" for part in ("events", "cells", "detected", "totals")),
    *(f"cache/builds/*.{part}" for part in ("climate", "inventory")),
    *(f"cache/years/*-{name}" for name in ("middle_cells", "clear_flashes")),
    "products/summary.json",
    "products/*.tif",
    "products/years/*/*.tif",
)


def damaged(content, how, random, other):
    at = random.integers(len(content) - 1)
    digit = random.choice(np.flatnonzero(np.isin(list(content), list(b"12345678"))).tolist() or [at])
    return {
        "emptied": b"",
        "cut": content[:at],
        "zeroed": content[:at] + bytes(len(content) - at),
        "one digit changed": content[:digit] + bytes([(content[digit] + 1) % 256]) + content[digit + 1 :],
        "another file's": other,
    }[how]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    frame = clustered(0.6, 1, half_km=45)
    frame = frame[frame["time"] < "2001-04-01"]
    workspace = api.Workspace(built(tmp_path_factory.mktemp("whole"), frame, bounds=(-74.4, 5.6, -73.6, 6.4)).folder)
    return workspace.folder, workspace.site(6, -74), workspace.build(rasters_only=True)


def test_those_are_all_the_kinds_of_cached_file(whole):
    listed = {path for kind in KINDS for path in whole[0].glob(kind)}
    assert {path for path in whole[0].glob("cache/**/*") if path.is_file()} <= listed


@pytest.mark.parametrize("kind", KINDS)
def test_damage_never_changes_an_answer(whole, tmp_path, kind):
    (original, site, summary), random = whole, np.random.default_rng(KINDS.index(kind))
    workspace = api.Workspace(shutil.copytree(original, tmp_path / "w"))
    for how in ("emptied", "cut", "zeroed", "one digit changed", "another file's", "lost"):
        files = sorted(workspace.folder.glob(kind))
        path = files.pop(random.integers(len(files)))
        content, other = path.read_bytes(), (files or [workspace.folder / "keraunic.toml"])[0].read_bytes()
        path.unlink()
        if how != "lost":
            path.write_bytes(damaged(content, how, random, other))
        if "cache/years" not in kind and not (path.exists() and path.read_bytes() == content):
            status = workspace.status()
            assert not status.up_to_date and "products_damaged" in codes(status), how
        if random.random() < 0.5 or "cache/years" in kind:  # a reader may come before the build does
            assert workspace.site(6, -74) == site, how
        assert workspace.build(rasters_only=True) == summary, how
        assert path.read_bytes() == content, how
    assert rasters(workspace.folder) == rasters(original) and workspace.site(6, -74) == site


def test_a_cache_from_before_the_seals_is_counted_again_for_a_reader(whole, tmp_path):
    folder = shutil.copytree(whole[0], tmp_path / "w")
    shutil.rmtree(folder / "cache")
    (folder / "cache/builds").mkdir(parents=True)
    np.savez(folder / "cache/builds" / f"{whole[2].build_id}.npz", tallies=["2001-01-0123456789abcdef"])
    assert api.Workspace(folder).site(6, -74) == whole[1]
    api.Workspace(folder).build(rasters_only=True)
    assert not list(folder.glob("cache/builds/*.npz"))


def test_one_who_may_not_write_is_refused_with_the_remedy(whole, tmp_path, monkeypatch):
    folder = shutil.copytree(whole[0], tmp_path / "w")
    next(folder.glob("cache/tallies/*.cells")).write_bytes(b"")
    monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)
    with pytest.raises(api.InputError, match="keraunic build"):
        api.Workspace(folder).site(6, -74)


def test_a_tally_that_is_cut_while_in_use_gives_no_arrays(whole, tmp_path):
    path = next(shutil.copytree(whole[0] / "cache/tallies", tmp_path / "tallies").glob("*.events"))
    tally = Tally(path.with_suffix(""))
    assert tally.is_sound
    path.write_bytes(path.read_bytes()[:20])
    with pytest.raises(api.InputError, match="damaged while in use"):
        tally.events()
