"""An insulation study: choose the stress, set it against each gap, and say what the reader should doubt."""

from collections.abc import Iterator

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.progress import progress
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.insulation.results import (
    Curves,
    InsulationResult,
    LengthRow,
    RiskRow,
    StressResult,
    Surges,
)
from keraunic.schemas.studies.insulation.study import LONGEST_M, InsulationStudy, Strength, Stress
from keraunic.studies.insulation.cautions import cautions
from keraunic.studies.insulation.distributions import LAWS, can_fit, fit_all
from keraunic.studies.insulation.risk import (
    Risk,
    flashover_chance,
    length_for,
    risk_under_law,
    risk_under_peaks,
    u50,
)
from keraunic.studies.insulation.verdict import verdict

MOST_CURVES = 6


def coordinate(study: InsulationStudy, surges: Surges | None, lightning: Lightning | None) -> InsulationResult:
    """`surges` holds the peaks, unless the study gives a distribution's parameters."""
    stress = _given(study.stress) if surges is None else _fitted(study.stress, surges)
    risk = _risk(study, stress, surges, study.stress.up_to_kv)
    unfitted = risk_under_peaks(surges.peaks_kv, study.strength, study.stress.up_to_kv) if surges else None
    per_year, per_100km = study.surges_per_year, surges.per_100km_year if surges else None
    if study.collection_area_km2 and lightning:
        per_year = lightning.flash_density * study.collection_area_km2
    result = InsulationResult(
        name=study.name,
        lightning=lightning,
        stress=stress,
        risks=tuple(_risk_rows(study, risk, unfitted, per_year, per_100km)),
        target_risk=study.target_risk,
        lengths=tuple(_length_rows(study, risk, unfitted)),
        surges_per_year=per_year,
        surges_per_100km_year=per_100km,
    )
    inherited = (*(lightning.notices if lightning else ()), *(surges.notices if surges else ()))
    own = cautions(study, result, _risk(study, stress, surges, up_to_kv=None))

    def safer_risk(strength: Strength) -> Risk:
        fitted = _risk(study.model_copy(update={"strength": strength}), stress, surges, study.stress.up_to_kv)
        direct = risk_under_peaks(surges.peaks_kv, strength, study.stress.up_to_kv) if surges else fitted
        return lambda u50_kv: max(fitted(u50_kv), direct(u50_kv))

    return result.model_copy(update={"verdict": verdict(study, result, safer_risk), "notices": (*inherited, *own)})


def _given(stress: Stress) -> StressResult:
    assert stress.distribution != "best" and stress.distribution != "empirical"
    median_kv, u2_kv = LAWS[stress.distribution](**stress.parameters).isf([0.5, 0.02])
    return StressResult(
        source="given", distribution=stress.distribution, parameters=stress.parameters, median_kv=median_kv, u2_kv=u2_kv
    )


def _fitted(stress: Stress, surges: Surges) -> StressResult:
    with progress("Fitting distributions"):
        fits = fit_all(surges.peaks_kv) if can_fit(surges.peaks_kv) else []
    chosen = next((fit for fit in fits if stress.distribution in ("best", fit.distribution)), None)
    median_kv, u2_kv = np.quantile(surges.peaks_kv, [0.5, 0.98])
    return StressResult(
        source=stress.origin,
        distribution=chosen.distribution if chosen else "empirical",
        parameters=chosen.parameters if chosen else {},
        median_kv=median_kv,
        u2_kv=u2_kv,
        peaks=len(surges.peaks_kv),
        highest_kv=surges.peaks_kv.max(),
        fits=tuple(fits),
        line_constants=surges.line_constants,
    )


def _risk(study: InsulationStudy, stress: StressResult, surges: Surges | None, up_to_kv: float | None) -> Risk:
    if stress.distribution != "empirical":
        return risk_under_law(LAWS[stress.distribution](**stress.parameters), study.strength, up_to_kv)
    assert surges is not None
    return risk_under_peaks(surges.peaks_kv, study.strength, up_to_kv)


def _risk_rows(
    study: InsulationStudy, risk: Risk, unfitted: Risk | None, per_year: float | None, per_100km: float | None
) -> Iterator[RiskRow]:
    strength = study.strength
    for length_m in strength.length_m:
        for altitude_m, exponent in strength.sites:
            u50_kv = u50(strength, length_m, altitude_m, exponent)
            chance = risk(u50_kv)
            yield RiskRow(
                length_m=length_m,
                altitude_m=altitude_m,
                altitude_exponent=exponent,
                u50_kv=u50_kv,
                risk=chance,
                risk_from_peaks=unfitted(u50_kv) if unfitted else None,
                failures_per_year=None if per_year is None else chance * per_year,
                failures_per_100km_year=None if per_100km is None else chance * per_100km,
            )


def _length_rows(study: InsulationStudy, risk: Risk, unfitted: Risk | None) -> Iterator[LengthRow]:
    if (target := study.target_risk) is not None:
        for site in study.strength.sites:
            yield LengthRow(
                altitude_m=site[0],
                altitude_exponent=site[1],
                length_m=length_for(target, risk, study.strength, *site),
                length_from_peaks_m=length_for(target, unfitted, study.strength, *site) if unfitted else None,
            )


def curves_of(study: InsulationStudy, result: InsulationResult, surges: Surges | None) -> Curves:
    """For the report: a few of the study's altitudes and exponents, from its mildest to its harshest."""
    strength, stress = study.strength, result.stress
    ranked = sorted(set(strength.sites), key=lambda site: (site[0] * site[1], site))
    sites = [ranked[index] for index in np.unique(np.linspace(0, len(ranked) - 1, MOST_CURVES).round().astype(int))]
    strengths_kv = {site: u50(strength, strength.length_m[0], *site) for site in sites}
    top_kv = max(stress.u2_kv, stress.highest_kv or 0, *strengths_kv.values())
    voltages_kv = np.geomspace(0.5 * min(max(stress.median_kv, 1), *strengths_kv.values()), 1.3 * top_kv, 800)

    laws = {fit.distribution: fit.parameters for fit in stress.fits}
    if stress.distribution != "empirical":
        laws[stress.distribution] = stress.parameters
    with np.errstate(all="ignore"):
        exceeded: dict[str, Floats] = {name: LAWS[name](**laws[name]).sf(voltages_kv) for name in laws}

    of_interest_m = [*strength.length_m, *(row.length_m for row in result.lengths if row.length_m)]
    lengths_m = np.linspace(0.8 * min(of_interest_m), min(1.15 * max(of_interest_m), LONGEST_M), 40)
    risk = _risk(study, stress, surges, study.stress.up_to_kv)
    return Curves(
        voltages_kv=voltages_kv,
        exceeded=exceeded,
        flashover={site: flashover_chance(voltages_kv, u50_kv, strength) for site, u50_kv in strengths_kv.items()},
        lengths_m=lengths_m,
        risks={site: np.array([risk(u50(strength, length_m, *site)) for length_m in lengths_m]) for site in sites},
    )
