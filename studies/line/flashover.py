"""Whether a wave flashes a string over, and by what factor it falls short or exceeds."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numba import njit

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.bergeron import Flashing
from keraunic.studies.line.insulators import effective_gap_m, leader_constants, withstand_kv

NEVER, ALWAYS = 1e9, 1e-9  # scales of a wave that cannot flash a string over, and of one that need not try


@dataclass(frozen=True)
class Strings:
    """A tower's insulation, under the study's insulator model. Voltages have the shape (gaps, steps)."""

    study: LineStudy
    gap_m: float
    leader: tuple[float, float] | None  # k and E0

    @classmethod
    def of(cls, study: LineStudy) -> Self:
        by_leader = study.backflashover.insulator_model == "leader"
        return cls(study, effective_gap_m(study), leader_constants(study) if by_leader else None)

    def flash_over(self, voltages_kv: Floats, step_us: float) -> bool:
        if self.leader is None:
            return bool((voltages_kv.max(axis=0) >= self._withstand_kv(voltages_kv, step_us)).any())
        k, e0_kv_m = self.leader
        fields = voltages_kv / self.gap_m
        return any(_leader_bridges(field, _highest_to_come(field), 1.0, 0.0, k * step_us, e0_kv_m) for field in fields)

    def scales_to_flash(self, voltages_kv: Floats, step_us: float, offsets_kv: Floats) -> Floats:
        """The least factor on each wave that flashes its gap over, on top of each steady offset in its row."""
        scales = np.empty(offsets_kv.shape)
        if self.leader is None:
            _scales_to_touch(voltages_kv, self._withstand_kv(voltages_kv, step_us), offsets_kv, scales)
        else:
            k, e0_kv_m = self.leader
            _scales_to_bridge(voltages_kv / self.gap_m, offsets_kv / self.gap_m, k * step_us, e0_kv_m, scales)
        return scales

    def flashing(self, strengths: Floats, steps: int, step_us: float) -> Flashing:
        """The same rules, for the solver to apply in mid-run."""
        k, e0_kv_m = self.leader or (0.0, 0.0)
        curve_kv, circuits = withstand_kv(self.study, np.arange(steps) * step_us), np.array(self.study.tower.circuits)
        return Flashing(strengths, curve_kv, 1e-6 * k * step_us / self.gap_m**2, e0_kv_m * self.gap_m, circuits)

    def _withstand_kv(self, voltages_kv: Floats, step_us: float) -> Floats:
        return withstand_kv(self.study, np.arange(voltages_kv.shape[1]) * step_us)


@njit(cache=True, nogil=True, error_model="numpy")
def _scales_to_touch(voltages_kv: Floats, withstand_kv: Floats, offsets_kv: Floats, scales: Floats) -> None:
    for gap in range(len(voltages_kv)):
        for offset in range(scales.shape[1]):
            least = NEVER
            for now in range(len(withstand_kv)):
                margin_kv = withstand_kv[now] - offsets_kv[gap, offset]
                if voltages_kv[gap, now] > 0 and voltages_kv[gap, now] * least > margin_kv:
                    least = margin_kv / voltages_kv[gap, now]
            scales[gap, offset] = max(least, ALWAYS)


@njit(cache=True, nogil=True)
def _highest_to_come(field_kv_m: Floats) -> Floats:
    highest = field_kv_m.copy()
    for now in range(len(highest) - 2, -1, -1):
        highest[now] = max(highest[now], highest[now + 1])
    return highest


@njit(cache=True, nogil=True, error_model="numpy")
def _leader_bridges(
    field_kv_m: Floats, highest_kv_m: Floats, scale: float, offset_kv_m: float, k_step: float, e0_kv_m: float
) -> bool:
    """dl/dt = k V (V/(L − l) − E0), with the voltage and the lengths divided by L."""
    unbridged = 1.0
    for now in range(len(field_kv_m)):
        mean_kv_m = scale * field_kv_m[now] + offset_kv_m
        if mean_kv_m > e0_kv_m * unbridged:
            unbridged -= 1e-6 * k_step * mean_kv_m * (mean_kv_m / unbridged - e0_kv_m)
            if unbridged <= 0:
                return True
        elif scale * highest_kv_m[now] + offset_kv_m <= e0_kv_m * unbridged:
            return False
    return False


@njit(cache=True, nogil=True, error_model="numpy")
def _scales_to_bridge(fields_kv_m: Floats, offsets_kv_m: Floats, k_step: float, e0_kv_m: float, scales: Floats) -> None:
    for gap in range(len(fields_kv_m)):
        field, highest = fields_kv_m[gap], _highest_to_come(fields_kv_m[gap])
        for offset in range(scales.shape[1]):
            offset_kv_m = offsets_kv_m[gap, offset]
            # No leader starts until the peak passes E0.
            low = min(max((e0_kv_m - offset_kv_m) / max(highest[0], ALWAYS), ALWAYS), NEVER)
            high = 2 * low
            while high < NEVER and not _leader_bridges(field, highest, high, offset_kv_m, k_step, e0_kv_m):
                low, high = high, 2 * high
            while high > 1.0005 * low:
                middle = math.sqrt(low * high)
                if _leader_bridges(field, highest, middle, offset_kv_m, k_step, e0_kv_m):
                    high = middle
                else:
                    low = middle
            scales[gap, offset] = high
