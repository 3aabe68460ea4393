"""The shape of a stroke's current in time. Each wave has a peak of 1, and starts at t = 0."""

import math
from functools import cache

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.waves import SHORTEST_TAIL, Wave, WaveShape

# First negative strokes, as lognormals
CURRENT_KA, CURRENT_SIGMA = 31.1, 0.484
FRONT_US, FRONT_SIGMA = 3.83, 0.55
STEEPNESS_KA_US = 24.3
CORRELATION = 0.47  # of current and front

CONCAVITY = STEEPNESS_KA_US * FRONT_US / CURRENT_KA  # the steepest slope, over peak ÷ front
HEIDLER_EXPONENT = 5
# Strokes of one current differ in front, and spans in length. So a median front is not timed exactly against the
# reflections from the neighbouring towers: the ratio of the two times has this σ of its logarithm.
ECHO_SIGMA = 0.18


def median_front_us(current_ka: float) -> float:
    """Peak ÷ steepest slope, for the median stroke of this current (CIGRE brochure 63)."""
    return float(0.0834 * current_ka**0.828 if current_ka <= 20 else 0.154 * current_ka**0.624)


def lognormal_front_us(current_ka: float, deviate: float) -> float:
    """The front that lies `deviate` standard deviations from the median of strokes with this current."""
    of_current = math.log(current_ka / CURRENT_KA) / CURRENT_SIGMA
    return FRONT_US * math.exp(FRONT_SIGMA * (CORRELATION * of_current + math.sqrt(1 - CORRELATION**2) * deviate))


def front_us(wave: Wave, current_ka: float, deviate: float = 0.0) -> float:
    if wave.front_us == "median":
        front = median_front_us(current_ka) * (CONCAVITY if wave.shape == "cigre" else 1)
    elif wave.front_us == "lognormal":
        front = lognormal_front_us(current_ka, deviate)
    else:
        front = wave.front_us
    return min(max(front, 0.1), wave.half_us / SHORTEST_TAIL)


def corner_us(shape: WaveShape, front_us: float) -> float:
    """Where the rise is cut short."""
    return front_us * (0.6 * 3 * CONCAVITY**2 / (1 + CONCAVITY**2) if shape == "cigre" else 1)


def double_ramp(time_us: Floats, front_us: float, half_us: float) -> Floats:
    return np.asarray(np.interp(time_us, (0, front_us, 2 * half_us - front_us), (0, 1, 0)))


def cigre(time_us: Floats, front_us: float, half_us: float) -> Floats:
    """A concave front, A t + B tⁿ, steepest at 90% of the peak; then two exponentials (CIGRE brochure 63)."""
    slope = CONCAVITY / front_us
    power = 1 + 2 * (CONCAVITY - 1) * (2 + 1 / CONCAVITY)
    knee_us = corner_us("cigre", front_us)
    rise, after_us = time_us[time_us <= knee_us] / knee_us, time_us[time_us > knee_us] - knee_us
    front = ((0.9 * power - slope * knee_us) * rise + (slope * knee_us - 0.9) * rise**power) / (power - 1)
    slow_us, fast_us = (half_us - knee_us) / math.log(2), 0.1 / slope
    slow = (slope + 0.9 / fast_us) * np.exp(-after_us / slow_us)
    fast = (slope + 0.9 / slow_us) * np.exp(-np.minimum(after_us / fast_us, 50))
    return np.concatenate([front, slow_us * fast_us / (slow_us - fast_us) * (slow - fast)])


def heidler(time_us: Floats, front_us: float, half_us: float) -> Floats:
    """Its front is the time from 30% to 90%, over 0.6; its time to half counts from where that chord meets zero."""
    ratios, *constants = _heidler_table()
    decay, front, peak = (math.exp(np.interp(math.log(half_us / front_us), ratios, each)) for each in constants)
    return _heidler(time_us * front / front_us, decay) / peak


def _heidler(time: Floats, decay: float) -> Floats:
    """Time and decay (τ2) are in units of τ1."""
    rise = time**HEIDLER_EXPONENT
    return np.asarray(rise / (1 + rise) * np.exp(-time / decay))


@cache
def _heidler_table() -> Floats:
    """The logarithms of half ÷ front, τ2 ÷ τ1, front ÷ τ1 and the peak."""
    rows, time = [], np.geomspace(0.01, 1e6, 6000)
    for decay in np.geomspace(0.2, 1e5, 120):
        wave = _heidler(time, decay)
        top = int(wave.argmax())
        at_30, at_90 = np.interp([0.3 * wave[top], 0.9 * wave[top]], wave[:top], time[:top])
        front = (at_90 - at_30) / 0.6
        half = np.interp(-wave[top] / 2, -wave[top:], time[top:]) - (at_30 - 0.3 * front)
        rows.append((half / front, decay, front, wave[top]))
    return np.log(rows).T


SHAPES = {shape.__name__: shape for shape in (double_ramp, heidler, cigre)}
