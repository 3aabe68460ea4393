"""Layers as cloud-optimised GeoTIFFs."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.io import MemoryFile
from rasterio.transform import from_bounds

from keraunic.schemas.climate.grid import Extent, Layer

NODATA = -9999.0


def write_raster(layer: Layer, extent: Extent, folder: Path, tags: Mapping[str, object]) -> Path:
    """One band, so that a GIS opens it as values and not as colours. `tags` say what made it."""
    rows, columns = layer.values.shape
    profile = {"driver": "MEM", "width": columns, "height": rows, "count": 1, "dtype": "float32", "nodata": NODATA}
    placing = {"crs": extent.grid.crs, "transform": from_bounds(*extent.bounds_m, columns, rows)}
    tile = 512 if max(rows, columns) > 128 else 128  # a tile's empty part takes as long as the rest
    # Made in memory, because GDAL only logs a full disk where Python raises it; and by a copy, which frees the GIL.
    with rasterio.open("", "w", **profile, **placing) as raster, MemoryFile() as memory:
        raster.write(np.where(np.isnan(layer.values), NODATA, layer.values).astype(np.float32), 1)
        raster.set_band_description(1, layer.quantity)
        raster.set_band_unit(1, layer.unit)
        raster.update_tags(quantity=layer.quantity, unit=layer.unit, cell_km=layer.cell_km, **tags)
        rasterio.shutil.copy(
            raster, memory.name, driver="COG", blocksize=tile, compress="deflate", level=1, resampling="average"
        )
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"{layer.name}.tif"
        path.write_bytes(memory.read())
    return path
