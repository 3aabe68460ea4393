"""The leader progression model's settings and results. Rates are per 100 km and year; intervals are of 90%."""

from typing import Literal

from pydantic import Field

from keraunic.schemas.base import limits
from keraunic.schemas.base.model import Model

Point = tuple[float, float, float]  # across the line, along it from a tower, and above that tower's foot


class LeaderSettings(Model):
    """The block `shielding.leader`."""

    count: int = Field(20_000, ge=100, le=limits.MONTE_CARLO_DRAWS)  # leaders, each followed at every current
    current_bins: int = Field(64, ge=16, le=1000)
    seed: int = Field(1, ge=0)
    form: Literal["full", "simple"] = "full"
    speed_ratio: float = Field(0.5, gt=0, le=4)  # of an upward leader to the falling one, in the full form
    mean_angle_deg: float = Field(17, ge=0, le=35)  # of a step from the vertical
    branches: int = Field(0, ge=0, le=3)
    towers: bool = True  # whether the peaks that hold the shield wires send up leaders too
    substep_m: float = Field(2, ge=0.1, le=10)


class EgmRates(Model):
    """The same line by the electrogeometric model."""

    failure_rate: float
    flashover_rate: float


class SpanStretch(Model):
    """A stretch of each half of the span, measured from the nearer tower."""

    from_m: float
    to_m: float
    failure_rate: float


class CurrentBin(Model):
    """The width of ground whose strokes reach a phase."""

    current_ka: float
    exposed_width_m: float
    egm_exposed_width_m: float


class DrawnLeader(Model):
    current_ka: float
    ends_on: Literal["phase", "shield", "ground"]
    channels: tuple[tuple[Point, ...], ...]  # the falling leader and its branches
    upward: tuple[Point, Point]  # from the place struck to the upward leader's tip
    jump: tuple[Point, Point]  # from there to the falling tip


class LeaderResult(Model):
    settings: LeaderSettings
    failing_leaders: int  # that reached a phase at some current
    max_current_ka: float | None  # the strongest seen to reach one
    shield_wire_rate: float
    tower_rate: float
    span_m: float | None  # None for level wires with no towers
    along_span: tuple[SpanStretch, ...]
    by_current: tuple[CurrentBin, ...]
    drawn: tuple[DrawnLeader, ...] = Field((), exclude=True, repr=False)  # for the report's picture
