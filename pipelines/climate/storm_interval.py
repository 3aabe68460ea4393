"""The 90% interval of a count that comes in storms."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.observed import Month, Observed, month_days

NORMAL_95, EXPONENTIAL_95 = 1.6449, 2.9957
UNSEEN_FLASHES = 30  # in the storm that a place with none on record may yet have
UNSEEN_UNEVENNESS = 4.0  # added to an area's own, for the big storms that its few days have not yet shown


def storm_interval(
    total: ArrayLike, variance: ArrayLike, storm_days: ArrayLike, unevenness: ArrayLike, flash_weight: float
) -> tuple[Floats, Floats]:
    """Limits for the mean of a yearly `total`, taken as lognormal about it. One flash adds `flash_weight` to it.

    Its relative variance is `unevenness` over its storm days. It is never under Poisson's, nor under half of the
    `variance` that its own days show.
    """
    total, days = np.asarray(total, float), np.asarray(storm_days, float)
    least = np.maximum(np.divide(variance, 2), flash_weight * total) / np.where(total > 0, total, 1) ** 2
    sigma = np.sqrt(np.log1p(np.maximum(np.divide(unevenness, np.maximum(days, 1)), least)))
    low, high = (total * np.exp(sigma**2 / 2 + side * NORMAL_95 * sigma) for side in (-1, 1))
    unseen = EXPONENTIAL_95 * UNSEEN_FLASHES * flash_weight / (1 + days)  # it matters only with a handful of days
    return np.minimum(low, total), np.maximum(high, total + unseen)


def area_interval(daily: Mapping[Month, Floats], observed: Observed) -> tuple[Floats, Floats]:
    """For the flashes a year of some areas. Each month has a row for each area, with the flashes of each day.

    The variance is what resampling each calendar month's days would give, and more where storms run past midnight.
    """
    weights, shares = observed.weights(), observed.months()
    total, variance, storm_days = np.zeros((3, len(next(iter(daily.values())))))
    for number in {number for _, number in daily}:
        months = [month for month in daily if month[1] == number]
        worth = np.hstack([daily[month][:, : month_days(month)[1].day] * weights[month] for month in months])
        days = sum(shares[month] * month_days(month)[1].day for month in months)
        sums, squares = worth.sum(axis=1), (worth**2).sum(axis=1)
        seasonal = (sums**2 - squares) / max(days - 1, 27)
        total += sums
        variance += squares - seasonal + 2 * np.maximum((worth[:, 1:] * worth[:, :-1]).sum(axis=1) - seasonal, 0)
        storm_days += np.count_nonzero(worth, axis=1)
    calm_share = np.maximum(1 - storm_days / (observed.years * 365.25), 0)
    unevenness = variance * storm_days / np.where(total > 0, total, 1) ** 2 + UNSEEN_UNEVENNESS * calm_share
    return storm_interval(total, variance, storm_days, unevenness, sum(weights.values()) / len(weights))
