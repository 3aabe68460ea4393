"""What the reader of a build must be told about its counts."""

import calendar
from collections.abc import Iterator, Mapping
from itertools import groupby

from keraunic.pipelines.climate.tally import Totals
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import Month, Observed
from keraunic.schemas.notices import notice
from keraunic.schemas.settings import Settings

COARSE_SHARE = 0.2  # of times with no fraction of a second; at a millisecond, one in a thousand has none

SIMULATED = notice("simulated")
COARSE_TIMES = notice("coarse_times")


def has_coarse_times(totals: Totals) -> bool:
    return totals.whole_seconds > COARSE_SHARE * totals.strokes


def provisional_notice(observed: Observed) -> Notice:
    months = [month for month, times in enumerate(observed.times_observed(), 1) if times < 0.5]
    named = "any month" if len(months) == 12 else ", ".join(calendar.month_abbr[month] for month in months)
    return notice("provisional", named=named, period=observed.period, months=len(months))


def cautions(totals: Totals, unobserved: int, on_maps: int, observed: Observed, settings: Settings) -> Iterator[Notice]:
    if settings.simulated:
        yield SIMULATED
    if not totals.strokes:
        left_out = {"unobserved": unobserved, **totals.left_out}
        why = "; ".join(f"{reason.replace('_', ' ')}: {count:,}" for reason, count in left_out.items() if count)
        yield notice("no_strokes", why=why or "the archive is empty")
        return
    if observed.provisional:
        yield provisional_notice(observed)
    if has_coarse_times(totals):
        yield COARSE_TIMES
    if unobserved:
        yield notice("outside_period:records", unobserved=unobserved)
    if on_maps < totals.strokes:
        yield notice("strokes_off_maps", off_maps=totals.strokes - on_maps, strokes=totals.strokes)


def months_elsewhere(totals: Mapping[Month, Totals]) -> Iterator[Notice]:
    """Records make a month observed wherever they lie, and a run of them all outside the region may be a wrong file."""
    for elsewhere, run in groupby(
        totals, lambda month: bool(totals[month].outside_region and not totals[month].strokes)
    ):
        months = [f"{year}-{month:02}" for year, month in run]
        if elsewhere and 3 <= len(months) < len(totals):
            yield notice("months_elsewhere", first=months[0], last=months[-1])
