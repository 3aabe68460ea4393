"""What goes into the annex for a standard, and what it says."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from keraunic.schemas.base.model import Model
from keraunic.schemas.climate.map_products import AreaYear
from keraunic.schemas.design.site import Curves, Record, RefusedPlace, Site


def _rising(classes: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise((0, *classes))):
        raise ValueError("the limits of the classes must rise, from over 0")
    return classes


Classes = Annotated[tuple[float, ...], Field(min_length=1, max_length=14), AfterValidator(_rising)]


class AnnexOptions(Model):
    """The classes do not follow the data, so that one edition's colours mean the same as the next one's."""

    areas: Path | None = None  # polygons, such as municipalities; by default the workspace's
    name_field: str | None = None
    code_field: str | None = None
    sites: str | None = None  # a table of places, or a list in the settings; by default all lists, or the largest towns
    elevation: Path | None = None  # a raster; by default that of the zones
    crs: str | None = None  # of the maps; by default the grid's own
    density_classes: Classes = (0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60)
    day_classes: Classes = (5, 10, 20, 30, 50, 75, 100, 150, 200, 250)

    @model_validator(mode="after")
    def _fields_of_a_file(self) -> Self:
        if self.areas is None and (self.name_field or self.code_field):
            raise ValueError("--name-field and --code-field describe a file of polygons: give one with --areas")
        return self


class Cycles(Model):
    """Over all the watched ground."""

    share_by_hour: tuple[float, ...]  # of flashes; local, from midnight
    share_by_month: tuple[float | None, ...]  # January first; None for a month that was never observed
    thunderstorm_days_by_month: tuple[float | None, ...]


class ElevationBand(Model):
    from_m: float
    to_m: float
    area_km2: float
    flashes: int
    flash_density: float
    yearly_range: tuple[float, float] | None  # from the lowest full year to the highest


class Trend(Model):
    """A straight line through the full years' means over the watched ground. It needs three of them."""

    quantity: str
    years: tuple[int, ...]
    values: tuple[float, ...]
    percent_a_year: float | None = None  # of the mean
    interval: tuple[float, float] | None = None  # 90%


class AnnexSite(Model):
    site: Site
    curves: Curves
    thunderstorm_days_by_month: tuple[float | None, ...]


class Annex(Record):
    name: str
    crs: str
    smoothing_km: float  # the standard deviation of the blur on the density maps
    area_km2: float  # watched
    doubts: dict[str, float]  # the share of that area where `site` gives each warning, by its code
    iec62858: dict[str, float]  # the share where each of its conditions is shown to be met
    measured_points_share: float  # and where strike points come from the strokes, not from the factor 2
    flashes: int
    left_out: dict[str, int]
    flash_density: float  # the mean over the watched ground
    thunderstorm_days: float
    cycles: Cycles
    by_elevation: tuple[ElevationBand, ...]
    trends: tuple[Trend, ...]
    areas: tuple[AreaYear, ...]
    towns: tuple[Site, ...]  # in place of areas, where there are no polygons
    sites: tuple[AnnexSite, ...]
    refused_sites: tuple[RefusedPlace, ...]
    files: tuple[str, ...] = ()
