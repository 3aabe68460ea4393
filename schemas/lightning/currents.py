"""Curves of peak current: the chance that a stroke exceeds a current, by the standards or from a table."""

from collections.abc import Callable
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Model
from keraunic.schemas.notices import Words

StandardCurve = Literal["anderson", "cigre", "popolansky", "burgsdorf", "aiee", "subsequent"]
Exceedances = tuple[tuple[float, float], ...]  # (kA, the share of strokes that exceed it)

CURVE_NAMES = {
    "anderson": Words("Anderson", "Anderson"),
    "cigre": Words("CIGRE", "CIGRE"),
    "popolansky": Words("Popolansky", "Popolansky"),
    "burgsdorf": Words("Burgsdorf", "Burgsdorf"),
    "aiee": Words("AIEE", "AIEE"),
    "subsequent": Words("subsequent strokes", "descargas subsiguientes"),
    "table": Words("the study's table", "tabla del estudio"),
    "measured": Words("measured", "medida"),
}


def anderson(current_ka: Floats) -> Floats:
    """First strokes, as in IEEE 1243."""
    return 1 / (1 + (current_ka / 31) ** 2.6)


def subsequent(current_ka: Floats) -> Floats:
    """Subsequent strokes, as in IEEE 1243."""
    return 1 / (1 + (current_ka / 12) ** 2.7)


def popolansky(current_ka: Floats) -> Floats:
    return 1 / (1 + (current_ka / 25) ** 2)


def burgsdorf(current_ka: Floats) -> Floats:
    return 10 ** (-current_ka / 60)


def cigre(current_ka: Floats) -> Floats:
    """CIGRE's two lognormal pieces, joined at 20 kA. As published they add up to 1.0008, and are not renormalised."""
    from scipy.special import ndtr

    with np.errstate(divide="ignore"):
        weak = ndtr(np.log(20 / 61.1) / 1.33) - ndtr(np.log(np.minimum(current_ka, 20) / 61.1) / 1.33)
    return np.asarray(weak + ndtr(-np.log(np.maximum(current_ka, 20) / 33.3) / 0.605))


def aiee(current_ka: Floats) -> Floats:
    return interpolated(current_ka, ((4, 0.93), (15, 0.50), (40, 0.15), (100, 0.018)))


def interpolated(current_ka: Floats, table: Exceedances) -> Floats:
    """Straight lines on semi-log paper, from 100% at 0 kA. Past the table, its last falling slope goes on."""
    knots_ka, shares = np.array([(0.0, 1.0), *(row for row in table if row[0] > 0)]).T
    if shares[-1] == 0:  # a table that ends at nought has no tail: it falls there in a straight line
        end = int(np.argmax(shares == 0))
        tail = np.interp(current_ka, knots_ka, shares)
        body = np.exp(np.interp(current_ka, knots_ka[:end], np.log(shares[:end])))
        return np.where(current_ka > knots_ka[end - 1], tail, body)
    slopes = np.diff(np.log(shares)) / np.diff(knots_ka)
    beyond = slopes[slopes < 0][-1] * np.maximum(current_ka - knots_ka[-1], 0)
    return np.asarray(np.exp(np.interp(current_ka, knots_ka, np.log(shares)) + beyond))


STANDARD_CURVES: dict[str, Callable[[Floats], Floats]] = {
    curve.__name__: curve for curve in (anderson, cigre, popolansky, burgsdorf, aiee, subsequent)
}


def check_exceedances(table: Exceedances) -> Exceedances:
    """A user's table must run from weak to strong currents, with shares that never rise."""
    for current_ka, share in table:
        if current_ka < 0 or not 0 <= share <= 1:
            raise ValueError(f"[{current_ka}, {share}] should be [kA, the share of strokes above it, from 0 to 1]")
    for before, after in pairwise(table):
        if after[0] <= before[0] or after[1] > before[1]:
            raise ValueError(f"from {list(before)} to {list(after)} the current must rise and the share must not")
    if len(table) < 2 or table[-1][1] == 1:
        raise ValueError("a table of currents needs two rows or more, and a share that falls under 1")
    return table


class CurrentCurve(Model):
    """A standard curve by name, or a table: the user's own, or one measured around a site."""

    name: StandardCurve | Literal["table", "measured"] = "anderson"
    table: Exceedances | None = None

    @model_validator(mode="after")
    def _has_values(self) -> Self:
        if (self.table is None) != (self.name in STANDARD_CURVES):
            raise ValueError("a curve has either a standard name or a table")
        if self.table is not None:
            check_exceedances(self.table)
        return self

    def exceedance(self, current_ka: ArrayLike) -> Floats:
        """P(I > current)."""
        current = np.maximum(np.asarray(current_ka, dtype=float), 0)
        return STANDARD_CURVES[self.name](current) if self.table is None else interpolated(current, self.table)

    def shares(self, edges_ka: ArrayLike) -> Floats:
        """The share of strokes between each pair of rising edges: f(I) dI, exactly."""
        return -np.diff(self.exceedance(edges_ka))

    def exceeded_by(self, share: ArrayLike) -> Floats:
        """The current that this share of strokes exceeds. Uniform shares give a random sample."""
        currents_ka = np.geomspace(5000, 0.01, 8000)
        return np.asarray(np.interp(np.asarray(share, dtype=float), self.exceedance(currents_ka), currents_ka))
