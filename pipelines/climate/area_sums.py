"""Areas as shares of the finest cells, and the strokes and each day's flashes in them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numba import njit

from keraunic.pipelines.climate.climate import Climate, WatchedGround
from keraunic.pipelines.climate.region import area_inside_km2, projected
from keraunic.pipelines.climate.tally import COMPILED_EVENT
from keraunic.schemas.base.arrays import Floats, Ints, Records
from keraunic.schemas.climate.grid import Extent
from keraunic.schemas.climate.observed import Month

STROKES, DAYS = 0, slice(1, 32)  # the columns of a month's counts: its strokes, then the flashes of each day


@dataclass(frozen=True)
class Pieces:
    """Each is the part of one watched cell that lies in one area. They are in order of their cells."""

    areas: int
    area: Ints
    position: Ints  # in a flattened raster
    km2: Floats

    @classmethod
    def of_all(cls, ground: WatchedGround) -> "Pieces":
        position = np.flatnonzero(ground.area_km2)
        return cls(1, np.zeros(len(position), int), position, ground.area_km2.ravel()[position].astype(float))

    @classmethod
    def of(cls, polygons: Sequence[shapely.Geometry], ground: WatchedGround) -> "Pieces":
        """Polygons are in longitude and latitude, and may overlap."""
        positions, inside_km2 = zip(*(_watched_part(polygon, ground) for polygon in polygons), strict=True)
        area, position = np.repeat(np.arange(len(polygons)), list(map(len, positions))), np.concatenate(positions)
        order = np.argsort(position, kind="stable")
        return cls(len(polygons), area[order], position[order], np.concatenate(inside_km2)[order])

    def km2_times(self, raster: Floats | float = 1.0) -> Floats:
        """Each area's sum of its watched km², times a finest raster."""
        values = np.ravel(raster)[self.position] if np.ndim(raster) else raster
        return np.bincount(self.area, self.km2 * values, self.areas).astype(float)

    def counts(self, climate: Climate, kept_as: str | None) -> dict[Month, Floats]:
        """A row for each area. A cell on an edge is shared out by area. `kept_as` names them in the cache."""
        cell_km2 = climate.ground.area_km2.ravel()
        share = self.km2 / cell_km2[self.position]
        starts = np.append(0, np.cumsum(np.bincount(self.position, minlength=len(cell_km2))))

        def of_year(year: Climate) -> Floats:
            months = np.zeros((len(year.tallies), self.areas, DAYS.stop))
            for counts, tally in zip(months, year.tallies.values(), strict=True):
                cells, events = tally.cells(), tally.events().view(COMPILED_EVENT)
                _add(counts, cells, events, year.extent.positions(cells["cell"]), starts, self.area, share)
            return months

        years = climate.by_year(kept_as, of_year, np.array(self.areas), self.area, self.position, share)
        return dict(zip(climate.tallies, (counts for year in years for counts in year), strict=True))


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


@njit(cache=True, nogil=True)
def _add(
    counts: Floats, cells: Records, events: Records, positions: Ints, starts: Ints, area: Ints, share: Floats
) -> None:
    for index in range(len(cells)):
        if positions[index] < 0:
            continue
        cell = cells[index]
        for piece in range(starts[positions[index]], starts[positions[index] + 1]):
            counts[area[piece], STROKES] += share[piece] * cell["strokes"]
            for each in range(cell["start"], cell["start"] + cell["events"]):
                counts[area[piece], events[each]["day"]] += share[piece] * (events[each]["multiplicity"] > 0)
