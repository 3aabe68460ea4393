"""A site's window: the watched cells in a disc around its own, grown until it holds enough flashes and storm days."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numba import njit

from keraunic.pipelines.design.patch import EFFECTIVE_AREA, STEPS_PER_KA, STRONGEST_STEP, Patch
from keraunic.pipelines.design.record_days import RecordDays
from keraunic.schemas.base.arrays import Floats, Ints, Records
from keraunic.schemas.design.site import WIDEST_KM

STORM_DAYS = 10  # that a window holds at the least; in a record of under ten months, one for each month

WINDOW = np.dtype(
    [
        ("cells", "i8"),  # the first so many of the disc
        ("filled", "?"),  # it holds enough, and did not merely reach its widest
        ("flashes", "i8"),
        ("with_current", "i8"),
        ("storm_days", "i8"),
        ("total", "f8"),  # flashes a year
        ("variance", "f8"),  # of the total
        ("inner_total", "f8"),  # within half the radius
        ("inner_storm_days", "i8"),
        ("inner_km2", "f8"),  # effective
    ],
    align=True,
)
_BUCKET = 32  # steps of current that are passed over together in seeking a quantile


@dataclass(frozen=True)
class Disc:
    """The cells of the widest window, as steps from the middle one, nearest first."""

    rows: Ints
    columns: Ints
    ring_ends: Ints  # cells at one distance join a window together

    @property
    def reach(self) -> int:
        return int(self.rows.max())


@cache
def disc_of(fine_km: int) -> Disc:
    reach = max(1, WIDEST_KM // fine_km)
    rows, columns = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    squared = rows**2 + columns**2
    nearest = np.argsort(squared, kind="stable")[: np.count_nonzero(squared <= reach**2)]
    return Disc(rows[nearest], columns[nearest], np.cumsum(np.unique(squared[nearest], return_counts=True)[1]))


@dataclass(frozen=True)
class Windows:
    """A row for each site."""

    counts: Records  # of WINDOW
    amounts: Floats  # the patch's, summed
    yearly: Floats  # flashes in each full year
    currents_ka: Floats  # that each of the shares of first strokes exceeds

    def __getitem__(self, sites: slice) -> "Windows":
        return Windows(*(values[sites] for values in vars(self).values()))


def grow_windows(
    patch: Patch, positions: Ints, disc: Disc, days: RecordDays, flashes: int, shares: tuple[float, ...]
) -> Windows:
    """Each window grows until it holds `flashes`, of which no day may give more than its share.

    So it holds several storm days too, and is not stopped early by one big storm, which would bias it upward.
    """
    most_a_day = math.ceil(flashes / min(STORM_DAYS, math.ceil(days.days_observed.sum() / 30)))
    inner_ends = disc.ring_ends[np.maximum(np.searchsorted(disc.ring_ends, disc.ring_ends / 4, "right") - 1, 0)]
    sites, years = len(positions), len(days.full_years)
    counts, amounts = np.zeros(sites, WINDOW), np.zeros((sites, patch.amounts.shape[1]))
    yearly, currents_ka = np.zeros((sites, years + 1)), np.full((sites, len(shares)), np.nan)
    _grow(
        positions,
        (disc.rows * patch.columns + disc.columns, disc.ring_ends, inner_ends),
        (patch.starts, patch.day, patch.current_step, patch.amounts),
        (days.month_of_day, days.weight_of_day, days.days_observed, days.year_of_day, days.weight_of_day_in_year),
        (flashes, most_a_day, np.array(shares)),
        (counts, amounts, yearly, currents_ka),
    )
    return Windows(counts, amounts, yearly[:, :years], currents_ka)


@njit(cache=True, nogil=True)
def _grow(
    positions: Ints,
    disc: tuple[Ints, Ints, Ints],
    patch: tuple[Ints, Ints, Ints, Floats],
    record: tuple[Ints, Floats, Floats, Ints, Floats],
    wanted: tuple[int, int, Floats],
    results: tuple[Records, Floats, Floats, Floats],
) -> None:
    offsets, ring_ends, inner_ends = disc
    starts, day_of, current_step, amounts = patch
    month_of_day, weight_of_day, days_observed, year_of_day, weight_of_day_in_year = record
    enough, most_a_day, shares = wanted
    counts, sums, yearly, currents_ka = results
    daily, stormy = np.zeros(len(month_of_day), np.int64), np.zeros(len(month_of_day), np.int64)
    by_step, by_bucket = np.zeros(STRONGEST_STEP + 1, np.int64), np.zeros(STRONGEST_STEP // _BUCKET + 1, np.int64)
    so_far, by_month = np.zeros((len(offsets) + 1, 3)), np.zeros((12, 2))
    for site in range(len(positions)):
        cells = flashes = credited = storm_days = ring = outermost = 0
        total = 0.0
        while credited < enough and ring < len(ring_ends):
            while cells < ring_ends[ring]:
                cell = positions[site] + offsets[cells]
                cells += 1
                outermost = ring if amounts[cell, EFFECTIVE_AREA] > 0 else outermost
                for column in range(amounts.shape[1]):
                    sums[site, column] += amounts[cell, column]
                flashes += starts[cell + 1] - starts[cell]
                for flash in range(starts[cell], starts[cell + 1]):
                    day = day_of[flash]
                    stormy[storm_days] = day
                    storm_days += daily[day] == 0
                    credited += daily[day] < most_a_day
                    daily[day] += 1
                    total += weight_of_day[day]
                    by_step[current_step[flash]] += 1
                    by_bucket[current_step[flash] // _BUCKET] += 1
            so_far[cells, 0], so_far[cells, 1], so_far[cells, 2] = total, storm_days, sums[site, EFFECTIVE_AREA]
            ring += 1

        cells = ring_ends[outermost]  # rings past the edge of the watched ground add nothing
        window, inner, unknown = counts[site], inner_ends[outermost], by_step[0]
        window["cells"], window["filled"], window["total"] = cells, credited >= enough, total
        window["flashes"], window["with_current"], window["storm_days"] = flashes, flashes - unknown, storm_days
        window["inner_total"], window["inner_storm_days"] = so_far[inner, 0], so_far[inner, 1]
        window["inner_km2"] = so_far[inner, 2]
        window["variance"] = _variance(daily, stormy, storm_days, month_of_day, weight_of_day, days_observed, by_month)
        for index in range(len(shares) if flashes > unknown else 0):
            rank = unknown + (1 - shares[index]) * (flashes - unknown - 1)
            currents_ka[site, index] = _ranked(by_step, by_bucket, rank) / STEPS_PER_KA

        for index in range(storm_days):
            day = stormy[index]
            yearly[site, year_of_day[day]] += daily[day] * weight_of_day_in_year[day]
            daily[day] = 0
        for index in range(cells):
            cell = positions[site] + offsets[index]
            for flash in range(starts[cell], starts[cell + 1]):
                by_step[current_step[flash]] = by_bucket[current_step[flash] // _BUCKET] = 0


@njit(cache=True, nogil=True)
def _ranked(by_step: Ints, by_bucket: Ints, rank: float) -> float:
    """The step of the flash of that rank, from 0. A rank between two flashes gives a step between theirs."""
    below = step = 0
    while below + by_bucket[step // _BUCKET] <= rank:
        below += by_bucket[step // _BUCKET]
        step += _BUCKET
    while below + by_step[step] <= rank:
        below += by_step[step]
        step += 1
    beyond = rank - (below + by_step[step] - 1)
    if beyond <= 0:
        return step
    following = step + 1
    while by_step[following] == 0:
        following += 1
    return float(step + beyond * (following - step))


def variance_of(daily: Ints, days: RecordDays) -> float:
    """The variance of a yearly mean, from the flashes on each day of the record."""
    stormy = np.flatnonzero(daily)
    record = days.month_of_day, days.weight_of_day, days.days_observed
    return float(_variance(daily, stormy, len(stormy), *record, np.zeros((12, 2))))


@njit(cache=True, nogil=True)
def _variance(
    daily: Ints,
    stormy: Ints,
    storm_days: int,
    month_of_day: Ints,
    weight_of_day: Floats,
    days_observed: Floats,
    by_month: Floats,
) -> float:
    """What resampling each calendar month's days would give, and more where storms run on past midnight."""
    squares = overnight = poisson = seasonal = 0.0
    for index in range(storm_days):
        day = stormy[index]
        worth = daily[day] * weight_of_day[day]
        squares += worth * worth
        overnight += worth * daily[day + 1] * weight_of_day[day + 1]
        poisson += worth * weight_of_day[day]
        by_month[month_of_day[day], 0] += worth
        by_month[month_of_day[day], 1] += worth * worth
    for month in range(12):
        seasonal += (by_month[month, 0] ** 2 - by_month[month, 1]) / max(days_observed[month] - 1, 27)
        by_month[month, 0] = by_month[month, 1] = 0
    return max(squares - seasonal + 2 * max(overnight - seasonal, 0), poisson)
