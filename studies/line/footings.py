"""A footing under a surge: soil that breaks down around compact electrodes, and counterpoises as lossy lines."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from keraunic.schemas.studies.line.backflashover import SoilFrequency
from keraunic.schemas.studies.line.parts import Footing
from keraunic.schemas.studies.line.study import ElectrodeSet, Grounding, LineStudy
from keraunic.studies.line.grounding import COUNTERPOISE_DIAMETER_M, DEPTH_M, electrode_factor
from keraunic.studies.line.waves import FRONT_US, double_ramp

SOIL_BREAKDOWN_KV_M = 400.0
TYPICAL_SOIL_PER_OHM_M = 20.0  # resistivity ÷ resistance, for a footing whose soil is not known
VACUUM_F_M = 8.854e-12
UNGROUNDED = Footing.model_construct(resistance_ohm=math.inf)

# k, γ and the permittivity at infinite frequency (Alipio and Visacro, 2014)
SOIL_LAWS: dict[SoilFrequency, tuple[float, float, float]] = {
    "mean": (1.26, 0.54, 12),
    "fairly_conservative": (0.95, 0.58, 8),
    "conservative": (0.70, 0.62, 4),
}


class SurgeFooting(NamedTuple):
    """Two resistances in series. The first falls as Weck's R0 / √(1 + I/onset)."""

    ionising_ohm: float
    steady_ohm: float
    onset_ka: float = math.inf


def alipio_visacro_s_m(soil_ohm_m: float, per_s: np.ndarray, law: SoilFrequency = "mean") -> np.ndarray:
    """The soil's σ + sε at the complex frequencies `per_s`, which are jω for steady waves.

    >>> round(1 / float(alipio_visacro_s_m(1000, np.array(2e6j * np.pi)).real))
    442
    """
    k, exponent, permittivity = SOIL_LAWS[law]
    gain_s_m = 1e-3 * k * (1000 / soil_ohm_m) ** 0.27 / math.cos(math.pi * exponent / 2)
    rising_s_m = gain_s_m * (per_s / (2e6 * math.pi)) ** exponent + per_s * VACUUM_F_M * permittivity
    return np.asarray(1 / soil_ohm_m + rising_s_m)


@lru_cache(maxsize=4096)
def counterpoise_surge_ratio(
    soil_ohm_m: float, length_m: float, front_us: float = FRONT_US, law: SoilFrequency = "mean"
) -> float:
    """Crest voltage over crest current, as a share of the resistance. The wire is Sunde's lossy line.

    >>> round(counterpoise_surge_ratio(100, 60), 1)
    3.2
    """
    radius_m, time_us = COUNTERPOISE_DIAMETER_M / 2, np.arange(4096) * front_us / 100
    leakage = math.pi / (math.log(2 * length_m / math.sqrt(2 * radius_m * DEPTH_M)) - 1)
    # Laplace's transform: the wave is damped to nothing within the window, and the damping is undone afterwards.
    damping_per_us = 10 / time_us[-1]
    per_s = 1e6 * (damping_per_us + 2j * np.pi * np.fft.rfftfreq(len(time_us), time_us[1]))
    across_s_m = leakage * alipio_visacro_s_m(soil_ohm_m, per_s, law)
    along_ohm_m = per_s * 0.2e-6 * (math.log(2 * length_m / radius_m) - 1)
    input_ohm = np.sqrt(along_ohm_m / across_s_m) / np.tanh(length_m * np.sqrt(along_ohm_m * across_s_m))
    damping = np.exp(-damping_per_us * time_us)
    voltage = np.fft.irfft(input_ohm * np.fft.rfft(double_ramp(time_us, front_us, 20 * front_us) * damping)) / damping
    return float(voltage[: len(voltage) // 2].max() * leakage * length_m / soil_ohm_m)


@cache
def _smallest_footing_per_m(settings: Grounding, rods: int) -> float:
    return max(
        electrode_factor(each, settings.base_m).mutual_per_m for each in (ElectrodeSet(rods=rods), *settings.sets)
    )


def explained_ohm(soil_ohm_m: float, study: LineStudy) -> float:
    """The most that a footing can have in this soil: that of a short rod at each leg, or of a pole's one rod."""
    return soil_ohm_m * _smallest_footing_per_m(study.grounding, 4 if study.tower.shield_wires else 1)


def has_surge_counterpoises(footing: Footing, study: LineStudy) -> bool:
    return study.backflashover.counterpoise_surge and footing.counterpoise_m is not None


def ionises(footing: Footing, study: LineStudy) -> bool:
    """By default, wherever the soil is known. Counterpoises spread their current too thinly to break it down."""
    asked = footing.soil_ohm_m is not None if study.backflashover.ionisation is None else study.backflashover.ionisation
    return asked and footing.resistance_ohm != math.inf and not has_surge_counterpoises(footing, study)


def under_surge(footing: Footing, study: LineStudy) -> SurgeFooting:
    """Resistance that the soil cannot explain lies in rock below, or in a poor joint, and no current lowers it."""
    settings, resistance_ohm = study.backflashover, footing.resistance_ohm
    assert resistance_ohm is not None
    soil_ohm_m = footing.soil_ohm_m or TYPICAL_SOIL_PER_OHM_M * resistance_ohm
    if settings.counterpoise_surge and footing.counterpoise_m:
        front_us = FRONT_US if isinstance(settings.wave.front_us, str) else settings.wave.front_us
        ratio = counterpoise_surge_ratio(soil_ohm_m, footing.counterpoise_m, front_us, settings.soil_frequency)
        in_soil_ohm = min(resistance_ohm, explained_ohm(soil_ohm_m, study))
        return SurgeFooting(0.0, resistance_ohm + (ratio - 1) * in_soil_ohm)
    if not ionises(footing, study):
        return SurgeFooting(0.0, resistance_ohm)
    in_soil_ohm = min(resistance_ohm, explained_ohm(soil_ohm_m, study))
    onset_ka = soil_ohm_m * SOIL_BREAKDOWN_KV_M / (2 * math.pi * in_soil_ohm**2)
    return SurgeFooting(in_soil_ohm, resistance_ohm - in_soil_ohm, onset_ka)
