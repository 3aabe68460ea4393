"""From the archive's strokes to a month's tally."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
from numba import njit

from keraunic.pipelines.archive.store import Archive
from keraunic.pipelines.climate.flashes import Flashes, group_strokes, regrouped, weak_events
from keraunic.pipelines.climate.placing import cells_of
from keraunic.pipelines.climate.region import Region
from keraunic.pipelines.climate.strike_points import ELLIPSE, strike_points
from keraunic.pipelines.climate.tally import (
    CELL,
    COUNTED,
    DETECTED,
    EVENT,
    NEW_POINT,
    SHARP,
    STARTS_AMONG_ALL,
    STARTS_CLEAR,
    STARTS_WITH_WEAK,
    STARTS_WITHOUT_WEAK,
    Tally,
    Totals,
)
from keraunic.pipelines.columns import floats, labelled, times_ns
from keraunic.schemas.archive.manifest import Day, Partition
from keraunic.schemas.archive.strokes import GOOD, WHOLE_FLASH
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.climate.grid import NOWHERE, Grid
from keraunic.schemas.climate.observed import DAY_NS, HOUR_NS, SECOND_NS, Observed
from keraunic.schemas.settings import FlashRules

# Whether a stroke starts a flash depends on those before it, back to the last pause of half a second near that place.
LOOK_BACK_NS = 300 * SECOND_NS
LOOK_AHEAD_NS = 6 * SECOND_NS  # longer than any flash
PIECE_ROWS = 1_000_000  # a month with more is grouped a few days at a time

_COLUMNS = ("time", "lat", "lon", "peak_current_ka", "cloud", "multiplicity", "record", "flag", *ELLIPSE)
_OPAQUE = f"V{EVENT.itemsize}"  # NumPy copies records with fields one field at a time
_DAYS = 31
_CLOCK_STEP_NS = HOUR_NS // 4  # local hours and days begin only at these steps of UTC


@dataclass(frozen=True)
class MonthTask:
    archive: Archive
    partitions: list[Partition]
    observed: Observed  # within one local month
    grid: Grid
    region: Region | None
    rules: FlashRules
    tally: Tally


class _Piece(NamedTuple):
    cell_numbers: Ints
    events: Records
    strokes: Ints  # that each event stands for: a record of a whole flash stands for all of its strokes
    detected: Records
    totals: Totals
    daily_records: Ints


def time_read(observed: Observed) -> tuple[int, int]:
    """The start and the stop of the records that a month's tally depends on."""
    spans = observed.spans_ns()
    return spans[0][0] - LOOK_BACK_NS, spans[-1][1] + LOOK_AHEAD_NS


def days_read(days: list[Day], observed: Observed) -> list[Day]:
    """The days that hold those records, out of the archive's, which are in order."""
    start_ns, stop_ns = time_read(observed)
    first = bisect_left(days, start_ns, key=lambda day: day.last_ns)
    return days[first : bisect_left(days, stop_ns, key=lambda day: day.first_ns)]


def count_month(task: MonthTask) -> None:
    pieces = [piece for span in _spans(task) if (piece := _count_span(task, *span)) is not None]
    totals = sum((piece.totals for piece in pieces), Totals())
    daily_records = sum((piece.daily_records for piece in pieces), np.zeros(_DAYS, int))
    detected = np.concatenate([np.empty(0, DETECTED), *(piece.detected for piece in pieces)])
    if not sum(len(piece.events) for piece in pieces):
        task.tally.write(np.empty(0, CELL), np.empty(0, EVENT), detected, totals, daily_records)
        return
    # Sorting one number that holds both the cell and the row is several times as fast as a stable argsort.
    keys = np.concatenate([piece.cell_numbers for piece in pieces]).astype(np.int64) << 32
    keys |= np.arange(len(keys))
    keys.sort()
    cell_numbers, order = (keys >> 32).astype(np.int32), keys.astype(np.uint32)
    del keys
    events = np.concatenate([piece.events.view(_OPAQUE) for piece in pieces]).take(order).view(EVENT)
    strokes = np.concatenate([piece.strokes for piece in pieces]).take(order)
    del pieces
    task.tally.write(_by_cell(cell_numbers, events, strokes), events, detected, totals, daily_records)


def _spans(task: MonthTask) -> Iterator[tuple[int, int]]:
    """The month's observed time, cut at UTC midnights into spans that fit in memory."""
    days = [day for partition in task.partitions for day in partition.days.values()]
    for start_ns, stop_ns in task.observed.spans_ns():
        rows = 0
        for day in (day for day in days if day.last_ns >= start_ns and day.first_ns < stop_ns):
            if rows and rows + day.rows > PIECE_ROWS:
                midnight_ns = day.first_ns // DAY_NS * DAY_NS
                yield start_ns, midnight_ns
                start_ns, rows = midnight_ns, 0
            rows += day.rows
        yield start_ns, stop_ns


def _count_span(task: MonthTask, start_ns: int, stop_ns: int) -> _Piece | None:
    tables = list(task.archive.read(task.partitions, start_ns - LOOK_BACK_NS, stop_ns + LOOK_AHEAD_NS, _COLUMNS))
    if not tables:
        return None
    records = pa.concat_tables(tables)
    time_ns = np.require(times_ns(records), requirements="W")  # so that the kernels always meet one type of array
    lat, lon = (np.require(floats(records, name), requirements="W") for name in ("lat", "lon"))
    current_ka = floats(records, "peak_current_ka")
    cloud, good = labelled(records, "cloud", True), labelled(records, "flag", GOOD)
    whole_flash, ground = labelled(records, "record", WHOLE_FLASH), good & ~cloud
    strokes = np.ones(len(records), np.int16)
    if whole_flash.any():
        strokes[whole_flash] = np.fmax(floats(records, "multiplicity")[whole_flash], 1)
    counted, sizes, marks = _grouped(records, (time_ns, lat, lon), ground, whole_flash, strokes, task.rules)

    start, stop = np.searchsorted(time_ns, [start_ns, stop_ns])
    in_span = np.zeros(len(records), bool)
    in_span[start:stop] = True
    day, hour = _local_clock(time_ns[start:stop], start_ns, stop_ns, task.observed.timezone)
    cell_numbers = cells_of(task.grid, lat, lon)
    placed = cell_numbers != NOWHERE if task.region is None else task.region.contains(lat, lon, cell_numbers)
    kept = in_span & ground & placed
    rows = np.flatnonzero(kept)

    events = np.empty(len(rows), EVENT)
    events["current_ka"] = current_ka[rows]
    events["semi_major_km"] = np.minimum(floats(records, "semi_major_km")[rows], 20_000)
    events["day"], events["hour"] = day[rows - start], hour[rows - start]
    events["multiplicity"], events["marks"] = np.minimum(sizes[rows], 255), marks[rows]
    strokes, dropped_ka = (strokes * counted)[rows], current_ka[kept & ~counted]
    round_ns = time_ns[kept & ~whole_flash & (time_ns % SECOND_NS == 0)]
    totals = Totals(
        records=stop - start,
        strokes=int(strokes.sum()),
        flashes=np.count_nonzero(events["multiplicity"]),
        cloud_pulses=np.count_nonzero(in_span & cloud),
        flagged=np.count_nonzero(in_span & ~cloud & ~good),
        outside_region=np.count_nonzero(in_span & ground & ~placed),
        weak_positives_dropped=np.count_nonzero(dropped_ka > 0),
        weak_negatives_dropped=np.count_nonzero(dropped_ka < 0),
        whole_seconds=len(round_ns),
        whole_minutes=np.count_nonzero(round_ns % (60 * SECOND_NS) == 0),
    )
    found = np.flatnonzero(in_span & (marks & STARTS_AMONG_ALL > 0) & (cell_numbers != NOWHERE) & (abs(current_ka) > 0))
    detected = _detected(task.grid, cell_numbers[found], current_ka[found])
    return _Piece(cell_numbers[rows], events, strokes, detected, totals, np.bincount(day - 1, minlength=_DAYS))


def _grouped(
    records: pa.Table, fixes: tuple[Ints, Floats, Floats], ground: Bools, whole: Bools, strokes: Ints, rules: FlashRules
) -> tuple[Bools, Ints, Ints]:
    """Which records the settings count, the strokes of the flash that each one starts, and their marks."""
    weak_positive, weak_negative = weak_events(floats(records, "peak_current_ka"), rules)

    among_all = group_strokes(*fixes, ground & ~whole, rules)

    @cache
    def dropping(positives: bool, negatives: bool) -> tuple[Bools, Flashes]:
        kept = ground & ~(weak_positive & positives | weak_negative & negatives)
        left = ground & ~kept
        sizes, first = regrouped(among_all, *fixes, kept & ~whole, left, rules) if left.any() else among_all
        return kept, Flashes(np.where(kept & whole, strokes, sizes) if whole.any() else sizes, first)

    counted, flashes = dropping(rules.drop_weak_positives, rules.drop_weak_negatives)
    sharp, new_point = strike_points(records, flashes.first, counted & ~whole, rules.location_error_km)
    marked = {
        COUNTED: counted,
        STARTS_AMONG_ALL: dropping(False, False)[1].sizes > 0,
        STARTS_WITH_WEAK: dropping(False, rules.drop_weak_negatives)[1].sizes > 0,
        STARTS_WITHOUT_WEAK: dropping(True, rules.drop_weak_negatives)[1].sizes > 0,
        STARTS_CLEAR: dropping(True, True)[1].sizes > 0,
        SHARP: sharp,
        NEW_POINT: new_point,
    }
    return counted, flashes.sizes, np.asarray(sum(np.uint8(bit) * applies for bit, applies in marked.items()))


def _detected(grid: Grid, cell_numbers: Ints, current_ka: Floats) -> Records:
    step = grid.factor(grid.cells_km[1])
    rows, columns = grid.rows_and_columns(cell_numbers)
    coded = pa.array(rows // step * step * grid.side + columns // step * step).dictionary_encode()
    which, cells = coded.indices.to_numpy(), coded.dictionary.to_numpy()
    detected = np.empty(len(cells), DETECTED)
    detected["cell"], detected["with_current"] = cells, np.bincount(which)
    detected["log_current"] = np.bincount(which, np.log(np.abs(current_ka)))
    return detected


def _local_clock(time_ns: Ints, start_ns: int, stop_ns: int, timezone: str) -> tuple[Ints, Ints]:
    """The local day of the month, and hour."""
    zone, steps = ZoneInfo(timezone), (time_ns - start_ns) // _CLOCK_STEP_NS
    clock = [datetime.fromtimestamp(each // SECOND_NS, zone) for each in range(start_ns, stop_ns, _CLOCK_STEP_NS)]
    day, hour = np.array([[each.day for each in clock], [each.hour for each in clock]], np.uint8)
    return day.take(steps), hour.take(steps)


def _by_cell(cell_numbers: Ints, events: Records, strokes: Ints) -> Records:
    cells = np.zeros(1 + np.count_nonzero(np.diff(cell_numbers)), CELL)
    current_ka, multiplicity, marks, day = (
        np.array(events[name]) for name in ("current_ka", "multiplicity", "marks", "day")
    )
    _add_up(cells, cell_numbers, strokes, current_ka, multiplicity, marks, day)
    return cells


@njit(cache=True, nogil=True)
def _add_up(
    cells: Records, cell_numbers: Ints, strokes: Ints, current_ka: Floats, multiplicity: Ints, marks: Ints, day: Ints
) -> None:
    row = -1
    for event in range(len(cell_numbers)):
        if event == 0 or cell_numbers[event] != cell_numbers[event - 1]:
            row += 1
            cells[row]["cell"], cells[row]["start"] = cell_numbers[event], event
        cell = cells[row]
        cell["events"] += 1
        cell["strokes"] += strokes[event]
        cell["days"] |= (strokes[event] > 0) << (day[event] - 1)
        cell["flashes_with_weak"] += marks[event] & STARTS_WITH_WEAK > 0
        cell["flashes_without_weak"] += marks[event] & STARTS_WITHOUT_WEAK > 0
        if multiplicity[event]:
            cell["flashes"] += 1
            cell["flash_strokes"] += multiplicity[event]
            cell["positive"] += current_ka[event] > 0
            if abs(current_ka[event]) > 0:
                cell["with_current"] += 1
                cell["log_current"] += np.log(abs(current_ka[event]))
