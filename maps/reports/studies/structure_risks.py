"""The parts of a building's report that are of IEC 62305-2."""

from collections.abc import Mapping, Sequence
from functools import partial

from keraunic.maps.reports.page import Page
from keraunic.maps.reports.studies.form import StudyPage
from keraunic.maps.reports.studies.inputs import exactly, term
from keraunic.maps.reports.studies.structure_plots import components_figure
from keraunic.maps.reports.studies.structure_words import COMPONENTS, TERMS
from keraunic.maps.style import Say
from keraunic.schemas.studies.iec62305 import RISK_NAMES, Driver, Iec62305Result, Needed, RiskName, RiskResult

MEASURES = ("lps", "bonding", "spd", "fire_protection")


def _small(value: float, say: Say) -> str:
    """In powers of ten, so that a column of risks reads alike."""
    return f"{value:.2e}".replace(".", say(".", ",")) if value else "0"


def _measure(key: str, value: str | float | None, say: Say) -> str:
    if isinstance(value, str):
        return say(*term(TERMS, (key,), value) or (value, value))
    return "–" if value is None else say("probability ", "probabilidad ") + exactly(value, say)


def add_remedies(page: Page, found: Iec62305Result) -> None:
    say = page.say
    if not any(risk.exceeded for risk in found.risks.values()):
        return
    page.heading(say("Protection that would make the risks tolerable", "Protección que haría tolerables los riesgos"))
    if found.needed and found.r1 and found.r1.exceeded:
        page.paragraph(_needed(found.needed, say))
    if not found.remedies:
        page.paragraph(
            say(
                "No protection system, arresters and fire protection are enough by themselves. Lower the largest "
                "components with screens, shielded lines and wiring, or touch protection.",
                "No bastan el sistema de protección, los DPS y la protección contra incendios. Reduzca los mayores "
                "componentes con blindajes, líneas y cableado blindados, o protección contra contacto.",
            )
        )
        return
    page.paragraph(
        say(
            "Each row, added to the design as drawn, makes every risk tolerable. A dash leaves a measure as it is.",
            "Cada fila, añadida al diseño evaluado, hace tolerables todos los riesgos. Un guion no cambia la medida.",
        )
    )
    keys = [key for key in MEASURES if any(getattr(remedy, key) for remedy in found.remedies)]
    saving = [say("Saving a year", "Ahorro al año")] if found.loss_per_year else []
    page.table(
        [*(say(*TERMS[key]) for key in keys), *map(str.upper, found.risks), *saving],
        [
            [
                *(_measure(key, getattr(remedy, key), say) for key in keys),
                *(_small(risk, say) for risk in remedy.risks.values()),
                *([remedy.saving_per_year] if saving else []),
            ]
            for remedy in found.remedies
        ],
    )


def _needed(needed: Needed, say: Say) -> str:
    r1 = _small(needed.r1, say)
    if needed.further_measures:
        return say(
            f"Even a protection system of level I leaves R1 at {r1}, so further measures are needed.",
            f"Aun con un sistema de protección de nivel I, R1 queda en {r1}: hacen falta medidas adicionales.",
        )
    least = say(f"a protection system of level {needed.lps}", f"un sistema de protección de nivel {needed.lps}")
    if needed.lps == "none":
        least = say("arresters of level IV where the lines enter", "DPS de nivel IV en la entrada de las líneas")
    return say(
        f"For R1 alone, the least protection is {least}. R1 would be {r1}.",
        f"Solo para R1, la protección mínima es instalar {least}. R1 sería {r1}.",
    )


def add_risks(page: StudyPage, found: Iec62305Result) -> None:
    say = page.say
    page.facts(
        (say("Largest part of ", "Mayor parte de ") + name.upper(), _driver(risk.driver, say))
        for name, risk in found.risks.items()
        if risk.driver
    )
    with page.section("details"):
        if any(risk.total for risk in found.risks.values()):
            page.figure(
                partial(components_figure, found, say),
                say(
                    "Each component, as a multiple of the tolerable risk.",
                    "Cada componente, como múltiplo del riesgo tolerable.",
                ),
            )
        for name, risk in found.risks.items():
            _add_risk(page, name, risk)
        page.heading(say("What the risks rest on", "En qué se basan los riesgos"))
        page.facts(
            [
                (say("Flashes to the building a year, ND", "Rayos al edificio al año, ND"), found.strikes_per_year),
                (say("Flashes near it, NM", "Rayos cerca de él, NM"), found.near_strikes_per_year),
                *(
                    [(say("Economic loss a year", "Pérdida económica al año"), found.loss_per_year)]
                    if found.loss_per_year
                    else []
                ),
                *((say("Probability ", "Probabilidad ") + symbol, value) for symbol, value in found.factors.items()),
            ]
        )
        lines = [
            (
                line.name,
                {
                    "NL": line.strikes_per_year,
                    "NI": line.near_strikes_per_year,
                    "NDJ": line.adjacent_strikes_per_year,
                    **line.factors,
                },
            )
            for line in found.lines
        ]
        _symbols(page, say("Line", "Línea"), lines)
        _symbols(page, say("Zone", "Zona"), [(zone.name, zone.factors) for zone in found.zones])


def _symbols(page: Page, title: str, rows: Sequence[tuple[str, Mapping[str, float]]]) -> None:
    if symbols := list(dict.fromkeys(symbol for _, values in rows for symbol in values)):
        page.table(
            [title, *symbols],
            [
                (
                    name,
                    *(
                        f"{values[each]:.3g}".replace(".", page.say(".", ",")) if each in values else "–"
                        for each in symbols
                    ),
                )
                for name, values in rows
            ],
            shape="dense",
        )


def _driver(driver: Driver, say: Say) -> str:
    share, cause = f"{100 * driver.share:.0f}", f"{driver.component} ({say(*COMPONENTS[driver.component])})"
    by = say(f" and by the line {driver.line}", f" y por la línea {driver.line}") if driver.line else ""
    return say(
        f"{share}%: {cause}, mostly in the zone {driver.zone}{by}",
        f"{share} %: {cause}, sobre todo en la zona {driver.zone}{by}",
    )


def _add_risk(page: Page, name: RiskName, risk: RiskResult) -> None:
    say = page.say
    page.heading(say(*RISK_NAMES[name]))
    used = [component for component, value in risk.components.items() if value]
    rows = [
        *((zone.name, zone.total, zone.components) for zone in risk.zones),
        (say("All zones", "Todas las zonas"), risk.total, risk.components),
        *((say("Of that, line ", "De ello, línea ") + line.name, line.total, line.components) for line in risk.lines),
    ]
    page.table(
        [say("Zone", "Zona"), *used, "Total"],
        [(title, *(_small(parts[each], say) for each in used), _small(total, say)) for title, total, parts in rows],
        marked=[(len(risk.zones), len(used) + 1)],
        shape="dense",
    )
