"""The voltage that a stroke to the ground induces on an endless, lossless wire.

The current climbs a vertical channel unchanged, at a share β of light's speed. Its field drives the wire as in
Agrawal's model, and Cooray and Rubinstein's term adds the horizontal field of lossy ground. Along an endless wire both
integrals have closed forms, so only the soil's response is a convolution.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0, mu_0, speed_of_light
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import i0e, i1e

from keraunic.schemas.base.arrays import Floats

LIGHT_M_US = speed_of_light / 1e6


def rusck_crest_kv(current_ka: float, height_m: ArrayLike, distance_m: ArrayLike, stroke_speed: float = 0.4) -> Floats:
    """30 I h/y · (1 + β/√(2 − β²)): the crest nearest to a step of current, over perfect ground (Rusck; IEEE 1410).

    `stroke_speed` is β, as a share of light's speed.

    >>> float(rusck_crest_kv(30, 10, 100).round(1))
    116.5
    """
    return 30 * current_ka * np.divide(height_m, distance_m) * (1 + stroke_speed / math.sqrt(2 - stroke_speed**2))


def paulino_crest_kv(
    current_ka: float, height_m: ArrayLike, distance_m: ArrayLike, soil_ohm_m: float, stroke_speed: float = 0.4
) -> Floats:
    """0.915 (Rusck + √3 β^⅓ I √(ρ/y)): the crest over soil of resistivity ρ (Paulino), but never less than Rusck's.

    >>> float(paulino_crest_kv(30, 10, 100, 1000).round(1))
    217.4
    """
    perfect_kv = rusck_crest_kv(current_ka, height_m, distance_m, stroke_speed)
    soil_kv = stroke_speed ** (1 / 3) * current_ka * np.sqrt(np.divide(3 * soil_ohm_m, distance_m))
    return np.asarray(np.maximum(0.915 * (perfect_kv + soil_kv), perfect_kv))


def convolved(response: Floats, rises: Floats) -> Floats:
    """The sum of a step's `response`, started anew at each of these `rises`. Time is the last axis."""
    steps = rises.shape[-1]
    size = next_fast_len(2 * steps, real=True)
    return np.asarray(irfft(rfft(response[..., :steps], size) * rfft(rises, size), size)[..., :steps])


@dataclass(frozen=True)
class Coupling:
    """How a stroke's field reaches a wire."""

    stroke_speed: float
    soil_ohm_m: float
    permittivity: float

    def step_responses(self, along_m: Floats, distance_m: float, step_us: float, steps: int) -> Floats:
        """In kV per kA, with the shape (2, points, steps): the part of perfect ground, and the part that losses add.

        The points lie `along_m` from the nearest one, and time starts as the field arrives there. Each value is the
        mean over its step. `weights` fits the two parts to each wire.
        """
        travelled_m = distance_m + LIGHT_M_US * step_us * np.arange(steps + 1)
        x_m = np.multiply.outer((1, -1), along_m)[..., None]  # a point gets a wave from each side
        arrival_m = np.hypot(x_m, distance_m)
        now = self._integrals(x_m, distance_m, np.maximum(travelled_m, arrival_m))
        perfect, magnetic = np.diff(now.sum(axis=1))
        lossy = convolved(self._surface_ohm(step_us, steps), magnetic / 2) if self.soil_ohm_m else 0 * magnetic
        return np.stack([perfect * distance_m / (LIGHT_M_US * step_us), lossy])

    @staticmethod
    def weights(height_m: Floats, own_distance_m: Floats, distance_m: float) -> Floats:
        """Of the two parts of `step_responses`, for wires that are each a little nearer or farther: (wires, 2)."""
        return np.column_stack([np.arcsinh(height_m / own_distance_m), np.sqrt(distance_m / own_distance_m)])

    def _integrals(self, x_m: Floats, y_m: float, travelled_m: Floats) -> Floats:
        """For the wave from one side: Rusck's voltage per metre of height, summed over the distance that light has
        travelled; and the magnetic field at the ground, summed along the wave's path. Each is up to a constant."""
        speed, slowing = self.stroke_speed, math.sqrt(1 - self.stroke_speed**2)
        lag_m = travelled_m - x_m
        reach_m = np.hypot(y_m, speed * lag_m)
        channel = np.arcsinh(speed * travelled_m / (slowing * np.hypot(x_m, y_m)))
        here = np.arcsinh((x_m + speed**2 * lag_m) / (slowing * reach_m))
        wavefront = np.arcsinh((lag_m * (0.5 - speed**2) - y_m**2 / (2 * lag_m)) / (slowing * reach_m))
        electric = 30 / speed * (np.log(reach_m) - here + speed * channel)
        return np.stack([electric, (channel - speed * (here + wavefront)) / (2 * np.pi)])

    def _surface_ohm(self, step_us: float, steps: int) -> Floats:
        """The step response of the soil's surface impedance, √(jωμ/(σ + jωε)), as its mean about each step."""
        epsilon = self.permittivity * epsilon_0
        edges = np.maximum(np.arange(steps + 1) - 0.5, 0)
        decay = edges * step_us * 1e-6 / (2 * epsilon * self.soil_ohm_m)
        return np.asarray(math.sqrt(mu_0 / epsilon) * np.diff(edges * (i0e(decay) + i1e(decay))))
