import runpy
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from keraunic.pipelines.network.efficiency.model import Network, efficiency_on, expected_at
from keraunic.pipelines.network.simulation import RECMA
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.grid import Extent, Grid
from keraunic.schemas.network.efficiency import CoverageSettings
from keraunic.schemas.network.sensors import Correction, Sensor

brute_force = runpy.run_path(Path(__file__).parents[4] / "benchmarks" / "brute_coverage.py")["brute_force"]

USUAL = CoverageSettings()
GRID = Grid(centre_lat=6, centre_lon=-74)
EXTENT = Extent.around(GRID, GRID.cell_numbers(np.array([-8e5, 5e5]), np.array([-8e5, 8e5])))
COLOMBIA = [(6.5, -75), (4.6, -74.1), (10, -73), (2, -78), (12, -71), (1, -71), (13, -77)]


def many(count):
    places = np.random.default_rng(0).uniform((0, -80), (12, -68), (count, 2))
    return [Sensor(sensor=str(k), kind="TOA", lat=lat, lon=lon) for k, (lat, lon) in enumerate(places)]


def turned(sensors, by_deg):
    return [each.model_copy(update={"lon": (each.lon + by_deg + 180) % 360 - 180}) for each in sensors]


CASES = {
    "RECMA": (RECMA, COLOMBIA, USUAL),
    "deaf sensors and weak strokes": (
        RECMA,
        [(6.5, -75), (4.3, -74.5), (10, -73), (2, -78)],
        CoverageSettings(threshold_signal=25, missed=0.2, first_currents=15, strokes_per_flash=3),
    ),
    "DF alone": (RECMA[6:], [(6.4, -75.2), (5.5, -74.6), (7, -74), (12, -75)], USUAL),
    "three TOA, with two answers behind each": (RECMA[3:6], [(5.3, -74.6), (7, -76), (2.5, -78.5), (9, -72)], USUAL),
    "across the date line": (turned(RECMA, 255), [(6.5, 180), (4.6, -179.1), (2, 177)], USUAL),
}


@pytest.mark.parametrize("case", CASES)
def test_the_model_agrees_with_simulating_and_locating(case):
    sensors, places, settings = CASES[case]
    network, (lat, lon) = Network.of(sensors, settings), np.array(places, float).T
    model, truth = expected_at(lat, lon, network), brute_force(lat, lon, network, 2500)
    assert model.flash_efficiency == pytest.approx(truth.flash_efficiency, abs=0.045)
    assert model.stroke_efficiency == pytest.approx(truth.stroke_efficiency, abs=0.045)
    located = truth.stroke_efficiency > 0.15
    assert model.median_error_m[located] == pytest.approx(truth.median_error_m[located], rel=0.12)


def test_a_few_sensors_stand_for_the_rest_of_a_large_network():
    network, lat, lon = Network.of(many(200), USUAL), np.array([6.0, 11, 17]), np.array([-74.0, -69, -74])
    model, truth = expected_at(lat, lon, network), brute_force(lat, lon, network, 400)
    assert model.stroke_efficiency == pytest.approx(truth.stroke_efficiency, abs=0.06)
    assert model.median_error_m == pytest.approx(truth.median_error_m, rel=0.25)


def test_rasters_are_the_model_at_their_cells():
    flash, stroke = efficiency_on(EXTENT, RECMA, USUAL)
    lat, lon = GRID.unproject(*(each[::37, ::41].ravel() for each in EXTENT.centres_m(3)))
    exact = expected_at(lat, lon, Network.of(RECMA, USUAL))
    assert flash.shape == stroke.shape == EXTENT.shape
    assert np.quantile(abs(flash[::37, ::41].ravel() - exact.flash_efficiency), 0.95) < 0.01
    assert np.quantile(abs(stroke[::37, ::41].ravel() - exact.stroke_efficiency), 0.95) < 0.01
    assert np.array_equal(flash, efficiency_on(EXTENT, RECMA, USUAL)[0])


def test_each_layout_counts_for_as_long_as_it_stood():
    closed = datetime(2020, 1, 1, tzinfo=UTC)
    closed_ns, dated = int(closed.timestamp()) * 10**9, [*RECMA[1:], RECMA[0].model_copy(update={"valid_to": closed})]
    before, after = (efficiency_on(EXTENT, sensors, USUAL)[0] for sensors in ([*RECMA[1:], RECMA[0]], RECMA[1:]))
    mixed, _ = efficiency_on(EXTENT, dated, USUAL, spans_ns=[(closed_ns - 3 * 10**15, closed_ns + 10**15)])
    assert np.allclose(mixed, 0.75 * before + 0.25 * after, atol=1e-5)
    assert np.array_equal(efficiency_on(EXTENT, dated, USUAL)[0], after)
    assert before.mean() > after.mean() + 0.02


def test_half_the_gain_is_twice_the_threshold():
    lat, lon = np.array(COLOMBIA).T
    faint = Network.of(RECMA, USUAL, [Correction(sensor="Torca", gain=0.5)])
    deaf = Network.of(RECMA, CoverageSettings(thresholds={"Torca": 20}))
    found = [expected_at(lat, lon, each).stroke_efficiency for each in (faint, deaf, Network.of(RECMA, USUAL))]
    assert found[0] == pytest.approx(found[1])
    assert found[0].sum() < found[2].sum()
    with pytest.raises(InputError, match="Torka"):
        Network.of(RECMA, CoverageSettings(thresholds={"Torka": 20}))
