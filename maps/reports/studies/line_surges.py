"""The sections of a line's report on surges: backflashover, circuits, arresters and the study's one stroke."""

from collections.abc import Sequence
from functools import partial

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import line_plots
from keraunic.maps.reports.studies.line_route import interval_text
from keraunic.maps.reports.studies.line_words import KINDS
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.drawings import LineDrawings, StringWaves, StrokeWaves
from keraunic.schemas.studies.line.results import ArresterResult, BackflashoverResult, LineResult, StrokeResult
from keraunic.schemas.studies.line.study import LineStudy


def phase_headers(say: Say) -> tuple[str, ...]:
    return say("Phase", "Fase"), "x, m", say("Height, m", "Altura, m")


def endless(current_ka: float | None) -> Cell:
    return "∞" if current_ka is None else current_ka


def by_strokes_to_phases(study: LineStudy, say: Say) -> str:
    if study.tower.shield_wires:
        return say("By shielding", "Por apantallamiento")
    return say("By direct strokes", "Por rayos directos")


def _filled_table(page: Page, headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    """Without the columns past the second that hold nothing but noughts."""
    kept = [at for at in range(len(headers)) if at < 2 or any(row[at] for row in rows)]
    page.table([headers[at] for at in kept], [[row[at] for at in kept] for row in rows])


def add_parts_of_the_rate(page: Page, study: LineStudy, result: LineResult) -> None:
    say = page.say
    causes = by_strokes_to_phases(study, say), say("By backflashover", "Por flameo inverso")
    if result.kinds:
        page.heading(say("Outages by kind of stroke", "Salidas por tipo de descarga"))
        rows = [(say(*KINDS[each.kind]), each.shielding_rate, each.backflashover_rate) for each in result.kinds]
        _filled_table(page, (say("Stroke", "Descarga"), *causes), rows)
    if result.circuits:
        page.heading(say("Outages by circuit", "Salidas por circuito"))
        _filled_table(
            page,
            (say("Circuit", "Circuito"), *causes, say("In all", "En total")),
            [(str(c.circuit), c.shielding_rate, c.backflashover_rate, c.outage_rate) for c in result.circuits],
        )
    if result.circuits and result.backflashover_rate:
        page.paragraph(
            say(
                "An outage of two circuits at once counts for each of them, and once for the line.",
                "Una salida simultánea de dos circuitos cuenta para cada uno, y una sola vez para la línea.",
            )
        )


def add_surges(page: Page, study: LineStudy, result: LineResult, drawings: LineDrawings, of: str) -> None:
    """`study` is that of the reference tower."""
    say = page.say
    if result.backflashover is not None and result.backflashover.is_counted and drawings.waves is not None:
        page.heading(say("Backflashover", "Flameo inverso") + of)
        _add_backflashover(page, study, result.backflashover, drawings.waves)
    if result.arresters is not None:
        page.heading(say("Arresters", "Descargadores") + of)
        _add_arresters(page, study, result.arresters, result)
    if result.stroke is not None:
        current = say.number(result.stroke.current_ka)
        page.heading(say(f"One stroke of {current} kA", f"Un rayo de {current} kA"))
        _add_stroke(page, study, result.stroke, drawings.stroke)


def _add_backflashover(page: Page, study: LineStudy, back: BackflashoverResult, waves: StringWaves) -> None:
    say, drawn = page.say, back.monte_carlo
    caption = say(
        "A stroke of {} kA to the tower, without power frequency.",
        "Un rayo de {} kA a la torre, sin la tensión de servicio.",
    ).format(say.number(waves.current_ka))
    if study.backflashover.insulator_model == "leader":
        caption += say(
            " A leader's growth decides flashover: the curve is for comparison.",
            " El flameo lo decide el avance del líder: la curva es solo una referencia.",
        )
    page.figure(partial(line_plots.waves_figure, study, waves, say), caption)
    rows: list[tuple[str, Cell]] = [
        (say("Rate", "Tasa"), back.rate),
        (say("… of two circuits at once", "… de dos circuitos a la vez"), back.double_circuit_rate),
        (say("… added by flashover at midspan", "… debida al flameo a medio vano"), back.midspan_rate),
        (
            say("… checked by Monte Carlo, with its own noise", "… comprobada por Monte Carlo, con su propio ruido"),
            f"{say.number(drawn.rate)} ({interval_text(drawn.interval, say)})",
        ),
        (say("Strokes counted", "Rayos considerados"), back.strokes_counted),
        (say("Critical current, kA", "Corriente crítica, kA"), endless(back.critical_current_ka)),
        (say("Footing resistance, Ω", "Resistencia de puesta a tierra, Ω"), back.footing_ohm),
        (say("… under a first stroke, Ω", "… ante una primera descarga, Ω"), back.surge_footing_ohm),
        (say("Tower's surge impedance, Ω", "Impedancia de la torre, Ω"), back.tower_impedance_ohm),
        (say("Shield wires' surge impedance, Ω", "Impedancia de las guardas, Ω"), back.shield_impedance_ohm),
    ]
    page.facts((name, value) for name, value in rows if value is not None)
    page.table(
        [
            *phase_headers(say),
            say("Coupling", "Acoplamiento"),
            say("Critical, kA", "Crítica, kA"),
            say("Share of flashovers, %", "Parte de los flameos, %"),
        ],
        [
            (p.phase, p.x_m, p.height_m, p.coupling, endless(p.critical_current_ka), round(100 * p.share))
            for p in back.phases
        ],
    )


def _add_arresters(page: Page, study: LineStudy, arresters: ArresterResult, result: LineResult) -> None:
    say, back = page.say, result.backflashover
    effects = [(by_strokes_to_phases(study, say), arresters.shielding_rate_without, result.shielding.flashover_rate)]
    if back is not None and back.is_counted:
        effects.append((say("By backflashover", "Por flameo inverso"), arresters.backflashover_rate_without, back.rate))
    page.table([say("Outages", "Salidas"), say("Without them", "Sin ellos"), say("With them", "Con ellos")], effects)
    rare = say("that 1 flash in 100 exceeds", "que supera 1 rayo de cada 100")
    rows: list[tuple[str, Cell]] = [
        (say("Arresters in 100 km", "Descargadores en 100 km"), arresters.count_per_100km),
        (say(f"Charge {rare}, C", f"Carga {rare}, C"), arresters.rare_charge_c),
        (say(f"Energy {rare}, kJ", f"Energía {rare}, kJ"), arresters.rare_energy_kj),
        (say("Failure rate, at most", "Tasa de falla, como máximo"), arresters.failure_rate),
    ]
    page.facts((name, value) for name, value in rows if value is not None)


def _add_stroke(page: Page, study: LineStudy, stroke: StrokeResult, waves: StrokeWaves | None) -> None:
    say, shape = page.say, f"{page.say.number(stroke.front_us)}/{page.say.number(stroke.half_us)} µs"
    if waves is None:  # the stroke missed the line
        rows_kv = zip(study.tower.phases, stroke.string_kv, strict=True)
        headers = *phase_headers(say), say("Induced crest, kV", "Cresta inducida, kV")
        page.table(headers, [(phase.phase, phase.x_m, phase.height_m, kv) for phase, kv in rows_kv])
        return
    page.figure(
        partial(line_plots.stroke_figure, study, stroke, waves, say),
        say(
            f"A wave of {shape} at the struck tower, without power frequency, and with no string allowed to flash.",
            f"Una onda de {shape} en la torre alcanzada, sin la tensión de servicio y sin que flamee ninguna cadena.",
        ),
    )
    headers = *phase_headers(say), say("String, kV", "Cadena, kV"), say("Arrester, kA", "Descargador, kA")
    columns = stroke.string_kv, stroke.arrester_ka, stroke.arrester_charge_c, stroke.arrester_energy_kj
    _filled_table(
        page,
        (*headers, say("Charge, C", "Carga, C"), say("Energy, kJ", "Energía, kJ")),
        [(p.phase, p.x_m, p.height_m, *(each[at] for each in columns)) for at, p in enumerate(study.tower.phases)],
    )
    rows: list[tuple[str, Cell]] = [
        (say("Highest crest at another tower, kV", "Mayor cresta en otra torre, kV"), stroke.other_towers_kv),
        (
            say("Least current that flashes over, kA", "Menor corriente que causa flameo, kA"),
            endless(stroke.critical_current_ka),
        ),
        (say("… so many towers away", "… a tantas torres de distancia"), stroke.flashes_towers_away),
        (
            say("Least current past an arrester's rating, kA", "Menor corriente que sobrecarga un descargador, kA"),
            stroke.failure_current_ka,
        ),
    ]
    page.facts((name, value) for name, value in rows if value is not None)
