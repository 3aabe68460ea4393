"""The electrogeometric model: a falling leader ends on whatever it first comes within a striking distance of.

Arcs of one radius cross only once, so each conductor owns one stretch of the envelope, which has a closed form.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.study import LineStudy, Shielding

STRIKING_DISTANCES = {  # S = A · I^B
    "love": (10.0, 0.65),
    "whitehead": (7.1, 0.75),
    "mousa": (8.0, 0.65),
    "whitehead-1974": (9.4, 2 / 3),
}
WEAKEST_KA, STRONGEST_KA = 0.01, 1000.0


def ieee_ground_factor(height_m: ArrayLike) -> Floats:
    """The striking distance to ground, as a share of that to a phase at this height (IEEE 1243)."""
    return np.asarray(0.36 + 0.17 * np.log(43 - np.minimum(height_m, 40)))


@cache
def leaning_angles(exponent: float) -> tuple[Floats, Floats]:
    """Angles from the vertical in radians, and the share of leaders that each stands for."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    shares = weights * np.cos(nodes * np.pi / 2) ** exponent
    return nodes * np.pi / 2, shares / shares.sum()


@dataclass(frozen=True)
class CrossSection:
    """Conductors at their mean heights, phases first, over ground that slopes through the tower's foot."""

    x_m: Floats
    height_m: Floats
    phases: int
    slope_rad: float
    settings: Shielding

    @classmethod
    def of(cls, study: LineStudy) -> Self:
        x_m, height_m = np.array([(wire.x_m, wire.mean_height_m) for wire in study.tower.wires]).T
        return cls(x_m, height_m, len(study.tower.phases), np.radians(study.side_slope_deg), study.shielding)

    @property
    def ground_factors(self) -> Floats:
        """One for each conductor. Under `ieee`, shield wires take the highest phase's."""
        if self.settings.ground_factor == "ieee":
            return ieee_ground_factor(np.minimum(self.height_m, self.height_m[: self.phases].max()))
        return np.full(len(self.x_m), self.settings.ground_factor)

    def striking_distance_m(self, current_ka: ArrayLike) -> Floats:
        factor, exponent = STRIKING_DISTANCES[self.settings.striking_distance]
        return np.asarray(factor * np.asarray(current_ka, dtype=float) ** exponent)

    def stretches_m(self, current_ka: Floats, lean_rad: float = 0.0) -> tuple[Floats, Floats]:
        """Where each conductor's own stretch starts and ends, across the leaders' path and from the conductor.

        Both have the shape (currents, conductors). A hidden conductor's stretch ends before it starts.
        """
        radius = self.striking_distance_m(current_ka)[:, None]
        clearance = self.height_m * np.cos(self.slope_rad) - self.x_m * np.sin(self.slope_rad)
        above_ground = np.arccos(np.clip(self.ground_factors - clearance / radius, -1, 1))
        normal = lean_rad - self.slope_rad
        start = radius * np.sin(np.maximum(normal - above_ground, -np.pi / 2))
        end = radius * np.sin(np.minimum(normal + above_ground, np.pi / 2))

        across = self.x_m * np.cos(lean_rad) + self.height_m * np.sin(lean_rad)
        up = self.height_m * np.cos(lean_rad) - self.x_m * np.sin(lean_rad)
        aside, above = across - across[:, None], up - up[:, None]  # [own, other]
        room = _room_towards_m(np.abs(aside), above, radius[..., None])
        start = np.maximum(start, -np.where(aside < 0, room, np.inf).min(axis=2))
        return start, np.minimum(end, np.where(aside >= 0, room, np.inf).min(axis=2))

    def exposed_widths_m(self, current_ka: Floats) -> Floats:
        """The width of ground whose strokes each conductor takes: X(I), with the shape (currents, conductors)."""
        leaning = self.settings.leaning_leaders
        widths = np.zeros((len(current_ka), len(self.x_m)))
        for lean, share in zip(*leaning_angles(self.settings.leaning_exponent), strict=True) if leaning else [(0, 1)]:
            if abs(lean - self.slope_rad) < np.pi / 2:  # the others would have to come out of the hillside
                start, end = self.stretches_m(current_ka, lean)
                widths += share / np.cos(lean) * np.maximum(end - start, 0)
        return widths

    def max_current_ka(self, phases: slice = slice(None)) -> float:
        """The strongest stroke that reaches any of these phases: 0 if none does, infinite if there is no limit."""
        low, high = WEAKEST_KA, STRONGEST_KA
        for _ in range(3):
            currents = np.geomspace(low, high, 48)
            reached = np.flatnonzero(self.exposed_widths_m(currents)[:, : self.phases][:, phases].any(axis=1))
            if not len(reached):
                return 0.0
            if currents[reached[-1]] == STRONGEST_KA:
                return np.inf
            low, high = currents[reached[-1]], currents[min(reached[-1] + 1, len(currents) - 1)]
        return float(high)


def _room_towards_m(aside_m: Floats, above_m: Floats, radius_m: Floats) -> Floats:
    """How far an arc stays on top, going towards another whose centre is this far aside and above."""
    apart = np.hypot(aside_m, above_m)
    half_chord = np.sqrt(np.maximum(radius_m**2 - apart**2 / 4, 0)) / np.where(apart > 0, apart, np.inf)
    cross_on_top = (half_chord > 0) & (half_chord * aside_m >= np.abs(above_m) / 2)
    overhang = np.where(above_m > 0, aside_m - radius_m, radius_m)
    return np.where(cross_on_top, aside_m / 2 - half_chord * above_m, overhang)
