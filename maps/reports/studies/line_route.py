"""The sections of a line's report that list towers: the route and the design search."""

from collections.abc import Iterable, Sequence
from functools import partial

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import route_plots
from keraunic.maps.reports.studies.route_plan import add_plan, the_rest
from keraunic.maps.reports.studies.route_words import ASSUMED
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.route_results import DesignResult, Observed, RouteResult, TerrainResult, Unmeasured
from keraunic.schemas.studies.line.sampling import Interval

WORST_SHOWN, FEW_SHOWN = 15, 8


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


def assumed_text(keys: Iterable[str], say: Say) -> str:
    return ", ".join(say(*ASSUMED[key]) for key in keys)


def footing_text(ohm: float | None, assumed: Sequence[str], say: Say, is_lower_bound: bool = False) -> str:
    return "≥ " * is_lower_bound + say.number(ohm) + "\u00a0*" * ("footing_ohm" in assumed)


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
    if route.double_circuit_rate is not None:
        rows.append(
            (say("Rate of double-circuit outages", "Tasa de salidas de doble circuito"), route.double_circuit_rate)
        )
    if route.arresters:
        rows.append((say("Arresters", "Descargadores"), route.arresters))
    if route.arrester_failure_rate is not None:
        rows.append(
            (say("Rate of arresters' failures", "Tasa de fallas de descargadores"), route.arrester_failure_rate)
        )
    for key, count in route.assumed.items():
        rows.append((say("Towers with an assumed ", "Torres sin dato de ") + assumed_text([key], say), count))
    if seen is not None:
        rows += _of_the_log(seen, say)
    page.facts(rows)
    page.figure(
        partial(route_plots.route_figure, result, say),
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
                *(
                    t.tower,
                    t.distance_km,
                    t.length_m,
                    footing_text(t.footing_ohm, t.assumed, say, t.footing_is_lower_bound),
                    round(t.altitude_m),
                    round(t.side_slope_deg),
                ),
                *(t.flash_density, t.outages_per_year),
            )
            for t in worst
        ],
    )
    the_rest(page, WORST_SHOWN, len(result.towers), "tower_outages.csv")
    if any("footing_ohm" in tower.assumed for tower in worst):
        page.paragraph(say("* Assumed.", "* Supuesta."))
    if route.worth_measuring:
        _add_worth_measuring(page, route.worth_measuring)
    if route.terrain is not None and route.terrain.spans:
        _add_terrain(page, route.terrain, route.failure_rate)


def _of_the_log(seen: Observed, say: Say) -> list[tuple[str, Cell]]:
    logged = say("Outages observed in {} years", "Salidas observadas en {} años").format(say.number(seen.years))
    if seen.circuits:
        logged += say(", on circuit ", ", en el circuito ") + " + ".join(map(str, seen.circuits))
    predicted = f"{say.number(seen.predicted_outages)} ({interval_text(seen.predicted_interval, say)})"
    return [
        (logged, seen.outages),
        (say("… predicted (90%)", "… previstas (90 %)"), predicted),
        (say("The two agree", "Concuerdan"), yes_no(seen.consistent, say)),
        (say("Outages a year, weighing both", "Salidas al año, ponderando ambas"), seen.weighted_outages_per_year),
    ]


def _add_worth_measuring(page: Page, unmeasured: Sequence[Unmeasured]) -> None:
    say = page.say
    page.heading(say("Footings most worth measuring", "Puestas a tierra que más conviene medir"))
    page.table(
        [
            *(say("Tower", "Torre"), say("Assumed, Ω", "Supuesta, Ω"), say("Could be, Ω", "Podría ser, Ω")),
            say("Further outages a year", "Salidas adicionales al año"),
        ],
        [(t.tower, t.assumed_ohm, t.plausible_ohm, t.hidden_outages_per_year) for t in unmeasured[:FEW_SHOWN]],
    )
    the_rest(page, FEW_SHOWN, len(unmeasured), "worth_measuring.csv")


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
        partial(route_plots.profile_figure, terrain, say),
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
                for s in sorted(exposed, key=lambda span: -span.failure_rate)[:FEW_SHOWN]
            ],
        )
        the_rest(page, FEW_SHOWN, len(exposed), "spans.csv")


def add_design(page: Page, design: DesignResult, of: str) -> None:
    say = page.say
    if design.upgrades is not None:
        add_plan(page, design.upgrades, design.budget)
    if not design.table:
        return
    page.heading(say("Other discs and footings", "Otros discos y puestas a tierra"))
    caption = say(
        "Outage rate{} by discs and footing. The marked choices meet the target.",
        "Tasa de salidas{} según discos y puesta a tierra. Las opciones marcadas cumplen el objetivo.",
    )
    if design.soil_ohm_m:
        caption += say(
            " Every footing lies in the same soil of {} Ω·m. In a worse soil it ionises less, and the rate is higher.",
            " Todas están en un mismo suelo de {} Ω·m. En un suelo peor hay menos ionización, y la tasa es mayor.",
        ).format(say.number(design.soil_ohm_m))
    page.figure(partial(route_plots.design_figure, design, say), caption.format(of))
    footings = list(dict.fromkeys(choice.footing_ohm for choice in design.table))
    rows = [design.table[start : start + len(footings)] for start in range(0, len(design.table), len(footings))]
    page.table(
        [say("Discs", "Discos"), *(f"{exact(ohm, say)} Ω" for ohm in footings)],
        [(row[0].discs, *(choice.outage_rate for choice in row)) for row in rows],
        [(r, c + 1) for r, row in enumerate(rows) for c, choice in enumerate(row) if choice.meets_target],
    )
