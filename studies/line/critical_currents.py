"""The weakest stroke that flashes each phase over.

One run of the solver at a current I gives the factor by which its waves would have to grow, and so an estimate
J(I) of the critical current. In a linear circuit that is the answer. Otherwise J changes more slowly than I, and the
answer is where J(I) = I, between two rungs of a ladder of currents. Rungs are added where J bends.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.studies.line.flashover import ALWAYS, Strings
from keraunic.studies.line.struck_tower import StruckTower

RUNG_RATIO = 2 ** (1 / 3)
TOP_RUNG, FIRST_RUNG = 33, 20  # rung 0 is 1 kA, so these are 2,048 and 102 kA
CLOSEST_RUNGS = 1 / 8
STRAIGHT = 0.008  # in rungs: 0.2% of J


@dataclass
class CriticalCurrents:
    """For strokes at one point of the span, with one front and one state of the soil (see `StruckTower.surge`)."""

    tower: StruckTower
    point: float = 0.0
    front: float = 0.0
    footing: float = 0.0
    _runs: dict[float, Floats] = field(default_factory=dict)

    def lowest_ka(self) -> float:
        """Without power frequency."""
        return float(self.at(np.zeros((1, len(self.tower.study.tower.phases))), np.ones((1, 1))).min())

    def of_each_phase_ka(self) -> Floats:
        """Without power frequency. It is infinite for a phase that no stroke flashes over."""
        alone = np.where(np.eye(len(self.tower.study.tower.phases)), 1.0, np.inf)
        return self.at(np.zeros_like(alone), alone).diagonal()

    def at(self, offsets_kv: Floats, strengths: Floats) -> Floats:
        """For each row of power-frequency voltages and of factors on the strength, with the shape (rows, phases).

        Only each row's weakest phase is found with care: the others may be given as infinite.
        """
        # A string s times as strong holds s times the wave, on top of s times the offset.
        offsets = offsets_kv / strengths / (self.tower.study.phase_crest_kv or 1)
        parabola = np.stack([offsets * (offsets - 1) / 2, 1 - offsets**2, offsets * (offsets + 1) / 2])

        def estimate_ka(rung: float) -> Floats:
            return np.asarray(strengths * np.maximum((parabola * self._run(rung)).sum(axis=0), ALWAYS))

        if self.tower.is_linear:
            return estimate_ka(FIRST_RUNG)
        ladder = _Ladder(lambda rung: np.log(estimate_ka(rung)) / math.log(RUNG_RATIO) - rung)
        for low, high in pairwise(ladder.bracket()):
            ladder.refine(low, high)
        return np.asarray(RUNG_RATIO ** ladder.first_zeros())

    @cached_property
    def _strings(self) -> Strings:
        return Strings.of(self.tower.study)

    def _run(self, rung: float) -> Floats:
        """J at the trough, the zero and the crest of a phase's own voltage, with the shape (3, 1, phases)."""
        if rung not in self._runs:
            current_ka, crest_kv = RUNG_RATIO**rung, self.tower.study.phase_crest_kv
            surge = self.tower.surge(current_ka, self.point, self.front, self.footing)
            scales = self._strings.scales_to_flash(*surge, np.array([-crest_kv, 0, crest_kv] if crest_kv else [0.0]))
            self._runs[rung] = current_ka * scales.T[:, None]
        return self._runs[rung]


@dataclass
class _Ladder:
    """By how many rungs a stroke falls short of J, for each row and phase, at the rungs tried so far."""

    shortfall: Callable[[float], Floats]
    tried: dict[float, Floats] = field(default_factory=dict)

    def least(self, rung: float) -> Floats:
        if rung not in self.tried:
            self.tried[rung] = self.shortfall(rung)
        return np.asarray(self.tried[rung].min(axis=1))

    def bracket(self) -> range:
        """Whole rungs, from one where no row flashes over to one where all do."""
        low = FIRST_RUNG
        for _ in range(2):
            low = min(max(math.floor(low + self.least(low).min()), 0), TOP_RUNG - 1)
        high = low + 1
        while low > 0 and self.least(low).min() <= 0:
            low -= 1
        while self.least(high).max() > 0 and high < TOP_RUNG:
            high += 1
        return range(low, high + 1)

    def refine(self, low: float, high: float) -> None:
        """A front that grows with the current passes the reflections one by one, and each leaves a corner in J."""
        below, above, middle = self.least(low), self.least(high), (low + high) / 2
        crossing = (below > 0) & (above <= 0)
        if high - low > CLOSEST_RUNGS and crossing.any():
            bends = np.abs(self.least(middle) - (below + above) / 2)[crossing]
            if bends.max() > STRAIGHT:
                self.refine(low, middle)
                self.refine(middle, high)

    def first_zeros(self) -> Floats:
        """The rungs at which the shortfalls first fall to zero: infinite if they never do."""
        rungs = np.array(sorted(self.tried))
        values = np.array([self.tried[rung] for rung in rungs])
        crossed = values <= 0
        after = np.maximum(crossed.argmax(axis=0), 1)
        before, past = (np.take_along_axis(values, at[None], 0)[0] for at in (after - 1, after))
        with np.errstate(invalid="ignore", divide="ignore"):
            between = rungs[after - 1] + (rungs[after] - rungs[after - 1]) * before / (before - past)
        return np.where(crossed[0], rungs[0], np.where(crossed.any(axis=0), between, np.inf))
