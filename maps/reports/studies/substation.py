"""The report of a substation study, and its tables."""

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies.substation_plots import exposure_figure, plan_figure
from keraunic.maps.style import Say
from keraunic.schemas.studies.substation.results import FailurePlan, SearchResult, SubstationResult
from keraunic.schemas.studies.substation.study import Station

KINDS = {
    "yard": ("Yard (failure)", "Patio (falla)"),
    "margin": ("Ground near a yard (failure)", "Terreno junto a un patio (falla)"),
    "wire": ("Wire", "Cable"),
    "mast": ("Mast", "Mástil"),
    "structure": ("Structure", "Estructura"),
    "wires": ("Two wires", "Dos cables"),
    "masts": ("Four masts", "Cuatro mástiles"),
    "side": ("From the side", "Desde el costado"),
}


def substation_report(station: Station, result: SubstationResult, plan: FailurePlan, say: Say) -> Page:
    page = Page(say("Substation study", "Estudio de subestación"), result.name, say, result.build_id)
    _summary(page, result)
    _where(page, station, result, plan)
    if result.search:
        _search(page, station, result.search)
    if result.linck:
        _linck(page, result)
    if result.mousa:
        _mousa(page, result)
    _sweep(page, result)
    page.lightning(result.lightning)
    _assumptions(page, result)
    return page


def _summary(page: Page, result: SubstationResult) -> None:
    say = page.say
    unbounded = "≥ " if result.max_current_ka >= result.shielding.max_current_ka else ""
    page.headlines(
        (
            say("Years between failures", "Años entre fallas"),
            result.years_between_failures or "∞",
            say("years", "años"),
        ),
        (say("Shielding failures", "Fallas"), result.failures_per_year, say("a year", "al año")),
        (
            say("Largest current let in", "Mayor corriente"),
            unbounded + say.number(result.max_current_ka),
            "kA",
        ),
        (say("Effectiveness", "Efectividad"), say.number(result.effectiveness_percent, 4), "%"),
    )
    page.notices(result.notices)
    failures = say("Failures a year", "Fallas al año")
    rows: list[tuple[str, Cell]] = [
        (failures + say(" with no wires or masts", " sin cables ni mástiles"), result.unshielded_failures_per_year)
    ]
    if standard := result.standard_currents:
        curve = say(" with the standard curve", " con la curva normalizada")
        rows.append((f"{failures}{curve} ({standard.currents})", standard.failures_per_year))
    if drawn := result.monte_carlo:
        low, high = map(say.number, drawn.failures_per_year_interval)
        method = say(" by Monte Carlo, with its 90% interval", " por Monte Carlo, con su intervalo del 90 %")
        rows.append((failures + method, f"{say.number(drawn.failures_per_year)} ({low} – {high})"))
    page.facts(rows)


def _where(page: Page, station: Station, result: SubstationResult, plan: FailurePlan) -> None:
    say = page.say
    page.heading(say("Where strokes get in", "Por dónde entran los rayos"))
    page.figure(
        plan_figure(station, plan, say),
        say(
            "Colour marks where a failing leader comes down. One that falls outside the fence strikes the yard's edge.",
            "El color marca dónde baja un líder que causa falla. El que cae fuera del patio impacta su borde.",
        ),
    )
    page.figure(
        exposure_figure(result, say),
        say(
            "The ground area from which a stroke of each current gets in.",
            "Área del terreno desde la que entra un rayo de cada corriente.",
        ),
    )
    page.heading(say("What each element collects", "Lo que capta cada elemento"))
    page.table(
        [
            say("Element", "Elemento"),
            say("Kind", "Tipo"),
            say("Strokes a year", "Rayos al año"),
            say("Years between", "Años entre rayos"),
        ],
        [
            (
                each.name,
                say(*KINDS[each.kind]),
                each.strokes_per_year,
                1 / each.strokes_per_year if each.strokes_per_year else None,
            )
            for each in result.elements
        ],
    )


def _search(page: Page, station: Station, search: SearchResult) -> None:
    say = page.say
    target, rise = say.number(search.target_years), f"{search.rise_m:+.1f}".replace(".", say(".", ","))
    years = say.number(search.years_between_failures) if search.years_between_failures else "∞"
    page.heading(say(f"Heights for {target} years", f"Alturas para {target} años"))
    verdict = say("That meets the target.", "Eso cumple la meta.")
    if not search.met:
        verdict = say(
            "That is the highest allowed, and falls short.", "Es lo más alto permitido, y no alcanza la meta."
        )
    page.paragraph(
        say(
            f"With every wire and mast moved by {rise} m, the period between failures is {years} years. {verdict}",
            f"Con todos los cables y mástiles movidos {rise} m, el periodo entre fallas es de {years} años. {verdict}",
        )
    )
    rows = []
    for key, element in station.shield().items():
        drawn, found = (
            " / ".join(say.number(height_m + rise_m, 4) for height_m in dict.fromkeys(element.heights_m))
            for rise_m in (0.0, search.rise_m)
        )
        rows.append((element.name or key, drawn, found))
    page.table(
        [say("Element", "Elemento"), say("As drawn (m)", "Según el diseño (m)"), say("Found (m)", "Hallada (m)")], rows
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
            say("Protects (m)", "Protege (m)"),
            say("Above the equipment (m)", "Sobre los equipos (m)"),
            say("Years promised", "Años prometidos"),
            say("Years in 3D", "Años en 3D"),
        ],
        [
            (
                say(*KINDS[each.kind]),
                each.striking_distance,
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
            say("Critical current (kA)", "Corriente crítica (kA)"),
            say("Apart (m)", "Separación (m)"),
            say("At most (m)", "Máxima (m)"),
            say("Above the equipment (m)", "Sobre los equipos (m)"),
            say("Side reach (m)", "Alcance lateral (m)"),
        ],
        [
            (
                say(*KINDS[each.kind]),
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
    page.heading(say("How much the assumptions matter", "Cuánto pesan los supuestos"))
    page.paragraph(
        say(
            "Years between failures for each curve of currents and striking distance. This study's pair is marked.",
            "Años entre fallas para cada curva de corrientes y distancia de impacto. Se marca el par de este estudio.",
        )
    )
    page.table(
        [say("Currents", "Corrientes"), *laws],
        [(curve, *(period or "∞" for period in row.values())) for curve, row in years.items()],
        marked=[(0, 1 + laws.index(result.shielding.striking_distance))],
    )


def _assumptions(page: Page, result: SubstationResult) -> None:
    say, shielding = page.say, result.shielding
    currents = " – ".join(map(say.number, (shielding.min_current_ka, shielding.max_current_ka)))
    page.heading(say("Assumptions", "Supuestos"))
    page.facts(
        [
            (
                say("Model", "Modelo"),
                say("Electrogeometric, 3D, vertical leaders", "Electrogeométrico, 3D, líderes verticales"),
            ),
            (say("Striking distance", "Distancia de impacto"), shielding.striking_distance),
            (say("Its factor for masts", "Su factor para mástiles"), shielding.mast_factor),
            (say("Its factor for the ends of wires", "Su factor para extremos de cables"), shielding.wire_end_factor),
            (say("Currents counted (kA)", "Corrientes contadas (kA)"), currents),
            (say("Margin around the yards (m)", "Margen alrededor de los patios (m)"), shielding.margin_m),
            (say("Area of the yards (m²)", "Área de los patios (m²)"), result.area_m2),
        ]
    )
