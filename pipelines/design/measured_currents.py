"""Curves of peak current from a network's own strokes."""

from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.design.patch import STEPS_PER_KA
from keraunic.pipelines.design.site import short
from keraunic.pipelines.design.site_fields import windows_at
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.model import Notice
from keraunic.schemas.design.site import WINDOW_FLASHES, LogLogistic, Lognormal, MeasuredCurrents, StrokeKind
from keraunic.schemas.lightning.currents import CurrentCurve, Exceedances
from keraunic.schemas.notices import notice

CURVE_FLASHES = 2000  # flashovers hang on the strongest few strokes in a hundred, which 80 flashes cannot show
SHARES = (0.99, 0.98, *(step / 20 for step in range(19, 0, -1)), 0.03, 0.02, 0.01, 0.005, 0.002, 0.001)
FEWEST_ABOVE = 5  # strokes above a current, for it to stand in a table
FEWEST_FITTED = 30


def exceedances(currents_ka: Floats, count: int) -> Exceedances:
    """From the currents that each of SHARES exceeds, among so many strokes."""
    rows = zip(map(short, currents_ka), SHARES, strict=True)
    return tuple({current_ka: share for current_ka, share in rows if share * count >= FEWEST_ABOVE}.items())


def measured_curves(climate: Climate, positions: Ints) -> list[tuple[CurrentCurve, Notice] | None]:
    """The first strokes around each of those cells, with a word on them; None where they are too few."""
    curves: list[tuple[CurrentCurve, Notice] | None] = [None] * len(positions)
    for indices, windows in windows_at(climate, positions, CURVE_FLASHES, SHARES):
        for index, count, currents_ka in zip(indices, windows.counts["with_current"], windows.currents_ka, strict=True):
            if count >= WINDOW_FLASHES and len(table := exceedances(currents_ka, count)) > 1:
                curves[index] = CurrentCurve(name="measured", table=table), _measured(count, table[-1][0])
    return curves


def _measured(count: int, strongest_ka: float) -> Notice:
    return notice("measured_currents", count=count, strongest_ka=strongest_ka)


def measured_currents(counts: Ints, probability: float) -> dict[StrokeKind, MeasuredCurrents]:
    """From the strokes at each step of current: a row for each of `current_counts.KINDS`."""
    rows = counts[0] + counts[1], *counts
    return {kind: _described(row, probability) for kind, row in zip(get_args(StrokeKind), rows, strict=True)}


def _described(counts: Ints, probability: float) -> MeasuredCurrents:
    steps, count = np.flatnonzero(counts), int(counts.sum())
    if not count:
        return MeasuredCurrents(count=0)
    currents_ka, counts = steps / STEPS_PER_KA, counts[steps]

    def exceeded_by(shares: ArrayLike) -> Floats:
        last_ranks = np.cumsum(counts) - 1
        ranks = np.column_stack([last_ranks - counts + 1, last_ranks]).ravel()
        return np.asarray(np.interp((1 - np.asarray(shares)) * (count - 1), ranks, currents_ka.repeat(2)))

    # Where many strokes share a current, as when it is kept to a whole kA, a quantile's own share is not exact.
    quantiles = exceedances(exceeded_by(SHARES), count)
    table = tuple((current_ka, short(counts[currents_ka > current_ka].sum() / count)) for current_ka, _ in quantiles)
    tail = min(probability, 1 - probability) * count
    return MeasuredCurrents(
        count=count,
        median_ka=short(exceeded_by(0.5)),
        exceedances=table,
        at_probability_ka=short(exceeded_by(1 - probability)) if tail >= FEWEST_ABOVE else None,
        **_fits(np.log(currents_ka), counts, table) if count >= FEWEST_FITTED and len(table) > 2 else {},
    )


def _fits(logs: Floats, counts: Ints, table: Exceedances) -> dict[str, Any]:
    """Both by maximum likelihood, on ln kA."""
    mean = np.average(logs, weights=counts)
    sigma = np.sqrt(np.average((logs - mean) ** 2, weights=counts))
    centre, scale = mean, sigma * np.sqrt(3) / np.pi
    for _ in range(30):  # Fisher's scoring: a logistic's information is 1/3 for its centre, (3 + π²)/9 for its scale
        z = (logs - centre) / scale
        centre += 3 * scale * np.average(np.tanh(z / 2), weights=counts)
        scale *= np.exp(9 / (3 + np.pi**2) * (np.average(z * np.tanh(z / 2), weights=counts) - 1))
    fits: dict[str, Lognormal | LogLogistic] = {
        "lognormal": Lognormal(median_ka=np.exp(mean), sigma=sigma, largest_error=0),
        "log_logistic": LogLogistic(median_ka=np.exp(centre), exponent=1 / scale, largest_error=0),
    }
    currents_ka, shares = np.array(table).T
    return {
        name: fit.model_copy(update={"largest_error": float(np.abs(fit.exceedance(currents_ka) - shares).max())})
        for name, fit in fits.items()
    }
