"""Which circuits a backflashover takes out.

A string that has flashed over ties its phase to the tower. That phase then shields the others as a shield wire does, so
the next circuit needs a stronger stroke than it would alone.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.studies.line.backflashover import Combinations, SatoBins
from keraunic.studies.line.critical_currents import STRONGEST_KA

BRACKET = 1.6  # a second circuit mostly flashes within this ratio of the first one's current
FEW_ROWS, HALVINGS, HALVINGS_OF_FEW = 12, 4, 7  # the errors of many rows cancel


class CircuitShares(NamedTuple):
    """Of the backflashovers."""

    each: Floats  # that take out each circuit, alone or with others
    several: float


def circuit_shares(bins: SatoBins, currents: CurrentCurve, most_rows: int) -> CircuitShares:
    """If the bins have more rows than `most_rows`, a sample that is even over the cycle stands for them."""
    rows, circuits = bins.rows, max(bins.tower.study.tower.circuits)
    weights = rows.chances(currents)
    if circuits == 1 or not weights.any():
        return CircuitShares(np.ones(circuits) / circuits, 0.0)
    weights = weights / weights.sum()
    if len(weights) > most_rows:
        order = np.argsort(rows.cycle, kind="stable")
        picks = order[np.searchsorted(np.cumsum(weights[order]), (np.arange(most_rows) + 0.5) / most_rows)]
        weights = np.bincount(picks, minlength=len(weights)) / most_rows
    chosen = np.flatnonzero(weights)
    halvings = HALVINGS if len(chosen) >= FEW_ROWS else HALVINGS_OF_FEW
    least_ka = np.array([_least_currents_ka(rows, row, halvings) for row in chosen.tolist()])
    shares = currents.exceedance(least_ka) / currents.exceedance(least_ka.min(axis=1, keepdims=True))
    return CircuitShares(weights[chosen] @ shares, float(weights[chosen] @ np.sort(shares, axis=1)[:, -2]))


def _least_currents_ka(rows: Combinations, row: int, halvings: int) -> list[float]:
    """That take out each circuit."""
    tower, strike, first_ka = rows.searches[row].tower, rows.searches[row].strike, float(rows.critical_ka[row].min())
    circuits, offsets_kv = np.array(tower.study.tower.circuits), tower.power_frequency_kv(rows.cycle[[row]])[0]

    @cache
    def flashed(current_ka: float) -> set[int]:
        return tower.circuits_flashed(current_ka, strike, offsets_kv, rows.strengths[row])

    def least_ka(circuit: int) -> float:
        low, high = first_ka, BRACKET * first_ka
        while not flashed(high) > {circuit}:
            if high > STRONGEST_KA:
                return math.inf
            low, high = high, BRACKET * high
        for _ in range(halvings):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if flashed(middle) > {circuit} else (middle, high)
        return math.sqrt(low * high)

    first = circuits[rows.flash_first[row]]
    return [first_ka if circuit in first else least_ka(circuit) for circuit in range(1, circuits.max() + 1)]
