import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pytest import approx
from storm_records import GRID, built

import keraunic as api
from keraunic.pipelines.climate.strike_points import strike_points

SIGMAS = 1.1774  # in a 50% ellipse's axes


def flashes(error_km, count=3000):
    """Strokes, each with its true `flash` and `point`. A new channel lands 0.7 to 3 km from the first."""
    random = np.random.default_rng(0)
    flash = np.repeat(np.arange(count), random.geometric(0.3, count).clip(max=12))
    order = pd.Series(flash).groupby(flash).cumcount().to_numpy()
    point = np.cumsum(random.random(len(flash)) < 0.45**order)
    step = (random.uniform(0.7, 3, len(flash) + 1) * np.exp(2j * np.pi * random.random(len(flash) + 1)))[point]
    later = point > pd.Series(point).groupby(flash).transform("first")
    major, angle = error_km * random.lognormal(0, 0.4, len(flash)), random.uniform(0, 180, len(flash))
    miss = (random.normal(0, major) + 0.5j * random.normal(0, major)) / SIGMAS * np.exp(1j * np.radians(angle))
    north_east = (random.uniform(-25, 25, (count, 2)) @ [1, 1j])[flash] + step * later.to_numpy() + miss
    lat, lon = GRID.unproject(north_east.imag * 1000, north_east.real * 1000)
    time = pd.Timestamp("2001-01-01", tz="UTC") + pd.to_timedelta(flash * 1000.01 + order * 0.06, "s")
    ellipses = {"semi_major_km": major, "semi_minor_km": major / 2, "ellipse_angle_deg": angle}
    return pd.DataFrame({"time": time, "lat": lat, "lon": lon, **ellipses}), flash, point


def test_the_kernel_agrees_with_plain_matrices():
    frame, flash, _ = flashes(0.2, 300)
    frame.loc[::5, "ellipse_angle_deg"] = np.nan
    first = np.searchsorted(flash, flash)
    expected, points = [], []
    for row in frame.itertuples():
        points = [] if first[row.Index] == row.Index else points
        place = np.array([row.lon * np.cos(np.radians(frame["lat"][first[row.Index]])), row.lat]) * 111.2
        sin, cos = np.sin(np.radians(row.ellipse_angle_deg)), np.cos(np.radians(row.ellipse_angle_deg))
        axes, variances = np.array([[sin, cos], [cos, -sin]]), (np.array(row[4:6]) / SIGMAS) ** 2
        own = (np.eye(2) * variances.mean() if np.isnan(sin) else axes.T * variances @ axes) + 0.05**2 * np.eye(2)
        apart = [(place - at) @ np.linalg.inv(own + its) @ (place - at) for at, its in points]
        if opens := min(apart, default=np.inf) > 5.99:
            points.append((place, own))
        else:
            at, its = points[np.argmin(apart)]
            both = np.linalg.inv(np.linalg.inv(own) + np.linalg.inv(its))
            points[np.argmin(apart)] = both @ (np.linalg.solve(own, place) + np.linalg.solve(its, at)), both
        expected.append(opens and frame["semi_major_km"][first[row.Index]] <= 0.5)
    assert strike_points(pa.Table.from_pandas(frame), first, flash >= 0, None)[1].tolist() == expected


@pytest.mark.parametrize(
    ("error_km", "told", "source"),
    [
        (0.1, "ellipses", "ellipses"),
        (0.3, "ellipses", "ellipses"),
        (0.1, "declared", "ellipses"),
        (0.8, "ellipses", "factor"),
        (0.1, "nothing", "factor"),
    ],
)
def test_points_are_counted_where_the_errors_allow_and_doubled_elsewhere(tmp_path, error_km, told, source):
    frame, flash, point = flashes(error_km)
    rules = {"location_error_km": error_km * 1.2} if told == "declared" else {}
    built(tmp_path, frame if told == "ellipses" else frame[["time", "lat", "lon"]], flashes=rules)
    site = api.Workspace(tmp_path).site(6, -74)
    assert site.strike_points_from == source
    assert site.strike_points_per_flash == approx(point[-1] / (flash[-1] + 1) if source == "ellipses" else 2, rel=0.04)
    assert site.strike_point_density == approx(site.flash_density * site.strike_points_per_flash)
