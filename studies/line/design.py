"""Ways to a target: discs and footings for a new line, and a plan of upgrades for the towers of existing ones."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.notices.route import some
from keraunic.schemas.studies.line.parts import Footing
from keraunic.schemas.studies.line.plan import Design
from keraunic.schemas.studies.line.route_results import (
    CurvePoint,
    DesignChoice,
    DesignResult,
    TowerUpgrade,
    UpgradePlan,
)
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import plan_search
from keraunic.studies.line.footings import has_surge_counterpoises
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.works import Fleet, Offers, Work


def refit(study: LineStudy, discs: int, footing_ohm: float) -> LineStudy:
    """With another string, and with other electrodes in the same soil. Conductors and air gaps stay as they are."""
    footing = (study.footing or Footing.model_construct()).model_copy(update={"resistance_ohm": footing_ohm})
    insulation = study.insulation.with_length(discs * study.insulation.disc_m)
    return study.model_copy(update={"insulation": insulation, "footing": footing})


def table_discs(study: LineStudy, design: Design) -> list[int]:
    own = round(study.insulation.string_m / study.insulation.disc_m)
    return sorted(set(design.discs or range(max(own - 2, 1), own + 5)))


def design_table(reference: Outages, design: Design) -> tuple[DesignChoice, ...]:
    study, table = reference.study, []
    for discs, footing_ohm in product(table_discs(study, design), sorted(set(design.footing_ohm))):
        rate = reference.refitted(refit(study, discs, footing_ohm)).rate
        table.append(
            DesignChoice(discs=discs, footing_ohm=footing_ohm, outage_rate=rate, meets_target=design.is_met_by(rate))
        )
    return tuple(table)


def study_design(reference: Outages, rate: float | None) -> DesignResult | None:
    """`rate` is the line's as it stands, if that is known."""
    study = reference.study
    if study.design is None:
        return None
    ionises = (
        study.footing
        and study.backflashover.ionisation is not False
        and not has_surge_counterpoises(study.footing, study)
    )
    return DesignResult(
        target_rate=study.design.target_rate,
        budget=study.design.budget,
        meets_target=study.design.is_met_by(rate),
        table=design_table(reference, study.design) if study.design.wants_table else (),
        soil_ohm_m=study.footing.soil_ohm_m if study.footing and ionises else None,
    )


def upgrade_plan(fleet: Fleet, design: Design, offers: Offers) -> UpgradePlan:
    """Its figures are those of the chosen plan solved as a whole."""
    whole = fleet.outages_after
    plans, length = plan_search.frontier(offers), float(fleet.hundreds_of_km.sum())
    if design.budget is not None:
        choice = plan_search.for_budget(offers, plans, design.budget, whole)
    else:
        choice = plan_search.for_target(offers, plans, (design.target_rate or 0) * length, whole)
    before, after = whole(0 * choice), whole(choice)
    return UpgradePlan(
        meets_target=design.is_met_by(float(after.sum()) / length / (1 + 1e-9)),
        cost=float(offers.cost_of(choice)),
        outage_rate=after.sum() / length,
        outages_per_year=after.sum(),
        outages_per_year_before=before.sum(),
        curve=_curve(offers, np.vstack([0 * choice, plans])),
        towers=tuple(
            _upgrade(fleet, at, fleet.works(at)[choice[at]] or Work(), before[at], after[at])
            for at in np.argsort(after - before, kind="stable").tolist()
            if choice[at]
        ),
    )


def _curve(offers: Offers, plans: Ints) -> tuple[CurvePoint, ...]:
    points = sorted(set(zip(offers.cost_of(plans).tolist(), offers.outages_of(plans).tolist(), strict=True)))
    return tuple(CurvePoint(cost=cost, outages_per_year=outages) for cost, outages in points)


def _upgrade(fleet: Fleet, at: int, work: Work, before: float, after: float) -> TowerUpgrade:
    line, index = fleet.places[at]
    site = line.made[0].sites[index]
    unknown = {"footing_ohm": site.footing_ohm is None, "soil_ohm_m": work.footing_ohm and site.soil_ohm_m is None}
    return TowerUpgrade(
        line=line.name,
        tower=site.tower,
        lat=site.lat,
        lon=site.lon,
        added_discs=work.added_discs,
        footing_ohm=work.footing_ohm,
        rods=work.electrodes.rods if work.electrodes else None,
        counterpoises=work.electrodes.counterpoises if work.electrodes else None,
        arrester_phases=work.arresters.places(len(fleet.tower(at).study.tower.phases)) if work.arresters else (),
        cost=work.cost,
        outages_per_year_before=before,
        outages_per_year_after=after,
        assumed=tuple(key for key, is_unknown in unknown.items() if is_unknown),
    )


def plan_notices(offers: Offers, plan: UpgradePlan, design: Design) -> Iterator[Notice]:
    if plan.meets_target is False:
        key = "target_out_of_reach:" + ("upgrades" if design.budget is None else "budget")
        yield notice(key, target_rate=design.target_rate)
    for value, key in (("soil_ohm_m", "plan_soil_unknown"), ("footing_ohm", "plan_on_assumed_footings")):
        if unsure := [" · ".join(filter(None, (at.line, at.tower))) for at in plan.towers if value in at.assumed]:
            yield notice(key, towers=some(unsure))
    if offers.soil_forbids.any():
        yield notice("footings_out_of_reach", count=int(offers.soil_forbids.sum()))
    if design.upgrades and design.upgrades.arresters and not offers.fits_arresters.any():
        yield notice("arresters_fit_no_tower")
    if not np.isfinite(offers.costs[:, 1:]).any():
        yield notice("no_work_possible")
