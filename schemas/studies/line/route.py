"""The keys of a study that describe its route, and what the tables that they name hold once they are read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, model_validator

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Latitude, Longitude, Model
from keraunic.schemas.studies.line.parts import Discs, Insulation, Ohms, Resistivity, Tower
from keraunic.schemas.studies.line.plan import Design

STEEPEST_DEG = 70.0
Name = Annotated[str, Field(coerce_numbers_to_str=True)]


class TowerType(Tower):
    """Another of a route's towers, which may have strings of its own."""

    insulation: Insulation | None = None
    span_m: float | None = Field(None, ge=10, le=5000)  # in which its wires have their sag_m; by default the study's


class TableOptions(Model):
    """How to read the study's tables, where they do not say. The first three are for the route alone."""

    columns: dict[str, str] = {}  # field: header
    crs: str | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None  # of the outage log
    log_columns: dict[str, str] = {}


class TowerSheet(Model):
    """A table that is joined to the route by its towers' names."""

    file: Path
    sheet: str | None = None
    columns: dict[str, str] = {}


def _sheets(given: object) -> object:
    """One or several, each its file's name or a block."""
    several = given if isinstance(given, list | tuple) else [given] * (given is not None)
    return [{"file": each} if isinstance(each, str | Path) else each for each in several]


class RouteKeys(Model):
    """The part of a line study that is about its route and its plan."""

    design: Design | None = None
    route: Path | None = None  # a table of towers
    line: Name | None = None  # to pick from a route or a log that has several
    tower_data: Annotated[tuple[TowerSheet, ...], BeforeValidator(_sheets)] = Field((), max_length=100)
    tower_types: dict[Name, TowerType] = {}
    elevation: Path | None = None  # a raster
    outages: Path | None = None  # a log, one outage to a row
    outage_years: float | None = Field(None, gt=0, le=200)  # that the log covers
    outage_causes: tuple[Name, ...] = ()  # the log's words for lightning
    circuit: int | None = Field(None, ge=1, le=4)  # whose outages the log holds, or are to be taken from it
    input: TableOptions = TableOptions()

    @model_validator(mode="after")
    def _route_keys_that_go_together(self) -> Self:
        for key in ("line", "tower_data", "tower_types", "elevation", "outages"):
            if self.route is None and getattr(self, key):
                raise ValueError(f"{key} needs the key route, naming a table of towers")
        for key in ("outage_years", "outage_causes", "circuit"):
            if self.outages is None and getattr(self, key):
                raise ValueError(f"{key} is given, but the key outages names no log")
        if self.design is not None and self.design.upgrades is not None and self.route is None:
            raise ValueError("design.upgrades needs the key route, naming the towers to choose among")
        return self

    @property
    def route_files(self) -> list[Path]:
        return [name for name in (self.route, self.elevation, self.outages) if name] + [
            each.file for each in self.tower_data
        ]


class TowerSite(Model):
    """One row of a route. None leaves a value to the study."""

    tower: str
    lat: Latitude
    lon: Longitude
    span_m: float | None = Field(None, ge=0, le=20_000)  # to the next tower: only the last has none
    type: str | None = None
    footing_ohm: Ohms | None = None
    footing_is_lower_bound: bool = False  # as where the instrument showed >200
    arresters: tuple[Annotated[int, Field(ge=0)], ...] | Literal["all"] | StrictBool | None = (
        None  # or places in phases
    )
    soil_ohm_m: Resistivity | None = None
    discs: Discs | None = None
    height_m: float | None = Field(None, ge=2, le=400)  # of its top. All its wires go up or down with it
    altitude_m: float | None = Field(None, ge=-500, le=7000)
    side_slope_deg: float | None = Field(None, ge=-STEEPEST_DEG, le=STEEPEST_DEG)


class OutageLog(Model):
    outages: int
    years: float
    circuits: tuple[int, ...] = ()  # from 1, where each of its rows is one circuit's outage and not the line's

    def share_of(self, circuit_shares: Sequence[float]) -> float:
        """Its rows for each outage of the line, given the share of those that takes out each circuit."""
        if not self.circuits:
            return 1.0
        return sum(circuit_shares[(each - 1) % len(circuit_shares)] if circuit_shares else 1 for each in self.circuits)


class Trace(NamedTuple):
    """An unbranched run of towers, to be drawn."""

    line: str
    lat: Floats
    lon: Floats
    rates: Floats  # NaN for a line that has none

    @property
    def stretches(self) -> Floats:
        """Each tower's own part of the line, as three points of longitude and latitude."""
        places = np.column_stack([np.unwrap(self.lon, period=360), self.lat])
        middles = np.concatenate([places[:1], (places[1:] + places[:-1]) / 2, places[-1:]])
        return np.stack([middles[:-1], places, middles[1:]], axis=1)
