"""A yard's insulation level under IEEE 998, and whether the shield stops every stroke that it cannot withstand."""

from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.verdict import Edition


class InsulationLevel(Model):
    """What a bus withstands, and its surge impedance: given, or from its height and radius, or else the usual one."""

    bil_kv: float | None = Field(None, ge=30, le=5000)
    cfo_kv: float | None = Field(None, ge=30, le=5000)  # negative, of insulator strings
    voltage_kv: float | None = Field(None, gt=0, le=1500)
    surge_impedance_ohm: float | None = Field(None, ge=50, le=1000)
    bus_height_m: float | None = Field(None, ge=1, le=100)  # by default, the yard's
    bus_radius_m: float | None = Field(None, ge=0.001, le=0.5)

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.bil_kv is None) == (self.cfo_kv is None):
            raise ValueError("give either bil_kv, for post insulators and equipment, or cfo_kv, for strings")
        if self.surge_impedance_ohm and (self.bus_height_m or self.bus_radius_m):
            raise ValueError("give surge_impedance_ohm, or bus_height_m and bus_radius_m, not both")
        if self.bus_height_m and not self.bus_radius_m:
            raise ValueError(f"bus_height_m is {self.bus_height_m:g}, so give bus_radius_m too")
        return self


class YardShielding(Model):
    name: str
    corona_radius_m: float | None  # None unless the bus's radius is given
    surge_impedance_ohm: float
    allowable_current_ka: float  # Is
    wire_sphere_m: float
    mast_sphere_m: float
    max_current_ka: float  # the largest that gets in
    shielded: bool
    one_sphere_max_current_ka: float  # the same, where one sphere rolls over masts, wires and ground alike


class Ieee998Result(YardShielding):
    """The figures of the yard that is worst off, so the station is shielded if that one is."""

    edition: Edition
    yards: tuple[YardShielding, ...]
    rise_m: float | None  # of every wire and mast, to shield every yard; None if no height does


@dataclass(frozen=True)
class SphereSection:
    """A vertical cut through the place where the sphere comes nearest to a yard. Places are metres along the cut."""

    yard: YardShielding
    ends_m: tuple[tuple[float, float], tuple[float, float]]  # of the cut, in plan
    along_m: Floats
    untouched_m: Floats  # the height under which the sphere cannot reach
    centre_m: tuple[float, float]
    equipment: list[tuple[float, float, float]]  # from, to, height
    structures: list[tuple[float, float, float]]
    wires: list[tuple[float, float]]  # where each crosses, and its height there
    wires_beside: list[list[tuple[float, float]]]  # those near the cut, in front or behind
    masts: list[tuple[float, float]]  # likewise
