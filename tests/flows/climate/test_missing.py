import shutil

import pandas as pd
import pytest
from workspaces import BOX, codes, write

import keraunic as api

CUT = pd.date_range("2021-06-05", "2021-06-24")


@pytest.fixture(scope="module")
def built_with_a_cut(tmp_path_factory):
    """72 strokes a day, at one place."""
    folder, times = tmp_path_factory.mktemp("cut"), pd.date_range("2021-01-01 00:07:01.5", "2022-01-01", freq="20min")
    frame = pd.DataFrame({"time": times[~times.normalize().isin(CUT)].tz_localize("UTC"), "lat": 7.0, "lon": -75.0})
    frame.to_parquet(folder / "strokes.parquet")
    workspace = api.Workspace.init(folder, bounds=BOX)
    workspace.ingest(folder / "strokes.parquet")
    assert "missing_data" in codes(workspace.status())  # before any build
    return folder, workspace.build(rasters_only=True)


@pytest.fixture
def workspace(built_with_a_cut, tmp_path):
    return api.Workspace(shutil.copytree(built_with_a_cut[0], tmp_path / "w"))


def test_every_reader_is_told(built_with_a_cut, workspace):
    summary = built_with_a_cut[1]
    (said,) = (each for each in summary.notices if each.code == "missing_data")
    assert "2021-06-05/2021-06-24" in said.message and f"{100 * 20 / 365:.2g}%" in said.message
    assert said in workspace.status().notices and said in workspace.site(7, -75).notices
    assert summary.model_dump()["missing_days"] == ("2021-06-05/2021-06-24",)


@pytest.mark.parametrize(("declared", "days"), [("outages", 365), ("calm", 345)])
def test_one_command_settles_the_days(keraunic, workspace, declared, days):
    assert "2021-06-24" in keraunic("missing", "-w", workspace.folder).out
    result = keraunic("missing", "-w", workspace.folder, "--declare", declared, "--json").json
    assert (result[declared], result["missing_days"]) == (["2021-06-05/2021-06-24"], [])
    summary = workspace.build(rasters_only=True)
    assert "missing_data" not in codes(summary) and summary.years * 365 == pytest.approx(710 - days, abs=1)
    contrary = keraunic(
        "missing", "2021-06-09", "-w", workspace.folder, "--declare", {365: "calm", 345: "outages"}[days]
    )
    assert contrary.code == 2 and "overlaps" in contrary.err


def test_faults_does_not_call_such_a_day_free_of_lightning(keraunic, workspace, tmp_path):
    route = write(tmp_path / "towers.csv", "1,7.0,-75.01", "2,7.0,-74.99", header="tower,lat,lon\n")
    times = "06-10T12:00", "06-04T23:55", "06-04T12:00"  # in the cut, after the last record before it, and well before
    log = write(tmp_path / "log.csv", *(f"2021-{time}:11Z" for time in times), header="time\n")
    result = keraunic("faults", "--route", route, "--outages", log, "-w", workspace.folder, "--json").json
    assert [each["status"] for each in result["outages"]] == ["no_data", "no_data", "no_lightning"]
    assert "missing_data" in {each["code"] for each in result["notices"]}
