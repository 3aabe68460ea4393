"""What nobody measured along a route, and which of it is most worth measuring."""

from collections.abc import Iterator, Sequence

import numpy as np

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.notices.route import some
from keraunic.schemas.studies.line.route import TowerSite
from keraunic.schemas.studies.line.route_results import RouteResult, Unmeasured
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.estimates import estimated
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.route import Route
from keraunic.studies.line.works import Work

BAD_QUANTILE, FEWEST_MEASURED = 0.9, 5
BAD_TIMES_ASSUMED = 3.0  # where too few towers are measured to tell


def assumed_at(study: LineStudy, sites: Sequence[TowerSite]) -> list[tuple[str, ...]]:
    """Each tower's values that are missing where other towers have them, or that differ from tower to tower anyway."""
    keys = ("footing_ohm", "soil_ohm_m", "discs", "height_m", "altitude_m", "side_slope_deg")
    expected = {key for key in keys if any(getattr(site, key) is not None for site in sites)}
    if study.footing or "soil_ohm_m" in expected:
        expected.add("footing_ohm")
    if study.footing and study.footing.soil_ohm_m:
        expected.add("soil_ohm_m")
    if "altitude_m" not in study.model_fields_set:
        expected.add("altitude_m")
    return [tuple(key for key in keys if key in expected and getattr(site, key) is None) for site in sites]


def worth_measuring(route: Route, towers: Sequence[Outages]) -> tuple[Unmeasured, ...]:
    """Towers with no measured footing, by the outages that a plausibly bad one would add."""
    measured = [(site.footing_ohm, site.soil_ohm_m or np.nan) for site in route.sites if site.footing_ohm]
    per_soil = [ohm / soil for ohm, soil in measured if soil == soil]
    unknown = {
        at: footing.resistance_ohm
        for at, (site, own) in enumerate(zip(route.sites, route.studies, strict=True))
        if (footing := own.footing) and footing.resistance_ohm and site.footing_ohm is None and own.tower.shield_wires
    }

    def bad_ohm(at: int) -> float:
        """As bad as the worst tenth of the measured towers, for its soil if that is known."""
        if (soil_ohm_m := route.sites[at].soil_ohm_m) and len(per_soil) >= FEWEST_MEASURED:
            return soil_ohm_m * float(np.quantile(per_soil, BAD_QUANTILE))
        if len(measured) >= FEWEST_MEASURED:
            return float(np.quantile([ohm for ohm, _ in measured], BAD_QUANTILE))
        return BAD_TIMES_ASSUMED * unknown[at]

    bad = {at: max(bad_ohm(at), ohm) for at, ohm in unknown.items()}
    worse = [
        towers[at].refitted(Work(footing_ohm=ohm).applied_to(towers[at].study), towers[at].solved.neighbours)
        for at, ohm in bad.items()
    ]
    found = (
        Unmeasured(
            tower=route.sites[at].tower,
            assumed_ohm=unknown[at],
            plausible_ohm=bad[at],
            hidden_outages_per_year=max(rate - towers[at].rate, 0) * route.hundreds_of_km[at],
        )
        for at, rate in zip(bad, estimated(len(worse), worse.__getitem__).rates, strict=True)
    )
    return tuple(sorted(found, key=lambda each: -each.hidden_outages_per_year))


def field_notices(route: Route, result: RouteResult) -> Iterator[Notice]:
    if unmeasured := result.worth_measuring:
        yield notice(
            "footings_assumed",
            count=len(unmeasured),
            towers=len(route.sites),
            hidden=sum(each.hidden_outages_per_year for each in unmeasured),
            first=", ".join(each.tower for each in unmeasured[:5]),
        )
    if bounded := [site.tower for site in route.sites if site.footing_is_lower_bound]:
        yield notice("footing_lower_bound", towers=some(bounded))
