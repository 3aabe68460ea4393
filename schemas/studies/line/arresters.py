"""Surge arresters across a line's strings, and the one stroke that a study may follow."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Model

Curve = tuple[tuple[float, float], ...]  # (kA, kV)
Place = Annotated[int, Field(ge=0, strict=True)]  # in tower.phases, from 0

# Shares of the residual voltage at 10 kA, under 8/20 µs waves (General Electric's data, in OpenETran's manual)
TYPICAL_KA = (0.001, 0.1, 1, 5, 10, 20, 40)
TRANSMISSION_SHARES = (0.691, 0.769, 0.847, 0.946, 1, 1.109, 1.251)
DISTRIBUTION_SHARES = (0.663, 0.743, 0.824, 0.937, 1, 1.123, 1.288)
LEAST_TRANSMISSION_KV = 2.5 * 54  # the residual voltage of an arrester rated 54 kV
LEAD_UH_M = 1.0


class Arresters(Model):
    """One make of arrester, and where it hangs. Each bridges the string of its phase."""

    phases: tuple[Place, ...] | Literal["all"] = "all"
    every: int = Field(1, ge=1, le=100)  # tower
    curve: Curve | None = Field(None, min_length=2, max_length=50)
    residual_kv: float | None = Field(None, ge=1, le=100_000)  # at 10 kA, for a typical curve
    sparkover_kv: float | None = Field(None, gt=0)  # of a gap in series
    lead_m: float = Field(0, ge=0, le=20)  # of both leads together
    charge_rating_c: float | None = Field(None, gt=0, le=100)  # Qrs of IEC 60099-4

    @model_validator(mode="after")
    def _has_a_curve(self) -> Self:
        if (self.curve is None) == (self.residual_kv is None):
            raise ValueError("give either residual_kv, the voltage at 10 kA, or curve, a list of [kA, kV]")
        if self.curve and (self.curve[0][0] < 0 or self.curve[0][1] <= 0):
            raise ValueError(f"curve starts at {list(self.curve[0])}: it needs 0 kA or more, and over 0 kV")
        for before, after in pairwise(self.curve or ()):
            if after[0] <= before[0] or after[1] < before[1]:
                raise ValueError(f"in curve, from {list(before)} to {list(after)} the kA must rise and the kV not fall")
        if self.curve and self.curve[-1][1] / self.curve[0][1] > self.curve[-1][0] / max(self.curve[0][0], 1e-9):
            raise ValueError("the voltage of curve rises faster than its current: each point should be [kA, kV]")
        if self.phases != "all" and len(set(self.phases)) < len(self.phases):
            raise ValueError(f"phases is {list(self.phases)}, which names a place twice")
        return self

    @property
    def points(self) -> Curve:
        """The curve from 0 kA. It is straight between its points, and keeps its last slope beyond them."""
        residual_kv = self.residual_kv or 0
        shares = TRANSMISSION_SHARES if residual_kv >= LEAST_TRANSMISSION_KV else DISTRIBUTION_SHARES
        curve = self.curve or tuple((ka, share * residual_kv) for ka, share in zip(TYPICAL_KA, shares, strict=True))
        return curve if curve[0][0] == 0 else ((0.0, curve[0][1]), *curve)

    @property
    def onset_kv(self) -> float:
        """The voltage across the string below which no current starts."""
        return max(self.points[0][1], self.sparkover_kv or 0)

    def places(self, phases: int) -> tuple[int, ...]:
        """Those that have an arrester, on a tower with so many phases."""
        return tuple(place for place in range(phases) if self.phases == "all" or place in self.phases)


class Stroke(Model):
    """One stroke, followed to the end of its wave with no power frequency and no string allowed to flash over."""

    current_ka: float = Field(gt=0, le=1000)
    front_us: float | None = Field(None, ge=0.1, le=30)  # these two are by default those of backflashover.wave
    half_us: float | None = Field(None, ge=1, le=2000)
    to: Place | Literal["tower"] = "tower"
    tower: int = Field(0, ge=0, le=100)  # how many spans it is from a tower with arresters
    distance_m: float | None = Field(None, ge=1, le=10_000)  # from x = 0, for a stroke to the ground beside that tower
