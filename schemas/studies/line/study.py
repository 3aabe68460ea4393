"""The study file of a transmission line."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from keraunic.schemas.base import limits
from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.source import LightningSource, Study
from keraunic.schemas.studies.line.leader import LeaderSettings
from keraunic.schemas.studies.line.parts import Footing, Insulation, Ohms, Tower
from keraunic.schemas.studies.line.route import RouteKeys

Incidence = Literal["eriksson", "shadow", "egm"]
InsulatorModel = Literal["fixed", "volt_time", "leader"]
WaveShape = Literal["double_ramp", "heidler", "cigre"]

SHORTEST_TAIL = 2.5  # time to half ÷ front, as in the 8/20 wave


class LineLightning(LightningSource):
    incidence: Incidence | None = None  # by default eriksson, or egm for a line with no shield wire


class Shielding(Model):
    model: Literal["egm", "leader"] = "egm"
    leader: LeaderSettings = LeaderSettings()
    striking_distance: Literal["love", "whitehead", "mousa", "whitehead-1974"] = "love"
    ground_factor: Annotated[float, Field(ge=0.2, le=2)] | Literal["ieee"] = 1.0
    leaning_leaders: bool = False
    leaning_exponent: float = Field(2, ge=1, le=50)  # their angles have a density ∝ cos ψ to this power
    corona: bool = False
    min_current_ka: float = Field(2, ge=0, le=100)
    max_current_ka: float = Field(1000, ge=1, le=1000)
    target_rate: float = Field(0.05, ge=0)  # shielding flashovers per 100 km and year

    @model_validator(mode="after")
    def _rising_currents(self) -> Self:
        if self.min_current_ka >= self.max_current_ka:
            raise ValueError(
                f"min_current_ka ({self.min_current_ka:g}) must be less than max_current_ka ({self.max_current_ka:g})"
            )
        return self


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
    tower_share: Annotated[float, Field(gt=0, le=1)] | Literal["anderson", "along_span"] = 0.6
    footing_sigma: float = Field(0, ge=0, le=1)  # of the resistance's logarithm
    strength_sigma: float = Field(0, ge=0, le=0.1)  # as a share of the strength
    draws: int = Field(5000, ge=100, le=limits.MONTE_CARLO_DRAWS)
    seed: int = Field(1, ge=0)


class ElectrodeSet(Model):
    rods: int = Field(ge=0, le=16)
    counterpoises: int = Field(0, ge=0, le=16)

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.rods + self.counterpoises:
            raise ValueError("rods and counterpoises are both 0: a set needs an electrode")
        return self


class Grounding(Model):
    readings: Path | None = None  # a table of each tower's Wenner readings
    spacing_m: float = Field(2, gt=0, le=200)  # of the Wenner probes
    target_ohm: Ohms = 10
    mutual_resistance: bool = False
    base_m: float = Field(6, ge=1, le=50)  # from one of the tower's legs to the next
    sets: tuple[ElectrodeSet, ...] = Field(  # from the cheapest to the dearest
        tuple(ElectrodeSet(rods=4, counterpoises=count) for count in (0, 2, 4, 6, 8)), min_length=1, max_length=50
    )


class LineStudy(RouteKeys, Study):
    voltage_kv: float | None = Field(None, gt=0, le=1500)  # between phases, rms
    span_m: float | None = Field(None, ge=10, le=5000)
    altitude_m: float = Field(0, ge=-500, le=7000)
    side_slope_deg: float = Field(0, ge=-70, le=70)  # positive where the ground rises towards positive x
    lightning: LineLightning
    tower: Tower
    insulation: Insulation
    footing: Footing | None = None  # with none, the study is of shielding alone
    shielding: Shielding = Shielding()
    backflashover: Backflashover = Backflashover()
    grounding: Grounding = Grounding()

    @model_validator(mode="after")
    def _keys_that_go_together(self) -> Self:
        self.tower.check_clears(self.side_slope_deg)
        if self.shielding.model == "leader" and self.route is not None:
            raise ValueError(
                f"shielding.model is leader, which studies one kind of span, not a route ({self.route}). Use egm for "
                "the route, then leader on its worst tower, with that tower's span_m and side_slope_deg"
            )
        if self.backflashover.power_frequency and self.voltage_kv is None:
            raise ValueError("backflashover.power_frequency is true, so give voltage_kv too")
        return self

    @property
    def incidence(self) -> Incidence:
        return self.lightning.incidence or ("eriksson" if self.tower.shield_wires else "egm")

    @property
    def leaders_count_strokes(self) -> bool:
        """With no shield wire, the strokes to the line are those to its phases, so one model must count both."""
        return self.shielding.model == "leader" and not self.tower.shield_wires

    @property
    def leaders_see_spans(self) -> bool:
        """With neither a span nor a sag, the leader model has level wires and no towers."""
        return self.shielding.model == "leader" and bool(self.span_m or any(wire.sag_m for wire in self.tower.wires))

    @property
    def phase_crest_kv(self) -> float:
        """The power-frequency voltage to ground at its crest, or 0 where the study leaves it out."""
        if self.backflashover.power_frequency is False or self.voltage_kv is None:
            return 0.0
        return float(self.voltage_kv * (2 / 3) ** 0.5)
