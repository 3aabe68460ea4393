"""The strength of a string of insulators against lightning."""

import math
from collections.abc import Callable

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
    """The shortest path to the tower: through the air, or along the string. Wood counts as string of its strength."""
    return min(insulation.string_m + insulation.wood_kv / insulation.cfo_kv_m, insulation.air_gap_m or math.inf)


def air_density_factor(study: LineStudy) -> float:
    """The share of its strength at sea level that insulation keeps in thinner air."""
    return math.exp(-study.insulation.altitude_exponent * study.altitude_m / study.insulation.scale_height_m)


def effective_gap_m(study: LineStudy) -> float:
    """The gap that is as strong at sea level. Both the volt-time curve and a leader's growth scale with length."""
    return gap_m(study.insulation) * air_density_factor(study)


def cfo_kv(study: LineStudy) -> float:
    """The critical flashover voltage at the line's altitude."""
    insulation = study.insulation
    string_kv = (insulation.cfo_kv or insulation.cfo_kv_m * insulation.string_m) + insulation.wood_kv
    return min(string_kv, insulation.cfo_kv_m * (insulation.air_gap_m or math.inf)) * air_density_factor(study)


def _by_phase(study: LineStudy, strength: Callable[[LineStudy], float]) -> Floats:
    usual, extras = study.insulation, [phase.extra_discs for phase in study.tower.phases]

    def with_extra(discs: int) -> LineStudy:
        string_m = max(usual.string_m + discs * usual.disc_m, usual.disc_m)
        return study.model_copy(update={"insulation": usual.with_length(string_m)}) if discs else study

    strengths = {discs: strength(with_extra(discs)) for discs in set(extras)}
    return np.array([strengths[discs] for discs in extras])


def phase_cfos_kv(study: LineStudy) -> Floats:
    """Each phase's, with its extra discs."""
    return _by_phase(study, cfo_kv)


def phase_strengths(study: LineStudy) -> Floats:
    """Each phase's strength under the study's insulator model, as a share of that of `insulation`."""
    strength = cfo_kv if study.backflashover.insulator_model == "fixed" else effective_gap_m
    return _by_phase(study, strength) / strength(study)


def air_strength(study: LineStudy, air_m: Floats) -> Floats:
    """The same for gaps in the open air."""
    if study.backflashover.insulator_model == "fixed":
        return study.insulation.cfo_kv_m * air_m * air_density_factor(study) / cfo_kv(study)
    return air_m / gap_m(study.insulation)


def withstand_kv(study: LineStudy, time_us: ArrayLike) -> Floats:
    """The CFO under the model `fixed`, and the volt-time curve under the others."""
    if study.backflashover.insulator_model == "fixed":
        return np.full(np.shape(time_us), cfo_kv(study))
    return volt_time_kv(effective_gap_m(study), time_us)


def leader_constants(study: LineStudy) -> tuple[float, float]:
    given = study.backflashover.leader
    k, e0_kv_m = LEADER_CONSTANTS[gap_m(study.insulation) < study.insulation.string_m, given.polarity]
    return given.k or k, given.e0_kv_m or e0_kv_m
