"""The weakest stroke that flashes each phase over.

One run of the solver at a current I gives the factor by which its waves would have to grow, and so an estimate
J(I) of the critical current. In a linear circuit that is the answer. Otherwise J changes slowly with I, and the
answer is where J(I) = I, between two rungs of a fixed ladder of currents.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from keraunic.schemas.arrays import Floats
from keraunic.studies.line.flashover import ALWAYS, Strings
from keraunic.studies.line.struck_tower import StruckTower

RUNG_RATIO = 2 ** (1 / 3)
RUNGS = range(34)  # from 1 to 2,048 kA
FIRST_RUNG = 20


@dataclass
class CriticalCurrents:
    """For strokes at one point of the span, with one front and one state of the soil (see `StruckTower.surge`)."""

    tower: StruckTower
    point: float = 0.0
    front: float = 0.0
    footing: float = 0.0
    _estimates: dict[int, Floats] = field(default_factory=dict)

    def lowest_ka(self) -> float:
        """Without power frequency."""
        return float(self.at(np.zeros((1, len(self.tower.study.tower.phases))), np.ones((1, 1))).min())

    def of_each_phase_ka(self) -> Floats:
        """Without power frequency. It is infinite for a phase that no stroke flashes over."""
        alone = np.where(np.eye(len(self.tower.study.tower.phases)), 1.0, np.inf)
        return self.at(np.zeros_like(alone), alone).diagonal()

    def at(self, offsets_kv: Floats, strengths: Floats) -> Floats:
        """For each row of power-frequency voltages and of factors on the strength, with the shape (rows, phases).

        A phase that needs far more than the row's weakest may be given as infinite.
        """
        # A string s times as strong holds s times the wave, on top of s times the offset.
        offsets = offsets_kv / strengths / (self.tower.study.phase_crest_kv or 1)

        def estimate_ka(rung: int) -> Floats:
            below, level, above = self._estimate_ka(rung).T
            parabola = level + offsets * (above - below) / 2 + offsets**2 * ((above + below) / 2 - level)
            return np.asarray(strengths * np.maximum(parabola, ALWAYS))

        if self.tower.is_linear:
            return estimate_ka(FIRST_RUNG)
        low = FIRST_RUNG
        for _ in range(2):
            low = min(max(int(math.log(estimate_ka(low).min(), RUNG_RATIO)), RUNGS[0]), RUNGS[-2])

        def shortfall(rung: int) -> Floats:
            return np.asarray(np.log(estimate_ka(rung)) / math.log(RUNG_RATIO) - rung)

        ladder = [shortfall(low), shortfall(low + 1)]
        while low > RUNGS[0] and ladder[0].min() <= 0:
            low -= 1
            ladder.insert(0, shortfall(low))
        while low + len(ladder) in RUNGS and ladder[-1].min(axis=1).max() > 0:
            ladder.append(shortfall(low + len(ladder)))
        return np.asarray(RUNG_RATIO ** (low + _first_zero(np.array(ladder))))

    @cached_property
    def _strings(self) -> Strings:
        return Strings.of(self.tower.study)

    def _estimate_ka(self, rung: int) -> Floats:
        """J for each phase at the trough, the zero and the crest of its own voltage."""
        if rung not in self._estimates:
            current_ka, crest_kv = RUNG_RATIO**rung, self.tower.study.phase_crest_kv
            surge = self.tower.surge(current_ka, self.point, self.front, self.footing)
            scales = self._strings.scales_to_flash(*surge, np.array([-crest_kv, 0, crest_kv] if crest_kv else [0.0]))
            self._estimates[rung] = current_ka * (scales if crest_kv else scales.repeat(3, axis=1))
        return self._estimates[rung]


def _first_zero(values: Floats) -> Floats:
    """Where values first fall to zero along axis 0, by straight lines between them: infinite if they never do."""
    crossed = values <= 0
    after = np.maximum(crossed.argmax(axis=0), 1)[None]
    before, past = np.take_along_axis(values, after - 1, 0)[0], np.take_along_axis(values, after, 0)[0]
    with np.errstate(invalid="ignore", divide="ignore"):
        between = after[0] - 1 + before / (before - past)
    return np.where(crossed[0], 0, np.where(crossed.any(axis=0), between, np.inf))
