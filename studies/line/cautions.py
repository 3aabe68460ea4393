"""What the reader of a line study should know before signing it."""

from collections.abc import Iterator, Sequence

import numpy as np

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.line.parts import Insulation
from keraunic.schemas.studies.line.results import GroundingResult, LineResult, StandardCurrents
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.conductors import TYPICAL_TOWER_OHM
from keraunic.studies.line.footings import TYPICAL_SOIL_PER_OHM_M, explained_ohm, has_surge_counterpoises
from keraunic.studies.line.insulators import phase_cfos_kv
from keraunic.studies.line.spans import TYPICAL_SPAN_M, long_share
from keraunic.studies.notices import currents_far_apart

PROTECTIVE_MARGIN = 0.8  # of a string's CFO, which an arrester should hold it under
OFTEN = 0.2  # of the outage rate


def check_insulation(study: LineStudy, where: str = "") -> None:
    if study.phase_crest_kv >= 0.8 * (cfo_kv := phase_cfos_kv(study).min()):
        raise InputError(
            f"voltage_kv is {study.voltage_kv:g}, which insulation with a CFO of {cfo_kv:.0f} kV{where} "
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
        yield notice("no_shield_wire:arresters" if any(each.arresters for each in studies) else "no_shield_wire")
    yield from _left_out(study)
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
    yield from _of_footings(studies)
    yield from _of_arresters(studies)
    if study.lightning.subsequent_strokes and study.backflashover.insulator_model == "fixed" and towers[0].shield_wires:
        yield notice("fixed_overrates_subsequent")
    if study.voltage_kv is None and study.backflashover.power_frequency is None:
        yield notice("no_power_frequency")


def _left_out(study: LineStudy) -> Iterator[Notice]:
    effects = {
        "lightning.subsequent_strokes": ("subsequent strokes", "las descargas subsiguientes"),
        "lightning.positive_share": ("positive strokes", "los rayos positivos"),
        "backflashover.counterpoise_surge": (
            "counterpoises under a surge, in frequency-dependent soil",
            "los contrapesos ante el impulso, en un suelo que depende de la frecuencia",
        ),
    }
    has_backflashover = study.footing and study.tower.shield_wires
    counted = (
        study.lightning.subsequent_strokes,
        study.lightning.positive_share,
        study.backflashover.counterpoise_surge or not has_backflashover,
    )
    if off := {key: words for (key, words), is_on in zip(effects.items(), counted, strict=True) if not is_on}:
        said = Words(*("; ".join(each) for each in zip(*off.values(), strict=True)))
        yield notice("effects_left_out", effects=said, keys=", ".join(off))


def _of_footings(studies: Sequence[LineStudy]) -> Iterator[Notice]:
    study, settings = studies[0], studies[0].backflashover
    footings = [each.footing for each in studies[len(studies) > 1 :] if each.footing]  # a route's own, if there is one
    by_counterpoises = [each for each in footings if has_surge_counterpoises(each, study)]
    if settings.counterpoise_surge and footings and not by_counterpoises:
        yield notice("no_counterpoises")
    if any(each.soil_ohm_m is None for each in (footings if settings.ionisation else by_counterpoises)):
        yield notice("soil_assumed", typical_soil_per_ohm_m=TYPICAL_SOIL_PER_OHM_M)
    unexplained = [
        (each.resistance_ohm, each.soil_ohm_m)
        for each in (by_counterpoises if settings.ionisation is False else footings)
        if each.resistance_ohm
        and each.soil_ohm_m
        and each.resistance_ohm > 1.001 * explained_ohm(each.soil_ohm_m, study)
    ]
    if unexplained:
        (ohm, soil_ohm_m), count = max(unexplained, key=lambda pair: pair[0] / pair[1]), len(unexplained)
        towers = (
            Words(f"{count} of the towers", f"{count} de las torres")
            if study.route
            else Words("the towers", "las torres")
        )
        most_ohm = explained_ohm(soil_ohm_m, study)
        yield notice("soil_too_good", towers=towers, ohm=ohm, soil_ohm_m=soil_ohm_m, explained_ohm=most_ohm)


def _of_arresters(studies: Sequence[LineStudy]) -> Iterator[Notice]:
    levels = [
        (max(own.onset_kv, float(np.interp(10, *np.transpose(own.points)))), cfo_kv)
        for study in studies
        if (own := study.arresters)
        for cfo_kv in phase_cfos_kv(study)[list(own.places(len(study.tower.phases)))]
    ]
    arrester_kv, cfo_kv = max(levels, key=lambda pair: pair[0] / pair[1], default=(0, 1))
    if arrester_kv > PROTECTIVE_MARGIN * cfo_kv:
        yield notice("arresters_too_high", arrester_kv=arrester_kv, cfo_kv=cfo_kv, margin=PROTECTIVE_MARGIN)
    if any(study.arresters and study.arresters.charge_rating_c is None for study in studies):
        yield notice("arresters_unrated")


def of_spans(study: LineStudy, longest_m: float) -> Iterator[Notice]:
    settings = study.backflashover
    if study.footing and study.tower.shield_wires and long_share(study, longest_m):
        is_tested = settings.midspan_flashover and settings.tower_share in (None, "along_span")
        yield notice("long_spans" if is_tested else "midspan_left_out", span_m=longest_m)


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
    if result.arresters and (result.arresters.failure_rate or 0) > OFTEN * (result.outage_rate or 0):
        yield notice("arresters_fail_often", failure_rate=result.arresters.failure_rate, rate=result.outage_rate)
    if result.standard_currents is not None:
        yield from _of_measured_currents(result, result.standard_currents)


def _some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f", … ({len(names)})" if len(names) > most else "")
