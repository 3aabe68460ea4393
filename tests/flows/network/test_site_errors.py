"""Finding the day that a sensor changed, and correcting it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from simulated_network import DF, ERRORS, changed, day, dead, reports, troubled, workspace_of
from workspaces import archived, codes

from keraunic.flows.monthly import find_site_errors_anew
from keraunic.flows.network.site_errors import recalibrate
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.maps.reports.page import Page
from keraunic.pipelines.network.simulation import RECMA
from keraunic.schemas.settings import Settings


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    """Drawing them would take longer than all the rest."""
    monkeypatch.setattr(Page, "figure", lambda *_: None)
    monkeypatch.setattr("keraunic.maps.reports.network.calibration._curves", lambda *_: None)


def mend(workspace, **options):
    return recalibrate(WorkspaceFolder.open(workspace.folder), **options)


def errors_of(workspace, name, column):
    """A sensor's corrections in order of time, less its true error before it changed."""
    rows = pd.read_csv(workspace.folder / "corrections.csv").query("sensor == @name")
    return (rows[column] - next(getattr(each, column) for each in ERRORS if each.sensor == name)).tolist()


def found(result):
    return [(each.sensor, each.quantity, each.at, each.step) for each in result.changes]


def test_a_turn_is_dated_corrected_and_located_again_once(keraunic, tmp_path):
    workspace = workspace_of(tmp_path, changed("La Fe", 16, turn_deg=5))
    before = archived(tmp_path)
    outcome = keraunic("network", "recalibrate", "-w", tmp_path)
    assert "La Fe turned by +5.0° on 2019-04-16" in outcome.out and "Located 6 days again" in outcome.out
    assert errors_of(workspace, "La Fe", "a0_deg") == pytest.approx([0, 5], abs=0.3)
    after = archived(tmp_path)
    pd.testing.assert_frame_equal(after[after["time"] < day(16)], before[before["time"] < day(16)])
    assert after[after["time"] >= day(16)]["chi2"].median() < 1.1
    assert not codes(workspace.build(rasters_only=True)) & {"sensors_drifted", "located_otherwise"}

    report = (tmp_path / "products/calibration.html").read_text()
    assert all(words in report for words in ("from 2019-04-01 to 2019-04-21", "+5.0° on 2019-04-16", "1. La Fe"))
    again = mend(workspace)
    assert (again.changes, again.notices, again.relocated.days) == ((), (), 0)
    assert errors_of(workspace, "La Fe", "a0_deg") == pytest.approx([0, 5, 5], abs=0.3)


def test_a_first_calibration_across_a_turn_says_so_and_is_mended_on_both_sides(tmp_path):
    workspace = workspace_of(tmp_path, changed("Troneras", 11, turn_deg=-3), calibrated=False, language="es")
    assert "deja desviados estos sensores: Troneras" in (tmp_path / "calibrations/latest.html").read_text()
    assert "sensors_drifted" in codes(workspace.build(rasters_only=True))
    result = mend(workspace)
    assert found(result) == [("Troneras", "azimuth", day(11), pytest.approx(-3, abs=0.3))]
    assert errors_of(workspace, "Troneras", "a0_deg") == pytest.approx([0, -3], abs=0.3)
    assert (result.relocated.days, result.still_drifted) == (21, ())
    assert "Los acimuts de Troneras giraron -3," in Path(result.report).read_text()


def test_several_changes_are_told_apart_and_one_in_mid_storm_is_timed(tmp_path):
    frame = changed("Playas", 8, frame=changed("Torca", 13, late_us=900), turn_deg=180)
    result = mend(workspace_of(tmp_path, changed("TSS-420", 18.5, frame=frame, turn_deg=4)))
    half_turn, jump, turn = found(result)
    assert (*half_turn[:3], abs(half_turn[3])) == ("Playas", "azimuth", day(8), pytest.approx(180, abs=0.3))
    assert jump == ("Torca", "clock", day(13), pytest.approx(900, abs=0.3))
    assert (turn[0], turn[3]) == ("TSS-420", pytest.approx(4, abs=0.3))
    assert abs(turn[2] - day(18.5)) < pd.Timedelta("30min")
    assert result.still_drifted == ()


def test_direction_finders_alone_tell_which_of_them_turned(tmp_path):
    frame = changed("TSS-420", 15, turn_deg=3)
    sensors = [each for each in RECMA if each.sensor in DF]
    workspace = workspace_of(tmp_path, frame[frame["sensor"].isin(DF)], sensors=sensors)
    assert troubled(workspace.build(rasters_only=True)) == {"TSS-420": "drifted"}
    assert found(mend(workspace)) == [("TSS-420", "azimuth", day(15), pytest.approx(3, abs=0.3))]


def test_a_setting_keeps_the_monthly_flow_from_changing_strokes(tmp_path):
    workspace = workspace_of(tmp_path, changed("Playas", 19, turn_deg=3))
    before, here = archived(tmp_path), WorkspaceFolder.open(tmp_path)
    told = str(
        find_site_errors_anew(replace(here, settings=Settings(monthly={"relocate": False}, sensors="recma.csv")))
    )
    assert all(words in told for words in ("hold from 2019-04-22", "Playas turned", "since 2019-04-19 keep"))
    assert errors_of(workspace, "Playas", "a0_deg") == pytest.approx([0, 3], abs=0.3)
    pd.testing.assert_frame_equal(archived(tmp_path), before)
    assert "hold from 2019-04-19" in str(find_site_errors_anew(here))
    assert troubled(workspace.build(rasters_only=True)) == {}


def test_a_calibration_that_leaves_a_sensor_drifted_says_so(tmp_path):
    frame = reports().copy()
    loose = (frame["sensor"] == "La Fe") & (frame["time"] >= day(17))
    frame.loc[loose, "azimuth_deg"] = np.random.default_rng(0).uniform(0, 360, loose.sum())
    result = mend(workspace_of(tmp_path, frame))
    assert result.still_drifted == ("La Fe",)
    assert "still_drifted" in codes(result) & codes(result.calibration)


def test_a_silent_sensor_keeps_its_correction_and_nothing_else_moves(tmp_path):
    workspace = workspace_of(tmp_path, dead({"San Carlos"}, 1))
    result = mend(workspace)
    assert (result.valid_from, result.relocated.days, result.notices) == (day(22), 0, ())
    for each in ERRORS:
        assert errors_of(workspace, each.sensor, "clock_us") == pytest.approx([0, 0], abs=0.4)
        assert errors_of(workspace, each.sensor, "gain") == pytest.approx([0, 0], abs=0.04)
