"""A line as drawn against its targets, and how far its rates move with each doubtful input and accepted model."""

import math
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple, TypeVar

import numpy as np

from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.currents import CURVE_NAMES
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.line.parts import Footing
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.schemas.studies.verdict import STRIKING_NAMES, Check, Variation, Verdict
from keraunic.studies.distribution.study import induced_variations
from keraunic.studies.line.electrogeometric import ground_factor
from keraunic.studies.line.footings import has_surge_counterpoises, ionises
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.shielding import Exposure
from keraunic.studies.sensitivity import CURRENTS, FIRST_STROKE_CURVES, STRIKING_DISTANCE, in_proportion, times

OUTAGES = Words("Outage rate", "Tasa de salidas")
SHIELDING = Words("Shielding flashovers", "Flameos por apantallamiento")
PER_100_KM = Words("per 100 km and year", "por 100 km y año")
GROUND_FACTOR = Words("Ground factor", "Factor de tierra")
INCIDENCE = Words("Count of strokes", "Conteo de rayos")
KINDS = Words("Kinds of stroke", "Tipos de descarga")
SOIL = Words("Soil and footing", "Suelo y puesta a tierra")
UNDER_SURGE = Words("Footing under a surge", "Tierra ante el impulso")
FRONT = Words("Front", "Frente")
INSULATOR = Words("Insulator model", "Modelo de aislador")

GROUND_FACTORS = {1.0: Words("1", "1"), 0.9: Words("0.9", "0,9"), "ieee": Words("IEEE 1243", "IEEE 1243")}
INCIDENCES = {"eriksson": Words("Eriksson", "Eriksson"), "egm": Words("electrogeometric", "electrogeométrico")}
FRONTS = {
    2.0: Words("2 µs", "2 µs"),
    3.83: Words("3.83 µs", "3,83 µs"),
    "median": Words("by current", "según corriente"),
}
INSULATORS = {"volt_time": Words("volt-time", "tensión-tiempo"), "leader": Words("leader", "líder")}
USUAL_POSITIVE_SHARE = 0.1

M = TypeVar("M", bound=Model)


class Sampled(NamedTuple):
    """A tower that stands for a share of the line's outages."""

    outages: Outages
    share: float = 1.0
    exposure_of: Callable[[LineStudy], Exposure] = Exposure.of_phases  # its own ground, under other settings


Change = Callable[[Sampled], Outages]
Doubt = tuple[Words, Words, Change]  # an input, another choice of it, and a tower under that choice


def line_verdict(study: LineStudy, result: LineResult, sample: Sequence[Sampled]) -> Verdict:
    """The shielding target counts where the study sets it, or has nothing but shielding to be judged by."""
    chief, line_rate = max(sample, key=lambda each: each.share).outages, result.outage_rate or result.shielding_rate
    weights = [each.share * line_rate / each.outages.rate if each.outages.rate else each.share for each in sample]
    doubts = [(name, choice, [change(each) for each in sample]) for name, choice, change in _doubts(chief)]

    def variations(value: float, figure: Callable[[Outages], float]) -> list[Variation]:
        """The sample gives the ratio by which the line's figure moves, or if it has none of it, the amount."""
        own, cases = np.dot(weights, [figure(each.outages) for each in sample]), []
        for name, choice, towers in doubts:
            other = np.dot(weights, list(map(figure, towers)))
            cases.append(Variation(input=name, choice=choice, value=value * other / own if own else value + other))
        matter = {case.input for case in cases if not math.isclose(case.value or 0, value, rel_tol=1e-6)}
        return [*in_proportion(result.lightning, value), *(case for case in cases if case.input in matter)]

    checks, target = [], study.design.target_rate if study.design else None
    if (rate := result.outage_rate) is not None:
        cases = [*variations(rate, attrgetter("rate")), *induced_variations(chief.study, chief.lightning, rate)]
        checks.append(Check.of("outage_rate", OUTAGES, rate, target, unit=PER_100_KM, sensitivity=cases))
    is_judged = "target_rate" in study.shielding.model_fields_set or (not checks and target is None)
    if study.tower.shield_wires or is_judged:
        code = "route.shielding_rate" if result.route else "shielding.flashover_rate"
        rate, target = result.shielding_rate, study.shielding.target_rate if is_judged else None
        cases = variations(rate, attrgetter("shielding_rate"))
        checks.append(Check.of(code, SHIELDING, rate, target, unit=PER_100_KM, sensitivity=cases))
    return Verdict.of(*checks)


def _doubts(tower: Outages) -> Iterator[Doubt]:
    study, by_leaders = tower.study, tower.study.shielding.model == "leader"
    for curve in FIRST_STROKE_CURVES:
        if curve != tower.lightning.currents:
            yield CURRENTS, CURVE_NAMES[curve.name], _under(currents=curve)
    for law, name in STRIKING_NAMES.items():
        if law != study.shielding.striking_distance or by_leaders:
            yield STRIKING_DISTANCE, name, _exposed("shielding", striking_distance=law, model="egm")
    for factor, name in GROUND_FACTORS.items():
        if factor != ground_factor(study.shielding) and not by_leaders:
            yield GROUND_FACTOR, name, _exposed("shielding", ground_factor=factor)
    for incidence, name in INCIDENCES.items():
        if incidence != study.incidence and not by_leaders:
            yield INCIDENCE, name, _exposed("lightning", incidence=incidence)
    if not (study.lightning.subsequent_strokes and study.lightning.positive_share):
        share = study.lightning.positive_share or USUAL_POSITIVE_SHARE
        yield KINDS, Words("all", "todos"), _solved("lightning", subsequent_strokes=True, positive_share=share)
    if study.footing is not None:
        yield from ((SOIL, times(factor), _in_soil(factor)) for factor in (0.5, 2))
    if study.footing is not None and study.tower.shield_wires:
        yield from _doubts_of_the_surge(study, study.footing)


def _doubts_of_the_surge(study: LineStudy, footing: Footing) -> Iterator[Doubt]:
    settings = study.backflashover
    if not ionises(footing, study):
        name = Words("ionisation", "ionización")
        yield UNDER_SURGE, name, _solved("backflashover", ionisation=True, counterpoise_surge=False)
    if ionises(footing, study) or has_surge_counterpoises(footing, study):
        name = Words("no ionisation", "sin ionización")
        yield UNDER_SURGE, name, _solved("backflashover", ionisation=False, counterpoise_surge=False)
    for front_us, name in FRONTS.items():
        if front_us != settings.wave.front_us:
            yield FRONT, name, _solved("backflashover", wave=_changed(settings.wave, front_us=front_us))
    for model, name in INSULATORS.items():
        if model != settings.insulator_model:
            yield INSULATOR, name, _solved("backflashover", insulator_model=model)


def _changed(block: M, **changes: object) -> M:
    return block.model_copy(update=changes)


def _with(study: LineStudy, block: str, **changes: object) -> LineStudy:
    return _changed(study, **{block: _changed(getattr(study, block), **changes)})


def _under(**changes: object) -> Change:
    return lambda tower: tower.outages.under(**changes)


def _exposed(block: str, **changes: object) -> Change:
    def change(tower: Sampled) -> Outages:
        study = _with(tower.outages.study, block, **changes)
        return tower.outages.exposed(study, tower.exposure_of(study))

    return change


def _solved(block: str, **changes: object) -> Change:
    def change(tower: Sampled) -> Outages:
        own = tower.outages
        return own.refitted(_with(own.study, block, **changes), own.solved.neighbours)

    return change


def _in_soil(factor: float) -> Change:
    """The same electrodes, in a wetter or a drier season."""

    def scaled(footing: Footing) -> Footing:
        values = footing.model_dump(include={"resistance_ohm", "soil_ohm_m"}, exclude_none=True)
        return _changed(footing, **{key: factor * value for key, value in values.items()})

    def change(tower: Sampled) -> Outages:
        own, neighbours = tower.outages, tower.outages.solved.neighbours
        neighbours = neighbours and neighbours._replace(footings=tuple(map(scaled, neighbours.footings)))
        return own.refitted(_changed(own.study, footing=own.study.footing and scaled(own.study.footing)), neighbours)

    return change
