"""The report of a building's study."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely.plotting import patch_from_polygon

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, Say, new_figure, styled
from keraunic.schemas.studies import structure
from keraunic.schemas.studies.building import LOCATION_FACTORS, Building
from keraunic.schemas.studies.iec62305 import Level
from keraunic.schemas.studies.structure import StructureResult, StructureStudy

_FEMININE = {
    "negligible": "despreciable",
    "slight": "leve",
    "low": "baja",
    "moderate": "moderada",
    "medium": "media",
    "high": "alta",
    "severe": "severa",
}
_MASCULINE = {"none": "ninguno", "low": "bajo", "moderate": "moderado", "medium": "medio", "high": "alto"}


def structure_report(
    study: StructureStudy,
    result: StructureResult,
    ground: shapely.Geometry,
    efficiencies: Mapping[Level, float],
    say: Say,
) -> Page:
    """`ground` is the collection area's outline, and `efficiencies` what each level of protection gives."""
    page = Page(say("Building study", "Estudio de edificio"), result.name, say, result.build_id)
    page.headlines(
        (say("Collection area", "Área de captación"), result.collection_area_m2, "m²"),
        (say("Strikes if isolated", "Impactos si está aislado"), result.strikes_per_year, say("a year", "al año")),
        (say("Plan area", "Área en planta"), result.plan_area_m2, "m²"),
        (say("Height", "Altura"), result.height_m, "m"),
    )
    page.notices(result.notices)
    if rows := list(verdicts(result, say)):
        page.heading(say("Protection called for", "Protección requerida"))
        page.table(list(map(say, ("Standard", "Finding", "Protection"), ("Norma", "Resultado", "Protección"))), rows)
    page.figure(
        plan_figure(study.building, ground, say),
        say(
            "The building from above, with each part's height, and the ground within three heights of it.",
            "El edificio en planta, con la altura de cada parte, y el terreno a menos de tres alturas de él.",
        ),
    )
    _iec_section(page, study, result, efficiencies)
    _bs_section(page, study, result)
    _ntc_section(page, study, result)
    page.lightning(result.lightning)
    return page


def verdicts(result: StructureResult, say: Say) -> Iterator[tuple[str, str, str]]:
    """Each standard's name, finding and protection."""
    if iec := result.iec61024:
        finding = say(f"level {iec.level}", f"nivel {iec.level}") if iec.level != "none" else "tolerable"
        yield "IEC 61024-1-1", finding, iec.protection.text(say.language)
    if bs := result.bs6651:
        finding = say(f"{bs.exposure} exposure", f"exposición {_FEMININE[bs.exposure]}")
        yield "BS 6651", finding, bs.protection.text(say.language)
    if ntc := result.ntc4552:
        yield "NTC 4552", say(f"{ntc.risk} risk", f"riesgo {_MASCULINE[ntc.risk]}"), ntc.protection.text(say.language)


def _factor(value: float, meanings: Mapping[float, Sequence[str]], say: Say) -> str:
    return f"{value:g}".replace(".", say(".", ",")) + f" ({say(*meanings[value])})"


def _iec_section(
    page: Page, study: StructureStudy, result: StructureResult, efficiencies: Mapping[Level, float]
) -> None:
    say, given, found = page.say, study.iec61024, result.iec61024
    if given is None or found is None:
        return
    page.heading("IEC 61024-1-1: " + say("direct strikes", "impactos directos"))
    location = _factor(given.location_factor, LOCATION_FACTORS, say)
    rows: list[tuple[str, Cell]] = [
        (say("Location factor (IEC 62305-2)", "Factor de ubicación (IEC 62305-2)"), location),
        (say("Expected strikes a year, Nd", "Impactos esperados al año, Nd"), found.strikes_per_year),
        (say("Tolerable strikes a year, Nc", "Impactos tolerables al año, Nc"), given.tolerable_per_year),
        (say("Efficiency needed, 1 − Nc/Nd", "Eficiencia necesaria, 1 − Nc/Nd"), say.number(found.efficiency, 4)),
    ]
    page.facts(rows)
    if found.strikes_per_year > 0:
        page.figure(
            levels_figure(found.strikes_per_year, given.tolerable_per_year, efficiencies, found.level, say),
            say(
                "The strikes that each level of protection fails to handle. They must stay under the tolerable line.",
                "Los impactos que cada nivel de protección no controla. Deben quedar bajo la línea tolerable.",
            ),
        )


def _bs_section(page: Page, study: StructureStudy, result: StructureResult) -> None:
    say, given, found = page.say, study.bs6651, result.bs6651
    if given is None or found is None:
        return
    page.heading("BS 6651: " + say("electronics", "equipos electrónicos"))
    rows: list[tuple[str, Cell]] = [
        (say("Area with lines and adjoining structures, m²", "Área con líneas y anexos, m²"), found.collection_area_m2),
        (say("Structure, F", "Estructura, F"), _factor(given.structure_factor, structure.STRUCTURE_FACTORS, say)),
        (say("Isolation, G", "Entorno, G"), _factor(given.isolation_factor, structure.ISOLATION_FACTORS, say)),
        (say("Terrain, H", "Terreno, H"), _factor(given.terrain_factor, structure.TERRAIN_FACTORS, say)),
        (say("Loss class", "Clase de pérdida"), _factor(given.loss_class, structure.LOSS_CLASSES, say)),
        (say("Risk, Ng · Ae · F · G · H", "Riesgo, Ng · Ae · F · G · H"), say.number(found.risk, 4)),
        (say("Exposure", "Exposición"), say(found.exposure, _FEMININE[found.exposure])),
    ]
    page.facts(rows)


def _ntc_section(page: Page, study: StructureStudy, result: StructureResult) -> None:
    say, given, found = page.say, study.ntc4552, result.ntc4552
    if given is None or found is None:
        return
    page.heading("NTC 4552: " + say("risk class", "nivel de riesgo"))
    rows: list[tuple[str, Cell]] = [
        (say("Lightning index", "Índice de riesgo por rayos"), found.lightning_index),
        (say("Lightning class", "Clase por rayos"), say(found.lightning_class, _FEMININE[found.lightning_class])),
        (say("Use index", "Índice de uso"), given.use_index),
        (say("Type index", "Índice de tipo de estructura"), given.type_index),
        (say("Size index", "Índice de altura y área"), found.size_index),
        (say("Severity index, their sum", "Índice de gravedad, su suma"), found.severity_index),
        (say("Severity", "Gravedad"), say(found.severity, _FEMININE[found.severity])),
        (say("Risk", "Riesgo"), say(found.risk, _MASCULINE[found.risk])),
    ]
    page.facts((name, value) for name, value in rows if value is not None)


@styled
def plan_figure(building: Building, ground: shapely.Geometry, say: Say) -> Figure:
    figure = new_figure(6, 4.6)
    axes = figure.subplots()
    axes.add_patch(patch_from_polygon(ground, facecolor=(AMBER, 0.18), edgecolor=AMBER))
    blocks = sorted(building.blocks, key=lambda block: block[1])
    for corners, height_m in blocks:
        polygon = shapely.Polygon(corners)
        shade = 0.3 + 0.4 * height_m / blocks[-1][1]
        axes.add_patch(patch_from_polygon(polygon, facecolor=(BLUE, shade), edgecolor=INK, linewidth=0.8))
        if len(blocks) <= 12:
            label = f"{height_m:g} m".replace(".", say(".", ","))
            axes.annotate(label, polygon.representative_point().coords[0], ha="center", va="center", fontsize=8)
    axes.autoscale_view()
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.set(aspect="equal", xlabel="x, m", ylabel="y, m", title=say("Collection area", "Área de captación"))
    return figure


@styled
def levels_figure(
    strikes_per_year: float, tolerable: float, efficiencies: Mapping[Level, float], needed: Level, say: Say
) -> Figure:
    figure = new_figure(7, 2.5)
    axes = figure.subplots()
    left = strikes_per_year * (1 - np.array(list(efficiencies.values())))
    names = [say("No protection", "Sin protección") if each == "none" else each for each in efficiencies]
    bars = axes.barh(names, left, color=[BLUE if each == needed else (MUTED, 0.4) for each in efficiencies])
    axes.bar_label(bars, [say.number(value) for value in left], padding=3)
    axes.axvline(tolerable, color=RED, label="Nc")
    axes.set(xscale="log", xlim=(min(left[-1], tolerable) / 3, max(left[0], tolerable) * 2))
    axes.set(xlabel=say("Strikes a year", "Impactos al año"), ylabel=say("Level", "Nivel"))
    axes.invert_yaxis()
    axes.legend(loc="lower right")
    return figure
