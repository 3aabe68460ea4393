"""The report of a line study."""

from collections.abc import Iterator

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import line_plots
from keraunic.maps.reports.studies.leader import add_leaders
from keraunic.maps.reports.studies.line_route import add_design, add_grounding, add_route, exact, interval_text, yes_no
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.drawings import LineDrawings, StringWaves
from keraunic.schemas.studies.line.parts import Phase, Tower
from keraunic.schemas.studies.line.results import BackflashoverResult, LineResult, ShieldingResult
from keraunic.schemas.studies.line.study import LineStudy


def line_report(study: LineStudy, reference: LineStudy, result: LineResult, drawings: LineDrawings, say: Say) -> Page:
    """`study` is as its file has it, and `reference` is its own tower as that was worked out."""
    page = Page(say("Line study", "Estudio de línea"), result.name, say, result.build_id)
    page.headlines(*_headlines(result, say))
    page.notices(result.notices)
    page.paragraph(say("Rates are per 100 km and year.", "Las tasas son por 100 km y año."))
    if result.route is not None:
        add_route(page, result, result.route)
    of = say(" of the reference tower", " de la torre de referencia") if result.route else ""
    page.heading(say("Shielding", "Apantallamiento") + of)
    page.figure(
        line_plots.tower_figure(reference, drawings.envelopes, say),
        say(
            "The tower, and where vertical leaders end. The arcs are about the conductors' mean heights.",
            "La torre, y dónde terminan los líderes verticales. Los arcos se centran en las alturas medias.",
        ),
    )
    _add_shielding(page, result.shielding)
    add_leaders(page, reference, result.shielding)
    if result.backflashover is not None and drawings.waves is not None:
        page.heading(say("Backflashover", "Flameo inverso") + of)
        _add_backflashover(page, reference, result.backflashover, drawings.waves)
    if result.design is not None:
        add_design(page, result.design, of)
    if result.grounding is not None:
        add_grounding(page, result.grounding)
    page.lightning(result.lightning)
    _add_inputs(page, study, result)
    return page


def _headlines(result: LineResult, say: Say) -> Iterator[tuple[str, Cell, str]]:
    per_100_km = say("/ 100 km · year", "/ 100 km · año")
    if result.outages_per_year_interval is not None:
        interval = interval_text(result.outages_per_year_interval, say)
        yield say("Outages a year", "Salidas al año"), result.outages_per_year, say("90%: ", "90 %: ") + interval
    if result.outage_rate is not None:
        ends = result.outage_rate_interval
        within = say("; 90%: ", "; 90 %: ") + interval_text(ends, say) if ends and not result.route else ""
        yield say("Outage rate", "Tasa de salidas"), result.outage_rate, per_100_km + within
    if (standard := result.standard_currents) is not None:
        yield say("With the curve ", "Con la curva ") + standard.currents, standard.outage_rate, per_100_km
    yield say("By shielding", "Por apantallamiento"), result.shielding_rate, per_100_km
    if result.backflashover_rate is not None:
        yield say("By backflashover", "Por flameo inverso"), result.backflashover_rate, per_100_km
    if result.route is None:
        yield say("Strokes to the line", "Rayos a la línea"), result.strokes_to_line, per_100_km


def _add_shielding(page: Page, shielding: ShieldingResult) -> None:
    say, rule = page.say, shielding.burgsdorf_kostenko
    rows: list[tuple[str, Cell]] = [
        (say("CFO at the line's altitude, kV", "CFO a la altitud de la línea, kV"), shielding.cfo_kv),
        (say("Shielding angle, °", "Ángulo de apantallamiento, °"), shielding.angle_deg),
        (say("Perfect angle, °", "Ángulo de apantallamiento perfecto, °"), shielding.perfect_angle_deg),
        (say("Strokes to phases", "Rayos a las fases"), shielding.failure_rate),
        (say("Flashover rate", "Tasa de flameos"), shielding.flashover_rate),
        (say("… by Anderson's short form", "… por la forma breve de Anderson"), shielding.anderson_flashover_rate),
        (say("… by Burgsdorf–Kostenko", "… por Burgsdorf–Kostenko"), rule.flashover_rate if rule else None),
        (
            say("Meets the target of ", "Cumple el objetivo de ") + exact(shielding.target_rate, say),
            yes_no(shielding.meets_target, say),
        ),
    ]
    for each in shielding.positions:
        name = say("It would, with shield wires at (x; height)", "Lo cumpliría con guardas en (x; altura)")
        places = (f"({say.number(wire.x_m)}; {say.number(wire.height_m, 4)})" for wire in each.shield_wires)
        rows.append((name, say(" and ", " y ").join(places)))
    page.facts((name, value) for name, value in rows if value is not None)
    page.table(
        [
            *_phase_headers(say),
            say("Angle, °", "Ángulo, °"),
            "Z, Ω",
            say("Critical, kA", "Crítica, kA"),
            say("Strongest, kA", "Máxima, kA"),
            say("Strokes", "Rayos"),
            say("Flashovers", "Flameos"),
        ],
        [
            (
                *(p.phase, p.x_m, p.height_m, p.angle_deg, p.surge_impedance_ohm, p.critical_current_ka),
                *("∞" if p.max_current_ka is None else p.max_current_ka, p.failure_rate, p.flashover_rate),
            )
            for p in shielding.phases
        ],
    )


def _phase_headers(say: Say) -> tuple[str, ...]:
    return say("Phase", "Fase"), "x, m", say("Height, m", "Altura, m")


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
    page.figure(line_plots.waves_figure(study, waves, say), caption)
    rates: list[tuple[str, Cell]] = [
        (say("Rate, by Sato's bins", "Tasa, por el método de Sato"), back.rate),
        (
            say("… by Monte Carlo, with its 90% interval", "… por Monte Carlo, con su intervalo del 90 %"),
            f"{say.number(drawn.rate)} ({interval_text(drawn.interval, say)})",
        ),
        (say("Strokes counted", "Rayos considerados"), back.strokes_counted),
    ]
    uncounted = say("Rate", "Tasa"), say("counted with the strokes to phases", "incluida en los rayos a las fases")
    page.facts(
        [
            *(rates if back.is_counted else [uncounted]),
            (say("Critical current, kA", "Corriente crítica, kA"), back.critical_current_ka),
            (say("Footing resistance, Ω", "Resistencia de puesta a tierra, Ω"), back.footing_ohm),
            (say("Tower's surge impedance, Ω", "Impedancia de la torre, Ω"), back.tower_impedance_ohm),
            (say("Shield wires' surge impedance, Ω", "Impedancia de las guardas, Ω"), back.shield_impedance_ohm),
        ]
    )
    page.table(
        [
            *_phase_headers(say),
            say("Coupling", "Acoplamiento"),
            say("Critical, kA", "Crítica, kA"),
            say("Share of flashovers, %", "Parte de los flameos, %"),
        ],
        [(p.phase, p.x_m, p.height_m, p.coupling, p.critical_current_ka, round(100 * p.share)) for p in back.phases],
    )


def _add_inputs(page: Page, study: LineStudy, result: LineResult) -> None:
    say = page.say
    page.heading(say("Inputs and assumptions", "Datos y supuestos"))
    headers = [say("Tower", "Torre"), *_phase_headers(say), say("Sag, m", "Flecha, m"), "⌀, mm", say("Bundle", "Haz")]
    towers: list[tuple[str, Tower]] = [(say("reference", "referencia"), study.tower), *study.tower_types.items()]
    page.table(
        headers,
        [
            (
                name,
                wire.phase if isinstance(wire, Phase) else say("shield wire", "guarda"),
                *(exact(value, say) for value in (wire.x_m, wire.height_m, wire.sag_m, wire.diameter_mm)),
                f"{wire.bundle} × {exact(wire.spacing_m, say)} m" if isinstance(wire, Phase) and wire.spacing_m else "",
            )
            for name, tower in towers
            for wire in tower.wires
        ],
    )
    given = dict(_flattened(study.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"name"})))
    page.table(
        [say("Given in the study", "Dado en el estudio"), say("Value", "Valor")],
        [(key, exact(value, say)) for key, value in given.items()],
    )
    page.table(
        [say("Left to its default", "Tomado por defecto"), say("Value", "Valor")],
        [(key, exact(value, say)) for key, value in result.defaults.items()],
    )


def _flattened(block: dict[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in block.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif key not in ("phases", "shield_wires"):
            yield prefix + key, value
