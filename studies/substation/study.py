"""A substation study, step by step."""

from typing import get_args

import numpy as np

from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.substation.results import Collected, Exposure, SubstationResult, SweepCase
from keraunic.schemas.studies.substation.study import StrikingLaw, SubstationStudy
from keraunic.studies.sensitivity import FIRST_STROKE_CURVES
from keraunic.studies.substation.failures import Collection, collect, count_by_monte_carlo, period_years
from keraunic.studies.substation.first_guesses import size_by_linck, size_by_mousa
from keraunic.studies.substation.ieee998 import check_yards
from keraunic.studies.substation.notices import station_notices
from keraunic.studies.substation.scene import element_factors, yard_area_m2
from keraunic.studies.substation.search import search_heights
from keraunic.studies.substation.verdict import verdict


def study_substation(study: SubstationStudy, lightning: Lightning) -> SubstationResult:
    shielding = study.shielding
    shielded = collect(study, shielding, by_element=True)
    bare = collect(study.model_copy(update={"wires": (), "masts": ()}), shielding) if study.shield() else shielded
    failures, bare_failures = shielded.failures_per_year(lightning), bare.failures_per_year(lightning)
    mast_factor, wire_end_factor = element_factors(shielding)
    by_law = _under_each_law(study, shielded)
    measured = lightning.currents.name == "measured"
    result = SubstationResult(
        name=study.name,
        lightning=lightning,
        shielding=shielding.model_copy(update={"mast_factor": mast_factor, "wire_end_factor": wire_end_factor}),
        area_m2=yard_area_m2(study),
        failures_per_year=failures,
        years_between_failures=period_years(failures),
        unshielded_failures_per_year=bare_failures,
        effectiveness=max(1 - failures / bare_failures, 0) if bare_failures else None,
        max_current_ka=shielded.max_current_ka,
        standard_currents=_case(shielded, shielding.striking_distance, lightning, CurrentCurve()) if measured else None,
        elements=tuple(
            Collected(kind=kind, name=name, strokes_per_year=strokes)
            for (kind, name), strokes in zip(shielded.scene.owners, shielded.strokes_per_year(lightning), strict=True)
        ),
        exposure=_exposure(shielded, bare),
        ieee998=check_yards(study),
        monte_carlo=study.monte_carlo and count_by_monte_carlo(study, shielding, lightning, study.monte_carlo),
        search=study.search and search_heights(study, shielding, lightning, study.search),
        linck=tuple(size_by_linck(part, study, shielding, lightning) for part in study.linck),
        mousa=tuple(map(size_by_mousa, study.mousa)),
        sweep=_sweep(lightning, by_law),
    )
    notices = (*lightning.notices, *station_notices(study, result))
    return result.model_copy(update={"verdict": verdict(study, result, by_law), "notices": notices})


def _exposure(shielded: Collection, bare: Collection) -> tuple[Exposure, ...]:
    bare_m2 = np.interp(shielded.currents_ka, bare.currents_ka, bare.exposed_m2)
    return tuple(
        Exposure(current_ka=current_ka, exposed_area_m2=exposed_m2, unshielded_area_m2=unshielded_m2)
        for current_ka, exposed_m2, unshielded_m2 in zip(
            shielded.currents_ka, shielded.exposed_m2, bare_m2, strict=True
        )
    )


def _case(collection: Collection, law: str, lightning: Lightning, curve: CurrentCurve) -> SweepCase:
    failures = collection.failures_per_year(lightning.model_copy(update={"currents": curve}))
    return SweepCase(
        currents=curve.name,
        striking_distance=law,
        failures_per_year=failures,
        years_between_failures=period_years(failures),
    )


def _under_each_law(study: SubstationStudy, own: Collection) -> dict[StrikingLaw, Collection]:
    models = {law: study.shielding.model_copy(update={"striking_distance": law}) for law in get_args(StrikingLaw)}
    return {law: own if model == study.shielding else collect(study, model) for law, model in models.items()}


def _sweep(lightning: Lightning, by_law: dict[StrikingLaw, Collection]) -> tuple[SweepCase, ...]:
    """Every striking distance with every curve of first strokes, and with the study's own."""
    curves = dict.fromkeys([lightning.currents, *FIRST_STROKE_CURVES])
    return tuple(_case(collection, law, lightning, curve) for law, collection in by_law.items() for curve in curves)
