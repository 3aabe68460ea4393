"""Finding the files that bring known strokes again, revised. Those known are the archive's and earlier files'.

However many files come at once, the strokes around them are read and sorted once for each batch of days.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.archive.arrivals import Arrival
from keraunic.pipelines.archive.duplicates import distinct, keys_of
from keraunic.pipelines.archive.lookalikes import STORM_NS, Offset, Strokes, during, match, mixes_records
from keraunic.pipelines.archive.offsets import Neighbours
from keraunic.pipelines.archive.partition_files import EPOCH
from keraunic.pipelines.archive.replacements import Replacement
from keraunic.pipelines.archive.store import Change
from keraunic.pipelines.columns import labelled, times_ns
from keraunic.schemas.archive.manifest import Day
from keraunic.schemas.archive.strokes import STROKES, WHOLE_FLASH
from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.progress import progress
from keraunic.schemas.climate.observed import DAY_NS, ONE_DAY, period_span_ns

BATCH_ROWS = 500_000  # of the days that are compared at once
FURTHER_ROWS = 250_000  # of the nearest other days, where strokes with a wrong date would have their originals
_COLUMNS = ("time", "lat", "lon", "peak_current_ka", "cloud", "record")
_NO_STROKES = pa.Table.from_batches([], pa.schema(map(STROKES.field, _COLUMNS[:3])))
_MIXED = "its rows and the archive's cover the same time, but one has whole flashes and the other their strokes"


@dataclass
class Resend:
    """What one file was found to repeat."""

    how: str  # in words
    replaceable: bool = True  # stroke for stroke
    offsets: set[Offset] = field(default_factory=set)
    replacements: list[Replacement] = field(default_factory=list)  # only when replacing
    unmatched: int = 0  # older strokes of the same time that it neither repeats nor replaces

    @property
    def replaced(self) -> int:
        return sum(len(each.keys) for each in self.replacements)


def find_resends(
    arrivals: Sequence[Arrival], change: Change, *, replacing: bool = False, without: Collection[str] = ()
) -> dict[str, Resend]:
    """By source. A resend's strokes become known only if it is `replacing` their originals.

    Archived strokes that only the sources `without` brought are passed over.
    """
    found: dict[str, Resend] = {}
    for network in sorted({network for arrival in arrivals for network in arrival.networks}):
        archived, coming = change.manifest.days(network), Counter[date]()
        if not archived and len(arrivals) == 1:
            continue
        for arrival in arrivals:
            coming.update(arrival.rows_by_day(network))
        rows = Counter({day: each.rows for day, each in archived.items()}) + coming
        with progress("Looking for strokes sent again", len(coming)) as advance:
            for days in _batches(sorted(coming), rows):
                wanted = _around(days, rows)
                new = _coming(arrivals, network, _runs(wanted, rows))
                wanted |= _as_long(new, archived)
                known = list(_archived(change, network, _runs(wanted, rows), without))
                if known or len(new) > 1:
                    _Pool(network, days, known, new).go_through(found, replacing)
                advance(len(days))
    return found


def first_new_day(arrival: Arrival, change: Change, network: str, days: Collection[date]) -> date | None:
    """The first of those days on which the arrival has a stroke that the archive lacks."""
    for day in sorted(day for day in arrival.rows_by_day(network) if day in days):
        known = _joined(list(_archived(change, network, [(day, day)])))
        if not np.isin(keys_of(_coming([arrival], network, [(day, day)])[arrival.source]), keys_of(known)).all():
            return day
    return None


def _batches(days: list[date], rows: Mapping[date, int]) -> Iterator[list[date]]:
    numbers = dict(zip(days, np.cumsum([rows[day] for day in days]) // BATCH_ROWS, strict=True))
    return (list(batch) for _, batch in groupby(days, numbers.get))


def _around(days: list[date], rows: Mapping[date, int]) -> set[date]:
    """Those days, the days beside them, and as many of the nearest others as is cheap."""
    wanted = {day + step * ONE_DAY for day in days for step in (-1, 0, 1)}
    others = sorted(rows.keys() - wanted, key=lambda day: (max(days[0] - day, day - days[-1]), day))
    return wanted.union(others[: np.searchsorted(np.cumsum([rows[day] for day in others]), FURTHER_ROWS)])


def _as_long(new: Mapping[str, pa.Table], archived: Mapping[date, Day]) -> set[date]:
    """Archived days, however far away, that are as long from first stroke to last as a new day."""
    if not archived:
        return set()
    times = np.sort(np.concatenate([times_ns(strokes) for strokes in new.values()]))
    new_days = np.split(times, np.flatnonzero(np.diff(times // DAY_NS)) + 1)
    lengths = {int(day[-1] - day[0]) for day in new_days if len(day) > 2}
    return {day for day, each in archived.items() if each.last_ns - each.first_ns in lengths}


def _runs(wanted: Collection[date], rows: Mapping[date, int]) -> list[tuple[date, date]]:
    """The first and last of each run of wanted days, among those that have rows."""
    runs = (list(run) for is_wanted, run in groupby(sorted(rows), wanted.__contains__) if is_wanted)
    return [(run[0], run[-1]) for run in runs]


def _coming(arrivals: Sequence[Arrival], network: str, runs: list[tuple[date, date]]) -> dict[str, pa.Table]:
    parts = {
        each.source: [spill.read(*run) for run in runs for spill in each.spills_in(network, *run)] for each in arrivals
    }
    return {source: _joined(tables) for source, tables in parts.items() if tables}


def _archived(
    change: Change, network: str, runs: list[tuple[date, date]], without: Collection[str] = ()
) -> Iterator[pa.Table]:
    for partition in (each for each in change.manifest.partitions if each.network == network):
        spans_ns = [period_span_ns(*run, "UTC") for run in runs if any(run[0] <= d <= run[1] for d in partition.days)]
        for span_ns in spans_ns:
            with suppress(InputError):  # a damaged partition stops only the files that would add to it
                for strokes in change.archive.read([partition], *span_ns, None if without else _COLUMNS):
                    yield _brought_by_others(strokes, without) if without else strokes


def _brought_by_others(strokes: pa.Table, sources: Collection[str]) -> pa.Table:
    other = pc.invert(pc.is_in(pc.list_flatten(strokes["sources"]), pa.array(sorted(sources))))
    return strokes.take(pc.unique(pc.list_parent_indices(strokes["sources"]).filter(other)))


def _joined(tables: Sequence[pa.Table]) -> pa.Table:
    chosen = (table.select([name for name in _COLUMNS if name in table.column_names]) for table in tables)
    return pa.concat_tables([_NO_STROKES, *chosen], promote_options="permissive")


class _Pool:
    """The strokes of some days, each once, and which of them are known so far."""

    def __init__(self, network: str, days: list[date], known: list[pa.Table], new: Mapping[str, pa.Table]) -> None:
        tables = [_joined(known), *new.values()]
        copies = _joined(tables).combine_chunks()
        firsts, stroke_of_copy = distinct(copies)
        ends = np.cumsum([len(table) for table in tables])
        archived, *files = np.split(stroke_of_copy, ends[:-1])
        self.network, self.new, self.files = network, new, dict(zip(new, files, strict=True))
        self.table, self.origin = copies.take(firsts), np.searchsorted(ends, firsts, side="right")
        self.strokes, self.has_flashes = Strokes.of(self.table), labelled(copies, "record", WHOLE_FLASH).any()
        self.in_batch = np.isin(self.strokes.time_ns // DAY_NS, [(day - EPOCH).days for day in days])
        self.known = np.zeros(len(firsts), bool)
        self.known[archived] = True

    @cached_property
    def neighbours(self) -> Neighbours:
        return Neighbours(self.strokes, self.origin)

    def go_through(self, found: dict[str, Resend], replacing: bool) -> None:
        """Take the files in turn, and add to `found`."""

        def is_stopped(source: str) -> bool:
            return source in found and not (replacing and found[source].replaceable)

        for source, rows in self.files.items():
            own = np.sort(rows)
            own = own[np.diff(own, prepend=-1) > 0]  # np.unique hashes, which is several times slower
            was_known = self.known[own]
            if self.has_flashes and mixes_records(
                Strokes.of(self.new[source]), self.strokes[self._known_near(own, Offset())]
            ):
                found[source] = Resend(_MIXED, replaceable=False)
            if not is_stopped(source) and len(fresh := own[~was_known & self.in_batch[own]]):
                self.known[own] = False  # a stroke that the file repeats exactly is not the original of another
                self._compare(source, own, fresh, found, replacing)
            if source in found:
                span = slice(own[0], own[-1])
                found[source].unmatched += int((self.known[span] & self.in_batch[span]).sum())
            self.known[own] = was_known if is_stopped(source) else True

    def _known_near(self, rows: Ints, offset: Offset) -> Ints:
        span_ns = self.strokes.time_ns[rows[[0, -1]]] - offset.time_ns + [-STORM_NS, STORM_NS]
        start, stop = np.searchsorted(self.strokes.time_ns, span_ns)
        return int(start) + np.flatnonzero(self.known[start:stop])

    def _compare(self, source: str, own: Ints, fresh: Ints, found: dict[str, Resend], replacing: bool) -> None:
        """When replacing, the strokes that one offset and likeness leave over are compared again."""
        steps = self.strokes[own].steps
        while len(fresh):
            ours, repeated = self.strokes[fresh], len(own) - len(fresh)
            if 0 < repeated < 0.98 * len(own):  # not plainly a resend, so only the same storms speak for it
                repeated = len(during(self.strokes[np.setdiff1d(own, fresh, assume_unique=True)], ours))
            offsets = {Offset(), *self.neighbours.offsets(fresh, self.known, steps)}
            offsets |= found[source].offsets if source in found else set()
            matches = [
                (each, theirs)
                for offset in sorted(offsets)
                if len(theirs := self._known_near(fresh, offset))
                and (each := match(ours, self.strokes[theirs], offset, steps, repeated))
            ]
            if not matches:
                return
            best, theirs = max(matches, key=lambda pair: pair[0].surprise)
            day = EPOCH + ONE_DAY * int(ours.time_ns[best.ours.min()] // DAY_NS)
            resend = found.setdefault(source, Resend(f"from {day} on, {best}"))
            if not replacing:
                return
            originals = theirs[best.theirs]
            resend.replacements.append(Replacement.of(self.table.take(originals), source, self.network))
            resend.offsets.add(best.offset)
            self.known[originals], fresh = False, np.delete(fresh, best.ours)
