"""A route's outages: each tower's, and the total with its interval."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.line.results import CircuitRates, KindRates
from keraunic.schemas.studies.line.route_results import RouteResult, TowerResult
from keraunic.schemas.studies.line.sampling import Interval, MonteCarlo
from keraunic.studies.line import outage_results
from keraunic.studies.line.estimates import one_by_one, weighted_sample
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.monte_carlo import draws_for, summed
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.route import Route
from keraunic.studies.line.route_terrain import terrain_result
from keraunic.studies.line.verdict import Sampled

FEWEST_DRAWS = 10  # for one tower
SAMPLED, VARIED = 8, 4  # towers


def struck_towers(route: Route) -> list[Outages]:
    """Their surges are solved only when a rate is asked for."""
    return [
        Outages.of(study, route.lightning[index], route.neighbours(index), exposure)
        for index, (study, exposure) in enumerate(zip(route.studies, route.exposures(), strict=True))
    ]


def tower_outages(route: Route) -> list[Outages]:
    towers = struck_towers(route)
    one_by_one("Striking each tower", lambda tower: tower.rate, towers)
    return towers


def sample_of(route: Route, towers: Sequence[Outages]) -> list[Sampled]:
    """A few towers that stand for all when the study's doubtful inputs are varied."""
    sample = weighted_sample(route.lengths_m * [each.rate for each in towers], VARIED) or {0: 1.0}
    return [Sampled(towers[at], share, partial(route.exposure_under, at)) for at, share in sample.items()]


def tower_results(
    route: Route, towers: Sequence[Outages], assumed: Sequence[tuple[str, ...]]
) -> tuple[TowerResult, ...]:
    return tuple(
        TowerResult(
            tower=site.tower,
            lat=site.lat,
            lon=site.lon,
            distance_km=route.distances_km[index],
            type=site.type,
            height_m=own.study.tower.height_m,
            length_m=route.lengths_m[index],
            altitude_m=own.study.altitude_m,
            side_slope_deg=own.study.side_slope_deg,
            footing_ohm=own.study.footing.resistance_ohm if own.study.footing else None,
            cfo_kv=cfo_kv(own.study),
            flash_density=own.lightning.flash_density,
            critical_current_ka=own.critical_current_ka,
            failure_rate=own.failure_rate,
            shielding_rate=own.shielding_rate,
            backflashover_rate=own.backflashover_rate,
            induced_rate=own.induced_rate,
            outage_rate=own.rate,
            outages_per_year=own.rate * route.hundreds_of_km[index],
            arrester_phases=_arrester_phases(own),
            footing_is_lower_bound=site.footing_is_lower_bound,
            assumed=assumed[index],
        )
        for index, (site, own) in enumerate(zip(route.sites, towers, strict=True))
    )


def _arrester_phases(tower: Outages) -> tuple[int, ...]:
    return tower.study.arresters.places(len(tower.study.tower.phases)) if tower.study.arresters else ()


def mean_rates(route: Route, towers: Sequence[Outages]) -> tuple[float, float | None]:
    """Of shielding flashovers and of backflashovers."""
    back_rate = route.mean([each.backflashover_rate or 0 for each in towers]) if towers[0].bins else None
    return route.mean([each.shielding_rate for each in towers]), back_rate


def totals(route: Route, towers: Sequence[Outages]) -> dict[str, float | None]:
    shielding_rate, back_rate = mean_rates(route, towers)
    return {
        "shielding_rate": shielding_rate,
        "backflashover_rate": back_rate,
        "outage_rate": route.mean([each.rate for each in towers]),
        "outages_per_year": float(route.hundreds_of_km @ [each.rate for each in towers]),
    }


def route_result(route: Route, towers: Sequence[Outages]) -> RouteResult:
    shielding_rate, back_rate = mean_rates(route, towers)
    per_year = route.hundreds_of_km * [each.rate for each in towers]
    order = np.argsort(-per_year, kind="stable")
    before = np.cumsum(per_year[order]) - per_year[order]
    return RouteResult(
        length_km=route.lengths_m.sum() / 1000,
        failure_rate=route.mean([each.failure_rate for each in towers]),
        shielding_rate=shielding_rate,
        backflashover_rate=back_rate,
        double_circuit_rate=_double_circuit_rate(route, towers),
        arresters=sum(len(_arrester_phases(each)) for each in towers),
        arrester_failure_rate=_arrester_failure_rate(route, towers),
        terrain=terrain_result(route, towers),
        monte_carlo=_monte_carlo(route, towers) if towers[0].bins else None,
        worst_towers=tuple(route.sites[index].tower for index in order[before < per_year.sum() / 2]),
    )


def kind_rates(route: Route, towers: Sequence[Outages]) -> tuple[KindRates, ...]:
    return tuple(
        KindRates(
            kind=own[0].kind,
            shielding_rate=route.mean([each.shielding_rate for each in own]),
            backflashover_rate=route.mean([each.backflashover_rate for each in own]),
        )
        for own in zip(*map(outage_results.kind_rates, towers), strict=True)
    )


def _backflashing(route: Route, towers: Sequence[Outages]) -> list[tuple[Outages, float]]:
    """Telling circuits apart is slow, so a few towers stand for all, each with its part of the backflashover rate."""
    rates = [each.backflashover_rate or 0 for each in towers]
    sample = weighted_sample(route.lengths_m * rates, SAMPLED)
    return [(towers[at], share * route.mean(rates)) for at, share in sample.items()]


def _circuits(route: Route) -> int:
    return max(max(own.tower.circuits) for own in route.studies)


def _double_circuit_rate(route: Route, towers: Sequence[Outages]) -> float | None:
    if _circuits(route) == 1 or towers[0].bins is None:
        return None
    return sum(rate * tower.circuit_shares.several for tower, rate in _backflashing(route, towers))


def circuit_rates(route: Route, towers: Sequence[Outages]) -> tuple[CircuitRates, ...]:
    """Induced outages count for every circuit."""
    if (count := _circuits(route)) == 1:
        return ()

    def padded(values: Floats) -> Floats:
        return np.pad(values, (0, count - len(values)))

    shielding = np.average([padded(each.circuit_shielding_rates) for each in towers], 0, route.lengths_m)
    back = sum(
        (rate * padded(tower.circuit_shares.each) for tower, rate in _backflashing(route, towers)), 0 * shielding
    )
    rest = route.mean([each.induced_rate for each in towers])
    return tuple(
        CircuitRates(circuit=at + 1, shielding_rate=shielding[at], backflashover_rate=back[at], outage_rate=rate)
        for at, rate in enumerate(shielding + back + rest)
    )


def _arrester_failure_rate(route: Route, towers: Sequence[Outages]) -> float | None:
    """From a few towers, drawn by their strokes and their footings, which drive the charge."""
    if not any(each.study.arresters and each.study.arresters.charge_rating_c and each.bins for each in towers):
        return None
    drive = [
        each.strokes_to_line * (each.study.footing.resistance_ohm or 0)
        if each.solved.has_arresters and each.study.footing
        else 0
        for each in towers
    ]
    sample = weighted_sample(route.lengths_m * drive, SAMPLED)
    return route.mean(drive) * sum(share * towers[at].arrester_failure_rate / drive[at] for at, share in sample.items())


def _monte_carlo(route: Route, towers: Sequence[Outages]) -> MonteCarlo:
    settings = towers[0].study.backflashover
    draws = max(math.ceil(draws_for(towers[0].study) / len(towers)), FEWEST_DRAWS)
    with progress("Drawing strokes along the route", len(towers)) as advance:
        chances = []
        for index, each in enumerate(towers):
            chances.append(each.drawn_chance(draws, stream=index + 1))
            advance(1)
    strokes = route.lengths_m / route.lengths_m.sum() * [each.strokes_counted for each in towers]
    return summed(chances, list(strokes), settings.seed)


def total_interval(route: Route, towers: Sequence[Outages], drawn: MonteCarlo | None) -> Interval:
    """Of the mean outages a year: the density's interval and the Monte Carlo's, added in quadrature.

    The towers' densities come from the same storms, so their errors are taken to go together and never to cancel.
    """
    per_flash = route.hundreds_of_km * [each.under(flash_density=1.0).rate for each in towers]
    densities = [
        (each.flash_density, *(each.flash_density_interval or [each.flash_density] * 2)) for each in route.lightning
    ]
    total, low, high = map(float, per_flash @ np.array(densities))
    sampling = (drawn.interval[1] - drawn.rate) * float(route.hundreds_of_km.sum()) if drawn else 0.0
    return max(total - math.hypot(total - low, sampling), 0), total + math.hypot(high - total, sampling)
