"""A made-up line, strokes placed beside it, and a slow search that shares no code with the product's."""

import numpy as np
import pandas as pd
from pyproj import Geod
from workspaces import save

from keraunic.flows.jobs import main_job
from keraunic.schemas.archive.reading import ReadOptions

WGS84 = Geod(ellps="WGS84")
START = 7.0, -75.0


def towers_at(places, names=None):
    lat, lon = np.array(places, float).T
    km = np.append(0, np.cumsum(WGS84.line_lengths(lon, lat)) / 1000)
    return pd.DataFrame({"tower": names or [f"T{k}" for k in range(len(lat))], "lat": lat, "lon": lon, "km": km})


def beside(km, east_km=0.0):
    """A place by the line that runs due north from START."""
    lon, lat, _ = WGS84.fwd(START[1], START[0], 0, km * 1000)
    lon, lat, _ = WGS84.fwd(lon, lat, 90, east_km * 1000)
    return lat, lon


def north_line(folder, length_km=20, names=None):
    """With a tower every 500 m."""
    towers = towers_at([beside(km) for km in np.arange(0, length_km + 0.1, 0.5)], names)
    return save(towers.drop(columns="km"), folder / "line.csv")


def stroke(time, km, east_km, current_ka=-20.0, **others):
    lat, lon = beside(km, east_km)
    return {"time": pd.Timestamp(time, tz="UTC"), "lat": lat, "lon": lon, "peak_current_ka": current_ka, **others}


def workspace_of(folder, strokes, build=True, **settings):
    settings.setdefault("bounds", [-75.6, 6.5, -74.4, 7.7])
    workspace = main_job.init(folder / "workspace", **settings)
    main_job.ingest_into(workspace.folder, [save(pd.DataFrame(strokes), folder / "strokes.csv")], ReadOptions())
    if build:
        main_job.build_in(workspace.folder, rasters_only=True)
    return workspace.folder


def slow_nearest(towers, lat, lon):
    """Each place's geodesic distance to the line, and how far along that is, by ternary search on every span."""
    best_km, along_km = np.full(len(lat), np.inf), np.zeros(len(lat))
    for start, end in zip(towers.iloc[:-1].itertuples(), towers.iloc[1:].itertuples(), strict=True):
        azimuth, _, length_m = WGS84.inv(start.lon, start.lat, end.lon, end.lat)
        ray = [np.full(len(lat), each) for each in (start.lon, start.lat, azimuth)]

        def away_km(along_m, ray=ray):
            return WGS84.inv(*WGS84.fwd(*ray, along_m)[:2], lon, lat)[2] / 1000

        low, high = np.zeros(len(lat)), np.full(len(lat), length_m)
        while (high - low).max() > 0.1:
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            onward = away_km(left) > away_km(right)
            low, high = np.where(onward, left, low), np.where(onward, high, right)
        along_km = np.where(away_km(low) < best_km, start.km + low / 1000, along_km)
        best_km = np.minimum(best_km, away_km(low))
    return best_km, along_km
