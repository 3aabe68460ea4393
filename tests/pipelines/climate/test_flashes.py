import numpy as np
import pytest
from pyproj import Geod

from keraunic.pipelines.climate.flashes import flash_sizes, group_strokes, regrouped
from keraunic.schemas.settings import FlashRules

GEOD, MS = Geod(ellps="WGS84"), 1_000_000


def sizes(time_ns, lat, lon):
    arrays = np.array(time_ns, np.int64), np.array(lat, float), np.array(lon, float)
    return flash_sizes(*arrays, np.ones(len(lat), bool), FlashRules()).tolist()


def slow_sizes(time_ns, lat, lon):
    flashes = []
    for stroke, now in enumerate(time_ns):
        open_ones = [f for f in flashes if now - time_ns[f[0]] <= 1000 * MS and now - time_ns[f[-1]] <= 500 * MS]
        metres = [GEOD.inv(lon[f[0]], lat[f[0]], lon[stroke], lat[stroke])[2] for f in open_ones]
        if metres and min(metres) <= 10_000:
            open_ones[int(np.argmin(metres))].append(stroke)
        else:
            flashes.append([stroke])
    found = {flash[0]: len(flash) for flash in flashes}
    return [found.get(stroke, 0) for stroke in range(len(time_ns))]


@pytest.mark.parametrize(("lat", "lon"), [(0, 0), (6, -75), (-17, 180), (69, 20)])
def test_agrees_with_a_plain_grouping_on_geodesics(lat, lon):
    random = np.random.default_rng(1)
    time_ns = np.sort(random.integers(0, 40_000 * MS, 600))
    lats, lons = random.normal(lat, 0.08, 600), (random.normal(lon, 0.1, 600) + 180) % 360 - 180
    assert sizes(time_ns, lats, lons) == slow_sizes(time_ns, lats, lons)


def test_limits_in_time_are_inclusive():
    assert sizes([0, 500 * MS, 1000 * MS, 1000 * MS + 1], [5] * 4, [5] * 4) == [3, 0, 0, 1]
    assert sizes([0, 500 * MS + 1], [5] * 2, [5] * 2) == [1, 1]


@pytest.mark.parametrize("azimuth", [0, 45, 90])
@pytest.mark.parametrize(("metres", "expected"), [(9_999.5, [2, 0]), (10_000.5, [1, 1])])
def test_ten_kilometres_are_on_the_ellipsoid(azimuth, metres, expected):
    lon, lat, _ = GEOD.fwd(-8, 43, azimuth, metres)
    assert sizes([0, MS], [43, lat], [-8, lon]) == expected


def test_regrouping_only_where_strokes_left_equals_grouping_anew():
    random, rules = np.random.default_rng(0), FlashRules()
    fixes = np.cumsum(random.exponential(0.25e9, 5000)).astype(np.int64), *random.uniform(0, 0.2, (2, 5000))
    joins = random.random(5000) < 0.9
    left = joins & (random.random(5000) < 0.05)
    redone = regrouped(group_strokes(*fixes, joins, rules), *fixes, joins & ~left, left, rules)
    assert np.array_equal(redone, group_strokes(*fixes, joins & ~left, rules))
