"""The part of a report that says which towers get the money, for a line or a system."""

from functools import partial

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.reports.studies import route_plots
from keraunic.schemas.studies.line.route_results import TowerUpgrade, UpgradePlan

WORKS_SHOWN = 15


def the_rest(page: Page, shown: int, rows: int, file: str) -> None:
    if rows > shown:
        page.paragraph(page.say(f"{shown} of {rows}. All are in {file}.", f"{shown} de {rows}. Todas están en {file}."))


def add_plan(page: Page, plan: UpgradePlan, budget: float | None) -> None:
    say = page.say
    page.heading(
        say("The cheapest upgrades", "Las mejoras de menor costo")
        if budget is None
        else say("The fewest outages for a budget of ", "El mínimo de salidas con un presupuesto de ")
        + _money(page, budget)
    )
    rows: list[tuple[str, Cell]] = [
        (say("Towers to work on", "Torres por intervenir"), len(plan.towers)),
        (say("Cost", "Costo"), _money(page, plan.cost)),
        (say("Outages a year, as it stands", "Salidas al año, tal como está"), plan.outages_per_year_before),
        (say("Outages a year afterwards", "Salidas al año después"), plan.outages_per_year),
        (say("Outage rate afterwards", "Tasa de salidas después"), plan.outage_rate),
    ]
    if plan.meets_target is not None:
        rows.append(
            (say("It would meet the target", "Cumpliría el objetivo"), say("yes", "sí") if plan.meets_target else "no")
        )
    page.facts(rows)
    page.figure(
        partial(route_plots.cost_figure, plan, budget, say),
        say(
            "The fewest outages for each cost. The curve adds up the towers' separate gains; the plan itself is solved "
            "as a whole, each tower among its upgraded neighbours.",
            "El mínimo de salidas para cada costo. La curva suma las ganancias de cada torre; el plan se resuelve en "
            "conjunto, con cada torre entre sus vecinas ya mejoradas.",
        ),
    )
    if plan.towers:
        page.table(
            [
                *(say("Tower", "Torre"), say("Work", "Obra"), say("Cost", "Costo")),
                *(say("Outages a year", "Salidas al año"), say("Afterwards", "Después")),
            ],
            [
                (
                    *(" · ".join(filter(None, (each.line, each.tower))), _in_words(page, each), _whole(each.cost)),
                    *(each.outages_per_year_before, each.outages_per_year_after),
                )
                for each in plan.towers[:WORKS_SHOWN]
            ],
        )
        the_rest(page, WORKS_SHOWN, len(plan.towers), "upgrade_plan.csv")


def _whole(cost: float) -> float:
    return int(cost) if cost.is_integer() else cost


def _money(page: Page, cost: float) -> str:
    return page.say.number(_whole(cost))


def _in_words(page: Page, work: TowerUpgrade) -> str:
    say, parts = page.say, []
    if work.added_discs:
        parts.append(
            f"+{work.added_discs} " + (say("discs", "discos") if work.added_discs > 1 else say("disc", "disco"))
        )
    if work.footing_ohm:
        electrodes = say(" ({} rods, {} counterpoises)", " ({} varillas, {} contrapesos)")
        known = electrodes.format(work.rods, work.counterpoises) if work.rods is not None else ""
        parts.append(say("footing of ", "puesta a tierra de ") + f"{say.number(work.footing_ohm)} Ω{known}")
    if places := work.arrester_phases:
        parts.append(say("arresters at places ", "descargadores en las posiciones ") + ", ".join(map(str, places)))
    return "; ".join(parts)
