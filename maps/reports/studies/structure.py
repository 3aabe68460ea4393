"""The report of a building's study."""

from collections.abc import Iterator, Mapping
from functools import partial

import shapely

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import structure_words as words
from keraunic.maps.reports.studies.form import StudyPage
from keraunic.maps.reports.studies.structure_plots import levels_figure, plan_figure
from keraunic.maps.reports.studies.structure_risks import add_remedies, add_risks
from keraunic.maps.reports.studies.structure_words import CLASSES, RISK_CLASSES
from keraunic.maps.reports.studies.verdict import edition_text, meets
from keraunic.maps.style import Say
from keraunic.schemas.studies.iec62305 import Level
from keraunic.schemas.studies.structure import StructureResult, StructureStudy


def structure_report(
    study: StructureStudy,
    result: StructureResult,
    ground: shapely.Geometry,
    efficiencies: Mapping[Level, float],
    say: Say,
) -> Page:
    """`ground` is the collection area's outline, and `efficiencies` what each level of protection gives."""
    page = StudyPage(say("Building study", "Estudio de edificio"), study, result, say)
    page.headlines(
        (say("Collection area", "Área de captación"), result.collection_area_m2, "m²"),
        (say("Strikes if isolated", "Impactos si está aislado"), result.strikes_per_year, say("a year", "al año")),
        (say("Plan area", "Área en planta"), result.plan_area_m2, "m²"),
        (say("Height", "Altura"), result.height_m, "m"),
    )
    with page.section("remedies"):
        if result.iec62305:
            add_remedies(page, result.iec62305)
        if rows := list(_older_verdicts(result, say)):
            page.heading(say("What superseded standards call for", "Lo que piden las normas reemplazadas"))
            page.table([say("Standard", "Norma"), say("Finding", "Resultado"), say("Protection", "Protección")], rows)
    bonding = {"iec62305.bonding": study.iec62305.bonding_used} if study.iec62305 else {}
    page.inputs(study, words.TERMS, bonding, list(_unused(study)))
    page.lightning(result.lightning)
    _method(page, result)
    if result.iec62305:
        add_risks(page, result.iec62305)
    with page.section("details" if result.iec62305 else "results"):
        _iec_section(page, study, result, efficiencies)
        _bs_section(page, result)
        _ntc_section(page, result)
        page.figure(
            partial(plan_figure, study.building, ground, say),
            say(
                "The building from above, with each part's height, and the ground within three heights of it.",
                "El edificio en planta, con la altura de cada parte, y el terreno a menos de tres alturas de él.",
            ),
        )
    page.left_out([*(words.LEFT_OUT_OF_62305 if result.iec62305 else ()), *words.LEFT_OUT])
    return page


def _unused(study: StructureStudy) -> Iterator[str]:
    if not (study.ntc4552 and study.ntc4552.lightning_index):
        yield "lightning.currents"
    blocks = {"building": study.building} | {
        f"building.parts.{at}": part for at, part in enumerate(study.building.parts)
    }
    for key, block in blocks.items():
        if block.length_m is None or not study.building.parts:
            yield f"{key}.[xy]_m"
    for place, zone in enumerate(study.iec62305.zones if study.iec62305 else ()):
        yield from (f"iec62305.zones.{place}.{key}" for key in zone.idle_keys)


def _method(page: StudyPage, result: StructureResult) -> None:
    used = {key: found.edition for key in words.METHODS if (found := getattr(result, key))}
    editions = [(edition_text(each, Say("en")) + ".", edition_text(each, Say("es")) + ".") for each in used.values()]
    page.method(
        [words.COLLECTION, *(words.METHODS[key] for key in used), words.SOURCES],
        [*(editions or [("IEC 62305-2:2010.",) * 2]), *([words.NTC_2023] if result.iec62305 else [])],
    )


def verdicts(result: StructureResult, say: Say) -> Iterator[tuple[str, str, str]]:
    """Each standard's name, finding and protection."""
    yield from _older_verdicts(result, say)
    if found := result.iec62305:
        finding = "; ".join(f"{name.upper()} = {say.number(risk.total)}" for name, risk in found.risks.items())
        yield found.edition.standard, finding, meets(result.verdict.met, say)


def _older_verdicts(result: StructureResult, say: Say) -> Iterator[tuple[str, str, str]]:
    if iec := result.iec61024:
        finding = say(f"level {iec.level}", f"nivel {iec.level}") if iec.level != "none" else "tolerable"
        yield "IEC 61024-1-1", finding, iec.protection.text(say.language)
    if bs := result.bs6651:
        finding = say(f"{bs.exposure} exposure", f"exposición {CLASSES[bs.exposure]}")
        yield "BS 6651", finding, bs.protection.text(say.language)
    if ntc := result.ntc4552:
        finding = say(f"{ntc.risk} risk", f"riesgo {RISK_CLASSES[ntc.risk]}")
        yield "NTC 4552", finding, ntc.protection.text(say.language)


def _iec_section(
    page: Page, study: StructureStudy, result: StructureResult, efficiencies: Mapping[Level, float]
) -> None:
    say, given, found = page.say, study.iec61024, result.iec61024
    if given is None or found is None:
        return
    page.heading(edition_text(found.edition, say))
    rows: list[tuple[str, Cell]] = [
        (say("Expected strikes a year, Nd", "Impactos esperados al año, Nd"), found.strikes_per_year),
        (say("Efficiency needed, 1 − Nc/Nd", "Eficiencia necesaria, 1 − Nc/Nd"), say.number(found.efficiency, 4)),
    ]
    page.facts(rows)
    if found.strikes_per_year > 0:
        page.figure(
            partial(levels_figure, found.strikes_per_year, given.tolerable_per_year, efficiencies, found.level, say),
            say(
                "The strikes that each level of protection fails to handle. They must stay under the tolerable line.",
                "Los impactos que cada nivel de protección no controla. Deben quedar bajo la línea tolerable.",
            ),
        )


def _bs_section(page: Page, result: StructureResult) -> None:
    say, found = page.say, result.bs6651
    if found is None:
        return
    page.heading(edition_text(found.edition, say))
    rows: list[tuple[str, Cell]] = [
        (say("Reach of the surrounding ground, m", "Alcance del terreno circundante, m"), found.ground_reach_m),
        (say("Area with lines and adjoining structures, m²", "Área con líneas y anexos, m²"), found.collection_area_m2),
        (say("Risk, Ng · Ae · F · G · H", "Riesgo, Ng · Ae · F · G · H"), say.number(found.risk, 4)),
        (say("Exposure", "Exposición"), say(found.exposure, CLASSES[found.exposure])),
    ]
    page.facts(rows)


def _ntc_section(page: Page, result: StructureResult) -> None:
    say, found = page.say, result.ntc4552
    if found is None:
        return
    page.heading(edition_text(found.edition, say))
    rows: list[tuple[str, Cell]] = [
        (say("Lightning index", "Índice de riesgo por rayos"), found.lightning_index),
        (say("Lightning class", "Clase por rayos"), say(found.lightning_class, CLASSES[found.lightning_class])),
        (say("Size index", "Índice de altura y área"), found.size_index),
        (say("Severity index: use, type and size", "Índice de gravedad: uso, tipo y tamaño"), found.severity_index),
        (say("Severity", "Gravedad"), say(found.severity, CLASSES[found.severity])),
        (say("Risk", "Riesgo"), say(found.risk, RISK_CLASSES[found.risk])),
    ]
    page.facts((name, value) for name, value in rows if value is not None)
