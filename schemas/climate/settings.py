"""The tables of `keraunic.toml` that say how lightning is counted and corrected."""

from typing import Literal

from pydantic import Field, field_validator, model_validator

from keraunic.schemas.base.model import Latitude, Longitude, Model
from keraunic.schemas.network.efficiency import CoverageSettings

LEAST_BY_CURRENTS = 0.3


class FlashRules(Model):
    """When a stroke joins a flash. The defaults are IEC 62858's."""

    distance_km: float = Field(10.0, gt=0, le=50)  # from the flash's first stroke
    duration_s: float = Field(1.0, gt=0, le=5)  # from its first stroke
    gap_s: float = Field(0.5, gt=0, le=5)  # from its latest stroke
    weak_positive_ka: float = Field(10.0, gt=0)  # positive events under this are often cloud pulses
    drop_weak_positives: bool = False
    weak_negative_ka: float = Field(5.0, ge=0)  # and so may negative ones under this be
    drop_weak_negatives: bool = False
    strong_ka: float = Field(30.0, gt=0, le=500)  # flashes of this current or more get a density of their own
    location_error_km: float | None = Field(None, ge=0.01, le=20)  # the median, for strokes that have no ellipse


class Efficiency(CoverageSettings):
    """Densities corrected for the flashes that the network misses."""

    correct: bool = False
    method: Literal["sensors", "currents"] = "sensors"  # a model of what they detect, or the share of strong flashes
    least: float = Field(0.5, gt=0, le=1)  # cells where a smaller share of flashes is found are left blank
    reference: tuple[Longitude, Latitude, Longitude, Latitude] | None = None  # a box where the network sees best

    @property
    def by(self) -> Literal["sensors", "currents"] | None:
        """The method that corrects the maps, if any does."""
        return self.method if self.correct else None

    @model_validator(mode="before")
    @classmethod
    def _least_of_the_method(cls, given: object) -> object:
        by_currents = isinstance(given, dict) and given.get("method") == "currents"
        return {"least": LEAST_BY_CURRENTS} | given if by_currents else given  # type: ignore[operator]

    @field_validator("reference")
    @classmethod
    def _a_box(cls, box: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if box is not None and (box[1] >= box[3] or not 0 < (box[2] - box[0]) % 360 < 180):
            raise ValueError("it should be west, south, east, north")
        return box


def with_floors(rules: FlashRules, efficiency: Efficiency) -> FlashRules:
    """The currents tell the efficiency only of flashes that are clear of weak events, so only those are corrected."""
    if efficiency.by != "currents":
        return rules
    return rules.model_copy(update={"drop_weak_positives": True, "drop_weak_negatives": True})
