"""What a study of a distribution line adds: trees, wood, and the surges that nearby strokes induce."""

from typing import Annotated, Literal

from pydantic import Field

from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.waves import Wave

InducedModel = Literal["coupling", "rusck"]


class TreeRow(Model):
    """An unbroken row of trees or buildings beside the line."""

    x_m: float = Field(ge=-500, le=500)
    height_m: float = Field(gt=0, le=100)  # above the ground at their own feet


class Wood(Model):
    """The wood in series with an insulator, along the weakest path of a flashover."""

    crossarm_m: float = Field(0, ge=0, le=5)
    pole_m: float = Field(0, ge=0, le=30)
    crossarm_kv_m: float = Field(250, ge=0, le=600)  # what each metre adds to the CFO (IEEE 1410)
    pole_kv_m: float = Field(235, ge=0, le=600)

    @property
    def added_kv(self) -> float:
        return self.crossarm_m * self.crossarm_kv_m + self.pole_m * self.pole_kv_m


class InducedWave(Wave):
    """Steep fronts cause most induced flashovers, so by default the front is drawn."""

    front_us: Annotated[float, Field(ge=0.1, le=30)] | Literal["median", "lognormal"] = "lognormal"


class Induced(Model):
    """How to count the flashovers from strokes that miss the line."""

    model: InducedModel = "coupling"
    soil_ohm_m: float | None = Field(None, ge=0, le=1e5)  # 0 for perfect ground; by default the footing's
    permittivity: float = Field(10, ge=1, le=81)  # of the soil, relative
    stroke_speed: float | None = Field(None, ge=0.1, le=0.9)  # as a share of light's
    wave: InducedWave = InducedWave()
    strength_factor: float = Field(1.5, ge=0.5, le=3)  # times the CFO, for waves this short
    max_distance_m: float = Field(2000, ge=100, le=10_000)

    @property
    def speed(self) -> float:
        """By default, that of the edition of IEEE 1410 that uses this model: 2004 for Rusck's, else 2010."""
        return self.stroke_speed or (0.4 if self.model == "rusck" else 0.5)


class Reach(Model):
    """How far from the line a stroke of one current matters, as the mean of the line's two sides."""

    current_ka: float
    direct_m: float  # nearer strokes hit the line
    flashover_m: float  # nearer strokes flash it over, if their front is the median; 0 if none does


class InducedAtCfo(Model):
    cfo_kv: float
    rate: float


class InducedResult(Model):
    """With a route, `rate` is the route's, and the rest is of its reference tower."""

    model: InducedModel
    rate: float
    soil_ohm_m: float
    stroke_speed: float
    strength_kv: float  # of the weakest phase
    perfect_ground_rate: float
    rate_without_arresters: float | None = None
    by_cfo: tuple[InducedAtCfo, ...] = ()
    reach: tuple[Reach, ...] = ()


class TreesResult(Model):
    shielding_factor: float  # the share of the direct strokes that the trees take
    strokes_in_the_open: float
