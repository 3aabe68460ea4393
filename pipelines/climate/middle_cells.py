"""Each month's counts in the watched middle-sized cells, and sums over a cell's neighbourhood."""

import numpy as np
from numba import njit

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.tally import COMPILED_EVENT, NEW_POINT, SHARP, STARTS_CLEAR
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.climate.observed import Month

COUNTS = np.dtype(
    [
        *((name, "i4") for name in ("flashes", "strokes", "flash_strokes", "with_current", "positive")),  # as in CELL
        ("log_current", "f4"),
        ("days", "u4"),  # thunderstorm days
        ("strong", "i4"),  # flashes whose first stroke has `strong_ka` or more
        ("clear", "i4"),  # flashes, once weak events of both signs are dropped
        ("sharp", "i4"),  # flashes that are located well enough to tell their ground strike points apart
        ("points", "i4"),  # of those flashes
    ]
)


def watched_middle(climate: Climate) -> Bools:
    return climate.extent.coarsen(climate.ground.area_km2 > 0, climate.extent.grid.cells_km[1], np.logical_or)


def slots_of(climate: Climate) -> Ints:
    """For a flattened finest raster, and then NOWHERE: each cell's middle one, among the watched; -1 if unwatched."""
    watched = watched_middle(climate)
    slots = climate.extent.refine(np.cumsum(watched, dtype=np.int32).reshape(watched.shape) - 1)
    return np.append(np.where(climate.ground.area_km2 > 0, slots, -1), np.int32(-1))


def monthly_counts(climate: Climate) -> dict[Month, Records]:
    """Of COUNTS."""
    slot_of = slots_of(climate)

    def of_year(year: Climate) -> Records:
        months = np.zeros((len(year.tallies), slot_of.max() + 1), COUNTS)
        for counts, tally in zip(months, year.tallies.values(), strict=True):
            cells, events = tally.cells(), tally.events().view(COMPILED_EVENT)
            slots = slot_of[year.extent.positions(cells["cell"])]
            _add(counts, slots, cells, events, float(np.float32(year.settings.flashes.strong_ka)))
        months["days"] = np.bitwise_count(months["days"])
        return months

    months = (counts for year in climate.by_year("middle_cells", of_year) for counts in year)
    return dict(zip(climate.tallies, months, strict=True))


@njit(cache=True, nogil=True)
def _add(counts: Records, slots: Ints, cells: Records, events: Records, strong_ka: float) -> None:
    for index in range(len(cells)):
        if slots[index] < 0:
            continue
        cell, sums = cells[index], counts[slots[index]]
        sums["flashes"] += cell["flashes"]
        sums["strokes"] += cell["strokes"]
        sums["flash_strokes"] += cell["flash_strokes"]
        sums["with_current"] += cell["with_current"]
        sums["positive"] += cell["positive"]
        sums["log_current"] += cell["log_current"]
        sums["days"] |= cell["days"]
        for each in range(cell["start"], cell["start"] + cell["events"]):
            event = events[each]
            sums["strong"] += (event["multiplicity"] > 0) & (abs(event["current_ka"]) >= strong_ka)
            sums["clear"] += event["marks"] & STARTS_CLEAR > 0
            sums["sharp"] += event["marks"] & SHARP > 0
            sums["points"] += event["marks"] & NEW_POINT > 0


def pooled(values: Floats, count: Floats, enough: float, wanted: Bools) -> Floats:
    """For each `wanted` cell, a row: its own `values` or, if its `count` is too small, the nearest that make it enough.

    A square grows around the cell. Its outermost ring gives only the share that is needed.
    """
    both = np.dstack([count, values]).astype(float)
    above_left = np.pad(both.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0), (0, 0)))
    rows, columns = np.nonzero(wanted)

    def squares(table: Floats, reach: Ints) -> Floats:
        top, bottom = (np.clip(rows + side, 0, len(table) - 1) for side in (-reach, reach + 1))
        left, right = (np.clip(columns + side, 0, table.shape[1] - 1) for side in (-reach, reach + 1))
        return np.asarray(table[bottom, right] - table[top, right] - table[bottom, left] + table[top, left])

    reach, enough = np.zeros(len(rows), int), min(enough, above_left[-1, -1, 0]) - 1e-6
    while (short := squares(above_left[..., 0], reach) < enough).any():
        reach += short
    inner = squares(above_left, reach - 1) * (reach > 0)[:, None]
    ring = squares(above_left, reach) - inner
    share = np.where(reach > 0, (enough - inner[:, 0]) / np.maximum(ring[:, 0], 1e-9), 1)
    return np.asarray((inner + share[:, None] * ring)[:, 1:])
