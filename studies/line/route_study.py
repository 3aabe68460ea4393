"""A line study along its route: the reference tower's result, with the figures of the whole line made the route's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.studies.line.plan import Design
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.route import OutageLog
from keraunic.schemas.studies.line.route_results import Observed, UpgradePlan
from keraunic.schemas.studies.line.sampling import Interval
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import field_data, route_outages
from keraunic.studies.line.design import plan_notices, upgrade_plan
from keraunic.studies.line.logs import observed
from keraunic.studies.line.outages import STANDARD_CURVE, Outages
from keraunic.studies.line.route import Route
from keraunic.studies.line.route_terrain import terrain_notices
from keraunic.studies.line.verdict import line_verdict
from keraunic.studies.line.works import Fleet, FleetLine


def along_route(result: LineResult, study: LineStudy, route: Route, log: OutageLog | None) -> LineResult:
    towers, assumed = route_outages.tower_outages(route), field_data.assumed_at(study, route.sites)
    summary, rate = route_outages.route_result(route, towers), route.mean([each.rate for each in towers])
    per_year, circuits = rate * summary.length_km / 100, route_outages.circuit_rates(route, towers)
    interval = route_outages.total_interval(route, towers, summary.monte_carlo)
    is_whole = all(own.footing or not own.tower.shield_wires for own in route.studies)
    about_data = {
        "observed": log
        and _beside(log, route, towers, interval, [each.outage_rate / (rate or 1) for each in circuits]),
        "assumed": dict(Counter(chain.from_iterable(assumed))),
        "worth_measuring": field_data.worth_measuring(route, towers),
    }
    summary = summary.model_copy(update=about_data)
    figures: dict[str, object] = {
        "strokes_to_line": route.mean([each.strokes_to_line for each in towers]),
        "outage_rate": rate if is_whole else None,
        "outage_rate_interval": tuple(100 * end / summary.length_km for end in interval) if is_whole else None,
        "outages_per_year": per_year,
        "outages_per_year_interval": interval,
        "kinds": route_outages.kind_rates(route, towers),
        "circuits": circuits,
        "route": summary,
        "towers": route_outages.tower_results(route, towers, assumed),
    }
    if result.standard_currents is not None:
        standard = [each.under(currents=STANDARD_CURVE) for each in towers]
        figures["standard_currents"] = result.standard_currents.model_copy(update=route_outages.totals(route, standard))
    notices = [*result.notices, *field_data.field_notices(route, summary), *terrain_notices(route, summary.terrain)]
    if result.design is not None and study.design is not None:
        plan, of_plan = _plan(route, towers, study.design, is_whole)
        verdict = {"meets_target": study.design.is_met_by(rate if is_whole else None), "upgrades": plan}
        figures["design"] = result.design.model_copy(update=verdict)
        notices += of_plan
    result = result.model_copy(update=figures)
    judged = line_verdict(study, result, route_outages.sample_of(route, towers))
    return result.model_copy(update={"verdict": judged, "notices": (*notices, *_cautions(result))})


def _beside(
    log: OutageLog, route: Route, towers: Sequence[Outages], interval: Interval, circuit_shares: Sequence[float]
) -> Observed:
    """A log is set beside the mean year, also in a study of a bad one, and beside the circuits that it is of."""
    per_year = route.hundreds_of_km * [each.rate for each in towers]
    of_mean_year = [
        each.mean_flash_density / each.flash_density if each.mean_flash_density else 1 for each in route.lightning
    ]
    expected = float(per_year @ of_mean_year) * log.share_of(circuit_shares)
    low, high = (end * expected / (float(per_year.sum()) or 1) for end in interval)
    return observed(log, expected, (low, high))


def _plan(
    route: Route, towers: Sequence[Outages], design: Design, is_whole: bool
) -> tuple[UpgradePlan | None, list[Notice]]:
    if design.upgrades is None:
        return None, []
    if not is_whole:
        raise InputError("design.upgrades needs the towers' footings: give footing, or footing_ohm in the route.")
    fleet = Fleet([FleetLine.of(route, towers)], np.array([each.rate for each in towers]), design.upgrades)
    offers = fleet.offers()
    plan = upgrade_plan(fleet, design, offers)
    return plan, list(plan_notices(offers, plan, design))


def _cautions(result: LineResult) -> Iterator[Notice]:
    if result.route is not None and result.backflashover is None and result.outage_rate is None:
        yield notice("shielding_alone")
    if result.route and result.shielding.meets_target and result.route.shielding_rate > result.shielding.target_rate:
        yield notice(
            "route_misses_shielding_target", target=result.shielding.target_rate, rate=result.route.shielding_rate
        )
    if result.route is not None and result.lightning.flash_density_interval is None:
        yield notice("density_taken_as_exact")
    seen = result.route.observed if result.route else None
    if seen and not seen.consistent:
        low, high = seen.predicted_interval
        yield notice("log_disagrees", outages=seen.outages, low=low, high=high)
    if seen and max(seen.circuits, default=0) > max(len(result.circuits), 1):
        yield notice("log_has_more_circuits", circuit=max(seen.circuits))
    elif seen and result.circuits and not seen.circuits:
        yield notice("log_of_whole_line")
