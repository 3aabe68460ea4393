"""Isokeraunic lines, and the outline of marked cells, in the grid's metres."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely
from contourpy import contour_generator
from rasterio.features import shapes
from rasterio.transform import from_bounds

from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.schemas.climate.cartography import Contour
from keraunic.schemas.climate.grid import Extent, Layer

WHOLE_ENOUGH = 0.75  # a cell with less of it watched has too few thunderstorm days


def partly_watched(watched_km2: Floats, cell_km: int) -> Bools:
    return np.asarray((watched_km2 > 0) & (watched_km2 < WHOLE_ENOUGH * cell_km**2))


def isokeraunic_lines(days: Layer, watched_km2: Floats, extent: Extent, levels: Iterable[float]) -> list[Contour]:
    """Between the middles of cells. Partly watched cells are left out, or lines would crowd along every edge."""
    values = np.where(partly_watched(watched_km2, days.cell_km), np.nan, days.values)
    generator = contour_generator(*extent.centres_m(days.cell_km), values, line_type="Separate")
    contours = []
    for level in levels:
        # A cell that is exactly at a level is inside its line, as it is in the map's class above.
        lines = [shapely.linestrings(_rounded(np.asarray(line))) for line in generator.lines(level - 1e-6)]
        if lines := [line for line in lines if line.length > 100 * days.cell_km]:
            contours.append(Contour(level, shapely.multilinestrings(lines)))
    return contours


def _rounded(line: Floats) -> Floats:
    """Cuts the corners twice (Chaikin). An open line keeps its ends."""
    closed = np.array_equal(line[0], line[-1])
    for _ in range(2):
        cut = np.stack([0.75 * line[:-1] + 0.25 * line[1:], 0.25 * line[:-1] + 0.75 * line[1:]], axis=1).reshape(-1, 2)
        line = np.vstack([cut, cut[0]] if closed else [line[0], cut, line[-1]])
    return line


def outline_of_cells(marked: Bools, extent: Extent) -> shapely.Geometry:
    transform = from_bounds(*extent.bounds_m, *marked.shape[::-1])
    pieces = shapes(marked.astype(np.uint8), marked, transform=transform) if marked.any() else ()
    return shapely.MultiPolygon([shapely.geometry.shape(piece) for piece, _ in pieces])


def write_contours(contours: list[Contour], extent: Extent, path: Path, day: str, tags: Mapping[str, object]) -> None:
    """A GeoPackage with a feature for each level. It is dated `day`, not now, so that its bytes never vary."""
    import pyogrio

    levels = pa.array([each.level for each in contours], pa.float64())
    lines = pa.array([each.lines.wkb for each in contours], pa.binary())
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{day}T00:00:00.000Z"})
    try:
        pyogrio.write_arrow(
            pa.table({"thunderstorm_days": levels, "geometry": lines}),
            path,
            driver="GPKG",
            geometry_name="geometry",
            geometry_type="MultiLineString",
            crs=extent.grid.crs,
            layer_metadata={name: str(value) for name, value in tags.items()},
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(f"{path.parent} could not take the GeoPackage: {error}") from None
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})
