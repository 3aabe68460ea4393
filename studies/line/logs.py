"""An outage log beside a prediction: whether they agree, and what to expect given both."""

import math

import numpy as np
from scipy.special import pdtr

from keraunic.schemas.studies.line.route import OutageLog
from keraunic.schemas.studies.line.route_results import Observed
from keraunic.schemas.studies.line.sampling import Interval
from keraunic.studies.line.backflashover import normal_bins
from keraunic.studies.line.monte_carlo import Z_90

PREDICTION_WORTH = 2.0  # outages: a gamma prior of this shape lets a prediction be wrong about twofold


def observed(log: OutageLog, per_year: float, interval: Interval) -> Observed:
    """The count that the log should hold is Poisson's, about a mean that is itself as unsure as `interval` says."""
    sigma = math.log(max(interval[1] / per_year, 1)) / Z_90 if per_year else 0.0
    deviates, shares = np.array(normal_bins()).T
    expected = per_year * log.years
    means = expected * np.exp(sigma * deviates)
    counts = np.unique(np.geomspace(1, 2 * means.max() + 20, 5000).astype(int)) - 1
    low, high = counts[np.searchsorted(pdtr(counts[:, None], means) @ shares, (0.05, 0.95))]
    return Observed(
        outages=log.outages,
        years=log.years,
        outages_per_year=log.outages / log.years,
        predicted_outages=expected,
        predicted_interval=(int(low), int(high)),
        consistent=bool(low <= log.outages <= high),
        deviation=_deviation(log.outages, expected) / math.sqrt(1 + expected * sigma**2),
        weighted_outages_per_year=per_year * (PREDICTION_WORTH + log.outages) / (PREDICTION_WORTH + expected),
        circuits=log.circuits,
    )


def _deviation(count: int, expected: float) -> float:
    """The signed root of Poisson's deviance, which is near to normal even for a few outages."""
    deviance = 2 * (expected - count + (count * math.log(count / max(expected, 1e-9)) if count else 0))
    return math.copysign(math.sqrt(max(deviance, 0)), count - expected)
