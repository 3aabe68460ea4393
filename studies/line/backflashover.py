"""The backflashover rate by Sato's method: each random input is cut into bins, and all are combined."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Self

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.studies.line.critical_currents import CriticalCurrents
from keraunic.studies.line.struck_tower import StruckTower

Bins = tuple[tuple[float, float], ...]  # each value, with its share
CYCLE_BINS, NORMAL_BINS, SPAN_BINS = 36, 5, 6
CERTAIN: Bins = ((0.0, 1.0),)


@cache
def normal_bins() -> Bins:
    """Gauss's points for a standard normal variable: five do the work of some hundred even bins."""
    deviates, weights = np.polynomial.hermite_e.hermegauss(NORMAL_BINS)
    return tuple(zip(deviates, weights / weights.sum(), strict=True))


def span_bins(tower: StruckTower) -> Bins:
    """Points on the half of each span that is nearer to this tower than to the next."""
    if tower.study.backflashover.tower_share != "along_span":
        return CERTAIN
    nodes, weights = np.polynomial.legendre.leggauss(SPAN_BINS)
    behind_m, ahead_m = tower.neighbours.behind_and_ahead_m
    symmetric = all(each == each[::-1] for each in tower.neighbours)
    sides = [(1, 1.0)] if symmetric else [(-1, behind_m / (behind_m + ahead_m)), (1, ahead_m / (behind_m + ahead_m))]
    return tuple(
        (side * (node + 1) / 4, share * weight / 2)
        for side, share in sides
        for node, weight in zip(nodes, weights, strict=True)
    )


def counted_share(tower: StruckTower) -> float:
    """The share of the strokes to the shield wires that may cause a backflashover."""
    share = tower.study.backflashover.tower_share
    if not tower.study.tower.shield_wires:
        return 0.0  # the shielding model has given every stroke to a phase
    if share == "anderson":
        return math.exp(-0.51 * sum(tower.neighbours.behind_and_ahead_m) / 2 / 300)
    return 1.0 if share == "along_span" else share


@dataclass(frozen=True)
class SatoBins:
    """The critical currents in each combination of bins. The stroke's current needs none: its curve is exact."""

    tower: StruckTower
    critical_ka: Floats  # (combinations, phases)
    shares: Floats

    @classmethod
    def of(cls, tower: StruckTower) -> Self:
        settings = tower.study.backflashover
        instants = CYCLE_BINS if tower.study.phase_crest_kv else 1
        deviates, strength_shares = np.array(normal_bins() if settings.strength_sigma else CERTAIN).T
        offsets_kv = np.tile(tower.power_frequency_kv((np.arange(instants) + 0.5) / instants), (len(deviates), 1))
        strengths = np.repeat(1 + settings.strength_sigma * deviates, instants)[:, None]
        row_shares = np.repeat(strength_shares, instants) / instants
        fronts = normal_bins() if settings.wave.front_us == "lognormal" else CERTAIN
        footings = normal_bins() if settings.footing_sigma else CERTAIN
        critical_ka, shares = [], []
        for bins in product(span_bins(tower), fronts, footings):
            (point, front, footing), weights = zip(*bins, strict=True)
            critical_ka.append(CriticalCurrents(tower, point, front, footing).at(offsets_kv, strengths))
            shares.append(math.prod(weights) * row_shares)
        return cls(tower, np.concatenate(critical_ka), np.concatenate(shares))

    def chance(self, currents: CurrentCurve) -> float:
        """That a stroke flashes some phase over."""
        return float(self.shares @ currents.exceedance(self.critical_ka.min(axis=1)))

    def phase_shares(self, currents: CurrentCurve) -> Floats:
        """The phase with the lowest critical current flashes. Equal phases share."""
        lowest_ka = self.critical_ka.min(axis=1, keepdims=True)
        first = self.critical_ka <= lowest_ka * (1 + 1e-9)
        chances = self.shares @ (first / first.sum(axis=1, keepdims=True) * currents.exceedance(lowest_ka))
        return np.asarray(chances / (chances.sum() or 1))
