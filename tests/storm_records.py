"""Simulated records whose truth is known, and workspaces made from them."""

from functools import cache

import numpy as np
import pandas as pd

from keraunic.flows.jobs import main_job
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.climate.grid import Grid

GRID = Grid(centre_lat=6, centre_lon=-74)
BOUNDS = (-75.5, 4.5, -72.5, 7.5)
APART = {"duration_s": 1e-6, "gap_s": 1e-6}  # flash rules under which every simulated stroke is a flash


def frame_of(day, place_km, random, grid=GRID):
    """Lone strokes, from days since 2001 began and km east and north. One in four is positive."""
    lat, lon = grid.unproject(*np.transpose(place_km) * 1000.0)
    median_ka = np.where(random.random(len(day)) < 0.25, 10, -30)
    current_ka = (median_ka * random.lognormal(0, 0.5, len(day))).round(1)
    time = np.datetime64("2001-01-01", "ns") + (np.asarray(day) * 86_400e6).astype("timedelta64[us]")
    frame = pd.DataFrame({"time": time, "lat": lat, "lon": lon, "peak_current_ka": current_ka})
    return frame.assign(time=frame["time"].dt.tz_localize("UTC")).sort_values("time", ignore_index=True)


def clustered(density, years, half_km=190, seed=0):
    """An even density, in storms as uneven as Galicia's. Their sizes are Pareto's, unlike the benchmark's."""
    random = np.random.default_rng(seed)
    storms = random.poisson(density * years * (2 * half_km) ** 2 / 20)
    sizes = random.pareto(1.5, storms).clip(max=100)
    storm = np.repeat(np.arange(storms), random.poisson(20 * sizes / sizes.mean()))
    place_km = random.uniform(-half_km, half_km, (storms, 2))[storm] + random.normal(0, 6, (len(storm), 2))
    day = random.uniform(0, 365 * years - 1, storms)[storm] + random.uniform(0, 0.1, len(storm))
    return frame_of(day, place_km, random)


def built(folder, frame, rasters_only=True, **settings):
    folder.mkdir(exist_ok=True)
    frame.to_parquet(folder / "strokes.parquet")
    workspace = main_job.init(folder, **{"bounds": BOUNDS, "flashes": APART, **settings})
    main_job.run(workspace, [folder / "strokes.parquet"], ReadOptions(), rasters_only=rasters_only)
    return workspace


@cache
def stormy_west(session_folder):
    """A year and a half, with 2 flashes per km² and year west of 73.3° W and none to the east. Not to be changed."""
    frame = clustered(2, 2, half_km=180)
    frame = frame[(frame["lon"] < -73.3) & (frame["time"] < "2002-07-01")]
    (folder := session_folder / "stormy_west").mkdir()
    (folder / "zones.geojson").write_text(zones_geojson({"south": (4, 6), "=north$": (6, 8)}))
    (folder / "yards.csv").write_text("Nombre;Latitud;Longitud\n=1+1;6,2;-74,5\n<script>;5,1;-74\n")
    others = {"zones": {"polygons": "zones.geojson"}, "sites": {"yards": "yards.csv"}, "simulated": True}
    return built(folder, frame, period="2001-01-01/2002-06-30", reach="region", **others), frame


def zones_geojson(bands):
    import geopandas
    import shapely

    boxes = [shapely.box(-80, south, -70, north) for south, north in bands.values()]
    return geopandas.GeoDataFrame({"zona": list(bands)}, geometry=boxes, crs=4326).to_json()


def cells_from(frame, lat, lon):
    """Each stroke's finest cell, in steps north and east from that place's."""
    strokes, place = (np.floor(np.array(GRID.project(*at)).T / 3000) for at in ((frame.lat, frame.lon), (lat, lon)))
    return (strokes - place).T[::-1]
