"""The settings of the surge on a struck tower."""

from typing import Annotated, Literal

from pydantic import Field

from keraunic.schemas.base import limits
from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.waves import Wave

InsulatorModel = Literal["fixed", "volt_time", "leader"]
SoilFrequency = Literal["mean", "fairly_conservative", "conservative"]

USUAL_TOWER_SHARE = 0.6  # IEEE 1243


class LeaderGrowth(Model):
    """The constants of the insulator model `leader`. Those not given go by the polarity and the kind of gap."""

    polarity: Literal["positive", "negative"] = "positive"  # of the phase: a negative stroke leaves it positive
    k: float | None = Field(None, ge=0.1, le=10)  # 10⁻⁶ m²/(V² s)
    e0_kv_m: float | None = Field(None, ge=100, le=2000)


class Backflashover(Model):
    wave: Wave = Wave()
    insulator_model: InsulatorModel = "volt_time"
    leader: LeaderGrowth = LeaderGrowth()
    corona: bool = True
    ionisation: bool | None = None  # by default, wherever the soil's resistivity is known
    power_frequency: bool | None = None  # by default, if voltage_kv is given
    tower_speed: float = Field(1, ge=0.3, le=1)  # as a share of light's
    span_speed: float = Field(1, ge=0.3, le=1)
    adjacent_towers: int = Field(3, ge=1, le=20)  # on each side
    # The share of the line's strokes that count as strokes to towers, or else each one's own point along the span.
    # By default it is the usual share, and along_span on long spans.
    tower_share: Annotated[float, Field(gt=0, le=1)] | Literal["anderson", "along_span"] | None = None
    long_span_m: float = Field(700, ge=1)  # a span begins to count as long here, and does in full at 1.5 times this
    midspan_flashover: bool = True  # through the air, on long spans
    counterpoise_surge: bool = False  # a footing with counterpoise_m has its impedance to a surge
    soil_frequency: SoilFrequency = "mean"  # how much better the soil conducts at high frequency
    footing_sigma: float = Field(0, ge=0, le=1)  # of the resistance's logarithm
    strength_sigma: float = Field(0, ge=0, le=0.1)  # as a share of the strength
    draws: int = Field(5000, ge=100, le=limits.MONTE_CARLO_DRAWS)
    seed: int = Field(1, ge=0)
