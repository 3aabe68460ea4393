"""Ways to meet a target: discs and footings for a new line, and the cheapest upgrades of an existing one."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.line.parts import Footing
from keraunic.schemas.studies.line.plan import Design, Upgrades
from keraunic.schemas.studies.line.route_results import DesignChoice, DesignResult, TowerUpgrade, UpgradePlan
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.knapsack import cheapest_choice
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.route import Route


def refit(study: LineStudy, string_m: float, footing_ohm: float | None) -> LineStudy:
    """With another string, and with other electrodes in the same soil. Conductors and air gaps stay as they are."""
    soil_ohm_m = study.footing.soil_ohm_m if study.footing else None
    footing = Footing.model_construct(resistance_ohm=footing_ohm, soil_ohm_m=soil_ohm_m) if footing_ohm else None
    insulation = study.insulation.with_length(string_m)
    return study.model_copy(update={"insulation": insulation, "footing": footing or study.footing})


def table_discs(study: LineStudy, design: Design) -> list[int]:
    own = round(study.insulation.string_m / study.insulation.disc_m)
    return sorted(set(design.discs or range(max(own - 2, 1), own + 5)))


def design_table(reference: Outages, design: Design) -> tuple[DesignChoice, ...]:
    study, table = reference.study, []
    for discs, footing_ohm in product(table_discs(study, design), sorted(set(design.footing_ohm))):
        rate = reference.refitted(refit(study, discs * study.insulation.disc_m, footing_ohm)).rate
        table.append(
            DesignChoice(
                discs=discs, footing_ohm=footing_ohm, outage_rate=rate, meets_target=rate <= design.target_rate
            )
        )
    return tuple(table)


def study_design(reference: Outages, rate: float | None) -> DesignResult | None:
    """`rate` is the line's as it stands, if that is known."""
    study = reference.study
    if study.design is None:
        return None
    ionises = study.footing and study.backflashover.ionisation is not False
    return DesignResult(
        target_rate=study.design.target_rate,
        meets_target=None if rate is None else rate <= study.design.target_rate,
        table=design_table(reference, study.design),
        soil_ohm_m=study.footing.soil_ohm_m if study.footing and ionises else None,
    )


class Work(NamedTuple):
    """What may be done to one tower."""

    added_discs: int
    footing_ohm: float | None
    cost: float

    def applied_to(self, study: LineStudy) -> LineStudy:
        string_m = study.insulation.string_m + self.added_discs * study.insulation.disc_m
        return refit(study, string_m, self.footing_ohm) if self.added_discs or self.footing_ohm else study

    def suits(self, study: LineStudy) -> bool:
        present_ohm = study.footing.resistance_ohm if study.footing else None
        return self.footing_ohm is None or self.footing_ohm < (present_ohm or 0)


def works_offered(upgrades: Upgrades) -> list[Work]:
    """The first is to do nothing."""
    added = range(1 + (upgrades.max_added_discs if upgrades.disc_cost is not None else 0))
    footings = [(None, 0.0), *((each.resistance_ohm, each.cost) for each in upgrades.footings)]
    return [
        Work(discs, ohm, discs * (upgrades.disc_cost or 0) + cost + upgrades.visit_cost * bool(discs or ohm))
        for discs, (ohm, cost) in product(added, footings)
    ]


def cheapest_upgrades(route: Route, towers: Sequence[Outages], target_rate: float, upgrades: Upgrades) -> UpgradePlan:
    """Each tower's options are weighed with its neighbours as they stand. The plan is then studied as a whole."""
    if towers[0].bins is None:
        raise InputError("design.upgrades needs the towers' footings: give footing, or footing_ohm in the route.")
    works, hundreds_of_km = works_offered(upgrades), route.hundreds_of_km
    before = hundreds_of_km * [each.rate for each in towers]
    allowance = target_rate * float(hundreds_of_km.sum())
    choice = np.zeros(len(towers), dtype=int)
    if before.sum() > allowance:
        costs = np.tile([work.cost for work in works], (len(towers), 1))
        choice = cheapest_choice(costs, hundreds_of_km[:, None] * _rates_after(route, towers, works), allowance)
    chosen = [works[index] for index in choice]

    upgraded = replace(route, studies=[work.applied_to(own) for work, own in zip(chosen, route.studies, strict=True)])
    after = hundreds_of_km * [
        each.refitted(upgraded.studies[index], upgraded.neighbours(index)).rate for index, each in enumerate(towers)
    ]
    return UpgradePlan(
        meets_target=bool(after.sum() <= allowance * (1 + 1e-9)),
        cost=sum(work.cost for work in chosen),
        outage_rate=after.sum() / hundreds_of_km.sum(),
        outages_per_year=after.sum(),
        towers=tuple(
            TowerUpgrade(
                tower=route.sites[index].tower,
                **chosen[index]._asdict(),
                outages_per_year_before=before[index],
                outages_per_year_after=after[index],
            )
            for index in np.argsort(after - before, kind="stable")
            if choice[index]
        ),
    )


def _rates_after(route: Route, towers: Sequence[Outages], works: Sequence[Work]) -> list[list[float]]:
    """A footing that is no better than a tower's own would not be built, and gains it nothing."""
    rates = []
    with progress("Trying upgrades on each tower", len(towers)) as advance:
        for index, each in enumerate(towers):
            neighbours = route.neighbours(index)
            tried = (
                each.refitted(work.applied_to(each.study), neighbours) if work.suits(each.study) else each
                for work in works[1:]
            )
            rates.append([each.rate, *(option.rate for option in tried)])
            advance(1)
    return rates
