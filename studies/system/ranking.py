"""A solved system under tonight's lightning: its lines and towers in order, the log beside them, and the plan."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.notices.route import some
from keraunic.schemas.studies.line.route import OutageLog, Trace
from keraunic.schemas.studies.line.route_results import DesignResult
from keraunic.schemas.studies.system import Record, SystemLine, SystemResult, SystemStudy, SystemTower
from keraunic.schemas.studies.verdict import Check, Verdict
from keraunic.studies.line.design import plan_notices, upgrade_plan
from keraunic.studies.line.estimates import Each
from keraunic.studies.line.logs import observed
from keraunic.studies.line.route import mean_lightning
from keraunic.studies.line.works import Fleet, FleetLine
from keraunic.studies.sensitivity import in_proportion
from keraunic.studies.system.solved import Solved, Struck

LEAST_COVERED = 0.5  # of a line's length, for the rest of it to take that part's density
NOTABLE_ERROR = 0.03


class Densities(NamedTuple):
    """The lightning at each row of a solved system."""

    lightning: Sequence[Lightning]
    places: Ints  # in `lightning`, or -1 beyond the data

    def of(self, value: Callable[[Lightning], float]) -> Floats:
        return np.take([*map(value, self.lightning), np.nan], self.places)


class LoggedLine(NamedTuple):
    name: str
    lines: Sequence[int]
    log: OutageLog


class Ranking:
    def __init__(self, solved: Solved, densities: Densities) -> None:
        self.solved, self.densities, self.columns = solved, densities, solved.columns
        self.hundreds_of_km = np.nan_to_num(self.columns["length_m"]) / 100_000
        self.is_covered = (densities.places >= 0) & solved.has_rate
        whole = self._by_line(1)
        self.line_is_rated = (whole > 0) & (self._by_line(self.is_covered) >= LEAST_COVERED * whole)
        self.is_rated = self.line_is_rated[self.columns["line"]] & solved.has_rate
        if not self.is_rated.any():
            raise NoDataError(
                "The lightning data cover none of the lines. Check the layer's CRS, and the data's region."
            )
        self.density = self._filled(densities.of(lambda each: each.flash_density))
        self.per_flash = np.nan_to_num(self.columns["outage_rate"])

    def _by_line(self, values: Any) -> Floats:
        """Their sums over each line's length, in hundreds of km."""
        return np.bincount(self.columns["line"], self.hundreds_of_km * values, len(self.solved.about.lines)).astype(
            float
        )

    def _filled(self, values: Floats) -> Floats:
        """A tower beyond the data takes its line's mean. Those of unrated lines have 0."""
        known = np.where(self.is_covered, values, 0)
        means = self._by_line(known) / np.maximum(self._by_line(self.is_covered), 1e-30)
        return np.asarray(np.where(self.is_covered, known, means[self.columns["line"]]) * self.is_rated)

    def towers(self) -> list[SystemTower]:
        columns, names = self.columns, np.array([line.name for line in self.solved.about.lines])
        table = {key: columns[key] for key in ("tower", "lat", "lon", "length_m", "altitude_m")}
        table |= {key: columns[key] * self.density for key in ("failure_rate", "shielding_rate", "outage_rate")}
        table |= {
            "line": names[columns["line"]],
            "footing_ohm": np.where(np.isnan(columns["footing_ohm"]), np.array(None), columns["footing_ohm"]),
            "flash_density": self.density,
            "outages_per_year": table["outage_rate"] * self.hundreds_of_km,
            "assumed": np.char.split(np.char.add(columns["assumed"], np.where(self.is_covered, "", " flash_density"))),
        }
        rows = np.flatnonzero(self.is_rated)
        rows = rows[np.argsort(-table["outages_per_year"][rows], kind="stable")]
        cells = zip(*(column[rows].tolist() for column in table.values()), strict=True)
        return [SystemTower(**dict(zip(table, row, strict=True))) for row in cells]

    def lines(self, towers: Sequence[SystemTower]) -> list[SystemLine]:
        worst, lengths = {tower.line: tower.tower for tower in reversed(towers)}, self._by_line(1)
        counts, uncovered = np.bincount(self.columns["line"], self.is_rated), self._by_line(~self.is_covered)
        per_year, shielding, flashes = (
            self._by_line(self.density * each)
            for each in (self.per_flash, np.nan_to_num(self.columns["shielding_rate"]), 1)
        )
        lines = []
        for at, facts in enumerate(self.solved.about.lines):
            figures: dict[str, Any] = {"unrated": facts.unrated or "no_lightning_data"}
            if self.line_is_rated[at]:
                figures = {
                    "towers": int(counts[at]),
                    "flash_density": flashes[at] / lengths[at],
                    "shielding_rate": shielding[at] / lengths[at],
                    "outage_rate": per_year[at] / lengths[at],
                    "outages_per_year": per_year[at],
                    "worst_tower": worst[facts.name],
                    "assumed": (*facts.assumed, *["flash_density"] * bool(uncovered[at])),
                }
            lines.append(SystemLine(**dict(facts) | figures))
        return sorted(
            lines, key=lambda line: (line.unrated is not None, -(line.outages_per_year or 0), -line.length_km)
        )

    def traces(self) -> list[Trace]:
        return self.solved.traces(np.where(self.is_rated, self.per_flash * self.density, np.nan))

    def lightning(self) -> Lightning:
        counted = self.is_covered & self.is_rated
        lengths = np.bincount(self.densities.places[counted], self.hundreds_of_km[counted])
        used = np.flatnonzero(lengths)
        return mean_lightning([self.densities.lightning[at] for at in used.tolist()], lengths[used].astype(float))

    def records(self, logged: Sequence[LoggedLine]) -> list[Record]:
        """A log is set beside the mean year, also in a study of a bad one."""
        about, records = self.solved.about, []
        mean = self._filled(self.densities.of(lambda each: each.mean_flash_density or each.flash_density))
        per_year = self._by_line(mean * self.per_flash)
        low, high = (
            self._by_line(self.per_flash * self._filled(self.densities.of(lambda each, end=end: _interval(each)[end])))  # type: ignore[misc]
            for end in (0, 1)
        )
        for name, lines, log in logged:
            if self.line_is_rated[lines].all():
                shares = [log.share_of(about.circuit_shares.get(about.lines[at].tower_class or "", ())) for at in lines]
                expected, *interval = (float(each[lines] @ shares) for each in (per_year, low, high))
                seen = observed(log, expected, (interval[0], interval[1]))
                records.append(Record(**dict(seen), line=name, lines=tuple(about.lines[at].name for at in lines)))
        return sorted(records, key=lambda record: -abs(record.deviation))

    def design(
        self, study: SystemStudy, struck: Callable[[int], Struck], each: Each
    ) -> tuple[DesignResult, list[Notice]]:
        """`struck` makes a stretch's towers again. Only those that the plan touches are asked for."""
        assert study.design is not None
        design, offers, has_rate = study.design, self.solved.offers, self.solved.has_rate
        rate = float(self.density * self.per_flash @ self.hundreds_of_km / self.hundreds_of_km[self.is_rated].sum())
        result = DesignResult(
            target_rate=design.target_rate, budget=design.budget, meets_target=design.is_met_by(rate), table=()
        )
        if offers is None or design.upgrades is None:
            return result, []
        stretches, starts = np.unique(self.columns["stretch"][self.is_rated], return_index=True)
        names = (self.solved.about.lines[at].name for at in self.columns["line"][self.is_rated][starts])
        lines = [
            FleetLine(lengths, lambda stretch=stretch: struck(stretch)[:2], name)  # type: ignore[misc]
            for stretch, name, lengths in zip(
                stretches.tolist(), names, np.split(self.hundreds_of_km[self.is_rated], starts[1:]), strict=True
            )
        ]
        fleet = Fleet(lines, self.per_flash[self.is_rated], design.upgrades, each, self.density[self.is_rated], True)
        offers = offers.for_towers(self.is_rated[has_rate], self.density[self.is_rated])
        plan = upgrade_plan(fleet, design, offers)
        return result.model_copy(update={"upgrades": plan}), list(plan_notices(offers, plan, design))


def _interval(lightning: Lightning) -> tuple[float, float]:
    mean = lightning.mean_flash_density or lightning.flash_density
    return lightning.flash_density_interval or (mean, mean)


def ranked(
    study: SystemStudy,
    ranking: Ranking,
    logged: Sequence[LoggedLine],
    struck: Callable[[int], Struck],
    each: Each,
) -> SystemResult:
    about = ranking.solved.about
    towers, lightning = ranking.towers(), ranking.lightning()
    lines = ranking.lines(towers)
    per_year = sum(line.outages_per_year or 0 for line in lines)
    rated_km = sum(line.length_km for line in lines if not line.unrated)
    rate = 100 * per_year / rated_km
    design, of_plan = ranking.design(study, struck, each) if study.design else (None, [])
    variations = (case.model_copy(update={"value": rate * (case.value or 0)}) for case in about.variations)
    check = Check.of(
        "outage_rate",
        Words("Outage rate", "Tasa de salidas"),
        rate,
        study.design.target_rate if study.design else None,
        unit=Words("per 100 km and year", "por 100 km y año"),
        sensitivity=(*in_proportion(lightning, rate), *variations),
    )
    return SystemResult(
        name=study.name,
        lightning=lightning,
        length_km=sum(line.length_km for line in lines),
        rated_km=rated_km,
        outages_per_year=per_year,
        outage_rate=rate,
        solved_towers=about.solved_towers,
        interpolation_error=about.error,
        classes=about.classes,
        lines=tuple(lines),
        records=tuple(ranking.records(logged)),
        design=design,
        towers=tuple(towers),
        verdict=Verdict.of(check),
        notices=(*_of_lines(lines, about.error), *lightning.notices, *about.notices, *of_plan),
    )


def _of_lines(lines: Sequence[SystemLine], error: float) -> Iterator[Notice]:
    groups: Mapping[str, Callable[[SystemLine], bool]] = {
        "lines_without_voltage": lambda line: line.unrated == "no_voltage",
        "lines_without_class": lambda line: line.unrated == "no_class",
        "lines_without_length": lambda line: line.unrated == "no_length",
        "lines_beyond_data": lambda line: line.unrated == "no_lightning_data",
        "lines_partly_beyond_data": lambda line: "flash_density" in line.assumed,
        "voltage_assumed": lambda line: "voltage_kv" in line.assumed,
        "typical_towers": lambda line: not line.unrated and bool({"tower", "insulation"} & {*line.assumed}),
        "footings_assumed:lines": lambda line: not line.unrated and "footing_ohm" in line.assumed,
    }
    for key, belongs in groups.items():
        if own := list(filter(belongs, lines)):
            names, length_km = some([line.name for line in own], 5), sum(line.length_km for line in own)
            yield notice(key, count=len(own), length_km=length_km, lines=names)
    if error > NOTABLE_ERROR:
        yield notice("interpolation_rough", percent=100 * error)
