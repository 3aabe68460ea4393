"""A line study along its route: the reference tower's result, with the figures of the whole line made the route's."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.route import OutageLog
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import route_outages
from keraunic.studies.line.design import cheapest_upgrades
from keraunic.studies.line.outages import STANDARD_CURVE
from keraunic.studies.line.route import Route
from keraunic.studies.line.route_terrain import terrain_notices


def along_route(result: LineResult, study: LineStudy, route: Route, log: OutageLog | None) -> LineResult:
    towers = route_outages.tower_outages(route)
    summary = route_outages.route_result(route, towers)
    rate = summary.shielding_rate + (summary.backflashover_rate or 0)
    per_year = rate * summary.length_km / 100
    interval = route_outages.total_interval(route, towers, summary.monte_carlo)
    is_whole = all(own.footing or not own.tower.shield_wires for own in route.studies)
    figures: dict[str, object] = {
        "strokes_to_line": route.mean([each.strokes_to_line for each in towers]),
        "outage_rate": rate if is_whole else None,
        "outage_rate_interval": tuple(100 * end / summary.length_km for end in interval) if is_whole else None,
        "outages_per_year": per_year,
        "outages_per_year_interval": interval,
        "route": summary.model_copy(update={"observed": log and route_outages.observed(log, per_year, interval)}),
        "towers": route_outages.tower_results(route, towers),
    }
    if result.standard_currents is not None:
        standard = [each.under(currents=STANDARD_CURVE) for each in towers]
        figures["standard_currents"] = result.standard_currents.model_copy(update=route_outages.totals(route, standard))
    if result.design is not None and study.design is not None:
        target_rate, offered = study.design.target_rate, study.design.upgrades
        upgrades = cheapest_upgrades(route, towers, target_rate, offered) if offered else None
        verdict = {"meets_target": rate <= target_rate if is_whole else None, "upgrades": upgrades}
        figures["design"] = result.design.model_copy(update=verdict)
    result = result.model_copy(update=figures)
    return result.model_copy(
        update={"notices": (*result.notices, *terrain_notices(route, summary.terrain), *_cautions(result))}
    )


def _cautions(result: LineResult) -> Iterator[Notice]:
    if result.route is not None and result.backflashover is None and result.outage_rate is None:
        yield notice("shielding_alone")
    if result.route and result.shielding.meets_target and result.route.shielding_rate > result.shielding.target_rate:
        yield notice(
            "route_misses_shielding_target", target=result.shielding.target_rate, rate=result.route.shielding_rate
        )
    if result.route is not None and result.lightning.flash_density_interval is None:
        yield notice("density_taken_as_exact")
    if result.route and (seen := result.route.observed) and not seen.consistent:
        low, high = seen.predicted_interval
        yield notice("log_disagrees", outages=seen.outages, low=low, high=high)
    if result.design and result.design.upgrades and not result.design.upgrades.meets_target:
        yield notice("target_out_of_reach:upgrades", target_rate=result.design.target_rate)
