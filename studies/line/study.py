"""A line study, from its settings and its lightning to its result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.results import LineResult, StandardCurrents
from keraunic.schemas.studies.line.route import OutageLog
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.distribution.study import with_distribution
from keraunic.studies.leader.notices import leader_notices
from keraunic.studies.line import assumptions, cautions, outage_results
from keraunic.studies.line.design import study_design
from keraunic.studies.line.grounding import grounded, resistivities_ohm_m, study_grounding
from keraunic.studies.line.one_stroke import OneStroke
from keraunic.studies.line.outages import STANDARD_CURVE, Outages
from keraunic.studies.line.route import Route
from keraunic.studies.line.route_study import along_route
from keraunic.studies.line.shielding_study import study_shielding
from keraunic.studies.line.verdict import Sampled, line_verdict

Soils = Mapping[str, Sequence[float]]  # each tower's resistivities, in Ω·m
REFERENCE = "reference"  # the name of the study's own tower


def study_line(study: LineStudy, lightning: Lightning, soils_ohm_m: Soils | None = None) -> LineResult:
    """A line whose towers are all alike. `soils_ohm_m` are those of `grounding.readings`."""
    reference = grounded(study)
    result, outages = _study_tower(reference, lightning)
    result = result.model_copy(update={"verdict": line_verdict(study, result, [Sampled(outages)])})
    return _explained(result, study, [reference], study.span_m or 0, soils_ohm_m or {})


def study_route(
    study: LineStudy, route: Route, soils_ohm_m: Soils | None = None, log: OutageLog | None = None
) -> LineResult:
    """A real line, tower by tower. The result's shielding, backflashover and design table are of a reference tower."""
    reference = grounded(route.reference(study))
    for site, own in zip(route.sites, route.studies, strict=True):
        cautions.check_insulation(own, f" at tower {site.tower}")
    result = along_route(_study_tower(reference, route.mean_lightning())[0], study, route, log)

    with_soil = [site for site in route.sites if site.soil_ohm_m]
    soils = {site.tower: [site.soil_ohm_m or 0] for site in with_soil} | dict(soils_ohm_m or {})
    has_usual_footing = study.footing and study.footing.resistance_ohm
    designed = [site.tower for site in with_soil if not (site.footing_ohm or has_usual_footing)]
    return _explained(result, study, [reference, *route.studies], float(route.spans_m.max()), soils, designed)


def _study_tower(study: LineStudy, lightning: Lightning) -> tuple[LineResult, Outages]:
    cautions.check_insulation(study)
    outages = Outages.of(study, lightning)
    shielding = study_shielding(study, lightning)
    if study.shielding.model == "leader":
        from keraunic.studies.leader.study import study_leaders

        shielding, exposure = study_leaders(study, lightning, shielding)
        strokes = shielding.failure_rate if study.leaders_count_strokes else outages.strokes_to_line
        outages = replace(outages, exposure=exposure, strokes_to_line=strokes)
    shielding = outage_results.with_all_strokes(shielding, outages)
    backflashover, stroke = outage_results.study_backflashover(outages), OneStroke.of(study)
    is_whole = backflashover is not None or not study.tower.shield_wires
    rate = outages.rate
    standard = outages.under(currents=STANDARD_CURVE) if lightning.currents.name == "measured" else None
    result = LineResult(
        name=study.name,
        lightning=lightning,
        strokes_to_line=outages.strokes_to_line,
        outage_rate=rate if is_whole else None,
        outage_rate_interval=outages.rate_interval if is_whole else None,
        shielding=shielding,
        backflashover=backflashover,
        kinds=outage_results.kind_rates(outages),
        circuits=outage_results.circuit_rates(outages),
        arresters=outage_results.study_arresters(outages),
        stroke=stroke.result() if stroke else None,
        standard_currents=standard and _standard_currents(standard),
        design=study_design(outages, rate if is_whole else None),
        notices=lightning.notices,
    )
    return result, outages


def _standard_currents(outages: Outages) -> StandardCurrents:
    return StandardCurrents(
        currents=STANDARD_CURVE.name,
        shielding_rate=outages.shielding_rate,
        backflashover_rate=outages.backflashover_rate,
        outage_rate=outages.rate,
    )


def _explained(
    result: LineResult,
    study: LineStudy,
    worked: Sequence[LineStudy],
    longest_span_m: float,
    soils_ohm_m: Soils,
    designed: Sequence[str] = (),
) -> LineResult:
    """With its grounding, its defaults and its notices.

    `worked` are the reference tower's study, then a route's. `designed` are the route's towers that have a soil but
    no resistance. Electrodes are listed where the study asks for them, or where a footing rests on them.
    """
    footing, grounding = study.footing, None
    if footing is not None and footing.resistance_ohm is None:
        designed = [REFERENCE, *designed]
    if designed or "grounding" in study.model_fields_set or (footing and footing.wenner_ohm):
        soils_ohm_m = {REFERENCE: resistivities_ohm_m(footing, study.grounding), **soils_ohm_m}
        grounding = study_grounding(soils_ohm_m, study.grounding)
    result = with_distribution(result.model_copy(update={"grounding": grounding}), worked)
    idle = assumptions.idle_keys(study, worked[0].footing is not None, grounding is not None)
    notices = (
        *result.notices,
        *assumptions.unused_keys(study, idle),
        *cautions.of_inputs(worked),
        *cautions.of_spans(worked[0], longest_span_m),
        *([cautions.footings_designed(designed)] if designed else []),
        *cautions.of_result(result),
        *leader_notices(study, result.shielding),
    )
    defaults = assumptions.defaults_used(study, worked, idle)
    return result.model_copy(update={"defaults": defaults, "unused": tuple(chain(*idle)), "notices": notices})
