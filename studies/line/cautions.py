"""What the reader of a line study should know before signing it."""

from collections.abc import Iterator, Sequence

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.studies.line.parts import Insulation
from keraunic.schemas.studies.line.results import GroundingResult, LineResult, StandardCurrents
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.conductors import TYPICAL_TOWER_OHM
from keraunic.studies.line.grounding import rod_ohm
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.struck_tower import TYPICAL_SOIL_PER_OHM_M, TYPICAL_SPAN_M
from keraunic.studies.notices import currents_far_apart


def check_insulation(study: LineStudy, where: str = "") -> None:
    if study.phase_crest_kv >= 0.8 * cfo_kv(study):
        raise InputError(
            f"voltage_kv is {study.voltage_kv:g}, which insulation with a CFO of {cfo_kv(study):.0f} kV{where} "
            "could hardly hold with no lightning at all. Check both."
        )


def _has_own_cfo(insulation: Insulation) -> bool:
    """Beside a length."""
    has_length = insulation.length_m or insulation.discs
    return bool(has_length and (insulation.cfo_kv or "cfo_kv_m" in insulation.model_fields_set))


def of_inputs(studies: Sequence[LineStudy]) -> Iterator[Notice]:
    """Of the reference tower, then each of a route's."""
    study, towers = studies[0], [each.tower for each in studies]
    if any(not tower.shield_wires for tower in towers):
        yield notice("no_shield_wire")
    if study.footing is None and study.design is None:
        return
    if any(wire.height_m < max(p.height_m for p in tower.phases) for tower in towers for wire in tower.shield_wires):
        yield notice("low_shield_wire")
    if study.backflashover.insulator_model != "fixed" and any(_has_own_cfo(each.insulation) for each in studies):
        model = study.backflashover.insulator_model
        yield notice("cfo_for_shielding_only", model=model)
    if study.span_m is None:
        yield notice("span_assumed", typical_span_m=TYPICAL_SPAN_M)
    if any(tower.shape is None and tower.surge_impedance_ohm is None for tower in towers):
        yield notice("tower_impedance_assumed", typical_tower_ohm=TYPICAL_TOWER_OHM)
    if study.backflashover.ionisation and any(not (each.footing and each.footing.soil_ohm_m) for each in studies):
        yield notice("soil_assumed", typical_soil_per_ohm_m=TYPICAL_SOIL_PER_OHM_M)
    footings = [each.footing for each in studies if each.footing and study.backflashover.ionisation is not False]
    if any((each.resistance_ohm or 0) > rod_ohm(each.soil_ohm_m) for each in footings if each.soil_ohm_m):
        yield notice("soil_too_good")
    if study.voltage_kv is None and study.backflashover.power_frequency is None:
        yield notice("no_power_frequency")


def of_grounding(grounding: GroundingResult) -> Iterator[Notice]:
    if missed := [each.tower for each in grounding.towers if not each.meets_target]:
        yield notice("grounding_target_missed", target_ohm=grounding.target_ohm, towers=_some(missed))
    if unsure := [
        each.tower for each in grounding.towers if each.meets_target and each.mutual_ohm > grounding.target_ohm
    ]:
        yield notice("grounding_optimistic", target_ohm=grounding.target_ohm, towers=_some(unsure))


def footings_designed(towers: Sequence[str]) -> Notice:
    return notice("footing_designed", towers=_some(towers))


def _of_measured_currents(result: LineResult, standard: StandardCurrents) -> Iterator[Notice]:
    """Weak currents raise the shielding rate as they lower the backflashover rate, so their sum can hide both."""
    yield from currents_far_apart(
        "shielding flashover rate",
        "tasa de flameos por apantallamiento",
        result.shielding_rate,
        standard.shielding_rate,
    )
    yield from currents_far_apart(
        "backflashover rate", "tasa de flameo inverso", result.backflashover_rate or 0, standard.backflashover_rate or 0
    )


def of_result(result: LineResult) -> Iterator[Notice]:
    if result.grounding is not None:
        yield from of_grounding(result.grounding)
    if result.standard_currents is not None:
        yield from _of_measured_currents(result, result.standard_currents)


def _some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f", … ({len(names)})" if len(names) > most else "")
