"""A line study's result, for the terminal."""

from keraunic.cli.console import number, print_facts, print_table
from keraunic.cli.leader_printout import print_leaders
from keraunic.schemas.studies.line.parts import Wire
from keraunic.schemas.studies.line.results import (
    BackflashoverResult,
    DesignResult,
    GroundingResult,
    Interval,
    LineResult,
    RouteResult,
    ShieldingResult,
)

ROWS_SHOWN = 5
WEIGHTY_DEFAULTS = (
    *("altitude_m", "lightning.incidence", "insulation.cfo_kv", "shielding.striking_distance"),
    *(f"backflashover.{key}" for key in ("wave.front_us", "insulator_model", "corona", "ionisation", "tower_share")),
)


def print_line(result: LineResult) -> None:
    """A route's reference tower is left to the report, since its rates are not the line's."""
    print_facts(f"{result.name} (rates per 100 km and year)", _known(_summary(result)))
    if result.route is not None:
        _print_route(result, result.route)
    else:
        _print_shielding(result.shielding)
        print_leaders(result.shielding)
        if result.backflashover is not None:
            _print_backflashover(result.backflashover)
    if result.grounding is not None:
        _print_grounding(result.grounding)
    if result.design is not None:
        _print_design(result.design, " of the reference tower" if result.route else "")
    if shown := [(key, result.defaults[key]) for key in WEIGHTY_DEFAULTS if key in result.defaults]:
        print_facts(f"Main defaults used (the report and --json list all {len(result.defaults)})", shown)


def _known(rows: list[tuple[str, object]]) -> list[tuple[str, object]]:
    return [(name, value) for name, value in rows if value is not None]


def _within(value: float | None, interval: Interval | None) -> str | None:
    if value is None or interval is None:
        return None if value is None else number(value)
    return f"{number(value)} (90%: {number(interval[0])} to {number(interval[1])})"


def _summary(result: LineResult) -> list[tuple[str, object]]:
    lightning, standard, design = result.lightning, result.standard_currents, result.design
    density = "Flashes per km² and year" + (", simulated" if lightning.simulated else "")
    return [
        (density, _within(lightning.flash_density, lightning.flash_density_interval)),
        ("Curve of currents", lightning.currents.name),
        ("Strokes to the line", result.strokes_to_line),
        ("Outage rate", _within(result.outage_rate, result.outage_rate_interval)),
        (f"  with the curve {standard and standard.currents}", standard and standard.outage_rate),
        *([(f"  meets the target of {design.target_rate:g}", design.meets_target)] if design else []),
        ("Outages a year", _within(result.outages_per_year, result.outages_per_year_interval)),
    ]


def _print_shielding(shielding: ShieldingResult) -> None:
    rule, by_egm = shielding.burgsdorf_kostenko, " by the EGM" if shielding.leader else ""
    rows: list[tuple[str, object]] = [
        ("Strokes to phases", shielding.failure_rate),
        ("Flashover rate", shielding.flashover_rate),
        ("  by Anderson's short form", shielding.anderson_flashover_rate),
        ("  by Burgsdorf–Kostenko", rule and rule.flashover_rate),
        (f"Meets the target of {shielding.target_rate:g}", shielding.meets_target),
        *(
            ("  it would, with shield wires at (x, height)", " and ".join(map(_place, each.shield_wires)))
            for each in shielding.positions
        ),
        ("Critical current, kA", shielding.critical_current_ka),
        (
            f"Strongest stroke to a phase{by_egm}, kA",
            "any" if shielding.max_current_ka is None else shielding.max_current_ka,
        ),
        ("Shielding angle, °", shielding.angle_deg),
        (f"Perfect angle{by_egm}, °", shielding.perfect_angle_deg),
    ]
    print_facts("Shielding", _known(rows))


def _place(wire: Wire) -> str:
    return f"({wire.x_m:g}, {wire.height_m:g})"


def _print_backflashover(back: BackflashoverResult) -> None:
    rates: list[tuple[str, object]] = [
        ("Rate, by Sato's bins", back.rate),
        ("  by Monte Carlo", _within(back.monte_carlo.rate, back.monte_carlo.interval)),
    ]
    rows = [
        *(rates if back.is_counted else [("Rate", "counted with the strokes to phases")]),
        ("Critical current, kA", back.critical_current_ka or "none"),
        ("Footing, Ω", back.footing_ohm),
        ("Tower's surge impedance, Ω", back.tower_impedance_ohm),
    ]
    print_facts("Backflashover", rows)


def _print_route(result: LineResult, route: RouteResult) -> None:
    drawn, seen = route.monte_carlo if result.backflashover_rate else None, route.observed
    rows: list[tuple[str, object]] = [
        ("Shielding flashover rate", route.shielding_rate),
        ("Backflashover rate", result.backflashover_rate),
        ("  by Monte Carlo", drawn and _within(drawn.rate, drawn.interval)),
        ("Towers that cause half of the outages", len(route.worst_towers)),
    ]
    if seen is not None:
        rows.append((f"Outages observed in {number(seen.years)} years", seen.outages))
        rows.append(("  predicted", _within(seen.predicted_outages, seen.predicted_interval)))
    print_facts(f"Route: {len(result.towers)} towers, {number(route.length_km)} km", _known(rows))
    worst = sorted(result.towers, key=lambda tower: -tower.outages_per_year)[:ROWS_SHOWN]
    print_table(
        "The worst towers",
        ("tower", "km", "footing Ω", "altitude m", "density", "outages a year"),
        [(t.tower, t.distance_km, t.footing_ohm, t.altitude_m, t.flash_density, t.outages_per_year) for t in worst],
    )


def _print_grounding(grounding: GroundingResult) -> None:
    hardest = sorted(grounding.towers, key=lambda tower: -tower.soil_ohm_m)[:ROWS_SHOWN]
    some = f" (the {ROWS_SHOWN} worst soils of {len(grounding.towers)})" if len(grounding.towers) > ROWS_SHOWN else ""
    print_table(
        f"Grounding for {grounding.target_ohm:g} Ω{some}",
        ("tower", "soil Ω·m", "rods", "counterpoises", "parallel Ω", "with mutual Ω", "meets"),
        [
            (t.tower, t.soil_ohm_m, t.rods, t.counterpoises, t.parallel_ohm, t.mutual_ohm, t.meets_target)
            for t in hardest
        ],
    )


def _print_design(design: DesignResult, of: str) -> None:
    rows: dict[int, list[str]] = {}
    for choice in design.table:
        rows.setdefault(choice.discs, []).append(number(choice.outage_rate) + "*" * choice.meets_target)
    soil = f", in soil of {number(design.soil_ohm_m)} Ω·m" if design.soil_ohm_m else ""
    print_table(
        f"Outage rate{of} by discs and footing{soil} (* meets the target)",
        ("discs", *dict.fromkeys(f"{choice.footing_ohm:g} Ω" for choice in design.table)),
        [(discs, *rates) for discs, rates in rows.items()],
    )
    if (plan := design.upgrades) is None:
        return
    title = (
        "The cheapest upgrades that meet the target" if plan.meets_target else "Upgrades that come nearest the target"
    )
    print_facts(title, [("Towers", len(plan.towers)), ("Cost", plan.cost), ("Outage rate after", plan.outage_rate)])
    if plan.towers:
        print_table(
            "Those that save most",
            ("tower", "added discs", "new footing Ω", "cost", "outages a year", "after"),
            [
                (t.tower, t.added_discs, t.footing_ohm, t.cost, t.outages_per_year_before, t.outages_per_year_after)
                for t in plan.towers[:ROWS_SHOWN]
            ],
        )
