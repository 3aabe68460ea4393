"""Fitting K · |Lat|^α · Td^β to densities, and refitting it with each block of cells left out."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.special import stdtrit

from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.design.regression import Interval, Law
from keraunic.schemas.design.settings import FitMethod

# Each method takes a density's variance to go as its mean to this power.
POWERS: dict[FitMethod, int] = {"relative": 2, "count_model": 1, "least_squares": 0}
_EXACT = 1e-5  # relative misses under this are rounding, and not noise


@dataclass(frozen=True)
class Sample:
    """Cells of a map, or rows of a table."""

    lat: Floats
    lon: Floats
    thunderstorm_days: Floats
    flash_density: Floats  # or of strokes
    years: float = math.inf  # over which the days were counted; a table's are taken as exact
    names: tuple[str, ...] = ()  # of a table's rows

    def __len__(self) -> int:
        return len(self.lat)

    def __getitem__(self, chosen: Bools) -> "Sample":
        columns = self.lat, self.lon, self.thunderstorm_days, self.flash_density
        lat, lon, days, density = (values[chosen] for values in columns)
        return Sample(lat, lon, days, density, self.years, tuple(compress(self.names, chosen)))


@dataclass(frozen=True)
class Fitted:
    law: Law
    held_out: Floats  # each cell's density by the fit that did not see its block; NaN where there is no such fit


def spatial_blocks(sample: Sample, count: int) -> Ints:
    """Each cell's block, among so many compact ones of about equal size, by halving along the longer side."""
    places = np.column_stack([sample.lat, sample.lon * np.cos(np.radians(sample.lat.mean()))])
    block, pending = np.zeros(len(sample), int), [(np.arange(len(sample)), 0, count)]
    while pending:
        cells, first, parts = pending.pop()
        block[cells] = first
        if parts > 1:
            along = places[cells, np.ptp(places[cells], axis=0).argmax()]
            one, other = np.split(cells[np.argsort(along, kind="stable")], [len(cells) * (parts // 2) // parts])
            pending += [(one, first, parts // 2), (other, first + parts // 2, parts - parts // 2)]
    return block


def fit_law(sample: Sample, block: Ints, power: int, *, with_latitude: bool) -> Fitted | None:
    """None if the data do not determine the law. Intervals are the jackknife's over blocks.

    That asks only that blocks be independent of each other, whatever the cells' variances and their correlations
    inside a block. Cells with no thunderstorm day are 0 by every law, and so take no part in the fit.
    """
    stormy = sample.thunderstorm_days > 0
    factors = [sample.thunderstorm_days[stormy], *([np.abs(sample.lat[stormy])] if with_latitude else [])]
    logs, density = np.log(np.column_stack(factors)), sample.flash_density[stormy]
    if np.count_nonzero(density) <= len(factors):
        return None
    middle = logs.mean(axis=0)  # Lat/Lat₀ and Td/Td₀, or K and α would be all but the same unknown
    terms = np.column_stack([np.ones(len(logs)), logs - middle])
    start = np.linalg.lstsq(terms[density > 0], np.log(density[density > 0]))[0]
    if (best := _solve(terms, density, power, start)) is None:
        return None
    exact = len(density) > len(best) and np.allclose(np.exp(terms @ best), density, rtol=_EXACT, atol=0)

    held_out, refits = np.zeros(len(density)), []
    for each in np.unique(block[stormy]):
        out = block[stormy] == each
        refit = best if exact else _solve(terms[~out], density[~out], power, best)
        refits.append(np.full(len(best), np.nan) if refit is None else refit)
        held_out[out] = np.exp(np.minimum(terms[out] @ refits[-1], 100))
    noise = np.maximum(1 / factors[0] - 1 / 365.25, 0) / sample.years  # a count of days is binomial
    coefficients = np.array([best, _dilution(terms, best, power, noise), *refits])
    coefficients[:, 0] -= coefficients[:, 1:] @ middle  # now ln K, β and α
    predicted = np.zeros(len(sample))
    predicted[stormy] = held_out
    if abs(coefficients[0, 0]) > 300:
        return None
    return Fitted(_law(coefficients[0], coefficients[1], coefficients[2:]), predicted)


def _dilution(terms: Floats, best: Floats, power: int, noise: Floats) -> Floats:
    """What to add to the coefficients, to first order, for days that were counted with that relative variance.

    A cell that by luck had more storm days has more flashes in plain proportion, which draws β toward 1.
    """
    beta, weights = best[1], np.exp((2 - power) * (terms @ best))
    pull = beta * (1.5 - power) * terms + np.eye(len(best))[1]
    return np.asarray(np.linalg.lstsq(terms.T * weights @ terms, (beta - 1) * (weights * noise) @ pull)[0])


def _law(best: Floats, dilution: Floats, refits: Floats) -> Law:
    blocks = len(refits)
    margin = stdtrit(blocks - 1, 0.95) * np.sqrt((blocks - 1) * refits.var(axis=0))
    limits = np.column_stack([best - margin + np.minimum(dilution, 0), best + margin + np.maximum(dilution, 0)])
    with np.errstate(over="ignore"):
        limits[0] = np.exp(limits[0])
    intervals: list[Interval | None] = [(low, high) if np.isfinite(high) else None for low, high in limits.tolist()]
    alpha, alpha_interval = (best[2], intervals[2]) if len(best) > 2 else (0.0, None)
    return Law(
        k=np.exp(best[0]),
        alpha=alpha,
        beta=best[1],
        k_interval=intervals[0],
        alpha_interval=alpha_interval,
        beta_interval=intervals[1],
    )


def _solve(terms: Floats, density: Floats, power: int, start: Floats) -> Floats | None:
    """The coefficients of ln density, by Newton's steps, each halved until it lowers the loss."""

    def loss(coefficients: Floats) -> float:
        logs = np.clip(terms @ coefficients, -100, 100)
        mean = np.exp(logs)
        return float(np.sum(((mean - density) ** 2, mean - density * logs, density / mean + logs)[power]))

    coefficients, lowest = start, loss(start)
    for _ in range(200):
        mean = np.exp(np.clip(terms @ coefficients, -100, 100))
        curvature = (mean**2, mean, density / mean)[power]
        slope = (density - mean) * mean ** (1 - power)
        step, _, rank, _ = np.linalg.lstsq(terms.T * curvature @ terms, slope @ terms, rcond=1e-13)
        if rank < len(start):
            return None
        while np.abs(step).max() > 1e-7 and (tried := loss(coefficients + step)) > lowest:
            step /= 2
        if np.abs(step).max() <= 1e-7:
            return coefficients
        coefficients, lowest = coefficients + step, tried
    return None
