"""A three-phase line, its source and its breaker, for simulated energisations."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.parts import Phase, Resistivity, Tower, Wire

LIGHT_KM_S = 299_792.458
Ohms = Annotated[float, Field(ge=0, le=10_000)]
Instant = Annotated[float, Field(ge=0, le=1000)]
PerUnit = Annotated[float, Field(ge=-3, le=3)]


class SequenceConstants(Model):
    """Positive (1) and zero (0) sequence, at the power frequency."""

    r1_ohm_km: float = Field(ge=0, le=10)
    x1_ohm_km: float = Field(gt=0, le=10)
    c1_nf_km: float = Field(gt=0, le=1000)
    r0_ohm_km: float = Field(ge=0, le=10)
    x0_ohm_km: float = Field(gt=0, le=10)
    c0_nf_km: float = Field(gt=0, le=1000)


class LossyWire(Wire):
    resistance_ohm_km: float = Field(gt=0, le=50)  # of one conductor


class LossyPhase(Phase, LossyWire):
    pass


class Geometry(Tower):
    """A line study's tower with one circuit, each conductor's resistance, and the soil that carries the return."""

    phases: tuple[LossyPhase, ...] = Field(min_length=3, max_length=3)
    shield_wires: tuple[LossyWire, ...] = Field((), max_length=8)
    soil_ohm_m: Resistivity = 100

    @model_validator(mode="after")
    def _only_wires(self) -> Self:
        for key in sorted(self.model_fields_set - {"phases", "shield_wires", "soil_ohm_m"}):
            raise ValueError(f"{key} plays no part in an energisation: leave it out")
        return self


class Source(Model):
    """The network behind the breaker. Its zero sequence equals the positive unless given."""

    r1_ohm: Ohms = 0
    x1_ohm: Ohms
    r0_ohm: Ohms | None = None
    x0_ohm: Ohms | None = None

    @property
    def zero_sequence(self) -> tuple[float, float]:
        return self.r1_ohm if self.r0_ohm is None else self.r0_ohm, self.x1_ohm if self.x0_ohm is None else self.x0_ohm


class ClosingResistor(Model):
    resistance_ohm: float = Field(gt=0, le=10_000)
    insertion_ms: float = Field(gt=0, le=100)


class Energisation(Model):
    voltage_kv: float = Field(gt=0, le=2000)  # RMS between phases, before the breaker closes
    frequency_hz: float = Field(60, ge=10, le=400)
    length_km: float = Field(ge=1, le=1500)
    constants: SequenceConstants | None = None
    geometry: Geometry | None = None
    source: Source
    closing_ms: Instant | tuple[Instant, Instant, Instant] | None = None  # after a crest of phase A; default: any time
    closing_sd_ms: float = Field(2, ge=0, le=20)  # of each pole
    closing_resistor: ClosingResistor | None = None
    trapped_charge_pu: tuple[PerUnit, PerUnit, PerUnit] = (0, 0, 0)
    duration_ms: float = Field(50, ge=5, le=1000)  # after the breaker's last move
    step_us: float = Field(5, ge=0.2, le=100)  # at most

    @model_validator(mode="after")
    def _one_possible_line(self) -> Self:
        if (self.constants is None) == (self.geometry is None):
            raise ValueError("describe the line by either constants or geometry")
        if line := self.constants:
            for digit, ohm_km, nf_km in ((1, line.x1_ohm_km, line.c1_nf_km), (0, line.x0_ohm_km, line.c0_nf_km)):
                speed = math.sqrt(2 * math.pi * self.frequency_hz / (ohm_km * nf_km * 1e-9)) / LIGHT_KM_S
                if not 0.05 <= speed <= 1.05:
                    raise ValueError(
                        f"with x{digit}_ohm_km {ohm_km} and c{digit}_nf_km {nf_km} at {self.frequency_hz:g} Hz, waves "
                        f"would travel at {speed:.3g} times the speed of light: check the units and frequency_hz"
                    )
        return self

    @property
    def crest_kv(self) -> float:
        """One per unit: the crest of the voltage to ground."""
        return self.voltage_kv * math.sqrt(2 / 3)
