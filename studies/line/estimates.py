"""The rates of many towers from the solutions of a few.

Towers of one kind differ in a handful of numbers, and their chance of flashing over is smooth in those. So a sample of
each kind is solved, and the rest are read off a Gaussian process through it. The sample grows until each of its towers
is well foretold by the others. Strokes to the line and to its phases follow the terrain, and are never
interpolated.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.line.parts import Tower
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.outages import Outages

Each = Callable[[str, Callable[[Any], Any], Iterable[Any]], list[Any]]  # does some work on every item, in order

FIRST_SAMPLE, GROWTH = 16, 1.5
TOWERS_FOR_EACH_SOLVED = 30
SAMPLES, DEAR_SAMPLES = (80, 400), (24, 60)  # the least and the most that a kind may have
GOOD_ENOUGH = 0.01  # rms error of one tower's rate
LEAST_CHANCE = 1e-6


def one_by_one(doing: str, work: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    items, results = list(items), []
    with progress(doing, len(items)) as advance:
        for item in items:
            results.append(work(item))
            advance(1)
    return results


def weighted_sample(weights: Floats, count: int) -> dict[int, float]:
    """Places that stand for all, each with its share of the weight. They are evenly spread from light to heavy."""
    if np.count_nonzero(weights) <= count:
        return {int(at): float(weights[at] / weights.sum()) for at in np.flatnonzero(weights)}
    order = np.argsort(weights, kind="stable")
    drawn = order[np.searchsorted(np.cumsum(weights[order]), weights.sum() * (np.arange(count) + 0.5) / count)]
    return {at: times / count for at, times in Counter(drawn.tolist()).items()}


class Estimates(NamedTuple):
    shielding_rates: Floats
    rates: Floats
    solved: int
    error: float  # rms, as a share of one tower's rate, from leaving each solved tower out in turn


def estimated(
    count: int, tower_at: Callable[[int], Outages], each: Each = one_by_one, solve_all: bool = False
) -> Estimates:
    """`tower_at` makes each tower when it is wanted, so that they need not all be held."""
    kinds: dict[Hashable, list[int]] = {}
    features, scales, bare_rates = [], np.empty((count, 2)), dict[Hashable, float]()
    for index, tower in enumerate(map(tower_at, range(count))):
        kinds.setdefault(_kind_of(tower), []).append(index)
        features.append(_features_of(tower))
        scales[index] = _scales_of(tower, bare_rates)
    samples = [
        _Sample(np.array(members), np.array([features[at] for at in members]), _most(members, tower_at), solve_all)
        for members in kinds.values()
    ]
    while wanted := [(sample, place) for sample in samples for place in sample.wanted()]:
        chosen = [int(sample.members[sample.first_of[place]]) for sample, place in wanted]
        solutions = each("Solving towers", _solve, map(tower_at, chosen))
        for (sample, place), index, rates in zip(wanted, chosen, solutions, strict=True):
            sample.solved[place] = np.divide(rates, scales[index], out=np.array([1.0, 0.0]), where=scales[index] > 0)
    parts, errors = np.empty((count, 2)), np.empty(count)
    for sample in samples:
        parts[sample.members], errors[sample.members] = sample.shares() * scales[sample.members], sample.error()
    error = math.sqrt(np.average(errors**2, weights=parts.sum(axis=1) + 1e-30)) if count else 0.0
    return Estimates(parts[:, 0], parts.sum(axis=1), sum(len(sample.solved) for sample in samples), error)


def _most(members: Sequence[int], tower_at: Callable[[int], Outages]) -> int:
    """That a kind's sample may grow to. Long spans and arresters cost ten times as much to solve."""
    tower = tower_at(members[0])
    least, most = DEAR_SAMPLES if _long_spans(tower) or tower.solved.has_arresters else SAMPLES
    return min(max(len(members) // TOWERS_FOR_EACH_SOLVED, least), most)


def _long_spans(tower: Outages) -> int:
    spans_m = tower.solved.neighbours.behind_and_ahead_m if tower.solved.neighbours else ()
    return sum(span_m > tower.study.backflashover.long_span_m for span_m in spans_m)


def _solve(tower: Outages) -> tuple[float, float]:
    return tower.shielding_rate, tower.rate - tower.shielding_rate


def _scales_of(tower: Outages, known: dict[Hashable, float]) -> tuple[float, float]:
    """What its two rates go with: its shielding flashovers with no arresters, and the strokes that are left."""
    study = tower.study
    key = id(tower.exposure), id(tower.lightning), cfo_kv(study)
    if key not in known:
        known[key] = tower.refitted(study.model_copy(update={"arresters": None})).shielding_rate
    return known[key], tower.strokes_to_line - known[key] if study.tower.shield_wires else tower.lightning.flash_density


@lru_cache(maxsize=256)
def _outline(tower: Tower) -> Hashable:
    """All but the length of its legs."""
    top_m = tower.height_m
    wires = tuple((wire.x_m, round(top_m - wire.height_m, 3), wire.sag_m, wire.radius_m) for wire in tower.wires)
    phases = tuple((phase.phase, phase.extra_discs) for phase in tower.phases)
    return wires, phases, tower.surge_impedance_ohm, tower.base_radius_m


def _kind_of(tower: Outages) -> Hashable:
    study, around = tower.study, tower.solved.neighbours
    strings = study.insulation
    own = (
        study.name,
        _outline(study.tower),
        strings.air_gap_m,
        round((strings.cfo_kv or 0) / strings.string_m),
        study.span_m,
    )
    if around is None or study.footing is None:
        return own
    arresters = study.arresters, frozenset([around.arresters, around.arresters[::-1]])
    return own, arresters, _long_spans(tower), study.footing.soil_ohm_m is None, tower.lightning.currents


def _features_of(tower: Outages) -> list[float]:
    """Logarithms, each weighted by roughly how much it matters."""
    study, around = tower.study, tower.solved.neighbours
    weighted = [(2.0, cfo_kv(study)), (1.0, study.tower.height_m)]
    if around is not None and study.footing is not None:
        middle, ohms = len(around.footings) // 2, [footing.resistance_ohm or 1 for footing in around.footings]
        sides = sorted(zip(around.behind_and_ahead_m, ohms[middle - 1 : middle + 1], strict=True))
        second = {max(middle - 2, 0), min(middle + 1, len(ohms) - 1)}
        weighted += [
            (1.0, study.footing.resistance_ohm or 1),
            (0.3, (study.footing.soil_ohm_m or study.footing.resistance_ohm or 1)),
            *((0.6, span_m) for span_m, _ in sides),
            *((0.2, ohm) for _, ohm in sides),
            (0.05, math.sqrt(math.prod(ohms[at] for at in second))),
            (0.1, fmean(around.spans_m[at] for at in second)),
            (1.0, min(around.cfos_kv) / weighted[0][1] if around.cfos_kv else 1),
        ]
    return [weight * math.log(value) for weight, value in weighted]


@dataclass
class _Sample:
    """The towers of one kind. Those with the same features share a place."""

    members: Ints
    features: Floats
    most: int
    solve_all: bool
    solved: dict[int, Floats] = field(default_factory=dict)  # by place: each rate over its scale

    def __post_init__(self) -> None:
        centred = (self.features - self.features.mean(axis=0)).round(9)
        self.points, self.first_of, self.place_of = np.unique(centred, axis=0, return_index=True, return_inverse=True)

    def wanted(self) -> Sequence[int]:
        """The next places to solve: by turns the farthest from any that is solved, and one from the crowd."""
        count, have = len(self.points), len(self.solved)
        if self.solve_all or count <= FIRST_SAMPLE:
            return range(have, count)
        if have and self.error() <= GOOD_ENOUGH:
            return []
        chosen, crowd = list(self.solved), iter(np.random.default_rng(0).permutation(count).tolist())
        nearest = _distances(self.points, self.points[chosen]).min(axis=1, initial=np.inf)
        while len(chosen) < min(max(int(GROWTH * have), FIRST_SAMPLE), self.most, count):
            chosen.append(int(nearest.argmax()) if len(chosen) % 2 else next(at for at in crowd if nearest[at]))
            nearest = np.minimum(nearest, _distances(self.points, self.points[chosen[-1:]])[:, 0])
        return chosen[have:]

    def _fit(self) -> tuple[Floats, Floats, Floats]:
        """The solved points, their values as they are interpolated, and the inverse of their covariance."""
        known, (kept, chances) = self.points[list(self.solved)], np.array(list(self.solved.values())).T
        inverse = np.linalg.inv(_covariance(known, known) + 1e-5 * np.eye(len(known)))
        return known, np.column_stack([kept, np.log(chances.clip(0) + LEAST_CHANCE)]), inverse

    def error(self) -> float:
        if len(self.solved) == len(self.points):
            return 0.0
        _, values, inverse = self._fit()
        misses = inverse @ (values[:, 1] - values[:, 1].mean()) / inverse.diagonal()
        return float(np.sqrt(np.mean(misses[::2] ** 2)))  # of those from the crowd: the farthest are not typical

    def shares(self) -> Floats:
        """For each member."""
        shares = np.zeros((len(self.points), 2))
        if len(self.solved) < len(self.points):
            known, values, inverse = self._fit()
            weights = inverse @ (values - values.mean(axis=0))
            pieces = np.array_split(self.points, 1 + len(self.points) // 5000)
            shares = np.concatenate([_covariance(piece, known) @ weights for piece in pieces]) + values.mean(axis=0)
            shares[:, 1] = np.exp(shares[:, 1]) - LEAST_CHANCE
        shares[list(self.solved)] = list(self.solved.values())
        return np.asarray(shares.clip(0)[self.place_of])


def _distances(points: Floats, others: Floats) -> Floats:
    return np.asarray(cdist(points, others))


def _covariance(points: Floats, others: Floats) -> Floats:
    """A quadratic trend, and Matérn's 5/2 about it."""
    apart = _distances(points, others)
    return np.asarray((1 + points @ others.T) ** 2 + (1 + apart + apart**2 / 3) * np.exp(-apart))
