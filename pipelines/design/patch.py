"""A rectangle of the finest cells with all of its flashes, gathered from the monthly tallies and sorted by cell."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.tally import COMPILED_EVENT, STARTS_CLEAR
from keraunic.pipelines.design.record_days import RecordDays
from keraunic.schemas.base.arrays import Floats, Ints, Records
from keraunic.schemas.design.site import IEC_ERROR_M

# The columns of `Patch.amounts`
AREA, EFFECTIVE_AREA, FOUND_AREA = range(3)  # km²: watched, times the correcting efficiency, times the relative one
WITH_WEAK, WITHOUT_WEAK, CLEAR = range(3, 6)  # flashes a year
STROKES, WITH_ELLIPSE, WELL_LOCATED = range(6, 9)  # records
_IEC_ERROR_BITS = int(np.float16(IEC_ERROR_M / 1000).view(np.uint16))  # a positive float's bits rise with its value
_INFINITE_BITS = int(np.float16(np.inf).view(np.uint16))
STEPS_PER_KA = 10
STRONGEST_STEP = 8191  # 819 kA


@dataclass(frozen=True)
class Patch:
    """Cells are counted row by row. Those that were not watched, or lie off the rasters, are empty."""

    top: int
    left: int
    columns: int
    amounts: Floats  # a row for each cell
    starts: Ints  # each cell's first flash, and then the end
    day: Ints  # of each flash, as `RecordDays` numbers them
    current_step: Ints  # its unsigned current in tenths of a kA; 0 if unknown
    square_days: Floats  # thunderstorm days around each cell: a row for each full year, and then the mean
    square_watched: Floats  # the watched share of that square

    def positions(self, rows: Ints, columns: Ints) -> Ints:
        return np.asarray((rows - self.top) * self.columns + columns - self.left, np.int64)


def patch_around(
    climate: Climate, days: RecordDays, rows: Ints, columns: Ints, margin: int, efficiency: Floats | None = None
) -> Patch:
    """It holds those cells of the finest raster, and at least `margin` cells on every side of them.

    `efficiency` is the relative one, on the middle-sized cells.
    """
    grid = climate.extent.grid
    side = grid.factor(grid.cells_km[1])
    margin = max(margin, side)
    top, left = int(rows.min()) - margin, int(columns.min()) - margin
    shape = int(rows.max()) + margin + 1 - top, int(columns.max()) + margin + 1 - left
    amounts = np.zeros((shape[0] * shape[1], WELL_LOCATED + 1))
    amounts[:, AREA] = cut(climate.ground.area_km2, top, left, shape).ravel()
    amounts[:, EFFECTIVE_AREA] = cut(climate.ground.effective_km2(), top, left, shape).ravel()
    if efficiency is not None:
        amounts[:, FOUND_AREA] = cut(
            climate.ground.area_km2 * np.nan_to_num(climate.extent.refine(efficiency)), top, left, shape
        ).ravel()
    row_starts = climate.extent.cell_numbers(np.arange(top, top + shape[0]), np.array(left)).astype(np.int32)

    spans, counts = {}, np.zeros(len(amounts), np.int64)
    square_days = np.zeros((len(days.full_years) + 1, shape[0] - side + 1, shape[1] - side + 1))
    for month, tally in climate.tallies.items():
        cells = tally.cells()
        span = np.searchsorted(cells["cell"], np.stack([row_starts, row_starts + np.int32(shape[1])]))
        if (span[1] > span[0]).any():
            spans[month], stormy = span, np.zeros(len(amounts), np.uint32)
            _add_cells(cells, span, row_starts, days.weights[month], amounts, counts, stormy)
            in_squares = np.bitwise_count(over_squares(np.bitwise_or, stormy.reshape(shape), side)).astype(float)
            square_days[-1] += days.weights[month] * in_squares
            if month in days.weights_in_year:
                square_days[days.full_years.index(month[0])] += days.weights_in_year[month] * in_squares

    starts = np.append(0, np.cumsum(counts))
    day, current_step, filled = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.uint16), starts.copy()
    for month, span in spans.items():
        cells, events = climate.tallies[month].cells(), climate.tallies[month].events().view(COMPILED_EVENT)
        in_record = days.first_day[month], days.weights[month]
        _add_flashes(cells, events, span, row_starts, in_record, amounts, filled, day, current_step)
    watched = over_squares(np.add, amounts[:, AREA].reshape(shape), side) / grid.cells_km[1] ** 2
    squares = _centred(square_days, side), _centred(watched[None], side)[0]
    return Patch(top, left, shape[1], amounts, starts, day, current_step, *squares)


def cut(raster: Floats, top: int, left: int, shape: tuple[int, int]) -> Floats:
    """A rectangle of a raster, with noughts where it overhangs."""
    inside = raster[max(top, 0) : top + shape[0], max(left, 0) : left + shape[1]]
    rectangle = np.zeros(shape)
    rectangle[max(-top, 0) :, max(-left, 0) :][: inside.shape[0], : inside.shape[1]] = inside
    return rectangle


def over_squares(how: np.ufunc, raster: NDArray[Any], side: int) -> NDArray[Any]:
    """`how` over every square of that side that fits, placed at the square's north-west cell."""
    for _ in range(2):
        fitting = len(raster) - side + 1
        gathered = raster[:fitting].copy(order="K")
        for shift in range(1, side):
            how(gathered, raster[shift : shift + fitting], out=gathered)
        raster = gathered.T
    return np.asarray(raster)


def _centred(squares: Floats, side: int) -> Floats:
    """Those rasters' values at the squares' middle cells, flattened.

    A square with an even side has no middle cell: each cell takes the mean of the four that are half a cell off.
    """
    if side % 2 == 0:
        squares = (squares[:, 1:, 1:] + squares[:, 1:, :-1] + squares[:, :-1, 1:] + squares[:, :-1, :-1]) / 4
    edge = side // 2, side // 2
    return np.pad(squares.astype(np.float32), ((0, 0), edge, edge)).reshape(len(squares), -1)


@njit(cache=True, nogil=True)
def _add_cells(
    cells: Records, span: Ints, row_starts: Ints, weight: float, amounts: Floats, counts: Ints, stormy: Ints
) -> None:
    columns = len(counts) // len(row_starts)
    for row in range(len(row_starts)):
        for index in range(span[0, row], span[1, row]):
            cell = cells[index]
            position = row * columns + cell["cell"] - row_starts[row]
            if amounts[position, AREA] > 0:
                amounts[position, WITH_WEAK] += weight * cell["flashes_with_weak"]
                amounts[position, WITHOUT_WEAK] += weight * cell["flashes_without_weak"]
                counts[position] += cell["flashes"]
                stormy[position] = cell["days"]


@njit(cache=True, nogil=True)
def _add_flashes(
    cells: Records,
    events: Records,
    span: Ints,
    row_starts: Ints,
    in_record: tuple[int, float],
    amounts: Floats,
    filled: Ints,
    day: Ints,
    current_step: Ints,
) -> None:
    columns, (first_day, weight) = len(amounts) // len(row_starts), in_record
    for row in range(len(row_starts)):
        for index in range(span[0, row], span[1, row]):
            cell = cells[index]
            position = row * columns + cell["cell"] - row_starts[row]
            if amounts[position, AREA] == 0:
                continue
            clear = with_ellipse = well_located = 0
            for each in range(cell["start"], cell["start"] + cell["events"]):
                event = events[each]
                clear += event["marks"] & STARTS_CLEAR > 0
                with_ellipse += 0 < event["semi_major_km"] < _INFINITE_BITS
                well_located += 0 < event["semi_major_km"] < _IEC_ERROR_BITS
                if event["multiplicity"] > 0:
                    steps = abs(event["current_ka"]) * STEPS_PER_KA
                    day[filled[position]] = first_day + event["day"] - 1
                    current_step[filled[position]] = int(min(max(steps + 0.5, 1), STRONGEST_STEP)) if steps > 0 else 0
                    filled[position] += 1
            amounts[position, CLEAR] += weight * clear
            amounts[position, STROKES] += cell["events"]
            amounts[position, WITH_ELLIPSE] += with_ellipse
            amounts[position, WELL_LOCATED] += well_located
