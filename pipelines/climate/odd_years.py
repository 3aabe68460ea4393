"""Years that break with the others, as when a network is upgraded or its sensors are down."""

from collections.abc import Iterator, Mapping

import numpy as np

from keraunic.schemas.base.arrays import Records
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import Month, Observed
from keraunic.schemas.notices import Words, notice

COUNT_FACTOR, CURRENT_FACTOR = 1.5, 1.2  # a year is odd only this far from the median of the others,
DEVIATIONS = 2.5  # and only this many of their robust standard deviations from it
ENOUGH_FLASHES = 500  # in a usual year; fewer are a handful of storms
ENOUGH_SEASON = 0.5  # of a usual year's strokes must fall in the time that the year was observed


def odd_years(monthly: Mapping[Month, Records], observed: Observed) -> dict[int, Notice]:
    """`monthly` holds the cells' counts. A part of a year is set against the same months of the others."""
    years, shares = observed.calendar_years, observed.months()
    table = np.zeros((5, len(years), 12))
    for (year, month), cells in monthly.items():
        sums = [cells[field].sum(dtype=float) for field in ("strokes", "flashes", "with_current", "log_current")]
        table[:, years.index(year), month - 1] = shares[year, month], *sums
    share, strokes, flashes, with_current, log_current = table
    times = np.maximum(share.sum(axis=0), 1e-9)
    if observed.provisional or (flashes.sum(axis=0) / times).sum() < ENOUGH_FLASHES:
        return {}
    usual = strokes.sum(axis=0) / times
    judged = [row for row in range(len(years)) if share[row] @ usual >= ENOUGH_SEASON * usual.sum()]
    counts = {years[row]: max(strokes[row].sum(), 1) / (share[row] @ usual) for row in judged}
    currents_ka = {
        years[row]: np.exp(log_current[row].sum() / with_current[row].sum())
        for row in judged
        if with_current[row].sum() >= ENOUGH_FLASHES
    }
    by_count, by_current = dict(_breaks(counts, COUNT_FACTOR)), dict(_breaks(currents_ka, CURRENT_FACTOR))
    return {year: _notice(year, by_count.get(year), by_current.get(year)) for year in sorted({*by_count, *by_current})}


def _breaks(values: Mapping[int, float], factor: float) -> Iterator[tuple[int, float]]:
    """Each year that stands apart, with its ratio to the median of the others. One other shows no spread to go by."""
    for year, value in values.items():
        others = np.log([other for other_year, other in values.items() if other_year != year])
        if len(others):
            usual = np.median(others)
            spread = 1.4826 * np.median(np.abs(others - usual))
            if abs(np.log(value) - usual) > max(np.log(factor) * (2 if len(others) == 1 else 1), DEVIATIONS * spread):
                yield year, float(value / np.exp(usual))


def _notice(year: int, count_ratio: float | None, current_ratio: float | None) -> Notice:
    signs = [
        (f"{english} is {ratio:.0%} of theirs", f"{spanish} es el {ratio:.0%} {usual}")
        for ratio, english, spanish, usual in (
            (count_ratio, "its number of strokes", "su número de descargas", "del habitual"),
            (current_ratio, "its typical current", "su corriente típica", "de la habitual"),
        )
        if ratio is not None
    ]
    return notice(
        "odd_year",
        year=year,
        signs=Words(" and ".join(sign[0] for sign in signs), " y ".join(sign[1] for sign in signs)),
    )
