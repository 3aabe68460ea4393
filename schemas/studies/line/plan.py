"""A line study's `design` block: its target, and the work that may be done to reach it."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.arresters import Arresters
from keraunic.schemas.studies.line.parts import Discs, Ohms

Cost = Annotated[float, Field(ge=0, le=1e15)]


class FootingUpgrade(Model):
    resistance_ohm: Ohms
    cost: Cost


class ElectrodePrices(Model):
    """Each of `grounding.sets` is then on offer, with the resistance that it has in the tower's soil."""

    rod_cost: Cost
    counterpoise_cost: Cost


class ArresterUpgrade(Arresters):
    cost: Cost  # of all those on one tower

    @model_validator(mode="after")
    def _on_chosen_towers(self) -> Self:
        if self.every != 1:
            raise ValueError(f"every is {self.every}, but the plan chooses the towers: leave it out")
        return self

    @cached_property
    def make(self) -> Arresters:
        return Arresters(**self.model_dump(exclude={"cost"}))


class Upgrades(Model):
    """What may be done to one tower, and at what cost."""

    disc_cost: Cost | None = None  # of one more disc in each of its strings
    max_added_discs: int = Field(2, ge=1, le=10)
    footings: tuple[FootingUpgrade, ...] = Field((), max_length=10)
    electrodes: ElectrodePrices | None = None
    arresters: tuple[ArresterUpgrade, ...] = Field((), max_length=5)
    visit_cost: Cost = 0  # paid once for each tower that is worked on

    @model_validator(mode="after")
    def _offers_something(self) -> Self:
        if self.disc_cost is None and not (self.footings or self.electrodes or self.arresters):
            raise ValueError("give disc_cost, footings, electrodes or arresters")
        if self.disc_cost is None and "max_added_discs" in self.model_fields_set:
            raise ValueError(f"max_added_discs is {self.max_added_discs}, so give disc_cost too")
        return self


class Design(Model):
    target_rate: float | None = Field(None, gt=0)  # outages per 100 km and year
    budget: Cost | None = None  # the plan then spends up to this, and a target only judges it
    discs: tuple[Discs, ...] = Field((), max_length=30)  # by default, around the string's own
    footing_ohm: tuple[Ohms, ...] = Field((5, 10, 15, 20, 30, 50), min_length=1, max_length=30)
    upgrades: Upgrades | None = None

    @model_validator(mode="after")
    def _has_an_aim(self) -> Self:
        if self.target_rate is None and self.budget is None:
            raise ValueError("give target_rate or budget")
        if self.budget is not None and self.upgrades is None:
            raise ValueError(f"budget is {self.budget:g}, so give upgrades too: what it may be spent on")
        return self

    @property
    def wants_table(self) -> bool:
        """Of the reference tower's rate by discs and footing."""
        return self.target_rate is not None or bool({"discs", "footing_ohm"} & self.model_fields_set)

    def is_met_by(self, rate: float | None) -> bool | None:
        return None if rate is None or self.target_rate is None else bool(rate <= self.target_rate)
