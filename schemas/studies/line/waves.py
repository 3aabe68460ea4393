"""The shape of a stroke's current."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Model

WaveShape = Literal["double_ramp", "heidler", "cigre"]

SHORTEST_TAIL = 2.5  # time to half ÷ front, as in the 8/20 wave


class Wave(Model):
    """A stroke's current. Its front is fixed, the median for each current, or drawn together with the current."""

    shape: WaveShape = "double_ramp"
    front_us: Annotated[float, Field(ge=0.1, le=30)] | Literal["median", "lognormal"] = "median"
    half_us: float = Field(77, ge=1, le=2000)

    @model_validator(mode="after")
    def _has_a_tail(self) -> Self:
        if not isinstance(self.front_us, str) and self.half_us < SHORTEST_TAIL * self.front_us:
            raise ValueError(
                f"half_us is {self.half_us:g}: it must be at least {SHORTEST_TAIL} times front_us ({self.front_us:g})"
            )
        return self
