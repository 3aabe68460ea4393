"""The strength of a string of insulators against lightning."""

import math

import numpy as np
from numpy.typing import ArrayLike

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.parts import Insulation
from keraunic.schemas.studies.line.study import LineStudy

VOLT_TIME_END_US = 16.0  # the curve is a fit up to here, and flat after it

# k in 10⁻⁶ m²/(V² s) and E0 in kV/m, by (is it an air gap, polarity)
LEADER_CONSTANTS = {
    (False, "positive"): (1.2, 520.0),
    (False, "negative"): (1.3, 600.0),
    (True, "positive"): (0.8, 600.0),
    (True, "negative"): (1.0, 670.0),
}


def volt_time_kv(length_m: float, time_us: ArrayLike) -> Floats:
    """The voltage that flashes a string over at a time (Darveniza; IEEE 1243)."""
    return np.asarray((400 + 710 / np.clip(time_us, 1e-3, VOLT_TIME_END_US) ** 0.75) * length_m)


def gap_m(insulation: Insulation) -> float:
    """The shortest path to the tower: along the string, or through the air."""
    return min(insulation.string_m, insulation.air_gap_m or math.inf)


def air_density_factor(study: LineStudy) -> float:
    """The share of its strength at sea level that insulation keeps in thinner air."""
    return math.exp(-study.insulation.altitude_exponent * study.altitude_m / study.insulation.scale_height_m)


def effective_gap_m(study: LineStudy) -> float:
    """The gap that is as strong at sea level. Both the volt-time curve and a leader's growth scale with length."""
    return gap_m(study.insulation) * air_density_factor(study)


def cfo_kv(study: LineStudy) -> float:
    """The critical flashover voltage at the line's altitude."""
    insulation = study.insulation
    string_kv = insulation.cfo_kv or insulation.cfo_kv_m * insulation.string_m
    return min(string_kv, insulation.cfo_kv_m * (insulation.air_gap_m or math.inf)) * air_density_factor(study)


def withstand_kv(study: LineStudy, time_us: ArrayLike) -> Floats:
    """The CFO under the model `fixed`, and the volt-time curve under the others."""
    if study.backflashover.insulator_model == "fixed":
        return np.full(np.shape(time_us), cfo_kv(study))
    return volt_time_kv(effective_gap_m(study), time_us)


def leader_constants(study: LineStudy) -> tuple[float, float]:
    given = study.backflashover.leader
    k, e0_kv_m = LEADER_CONSTANTS[gap_m(study.insulation) < study.insulation.string_m, given.polarity]
    return given.k or k, given.e0_kv_m or e0_kv_m
