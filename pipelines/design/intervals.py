"""The 90% interval of a count that comes in storms."""

import numpy as np
from numpy.typing import ArrayLike

from keraunic.schemas.arrays import Floats

NORMAL_95 = 1.6449
UNSEEN_FLASHES = 30  # in the storm that a place with none on record may yet have


def storm_interval(
    total: ArrayLike, variance: ArrayLike, storm_days: ArrayLike, flash_weight: float
) -> tuple[Floats, Floats]:
    """Gamma limits for a yearly `total`, to which one flash adds `flash_weight`.

    A short record has usually missed the rare big storms, and then both its total and its variance are too low.
    So the upper limit is that of the record with one more storm, as large as the one that a typical flash is in.
    """
    total, variance = np.asarray(total, float), np.asarray(variance, float)
    typical = np.divide(variance, total, out=np.zeros_like(total), where=total > 0)
    missed = np.maximum(typical, UNSEEN_FLASHES * flash_weight / (1 + np.asarray(storm_days)))
    return _gamma(total, variance, -NORMAL_95), _gamma(total + missed, variance + missed**2, NORMAL_95)


def _gamma(mean: Floats, variance: Floats, normal: float) -> Floats:
    """The quantile of a gamma distribution that matches that one of the normal (Wilson and Hilferty)."""
    spread = np.divide(variance, 9 * mean**2, out=np.zeros_like(mean), where=mean > 0)
    return np.asarray(mean * np.maximum(1 - spread + normal * np.sqrt(spread), 0) ** 3)
