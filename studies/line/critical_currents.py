"""The weakest stroke that flashes each phase over.

One run of the solver at a current I gives the factor by which its waves would have to grow, and so an estimate
J(I) of the critical current. In a linear circuit that is the answer. Otherwise J changes more slowly than I, and the
answer is where J(I) = I, between two rungs of a ladder of currents. Rungs are added where J bends.

A median front grows with the current, so J has a step where the front passes each reflection from a neighbour. Real
strokes of one current do not all pass it together. So under that front, J is averaged over the nearby rungs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.studies.line.flashover import ALWAYS, NEVER
from keraunic.studies.line.stroke_kinds import FIRST
from keraunic.studies.line.struck_tower import TO_TOWER, Strike, StruckTower

RUNG_RATIO = 2 ** (1 / 3)
TOP_RUNG, FIRST_RUNG = 33, 20  # rung 0 is 1 kA, so these are 2,048 and 102 kA
STRONGEST_KA = RUNG_RATIO**TOP_RUNG
CLOSEST_RUNGS = 1 / 8
STRAIGHT = 0.008  # in rungs: 0.2% of J
NEARBY, NEARBY_SHARES = np.arange(-2, 3), np.array([1, 2, 2, 2, 1]) / 8  # their fronts spread by waves.ECHO_SIGMA
THIRDS = np.arange(3) / 3  # of a cycle


@dataclass
class CriticalCurrents:
    """For strokes that are alike in all but their current."""

    tower: StruckTower
    strike: Strike = TO_TOWER
    _runs: dict[tuple[float, float | None], Floats] = field(default_factory=dict)

    def lowest_ka(self) -> float:
        """Without power frequency."""
        return float(self.at(None, np.ones((1, 1))).min())

    def of_each_phase_ka(self) -> Floats:
        """Without power frequency. It is infinite for a phase that no stroke flashes over."""
        return self.at(None, np.where(np.eye(len(self.tower.study.tower.phases)), 1.0, np.inf)).diagonal()

    def at(self, cycle: Floats | None, strengths: Floats) -> Floats:
        """For each row of factors on the strength, at its share of the power cycle, with the shape (rows, phases).

        Only each row's weakest phase is found with care: the others may be given as infinite.
        """
        tower, crest_kv = self.tower, self.tower.study.phase_crest_kv
        # A string s times as strong holds s times the wave, on top of s times the offset.
        offsets = np.zeros((1, 1)) if cycle is None else tower.power_frequency_kv(cycle) / strengths / (crest_kv or 1)
        parabola = np.stack([offsets * (offsets - 1) / 2, 1 - offsets**2, offsets * (offsets + 1) / 2])
        # Arresters feel the power frequency, so the waves follow it: as a sine, which three instants settle.
        # That moves a rate by a few percent, which is worth the runs for first strokes alone.
        instants: dict[float | None, Floats] = {None: np.ones(1)}
        if cycle is not None and crest_kv and tower.has_arresters and tower.kind is FIRST:
            instants = {third: (1 + 2 * np.cos(2 * np.pi * (cycle[:, None] - third))) / 3 for third in THIRDS}
        is_median = tower.study.backflashover.wave.front_us == "median"

        def estimate_ka(rung: float) -> Floats:
            averaging = self._averaging(rung, next(iter(instants))) if is_median else 1
            per_ka = sum(
                share / np.maximum((parabola * averaging * self._run(rung, instant)).sum(axis=1), ALWAYS)
                for instant, share in instants.items()
            )
            return np.asarray(strengths / np.maximum(np.max(per_ka, axis=0), ALWAYS))

        if tower.is_linear:
            return estimate_ka(FIRST_RUNG)
        ladder = _Ladder(lambda rung: np.log(estimate_ka(rung)) / math.log(RUNG_RATIO) - rung)
        for low, high in pairwise(ladder.bracket()):
            if not is_median:
                ladder.refine(low, high)
        return np.asarray(RUNG_RATIO ** ladder.first_zeros())

    def _averaging(self, rung: float, instant: float | None) -> Floats:
        """J's mean over nearby rungs, as a share of J. Where a gap sparks J jumps, which is not to be spread."""
        own, reach = self._run(rung, instant), RUNG_RATIO ** np.abs(NEARBY)
        nearby = np.stack([self._run(rung + away, instant) for away in NEARBY], axis=-1)
        ratios = np.clip(nearby / own[..., None], 1 / reach, reach)
        return np.asarray(np.exp(np.log(ratios) @ NEARBY_SHARES))

    def _run(self, rung: float, instant: float | None) -> Floats:
        """J for each sign, at the trough, the zero and the crest of a phase's own voltage: (2, 3, 1, phases)."""
        if (rung, instant) not in self._runs:
            tower, current_ka, crest_kv = self.tower, RUNG_RATIO**rung, self.tower.study.phase_crest_kv
            offsets_kv = None if instant is None else tower.power_frequency_kv(np.array([instant]))[0]
            surge = tower.surge(current_ka, self.strike, offsets_kv)
            own_kv = np.outer(surge.factors, [-crest_kv, 0, crest_kv] if crest_kv else [0.0])
            scales = tower.strings.scales_to_flash(surge.voltages_kv, surge.step_us, own_kv)
            least = np.full((2, len(tower.study.tower.phases), 3), NEVER)
            np.minimum.at(least, ((surge.factors < 0).astype(int), surge.phases), scales)
            self._runs[rung, instant] = current_ka * least.transpose(0, 2, 1)[:, :, None]
        return self._runs[rung, instant]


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
        """Ionisation, arresters and reflections all bend J."""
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
