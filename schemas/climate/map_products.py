"""What can be mapped, for which part of the record, and the rows of the tables by year and by area."""

from dataclasses import dataclass
from typing import Literal, get_args

from keraunic.schemas.base.model import Model, Notice

Quantity = Literal[
    "flash_density",
    "smoothed_flash_density",
    "stroke_density",
    "thunderstorm_days",
    "median_current",
    "positive_percent",
    "multiplicity",
]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)


@dataclass(frozen=True)
class When:
    """The whole record, one year, one calendar month of every year, or one month of one year."""

    year: int | None = None
    month: int | None = None


WHOLE_RECORD = When()


class AreaYear(Model):
    """The lightning on the watched part of an area. None stands where none of it was watched."""

    name: str
    year: int | Literal["all"]
    observed_years: float
    provisional: bool
    area_km2: float
    watched_km2: float
    strokes: int | None = None  # counted
    flashes: int | None = None
    stroke_density: float | None = None  # per km² and year, as in the rasters
    flash_density: float | None = None
    thunderstorm_days: float | None = None  # the mean over the area
    odd_year: bool = False


class AreaTable(Model):
    rows: tuple[AreaYear, ...]
    simulated: bool
    build_id: str
    notices: tuple[Notice, ...] = ()
