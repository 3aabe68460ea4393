"""A line study's `design` block: its target, and the work that may be done to reach it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.parts import Discs, Ohms

Cost = Annotated[float, Field(ge=0, le=1e15)]


class FootingUpgrade(Model):
    resistance_ohm: Ohms
    cost: Cost


class Upgrades(Model):
    """What may be done to one tower, and at what cost."""

    disc_cost: Cost | None = None  # of one more disc in each of its strings
    max_added_discs: int = Field(2, ge=1, le=10)
    footings: tuple[FootingUpgrade, ...] = Field((), max_length=10)
    visit_cost: Cost = 0  # paid once for each tower that is worked on

    @model_validator(mode="after")
    def _offers_something(self) -> Self:
        if self.disc_cost is None and not self.footings:
            raise ValueError("give disc_cost, footings or both")
        if self.disc_cost is None and "max_added_discs" in self.model_fields_set:
            raise ValueError(f"max_added_discs is {self.max_added_discs}, so give disc_cost too")
        return self


class Design(Model):
    target_rate: float = Field(gt=0)  # outages per 100 km and year
    discs: tuple[Discs, ...] = Field((), max_length=30)  # by default, around the string's own
    footing_ohm: tuple[Ohms, ...] = Field((5, 10, 15, 20, 30, 50), min_length=1, max_length=30)
    upgrades: Upgrades | None = None
