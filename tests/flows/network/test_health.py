"""Sensors' health, from simulated reports to a build's summary and its daily history."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from simulated_network import (
    DF,
    ERRORS,
    NAMES,
    TOA,
    changed,
    day,
    dead,
    reports,
    strokes,
    take_in,
    troubled,
    workspace_of,
)
from workspaces import archived, codes, raster

from keraunic.flows.network import history
from keraunic.flows.network.health import sensors_health
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.network.simulation import RECMA, Detection, simulate_reports

OF_SENSORS = {"sensors_silent", "sensors_drifted", "sensor_outages", "drifted_days"}


class Checked:
    """The stage of a build that checks the sensors, without the maps."""

    def __init__(self, workspace):
        here = WorkspaceFolder.open(workspace.folder)
        self.sensors, self.notices = sensors_health(here, here.archive.manifest(), here.folder)
        self.days = pd.read_csv(here.folder / "sensor_days.csv", parse_dates=["day"])


def test_a_month_with_nothing_wrong_raises_nothing(tmp_path):
    summary = workspace_of(tmp_path, reports()).build(rasters_only=True)
    assert not codes(summary) & OF_SENSORS
    assert {(each.state, each.uptime, each.days) for each in summary.sensors} == {("ok", 1, "o" * 21)}
    days = pd.read_csv(tmp_path / "products/sensor_days.csv").set_index(["day", "sensor"])
    counts = reports().groupby([reports()["time"].dt.strftime("%Y-%m-%d"), reports()["sensor"].astype(str)]).size()
    assert days["reports"].to_dict() == counts.to_dict()


@pytest.mark.parametrize(
    ("names", "since"), [(TOA, 16), (DF, 21), (NAMES - {"Torca"}, 18), (NAMES - {"TSS-420"}, 21.3)]
)
def test_each_group_of_dead_sensors_is_named_exactly(tmp_path, names, since):
    checked = Checked(workspace_of(tmp_path, dead(names, since)))
    assert troubled(checked) == dict.fromkeys(names, "silent")
    assert {each.since for each in checked.sensors} == {None, day(since).date()}
    (notice,) = checked.notices
    assert {name for name in NAMES if name in notice.message and name in notice.message_es} == names


def test_a_sensor_that_never_reported_is_silent(tmp_path):
    assert troubled(Checked(workspace_of(tmp_path, dead(DF, 1)))) == dict.fromkeys(DF, "silent")


def test_sensors_that_the_storms_are_far_from_are_not_silent(tmp_path):
    north = strokes().assign(lat=strokes()["lat"].where(strokes()["time"] < day(17), 11.5))
    frame = simulate_reports(pa.Table.from_pandas(north), RECMA, ERRORS, Detection(false_reports=0)).to_pandas()
    assert set(frame[frame["time"] >= day(17)]["sensor"]) == TOA
    assert Checked(workspace_of(tmp_path, frame)).notices == []


def test_an_outage_and_a_drift_stay_in_the_history_once_they_are_over(tmp_path):
    checked = Checked(workspace_of(tmp_path, changed("Playas", 14, 17, dead({"Torca"}, 5, 9), turn_deg=4)))
    assert troubled(checked) == {}
    assert codes(checked) == {"sensor_outages", "sensors_drifted"}
    unwell = checked.days.query("state != 'ok'")
    assert list(zip(unwell["sensor"], unwell["day"].dt.day, unwell["state"], unwell["uptime"], strict=True)) == [
        *(("Torca", number, "silent", 0) for number in (5, 6, 7, 8)),
        *(("Playas", number, "drifted", 1) for number in (14, 15, 16)),
    ]
    assert unwell["azimuth_residual_deg"].dropna().tolist() == pytest.approx([4] * 3, abs=0.5)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("TSS-420", {"turn_deg": -3}),
        ("Sabanalarga", {"late_us": -6}),
        ("San Carlos", {"late_us": 1_000_000}),
        ("Playas", {"gain": 1.9}),
    ],
)
def test_the_sensor_that_drifted_is_the_one_named(tmp_path, name, change):
    checked = Checked(workspace_of(tmp_path, changed(name, 19, **change)))
    assert {each.sensor: (each.state, each.since) for each in checked.sensors if each.drifts} == {
        name: ("drifted", date(2019, 4, 19))
    }


def test_a_night_works_out_only_its_new_days_and_a_damaged_history_again(tmp_path, monkeypatch):
    frame, worked, work = dead({"La Fe"}, 18), [], history.sensor_days
    monkeypatch.setattr(history, "sensor_days", lambda *given: worked.append(len(given[2])) or work(*given))
    workspace = workspace_of(tmp_path, frame[frame["time"] < day(21)])
    Checked(workspace)
    take_in(workspace, frame[frame["time"] >= day(21)])
    nightly = Checked(workspace)
    Checked(workspace)
    assert worked == [20, 1]

    (stored,) = tmp_path.glob("cache/sensors/*")
    whole = stored.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:9000] + bytes(9000) + whole[18000:]):
        stored.write_bytes(damaged)
        again = Checked(workspace)
        assert (again.sensors, worked[-1]) == (nightly.sensors, 21)
        pd.testing.assert_frame_equal(again.days, nightly.days)


def test_names_match_in_any_case(tmp_path):
    few = reports()[reports()["time"] < day(4)]
    plain = workspace_of(tmp_path / "plain", few)
    shouted = [each.model_copy(update={"sensor": each.sensor.upper()}) for each in RECMA]
    mixed = workspace_of(tmp_path / "mixed", few.assign(sensor=few["sensor"].str.lower()), sensors=shouted)
    assert take_in(mixed, few).added == 0
    columns = ["time", "lat", "lon", "peak_current_ka"]
    pd.testing.assert_frame_equal(archived(mixed.folder)[columns], archived(plain.folder)[columns], atol=1e-4)
    assert Checked(mixed).days["reports"].sum() == len(few)
    assert Checked(mixed).notices == []


def test_modelled_efficiency_counts_only_the_sensors_that_were_up(tmp_path):
    # The two sensors that are left on 10 of the 21 days can locate nothing, and each day has as much lightning.
    workspace = workspace_of(tmp_path, dead(NAMES - {"Torca", "Los Palos"}, 6, 16), period="2019-04-01/2019-04-21")
    settings = tmp_path / "keraunic.toml"
    settings.write_text(settings.read_text().replace("[efficiency]\n", "[efficiency]\ncorrect = true\nleast = 0.3\n"))
    assert "efficiency_counts_outages" in codes(workspace.build(rasters_only=True))
    assert np.nanmedian(raster(tmp_path, "detection_efficiency_3km")) == pytest.approx(11 / 21, abs=0.03)
