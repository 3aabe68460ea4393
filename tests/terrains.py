"""Simulated ground, and routes across it."""

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from keraunic.schemas.studies.verdict import Verdict
from keraunic.studies.line import route_study

LOCAL = "+proj=aeqd +lat_0=6 +lon_0=-75 +ellps=WGS84"


def lat_lon(east_m, north_m):
    lon, lat = Transformer.from_crs(LOCAL, "EPSG:4326", always_xy=True).transform(east_m, north_m)
    return lat, lon


def write_ground(path, height_m, east_m=(-800, 800), north_m=(-500, 2500), pixel_m=10):
    """`height_m` is a function of east and north. Pixels are centred on multiples of their size."""
    east, north = (np.arange(low, high + pixel_m, pixel_m) for low, high in (east_m, north_m))
    corner = rasterio.Affine(pixel_m, 0, east[0] - pixel_m / 2, 0, -pixel_m, north[-1] + pixel_m / 2)
    with rasterio.open(path, "w", "GTiff", len(east), len(north), 1, LOCAL, corner, "float32") as raster:
        raster.write(height_m(*np.meshgrid(east, north[::-1])).astype("float32"), 1)
    return path


def write_towers(path, north_m, east_m=0, **columns):
    lat, lon = lat_lon(east_m + np.zeros(len(north_m)), np.asarray(north_m, float))
    columns = {"tower": [f"T{n}" for n in range(len(lat))], "lat": lat, "lon": lon, **columns}
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def no_verdict():
    """Varying every doubtful input takes most of a short route's time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(route_study, "line_verdict", lambda *_: Verdict())
        yield
