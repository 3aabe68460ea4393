"""The weakest stroke to a phase that flashes a string over, on a line with arresters."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.studies.line.backflashover import Towers
from keraunic.studies.line.critical_currents import CriticalCurrents
from keraunic.studies.line.struck_tower import Strike, StruckTower

QUARTER_SPAN = 0.25  # the middle of the half span that a tower answers for


@dataclass(frozen=True)
class PhaseStrokes:
    """Strokes of one kind, on each side of each tower. As in the formula 2 CFO/Z, there is no power frequency."""

    towers: Towers
    bare_ka: Floats  # each phase's critical current by that formula
    _found: dict[int, list[float]] = field(default_factory=dict)

    @cached_property
    def _places(self) -> list[tuple[StruckTower, float, float]]:
        return [
            (tower, side * QUARTER_SPAN, share / len(sides))
            for tower, share in self.towers
            for sides in [(1,) if tower.neighbours.is_symmetric else (-1, 1)]
            for side in sides
        ]

    @property
    def shares(self) -> list[float]:
        """Of the strokes, at each place."""
        return [share for *_, share in self._places]

    def critical_ka(self, wanted: Bools) -> Floats:
        """With the shape (places, phases). A phase that is not `wanted` keeps the formula's, with no search."""
        critical_ka = np.tile(self.bare_ka, (len(self._places), 1))
        for phase in map(int, np.flatnonzero(wanted)):
            if phase not in self._found:
                self._found[phase] = [self._search(tower, Strike(point, phase)) for tower, point, _ in self._places]
            critical_ka[:, phase] = self._found[phase]
        return critical_ka

    def _search(self, tower: StruckTower, strike: Strike) -> float:
        """The formula stands, unless an arrester conducts before it is reached."""
        bare_ka = float(self.bare_ka[strike.phase])
        if not tower.has_arresters:
            return bare_ka
        solved = tower.circuit.strike(*tower.stroke_ka(bare_ka, strike), strike.point, strike.phase)
        return max(bare_ka, CriticalCurrents(tower, strike).lowest_ka()) if solved.charges_c.any() else bare_ka
