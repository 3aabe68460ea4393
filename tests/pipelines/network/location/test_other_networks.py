"""Networks that Keraunic's simulator had no part in."""

import gzip
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from keraunic.flows.network.loose_files import read_inputs
from keraunic.pipelines.network.files import read_corrections
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.site_errors.calibration import calibrate
from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.network.sensors import REPORTS, Sensor


def test_a_simulated_recma_from_its_sensors_and_reports_alone(shared_data, score, curve_error_deg):
    folder = shared_data / "simulated_network"
    inputs = read_inputs([folder / "reports.csv.gz"], folder / "sensors.csv")
    corrections = calibrate(inputs.reports, inputs.sensors).calibration.corrections
    fixes = locate(inputs.reports, inputs.sensors, corrections).strokes

    true = pd.read_csv(folder / "true_strokes.csv", parse_dates=["time"])
    every, locatable = (pa.Table.from_pandas(rows) for rows in (true, true.dropna()))
    result = score(fixes, locatable)
    assert result.found >= 0.97 and score(fixes, every).false <= 0.01
    assert result.median_km * 1000 <= 1.15 * true.best_error_m.median()
    assert 0.45 <= result.inside <= 0.55 and result.current == pytest.approx(1, abs=0.05)
    errors, _ = read_corrections(folder / "true_corrections.csv")
    for sensor, found, error in zip(inputs.sensors, corrections, errors, strict=True):
        assert curve_error_deg(found, error, sensor, every) <= 0.2 and abs(found.clock_us - error.clock_us) <= 0.2


def test_blitzortungs_european_stations(shared_data, score, tmp_path):
    with gzip.open(shared_data / "blitzortung" / "strokes_with_stations.jsonl.gz", "rt") as file:
        lines = [line for line in file if '"region": 1,' in line]
    (tmp_path / "europe.jsonl").write_text("".join(lines))
    theirs = pd.DataFrame(map(json.loads, lines), columns=["time", "lat", "lon"]).sort_values("time")
    theirs = pa.table({"time": pa.array(theirs.time, TIME), "lat": theirs.lat, "lon": theirs.lon})
    inputs = read_inputs([tmp_path / "europe.jsonl"], None)
    reports = inputs.reports.sort_by("time")

    result = score(locate(reports, inputs.sensors).strokes, theirs, within_ms=1)
    assert result.found >= 0.9 and result.median_km < 2.5 and result.false < 0.02

    first, second = reports[: len(reports) // 2], reports[len(reports) // 2 :]
    learnt = calibrate(first, inputs.sensors).calibration.corrections
    before, after = (
        np.nanmedian(abs(locate(second, inputs.sensors, each).residuals["time_residual_us"].to_numpy()))
        for each in ((), learnt)
    )
    assert after < 0.9 * before


def test_sky_waves_do_not_pass_for_a_slow_ground_wave(shared_data):
    """Left free, the speed fits to 0.992 of light's here, and pulls the fixes away."""
    with gzip.open(shared_data / "blitzortung" / "strokes_with_stations.jsonl.gz", "rt") as file:
        records = [json.loads(line) for line in file if '"region": 1,' in line]
    rows = pd.DataFrame(each | {"time": record["time"] + each["time"]} for record in records for each in record["sig"])
    places = rows.groupby("sta")[["lat", "lon"]].median()
    sensors = [Sensor(sensor=str(name), kind="TOA", lat=lat, lon=lon) for name, lat, lon in places.itertuples()]
    first = rows[rows.time < np.median([record["time"] for record in records])]
    empty = pa.nulls(len(first), pa.float64())
    reports = pa.table([first.sta.astype(str), pa.array(first.time, TIME), empty, empty], REPORTS.names)
    assert calibrate(reports, sensors).calibration.ground_wave_speed is None
