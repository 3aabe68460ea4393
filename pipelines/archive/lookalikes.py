"""Files that bring archived strokes again in disguise: at another precision, in another time zone, or as flashes."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from keraunic.pipelines.archive.arrivals import Arrival
from keraunic.pipelines.archive.duplicates import identity
from keraunic.pipelines.archive.store import Change, overlapping
from keraunic.pipelines.columns import floats, labelled, times_ns
from keraunic.schemas.archive.strokes import WHOLE_FLASH, complete
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.climate.observed import HOUR_NS, ONE_DAY, SECOND_NS, period_span_ns

WIDEST_SHIFT_NS = 15 * HOUR_NS
_ZONE_STEP_NS = HOUR_NS // 4  # every time zone is a whole number of these from UTC
_COLUMNS = ("time", "lat", "lon", "peak_current_ka", "cloud", "record")
_SAMPLE = 300
_LEAST_PLACES, _LEAST_SHARE = 3, 0.3  # different strokes almost never match in time, place and current at once
_MS_NS, _RELOCATED_DEG = 1_000_000, 0.05  # strokes of one flash are tens of ms apart

_TIME_STEPS_NS = (60 * SECOND_NS, *(10**power for power in range(9, 2, -1)))
_DEGREE_STEPS = (0.1, 0.01, 0.001, 0.0001)
_CURRENT_STEPS_KA = (1.0, 0.1)


@dataclass(frozen=True)
class _Strokes:
    time_ns: Ints
    lat: Floats
    lon: Floats
    current_ka: Floats  # without its sign, which some exports drop
    cloud: Bools

    @classmethod
    def of(cls, table: pa.Table) -> "_Strokes":
        lat, lon, current_ka = (floats(table, name) for name in ("lat", "lon", "peak_current_ka"))
        return cls(times_ns(table), lat, lon, np.abs(current_ka), labelled(table, "cloud", True))


def repeated_in_disguise(arrival: Arrival, change: Change, earlier: Iterable[Arrival]) -> str | None:
    """Compares a few of the arrival's days with the archive, and with the files that came just before it."""
    start_ns, stop_ns = arrival.first_ns - WIDEST_SHIFT_NS, arrival.last_ns + WIDEST_SHIFT_NS
    others = [each for each in earlier if start_ns <= each.last_ns and each.first_ns <= stop_ns]
    for network in arrival.networks:
        partitions = overlapping(
            (each for each in change.manifest.partitions if each.network == network), start_ns, stop_ns
        )
        known_days = {day for each in partitions for day in each.days}.union(
            *(each.rows_by_day(network) for each in others)
        )
        rows = arrival.rows_by_day(network)
        days = sorted(day for day in rows if known_days & {day - ONE_DAY, day, day + ONE_DAY})
        busiest = sorted(days, key=lambda day: (day in known_days, rows[day]))[-2:]
        for day in sorted({*days[:2], *busiest, *days[-2:]}):
            new = _joined(spill.read(day, day) for spill in arrival.spills_in(network, day, day))
            span_ns = int(times_ns(new).min()) - WIDEST_SHIFT_NS, int(times_ns(new).max()) + WIDEST_SHIFT_NS
            around = day - ONE_DAY, day + ONE_DAY
            waiting = (spill.read(*around) for each in others for spill in each.spills_in(network, *around))
            known = [*change.archive.read(partitions, *span_ns, _COLUMNS), *waiting]
            if known and (how := disguise(new, _joined(known))):
                return f"on {day}, {how}"
    return None


def first_new_day(arrival: Arrival, change: Change, network: str, days: Collection[date]) -> date | None:
    """The first of those days on which the arrival has a stroke that the archive lacks."""
    partitions = [each for each in change.manifest.partitions if each.network == network]
    for day in sorted(day for day in arrival.rows_by_day(network) if day in days):
        known = list(change.archive.read(partitions, *period_span_ns(day, day, "UTC"), _COLUMNS))
        new = _joined(spill.read(day, day) for spill in arrival.spills_in(network, day, day))
        if not known or len(_not_among(new, _joined(known))):
            return day
    return None


def _not_among(strokes: pa.Table, known: pa.Table) -> pa.Table:
    ours, theirs = (time_us * 1_000_003 ^ place for time_us, place in map(identity, (strokes, known)))
    return strokes.filter(~np.isin(ours, theirs))


def _joined(tables: Iterable[pa.Table]) -> pa.Table:
    return pa.concat_tables(complete(table, "").select(_COLUMNS) for table in tables)


def disguise(new: pa.Table, known: pa.Table) -> str | None:
    """How `new` seems to repeat `known` without being the same rows, in words; None if it does not."""
    sample = new.take(np.unique(np.linspace(0, len(new) - 1, _SAMPLE).astype(int)))
    if _mixes_records(sample, known):
        return "its rows and the archive's cover the same time, but one has whole flashes and the other their strokes"
    fresh = _not_among(sample, known)
    if not len(fresh):
        return None
    ours, theirs = _Strokes.of(fresh), _Strokes.of(known)
    tolerances = _tolerances(_Strokes.of(new), theirs)
    if found := _evidence(ours, theirs, tolerances):
        evidence, shift_ns = found
        if shift_ns:
            when = f"{abs(shift_ns) / HOUR_NS:g} h {'later' if shift_ns > 0 else 'earlier'}"
            return f"{evidence}, but are {when}: the same data in another time zone (see --input-timezone)"
        return f"{evidence} but for rounding, signs or missing currents: the same data at another precision"
    if tolerances[0] < 2 * _MS_NS and (found := _evidence(ours, theirs, (_MS_NS, _RELOCATED_DEG, np.inf))):
        return f"{found[0]} in time, a few km apart: the same strokes, located again or by another network"
    return None


def _evidence(ours: _Strokes, theirs: _Strokes, tolerances: tuple[float, float, float]) -> tuple[str, int] | None:
    """In words, with the shift of zone, if enough of our rows match of those that lie where and when theirs do."""
    matched, shifts_ns = _matches(ours, theirs, tolerances)
    if not len(matched):
        return None
    values, counts = np.unique(shifts_ns, return_counts=True)
    shift_ns = int(values[counts.argmax()])
    matched = matched[shifts_ns == shift_ns]
    axes = ((ours.time_ns - shift_ns, theirs.time_ns), (ours.lat, theirs.lat), (ours.lon, theirs.lon))
    within = np.all([(mine >= other.min()) & (mine <= other.max()) for mine, other in axes], axis=0)
    comparable = max(int(within.sum()), len(matched))
    if len(np.unique(ours.lat[matched])) < _LEAST_PLACES or len(matched) < _LEAST_SHARE * comparable:
        return None
    return f"{len(matched)} of {comparable} strokes compared match archived ones", shift_ns


def _mixes_records(sample: pa.Table, known: pa.Table) -> bool:
    ours, theirs = labelled(sample, "record", WHOLE_FLASH), labelled(known, "record", WHOLE_FLASH)
    others = known.filter(theirs != ours[0])
    if ours.any() != ours.all() or not len(others):
        return False
    _, shifts_ns = _matches(_Strokes.of(sample), _Strokes.of(others), (SECOND_NS, 0.1, np.inf))
    return bool(np.sum(shifts_ns == 0) >= min(_LEAST_PLACES, len(sample)))


def _tolerances(ours: _Strokes, theirs: _Strokes) -> tuple[float, float, float]:
    return (
        _tolerance(ours.time_ns, theirs.time_ns, _TIME_STEPS_NS),
        _tolerance(ours.lat, theirs.lat, _DEGREE_STEPS),
        _tolerance(ours.current_ka, theirs.current_ka, _CURRENT_STEPS_KA),
    )


def _tolerance(ours: Floats | Ints, theirs: Floats | Ints, steps: tuple[float, ...]) -> float:
    """How far rounding or cutting can have moved a value. Between values rounded alike, it has moved nothing."""
    one, other = _precision(ours, steps), _precision(theirs, steps)
    return one / 2 if one == other != steps[-1] else max(one, other) * 1.001


def _precision(values: Floats | Ints, steps: tuple[float, ...]) -> float:
    """The largest of the steps that nearly all values are multiples of."""
    values = values[:: max(1, len(values) // 1000)]
    values = values[~np.isnan(values)]
    for step in steps[:-1]:
        rest = values % step / step
        if len(values) and np.mean(np.minimum(rest, 1 - rest) < 1e-6) > 0.95:
            return step
    return steps[-1]


def _matches(ours: _Strokes, theirs: _Strokes, tolerances: tuple[float, float, float]) -> tuple[Ints, Ints]:
    """Each pair of one of our rows and a shift of zone under which some row of theirs matches it."""
    time_ns, degrees, current_ka = tolerances
    by_lat = np.argsort(theirs.lat)
    starts, stops = (np.searchsorted(theirs.lat[by_lat], ours.lat + side * degrees) for side in (-1, 1))
    pairs = []
    for row in np.flatnonzero(stops > starts):
        near = by_lat[starts[row] : stops[row]]
        near = near[np.abs(theirs.lon[near] - ours.lon[row]) <= degrees]
        near = near[~(np.abs(theirs.current_ka[near] - ours.current_ka[row]) > current_ka)]  # empty matches any
        near = near[(theirs.cloud[near] == ours.cloud[row]) | np.isfinite(current_ka)]  # a loose match needs its like
        later_ns = ours.time_ns[row] - theirs.time_ns[near]
        shifts_ns = (later_ns + _ZONE_STEP_NS // 2) // _ZONE_STEP_NS * _ZONE_STEP_NS
        fits = (np.abs(later_ns - shifts_ns) <= time_ns) & (np.abs(shifts_ns) <= WIDEST_SHIFT_NS)
        pairs += [(row, shift_ns) for shift_ns in set(shifts_ns[fits].tolist())]
    rows, shifts = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return rows, shifts
