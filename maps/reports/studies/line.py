"""The report of a line study."""

from collections.abc import Iterator
from functools import partial

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import distribution, line_plots, line_surges, line_words
from keraunic.maps.reports.studies.form import StudyPage
from keraunic.maps.reports.studies.inputs import exactly
from keraunic.maps.reports.studies.leader import add_leaders
from keraunic.maps.reports.studies.line_route import add_design, add_route, interval_text, yes_no
from keraunic.maps.reports.studies.route_words import ROUTE_TERMS
from keraunic.maps.style import Say
from keraunic.schemas.lightning.currents import CURVE_NAMES
from keraunic.schemas.studies.line.drawings import LineDrawings
from keraunic.schemas.studies.line.results import GroundingResult, LineResult, ShieldingResult
from keraunic.schemas.studies.line.study import LineStudy

TERMS = line_words.TERMS | ROUTE_TERMS | distribution.TERMS
TOWERS_SHOWN = 40


def line_report(study: LineStudy, reference: LineStudy, result: LineResult, drawings: LineDrawings, say: Say) -> Page:
    """`study` is as its file has it, and `reference` is its own tower as that was worked out."""
    page = StudyPage(say("Line study", "Estudio de línea"), study, result, say)
    of = say(" of the reference tower", " de la torre de referencia") if result.route else ""
    page.headlines(*_headlines(study, result, say))
    with page.section("remedies"):
        _add_positions(page, result.shielding, of)
        if result.design is not None:
            add_design(page, result.design, of)
    page.inputs(study, TERMS, result.defaults, result.unused)
    page.lightning(result.lightning)
    page.method(line_words.method(study, result), line_words.references(study))
    page.left_out(line_words.left_out(study, result))

    page.paragraph(say("Rates are per 100 km and year.", "Las tasas son por 100 km y año."))
    if result.route is not None:
        add_route(page, result, result.route)
    line_surges.add_parts_of_the_rate(page, study, result)
    is_shielded = bool(study.tower.shield_wires)
    page.heading((say("Shielding", "Apantallamiento") if is_shielded else say("Direct strokes", "Rayos directos")) + of)
    page.figure(
        partial(line_plots.tower_figure, reference, drawings.envelopes, say),
        say(
            "The tower, and where vertical leaders end. The arcs are about the conductors' mean heights.",
            "La torre, y dónde terminan los líderes verticales. Los arcos se centran en las alturas medias.",
        ),
    )
    _add_shielding(page, result)
    add_leaders(page, reference, result.shielding)
    distribution.add_distribution(page, reference, result)
    line_surges.add_surges(page, reference, result, drawings, of)
    if result.grounding is not None:
        _add_grounding(page, result.grounding)
    return page


def _headlines(study: LineStudy, result: LineResult, say: Say) -> Iterator[tuple[str, Cell, str]]:
    """An interval stands here only where the density was measured: the Monte Carlo's alone is no uncertainty."""
    per_100_km, is_measured = say("/ 100 km · year", "/ 100 km · año"), result.lightning.flash_density_interval

    def by_density(ends: tuple[float, float] | None) -> str:
        return say("by the density: ", "por la densidad: ") + interval_text(ends, say) if ends and is_measured else ""

    if result.outages_per_year is not None:
        name = say("Outages a year", "Salidas al año")
        yield name, result.outages_per_year, by_density(result.outages_per_year_interval)
    if result.outage_rate is not None:
        units = per_100_km, "" if result.route else by_density(result.outage_rate_interval)
        yield say("Outage rate", "Tasa de salidas"), result.outage_rate, "; ".join(filter(None, units))
    if (standard := result.standard_currents) is not None:
        curve = say(*CURVE_NAMES[standard.currents])
        yield say("With the curve: ", "Con la curva: ") + curve, standard.outage_rate, per_100_km
    yield line_surges.by_strokes_to_phases(study, say), result.shielding_rate, per_100_km
    if result.backflashover_rate is not None:
        yield say("By backflashover", "Por flameo inverso"), result.backflashover_rate, per_100_km
    if result.induced is not None:
        yield say("Induced", "Inducidos"), result.induced.rate, per_100_km
    if result.route is None:
        yield say("Strokes to the line", "Rayos a la línea"), result.strokes_to_line, per_100_km


def _add_positions(page: Page, shielding: ShieldingResult, of: str) -> None:
    say, target = page.say, exactly(shielding.target_rate, page.say)
    if not shielding.positions:
        return
    page.heading(say(f"Shield wires{of} for {target} flashovers", f"Cables de guarda{of} para {target} flameos"))
    moves = {"outward": say("outward", "hacia afuera"), "upward": say("upward", "hacia arriba")}
    page.table(
        [
            say("Moved", "Movidos"),
            say("By, m", "Distancia, m"),
            say("To (x; height), m", "A (x; altura), m"),
            say("Angle, °", "Ángulo, °"),
            say("Shielding flashovers", "Flameos por apantallamiento"),
        ],
        [
            (
                moves[each.move],
                each.by_m,
                " ".join(f"({say.number(wire.x_m)}; {say.number(wire.height_m, 4)})" for wire in each.shield_wires),
                each.angle_deg,
                each.flashover_rate,
            )
            for each in shielding.positions
        ],
    )


def _add_shielding(page: Page, result: LineResult) -> None:
    say, shielding, rule = page.say, result.shielding, result.shielding.burgsdorf_kostenko
    days = say("… … from thunderstorm days a year", "… … con días de tormenta al año")
    if result.lightning.thunderstorm_days is None:
        days += say(", assumed from the density", ", supuestos según la densidad")
    bare = say(" (first strokes, no arresters)", " (primeras descargas, sin descargadores)")
    bare = bare if result.kinds or result.arresters else ""
    perfect_deg = shielding.perfect_angle_deg and round(shielding.perfect_angle_deg, 2)
    rows: list[tuple[str, Cell]] = [
        (say("CFO at the line's altitude, kV", "CFO a la altitud de la línea, kV"), shielding.cfo_kv),
        (say("Shielding angle, °", "Ángulo de apantallamiento, °"), shielding.angle_deg),
        (say("Perfect angle, °", "Ángulo de apantallamiento perfecto, °") + bare, perfect_deg),
        (say("Strokes to phases", "Rayos a las fases"), shielding.failure_rate),
        (say("Flashover rate", "Tasa de flameos"), shielding.flashover_rate),
        (
            say("… by Anderson's short form", "… por la forma breve de Anderson") + bare,
            shielding.anderson_flashover_rate,
        ),
        (say("… by Burgsdorf–Kostenko", "… por Burgsdorf–Kostenko") + bare, rule.flashover_rate if rule else None),
        (days, rule.thunderstorm_days if rule else None),
    ]
    page.facts((name, value) for name, value in rows if value is not None)
    page.table(
        [
            *line_surges.phase_headers(say),
            say("Angle, °", "Ángulo, °"),
            "Z, Ω",
            say("Critical, kA", "Crítica, kA"),
            say("Largest, kA", "Máxima, kA"),
            say("Strokes", "Rayos"),
            say("Flashovers", "Flameos"),
        ],
        [
            (
                *(p.phase, p.x_m, p.height_m, p.angle_deg, p.surge_impedance_ohm),
                *map(line_surges.endless, (p.critical_current_ka, p.max_current_ka)),
                *(p.failure_rate, p.flashover_rate),
            )
            for p in shielding.phases
        ],
    )


def _add_grounding(page: Page, grounding: GroundingResult) -> None:
    say, count = page.say, len(grounding.towers)
    page.heading(say("Electrodes for ", "Electrodos para ") + f"{exactly(grounding.target_ohm, say)} Ω")
    page.table(
        [
            *(say("Tower", "Torre"), say("Soil, Ω·m", "Suelo, Ω·m"), say("Rods", "Varillas")),
            *(say("Counterpoises", "Contrapesos"), say("In parallel, Ω", "En paralelo, Ω")),
            *(say("With mutual resistance, Ω", "Con resistencia mutua, Ω"), say("Enough", "Bastan")),
        ],
        [
            (
                say(t.tower, "referencia") if t.tower == "reference" else t.tower,
                *(t.soil_ohm_m, t.rods, t.counterpoises, t.parallel_ohm, t.mutual_ohm, yes_no(t.meets_target, say)),
            )
            for t in sorted(grounding.towers, key=lambda tower: -tower.soil_ohm_m)[:TOWERS_SHOWN]
        ],
    )
    if count > TOWERS_SHOWN:
        page.paragraph(
            say(f"All {count} towers are in electrodes.csv.", f"Las {count} torres están en electrodes.csv.")
        )
