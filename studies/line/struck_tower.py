"""A tower among its neighbours, and the voltages that a stroke raises across its strings."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.parts import PHASE_ANGLES_DEG, Footing
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import waves
from keraunic.studies.line.conductors import shield_coupling, tower_impedance_ohm
from keraunic.studies.line.insulators import VOLT_TIME_END_US, withstand_kv
from keraunic.studies.line.surges import Circuit

LIGHT_M_US = 299.792458
SOIL_BREAKDOWN_KV_M = 400.0
TYPICAL_SPAN_M = 300.0
TYPICAL_SOIL_PER_OHM_M = 20.0  # resistivity ÷ resistance, for a footing whose soil is not known
LEADER_END_US = 30.0


class Neighbours(NamedTuple):
    """In order along the line, with as many behind the tower as ahead of it."""

    spans_m: tuple[float, ...]
    footings: tuple[Footing, ...]  # without the tower's own

    @classmethod
    def alike(cls, study: LineStudy) -> Self:
        assert study.footing is not None
        count = 2 * study.backflashover.adjacent_towers
        return cls((study.span_m or TYPICAL_SPAN_M,) * count, (study.footing,) * count)

    @property
    def behind_and_ahead_m(self) -> tuple[float, float]:
        return self.spans_m[len(self.spans_m) // 2 - 1], self.spans_m[len(self.spans_m) // 2]


def ionisation_onset_ka(footing: Footing, ionisation: bool | None) -> float:
    """Ig in Weck's R = R0 / √(1 + I/Ig). It is infinite where the soil is taken not to break down."""
    assert footing.resistance_ohm is not None
    if ionisation is False or (ionisation is None and footing.soil_ohm_m is None):
        return math.inf
    soil_ohm_m = footing.soil_ohm_m or TYPICAL_SOIL_PER_OHM_M * footing.resistance_ohm
    return soil_ohm_m * SOIL_BREAKDOWN_KV_M / (2 * math.pi * footing.resistance_ohm**2)


def circuit_of(study: LineStudy, neighbours: Neighbours) -> Circuit:
    assert study.footing is not None
    tower, settings = study.tower, study.backflashover
    corona_kv = 1.8 * float(withstand_kv(study, 2.0)) if settings.corona else 0.0
    shield_ohm, coupling = shield_coupling(tower, corona_kv)
    spans_m, others = neighbours if tower.shield_wires else ((), ())
    footings = (*others[: len(others) // 2], study.footing, *others[len(others) // 2 :])
    down_m_us = LIGHT_M_US * settings.tower_speed
    return Circuit(
        tower_ohm=tower_impedance_ohm(tower),
        shield_ohm=shield_ohm,
        tower_us=tower.height_m / down_m_us,
        arms_us=np.array([tower.height_m - phase.arm_m for phase in tower.phases]) / down_m_us,
        spans_us=np.array(spans_m, dtype=float) / (LIGHT_M_US * settings.span_speed),
        footings_ohm=np.array([footing.resistance_ohm for footing in footings], dtype=float),
        onsets_ka=np.array([ionisation_onset_ka(footing, settings.ionisation) for footing in footings]),
        coupling=coupling,
    )


class Surge(NamedTuple):
    voltages_kv: Floats  # (phases, steps)
    step_us: float


@dataclass(frozen=True)
class StruckTower:
    study: LineStudy
    neighbours: Neighbours
    circuit: Circuit

    @classmethod
    def of(cls, study: LineStudy, neighbours: Neighbours | None = None) -> Self:
        neighbours = neighbours or Neighbours.alike(study)
        return cls(study, neighbours, circuit_of(study, neighbours))

    @property
    def is_linear(self) -> bool:
        """Whether its voltages are in proportion to the stroke's current."""
        fixed_front = not isinstance(self.study.backflashover.wave.front_us, str)
        return fixed_front and bool(np.isinf(self.circuit.onsets_ka).all())

    def stroke_ka(self, current_ka: float, front: float = 0.0) -> tuple[Floats, float]:
        """The stroke's current at even steps, for as long as a string might flash over, and that step in µs."""
        settings = self.study.backflashover
        front_us = waves.front_us(settings.wave, current_ka, front)
        step_us = self.circuit.step_us(front_us)
        end_us = max(LEADER_END_US if settings.insulator_model == "leader" else VOLT_TIME_END_US, 2 * front_us + 5)
        # The stroke starts up to a step late, so that a step lands on the corner where the voltages peak.
        late_us = -waves.corner_us(settings.wave.shape, front_us) % step_us
        time_us = np.maximum(np.arange(0, end_us, step_us) - late_us, 0)
        return current_ka * waves.SHAPES[settings.wave.shape](time_us, front_us, settings.wave.half_us), step_us

    def surge(self, current_ka: float, point: float = 0.0, front: float = 0.0, footing: float = 0.0) -> Surge:
        """`front` and `footing` are standard deviations from the median, where the study lets those vary."""
        stroke_ka, step_us = self.stroke_ka(current_ka, front)
        soil_factor = math.exp(self.study.backflashover.footing_sigma * footing)
        circuit = self.circuit if soil_factor == 1 else self.circuit.in_soil_times(soil_factor)
        return Surge(circuit.string_voltages_kv(stroke_ka, step_us, point), step_us)

    def power_frequency_kv(self, cycle: Floats) -> Floats:
        """Each phase's voltage at these shares of a cycle, with the shape (instants, phases)."""
        angles = np.radians([PHASE_ANGLES_DEG[phase.phase] for phase in self.study.tower.phases])
        return np.asarray(self.study.phase_crest_kv * np.cos(2 * np.pi * cycle[:, None] + angles))
