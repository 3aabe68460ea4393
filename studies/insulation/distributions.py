"""The four distributions of overvoltages, and their fit to peaks by maximum likelihood."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import stats
from scipy.optimize import brentq, minimize, minimize_scalar

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.insulation.results import Fit
from keraunic.schemas.studies.insulation.study import Family
from keraunic.studies.insulation.risk import Law

Parameters = dict[str, float]  # under the names that a study gives them

LAWS: dict[Family, Callable[..., Law]] = {
    "normal": lambda mean_kv, sd_kv: stats.norm(mean_kv, sd_kv),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "weibull": lambda shape, scale_kv, location_kv=0: stats.weibull_min(shape, location_kv, scale_kv),
    "gev": lambda shape, scale_kv, location_kv: stats.genextreme(-shape, location_kv, scale_kv),
}

FEWEST_PEAKS = 20
GOOD_FIT = 1.04  # Anderson–Darling's A² passes this about once in a hundred, for a right law with fitted parameters


def _normal(peaks_kv: Floats) -> Iterator[Parameters]:
    yield {"mean_kv": float(peaks_kv.mean()), "sd_kv": float(peaks_kv.std())}


def _lognormal(peaks_kv: Floats) -> Iterator[Parameters]:
    yield {"mu": float(np.log(peaks_kv).mean()), "sigma": float(np.log(peaks_kv).std())}


def _weibull_from_zero(peaks_kv: Floats) -> Parameters:
    logs = np.log(peaks_kv / peaks_kv.max())
    shape = brentq(lambda k: np.average(logs, weights=np.exp(k * logs)) - 1 / k - logs.mean(), 1e-3, 1e9)
    return {"shape": shape, "scale_kv": float(peaks_kv.max() * np.exp(shape * logs).mean() ** (1 / shape))}


def _weibull(peaks_kv: Floats) -> Iterator[Parameters]:
    """Starting at 0 kV, and then at the likeliest voltage under the lowest peak."""
    yield _weibull_from_zero(peaks_kv)

    def starting_under(log_gap_kv: float) -> Parameters:
        location_kv = float(peaks_kv[0] - np.exp(log_gap_kv))
        return _weibull_from_zero(peaks_kv - location_kv) | {"location_kv": location_kv}

    # The likelihood can grow without end as the gap closes, so the gap stays as wide as the peaks' own spacing.
    gaps_kv = min(peaks_kv.std(), peaks_kv[0]) / len(peaks_kv), peaks_kv[0]
    best = minimize_scalar(lambda gap: _misfit("weibull", starting_under(gap), peaks_kv), bounds=np.log(gaps_kv))
    yield starting_under(best.x)


def _gev(peaks_kv: Floats) -> Iterator[Parameters]:
    """On standardised peaks and from Gumbel's law, where any peaks are possible: SciPy's own start can go astray."""
    lower_kv, middle_kv, upper_kv = np.quantile(peaks_kv, [0.1, 0.37, 0.9])
    unit_kv = (upper_kv - lower_kv) / 3 or peaks_kv.std()
    standard = (peaks_kv - middle_kv) / unit_kv

    def misfit(guess: Floats) -> float:
        shape, log_scale, location = guess
        stretched = 1 + shape * (standard - location) / np.exp(log_scale)
        if not -1 < shape < 2 or stretched.min() <= 0:  # beyond these, the likelihood may have no maximum
            return 1e300
        gumbel = np.log(stretched) / shape
        return float(log_scale + np.mean((1 + shape) * gumbel + np.exp(np.minimum(-gumbel, 500))))

    found = np.array([1e-6, 0, 0])
    for step in (0.2, 0.02):  # a fresh simplex frees one that has flattened against the edge of the support
        simplex = np.vstack([found, found + step * np.eye(3)])
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-10}
        found = minimize(misfit, found, method="Nelder-Mead", options=options).x
    yield {"shape": found[0], "scale_kv": np.exp(found[1]) * unit_kv, "location_kv": middle_kv + found[2] * unit_kv}


_ESTIMATORS: dict[Family, Callable[[Floats], Iterator[Parameters]]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "weibull": _weibull,
    "gev": _gev,
}


def _misfit(family: Family, parameters: Parameters, peaks_kv: Floats) -> float:
    """Minus the log-likelihood."""
    return -float(LAWS[family](**parameters).logpdf(peaks_kv).clip(min=-1e6).sum())


def _judged(family: Family, parameters: Parameters, sorted_kv: Floats) -> Fit:
    law, count = LAWS[family](**parameters), len(sorted_kv)
    below, above = law.cdf(sorted_kv).clip(min=1e-300), law.sf(sorted_kv).clip(min=1e-300)
    middles = (np.arange(count) + 0.5) / count
    anderson_darling = float(-count - 2 * np.sum(middles * np.log(below) + (1 - middles) * np.log(above)))
    return Fit(
        distribution=family,
        parameters=parameters,
        bic=2 * _misfit(family, parameters, sorted_kv) + len(parameters) * np.log(count),
        ks_distance=np.abs(below - middles).max() + 0.5 / count,
        anderson_darling=anderson_darling,
        good=anderson_darling < GOOD_FIT,
    )


def can_fit(peaks_kv: Floats) -> bool:
    repeats = np.unique(peaks_kv.round(2), return_counts=True)[1]
    return len(peaks_kv) >= FEWEST_PEAKS and len(repeats) >= 5 and repeats.max() <= len(peaks_kv) / 2


def fit_all(peaks_kv: Floats) -> list[Fit]:
    """Each family's fit to positive peaks, best first by the Bayesian information criterion."""
    sorted_kv = np.sort(peaks_kv)
    with np.errstate(all="ignore"):
        fits = [
            min((_judged(family, found, sorted_kv) for found in estimates(sorted_kv)), key=lambda fit: fit.bic)
            for family, estimates in _ESTIMATORS.items()
        ]
    return sorted(fits, key=lambda fit: fit.bic)
