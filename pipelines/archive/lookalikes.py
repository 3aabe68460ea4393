"""Whether one set of strokes is another sent again in disguise, and which stands for which.

Different strokes of one flash are also close in time and place, and now and then in current. So a likeness counts
only when far more strokes show it than chance would give.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from keraunic.pipelines.columns import floats, labelled, spread, times_ns
from keraunic.schemas.archive.strokes import WHOLE_FLASH
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.climate.observed import HOUR_NS, SECOND_NS

MS_NS = 1_000_000
FLASH_DEG, STORM_DEG, STORM_NS = 0.1, 0.5, 600 * SECOND_NS
_STROKES_APART_NS = 10 * MS_NS  # few strokes of one flash are closer
_ZONE_STEP_NS, _WIDEST_ZONE_NS = HOUR_NS // 4, 15 * HOUR_NS
_MOST_PAIRS = 2_000_000  # in memory at once
_SAMPLE = 1000

_TIME_STEPS_NS = (60 * SECOND_NS, *(10**power for power in range(9, 2, -1)))
_DEGREE_STEPS = (0.1, 0.01, 0.001, 0.0001)
_CURRENT_STEPS_KA = (1.0, 0.1)


class Offset(NamedTuple):
    """What was added to every stroke."""

    time_ns: int = 0
    lat: float = 0.0
    lon: float = 0.0

    @property
    def is_time_zone(self) -> bool:
        return self.time_ns % _ZONE_STEP_NS == 0 < abs(self.time_ns) <= _WIDEST_ZONE_NS and self.lat == self.lon == 0

    def __str__(self) -> str:
        seconds = abs(self.time_ns) / SECOND_NS
        unit, size = ("days", 86_400) if seconds > 2 * 86_400 else ("h", 3600) if seconds >= 900 else ("s", 1)
        when = f"{seconds / size:.4g} {unit} {'later' if self.time_ns > 0 else 'earlier'}"
        where = f"{max(abs(self.lat), abs(self.lon)):.2g}° away"
        shifts = " and ".join([when] * bool(self.time_ns) + [where] * bool(self.lat or self.lon))
        if self.is_time_zone:
            return f", but are {shifts}: the same data in another time zone (see --input-timezone)"
        return (
            f", but are {shifts}: the same strokes, {'located again' if self.lat or self.lon else 'by another clock'}"
        )


@dataclass(frozen=True)
class Strokes:
    """In order of time."""

    time_ns: Ints
    lat: Floats
    lon: Floats
    current_ka: Floats  # without its sign, which some exports drop
    cloud: Bools
    whole_flash: Bools

    @classmethod
    def of(cls, table: pa.Table) -> Self:
        lat, lon, current_ka = (floats(table, name) for name in ("lat", "lon", "peak_current_ka"))
        kinds = labelled(table, "cloud", True), labelled(table, "record", WHOLE_FLASH)
        return cls(times_ns(table), lat, lon, np.abs(current_ka), *kinds)

    def __len__(self) -> int:
        return len(self.time_ns)

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def less(self, offset: Offset) -> Self:
        moved = self.time_ns - offset.time_ns, self.lat - offset.lat, self.lon - offset.lon
        return type(self)(*moved, self.current_ka, self.cloud, self.whole_flash)

    @property
    def steps(self) -> "Rounding":
        return Rounding(
            _step(self.time_ns, _TIME_STEPS_NS),
            _step(self.lat, _DEGREE_STEPS),
            _step(self.current_ka, _CURRENT_STEPS_KA),
        )


class Rounding(NamedTuple):
    time_ns: float
    degrees: float
    current_ka: float

    def against(self, other: "Rounding") -> "Rounding":
        """How far rounding or cutting can have moved a value. Between values rounded alike, it has moved nothing."""
        finest = _TIME_STEPS_NS[-1], _DEGREE_STEPS[-1], _CURRENT_STEPS_KA[-1]
        steps = zip(self, other, finest, strict=True)
        return Rounding(*(one / 2 if one == two != least else max(one, two) * 1.001 for one, two, least in steps))


def _step(values: Floats | Ints, steps: tuple[float, ...]) -> float:
    """The largest of the steps that nearly all values are multiples of."""
    values = values[:: max(1, len(values) // _SAMPLE)]
    values = values[~np.isnan(values)]
    for finer, step in pairwise(steps[::-1]):
        whole = values % step == 0 if isinstance(step, int) else np.abs(values - np.rint(values / step) * step) < 1e-9
        if np.count_nonzero(whole) <= 0.95 * len(values):
            return finer
    return steps[0]


def degrees_east(lon: Floats, of: Floats) -> Floats:
    return (lon - of + 180) % 360 - 180


class _Pairs:
    """Each of our strokes with each of theirs that is as good as simultaneous, and within a storm's width."""

    def __init__(self, ours: Strokes, theirs: Strokes, reach_ns: float) -> None:
        self.ours, self.theirs = np.concatenate([np.empty((2, 0), int), *_close(ours, theirs, int(reach_ns))], axis=1)
        one, other = ours[self.ours], theirs[self.theirs]
        self.apart_ns = np.abs(one.time_ns - other.time_ns)
        self.apart_deg = np.maximum(np.abs(one.lat - other.lat), np.abs(degrees_east(one.lon, other.lon)))
        self.our_ka, self.their_ka, self.same_class = one.current_ka, other.current_ka, one.cloud == other.cloud


def _close(ours: Strokes, theirs: Strokes, reach_ns: int) -> Iterator[Ints]:
    starts = np.searchsorted(theirs.time_ns, ours.time_ns - reach_ns)
    stops = np.searchsorted(theirs.time_ns, ours.time_ns + reach_ns, side="right")
    for rows in np.array_split(np.arange(len(ours)), 1 + (stops - starts).sum() // _MOST_PAIRS):
        ranges, other = spread(starts[rows], stops[rows])
        one = rows[ranges]
        north, east = ours.lat[one] - theirs.lat[other], degrees_east(ours.lon[one], theirs.lon[other])
        yield np.array([one, other])[:, np.maximum(np.abs(north), np.abs(east)) <= STORM_DEG]


class _Likeness(NamedTuple):
    """One way in which a revised stroke can be like its original."""

    words: str
    degrees: float
    current_ka: float  # how far the currents may differ, once ours are divided by `ratio`
    chance: float  # at most, that a stroke timed to the second is this like another stroke of its flash
    ratio: float = 1.0
    current_share: float = 0.0  # a further allowance, in proportion
    needs_currents: bool = False

    def holds(self, pairs: _Pairs) -> Bools:
        apart_ka = np.abs(pairs.our_ka / self.ratio - pairs.their_ka)
        alike = apart_ka <= self.current_ka + self.current_share * pairs.their_ka
        if not self.needs_currents:
            alike |= np.isnan(apart_ka)
        return np.asarray(alike & (pairs.apart_deg <= self.degrees) & (pairs.same_class | (self.current_ka < math.inf)))


def _likenesses(pairs: _Pairs, rounding: Rounding) -> Iterator[_Likeness]:
    """From the closest to the loosest. The chances are those of real networks' flashes, with a margin."""
    _, degrees, current_ka = rounding
    known = (pairs.our_ka > 0) & (pairs.their_ka > 0)
    same_place, same_current = np.clip(degrees / 0.02, 0.02, 0.75), 0.05 if current_ka < 0.5 else 0.2
    again = " in time, but not in place or current: the same strokes, located again or by another network"
    rounded = " but for rounding, signs or missing currents: the same data at another precision"
    yield _Likeness(rounded, degrees, current_ka, max(0.01, same_place * (same_current if known.all() else 1)))
    if known.any():
        ratio = float(np.median(pairs.our_ka[known] / pairs.their_ka[known])) if known.sum() > 10 else 1.0
        yield _Likeness(again, FLASH_DEG, current_ka, 0.75 * same_current, needs_currents=True)
        yield _Likeness(again, FLASH_DEG, current_ka, 0.6, ratio, current_share=0.15, needs_currents=True)
        yield _Likeness(again, degrees, math.inf, max(0.7, same_place))  # often down the same channel
    yield _Likeness(again, FLASH_DEG, math.inf, 1.0 if known.any() else 0.75)
    yield _Likeness(again, STORM_DEG, math.inf, 1.0)


@dataclass(frozen=True)
class Match:
    """Our strokes `ours` are revisions of their strokes `theirs`, one for one."""

    ours: Ints
    theirs: Ints
    surprise: float  # minus the logarithm of the chance that different strokes would match so well
    offset: Offset
    likeness: str

    def __str__(self) -> str:
        how = self.likeness if self.offset == Offset() else self.offset
        return f"{len(self.ours):,} of its strokes match archived ones{how}"


def match(ours: Strokes, theirs: Strokes, offset: Offset, steps: Rounding, repeated: int) -> Match | None:
    """Neither has a stroke of the other. `repeated` more are in both, and `steps` are those of all of our file."""
    ours, rounding = ours.less(offset), steps.against(theirs.steps)
    reach_ns = max(rounding.time_ns, MS_NS)
    pairs = _Pairs(ours, theirs, reach_ns)
    if not len(pairs.ours):
        return None
    crowd = max(during(ours, theirs), during(theirs, ours), key=len)
    sample = np.arange(0, len(crowd), 1 + len(crowd) // _SAMPLE)
    neighbours = _Pairs(crowd[sample], crowd, reach_ns)
    others = sample[neighbours.ours] != neighbours.theirs
    # In a file that repeats most strokes exactly, few of a stroke's fellows are left to be mistaken for it.
    left = min(1, 3 * len(crowd) / (len(crowd) + repeated))
    searched = offset != Offset() and not offset.is_time_zone  # the best of very many offsets needs more evidence
    best, least_surprise = None, -math.log(1e-9 if searched else 1e-2 if left < 0.1 else 1e-4)
    for likeness in _likenesses(pairs, rounding):
        one, other = _one_for_one(pairs, alike := likeness.holds(pairs), likeness.ratio)
        if len(np.unique(ours.lat[one])) < (1 if offset == Offset() else 3):
            continue
        compared = min(_among(ours, theirs, one, likeness.degrees), _among(theirs, ours, other, likeness.degrees))
        in_time = min(1, max(pairs.apart_ns[alike].max(), rounding.time_ns) / _STROKES_APART_NS)
        by_crowding = len(np.unique(neighbours.ours[others & likeness.holds(neighbours)])) / len(sample)
        surprise = _surprise(len(one), compared, max(likeness.chance * in_time * left, by_crowding))
        if surprise > least_surprise:
            best, least_surprise = Match(one, other, surprise, offset, likeness.words), surprise
            if len(one) > 0.99 * compared:  # a looser likeness has little to add
                break
    return best


def during(ours: Strokes, theirs: Strokes) -> Strokes:
    """Those of ours that have one of theirs within minutes."""
    return ours[_within_minutes(ours, theirs)]


def _within_minutes(ours: Strokes, theirs: Strokes) -> Bools:
    starts, stops = (np.searchsorted(theirs.time_ns, ours.time_ns + side * STORM_NS) for side in (-1, 1))
    return np.asarray(stops > starts)


def _among(ours: Strokes, theirs: Strokes, matched: Ints, degrees: float) -> int:
    """How many of ours lie when and where theirs do, and so could have had a match."""
    within = _within_minutes(ours, theirs) & (ours.time_ns >= theirs.time_ns[0]) & (ours.time_ns <= theirs.time_ns[-1])
    for mine, other in ((ours.lat, theirs.lat), (ours.lon, theirs.lon)):
        within &= (mine >= other.min() - degrees) & (mine <= other.max() + degrees)
    within[matched] = True
    return int(within.sum())


def _one_for_one(pairs: _Pairs, alike: Bools, ratio: float) -> tuple[Ints, Ints]:
    """Of the pairs that are alike, the closest first, with no stroke in two."""
    apart_ka = np.nan_to_num(np.abs(pairs.our_ka / ratio - pairs.their_ka))
    distance = pairs.apart_deg / FLASH_DEG + apart_ka + pairs.apart_ns / SECOND_NS
    left = np.flatnonzero(alike)[np.argsort(distance[alike], kind="stable")]
    chosen = left[:0]
    while len(left):
        ours_first, theirs_first = (np.unique(side[left], return_index=True)[1] for side in (pairs.ours, pairs.theirs))
        chosen = np.append(chosen, best := left[np.intersect1d(ours_first, theirs_first)])
        left = left[~np.isin(pairs.ours[left], pairs.ours[best]) & ~np.isin(pairs.theirs[left], pairs.theirs[best])]
    return pairs.ours[chosen], pairs.theirs[chosen]


def _surprise(matched: int, compared: int, chance: float) -> float:
    """By Chernoff's bound. It is 0 unless matches are thrice as many as by chance, or misses a quarter as many."""
    share = matched / compared
    if chance >= 1 or (share < 3 * chance and 1 - share > (1 - chance) / 4):
        return 0
    missed = (compared - matched) * math.log((1 - share) / (1 - chance)) if share < 1 else 0
    return matched * math.log(share / chance) + missed


def mixes_records(ours: Strokes, theirs: Strokes) -> bool:
    """Whether one has whole flashes where the other has their strokes. Cloud pulses are never whole flashes."""
    ours, theirs = ours[~ours.cloud], theirs[~theirs.cloud]
    if not len(ours) or ours.whole_flash.any() != ours.whole_flash.all():
        return False
    if not len(others := theirs[theirs.whole_flash != ours.whole_flash[0]]):
        return False
    pairs = _Pairs(ours, others, SECOND_NS)
    return len(np.unique(pairs.ours[pairs.apart_deg <= FLASH_DEG])) >= min(3, len(ours))
