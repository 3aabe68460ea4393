"""The report of an insulation study."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import insulation_figures as figures
from keraunic.maps.reports.studies import insulation_words as words
from keraunic.maps.reports.studies.form import StudyPage
from keraunic.maps.reports.studies.inputs import exactly, label
from keraunic.maps.reports.studies.verdict import meets
from keraunic.maps.style import Say
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.insulation.energisation import Energisation
from keraunic.schemas.studies.insulation.results import Curves, InsulationResult, LengthRow, RiskRow, Surges
from keraunic.schemas.studies.insulation.study import DISTRIBUTION_NAMES, InsulationStudy, Strength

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
    "met": ("Verdict", "Veredicto"),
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
    page = StudyPage(say("Insulation risk", "Riesgo de falla del aislamiento"), study, result, say)
    source = result.stress.source
    _headlines(page, result)
    if result.lengths and (target := result.target_risk):
        with page.section("remedies"):
            risk = exactly(target, say)
            page.heading(say(f"Lengths for a risk of {risk}", f"Longitudes para un riesgo de {risk}"))
            _table(page, result.lengths)
    page.inputs(study, words.TERMS, _worked_out(study), list(_unused(study)))
    if result.lightning:
        page.lightning(result.lightning)
    page.method(
        [
            words.RISK,
            _strength_formula(study.strength),
            *([words.SOURCES[source]] if source in words.SOURCES else []),
            *([words.FIT] if result.stress.fits else []),
        ],
        words.REFERENCES,
    )
    _results(page, study, result, surges, curves)
    page.left_out([*words.LEFT_OUT, *([words.LEFT_OUT_OF_SOURCES[source]] if source in words.SOURCES else [])])
    return page


def _worked_out(study: InsulationStudy) -> dict[str, object]:
    used: dict[str, object] = {"strength.sigma": study.strength.spread}
    if study.stress.line or study.stress.energisation:
        used["stress.draws"] = study.stress.draws_used
    if given := study.stress.energisation:
        r0_ohm, x0_ohm = given.source.zero_sequence
        anywhere = Words("anywhere in the cycle", "en cualquier punto del ciclo")
        own = {"source.r0_ohm": r0_ohm, "source.x0_ohm": x0_ohm, "closing_ms": anywhere}
        used |= {f"stress.energisation.{key}": value for key, value in own.items()}
    return used


def _unused(study: InsulationStudy) -> Iterator[str]:
    yield from ("*.extra_discs", "*.circuit")  # keys of a line study's phases
    if study.stress.origin in ("given", "file"):
        yield "stress.seed"
    if study.stress.origin != "line":
        yield "lightning.currents"
    if study.strength.formula != "lightning":
        yield "strength.gradient_kv_m"


def _strength_formula(strength: Strength) -> tuple[str, str]:
    formula = "K · 1080 ln(0.46 d + 1)"
    if strength.formula == "lightning":
        formula = f"(0.74 + 0.26 K) · {strength.gradient_kv_m:g} d"
    formula = f"exp(−m H/{strength.scale_height_m:g}) · {formula}"
    return (
        f"For a gap of d metres at the altitude H, with the exponent m, U50 = {formula} kV.",
        f"Para d metros a la altitud H, con el exponente m, U50 = {formula.replace('.', ',')} kV.",
    )


def _headlines(page: Page, result: InsulationResult) -> None:
    say, worst = page.say, result.worst
    where = (
        say("for ", "para ")
        + f"{say.number(worst.length_m)} m {say('at', 'a')} {say.number(round(worst.altitude_m))} m"
    )
    page.headlines(
        (say("Highest risk", "Mayor riesgo"), worst.safer_risk, where),
        (say("Its U50", "Su U50"), worst.u50_kv, "kV"),
        (say("Surge exceeded by 2%", "Sobretensión del 2 %"), result.stress.u2_kv, "kV"),
    )


def _results(
    page: StudyPage, study: InsulationStudy, result: InsulationResult, surges: Surges | None, curves: Curves
) -> None:
    say = page.say
    _table(page, result.risks, result.target_risk)
    page.figure(
        partial(figures.risk_against_length, result, curves, say),
        say(
            "The chance that one surge flashes the insulation over, by altitude. Dots are the study's lengths.",
            "La probabilidad de flameo por sobretensión, según la altitud. Los puntos son las longitudes del estudio.",
        ),
    )
    with page.section("details"):
        page.figure(
            partial(figures.stress_and_strength, result, curves, surges.peaks_kv if surges else None, say),
            say(
                "Failures come from where the two overlap. Thinner air moves the strength to the left.",
                "Las fallas vienen de donde ambos se solapan. El aire menos denso desplaza la rigidez a la izquierda.",
            ),
        )
        _stress_section(page, result)
        if surges and result.stress.fits:
            _fits_section(page, result, surges, curves)
        if surges and study.stress.energisation:
            _energisation_section(page, study.stress.energisation, surges)


def _table(page: Page, rows: Sequence[RiskRow | LengthRow], target: float | None = None) -> None:
    """Leaves out the columns that do not apply to this study. With a target, each risk has its verdict."""
    say, cells = page.say, [row.model_dump() | {"altitude_m": round(row.altitude_m)} for row in rows[:MOST_ROWS]]
    for row, its_cells in zip(rows, cells, strict=False):
        its_cells["met"] = meets(row.safer_risk <= target, say) if target and isinstance(row, RiskRow) else None
    keys = [key for key in cells[0] if key == "length_m" or any(row[key] is not None for row in cells)]
    page.table([say(*_HEADERS[key]) for key in keys], [[row[key] for key in keys] for row in cells])
    if (more := len(rows) - MOST_ROWS) > 0:
        page.paragraph(say(f"The CSV table has {more} more rows.", f"La tabla CSV tiene {more} filas más."))


def _listed(parameters: Mapping[str, float], say: Say) -> str:
    return "; ".join(f"{label(words.TERMS, (key,), say)}: {say.number(value, 4)}" for key, value in parameters.items())


def _facts(page: Page, *rows: tuple[str, str, Cell]) -> None:
    page.facts((page.say(english, spanish), value) for english, spanish, value in rows if value not in (None, ""))


def _stress_section(page: Page, result: InsulationResult) -> None:
    say, stress = page.say, result.stress
    page.heading(say("Stress", "Esfuerzo"))
    _facts(
        page,
        ("Source", "Origen", say(*_SOURCES[stress.source])),
        ("Distribution", "Distribución", say(*DISTRIBUTION_NAMES[stress.distribution])),
        ("Parameters", "Parámetros", _listed(stress.parameters, say)),
        ("Peaks", "Picos", stress.peaks),
        ("Median, kV", "Mediana, kV", stress.median_kv),
        ("Highest peak, kV", "Pico máximo, kV", stress.highest_kv),
        ("Surges a year", "Sobretensiones al año", result.surges_per_year),
        ("Surges per 100 km and year", "Sobretensiones por 100 km y año", result.surges_per_100km_year),
    )


def _fits_section(page: Page, result: InsulationResult, surges: Surges, curves: Curves) -> None:
    say, fits = page.say, result.stress.fits
    page.table(
        [say("Fit", "Ajuste"), say("Parameters", "Parámetros"), "ΔBIC", "KS", "A²", say("Passes", "Pasa")],
        [
            [
                say(*DISTRIBUTION_NAMES[fit.distribution]),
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
        partial(figures.fitted_tails, result, curves, surges.peaks_kv, say),
        say(
            "Small risks rest on the upper tail: the fit in use, drawn solid, should follow the last dots.",
            "Los riesgos pequeños dependen de la cola: el ajuste usado (línea continua) debe seguir los puntos.",
        ),
    )


def _energisation_section(page: Page, given: Energisation, surges: Surges) -> None:
    assert surges.line_constants is not None and surges.worst_wave is not None
    say = page.say
    page.heading(say("Energisation", "Energización"))
    constants = [(label(words.TERMS, (key,), say), value) for key, value in surges.line_constants]
    page.facts([(say("One per unit, kV", "Valor por unidad, kV"), given.crest_kv), *constants])
    page.figure(
        partial(figures.worst_energisation, *surges.worst_wave, say),
        say(
            "Each energisation counts once, with the highest voltage to ground of its three phases.",
            "Cada energización cuenta una vez, con la mayor tensión a tierra de sus tres fases.",
        ),
    )
