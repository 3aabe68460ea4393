"""The report of a substation study."""

import re
from collections.abc import Callable
from functools import partial

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import substation_words as words
from keraunic.maps.reports.studies.form import StudyPage
from keraunic.maps.reports.studies.substation_plots import exposure_figure, plan_figure, section_figure
from keraunic.maps.reports.studies.verdict import meets, shown
from keraunic.maps.style import Say
from keraunic.schemas.lightning.currents import CURVE_NAMES
from keraunic.schemas.studies.substation.ieee998 import Ieee998Result, SphereSection
from keraunic.schemas.studies.substation.results import FailurePlan, SearchResult, SubstationResult
from keraunic.schemas.studies.substation.study import Station, SubstationStudy, Wire
from keraunic.schemas.studies.verdict import STRIKING_NAMES

MOST_SECTIONS = 4


def substation_report(
    study: SubstationStudy,
    result: SubstationResult,
    plan: Callable[[], FailurePlan],
    section: Callable[[Ieee998Result, int], SphereSection],
    say: Say,
) -> Page:
    """`section` cuts the yard at a place in the study."""
    page = StudyPage(say("Substation study", "Estudio de subestación"), study, result, say)
    _headlines(page, result)
    with page.section("remedies"):
        # Lower wires might meet the period, but are not offered where IEEE 998 has a say.
        if result.search and (result.search.rise_m > 0 or (result.search.rise_m and not result.ieee998)):
            _search(page, study, result.search)
        if result.ieee998 and not result.ieee998.shielded:
            _rise(page, result.ieee998)
        if result.linck:
            _linck(page, result)
        if result.mousa:
            _mousa(page, result)
    page.inputs(study, words.TERMS, _worked_out(study, result))
    page.lightning(result.lightning)
    page.method([words.METHOD, *([words.IEEE_998_METHOD] if result.ieee998 else [])], words.REFERENCES)
    _counts(page, result)
    if result.ieee998:
        _ieee998(page, result.ieee998, section)
    with page.section("details"):
        _where(page, study, result, plan)
        _sweep(page, result)
    page.left_out(words.LEFT_OUT)
    return page


def _kind(kind: str, say: Say) -> str:
    return say(*words.TERMS[f"kind={kind}"])


def _worked_out(study: SubstationStudy, result: SubstationResult) -> dict[str, object]:
    used: dict[str, object] = {f"shielding.{key}": value for key, value in result.shielding}
    used |= {f"linck.{place}.striking_distance": each.striking_distance for place, each in enumerate(result.linck)}
    for place, found in enumerate(result.ieee998.yards if result.ieee998 else ()):
        level = f"yards.{place}.ieee998" if study.yards[place].ieee998 else "ieee998"
        if found.corona_radius_m is None:
            used[f"{level}.surge_impedance_ohm"] = found.surge_impedance_ohm
    return used


def _headlines(page: Page, result: SubstationResult) -> None:
    say = page.say
    unbounded = "≥ " if result.max_current_ka >= result.shielding.max_current_ka else ""
    years, law = shown(result.years_between_failures, say), say(*STRIKING_NAMES[result.shielding.striking_distance])
    page.headlines(
        (say("Years between failures", "Años entre fallas"), years, say("years", "años")),
        (say("Shielding failures", "Fallas de apantallamiento"), result.failures_per_year, say("a year", "al año")),
        (
            say("Largest current let in", "Mayor corriente que entra"),
            unbounded + say.number(result.max_current_ka),
            say(f"kA, by {law}", f"kA, según {law}"),
        ),
    )


def _counts(page: Page, result: SubstationResult) -> None:
    say = page.say
    failures = say("Failures a year", "Fallas al año")
    rows: list[tuple[str, Cell]] = [
        (say("Area of the yards, m²", "Área de los patios, m²"), result.area_m2),
        (failures + say(" with no wires or masts", " sin cables ni mástiles"), result.unshielded_failures_per_year),
        (
            say("Share of those that the shield prevents, %", "Parte de ellas que evita el apantallamiento, %"),
            say.number(result.effectiveness_percent, 4),
        ),
    ]
    if standard := result.standard_currents:
        rows.append((failures + say(" with Anderson's curve", " con la curva de Anderson"), standard.failures_per_year))
    if drawn := result.monte_carlo:
        low, high = map(say.number, drawn.failures_per_year_interval)
        method = say(" by Monte Carlo, with its sampling noise", " por Monte Carlo, con su ruido de muestreo")
        rows.append((failures + method, f"{say.number(drawn.failures_per_year)} ({low} – {high})"))
    page.facts(rows)


def _ieee998(page: StudyPage, found: Ieee998Result, section: Callable[[Ieee998Result, int], SphereSection]) -> None:
    say = page.say
    page.heading(found.edition.standard)
    page.table(
        [
            say("Yard", "Patio"),
            say("Corona radius, m", "Radio de corona, m"),
            "Zs, Ω",
            say("Allowed, kA", "Admisible, kA"),
            say("Wires' sphere, m", "Esfera de cables, m"),
            say("Masts' sphere, m", "Esfera de mástiles, m"),
            say("Gets in, kA", "Entra, kA"),
            say("Verdict", "Veredicto"),
        ],
        [
            (
                *(yard.name, yard.corona_radius_m, yard.surge_impedance_ohm, yard.allowable_current_ka),
                *(yard.wire_sphere_m, yard.mast_sphere_m, yard.max_current_ka, meets(yard.shielded, say)),
            )
            for yard in found.yards
        ],
    )
    worst_first = sorted(
        enumerate(found.yards), key=lambda pair: -pair[1].max_current_ka / pair[1].allowable_current_ka
    )
    for place, _ in worst_first[:MOST_SECTIONS]:
        page.figure(
            partial(lambda place: section_figure(section(found, place), say), place),
            say(
                "The rolling sphere, cut where it comes nearest to the equipment, which must lie in the shaded space. "
                "It may rest on elements outside the cut. Masts hold it 1.2 radii from its centre.",
                "La esfera rodante, cortada donde más se acerca a los equipos, que deben quedar en la zona sombreada. "
                "Puede apoyarse en elementos fuera del corte. Los mástiles la detienen a 1,2 radios de su centro.",
            ),
        )


def _rise(page: Page, found: Ieee998Result) -> None:
    say, rise = page.say, page.say.number(found.rise_m, 2 if (found.rise_m or 0) < 10 else 3)
    page.heading(say("Heights for IEEE 998", "Alturas para IEEE 998"))
    if found.rise_m is None:
        page.paragraph(
            say(
                "No height allowed shields every yard. Add wires or masts where the sphere gets in.",
                "Ninguna altura permitida apantalla todos los patios. Añada cables o mástiles donde entra la esfera.",
            )
        )
    else:
        page.paragraph(
            say(
                f"If every wire and mast stood {rise} m higher, every yard would be shielded.",
                f"Si todos los cables y mástiles estuvieran {rise} m más altos, cada patio quedaría apantallado.",
            )
        )


def _element_name(kind: str, name: str) -> str:
    """One with no name goes by its key in the result, and by its number here."""
    if place := re.fullmatch(rf"{kind}s\[(\d+)\]", name):
        return str(int(place[1]) + 1)
    return "–" if kind == "margin" else name


def _where(page: Page, station: Station, result: SubstationResult, plan: Callable[[], FailurePlan]) -> None:
    say = page.say
    page.heading(say("Where strokes get in", "Por dónde entran los rayos"))
    page.figure(
        lambda: plan_figure(station, plan(), say),
        say(
            "Colour marks where a failing leader comes down. One that falls outside the fence strikes the yard's edge.",
            "El color marca dónde baja un líder que causa falla. El que cae fuera del patio impacta su borde.",
        ),
    )
    page.figure(
        lambda: exposure_figure(result, say),
        say(
            "The ground area from which a stroke of each current gets in.",
            "Área del terreno desde la que entra un rayo de cada corriente.",
        ),
    )
    page.heading(say("What each element collects", "Lo que capta cada elemento"))
    page.table(
        [
            say("Kind", "Tipo"),
            say("Element", "Elemento"),
            say("Strokes a year", "Rayos al año"),
            say("Years between", "Años entre rayos"),
        ],
        [
            (
                _kind(each.kind, say),
                _element_name(each.kind, each.name),
                each.strokes_per_year,
                1 / each.strokes_per_year if each.strokes_per_year else None,
            )
            for each in result.elements
        ],
    )


def _search(page: Page, station: Station, search: SearchResult) -> None:
    say = page.say
    target, rise = say.number(search.target_years), f"{search.rise_m:+.1f}".replace(".", say(".", ","))
    years = shown(search.years_between_failures, say)
    page.heading(say(f"Heights for {target} years", f"Alturas para {target} años"))
    outcome = say(
        "That is the lowest layout to reach this period, with no margin for the variations tried or for other targets.",
        "Es la disposición más baja que alcanza ese periodo, sin margen para las variantes ni para otros objetivos.",
    )
    if not search.met:
        outcome = say("That is the highest allowed, and falls short.", "Es lo más alto permitido, y no basta.")
    page.paragraph(
        say(
            f"If every wire and mast were moved by {rise} m, there would be {years} years between failures. {outcome}",
            f"Si todos los cables y mástiles se movieran {rise} m, habría {years} años entre fallas. {outcome}",
        )
    )
    rows = []
    for key, element in station.shield().items():
        drawn, moved = (
            " / ".join(say.number(height_m + rise_m, 4) for height_m in dict.fromkeys(element.heights_m))
            for rise_m in (0.0, search.rise_m)
        )
        kind = "wire" if isinstance(element, Wire) else "mast"
        rows.append((element.name or f"{_kind(kind, say)} {_element_name(kind, key)}", drawn, moved))
    page.table(
        [say("Element", "Elemento"), say("As drawn, m", "Diseño evaluado, m"), say("Moved, m", "Movido, m")], rows
    )


def _linck(page: Page, result: SubstationResult) -> None:
    say = page.say
    page.heading(say("Linck's first guess", "Primera estimación de Linck"))
    page.paragraph(
        say(
            "Linck's method lets the spare cover of strong strokes cancel the gaps left by weak ones, and counts no "
            "leader from outside the fence. The last column is the same element, alone over its part, in three "
            "dimensions.",
            "El método de Linck compensa los huecos de los rayos débiles con la cobertura sobrante de los fuertes, y "
            "no cuenta líderes de fuera del patio. La última columna es el mismo elemento, solo sobre su parte, en "
            "tres dimensiones.",
        )
    )
    page.table(
        [
            say("Element", "Elemento"),
            say("Striking distance", "Distancia de impacto"),
            say("Protects, m", "Protege, m"),
            say("Above the equipment, m", "Sobre los equipos, m"),
            say("Years promised", "Años prometidos"),
            say("Years in 3D", "Años en 3D"),
        ],
        [
            (
                _kind(each.kind, say),
                say(*STRIKING_NAMES[each.striking_distance]),
                each.protected_distance_m,
                each.height_m,
                each.years,
                each.years_3d,
            )
            for each in result.linck
        ],
    )


def _mousa(page: Page, result: SubstationResult) -> None:
    say = page.say
    page.heading(say("Mousa's first guess", "Primera estimación de Mousa"))
    page.table(
        [
            say("Case", "Caso"),
            say("Critical current, kA", "Corriente crítica, kA"),
            say("Apart, m", "Separación, m"),
            say("At most, m", "Máxima, m"),
            say("Above the equipment, m", "Sobre los equipos, m"),
            say("Side reach, m", "Alcance lateral, m"),
        ],
        [
            (
                _kind(each.kind, say),
                each.critical_current_ka,
                each.spacing_m or each.diagonal_m,
                each.widest_m,
                each.height_m,
                each.reach_m,
            )
            for each in result.mousa
        ],
    )


def _sweep(page: Page, result: SubstationResult) -> None:
    say = page.say
    years = result.swept_years()
    laws = list(years[result.lightning.currents.name])
    page.heading(say("Under each pair of models", "Con cada par de modelos"))
    page.paragraph(
        say(
            "Years between failures for each curve of currents and striking distance. This study's pair is marked.",
            "Años entre fallas para cada curva de corrientes y distancia de impacto. Se marca el par de este estudio.",
        )
    )
    page.table(
        [say("Currents", "Corrientes"), *(say(*STRIKING_NAMES[law]) for law in laws)],
        [(say(*CURVE_NAMES[curve]), *(period or "∞" for period in row.values())) for curve, row in years.items()],
        marked=[(0, 1 + laws.index(result.shielding.striking_distance))],
    )
