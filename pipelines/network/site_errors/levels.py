"""Daily offsets as steady levels with steps between them, judged against each series' own habit."""

import warnings
from typing import NamedTuple

import numpy as np

from keraunic.pipelines.network.site_errors.offsets import AZIMUTH, Medians, Tolerances
from keraunic.schemas.base.arrays import Bools, Floats, Ints

STEP_COST = 25.0  # the χ² that a step must save: five standard deviations
LEAST_REPORTS = 10  # in a level, by weight
MEDIAN_TO_MEAN = 1.25  # a median's standard deviation, over a mean's
LEAST_WANDER = 0.1  # from day to day, in tolerances: storms in different places never agree exactly
FEWEST_PAIRS = 6  # of days, to tell a series' own wander
SEASON_DAYS = 128  # levels are sought in runs of this many days, so that the work grows no faster than the record


class Levels(NamedTuple):
    """A row for each day, and a column for each series. A day that tells nothing has NaN."""

    value: Floats
    tolerance: Floats
    off: Bools  # beyond its tolerance, and not by chance
    score: Floats  # what the day adds to χ², if the level were zero


def levels_of(daily: Medians, tolerances: Tolerances) -> Levels:
    days, series = daily.value.shape
    length = min(days, SEASON_DAYS)

    def side_by_side(values: Floats) -> Floats:
        padded = np.pad(values, ((-days % length, 0), (0, 0)))
        return padded.reshape(-1, length, series).swapaxes(0, 1).reshape(length, -1)

    def end_to_end(values: Floats) -> Floats:
        return values.reshape(length, -1, series).swapaxes(0, 1).reshape(-1, series)[-days:]

    value = _unwrapped(daily.value)
    precision = _precision(value, daily, tolerances)
    value, precision, weight = map(side_by_side, (value, precision, daily.weight))
    for _ in range(2):  # a few wild reports make a level of their own. It is dropped, and its neighbours meet
        stretch = _stretches(value, precision)
        precision = precision * (_summed(weight * (precision > 0), stretch) >= LEAST_REPORTS)
    total = _summed(precision, stretch)
    level: Floats = _summed(precision * value, stretch) / np.where(precision > 0, total, np.nan)
    span: Floats = np.broadcast_to(np.fmax.reduce(level) - np.fmin.reduce(level), level.shape)
    level, span, total = map(end_to_end, (level, span, total))
    # A calibration that spans a step takes it for random error, and so must not widen that series' tolerance.
    tolerance = np.where(span > tolerances.stated, tolerances.stated, tolerances.measured)
    off = (abs(level) > tolerance) & (level**2 * total > STEP_COST / 2)
    return Levels(level, tolerance, off, np.nan_to_num(daily.weight * (level / tolerances.stated) ** 2))


def _unwrapped(value: Floats) -> Floats:
    reversed_antenna = (np.arange(value.shape[1]) % 3 == AZIMUTH) & (value > 170).any(axis=0)
    return np.where(reversed_antenna & (value < -170), value + 360, value)


def _precision(value: Floats, daily: Medians, tolerances: Tolerances) -> Floats:
    """One over the variance of each day's median: that of its reports, and that by which the series' days wander."""
    with np.errstate(divide="ignore", invalid="ignore"), warnings.catch_warnings(action="ignore"):
        variance = (MEDIAN_TO_MEAN * np.maximum(daily.scatter, tolerances.stated / 2)) ** 2 / daily.weight
        variance = np.maximum(variance, (tolerances.stated / daily.weight) ** 2)  # one report shows no scatter
        sound = np.where(daily.weight >= LEAST_REPORTS, value, np.nan)
        sound = np.take_along_axis(sound, np.argsort(np.isnan(sound), axis=0, kind="stable"), axis=0)
        jumps = abs(np.diff(sound, axis=0, append=np.nan))
        wander = np.where(np.isfinite(jumps).sum(axis=0) >= FEWEST_PAIRS, np.nanmedian(jumps, axis=0), 0)
    return np.asarray(1 / (variance + wander.clip(LEAST_WANDER * tolerances.stated, tolerances.measured) ** 2))


def _stretches(value: Floats, precision: Floats) -> Ints:
    """The first day of each day's stretch, in the partition with the least χ² once its steps are paid for."""
    days, columns = value.shape
    weights, sums = (np.pad(each.cumsum(axis=0), ((1, 0), (0, 0))) for each in (precision, precision * value))
    least, first = np.zeros((days + 1, columns)), np.zeros((days, columns), int)
    for stop in range(1, days + 1):
        cost = least[:stop] - (sums[stop] - sums[:stop]) ** 2 / np.maximum(weights[stop] - weights[:stop], 1e-12)
        first[stop - 1], least[stop] = cost.argmin(axis=0), cost.min(axis=0) + STEP_COST
    for day in reversed(range(days - 1)):
        first[day] = np.where(first[day + 1] <= day, first[day + 1], first[day])
    return first


def _summed(values: Floats, stretch: Ints) -> Floats:
    """For each day, the sum over its stretch."""
    group = stretch * values.shape[1] + np.arange(values.shape[1])
    return np.asarray(np.bincount(group.ravel(), values.ravel())[group])
