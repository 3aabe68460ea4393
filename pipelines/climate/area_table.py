"""Lightning by year, on all the watched ground or in each of some polygons."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Geod

from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.climate.region import area_inside_km2, projected
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.climate.grid import Extent
from keraunic.schemas.climate.map_products import WHOLE_RECORD, AreaYear, When
from keraunic.schemas.climate.observed import Month

_FIELDS = ("strokes", "flashes")


@dataclass(frozen=True)
class _Sums:
    """Arrays with a value for each area."""

    names: Sequence[str]
    area_km2: Floats
    watched_km2: Floats
    effective_km2: Floats  # first axis: _FIELDS
    counts: Mapping[Month, Floats]  # the same
    day_km2: Mapping[Month, Floats]  # thunderstorm days, times the watched area that had them


def years_table(layers: MapLayers, odd: Collection[int]) -> list[AreaYear]:
    km2, monthly = layers.watched_km2[layers.watched], layers.monthly
    sums = _Sums(
        names=[layers.climate.settings.name],
        area_km2=km2.sum(keepdims=True),
        watched_km2=km2.sum(keepdims=True),
        effective_km2=np.array([[layers.effective_km2[field].sum()] for field in _FIELDS]),
        counts={month: np.array([[cells[field].sum()] for field in _FIELDS]) for month, cells in monthly.items()},
        day_km2={month: (cells["days"] * km2).sum(keepdims=True) for month, cells in monthly.items()},
    )
    return list(_rows(layers, sums, odd))


def areas_table(
    layers: MapLayers, names: Sequence[str], polygons: Sequence[shapely.Geometry], odd: Collection[int]
) -> list[AreaYear]:
    """Polygons are in longitude and latitude, and may overlap. A cell on an edge is shared out by area."""
    from scipy.sparse import csr_array

    climate, extent = layers.climate, layers.climate.extent
    positions, inside_km2 = zip(*(_watched_part(polygon, climate.ground) for polygon in polygons), strict=True)
    area = np.repeat(np.arange(len(names)), [len(each) for each in positions])
    position, km2, cell_km2 = np.concatenate(positions), np.concatenate(inside_km2), climate.ground.area_km2.ravel()
    shares = csr_array((km2 / cell_km2[position], (position, area)), shape=(len(cell_km2), len(names)))
    middle = extent.refine(np.cumsum(layers.watched).reshape(layers.watched.shape) - 1).ravel()[position]
    middle_km2 = csr_array((km2, (area, middle)), shape=(len(names), np.count_nonzero(layers.watched)))
    sums = _Sums(
        names=names,
        area_km2=np.array([_area_km2(polygon) for polygon in polygons]),
        watched_km2=np.bincount(area, km2, len(names)).astype(float),
        effective_km2=np.array([climate.ground.effective_km2(field).ravel() @ shares for field in _FIELDS]),
        counts={
            month: np.array([cells[field] for field in _FIELDS], float) @ shares[at]
            for month, at, cells in climate.watched_cells()
        },
        day_km2={month: middle_km2 @ cells["days"] for month, cells in layers.monthly.items()},
    )
    return list(_rows(layers, sums, odd))


def _area_km2(polygon: shapely.Geometry) -> float:
    dense = shapely.orient_polygons(shapely.segmentize(polygon, 0.02))
    return float(Geod(ellps="WGS84").geometry_area_perimeter(dense)[0]) / 1e6


def _watched_part(polygon: shapely.Geometry, ground: WatchedGround) -> tuple[Ints, Floats]:
    """The places in a flattened raster of the watched cells that the polygon covers, and its area in each."""
    extent, grid = ground.extent, ground.extent.grid
    shape_m = projected(polygon, grid) & shapely.box(*extent.bounds_m)
    if not shape_m.area:
        return np.empty(0, int), np.empty(0)
    west, south, east, north = shape_m.bounds
    corners = grid.cell_numbers(np.array([west, east]), np.array([north, south]))
    (top, bottom), (left, right) = grid.rows_and_columns(corners)
    window = Extent(grid=grid, top=top, left=left, rows=bottom - top + 1, columns=right - left + 1)
    inside_km2 = area_inside_km2(shape_m, window)
    positions = extent.positions(window.cell_numbers(*np.nonzero(inside_km2)))
    km2 = np.minimum(inside_km2[inside_km2 > 0], ground.area_km2.ravel()[positions]) * (positions >= 0)
    return positions[km2 > 0], km2[km2 > 0].astype(float)


def _rows(layers: MapLayers, sums: _Sums, odd: Collection[int]) -> Iterator[AreaYear]:
    times = [*map(When, layers.climate.observed.calendar_years), WHOLE_RECORD]
    columns = [_columns(sums, layers.weights(when)) for when in times]
    records = [(observed.years, observed.provisional) for observed in map(layers.observed, times)]
    for index, name in enumerate(sums.names):
        for when, values, (years, provisional) in zip(times, columns, records, strict=True):
            yield AreaYear(
                name=name,
                year=when.year or "all",
                observed_years=years,
                provisional=provisional,
                area_km2=sums.area_km2[index],
                watched_km2=sums.watched_km2[index],
                odd_year=when.year in odd,
                **{key: column[index] for key, column in values.items() if sums.watched_km2[index] > 0},
            )


def _columns(sums: _Sums, weights: Mapping[Month, float]) -> dict[str, Floats]:
    strokes, flashes = np.sum([sums.counts[month] for month in weights], axis=0).round()
    counts, day_km2 = (
        np.sum([monthly[month] * weight for month, weight in weights.items()], axis=0)
        for monthly in (sums.counts, sums.day_km2)
    )
    with np.errstate(invalid="ignore"):
        (stroke_density, flash_density), days = counts / sums.effective_km2, day_km2 / sums.watched_km2
    densities = {"stroke_density": stroke_density, "flash_density": flash_density}
    return {"strokes": strokes, "flashes": flashes, "thunderstorm_days": days, **densities}
