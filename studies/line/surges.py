"""Travelling waves on a struck tower and its neighbours, by Bergeron's method.

A tower is one lossless line from its top to its footing. A crossarm is a tap on that line, where the voltage is the
wave going down plus the wave coming up. The shield wires are one line from top to top, which runs on for ever past
the last neighbour.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numba import njit

from keraunic.schemas.arrays import Floats

STEPS_IN_FRONT = 200
LONGEST_STEP_US = 0.04


@dataclass(frozen=True)
class Circuit:
    """The struck tower is the middle one. With no shield wire it stands alone."""

    tower_ohm: float
    shield_ohm: float
    tower_us: float  # travel times
    arms_us: Floats  # from the top to each phase's crossarm
    spans_us: Floats
    footings_ohm: Floats
    onsets_ka: Floats  # of ionisation in each footing's soil: infinite for none
    coupling: Floats  # of each phase to the shield wires

    def in_soil_times(self, factor: float) -> Self:
        """The same electrodes in soil that is `factor` times as resistive."""
        return replace(self, footings_ohm=self.footings_ohm * factor, onsets_ka=self.onsets_ka / factor)

    def step_us(self, front_us: float) -> float:
        """A time step that follows this front, and goes a whole number of times into the tower."""
        return self.tower_us / math.ceil(self.tower_us / min(front_us / STEPS_IN_FRONT, LONGEST_STEP_US))

    def string_voltages_kv(self, stroke_ka: Floats, step_us: float, point: float = 0.0) -> Floats:
        """Crossarm less phase, with the shape (phases, steps), and without the power-frequency voltage.

        `point` is the share of a span between the tower and the stroke, from -0.5 (behind) to 0.5 (ahead).
        Time starts as the stroke's wave reaches the tower.
        """
        order = slice(None, None, -1 if point < 0 else 1)
        voltages_kv = np.empty((len(self.coupling), len(stroke_ka)))
        _march(
            np.ascontiguousarray(stroke_ka, dtype=float),
            float(abs(point)),
            1 / self.tower_ohm,
            1 / self.shield_ohm,
            round(self.tower_us / step_us),
            self.arms_us / step_us,
            np.maximum(self.spans_us[order] / step_us, 1),
            self.footings_ohm[order].copy(),
            1 / self.onsets_ka[order],
            self.coupling,
            voltages_kv,
        )
        return voltages_kv


@njit(cache=True, nogil=True, inline="always")
def _earlier(history: Floats, now: int, steps: float, tower: int) -> float:
    """A wave as it was some steps ago, from a ring whose length is a power of two."""
    whole, last = int(steps), len(history) - 1
    newer, older = history[(now - whole) & last, tower], history[(now - whole - 1) & last, tower]
    return newer + (steps - whole) * (older - newer)  # type: ignore[no-any-return]


@njit(cache=True, nogil=True, error_model="numpy")
def _march(
    stroke_ka: Floats,
    point: float,
    tower_siemens: float,
    shield_siemens: float,
    tower_steps: int,
    arms_steps: Floats,
    spans_steps: Floats,
    footings_ohm: Floats,
    per_onset_ka: Floats,
    coupling: Floats,
    voltages_kv: Floats,
) -> None:
    towers, struck = len(footings_ohm), len(footings_ohm) // 2
    longest, ring = float(tower_steps), 4
    for steps in spans_steps:
        longest = max(longest, steps)
    while ring < longest + 3:
        ring *= 2
    # The voltage waves that leave each top (down, ahead, behind) and each footing (up).
    down, up = np.zeros((ring, towers)), np.zeros((ring, towers))
    ahead, behind = np.zeros((ring, towers)), np.zeros((ring, towers))
    ionised_ohm, injected = footings_ohm.copy(), np.zeros((ring, 1))
    top_ohm, tower_ohm = 1 / (tower_siemens + 2 * shield_siemens), 1 / tower_siemens

    for now in range(len(stroke_ka)):
        slot, tower_ago = now & (ring - 1), (now - tower_steps) & (ring - 1)
        # The stroke sends half of its current each way along the span ahead: `point` may be 0.
        injected[slot, 0] = stroke_ka[now] / (2 * shield_siemens) if towers > 1 else 0.0
        for tower in range(towers):
            from_behind = _earlier(ahead, now, spans_steps[tower - 1], tower - 1) if tower > 0 else 0.0
            from_ahead = _earlier(behind, now, spans_steps[tower], tower + 1) if tower < towers - 1 else 0.0
            if tower == struck:
                from_ahead += injected[slot, 0]
            elif tower == struck + 1:
                from_behind += _earlier(injected, now, (1 - 2 * point) * spans_steps[struck], 0)
            from_below, from_above = up[tower_ago, tower], down[tower_ago, tower]
            into_top_ka = 2 * (tower_siemens * from_below + shield_siemens * (from_behind + from_ahead))
            top_kv = top_ohm * (into_top_ka if towers > 1 else into_top_ka + stroke_ka[now])
            down[slot, tower] = top_kv - from_below
            ahead[slot, tower] = top_kv - from_ahead
            behind[slot, tower] = top_kv - from_behind

            footing_ka = 2 * from_above / (tower_ohm + ionised_ohm[tower])
            if per_onset_ka[tower] > 0:  # Weck's law. Starting from the last step's resistance, one round is enough.
                ionised_ohm[tower] = footings_ohm[tower] / math.sqrt(1 + abs(footing_ka) * per_onset_ka[tower])
                footing_ka = 2 * from_above / (tower_ohm + ionised_ohm[tower])
            up[slot, tower] = from_above - tower_ohm * footing_ka

        top_kv = down[slot, struck] + up[tower_ago, struck]
        for phase in range(len(coupling)):
            falling_kv = _earlier(down, now, arms_steps[phase], struck)
            rising_kv = _earlier(up, now, max(tower_steps - arms_steps[phase], 0.0), struck)
            voltages_kv[phase, now] = falling_kv + rising_kv - coupling[phase] * top_kv
