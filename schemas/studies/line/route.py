"""The keys of a study that describe its route, and what the tables that they name hold once they are read."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Latitude, Longitude, Model
from keraunic.schemas.studies.line.parts import Discs, Insulation, Ohms, Resistivity, Tower
from keraunic.schemas.studies.line.plan import Design

STEEPEST_DEG = 70.0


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


class RouteKeys(Model):
    """The part of a line study that is about its route and its plan."""

    design: Design | None = None
    route: Path | None = None  # a table of towers
    tower_types: dict[Annotated[str, Field(coerce_numbers_to_str=True)], TowerType] = {}
    elevation: Path | None = None  # a raster
    outages: Path | None = None  # a log, one outage to a row
    outage_years: float | None = Field(None, gt=0, le=200)  # that the log covers
    input: TableOptions = TableOptions()

    @model_validator(mode="after")
    def _route_keys_that_go_together(self) -> Self:
        for key in ("tower_types", "elevation", "outages"):
            if self.route is None and getattr(self, key):
                raise ValueError(f"{key} needs the key route, naming a table of towers")
        if self.outage_years is not None and self.outages is None:
            raise ValueError(f"outage_years is {self.outage_years:g}, but the key outages names no log")
        if self.design is not None and self.design.upgrades is not None and self.route is None:
            raise ValueError("design.upgrades needs the key route, naming the towers to choose among")
        return self

    @property
    def route_files(self) -> list[Path]:
        return [name for name in (self.route, self.elevation, self.outages) if name]


class TowerSite(Model):
    """One row of a route. None leaves a value to the study."""

    tower: str
    lat: Latitude
    lon: Longitude
    span_m: float | None = Field(None, ge=0, le=20_000)  # to the next tower: only the last has none
    type: str | None = None
    footing_ohm: Ohms | None = None
    soil_ohm_m: Resistivity | None = None
    discs: Discs | None = None
    height_m: float | None = Field(None, ge=2, le=400)  # of its top. All its wires go up or down with it
    altitude_m: float | None = Field(None, ge=-500, le=7000)
    side_slope_deg: float | None = Field(None, ge=-STEEPEST_DEG, le=STEEPEST_DEG)


class OutageLog(Model):
    outages: int
    years: float
