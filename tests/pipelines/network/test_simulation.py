import numpy as np
import pyarrow as pa
import pytest
from pyproj import Geod

from keraunic.pipelines.network.simulation import RECMA, Detection, random_site_errors, simulate_reports
from keraunic.schemas.network.sensors import Correction, Sensor

EXACT = Detection(missed=0, signal_sd=0, outliers=0, false_reports=0, threshold_signal=0.01, toa_range_km=3000)


def test_a_report_follows_the_geodesic_and_carries_its_sensors_errors(storms):
    sensor = Sensor(sensor="A", kind="both", lat=52, lon=179, timing_sd_us=0.001, azimuth_sd_deg=0.001)
    error = Correction(sensor="A", a0_deg=1, b2_deg=2, clock_us=3, gain=1.2, delay_a1_us=4, ground_wave_speed=0.997)
    strokes = storms(200, (170, 44, 190, 60), per_second=0.01)
    reports = simulate_reports(strokes, [sensor], [error], EXACT)

    true = strokes.to_pandas()
    azimuth_deg, _, metres = Geod(ellps="WGS84").inv(np.full(200, 179), np.full(200, 52), true.lon, true.lat)
    km, angle = metres / 1000, np.radians(azimuth_deg)
    travel_us = (reports["time"].cast(pa.int64()).to_numpy() - true.time.astype("int64")) / 1000
    assert travel_us.to_numpy() == pytest.approx(km / 0.299792458 / 0.997 + 3 + 4 * np.cos(angle), abs=0.01)
    turn = reports["azimuth_deg"].to_numpy() - azimuth_deg - 1 - 2 * np.sin(2 * angle)
    assert abs((turn + 180) % 360 - 180).max() < 0.02
    signal = 1.2 * true.peak_current_ka / 0.185 / (km / 100) ** 1.13 / np.exp((km - 100) / 1e5)
    assert reports["signal"].to_numpy() == pytest.approx(signal.clip(-4000, 4000).to_numpy(), abs=0.06)


def test_weak_and_far_strokes_go_unheard(storms):
    strokes = storms(1, (-75, 9.5, -75, 9.5))
    quiet = Detection(missed=0, signal_sd=0, false_reports=0)

    def heard(current_ka):
        reports = simulate_reports(strokes.set_column(3, "peak_current_ka", [[current_ka]]), RECMA, (), quiet)
        return set(reports["sensor"].to_pylist())

    assert heard(-5.0) == {"Sabanalarga", "Cerromatoso"}
    assert "San Marcos" in heard(-100.0)
    assert "TSS-420" not in heard(-100.0)  # a DF sensor, 550 km away


def test_a_seed_gives_the_same_reports_in_order_of_time(storms):
    first, again, other = (simulate_reports(storms(300), RECMA, random_site_errors(RECMA), seed=s) for s in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)
    assert (np.diff(first["time"].cast(pa.int64()).to_numpy()) >= 0).all()
