"""What the reader of an insulation study should doubt."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.studies.insulation.results import InsulationResult
from keraunic.schemas.studies.insulation.study import DISTRIBUTION_NAMES, LONGEST_M, InsulationStudy
from keraunic.studies.insulation.distributions import FEWEST_PEAKS
from keraunic.studies.insulation.risk import Risk, u50


def cautions(study: InsulationStudy, result: InsulationResult, whole_risk: Risk) -> Iterator[Notice]:
    """`whole_risk` integrates to the end, whatever the study's `up_to_kv`."""
    yield from _about_the_cut(study, result, whole_risk)
    yield from _about_the_fit(study, result)
    yield from _about_the_strength(study, result)
    if study.lightning and not study.collection_area_km2 and not study.stress.line:
        yield notice("lightning_not_used")


def _about_the_cut(study: InsulationStudy, result: InsulationResult, whole_risk: Risk) -> Iterator[Notice]:
    if (top_kv := study.stress.up_to_kv) is None:
        return
    cases = [(row.risk, row.u50_kv, row.length_m, row.altitude_m) for row in result.risks]
    for sized in result.lengths:
        if sized.length_m and study.target_risk:
            u50_kv = u50(study.strength, sized.length_m, sized.altitude_m, sized.altitude_exponent)
            cases.append((study.target_risk, u50_kv, sized.length_m, sized.altitude_m))
    risk, u50_kv, length_m, altitude_m = max(cases, key=lambda case: whole_risk(case[1]) / max(case[0], 1e-300))
    if (whole := whole_risk(u50_kv)) > 1.01 * risk:
        yield notice("risk_cut_short", top_kv=top_kv, length_m=length_m, altitude_m=altitude_m, whole=whole, risk=risk)


def _about_the_fit(study: InsulationStudy, result: InsulationResult) -> Iterator[Notice]:
    stress = result.stress
    if stress.peaks is None:
        return
    if not stress.fits:
        yield notice("too_few_peaks", fewest_peaks=FEWEST_PEAKS, peaks=stress.peaks)
    elif stress.distribution == "empirical":
        lowest = min(study.target_risk or 1, *(row.risk for row in result.risks))
        if lowest < (resolved := 5 / stress.peaks):
            yield notice("tail_not_sampled", resolved=resolved)
    used = next((fit for fit in stress.fits if fit.distribution == stress.distribution), None)
    if used is None:
        return
    if not used.good:
        yield notice("poor_fit:peaks", distribution=DISTRIBUTION_NAMES[used.distribution], ks_distance=used.ks_distance)
    pairs = [(row, row.risk_from_peaks or 0) for row in result.risks]
    if apart := [
        (row, direct) for row, direct in pairs if max(row.risk, direct) > max(2 * min(row.risk, direct), 1e-12)
    ]:
        row, direct = max(apart, key=lambda pair: abs(pair[0].risk - pair[1]))
        yield notice(
            "risk_rests_on_fit",
            count=len(apart),
            risk=row.risk,
            direct=direct,
            length_m=row.length_m,
            altitude_m=row.altitude_m,
        )


def _about_the_strength(study: InsulationStudy, result: InsulationResult) -> Iterator[Notice]:
    strength = study.strength
    if (result.stress.source, strength.formula) in (("line", "switching"), ("energisation", "lightning")):
        yield notice("formula_for_other_surges", formula=strength.formula)
    if result.stress.source == "line":
        yield notice("equivalent_impulses")
    assumed = "altitude_exponent" not in strength.model_fields_set
    if assumed and strength.formula == "switching" and any(strength.altitude_m):
        yield notice("altitude_exponent_assumed")
    if any(row.length_m is None for row in result.lengths):
        yield notice("target_out_of_reach", longest_m=LONGEST_M, target_risk=study.target_risk)
