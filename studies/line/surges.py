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

from keraunic.schemas.base.arrays import Floats

STEPS_IN_FRONT = 300
LONGEST_STEP_US = 0.02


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
def _earlier(ring: Floats, now: int, whole: int, part: float, tower: int) -> float:
    """A wave as it was `whole` + `part` steps ago. Unsigned indices spare a test for negative ones at each look-up."""
    last, column = len(ring) - 1, np.uint64(tower)
    newer, older = ring[np.uint64((now - whole) & last), column], ring[np.uint64((now - whole - 1) & last), column]
    return newer + part * (older - newer)  # type: ignore[no-any-return]


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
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
    # Span n lies behind tower n. Nothing comes back from the first and the last.
    whole, part, longest, ring = np.ones(towers + 1, np.int64), np.zeros(towers + 1), tower_steps, 4
    for span in range(1, towers):
        whole[span], part[span] = int(spans_steps[span - 1]), spans_steps[span - 1] % 1
        longest = max(longest, whole[span])
    while ring < longest + 3:  # a power of two
        ring *= 2
    # The voltage waves that leave each footing (up) and each top (down the tower, and onto the spans).
    down, up = np.zeros((ring, towers)), np.zeros((ring, towers))
    forward, backward = np.zeros((ring, towers + 1)), np.zeros((ring, towers + 1))
    footing_siemens = np.empty(towers)  # of the tower and its footing in series
    top_ohm, tower_ohm = 1 / (tower_siemens + 2 * shield_siemens), 1 / tower_siemens
    for tower in range(towers):
        footing_siemens[tower] = 1 / (tower_ohm + footings_ohm[tower])
    # The stroke sends half of its current each way along the span ahead, where `point` may be 0.
    injected, half_ohm = np.zeros((ring, 1)), 1 / (2 * shield_siemens) if towers > 1 else 0.0
    lag = (1 - 2 * point) * (whole[struck + 1] + part[struck + 1])

    for now in range(len(stroke_ka)):
        slot, tower_ago = np.uint64(now & (ring - 1)), np.uint64((now - tower_steps) & (ring - 1))
        injected[slot, 0] = half_ohm * stroke_ka[now]
        for tower in range(towers):
            from_behind = _earlier(forward, now, whole[tower], part[tower], tower)
            from_ahead = _earlier(backward, now, whole[tower + 1], part[tower + 1], tower + 1)
            from_below, into_top_ka = up[tower_ago, tower], 0.0
            if tower == struck:
                into_top_ka = stroke_ka[now]
            elif tower == struck + 1:
                from_behind += _earlier(injected, now, int(lag), lag - int(lag), 0)
            into_top_ka += 2 * (tower_siemens * from_below + shield_siemens * (from_behind + from_ahead))
            top_kv = top_ohm * into_top_ka
            down[slot, tower] = top_kv - from_below
            forward[slot, tower + 1] = top_kv - from_ahead
            backward[slot, tower] = top_kv - from_behind
        forward[slot, struck + 1] -= injected[slot, 0]

        for tower in range(towers):
            from_above = down[tower_ago, tower]
            if per_onset_ka[tower] > 0:  # Weck's law. Starting from the last step's resistance, one round is enough.
                footing_ka = 2 * abs(from_above) * footing_siemens[tower]
                relief = math.sqrt(1 + footing_ka * per_onset_ka[tower])
                footing_siemens[tower] = relief / (tower_ohm * relief + footings_ohm[tower])
            up[slot, tower] = from_above * (1 - 2 * tower_ohm * footing_siemens[tower])

        top_kv = down[slot, struck] + up[tower_ago, struck]
        for phase in range(len(coupling)):
            fall, rise = arms_steps[phase], max(tower_steps - arms_steps[phase], 0.0)
            falling_kv = _earlier(down, now, int(fall), fall - int(fall), struck)
            rising_kv = _earlier(up, now, int(rise), rise - int(rise), struck)
            voltages_kv[phase, now] = falling_kv + rising_kv - coupling[phase] * top_kv
