"""From the voltage that an instrumented tower recorded to its stroke's current, and that current's parameters.

Noise lifts a maximum, and lifts a slope far more. So each figure is read from a curve smoothed just enough to bring the
noise under a set share of that figure, and never over more than the front. A clean recording is not smoothed.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.signal import oaconvolve

from keraunic.pipelines.network.ground_truth.tower_baseline import Baseline, find_baseline
from keraunic.pipelines.network.ground_truth.tower_cautions import about_the_recorder, about_the_wave
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.network.ground_truth import Current, Instrument, Waveform

FEWEST_SAMPLES, MOST_SAMPLES = 20, 50_000_000
LEVEL_NOISE, SLOPE_NOISE = 0.002, 0.02  # what smoothing may leave, as shares of the peak and of the steepness


def measure(times_us: Floats, volts: Floats, instrument: Instrument) -> tuple[Waveform, Current]:
    """The times must rise, but need not be evenly spaced."""
    times_us, volts = _evenly_spaced(times_us, volts)
    step_us = float(times_us[-1] - times_us[0]) / (len(times_us) - 1)
    baseline = find_baseline(volts, instrument)
    ka_per_volt = instrument.ka_per_volt(step_us)
    signed_ka = _current((volts - baseline.offset_v) * ka_per_volt, baseline.samples, step_us, instrument)
    drift_ka = baseline.drift_v(len(volts)) * ka_per_volt if instrument.differentiates else np.zeros(len(volts))
    sure = _clear_of_drift(np.maximum.accumulate(np.abs(signed_ka)) / 20, drift_ka, baseline.pulse_end)
    sign = float(np.sign(signed_ka[np.abs(signed_ka[:sure]).argmax()]))
    current_ka, hiss_ka = sign * signed_ka, baseline.noise_v * ka_per_volt
    noise_ka = 0 if instrument.differentiates else hiss_ka  # integration has already smoothed a coil's

    smooth_ka = _smoothed_for_the_front(current_ka, noise_ka)
    crest = int(smooth_ka[:sure].argmax())
    peak_ka = float(smooth_ka[crest])
    at_10, at_90 = _rise(smooth_ka[: crest + 1], 0.1, 0.9)
    front = at_90 - at_10  # in samples, like the next three
    origin = at_10 - front / 8
    half = _fall_to_half(current_ka, crest, peak_ka, noise_ka)
    around_the_front_ka = current_ka[max(int(at_10 - front) - 1, 0) : crest + int(front) + 2]
    steepest_ka, window = _steepest(around_the_front_ka, peak_ka, front, hiss_ka, instrument.differentiates)

    end = _clear_of_drift(current_ka, drift_ka, crest)
    flowing_ka = current_ka[baseline.samples : end]
    waveform = Waveform(
        instrument=instrument,
        peak_current_ka=sign * peak_ka,
        front_us=front * step_us,
        steepness_ka_us=steepest_ka / step_us,
        steepness_window_us=window * step_us,
        mean_steepness_ka_us=0.8 * peak_ka / (front * step_us),
        time_to_half_us=None if half is None else (half - origin) * step_us,
        charge_c=np.trapezoid(flowing_ka, dx=step_us) / 1e3,
        charge_error_c=_summed_error_v(baseline, len(flowing_ka), instrument) * ka_per_volt * step_us / 1e3,
        action_integral_a2s=np.trapezoid(flowing_ka**2 - noise_ka**2, dx=step_us),
        origin_us=times_us[0] + origin * step_us,
        offset_v=baseline.offset_v,
        noise_v=baseline.noise_v,
    )
    doubts = (
        *about_the_recorder(volts, baseline, front, instrument),
        *about_the_wave(waveform, smooth_ka[:end], noise_ka),
    )
    return waveform.model_copy(update={"notices": doubts}), Current(times_us, signed_ka)


def _evenly_spaced(times_us: Floats, volts: Floats) -> tuple[Floats, Floats]:
    """Times that were only rounded are evened out. A recorder that changed its rate is resampled at the faster."""
    if len(times_us) < FEWEST_SAMPLES:
        raise InputError(f"it has {len(times_us)} samples, and a wave needs {FEWEST_SAMPLES} or more.")
    even_us, step_us = np.linspace(times_us[0], times_us[-1], len(times_us), retstep=True)
    if np.abs(times_us - even_us).max() < 0.5 * step_us:
        return even_us, volts
    count = float(np.ptp(times_us) / np.quantile(np.diff(times_us), 0.02)) + 1
    check_limit("the recording at its fastest rate, in samples", count, MOST_SAMPLES, "Cut it down to one stroke.")
    even_us = np.linspace(times_us[0], times_us[-1], round(count))
    return even_us, np.interp(even_us, times_us, volts)


def _current(signal_ka: Floats, onset: int, step_us: float, instrument: Instrument) -> Floats:
    """Integrals start at the onset, so that the noise before the stroke does not build up."""

    def integral(values: Floats) -> Floats:
        return np.pad(cumulative_trapezoid(values[onset:], initial=0), (onset, 0))

    if instrument.droop_ms is not None:
        signal_ka = signal_ka + integral(signal_ka) * step_us / 1e3 / instrument.droop_ms
    return integral(signal_ka) if instrument.differentiates else signal_ka


def _clear_of_drift(current_ka: Floats, drift_ka: Floats, start: int) -> int:
    """How far past `start` an integrated coil's current stays above the drift that its noise and offset may cause."""
    lost = np.flatnonzero((current_ka[start:] < drift_ka[start:]) & (drift_ka[start:] > 1e-6 * current_ka[start]))
    return start + int(lost[0]) + 1 if len(lost) else len(current_ka)


def _summed_error_v(baseline: Baseline, samples: int, instrument: Instrument) -> float:
    """The standard deviation of the sum of so many samples of current, in volts."""
    steady_v, walk_v = baseline.offset_error_v * samples, baseline.summed_noise_v * samples**0.5
    if instrument.differentiates:
        return samples * float(np.hypot(steady_v / 2, walk_v / 3**0.5))
    return float(np.hypot(steady_v, walk_v))


def _filtered(values: Floats, weights: Floats) -> Floats:
    reach = len(weights) // 2
    return np.asarray(oaconvolve(np.pad(values, reach, mode="mean", stat_length=reach), weights[::-1], mode="valid"))


def _smoothed(values: Floats, samples: float) -> Floats:
    """A parabola fitted over each window (Savitzky and Golay), which leaves 1.5/√samples of the noise."""
    if (reach := int(samples // 2)) < 2:
        return values
    weights = 3.0 * reach**2 + 3 * reach - 1 - 5 * np.arange(-reach, reach + 1) ** 2
    return _filtered(values, weights / weights.sum())


def _slopes(values: Floats, samples: float) -> Floats:
    """Of a straight line fitted over each window, which leaves √12/samples^1.5 of the noise."""
    if (reach := int(samples // 2)) < 1:
        return np.diff(values)
    places = np.arange(-reach, reach + 1.0)
    return _filtered(values, places / np.sum(places**2))


def _smoothed_for_the_front(current_ka: Floats, noise_ka: float) -> Floats:
    if (needed := (1.5 * noise_ka / (LEVEL_NOISE * current_ka.max())) ** 2) < 4:
        return current_ka
    at_10, at_80 = _rise(_smoothed(current_ka, 5), 0.1, 0.8)
    return _smoothed(current_ka, min(needed, 0.75 * (at_80 - at_10)))


def _crossing(values: Floats, before: int, level: float) -> float:
    return before + float((level - values[before]) / (values[before + 1] - values[before]))


def _rise(current_ka: Floats, low: float, high: float) -> tuple[float, float]:
    """The samples, with their fractions, at which the highest stroke passes these shares of its peak."""
    crest = int(current_ka.argmax())
    low_ka, high_ka = low * current_ka[crest], high * current_ka[crest]
    under = np.flatnonzero(current_ka[:crest] <= low_ka)
    if not len(under):
        raise InputError("its current never rises from near zero. Record from before the stroke, or give --offset.")
    start = int(under[-1])
    top = start + int(np.argmax(current_ka[start:] >= high_ka))
    return _crossing(current_ka, start, low_ka), _crossing(current_ka, top - 1, high_ka)


def _steepest(
    current_ka: Floats, peak_ka: float, front: float, hiss_ka: float, integrated: bool
) -> tuple[float, float]:
    """The highest rise in one sample, and the window in samples. A steeper find allows a narrower window."""
    steepest_ka = mean_ka = 0.8 * peak_ka / front
    for _ in range(4):
        excess = hiss_ka / (SLOPE_NOISE * steepest_ka)
        window = min(excess**2 if integrated else (np.sqrt(12) * excess) ** (2 / 3), front / 2)
        steepest_ka = max(float(_slopes(current_ka, window).max()), mean_ka)
    return steepest_ka, max(window, 1)


def _fall_to_half(current_ka: Floats, crest: int, peak_ka: float, noise_ka: float) -> float | None:
    above_half = np.count_nonzero(current_ka[crest:] > peak_ka / 2)
    tail_ka = _smoothed(current_ka, min((3 * noise_ka / (LEVEL_NOISE * peak_ka)) ** 2, above_half / 2))[crest:]
    falls = np.flatnonzero((tail_ka[:-1] > peak_ka / 2) & (tail_ka[1:] <= peak_ka / 2))
    return crest + _crossing(tail_ka, int(falls[0]), peak_ka / 2) if len(falls) else None
