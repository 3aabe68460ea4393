"""The study file of a transmission line."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.source import LightningSource, Study
from keraunic.schemas.studies.line.arresters import Arresters, Stroke
from keraunic.schemas.studies.line.backflashover import Backflashover
from keraunic.schemas.studies.line.distribution import Induced, TreeRow
from keraunic.schemas.studies.line.leader import LeaderSettings
from keraunic.schemas.studies.line.parts import Footing, Insulation, Ohms, Tower
from keraunic.schemas.studies.line.route import RouteKeys
from keraunic.schemas.studies.line.waves import SHORTEST_TAIL

Incidence = Literal["eriksson", "shadow", "egm"]
ElectrodeFormulas = Literal["dwight_sunde", "simplified"]


class LineLightning(LightningSource):
    incidence: Incidence | None = None  # by default eriksson, or egm for a line with no shield wire
    subsequent_strokes: bool = False  # those that follow a flash's first, down the same path
    positive_share: float = Field(0, ge=0, le=1)  # of the flashes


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
    trees: tuple[TreeRow, ...] = Field((), max_length=8)

    @model_validator(mode="after")
    def _rising_currents(self) -> Self:
        if self.min_current_ka >= self.max_current_ka:
            raise ValueError(
                f"min_current_ka ({self.min_current_ka:g}) must be less than max_current_ka ({self.max_current_ka:g})"
            )
        return self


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
    formulas: ElectrodeFormulas = "dwight_sunde"  # of one rod and one counterpoise
    mutual_resistance: bool = True
    base_m: float = Field(6, ge=1, le=50)  # from one of the tower's legs to the next
    sets: tuple[ElectrodeSet, ...] = Field(  # from the cheapest to the dearest
        tuple(ElectrodeSet.model_construct(set(), rods=4, counterpoises=count) for count in (0, 2, 4, 6, 8)),
        min_length=1,
        max_length=50,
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
    induced: Induced | None = None  # with none, strokes that miss the line are not counted
    arresters: Arresters | None = None
    stroke: Stroke | None = None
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

    @model_validator(mode="after")
    def _strings_that_can_be(self) -> Self:
        for kind in (self.tower, *self.tower_types.values()):
            insulation = getattr(kind, "insulation", None) or self.insulation
            for place, phase in enumerate(kind.phases):
                if phase.extra_discs and insulation.string_m + phase.extra_discs * insulation.disc_m < 0.05:
                    raise ValueError(f"phases[{place}].extra_discs is {phase.extra_discs}, which leaves no string")
        return self

    @model_validator(mode="after")
    def _arresters_that_fit(self) -> Self:
        if self.arresters is None:
            return self
        if self.arresters.phases != "all":
            self._check_places("arresters.phases", self.arresters.phases)
        if self.footing is None and self.route is None:
            raise ValueError("arresters send their current into the tower, so give its footing too")
        crest_kv, onset_kv = (self.voltage_kv or 0) * (2 / 3) ** 0.5, self.arresters.onset_kv
        if onset_kv <= crest_kv:
            raise ValueError(
                f"the arresters conduct from {onset_kv:.3g} kV, which the line's own {crest_kv:.3g} kV to ground "
                "exceeds. Give their residual voltage at 10 kA, not their rated voltage"
            )
        return self

    @model_validator(mode="after")
    def _a_stroke_that_can_be(self) -> Self:
        if self.stroke is None or self.stroke.distance_m is not None:
            return self
        if self.stroke.to != "tower":
            self._check_places("stroke.to", (self.stroke.to,))
        if self.footing is None and self.route is None:
            raise ValueError("stroke needs the tower's footing: give the key footing")
        wave = self.backflashover.wave
        front_us, half_us = self.stroke.front_us or wave.front_us, self.stroke.half_us or wave.half_us
        if not isinstance(front_us, str) and half_us < SHORTEST_TAIL * front_us:
            raise ValueError(
                f"the stroke's half_us is {half_us:g}: it must be at least {SHORTEST_TAIL} times its front_us "
                f"({front_us:g})"
            )
        return self

    def _check_places(self, key: str, places: tuple[int, ...]) -> None:
        last = len(self.tower.phases) - 1
        if max(places, default=0) > last:
            raise ValueError(f"{key} names place {max(places)}, but the places in tower.phases run from 0 to {last}")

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
