"""The uncertainty of a rate that was counted from weighted random draws."""

from scipy.special import gammaincinv


def rate_interval(rate: float, variance: float, one_more: float) -> tuple[float, float]:
    """A 90% interval that holds for few events or none, and tends to the normal one for many.

    Its ends come from gamma distributions with the count's mean and variance. The upper one allows for `one_more`:
    what an event that was just missed would have added.
    """

    def quantile(share: float, mean: float, spread: float) -> float:
        return float(gammaincinv(mean**2 / spread, share) * spread / mean) if mean > 0 and spread > 0 else mean

    return quantile(0.05, rate, variance), quantile(0.95, rate + one_more, variance + one_more**2)
