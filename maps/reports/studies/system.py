"""The report of a system study."""

from collections.abc import Sequence
from functools import partial

from keraunic.maps.reports.page import Page
from keraunic.maps.reports.studies import route_plots
from keraunic.maps.reports.studies.form import StudyPage
from keraunic.maps.reports.studies.line_route import assumed_text, footing_text
from keraunic.maps.reports.studies.route_plan import add_plan, the_rest
from keraunic.maps.reports.studies.system_words import LEFT_OUT, METHOD, REFERENCES, TERMS, UNRATED
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.route import Trace
from keraunic.schemas.studies.system import SystemResult, SystemStudy

SHOWN = 15


def system_report(study: SystemStudy, result: SystemResult, traces: Sequence[Trace], say: Say) -> Page:
    page = StudyPage(say("System study", "Estudio de sistema"), study, result, say)
    rated = sum(not line.unrated for line in result.lines)
    page.headlines(
        (
            say("Outages a year", "Salidas al año"),
            result.outages_per_year,
            say("of the rated lines", "de las líneas evaluadas"),
        ),
        (say("Outage rate", "Tasa de salidas"), result.outage_rate, say("/ 100 km · year", "/ 100 km · año")),
        (say("Lines rated", "Líneas evaluadas"), rated, say("of ", "de ") + say.number(len(result.lines))),
        (
            say("Length rated", "Longitud evaluada"),
            result.rated_km,
            say("of ", "de ") + f"{say.number(result.length_km)} km",
        ),
    )
    if result.design and result.design.upgrades:
        with page.section("remedies"):
            add_plan(page, result.design.upgrades, result.design.budget)
    page.inputs(study, TERMS, unused=["classes", "design.discs", "design.footing_ohm", "*.every"])
    page.lightning(result.lightning)
    with page.section("inputs"):
        _add_classes(page, result)
    page.method(METHOD, REFERENCES)
    page.figure(
        partial(route_plots.system_figure, traces, result.towers, say),
        say(
            "The lines coloured by their outage rate. Rings mark the worst towers.",
            "Las líneas según su tasa de salidas. Los anillos marcan las peores torres.",
        ),
    )
    _add_lines(page, result, rated)
    _add_towers(page, result)
    if result.records:
        _add_records(page, result)
    with page.section("details"):
        _add_unrated(page, result, rated)
        page.facts(
            [
                (say("Towers", "Torres"), len(result.towers)),
                (say("… solved in full", "… resueltas por completo"), result.solved_towers),
                (
                    say("Typical error of the others, %", "Error típico de las demás, %"),
                    round(100 * result.interpolation_error, 1),
                ),
            ]
        )
    page.left_out(LEFT_OUT)
    return page


def _add_classes(page: Page, result: SystemResult) -> None:
    say = page.say
    page.table(
        [
            *(say("Class of tower", "Clase de torre"), say("Lines", "Líneas"), "km", say("Height, m", "Altura, m")),
            *(say("Shield wires", "Guardas"), say("Span, m", "Vano, m"), "CFO, kV", say("Footing, Ω", "Tierra, Ω")),
            say("Assumed", "Supuesto"),
        ],
        [
            (
                *(each.name.replace(".", say(".", ",")), each.lines, each.length_km, each.height_m, each.shield_wires),
                *(each.span_m, each.cfo_kv, each.footing_ohm, assumed_text(each.typical, say)),
            )
            for each in result.classes
        ],
        [(row, 8) for row in range(len(result.classes))],
        mark="assumed",
    )


def _add_lines(page: Page, result: SystemResult, rated: int) -> None:
    say = page.say
    page.heading(say("The worst lines", "Las peores líneas"))
    page.table(
        [
            *(say("Line", "Línea"), "kV", "km", say("Density", "DDT"), say("Rate", "Tasa")),
            *(say("Outages a year", "Salidas al año"), say("Worst tower", "Peor torre")),
        ],
        [
            (
                *(line.name, line.voltage_kv, line.length_km, line.flash_density, line.outage_rate),
                *(line.outages_per_year, line.worst_tower),
            )
            for line in result.lines[: min(SHOWN, rated)]
        ],
    )
    the_rest(page, SHOWN, rated, "line_outages.csv")


def _add_towers(page: Page, result: SystemResult) -> None:
    say = page.say
    page.heading(say("The worst towers", "Las peores torres"))
    page.table(
        [
            *(say("Line", "Línea"), say("Tower", "Torre"), say("Length, m", "Longitud, m")),
            *(say("Footing, Ω", "Tierra, Ω"), say("Altitude, m", "Altitud, m"), say("Density", "DDT")),
            say("Outages a year", "Salidas al año"),
        ],
        [
            (
                *(each.line, each.tower, each.length_m, footing_text(each.footing_ohm, each.assumed, say)),
                *(round(each.altitude_m), each.flash_density, each.outages_per_year),
            )
            for each in result.towers[:SHOWN]
        ],
    )
    if any("footing_ohm" in each.assumed for each in result.towers[:SHOWN]):
        page.paragraph(say("* Assumed.", "* Supuesta."))
    the_rest(page, SHOWN, len(result.towers), "tower_outages.csv")


def _add_records(page: Page, result: SystemResult) -> None:
    say, shown = page.say, result.records[:SHOWN]
    page.heading(say("The log against the prediction", "El registro frente a la predicción"))
    page.table(
        [
            *(say("Line", "Línea"), say("Logged", "Registradas"), say("Predicted", "Previstas"), say("90%", "90 %")),
            *(say("Deviation, σ", "Desviación, σ"), say("Best estimate, a year", "Mejor estimación, al año")),
        ],
        [
            (
                *(each.line, each.outages, each.predicted_outages, "{} – {}".format(*each.predicted_interval)),
                *(round(each.deviation, 1), each.weighted_outages_per_year),
            )
            for each in shown
        ],
        [(row, 4) for row, each in enumerate(shown) if not each.consistent],
    )
    page.paragraph(
        say(
            "Outages in {} years, the farthest from their prediction first. A marked line is worth a visit: its "
            "footings, its insulation or its log are not as this study takes them.",
            "Salidas en {} años, primero las más alejadas de su predicción. Una línea marcada merece una visita: su "
            "puesta a tierra, su aislamiento o su registro no son como los supone este estudio.",
        ).format(say.number(shown[0].years))
    )
    the_rest(page, SHOWN, len(result.records), "outage_records.csv")


def _add_unrated(page: Page, result: SystemResult, rated: int) -> None:
    if unrated := result.lines[rated:]:
        say = page.say
        page.heading(say("Lines with no rate", "Líneas sin tasa"))
        page.table(
            [say("Line", "Línea"), "km", say("Why", "Motivo")],
            [(line.name, line.length_km, say(*UNRATED[line.unrated])) for line in unrated[:SHOWN] if line.unrated],
        )
        the_rest(page, SHOWN, len(unrated), "line_outages.csv")
