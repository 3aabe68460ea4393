"""What the reader of an insulation study should doubt."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.studies.insulation.results import InsulationResult
from keraunic.schemas.studies.insulation.study import LONGEST_M, InsulationStudy
from keraunic.studies.insulation.distributions import FEWEST_PEAKS
from keraunic.studies.insulation.risk import Risk, u50
from keraunic.studies.notices import notice_of_figures


def cautions(study: InsulationStudy, result: InsulationResult, whole_risk: Risk) -> Iterator[Notice]:
    """`whole_risk` integrates to the end, whatever the study's `up_to_kv`."""
    yield from _about_the_cut(study, result, whole_risk)
    yield from _about_the_fit(study, result)
    yield from _about_the_strength(study, result)
    if study.lightning and not study.collection_area_km2 and not study.stress.line:
        yield notice_of_figures(
            "lightning_not_used",
            "The risks are for each surge, and do not depend on the lightning. Where each flash to an area brings one "
            "of these surges, give collection_area_km2 to get failures a year.",
            "Los riesgos son por sobretensión y no dependen de los rayos. Si cada rayo en un área causa una de estas "
            "sobretensiones, indique collection_area_km2 para obtener fallas al año.",
        )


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
        yield notice_of_figures(
            "risk_cut_short",
            f"Surges above up_to_kv ({top_kv:g} kV) are left out. With them, the risk of {length_m:.3g} m at "
            f"{altitude_m:g} m is {whole:.4g}, not {risk:.4g}. Drop up_to_kv unless such surges cannot occur.",
            f"Se omiten sobretensiones mayores que up_to_kv ({top_kv:g} kV). Con ellas, el riesgo de {length_m:.3g} "
            f"m a {altitude_m:g} m es {whole:.4g}, no {risk:.4g}. Quite up_to_kv salvo que no puedan ocurrir.",
        )


def _about_the_fit(study: InsulationStudy, result: InsulationResult) -> Iterator[Notice]:
    stress = result.stress
    if stress.peaks is None:
        return
    if not stress.fits:
        yield notice_of_figures(
            "too_few_peaks",
            f"A fit needs {FEWEST_PEAKS} peaks or more, of varied sizes. The risks are of these {stress.peaks} alone.",
            f"Un ajuste pide {FEWEST_PEAKS} picos variados o más. Los riesgos valen solo para estos {stress.peaks}.",
        )
    elif stress.distribution == "empirical":
        lowest = min(study.target_risk or 1, *(row.risk for row in result.risks))
        if lowest < (resolved := 5 / stress.peaks):
            yield notice_of_figures(
                "tail_not_sampled",
                f"Risks under {resolved:.1g} may be too low: with no fit, no surge exceeds the highest of the peaks.",
                f"Los riesgos bajo {resolved:.1g} pueden quedar cortos: sin ajuste, nada supera el mayor de los picos.",
            )
    used = next((fit for fit in stress.fits if fit.distribution == stress.distribution), None)
    if used is None:
        return
    if not used.good:
        yield notice_of_figures(
            "poor_fit",
            f"The {used.distribution} distribution does not pass Anderson and Darling's test: it misses the peaks' "
            f"shares by up to {used.ks_distance:.1%}. Compare risk_from_peaks, or set distribution: empirical.",
            f"La distribución {used.distribution} no pasa la prueba de Anderson-Darling: se aparta de los picos hasta "
            f"en un {used.ks_distance:.1%}. Compare con risk_from_peaks, o use distribution: empirical.",
        )
    pairs = [(row, row.risk_from_peaks or 0) for row in result.risks]
    if apart := [
        (row, direct) for row, direct in pairs if max(row.risk, direct) > max(2 * min(row.risk, direct), 1e-12)
    ]:
        row, direct = max(apart, key=lambda pair: abs(pair[0].risk - pair[1]))
        yield notice_of_figures(
            "risk_rests_on_fit",
            f"For {len(apart)} of the gaps, the fit and the peaks themselves give risks more than twice apart: "
            f"{row.risk:.2g} and {direct:.2g} for {row.length_m:g} m at {row.altitude_m:g} m. Go by the higher.",
            f"En {len(apart)} de los casos, el ajuste y los propios picos dan riesgos que difieren en más del doble: "
            f"{row.risk:.2g} y {direct:.2g} para {row.length_m:g} m a {row.altitude_m:g} m. Guíese por el mayor.",
        )


def _about_the_strength(study: InsulationStudy, result: InsulationResult) -> Iterator[Notice]:
    strength = study.strength
    if (result.stress.source, strength.formula) in (("line", "switching"), ("energisation", "lightning")):
        yield notice_of_figures(
            "formula_for_other_surges",
            f"The strength is that for {strength.formula} impulses, but these surges are of the other kind.",
            f"La fórmula de rigidez ({strength.formula}) es para otro tipo de impulso que el de estas sobretensiones.",
        )
    if result.stress.source == "line":
        yield notice_of_figures(
            "equivalent_impulses",
            "Each stroke's wave counts as the standard impulse that is as severe, by the line's insulator model. "
            "These rates rest on a sample and on this study's strength: for the outage rate, run `keraunic line`.",
            "La onda de cada rayo cuenta como el impulso normalizado de igual severidad, según el modelo de aislador "
            "de la línea. Estas tasas dependen de una muestra y de la rigidez de este estudio: para la tasa de "
            "salidas, use `keraunic line`.",
        )
    assumed = "altitude_exponent" not in strength.model_fields_set
    if assumed and strength.formula == "switching" and any(strength.altitude_m):
        yield notice_of_figures(
            "altitude_exponent_assumed",
            "No altitude_exponent is given, so it is 1. Long gaps under switching surges lose less to altitude.",
            "No se dio altitude_exponent, así que vale 1. Ante maniobras, las distancias largas pierden menos.",
        )
    if any(row.length_m is None for row in result.lengths):
        yield notice_of_figures(
            "target_out_of_reach",
            f"Where no length is given, even {LONGEST_M:g} m has a risk above {study.target_risk:g}. Limit the surges.",
            f"Donde no hay longitud, ni {LONGEST_M:g} m baja el riesgo a {study.target_risk:g}. Limite los picos.",
        )
