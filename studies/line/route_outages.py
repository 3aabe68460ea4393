"""A route's outages: each tower's, the total with its interval, and the log beside them."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import pdtr

from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.line.route import OutageLog
from keraunic.schemas.studies.line.route_results import Observed, RouteResult, TowerResult
from keraunic.schemas.studies.line.sampling import Interval, MonteCarlo
from keraunic.studies.line.backflashover import normal_bins
from keraunic.studies.line.critical_currents import CriticalCurrents
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.monte_carlo import Z_90, summed
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.route import Route
from keraunic.studies.line.route_terrain import terrain_result
from keraunic.studies.line.shielding import phase_rates
from keraunic.studies.line.shielding_study import finite

FEWEST_DRAWS = 10  # for one tower


def tower_outages(route: Route) -> list[Outages]:
    with progress("Striking each tower", len(route.sites)) as advance:
        towers = []
        for index, (study, lightning) in enumerate(zip(route.studies, route.lightning, strict=True)):
            towers.append(Outages.of(study, lightning, route.neighbours(index), route.exposure(index)))
            advance(1)
    return towers


def failure_rate(tower: Outages) -> float:
    return float(phase_rates(tower.study, tower.lightning, tower.exposure).sum())


def tower_results(route: Route, towers: Sequence[Outages]) -> tuple[TowerResult, ...]:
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
            critical_current_ka=finite(CriticalCurrents(own.bins.tower).lowest_ka()) if own.bins else None,
            failure_rate=failure_rate(own),
            shielding_rate=own.shielding_rate,
            backflashover_rate=own.backflashover_rate,
            outage_rate=own.rate,
            outages_per_year=own.rate * route.hundreds_of_km[index],
        )
        for index, (site, own) in enumerate(zip(route.sites, towers, strict=True))
    )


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
        failure_rate=route.mean([failure_rate(each) for each in towers]),
        shielding_rate=shielding_rate,
        backflashover_rate=back_rate,
        terrain=terrain_result(route, towers),
        monte_carlo=_monte_carlo(route, towers) if towers[0].bins else None,
        worst_towers=tuple(route.sites[index].tower for index in order[before < per_year.sum() / 2]),
    )


def _monte_carlo(route: Route, towers: Sequence[Outages]) -> MonteCarlo:
    settings = towers[0].study.backflashover
    draws = max(math.ceil(settings.draws / len(towers)), FEWEST_DRAWS)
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


def observed(log: OutageLog, per_year: float, interval: Interval) -> Observed:
    """The count that the log should hold is Poisson's, about a mean that is itself as unsure as `interval` says."""
    sigma = math.log(interval[1] / per_year) / Z_90 if per_year else 0.0
    deviates, shares = np.array(normal_bins()).T
    means = per_year * log.years * np.exp(sigma * deviates)
    counts = np.unique(np.geomspace(1, 2 * means.max() + 20, 20_000).astype(int)) - 1
    low, high = counts[np.searchsorted(pdtr(counts[:, None], means) @ shares, (0.05, 0.95))]
    return Observed(
        outages=log.outages,
        years=log.years,
        outages_per_year=log.outages / log.years,
        predicted_outages=per_year * log.years,
        predicted_interval=(int(low), int(high)),
        consistent=bool(low <= log.outages <= high),
    )
