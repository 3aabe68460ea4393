"""The backflashover rate by Sato's method: each random input is cut into bins, and all are combined."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.studies.line.critical_currents import CriticalCurrents
from keraunic.studies.line.spans import stretches
from keraunic.studies.line.struck_tower import TO_TOWER, Strike, StruckTower

Bins = tuple[tuple[float, float], ...]  # each value, with its share
Towers = Sequence[tuple[StruckTower, float]]  # the different towers of a line, each with its share
CYCLE_BINS, NORMAL_BINS, SPAN_BINS = 36, 5, 6
TIE = 1e-3  # strings whose critical currents differ by less reach their strength in one step
CERTAIN: Bins = ((0.0, 1.0),)


@cache
def normal_bins() -> Bins:
    """Gauss's points for a standard normal variable: five do the work of some hundred even bins."""
    deviates, weights = np.polynomial.hermite_e.hermegauss(NORMAL_BINS)
    return tuple(zip(deviates, weights / weights.sum(), strict=True))


def span_bins(tower: StruckTower) -> list[tuple[Strike, float]]:
    """Points on the half of each span that is nearer to this tower than to the next, with their shares."""
    parts = stretches(tower.study, *tower.neighbours.behind_and_ahead_m)
    parts = [part for part in parts if part.side > 0] if tower.neighbours.is_symmetric else parts
    counted, bins = sum(part.counted for part in parts), defaultdict[Strike, float](float)
    for part in parts:
        for point, share in _points_along() if part.along else CERTAIN:
            bins[Strike(part.side * point, in_air=part.in_air)] += part.counted / counted * share
    return list(bins.items())


@cache
def _points_along() -> Bins:
    nodes, weights = np.polynomial.legendre.leggauss(SPAN_BINS)
    return tuple(zip((nodes + 1) / 4, weights / 2, strict=True))


def counted_share(tower: StruckTower) -> float:
    """The share of the strokes to the shield wires that may cause a backflashover."""
    if not tower.study.tower.shield_wires:
        return 0.0  # the shielding model has given every stroke to a phase
    return sum(part.counted for part in stretches(tower.study, *tower.neighbours.behind_and_ahead_m))


class Combinations(NamedTuple):
    """One row for each combination of bins. The stroke's current needs none: its curve is exact."""

    searches: list[CriticalCurrents]
    cycle: Floats
    strengths: Floats
    shares: Floats
    critical_ka: Floats  # (rows, phases)

    @property
    def flash_first(self) -> Bools:
        """The phase with the lowest critical current, and any that ties with it."""
        return np.asarray(self.critical_ka <= self.critical_ka.min(axis=1, keepdims=True) * (1 + TIE))

    def chances(self, currents: CurrentCurve) -> Floats:
        """That a stroke is of each row, and flashes some phase over."""
        return self.shares * currents.exceedance(self.critical_ka.min(axis=1))


@dataclass(frozen=True)
class SatoBins:
    """Strokes of one kind to the towers and shield wires. Nothing is solved until it is asked for."""

    towers: Towers

    @property
    def tower(self) -> StruckTower:
        """The first, which has arresters if any has."""
        return self.towers[0][0]

    @cached_property
    def rows(self) -> Combinations:
        settings, instants = self.tower.study.backflashover, CYCLE_BINS if self.tower.study.phase_crest_kv else 1
        deviates, strength_shares = np.array(normal_bins() if settings.strength_sigma else CERTAIN).T
        cycle = np.tile((np.arange(instants) + 0.5) / instants, len(deviates))
        strengths = np.repeat(1 + settings.strength_sigma * deviates, instants)
        fronts = normal_bins() if settings.wave.front_us == "lognormal" else CERTAIN
        footings = normal_bins() if settings.footing_sigma else CERTAIN
        searches, shares = [], []
        for tower, tower_share in self.towers:
            for (strike, along), (front, of_front), (footing, of_soil) in product(span_bins(tower), fronts, footings):
                searches.append(CriticalCurrents(tower, strike._replace(front=front, footing=footing)))
                shares.append(tower_share * along * of_front * of_soil)
        return Combinations(
            [search for search in searches for _ in cycle],
            np.tile(cycle, len(searches)),
            np.tile(strengths, len(searches)),
            np.outer(shares, np.repeat(strength_shares, instants) / instants).ravel(),
            np.concatenate([search.at(cycle, strengths[:, None]) for search in searches]),
        )

    @cached_property
    def at_towers(self) -> list[CriticalCurrents]:
        """For a median stroke to the top of each tower. It takes over the runs that the rows have made."""
        made = [search for search in self.rows.searches if search.strike == TO_TOWER]
        return [
            next((each for each in made if each.tower is tower), CriticalCurrents(tower)) for tower, _ in self.towers
        ]

    def chance(self, currents: CurrentCurve) -> float:
        """That a stroke flashes some phase over."""
        return float(self.rows.chances(currents).sum())

    def phase_shares(self, currents: CurrentCurve) -> Floats:
        """Of the flashovers. Phases that tie share."""
        first = self.rows.flash_first
        chances = self.rows.chances(currents) @ (first / first.sum(axis=1, keepdims=True))
        return np.asarray(chances / (chances.sum() or 1))
