"""Heights from an elevation raster."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError

_TILE = 1024  # pixels on a side that are read at once
_POSSIBLE_M = (-11_000, 9000)  # anything else is a nodata value that the file does not declare
_DRIVERS = ["GTiff", "AAIGrid", "SRTMHGT", "HFA", "EHdr", "GPKG", "netCDF", "USGSDEM"]  # none that follows links


def sample_elevation(path: Path, lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Bilinear heights in m. NaN off the raster or in a pixel with no data; beside one, from the pixels that have."""
    import pyproj
    import rasterio

    lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
    if not Path(path).is_file():
        raise InputError(f"{path} cannot be read: there is no such file.")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(),
            rasterio.DatasetReader(Path(path).resolve(), driver=_DRIVERS) as raster,
        ):
            if raster.crs is None:
                raise InputError(f"{path} states no CRS. Assign one, as with gdal_edit -a_srs EPSG:4326.")
            to_raster = pyproj.Transformer.from_crs("EPSG:4326", raster.crs.to_wkt(), always_xy=True)
            x, y = map(np.asarray, to_raster.transform(lons.ravel(), lats.ravel()))
            if raster.crs.is_geographic:
                x = (x - raster.bounds.left) % 360 + raster.bounds.left
            a, b, c, d, e, f = (~raster.transform)[:6]
            return _sample(raster, np.atleast_1d(d * x + e * y + f), np.atleast_1d(a * x + b * y + c)).reshape(
                lats.shape
            )
    except (rasterio.errors.RasterioError, pyproj.exceptions.ProjError) as error:
        raise InputError(f"{path} cannot be read as an elevation raster, such as a GeoTIFF: {error}") from None


def _sample(raster: Any, rows: Floats, columns: Floats) -> Floats:
    heights_m = np.full(len(rows), np.nan)
    inside = np.flatnonzero((rows >= 0) & (rows < raster.height) & (columns >= 0) & (columns < raster.width))
    tiles = rows[inside] // _TILE * raster.width + columns[inside] // _TILE
    for tile in np.unique(tiles):
        at = inside[tiles == tile]
        top, left = max(int(rows[at].min()) - 1, 0), max(int(columns[at].min()) - 1, 0)
        bottom, right = min(int(rows[at].max()) + 2, raster.height), min(int(columns[at].max()) + 2, raster.width)
        pixels = raster.read(1, window=((top, bottom), (left, right)), masked=True).astype(float).filled(np.nan)
        pixels = np.where(pixels == -9999, np.nan, pixels * raster.scales[0] + raster.offsets[0])
        pixels[(pixels < _POSSIBLE_M[0]) | (pixels > _POSSIBLE_M[1])] = np.nan
        heights_m[at] = _bilinear(pixels, rows[at] - top, columns[at] - left)
    return heights_m


def _bilinear(pixels: Floats, rows: Floats, columns: Floats) -> Floats:
    from scipy.ndimage import map_coordinates

    known, centres = np.isfinite(pixels), [rows - 0.5, columns - 0.5]
    total = map_coordinates(np.where(known, pixels, 0), centres, order=1, mode="nearest")
    weight = map_coordinates(known.astype(float), centres, order=1, mode="nearest")
    return np.asarray(total / np.where(known[rows.astype(int), columns.astype(int)], weight, np.nan))
