"""What the locator would make of a stroke, told from the geometry of the sensors that hear it and with no fitting.

Everything is on the plane that touches the stroke, in km. An unknown is a step east, a step north, or `later`: the
length by which every path would be longer, had the stroke been that much earlier.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from keraunic.pipelines.network.location import solver
from keraunic.schemas.base.arrays import Floats, Ints, Records

LISTENER = np.dtype(
    [
        *((name, "f8") for name in ("east", "north")),  # the direction from the sensor, at the stroke
        ("per_km", "f8"),  # one over its distance
        ("time_weight", "f8"),  # one over the variance of its time, as a length
        ("side_weight", "f8"),  # the same for its azimuth; 0 if it has none
        ("least_ka", "f8"),  # the weakest current that it hears from there
        ("timed", "i4"),
        ("column", "i4"),  # of `Trials.heard_as_ka`
    ]
)
"""A sensor, as seen from a place."""


class Trials(NamedTuple):
    """The strokes that are tried at every place, one to a row."""

    heard_as_ka: Floats  # for each sensor: the current times that signal's random error, or 0 if it is missed
    normals: Floats  # two standard normal numbers, which place the fix in its ellipse


def location_errors_km(listeners: Records, counts: Ints, trials: Trials, rules: solver.Rules) -> Floats:
    """For each place and trial, how far off the fix is. NaN where there is none, or the locator would flag it.

    A place's row of `listeners` starts with its `counts` that are within range.
    """
    errors_km = np.full((len(listeners), len(trials.normals)), np.nan, np.float32)
    limits = rules.max_variance_km2, rules.max_range_km, solver.RIVAL_KM, solver.RIVAL_SCORE
    _try_all(listeners, counts, *trials, *limits, errors_km)
    return errors_km


@njit(cache=True, nogil=True, error_model="numpy")
def _try_all(
    listeners: Records, counts: Ints, heard_as_ka: Floats, normals: Floats,
    max_variance_km2: float, max_range_km: float, rival_km: float, rival_score: float, errors_km: Floats,
) -> None:  # fmt: skip
    for place in range(len(listeners)):
        for trial in range(len(normals) if counts[place] > 1 else 0):
            # Weighted sums of products of a time's row (east, north, 1) and of b, one over the distance.
            ee = nn = bb = 1e-12
            en = e = n = w = eb = nb = b = ahead_east = ahead_north = 0.0
            times = azimuths = 0
            for k in range(counts[place]):
                s = listeners[place, k]
                if heard_as_ka[trial, s["column"]] < s["least_ka"]:
                    continue
                east, north, per_km = s["east"], s["north"], s["per_km"]
                weight, side = s["time_weight"], s["side_weight"]
                ee += weight * east * east + side * north * north
                nn += weight * north * north + side * east * east
                en += (weight - side) * east * north
                e, n, w = e + weight * east, n + weight * north, w + weight
                weight *= per_km
                eb, nb, b, bb = eb + weight * east, nb + weight * north, b + weight, bb + weight * per_km
                times += s["timed"]
                if side > 0:
                    azimuths += 1
                    ahead_east, ahead_north = ahead_east + east * per_km, ahead_north + north * per_km
            if max(times - 1, 0) + azimuths < 2:
                continue

            # With the stroke's time eliminated, the inverse of [[ee, en], [en, nn]] is the fix's covariance.
            mean_east, mean_north, mean_b = e / w, n / w, b / w
            ee, en, nn = ee - e * mean_east, en - e * mean_north, nn - n * mean_north
            eb, nb, bb = eb - e * mean_b, nb - n * mean_b, bb - b * mean_b
            per = 1 / (ee * nn - en * en)
            mean, spread = (ee + nn) / 2 * per, math.sqrt((ee - nn) ** 2 / 4 + en * en) * per
            along_km = math.sqrt(mean + spread) * normals[trial, 0]
            across_km2 = (mean - spread) * normals[trial, 1] ** 2
            # The locator judges the ellipse where the fix falls, and a long one grows as the square of the range.
            if not 0 < (mean + spread) * math.exp(4 * along_km * mean_b) <= max_variance_km2:
                continue

            # Squaring the equations of range (Bancroft) gives the one other place that can explain the same reports.
            east, north = (nn * eb - en * nb) * per, (ee * nb - en * eb) * per
            later = -(east * mean_east + north * mean_north - mean_b)
            stretch = 2 / (later * later - east * east - north * north)
            misfit = stretch * stretch * (bb - east * eb - north * nb)
            east, north, later = stretch * east, stretch * north, -stretch * later
            possible = 1 + later * mean_b > 0 and azimuths + east * ahead_east + north * ahead_north >= 0
            apart = max(rival_km**2, 18 * mean) < east * east + north * north < max_range_km**2
            if possible and apart and misfit < 2 * rival_score * (1 + later * mean_b) ** 2:
                continue
            errors_km[place, trial] = math.sqrt(along_km * along_km + across_km2)
