"""Tallies added up into rasters, in one pass over their cells."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numba import njit

from keraunic.pipelines.climate.tally import Tally
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.climate.grid import Extent


class CellSums(NamedTuple):
    flashes: Floats  # in the finest cells
    strokes: Floats
    struck: Bools  # by any ground stroke, even a dropped one
    thunderstorm_days: Floats  # in the middle-sized cells
    strokes_counted: int  # in all, with no weights


def sum_cells(weighted: Iterable[tuple[Tally, float]], extent: Extent, wanted: Bools) -> CellSums:
    """Each tally times its weight, in the `wanted` finest cells."""
    grid, counted = extent.grid, 0
    step = grid.factor(grid.cells_km[1])
    sums, struck = np.zeros((*extent.shape, 2)), np.zeros(extent.shape, bool)
    days = np.zeros((extent.rows // step, extent.columns // step))
    for tally, weight in weighted:
        stormy = np.zeros(days.shape, np.uint32)
        counted += _add(tally.cells(), weight, (grid.side, extent.top, extent.left, step), wanted, sums, struck, stormy)
        days += weight * np.bitwise_count(stormy).astype(float)
    return CellSums(sums[..., 0], sums[..., 1], struck, days, counted)


@njit(cache=True, nogil=True)
def _add(
    cells: Records, weight: float, frame: tuple[int, ...], wanted: Bools, sums: Floats, struck: Bools, stormy: Ints
) -> int:
    side, top, left, step = frame
    middle = np.arange(max(wanted.shape)) // step
    counted = row = row_start = 0
    for index in range(len(cells)):
        cell = cells[index]
        if index == 0 or not 0 <= cell["cell"] - row_start < side:  # cells come row by row, and dividing is slow
            row, row_start = cell["cell"] // side - top, cell["cell"] // side * side
        column = cell["cell"] - row_start - left
        if 0 <= row < wanted.shape[0] and 0 <= column < wanted.shape[1] and wanted[row, column]:
            sums[row, column, 0] += weight * cell["flashes"]
            sums[row, column, 1] += weight * cell["strokes"]
            struck[row, column] = True
            stormy[middle[row], middle[column]] |= cell["days"]
            counted += cell["strokes"]
    return counted
