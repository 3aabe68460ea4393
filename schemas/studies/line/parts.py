"""What a line is built of: conductors, towers, insulation and footings."""

import math
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.distribution import Wood

PHASE_ANGLES_DEG = {name: -120.0 * turn for names in ("ABC", "RST", "UVW", "123") for turn, name in enumerate(names)}

Ohms = Annotated[float, Field(gt=0, le=10_000)]
Resistivity = Annotated[float, Field(gt=0, le=1e6)]
Discs = Annotated[int, Field(ge=1, le=100)]


def _phase_name(name: object) -> str:
    if str(name).upper() not in PHASE_ANGLES_DEG:
        raise ValueError("a phase is A, B or C (or R, S, T; U, V, W; 1, 2, 3), in each circuit")
    return str(name).upper()


class Wire(Model):
    """A conductor where it hangs from the tower. x runs to the right, looking along the line."""

    x_m: float = Field(ge=-200, le=200)
    height_m: float = Field(le=400)  # above the ground at x = 0
    sag_m: float = Field(0, ge=0)
    diameter_mm: float = Field(ge=1, le=500)

    @model_validator(mode="after")
    def _in_the_air(self) -> Self:
        if self.height_m <= self.diameter_mm / 1000:
            raise ValueError(f"height_m is {self.height_m:g}, which is not above the ground")
        if self.sag_m >= self.height_m - self.diameter_mm / 1000:
            raise ValueError(f"sag_m is {self.sag_m:g}: it must be less than height_m ({self.height_m:g})")
        return self

    @property
    def mean_height_m(self) -> float:
        return self.height_m - 2 / 3 * self.sag_m

    @property
    def radius_m(self) -> float:
        return self.diameter_mm / 2000


class Phase(Wire):
    phase: Annotated[str, BeforeValidator(_phase_name)]
    bundle: int = Field(1, ge=1, le=12)
    spacing_m: float | None = Field(None, gt=0, le=2)  # between neighbours in the bundle
    crossarm_height_m: float | None = Field(None, gt=0, le=400)  # by default, the phase's own height
    extra_discs: int = Field(0, ge=-50, le=50)  # in its string, beyond those of `insulation`
    circuit: int | None = Field(None, ge=1, le=8)  # by default, the second phase A is circuit 2's, and so on

    @model_validator(mode="after")
    def _whole_bundle(self) -> Self:
        if self.bundle > 1 and self.spacing_m is None:
            raise ValueError(f"bundle is {self.bundle}, so give spacing_m too")
        if self.bundle == 1 and self.spacing_m is not None:
            raise ValueError(f"spacing_m is {self.spacing_m:g}, but bundle is 1: give the number of conductors")
        if self.spacing_m is not None and not self.diameter_mm / 1000 <= self.spacing_m < self.mean_height_m / 2:
            raise ValueError(f"spacing_m is {self.spacing_m:g}: the bundle's conductors overlap, or reach the ground")
        return self

    @property
    def radius_m(self) -> float:
        """Of the one conductor that stands for the bundle."""
        if self.spacing_m is None:
            return self.diameter_mm / 2000
        circle_m = self.spacing_m / (2 * math.sin(math.pi / self.bundle))
        return float((self.bundle * self.diameter_mm / 2000 * circle_m ** (self.bundle - 1)) ** (1 / self.bundle))

    @property
    def arm_m(self) -> float:
        return self.crossarm_height_m or self.height_m


class Neutral(Wire):
    """A grounded wire under the phases. It takes no strokes, and the insulation lies between it and each phase."""

    grounded_every: int = Field(1, ge=1, le=100)  # pole. One with arresters is always grounded.


class Tower(Model):
    phases: tuple[Phase, ...] = Field(min_length=1, max_length=24)
    shield_wires: Annotated[tuple[Wire, ...], BeforeValidator(lambda wires: wires or ())] = Field((), max_length=8)
    surge_impedance_ohm: float | None = Field(None, ge=10, le=1000)
    shape: Literal["cone", "cylinder", "jordan"] | None = None
    base_radius_m: float | None = Field(None, ge=0.05)
    neutral: Neutral | None = None
    _low_shield_wires: int = PrivateAttr(0)

    @model_validator(mode="after")
    def _one_impedance(self) -> Self:
        if self.surge_impedance_ohm is not None and self.shape is not None:
            raise ValueError(
                f"give surge_impedance_ohm ({self.surge_impedance_ohm:g}) or shape ({self.shape}), not both"
            )
        if (self.shape is None) != (self.base_radius_m is None):
            raise ValueError(f"shape ({self.shape}) and base_radius_m ({self.base_radius_m}) go together: give both")
        if self.height_m < 2:
            raise ValueError(f"the highest height_m is {self.height_m:g}, which is too low for a tower")
        if self.base_radius_m is not None and self.base_radius_m > self.height_m / 2:
            raise ValueError(f"base_radius_m is {self.base_radius_m:g}, over half the tower's height")
        return self

    @model_validator(mode="after")
    def _wires_apart(self) -> Self:
        for (key, one), (other_key, other) in combinations(self.wires_by_key.items(), 2):
            gaps_m = one.height_m - other.height_m, one.mean_height_m - other.mean_height_m
            if math.hypot(one.x_m - other.x_m, min(map(abs, gaps_m))) <= one.radius_m + other.radius_m:
                raise ValueError(f"{key} and {other_key} touch (x_m {one.x_m:g}, height_m {one.height_m:g})")
        return self

    @model_validator(mode="after")
    def _neutral_under_the_phases(self) -> Self:
        """Shield wires that all hang under the top phase shield nothing: the highest is taken as the neutral."""
        top_m = max(phase.height_m for phase in self.phases)
        if self.neutral and self.neutral.height_m > top_m:
            raise ValueError(
                f"the neutral's height_m is {self.neutral.height_m:g}, over every phase, so it takes strokes: "
                "list it under shield_wires"
            )
        highest = max(self.shield_wires, key=lambda wire: wire.height_m, default=None)
        if highest and highest.height_m < top_m:
            if self.neutral:
                raise ValueError(f"the highest of shield_wires, at {highest.height_m:g} m, is under a phase: remove it")
            self._low_shield_wires = len(self.shield_wires)
            vars(self).update(shield_wires=(), neutral=Neutral(**dict(highest)))
            self.model_fields_set.add("neutral")
        return self

    @property
    def low_shield_wires(self) -> int:
        """How many shield wires the study gave in place of its neutral."""
        return self._low_shield_wires

    @property
    def bonded_wires(self) -> tuple[Wire, ...]:
        """Those joined to the tower: the shield wires, then the neutral."""
        return (*self.shield_wires, *filter(None, [self.neutral]))

    @model_validator(mode="after")
    def _whole_circuits(self) -> Self:
        if len({phase.circuit is None for phase in self.phases}) > 1:
            raise ValueError("some phases have a circuit and some have none: give it for all, or for none")
        if missing := set(range(1, max(self.circuits))) - set(self.circuits):
            raise ValueError(f"no phase is in circuit {min(missing)}: number the circuits from 1, with none left out")
        return self

    @property
    def circuits(self) -> tuple[int, ...]:
        """Each phase's, from 1."""
        angles = [PHASE_ANGLES_DEG[phase.phase] for phase in self.phases]
        return tuple(each.circuit or angles[: at + 1].count(angles[at]) for at, each in enumerate(self.phases))

    @property
    def wires(self) -> tuple[Wire, ...]:
        """The phases, then the shield wires."""
        return (*self.phases, *self.shield_wires)

    @property
    def wires_by_key(self) -> dict[str, Wire]:
        groups = {"phases": self.phases, "shield_wires": self.shield_wires}
        listed = {f"{key}[{index}]": wire for key, wires in groups.items() for index, wire in enumerate(wires)}
        return listed | ({"neutral": self.neutral} if self.neutral else {})

    @property
    def height_m(self) -> float:
        return max(*(wire.height_m for wire in self.wires), *(phase.arm_m for phase in self.phases))

    def check_clears(self, side_slope_deg: float) -> None:
        """Raises ValueError if a hillside this steep would bury a conductor."""
        for key, wire in self.wires_by_key.items():
            if wire.height_m - wire.sag_m <= wire.x_m * math.tan(math.radians(side_slope_deg)):
                raise ValueError(
                    f"side_slope_deg is {side_slope_deg:g}, which puts {key} under the ground "
                    f"(x_m {wire.x_m:g}, height_m {wire.height_m:g}, sag_m {wire.sag_m:g})"
                )


class Insulation(Model):
    """One string, at sea level: its critical flashover voltage (CFO), its length, or its discs."""

    cfo_kv: float | None = Field(None, ge=20, le=10_000)
    length_m: float | None = Field(None, ge=0.05, le=20)
    discs: Discs | None = None
    disc_m: float = Field(0.146, ge=0.05, le=0.5)
    wood: Wood | None = None  # in series with the string
    air_gap_m: float | None = Field(None, ge=0.05, le=20)  # to the tower; it flashes first if it is the shorter
    cfo_kv_m: float = Field(560, ge=100, le=2000)
    altitude_exponent: float = Field(1, ge=0, le=2)
    scale_height_m: float = Field(8150, ge=5000, le=12_000)  # of the air's density

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.cfo_kv is None and self.length_m is None and self.discs is None:
            raise ValueError("give cfo_kv, length_m or discs")
        if self.length_m is not None and self.discs is not None:
            raise ValueError(f"give length_m ({self.length_m:g}) or discs ({self.discs}), not both")
        return self

    @property
    def string_m(self) -> float:
        return self.length_m or (self.discs or 0) * self.disc_m or (self.cfo_kv or 0) / self.cfo_kv_m

    @property
    def wood_kv(self) -> float:
        return self.wood.added_kv if self.wood else 0.0

    def with_length(self, length_m: float) -> Self:
        """A longer or shorter string of the same make: a CFO that was given changes in proportion."""
        cfo_kv = self.cfo_kv and self.cfo_kv * length_m / self.string_m
        return self.model_copy(update={"length_m": length_m, "discs": None, "cfo_kv": cfo_kv})


class Footing(Model):
    """With no resistance, the footing is the set of electrodes that meets the grounding target in that soil."""

    resistance_ohm: Ohms | None = None  # at low current
    soil_ohm_m: Resistivity | None = None
    wenner_ohm: tuple[Ohms, ...] = ()  # readings, in place of soil_ohm_m
    counterpoise_m: float | None = Field(None, ge=5, le=300)  # the length of each, if the footing has any

    @model_validator(mode="after")
    def _has_a_value(self) -> Self:
        if self.resistance_ohm is None and self.soil_ohm_m is None and not self.wenner_ohm:
            raise ValueError("give resistance_ohm, soil_ohm_m or wenner_ohm")
        if self.counterpoise_m is not None and self.resistance_ohm is None:
            raise ValueError("counterpoise_m describes a footing that is built, so give its resistance_ohm too")
        if self.soil_ohm_m is not None and self.wenner_ohm:
            raise ValueError(f"give soil_ohm_m ({self.soil_ohm_m:g}) or wenner_ohm, not both")
        return self
