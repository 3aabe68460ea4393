from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from pyproj import Geod

from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.network.sensors import AZIMUTH_TERMS

WGS84 = Geod(ellps="WGS84")


def _storms(count, bounds=(-76.8, 3.4, -72.8, 10.2), seed=0, per_second=1.0, cells=50):
    random = np.random.default_rng(seed)
    centres = random.uniform(bounds[:2], bounds[2:], (cells, 2))
    lon, lat = (centres[random.integers(cells, size=count)] + random.normal(0, 0.08, (count, 2))).T
    time_ns = 10**18 + random.exponential(1e9 / per_second, count).astype(np.int64).cumsum()
    current_ka = random.lognormal(np.log(25), 0.5, count) * random.choice([-1, 1], count, p=[0.8, 0.2])
    lon = (lon + 180) % 360 - 180
    return pa.table({"time": pa.array(time_ns, TIME), "lat": lat, "lon": lon, "peak_current_ka": current_ka})


def _misses(these, those, within_ms):
    """For each of `these`: the nearest of `those` among the few at about its time, its azimuth from there, and km."""
    time_ns, other_ns = (table["time"].cast(pa.int64()).to_numpy() for table in (these, those))
    near = (np.searchsorted(other_ns, time_ns)[:, None] + np.arange(-2, 2)).clip(0, len(those) - 1)
    here = [these[axis].to_numpy().repeat(4) for axis in ("lon", "lat")]
    azimuth, _, metres = WGS84.inv(*(those[axis].to_numpy()[near.ravel()] for axis in ("lon", "lat")), *here)
    km = np.where(abs(other_ns[near] - time_ns[:, None]) < within_ms * 1e6, metres.reshape(-1, 4) / 1000, np.inf)
    best = np.arange(len(km)), km.argmin(axis=1)
    return near[best], azimuth.reshape(-1, 4)[best], km[best]


def _score(fixes, truth, within_ms=5):
    fixes = fixes.filter(pc.equal(fixes["flag"], "ok"))
    nearest, azimuth, km = _misses(truth, fixes, within_ms)
    found = np.isfinite(km)
    fix, km = fixes.take(nearest[found]).to_pandas(), km[found]
    turn = np.radians(azimuth[found] - fix.ellipse_angle_deg)
    inside = np.hypot(km * np.cos(turn) / fix.semi_major_km, km * np.sin(turn) / fix.semi_minor_km) < 1
    currents = truth["peak_current_ka"].to_numpy()[found] if "peak_current_ka" in truth.column_names else 1
    return SimpleNamespace(
        found=found.mean(),
        false=np.isinf(_misses(fixes, truth, within_ms)[2]).mean(),
        median_km=np.median(km),
        wild=(km > 50).mean(),
        inside=inside.mean(),
        current=np.median(fix.peak_current_ka / currents),
        fixes=len(fixes),
    )


def _curve_error_deg(found, true, sensor, strokes):
    """RMS over the directions of the strokes within a DF sensor's range."""
    here = [np.full(len(strokes), value) for value in (sensor.lon, sensor.lat)]
    azimuth, _, metres = WGS84.inv(*here, strokes["lon"].to_numpy(), strokes["lat"].to_numpy())
    angle = np.radians(azimuth[metres < 370e3])
    a0, a1, b1, a2, b2 = (getattr(found, term) - getattr(true, term) for term in AZIMUTH_TERMS)
    error = a0 + a1 * np.cos(angle) + b1 * np.sin(angle) + a2 * np.cos(2 * angle) + b2 * np.sin(2 * angle)
    return np.sqrt(np.mean(error**2))


@pytest.fixture(scope="session")
def storms():
    """Makes a table of true strokes, by default over RECMA."""
    return _storms


@pytest.fixture(scope="session")
def score():
    """Sets the fixes flagged ok beside the true strokes."""
    return _score


@pytest.fixture(scope="session")
def curve_error_deg():
    return _curve_error_deg
