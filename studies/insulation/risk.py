"""Stress against strength: the chance that one surge flashes the insulation over."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.insulation.study import LONGEST_M, SHORTEST_M, Strength

Law: TypeAlias = Any  # one of SciPy's frozen distributions, of voltage in kV
Risk: TypeAlias = Callable[[float], float]  # of the insulation's U50 in kV

_DEVIATIONS = np.arange(-37, 9.1, 0.5)  # of the strength: the normal density is under 10⁻²⁹⁷ below these
_TAILS = ndtr(-np.arange(-8, 37.1, 0.5))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def u50(strength: Strength, length_m: float, altitude_m: float, exponent: float) -> float:
    """The voltage in kV that flashes the gap over half of the time.

    A gap's shape matters less to lightning, which takes 0.74 + 0.26 K for the switching gap factor K (IEC 60071-2).
    """
    if strength.formula == "switching":
        sea_level_kv = strength.gap_factor * 1080 * np.log(0.46 * length_m + 1)
    else:
        sea_level_kv = (0.74 + 0.26 * strength.gap_factor) * strength.gradient_kv_m * length_m
    return float(np.exp(-exponent * altitude_m / strength.scale_height_m) * sea_level_kv)


def flashover_chance(voltage_kv: Floats, u50_kv: float, strength: Strength) -> Floats:
    """F(U): the chance that any of the gaps flashes over."""
    return np.asarray(-np.expm1(strength.gaps * log_ndtr((1 - voltage_kv / u50_kv) / strength.spread)))


def risk_under_law(law: Law, strength: Strength, up_to_kv: float | None) -> Risk:
    """∫ f(U) F(U) dU, taken by parts: the mean, over the weakest gap's strength, of the share of surges above it.

    That form has no tail to cut off. Its panels follow both distributions, so either may be far the narrower.
    """
    top_kv = up_to_kv or np.inf
    with np.errstate(all="ignore"):
        left_out, quantiles_kv = law.sf(top_kv), np.append(law.isf(_TAILS), [*law.support(), top_kv])

    def risk(u50_kv: float) -> float:
        edges = np.append(_DEVIATIONS, (quantiles_kv / u50_kv - 1) / strength.spread)
        edges = np.unique(edges.clip(_DEVIATIONS[0], _DEVIATIONS[-1]))
        half_widths = np.diff(edges)[:, None] / 2
        z = edges[:-1, None] + half_widths * (1 + _NODES)
        weakest = strength.gaps * np.exp((strength.gaps - 1) * log_ndtr(-z) - z**2 / 2) / np.sqrt(2 * np.pi)
        with np.errstate(all="ignore"):
            above = np.maximum(law.sf(u50_kv * (1 + strength.spread * z)) - left_out, 0)
        return min(float(np.sum(weakest * above * half_widths * _WEIGHTS)), 1)

    return risk


def risk_under_peaks(peaks_kv: Floats, strength: Strength, up_to_kv: float | None) -> Risk:
    """The mean of F over the peaks themselves, with no distribution fitted."""
    values_kv, counts = np.unique(peaks_kv[peaks_kv <= (up_to_kv or np.inf)].round(2), return_counts=True)
    return lambda u50_kv: float(np.sum(counts * flashover_chance(values_kv, u50_kv, strength))) / len(peaks_kv)


def length_for(target: float, risk: Risk, strength: Strength, altitude_m: float, exponent: float) -> float | None:
    """The shortest gap in m whose risk is no more than the target, or None where even the longest has more."""

    def excess(length_m: float) -> float:
        return float(np.log(max(risk(u50(strength, length_m, altitude_m, exponent)), 1e-300) / target))

    if excess(LONGEST_M) > 0:
        return None
    if excess(SHORTEST_M) <= 0:
        return SHORTEST_M
    return float(brentq(excess, SHORTEST_M, LONGEST_M, xtol=1e-7)) + 1e-7
