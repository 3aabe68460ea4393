"""The work that may be done to each tower, what it costs there, and what it gains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.studies.line.arresters import Arresters
from keraunic.schemas.studies.line.plan import Upgrades
from keraunic.schemas.studies.line.study import ElectrodeSet, LineStudy
from keraunic.studies.line.estimates import Each, estimated, one_by_one
from keraunic.studies.line.grounding import ground_tower
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.route import Route, with_arresters

ALWAYS_SOLVED = 300  # with no more cases than this, none is interpolated
FITTED_SIDES = 3  # arresters gain more with neighbours that have them on one side, and more again on both


class Work(NamedTuple):
    """What is done to one tower. By default, nothing."""

    added_discs: int = 0
    footing_ohm: float | None = None
    electrodes: ElectrodeSet | None = None  # that give that footing, where the soil is known
    arresters: Arresters | None = None
    cost: float = 0.0

    def applied_to(self, study: LineStudy) -> LineStudy:
        """Conductors and air gaps stay as they are, and so does the soil."""
        changes: dict[str, object] = {}
        if self.added_discs:
            strings = study.insulation
            changes["insulation"] = strings.with_length(strings.string_m + self.added_discs * strings.disc_m)
        if self.footing_ohm and study.footing:
            changes["footing"] = study.footing.model_copy(update={"resistance_ohm": self.footing_ohm})
        if self.arresters:
            changes["arresters"] = self.arresters
        return study.model_copy(update=changes) if changes else study


def works_at(study: LineStudy, upgrades: Upgrades) -> list[Work | None]:
    """As many for every tower, with None for those that it cannot have. The first is to do nothing."""
    added = range(1 + (upgrades.max_added_discs if upgrades.disc_cost is not None else 0))
    arresters = [
        Work(arresters=each.make, cost=each.cost) if _takes(study, each) else None for each in upgrades.arresters
    ]
    works: list[Work | None] = []
    for discs, footing, fitted in product(added, [Work(), *_footings_at(study, upgrades)], [Work(), *arresters]):
        if footing is None or fitted is None:
            works.append(None)
        else:
            visit_cost = upgrades.visit_cost * bool(discs or footing.footing_ohm or fitted.arresters)
            cost = discs * (upgrades.disc_cost or 0) + footing.cost + fitted.cost + visit_cost
            works.append(Work(discs, footing.footing_ohm, footing.electrodes, fitted.arresters, cost))
    return works


def _takes(study: LineStudy, arresters: Arresters) -> bool:
    """Not if it has some already, if its own voltage would make these conduct, or if its strings would go first."""
    suits = (study.voltage_kv or 0) * (2 / 3) ** 0.5 < arresters.onset_kv < cfo_kv(study)
    has_phases = arresters.phases == "all" or max(arresters.phases, default=np.inf) < len(study.tower.phases)
    return bool(suits and has_phases and study.footing and study.arresters is None)


def _sets_ohm(study: LineStudy) -> Sequence[float]:
    """The resistance of each set of electrodes in the tower's soil. There are none where that is not known."""
    soil_ohm_m = study.footing and study.footing.soil_ohm_m
    return ground_tower("", [soil_ohm_m], study.grounding).sets_ohm if soil_ohm_m else ()


def _soil_forbids(study: LineStudy, upgrades: Upgrades) -> bool:
    present_ohm = (study.footing and study.footing.resistance_ohm) or 0
    wanted_ohm = [offer.resistance_ohm for offer in upgrades.footings if offer.resistance_ohm < present_ohm]
    return bool(wanted_ohm) and min(wanted_ohm) < min(_sets_ohm(study), default=0)


def _footings_at(study: LineStudy, upgrades: Upgrades) -> list[Work | None]:
    """A footing must be better than the tower's own, and some set of electrodes must reach it in the tower's soil."""
    present_ohm, sets, known_ohm = (
        study.footing and study.footing.resistance_ohm,
        study.grounding.sets,
        _sets_ohm(study),
    )
    sets_ohm, works = known_ohm or [np.inf] * len(sets), []
    for offer in upgrades.footings:
        enough = next((each for each, ohm in zip(sets, sets_ohm, strict=True) if ohm <= offer.resistance_ohm), None)
        works.append(Work(0, offer.resistance_ohm if enough or not known_ohm else np.inf, enough, None, offer.cost))
    if prices := upgrades.electrodes:
        for each, ohm in zip(sets, sets_ohm, strict=True):
            cost = each.rods * prices.rod_cost + each.counterpoises * prices.counterpoise_cost
            works.append(Work(0, ohm, each, None, cost))
    return [work if (work.footing_ohm or 0) < (present_ohm or 0) else None for work in works]


class Offers(NamedTuple):
    """For each tower and each work. One that a tower cannot have costs infinitely much."""

    costs: Floats
    outages: Floats  # a year, by the FITTED_SIDES as well
    starts_line: Bools  # for each tower
    soil_forbids: Bools  # for each tower: no set of electrodes reaches a footing that would have bettered its own
    fits_arresters: Bools  # for each work

    def for_towers(self, chosen: Bools, times: Floats) -> "Offers":
        """Whole lines of them, under so many times the lightning."""
        outages = self.outages[chosen] * times[:, None, None]
        return Offers(
            self.costs[chosen], outages, self.starts_line[chosen], self.soil_forbids[chosen], self.fits_arresters
        )

    def sides(self, choices: Ints) -> Ints:
        """On how many sides each tower's neighbour gets arresters. Past its ends, a line goes on as it ends."""
        fitted = self.fits_arresters[choices].astype(int)
        behind = np.where(self.starts_line, fitted, np.roll(fitted, 1, axis=-1))
        return np.asarray(behind + np.where(np.roll(self.starts_line, -1), fitted, np.roll(fitted, -1, axis=-1)))

    def cost_of(self, choices: Ints) -> Floats:
        return np.asarray(self.costs[np.arange(len(self.costs)), choices].sum(axis=-1))

    def outages_of(self, choices: Ints) -> Floats:
        return np.asarray(self.outages[np.arange(len(self.costs)), choices, self.sides(choices)].sum(axis=-1))


@dataclass(frozen=True)
class FleetLine:
    """A route whose towers are made only if they are asked for."""

    hundreds_of_km: Floats
    make: Callable[[], tuple[Route, Sequence[Outages]]]
    name: str | None = None

    @classmethod
    def of(cls, route: Route, towers: Sequence[Outages]) -> Self:
        return cls(route.hundreds_of_km, lambda: (route, towers))

    @cached_property
    def made(self) -> tuple[Route, Sequence[Outages]]:
        return self.make()


@dataclass(frozen=True)
class Fleet:
    """The towers of one route or of many, in one row, and what work on them would change."""

    lines: Sequence[FleetLine]
    rates: Floats  # as they stand, under their own lightning
    upgrades: Upgrades
    each: Each = one_by_one
    times: Floats | float = 1.0  # that lightning, for the outages that are given
    interpolates: bool = False  # also when a plan is solved as a whole
    _works: dict[int, list[Work | None]] = field(default_factory=dict)
    _solved: dict[tuple[int, bytes], float] = field(default_factory=dict)  # by tower, and the works within its reach

    @cached_property
    def places(self) -> list[tuple[FleetLine, int]]:
        return [(line, index) for line in self.lines for index in range(len(line.hundreds_of_km))]

    @cached_property
    def hundreds_of_km(self) -> Floats:
        return np.concatenate([line.hundreds_of_km for line in self.lines])

    def tower(self, at: int) -> Outages:
        line, index = self.places[at]
        return line.made[1][index]

    def works(self, at: int) -> list[Work | None]:
        if at not in self._works:
            self._works[at] = works_at(self.tower(at).study, self.upgrades)
        return self._works[at]

    def offers(self) -> Offers:
        """Each work is weighed with the neighbours as they stand, but for the arresters that they may get as well."""
        works = [self.works(at) for at in range(len(self.places))]
        cases = [
            (at, number, sides)
            for at, own in enumerate(works)
            for number, work in enumerate(own)
            if work is not None
            for sides in range(FITTED_SIDES if work.arresters else 1)
        ]
        tried = estimated(len(cases), lambda case: self._tried(*cases[case]), self.each, len(cases) <= ALWAYS_SOLVED)
        rates = np.zeros((len(works), len(works[0]), FITTED_SIDES))
        rates[tuple(np.transpose(cases))] = tried.rates
        fits = np.array([any(work and work.arresters for work in column) for column in zip(*works, strict=True)])
        rates[:, ~fits] = rates[:, ~fits, :1]
        shares = np.divide(rates, rates[:, :1, :1], out=0 * rates, where=rates[:, :1, :1] > 0)
        return Offers(
            costs=np.array([[np.inf if work is None else work.cost for work in own] for own in works]),
            outages=shares * (self.rates * self.times * self.hundreds_of_km)[:, None, None],
            starts_line=np.array([index == 0 for _, index in self.places]),
            soil_forbids=np.array([_soil_forbids(self.tower(at).study, self.upgrades) for at in range(len(works))]),
            fits_arresters=fits,
        )

    def _tried(self, at: int, number: int, sides: int) -> Outages:
        tower, work, (line, index) = self.tower(at), self.works(at)[number] or Work(), self.places[at]
        around = tower.solved.neighbours
        if work.arresters and around:
            others = line.made[0].studies_around(index)
            fitted = sides * len(others) // 2
            arresters = [
                each.arresters or (work.arresters if place < fitted else None) for place, each in enumerate(others)
            ]
            around = with_arresters(around, arresters, others)
        return tower.refitted(work.applied_to(tower.study), around)

    def outages_after(self, choice: Ints) -> Floats:
        """Each tower's a year, among its neighbours as the plan leaves them."""
        keys, pending, first = {}, {}, 0
        for line in self.lines:
            own = choice[first : first + len(line.hundreds_of_km)]
            if own.any():
                upgraded = self._upgraded(line.made[0], own, first)
                reach = upgraded.studies[0].backflashover.adjacent_towers
                for index, at in enumerate(range(first, first + len(own))):
                    if (near := own[max(index - reach, 0) : index + reach + 1]).any():
                        keys[at] = at, near.tobytes()
                        if keys[at] not in self._solved:
                            pending[at] = self.tower(at).refitted(upgraded.studies[index], upgraded.neighbours(index))
            first += len(own)
        if towers := list(pending.values()):
            rates = estimated(len(towers), towers.__getitem__, self.each, not self.interpolates).rates
            self._solved.update(zip((keys[at] for at in pending), rates.tolist(), strict=True))
        after = self.rates.copy()
        after[list(keys)] = [self._solved[key] for key in keys.values()]
        return after * self.times * self.hundreds_of_km

    def _upgraded(self, route: Route, choice: Ints, first: int) -> Route:
        works = [(number and self.works(at)[number]) or Work() for at, number in enumerate(choice.tolist(), first)]
        return replace(route, studies=[work.applied_to(own) for work, own in zip(works, route.studies, strict=True)])
