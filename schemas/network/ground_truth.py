"""Ground truth: a tower's recording of a current, and known strokes set against a network's."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pydantic import Field

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.network.sensors import LocatorSettings

Interval = tuple[float, float]  # 90%
InstrumentName = Literal["shunt", "rogowski-differentiating", "rogowski-integrating", "pearson"]

# Those of Colombia's Ilyapa tower, in V/A. The differentiating coil's is in V per A/s.
SENSITIVITIES: dict[str, float] = {
    "shunt": 521e-6,
    "rogowski-differentiating": 0.6e-9,
    "rogowski-integrating": 1.834e-4,
    "pearson": 0.001,
}


class Instrument(Model):
    name: InstrumentName
    sensitivity: float = Field(ge=1e-15, le=100)
    attenuation: float = Field(1, ge=1e-6, le=1e9)  # the instrument's volts for each recorded volt
    droop_ms: float | None = Field(None, ge=0.001)  # the time constant with which its answer to a step decays
    offset_v: float | None = None  # of the recording; by default, its mean before the stroke

    @property
    def differentiates(self) -> bool:
        return self.name == "rogowski-differentiating"

    def ka_per_volt(self, step_us: float) -> float:
        """The current that one recorded volt stands for; from a differentiating coil, its rise in one sample."""
        return self.attenuation / self.sensitivity / 1e3 * (step_us / 1e6 if self.differentiates else 1)


class Waveform(Model):
    """A stroke's current in figures. The peak, and nothing else, has the current's sign."""

    instrument: Instrument
    peak_current_ka: float
    front_us: float  # from 10% of the peak to 90%
    steepness_ka_us: float  # the highest
    steepness_window_us: float  # over which it was taken: the noisier the recording, the longer
    mean_steepness_ka_us: float  # from 10% to 90%
    time_to_half_us: float | None  # from the virtual origin; None where the recording ends first
    charge_c: float
    charge_error_c: float  # one standard deviation, from noise and from the offset's uncertainty
    action_integral_a2s: float
    origin_us: float  # on the recording's clock: where the line through 10% and 90% meets zero
    offset_v: float
    noise_v: float  # RMS
    notices: tuple[Notice, ...] = ()


class Current(NamedTuple):
    times_us: Floats
    current_ka: Floats


class MatchRules(Model):
    within_ms: float = Field(5, gt=0, le=60_000)
    within_km: float = Field(20, gt=0, le=500)
    clock_offset_s: float = Field(0, ge=-1e6, le=1e6)  # the known strokes' clock minus the network's
    current_ka_per_signal: float = Field(default_factory=lambda: LocatorSettings().current_ka_per_signal, gt=0, le=1e6)

    @property
    def within_ns(self) -> int:
        return max(round(self.within_ms * 1e6), 1)


class Comparison(Model):
    known_strokes: int  # ground strokes, at times that the network observed
    unobserved_strokes: int  # at other times: neither found nor missed
    found_strokes: int
    found_off_the_maps: int  # but only as cloud pulses or flagged fixes; they count as missed
    stroke_efficiency: float
    stroke_efficiency_interval: Interval
    known_flashes: int
    found_flashes: int
    flash_efficiency: float
    flash_efficiency_interval: Interval
    median_error_m: float | None = None
    median_error_interval_m: Interval | None = None
    error_90_m: float | None = None  # that nine in ten stay under
    bias_east_m: float | None = None  # medians of the network's minus the known
    bias_north_m: float | None = None
    time_offset_us: float | None = None
    current_pairs: int = 0
    current_factor_in_use: float
    current_factor: float | None = None  # that would make the network's currents agree with the known ones
    current_factor_interval: Interval | None = None
    current_ratio: float | None = None  # the geometric mean of network's / known
    current_scatter: float | None = None  # the deviation of ln(network's / known)
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Offsets:
    """For each known stroke, the network's minus its own. NaN where it was not found."""

    time_us: Floats
    east_m: Floats
    north_m: Floats
    known_ka: Floats
    network_ka: Floats

    @property
    def error_m(self) -> Floats:
        return (self.east_m**2 + self.north_m**2) ** 0.5
