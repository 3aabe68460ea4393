"""What the first release stored keeps opening. `format_1/` is simulated, and must never be written again."""

import shutil
from pathlib import Path

import pytest
from workspaces import codes

import keraunic as api


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "workspace")


def test_the_archive_settings_and_corrections_open_whole(keraunic, folder):
    assert keraunic("verify", "-w", folder, "--json").json["ok"]
    workspace = api.Workspace(folder)
    summary = workspace.build(rasters_only=True)
    assert (workspace.status().strokes, workspace.status().rejected, summary.strokes, summary.flashes) == (
        100,
        1,
        99,
        65,
    )
    assert "located_otherwise" not in codes(summary)
    assert keraunic("network", "relocate", "-w", folder, "--period", "2019-01-01/", "--json").json["strokes"] == 100

    assert keraunic("withdraw", "simulated_a.csv", "-w", folder, "--json").json["removed"] == 30
    assert workspace.strokes("2018-01-01/2018-12-31")["sensors"].tolist() == [7] * 30


@pytest.mark.parametrize("kind", ["line", "substation", "structure", "insulation"])
def test_the_studies_run(folder, kind):
    assert type(api.study(folder / "studies" / f"{kind}.yaml")).__name__.lower() == f"{kind}result"
