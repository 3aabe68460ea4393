import numpy as np
import pytest
import shapely
from along_a_line import WGS84, slow_nearest, towers_at
from pyproj import Proj

from keraunic.pipelines.along_line.corridor_line import Line, Sieve

ROUTES = {
    "2,500 km in three spans": [(-5, -80), (2, -72), (11, -74), (9, -70)],
    "across the date line": [(-16.5, 179.7), (-16.8, -179.9), (-16.6, 179.95), (-16.2, -179.6)],
    "far north": [(78.0, 15.0), (78.3, 19.0), (79.0, 12.0)],
    "a hairpin, with a tower given twice": [(7, -75), (7.05, -75), (7.05, -75), (7.0, -74.995)],
}


def scattered(line, within_km, count=400):
    random = np.random.default_rng(1)
    at = random.integers(len(line.km), size=count)
    away_m = random.uniform(0, 1500 * within_km, count)
    lon, lat, _ = WGS84.fwd(line.lon[at], line.lat[at], random.uniform(0, 360, count), away_m)
    return lat, lon


@pytest.mark.parametrize("within_km", [1, 50])
@pytest.mark.parametrize("route", ROUTES)
def test_distances_are_geodesics_to_a_metre(route, within_km):
    towers = towers_at(ROUTES[route])
    line = Line(towers)
    lat, lon = scattered(line, within_km)
    distance_km, km = slow_nearest(towers, lat, lon)
    found = line.beside(lat, lon)
    assert found.distance_km == pytest.approx(distance_km, abs=0.001)
    assert found.km == pytest.approx(km, abs=0.01)
    near = distance_km <= within_km
    assert Sieve.around(line, within_km).passes(lat, lon)[near].all()
    assert line.may_be_within(lat, lon, within_km)[near].all()


@pytest.mark.parametrize("within_km", [0.05, 2, 50])
@pytest.mark.parametrize("route", list(ROUTES)[1:])
def test_the_area_is_that_of_a_buffer(route, within_km):
    line = Line(towers_at(ROUTES[route]))
    middle = len(line.km) // 2
    flat = Proj(proj="aeqd", lat_0=line.lat[middle], lon_0=line.lon[middle], ellps="WGS84", units="km")
    buffer = shapely.linestrings(*flat(line.lon, line.lat)).buffer(within_km, quad_segs=64)
    assert line.ground(within_km).area_km2.sum() == pytest.approx(buffer.area, rel=0.004)


def test_a_line_of_one_short_span_has_round_ends():
    line = Line(towers_at([(7, -75), (7.0005, -75)]))
    assert line.ground(1).area_km2.sum() == pytest.approx(np.pi + 2 * line.length_km, rel=1e-6)
