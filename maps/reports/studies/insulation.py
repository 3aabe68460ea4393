"""The report of an insulation study."""

from collections.abc import Mapping, Sequence

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import insulation_figures as figures
from keraunic.maps.style import Say
from keraunic.schemas.studies.insulation.energisation import Energisation
from keraunic.schemas.studies.insulation.results import Curves, InsulationResult, LengthRow, RiskRow, Surges
from keraunic.schemas.studies.insulation.study import InsulationStudy, Strength

MOST_ROWS = 200
_HEADERS = {
    "length_m": ("Length, m", "Longitud, m"),
    "altitude_m": ("Altitude, m", "Altitud, m"),
    "altitude_exponent": ("Exponent m", "Exponente m"),
    "u50_kv": ("U50, kV", "U50, kV"),
    "risk": ("Risk", "Riesgo"),
    "risk_from_peaks": ("Risk with no fit", "Riesgo sin ajuste"),
    "length_from_peaks_m": ("Length with no fit, m", "Longitud sin ajuste, m"),
    "failures_per_year": ("Failures a year", "Fallas al año"),
    "failures_per_100km_year": ("Failures per 100 km and year", "Fallas por 100 km y año"),
}
_SOURCES = {
    "given": ("a given distribution", "una distribución dada"),
    "file": ("a file of peaks", "un archivo de picos"),
    "line": ("simulated strokes to a line", "rayos simulados sobre una línea"),
    "energisation": ("simulated energisations", "energizaciones simuladas"),
}


def insulation_report(
    study: InsulationStudy, result: InsulationResult, surges: Surges | None, curves: Curves, say: Say
) -> Page:
    page = Page(say("Insulation risk", "Riesgo de falla del aislamiento"), result.name, say, result.build_id)
    _headlines(page, result)
    page.notices(result.notices)
    page.figure(
        figures.risk_against_length(result, curves, say),
        say(
            "The chance that one surge flashes the insulation over, by altitude. Dots are the study's lengths.",
            "La probabilidad de flameo por sobretensión, según la altitud. Los puntos son las longitudes del estudio.",
        ),
    )
    if result.lengths:
        target = say.number(result.target_risk, 2)
        page.heading(say(f"Lengths for a risk of {target}", f"Longitudes para un riesgo de {target}"))
        _table(page, result.lengths)
    page.heading(say("Risks", "Riesgos"))
    _table(page, result.risks)
    page.figure(
        figures.stress_and_strength(result, curves, surges.peaks_kv if surges else None, say),
        say(
            "Failures come from where the two overlap. Thinner air moves the strength to the left.",
            "Las fallas vienen de donde ambos se solapan. El aire menos denso desplaza la rigidez a la izquierda.",
        ),
    )
    _stress_section(page, study, result)
    if surges and result.stress.fits:
        _fits_section(page, result, surges, curves)
    if surges and study.stress.energisation:
        _energisation_section(page, study.stress.energisation, surges)
    _strength_section(page, study.strength)
    if result.lightning:
        page.lightning(result.lightning)
    return page


def _headlines(page: Page, result: InsulationResult) -> None:
    """Of the fit's figure and that of the peaks alone, each is the safer."""
    say = page.say
    risk, worst = max(
        ((max(row.risk, row.risk_from_peaks or 0), row) for row in result.risks), key=lambda pair: pair[0]
    )
    where = f"{say.number(worst.length_m)} m {say('at', 'a')} {say.number(round(worst.altitude_m))} m"
    shown: list[tuple[str, Cell, str]] = [
        (say("Highest risk", "Mayor riesgo"), risk, where),
        (say("Surge exceeded by 2%", "Sobretensión del 2 %"), result.stress.u2_kv, "kV"),
    ]
    if lengths_m := [max(row.length_m, row.length_from_peaks_m or 0) for row in result.lengths if row.length_m]:
        longest_m = max(lengths_m) if len(lengths_m) == len(result.lengths) else None
        shown.append(
            (say("Length for the target", "Longitud para el objetivo"), longest_m, say("m, at worst", "m, peor caso"))
        )
    page.headlines(*shown)


def _table(page: Page, rows: Sequence[RiskRow | LengthRow]) -> None:
    """Leaves out the columns that do not apply to this study."""
    say, cells = page.say, [row.model_dump() | {"altitude_m": round(row.altitude_m)} for row in rows[:MOST_ROWS]]
    keys = [key for key in cells[0] if key == "length_m" or any(row[key] is not None for row in cells)]
    page.table([say(*_HEADERS[key]) for key in keys], [[row[key] for key in keys] for row in cells])
    if (more := len(rows) - MOST_ROWS) > 0:
        page.paragraph(say(f"The CSV table has {more} more rows.", f"La tabla CSV tiene {more} filas más."))


def _listed(values: Mapping[str, float], say: Say) -> str:
    return "; ".join(f"{key} {say.number(value, 4)}" for key, value in values.items())


def _facts(page: Page, *rows: tuple[str, str, Cell]) -> None:
    page.facts((page.say(english, spanish), value) for english, spanish, value in rows if value not in (None, ""))


def _stress_section(page: Page, study: InsulationStudy, result: InsulationResult) -> None:
    say, stress = page.say, result.stress
    page.heading(say("Stress", "Esfuerzo"))
    _facts(
        page,
        ("Source", "Origen", say(*_SOURCES[stress.source])),
        ("Distribution", "Distribución", stress.distribution),
        ("Parameters", "Parámetros", _listed(stress.parameters, say)),
        ("Peaks", "Picos", stress.peaks),
        ("Median, kV", "Mediana, kV", stress.median_kv),
        ("Highest peak, kV", "Pico máximo, kV", stress.highest_kv),
        ("Surges counted up to, kV", "Sobretensiones contadas hasta, kV", study.stress.up_to_kv),
        ("Surges a year", "Sobretensiones al año", result.surges_per_year),
        ("Surges per 100 km and year", "Sobretensiones por 100 km y año", result.surges_per_100km_year),
    )


def _fits_section(page: Page, result: InsulationResult, surges: Surges, curves: Curves) -> None:
    say, fits = page.say, result.stress.fits
    page.table(
        [say("Fit", "Ajuste"), say("Parameters", "Parámetros"), "ΔBIC", "KS", "A²", say("Passes", "Pasa")],
        [
            [
                fit.distribution,
                _listed(fit.parameters, say),
                fit.bic - fits[0].bic,
                fit.ks_distance,
                fit.anderson_darling,
                say("yes", "sí") if fit.good else "no",
            ]
            for fit in fits
        ],
        marked=[(row, 0) for row, fit in enumerate(fits) if fit.distribution == result.stress.distribution],
    )
    page.figure(
        figures.fitted_tails(result, curves, surges.peaks_kv, say),
        say(
            "Small risks rest on the upper tail: the fit in use, drawn solid, should follow the last dots.",
            "Los riesgos pequeños dependen de la cola: el ajuste usado (línea continua) debe seguir los puntos.",
        ),
    )


def _energisation_section(page: Page, given: Energisation, surges: Surges) -> None:
    assert surges.line_constants is not None and surges.worst_wave is not None
    say, resistor = page.say, given.closing_resistor
    page.heading(say("Energisation", "Energización"))
    _facts(
        page,
        ("One per unit, kV", "Valor por unidad, kV", given.crest_kv),
        ("Frequency, Hz", "Frecuencia, Hz", given.frequency_hz),
        ("Line length, km", "Longitud de la línea, km", given.length_km),
        ("Line constants", "Constantes de la línea", _listed(surges.line_constants.model_dump(), say)),
        ("Source", "Fuente", _listed(given.source.model_dump(exclude_none=True), say)),
        ("Scatter of each pole, ms", "Dispersión de cada polo, ms", given.closing_sd_ms),
        ("Closing resistor", "Resistencia de preinserción", _listed(resistor.model_dump(), say) if resistor else "no"),
        ("Trapped charge, pu", "Carga atrapada, pu", "; ".join(map(say.number, given.trapped_charge_pu))),
    )
    page.figure(
        figures.worst_energisation(*surges.worst_wave, say),
        say(
            "Each energisation counts once, with the highest voltage to ground of its three phases.",
            "Cada energización cuenta una vez, con la mayor tensión a tierra de sus tres fases.",
        ),
    )


def _strength_section(page: Page, strength: Strength) -> None:
    formula = "K · 1080 ln(0.46 d + 1)"
    if strength.formula == "lightning":
        formula = f"(0.74 + 0.26 K) · {strength.gradient_kv_m:g} d"
    page.heading(page.say("Strength", "Rigidez"))
    _facts(
        page,
        (
            "U50 of d metres at altitude H, kV",
            "U50 de d metros a la altitud H, kV",
            f"exp(−m H/{strength.scale_height_m:g}) · {formula}",
        ),
        ("Gap factor, K", "Factor de forma, K", strength.gap_factor),
        ("Deviation, as a share of U50", "Desviación, como fracción de U50", strength.spread),
        ("Gaps in parallel", "Aislamientos en paralelo", strength.gaps),
    )
