"""90% intervals for figures of strokes. The strokes of one flash fare alike, so each is less than a fresh trial."""

import numpy as np
from scipy.special import ndtri, stdtrit

from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.network.ground_truth import Interval

UPPER = 0.95


def _variance_of_mean(values: Floats, flashes: Ints) -> tuple[float, int]:
    """From the scatter among flashes, and how many those are."""
    numbers = np.unique(flashes, return_inverse=True)[1]
    sums = np.bincount(numbers, values - values.mean())
    return float(sums @ sums) / len(values) ** 2 * len(sums) / max(len(sums) - 1, 1), len(sums)


def _trials(hits: Bools, flashes: Ints) -> float:
    """How many independent trials these strokes are worth: between the number of flashes and that of strokes."""
    variance, count = _variance_of_mean(hits.astype(float), flashes)
    return float(np.clip(hits.var() / variance, count, len(hits))) if variance > 1e-20 else count


def share_interval(hits: Bools, flashes: Ints) -> Interval:
    """Wilson's."""
    share, pull = float(hits.mean()), ndtri(UPPER) ** 2 / _trials(hits, flashes)
    reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    lower, upper = ((share + pull / 2 + side * reach) / (1 + pull) for side in (-1, 1))
    return float(np.clip(lower, 0, share)), float(np.clip(upper, share, 1))


def median_interval(values: Floats, flashes: Ints) -> Interval | None:
    """Woodruff's: the values at the ends of the interval of the share under the median. It takes five trials."""
    if (trials := _trials(values <= np.median(values), flashes)) < 5:
        return None
    reach = min(ndtri(UPPER) * 0.5 / np.sqrt(trials), 0.5)
    lower, upper = np.quantile(values, [0.5 - reach, 0.5 + reach], method="hazen")
    return float(lower), float(upper)


def mean_interval(values: Floats, flashes: Ints) -> Interval | None:
    """Student's. It takes two flashes."""
    variance, count = _variance_of_mean(values, flashes)
    if count < 2:
        return None
    reach = float(stdtrit(count - 1, UPPER) * np.sqrt(variance))
    return float(values.mean()) - reach, float(values.mean()) + reach
