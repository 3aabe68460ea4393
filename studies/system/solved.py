"""A system's towers, solved for one flash per km² and year. Every rate is in proportion to the density."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.notices.route import some
from keraunic.schemas.studies.line.plan import Upgrades
from keraunic.schemas.studies.line.route import TowerSite, Trace
from keraunic.schemas.studies.line.terrain import Terrain
from keraunic.schemas.studies.system import LineFacts, TowerClass
from keraunic.schemas.studies.verdict import Variation
from keraunic.studies.line import cautions
from keraunic.studies.line.estimates import Each, estimated, weighted_sample
from keraunic.studies.line.field_data import assumed_at
from keraunic.studies.line.grounding import grounded
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.route import Route
from keraunic.studies.line.route_outages import struck_towers
from keraunic.studies.line.route_terrain import NOTABLE_LIFT_M, coarseness
from keraunic.studies.line.works import Fleet, FleetLine, Offers
from keraunic.studies.sensitivity import over_currents, times
from keraunic.studies.system.classes import LineClass

OnTerrain = Callable[[Sequence[TowerSite]], tuple[list[TowerSite], Terrain]]
TOWERS_VARIED = 12
FOOTINGS = Words("Footing resistance", "Resistencia de puesta a tierra")


class Stretch(NamedTuple):
    """An unbranched run of towers: a whole line, or one of its parts."""

    line: int
    sites: list[TowerSite]
    tower_class: LineClass | None  # None for a line that cannot be rated


class Struck(NamedTuple):
    route: Route
    towers: list[Outages]
    assumed: list[tuple[str, ...]]
    pixel_m: float | None = None
    off_the_raster: bool = False
    lifted: bool = False


def strike(stretch: Stretch, lightning: Lightning, on_terrain: OnTerrain | None) -> Struck:
    """Finds what each tower collects over its ground, and lets go of that ground."""
    assert stretch.tower_class is not None
    sites, terrain = on_terrain(stretch.sites) if on_terrain else (stretch.sites, None)
    study = stretch.tower_class.study
    route = Route.of(study, sites, [lightning] * len(sites), terrain)
    struck = Struck(replace(route, terrain=None), struck_towers(route), assumed_at(study, sites))
    if terrain is None:
        return struck
    lifted = any(half.lift_m[half.points].max() > NOTABLE_LIFT_M for halves in route.half_spans for half in halves)
    return struck._replace(pixel_m=terrain.pixel_m, off_the_raster=not terrain.covered.all(), lifted=lifted)


class About(Model):
    """All of a solved system that is not an array."""

    lines: tuple[LineFacts, ...]
    known_as: tuple[tuple[str, ...], ...]
    circuit_shares: dict[str, tuple[float, ...]]  # of a line's outages, by class
    classes: tuple[TowerClass, ...]
    solved_towers: int
    error: float
    variations: tuple[Variation, ...]  # as factors on the system's rate
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class Solved:
    """`columns` have a row for each tower, in order along each stretch. Those of unrated lines only trace them."""

    about: About
    columns: dict[str, NDArray[Any]]
    offers: Offers | None  # for the rows that have a rate

    @property
    def has_rate(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self.columns["outage_rate"]))

    def as_arrays(self) -> dict[str, Any]:
        offers = {f"offers.{name}": values for name, values in self.offers._asdict().items()} if self.offers else {}
        return {
            "about": self.about.model_dump_json(),
            **{f"towers.{name}": its for name, its in self.columns.items()},
        } | offers

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        def group(prefix: str) -> dict[str, Any]:
            return {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}

        offers = group("offers.")
        return cls(
            About.model_validate_json(str(arrays["about"])), group("towers."), Offers(**offers) if offers else None
        )

    def traces(self, rates: Floats) -> list[Trace]:
        """`rates` has one for each row."""
        starts = np.flatnonzero(np.diff(self.columns["stretch"])) + 1
        lines, lat, lon, own = (
            np.split(each, starts) for each in (*(self.columns[name] for name in ("line", "lat", "lon")), rates)
        )
        return [Trace(self.about.lines[line[0]].name, *rest) for line, *rest in zip(lines, lat, lon, own, strict=True)]


def solve(
    lines: Sequence[LineFacts],
    known_as: Sequence[tuple[str, ...]],
    stretches: Sequence[Stretch],
    struck: Sequence[Struck],
    upgrades: Upgrades | None,
    said: Sequence[Notice],
    each: Each,
) -> Solved:
    """`struck` has one for each stretch that has a class."""
    rated = [stretch for stretch in stretches if stretch.tower_class]
    towers = [tower for its in struck for tower in its.towers]
    estimates = estimated(len(towers), towers.__getitem__, each)
    columns = _places(stretches)
    has_class = np.repeat([bool(each.tower_class) for each in stretches], [len(each.sites) for each in stretches])
    for name, values in {
        "length_m": np.concatenate([its.route.lengths_m for its in struck]),
        "altitude_m": [tower.study.altitude_m for tower in towers],
        "footing_ohm": [tower.study.footing and tower.study.footing.resistance_ohm for tower in towers],
        "failure_rate": [tower.failure_rate for tower in towers],
        "shielding_rate": estimates.shielding_rates,
        "outage_rate": estimates.rates,
    }.items():
        columns[name] = np.full(len(has_class), np.nan)
        columns[name][has_class] = np.array(values, dtype=float)
    assumed = (" ".join(names) for its in struck for names in its.assumed)
    columns["assumed"] = np.array([next(assumed) if has else "" for has in has_class])

    weights = estimates.rates * columns["length_m"][has_class]
    own = {at: dict.fromkeys(line.assumed) for at, line in enumerate(lines)}
    for stretch, its in zip(rated, struck, strict=True):
        own[stretch.line] |= dict.fromkeys(name for names in its.assumed for name in names)
    about = About(
        lines=tuple(line.model_copy(update={"assumed": tuple(own[at])}) for at, line in enumerate(lines)),
        known_as=tuple(known_as),
        circuit_shares=dict(_circuit_shares(towers)),
        classes=tuple(_classes(lines, rated)),
        solved_towers=estimates.solved,
        error=estimates.error,
        variations=tuple(_variations(towers, weights)),
        notices=(*said, *dict.fromkeys(_notices(lines, rated, struck))),
    )
    if upgrades is None:
        return Solved(about, columns, None)
    fleet_lines = [FleetLine.of(its.route, its.towers) for its in struck]
    return Solved(about, columns, Fleet(fleet_lines, estimates.rates, upgrades, each).offers())


def _places(stretches: Sequence[Stretch]) -> dict[str, NDArray[Any]]:
    rows = [
        (stretch.line, number, site.tower, site.lat, site.lon)
        for number, stretch in enumerate(stretches)
        for site in stretch.sites
    ]
    return dict(zip(("line", "stretch", "tower", "lat", "lon"), map(np.array, zip(*rows, strict=True)), strict=True))


def _circuit_shares(towers: Sequence[Outages]) -> Iterator[tuple[str, tuple[float, ...]]]:
    """Those of each class's middle tower."""
    by_class: dict[str, list[Outages]] = {}
    for tower in towers:
        by_class.setdefault(tower.study.name, []).append(tower)
    for name, own in by_class.items():
        middle = sorted(own, key=lambda each: (each.study.footing and each.study.footing.resistance_ohm) or 0)[
            len(own) // 2
        ]
        if max(middle.study.tower.circuits) > 1 and middle.rate:
            yield name, tuple(rate / middle.rate for rate in middle.circuit_rates)


def _classes(lines: Sequence[LineFacts], rated: Sequence[Stretch]) -> Iterator[TowerClass]:
    classes = {stretch.tower_class.name: stretch.tower_class for stretch in rated if stretch.tower_class}
    counts = Counter(line.tower_class for line in lines)
    for each in sorted(classes.values(), key=lambda each: (each.study.voltage_kv, each.name)):
        study = grounded(each.study)
        yield TowerClass(
            name=each.name,
            lines=counts[each.name],
            length_km=sum(line.length_km for line in lines if line.tower_class == each.name),
            typical=each.typical,
            height_m=study.tower.height_m,
            phases=len(study.tower.phases),
            shield_wires=len(study.tower.shield_wires),
            span_m=study.span_m or 0,
            cfo_kv=cfo_kv(study.model_copy(update={"altitude_m": 0.0})),
            footing_ohm=study.footing and study.footing.resistance_ohm,
        )


def _variations(towers: Sequence[Outages], weights: Floats) -> Iterator[Variation]:
    """From a few towers, drawn in proportion to their outages."""
    sample = [(towers[at], share) for at, share in weighted_sample(weights, TOWERS_VARIED).items()]

    def factor(changed: Callable[[Outages], Outages]) -> float:
        return sum(share * changed(tower).rate / tower.rate for tower, share in sample)

    for by in (0.5, 2):
        yield Variation(input=FOOTINGS, choice=times(by), value=factor(lambda tower, by=by: _in_soil_times(tower, by)))  # type: ignore[misc]
    yield from over_currents(
        towers[0].lightning, lambda other: factor(lambda each: each.under(currents=other.currents))
    )


def _in_soil_times(tower: Outages, by: float) -> Outages:
    own, around = tower.study.footing, tower.solved.neighbours
    if own is None or around is None:
        return tower
    own, *others = (
        each.model_copy(
            update={key: by * value for key, value in each if value and key in ("resistance_ohm", "soil_ohm_m")}
        )
        for each in (own, *around.footings)
    )
    return tower.refitted(tower.study.model_copy(update={"footing": own}), around._replace(footings=tuple(others)))


def _notices(lines: Sequence[LineFacts], rated: Sequence[Stretch], struck: Sequence[Struck]) -> Iterator[Notice]:
    def names(has: Callable[[Struck], bool]) -> list[str]:
        return list(dict.fromkeys(lines[each.line].name for each, its in zip(rated, struck, strict=True) if has(its)))

    for study in {its.route.studies[0].name: its.route.studies[0] for its in struck}.values():
        yield from cautions.of_inputs([study])
    if not (pixels_m := [its.pixel_m for its in struck if its.pixel_m]):
        yield notice("no_terrain")
    else:
        spans_m = np.concatenate([its.route.spans_m for its in struck])
        yield from coarseness(float(np.median(pixels_m)), float(np.median(spans_m)))
    if off := names(lambda its: its.off_the_raster):
        yield notice("terrain_missing:lines", lines=some(off))
    if lifted := names(lambda its: its.lifted):
        yield notice("wires_lifted:lines", lines=some(lifted))
    sites = [(lines[each.line].name, site) for each in rated for site in each.sites]
    if bounded := [f"{line} · {site.tower}" for line, site in sites if site.footing_is_lower_bound]:
        yield notice("footing_lower_bound", towers=some(bounded))
