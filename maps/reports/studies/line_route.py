"""The sections of a line's report that list towers: the route, the design search and the grounding."""

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import route_plots
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.results import GroundingResult, LineResult
from keraunic.schemas.studies.line.route_results import DesignResult, RouteResult, TerrainResult, UpgradePlan
from keraunic.schemas.studies.line.sampling import Interval

WORST_SHOWN, SPANS_SHOWN, ROWS_SHOWN = 15, 8, 40


def interval_text(interval: Interval, say: Say) -> str:
    return " – ".join(map(say.number, interval))


def yes_no(answer: bool, say: Say) -> str:
    return say("yes", "sí") if answer else "no"


def exact(value: object, say: Say) -> str:
    """An input, with none of its digits rounded away."""
    if isinstance(value, bool):
        return yes_no(value, say)
    if isinstance(value, list):
        return "[" + "; ".join(exact(each, say) for each in value) + "]"
    if isinstance(value, dict):
        return " ".join(f"{key} {exact(each, say)}" for key, each in value.items())
    return f"{value:.10g}".replace(".", say(".", ",")) if isinstance(value, float) else str(value)


def _the_rest(page: Page, shown: int, rows: int, file: str) -> None:
    if rows > shown:
        page.paragraph(page.say(f"{shown} of {rows}. All are in {file}.", f"{shown} de {rows}. Todas están en {file}."))


def add_route(page: Page, result: LineResult, route: RouteResult) -> None:
    say, drawn, seen = page.say, route.monte_carlo, route.observed
    page.heading(say("The route", "El trazado"))
    rows: list[tuple[str, Cell]] = [
        (say("Length, km", "Longitud, km"), route.length_km),
        (say("Towers", "Torres"), len(result.towers)),
        (say("Strokes to the line", "Rayos a la línea"), result.strokes_to_line),
        (
            say("Towers that cause half of the outages", "Torres que causan la mitad de las salidas"),
            len(route.worst_towers),
        ),
    ]
    if drawn is not None and result.backflashover_rate:
        name = say("Backflashover rate by Monte Carlo (90%)", "Tasa de flameo inverso por Monte Carlo (90 %)")
        rows.append((name, f"{say.number(drawn.rate)} ({interval_text(drawn.interval, say)})"))
    if seen is not None:
        predicted = f"{say.number(seen.predicted_outages)} ({interval_text(seen.predicted_interval, say)})"
        rows += [
            (
                say("Outages observed in {} years", "Salidas observadas en {} años").format(say.number(seen.years)),
                seen.outages,
            ),
            (say("… predicted (90%)", "… previstas (90 %)"), predicted),
            (say("The two agree", "Concuerdan"), yes_no(seen.consistent, say)),
        ]
    page.facts(rows)
    page.figure(
        route_plots.route_figure(result, say),
        say(
            "The route coloured by its outage rate, and each tower's outages a year. The worst towers are named.",
            "El trazado según su tasa de salidas, y las salidas al año de cada torre. Se nombran las peores.",
        ),
    )
    worst = sorted(result.towers, key=lambda tower: -tower.outages_per_year)[:WORST_SHOWN]
    page.table(
        [
            *(say("Tower", "Torre"), "km", say("Length, m", "Longitud, m"), say("Footing, Ω", "Tierra, Ω")),
            *(say("Altitude, m", "Altitud, m"), say("Slope, °", "Pendiente, °"), say("Density", "DDT")),
            say("Outages a year", "Salidas al año"),
        ],
        [
            (
                *(t.tower, t.distance_km, t.length_m, t.footing_ohm, round(t.altitude_m), round(t.side_slope_deg)),
                *(t.flash_density, t.outages_per_year),
            )
            for t in worst
        ],
    )
    _the_rest(page, WORST_SHOWN, len(result.towers), "tower_outages.csv")
    if route.terrain is not None and route.terrain.spans:
        _add_terrain(page, route.terrain, route.failure_rate)


def _add_terrain(page: Page, terrain: TerrainResult, failure_rate: float) -> None:
    say, exposed = page.say, [span for span in terrain.spans if span.exposed]
    page.heading(say("The ground under the spans", "El terreno bajo los vanos"))
    page.facts(
        [
            (say("The elevation raster's pixel, m", "Píxel del ráster de elevación, m"), terrain.pixel_m),
            (say("Strokes to phases", "Rayos a las fases"), failure_rate),
            (
                say("Strokes to the line, over those on level ground", "Rayos a la línea, respecto al terreno llano"),
                terrain.strokes_factor,
            ),
            (say("Exposed spans", "Vanos expuestos"), len(exposed)),
        ]
    )
    page.figure(
        route_plots.profile_figure(terrain, say),
        say(
            "The line's profile. An exposed span has over three times the strokes to phases that it would have on "
            "level ground, because of a valley under it or of ground that falls away to a side. Strokes to the line "
            "are scaled by the width that it collects from over this ground: that rule is Keraunic's own.",
            "El perfil de la línea. Un vano expuesto recibe más del triple de rayos en las fases que en terreno llano, "
            "por un valle debajo o porque el terreno cae a un lado. Los rayos a la línea se escalan con el ancho que "
            "capta sobre este terreno: esa regla es propia de Keraunic.",
        ),
    )
    if exposed:
        page.table(
            [
                *(say("Span", "Vano"), "km", say("Length, m", "Longitud, m")),
                say("Above the ground, m", "Sobre el suelo, m"),
                *(say("Strokes to phases", "Rayos a las fases"), say("On level ground", "En terreno llano")),
            ],
            [
                (
                    f"{s.from_tower} – {s.to_tower}",
                    s.distance_km,
                    s.length_m,
                    s.highest_m,
                    s.failure_rate,
                    s.level_failure_rate,
                )
                for s in sorted(exposed, key=lambda span: -span.failure_rate)[:SPANS_SHOWN]
            ],
        )
        _the_rest(page, SPANS_SHOWN, len(exposed), "result.json")


def add_design(page: Page, design: DesignResult, of: str) -> None:
    say = page.say
    page.heading(say("Meeting a target of ", "Cómo cumplir un objetivo de ") + exact(design.target_rate, say))
    if design.meets_target is not None:
        page.facts(
            [
                (
                    say("The line meets it as it stands", "La línea lo cumple tal como está"),
                    yes_no(design.meets_target, say),
                )
            ]
        )
    if design.upgrades is not None:
        _add_upgrades(page, design.upgrades)
    caption = say(
        "Outage rate{} by discs and footing. The marked choices meet the target.",
        "Tasa de salidas{} según discos y puesta a tierra. Las opciones marcadas cumplen el objetivo.",
    )
    if design.soil_ohm_m:
        caption += say(
            " Every footing lies in the same soil of {} Ω·m. In a worse soil it ionises less, and the rate is higher.",
            " Todas están en un mismo suelo de {} Ω·m. En un suelo peor hay menos ionización, y la tasa es mayor.",
        ).format(say.number(design.soil_ohm_m))
    page.figure(route_plots.design_figure(design, say), caption.format(of))
    footings = list(dict.fromkeys(choice.footing_ohm for choice in design.table))
    rows = [design.table[start : start + len(footings)] for start in range(0, len(design.table), len(footings))]
    page.table(
        [say("Discs", "Discos"), *(f"{exact(ohm, say)} Ω" for ohm in footings)],
        [(row[0].discs, *(choice.outage_rate for choice in row)) for row in rows],
        [(r, c + 1) for r, row in enumerate(rows) for c, choice in enumerate(row) if choice.meets_target],
    )


def _add_upgrades(page: Page, plan: UpgradePlan) -> None:
    say = page.say
    page.facts(
        [
            (say("Towers to upgrade, at the least cost", "Torres por mejorar, al menor costo"), len(plan.towers)),
            (say("Cost", "Costo"), plan.cost),
            (say("Outage rate afterwards", "Tasa de salidas después"), plan.outage_rate),
            (say("Meets it afterwards", "Lo cumple después"), yes_no(plan.meets_target, say)),
        ]
    )
    if plan.towers:
        page.table(
            [
                *(
                    say("Tower", "Torre"),
                    say("Added discs", "Discos añadidos"),
                    say("New footing, Ω", "Nueva tierra, Ω"),
                ),
                *(say("Cost", "Costo"), say("Outages a year", "Salidas al año"), say("Afterwards", "Después")),
            ],
            [
                (t.tower, t.added_discs, t.footing_ohm, t.cost, t.outages_per_year_before, t.outages_per_year_after)
                for t in plan.towers[:WORST_SHOWN]
            ],
        )
        _the_rest(page, WORST_SHOWN, len(plan.towers), "upgrade_plan.csv")


def add_grounding(page: Page, grounding: GroundingResult) -> None:
    say = page.say
    page.heading(say("Grounding for ", "Puesta a tierra para ") + f"{exact(grounding.target_ohm, say)} Ω")
    page.table(
        [
            *(say("Tower", "Torre"), say("Soil, Ω·m", "Suelo, Ω·m"), say("Rods", "Varillas")),
            *(say("Counterpoises", "Contrapesos"), say("In parallel, Ω", "En paralelo, Ω")),
            *(say("With mutual resistance, Ω", "Con resistencia mutua, Ω"), say("Meets", "Cumple")),
        ],
        [
            (
                say(t.tower, "referencia") if t.tower == "reference" else t.tower,
                *(t.soil_ohm_m, t.rods, t.counterpoises, t.parallel_ohm, t.mutual_ohm, yes_no(t.meets_target, say)),
            )
            for t in sorted(grounding.towers, key=lambda tower: -tower.soil_ohm_m)[:ROWS_SHOWN]
        ],
    )
    _the_rest(page, ROWS_SHOWN, len(grounding.towers), "electrodes.csv")
