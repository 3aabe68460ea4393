"""Which days a network was watching. Missing data must not be counted as calm weather."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from itertools import pairwise

from keraunic.schemas.archive.manifest import Day
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import ONE_DAY, Month, Observed, local_day
from keraunic.schemas.notices import notice
from keraunic.schemas.settings import Period, Settings

LONGEST_SILENCE_DAYS = 30

Interval = tuple[date, date]


def observed_time(days: Mapping[date, Day], settings: Settings, today: date) -> tuple[Observed, list[Notice]]:
    """The declared period, or else the runs of days with records; in both cases, less the declared outages."""
    records: Counter[date] = Counter()
    for day in days.values():  # a UTC day lies in two local days at most
        records[local_day(day.first_ns, settings.timezone)] += day.rows
        records[local_day(day.last_ns, settings.timezone)] += 0
    tomorrow = today + ONE_DAY
    runs, strays = _without_strays(_runs(sorted(day for day in records if day <= tomorrow)), records)
    strays += _runs(sorted(day for day in records if day > tomorrow))
    calm = _calm_days(settings.calm, runs)
    runs = _runs(sorted({*calm, *(day for run in runs for day in _days(*run))})) if calm else runs
    if settings.period is None:
        intervals = runs
        notices = [_stray(*run) for run in strays] + [_silence(*gap) for gap in _gaps(runs)]
    else:
        # An open period ends at the last record: what has not yet arrived is not calm weather.
        last = settings.period.last or max((end for _, end in runs), default=date.min)
        last = min(last, max([today, *(end for _, end in runs)]))
        intervals = [(settings.period.first, last)] if settings.period.first <= last else []
        notices = _declared_silences(intervals, runs + strays, (*settings.outages, *settings.calm))
    for outage in settings.outages:
        intervals = _without(intervals, outage)
    observed = Observed(timezone=settings.timezone, intervals=tuple(intervals), declared=bool(settings.period))
    with_records = {(day.year, day.month) for day in (*records, *calm)}
    empty = [month for month, share in observed.months().items() if share == 1 and month not in with_records]
    if empty and records and "silence_in_period" not in {each.code for each in notices}:
        notices.append(_empty_months(empty))
    return observed, notices


def _days(first: date, last: date) -> list[date]:
    return [first + ONE_DAY * step for step in range((last - first).days + 1)]


def _calm_days(calm: tuple[Period, ...], runs: list[Interval]) -> list[date]:
    """Those between the first record and the last. The user's word for them is as good as a record."""
    first, last = (runs[0][0], runs[-1][1]) if runs else (date.max, date.min)
    return [day for each in calm for day in _days(max(each.first, first), min(each.last or last, last))]


def _runs(days: list[date]) -> list[Interval]:
    runs: list[Interval] = []
    for day in days:
        if runs and (day - runs[-1][1]).days - 1 <= LONGEST_SILENCE_DAYS:
            runs[-1] = runs[-1][0], day
        else:
            runs.append((day, day))
    return runs


def _without_strays(runs: list[Interval], records: Counter[date]) -> tuple[list[Interval], list[Interval]]:
    """A stray is a day or two, with a small share of the records, that looks like a mistyped date or a reset clock."""
    rows = {run: [count for day, count in records.items() if run[0] <= day <= run[1]] for run in runs}
    most = max(map(sum, rows.values()), default=0)
    small = [run for run in runs if len(rows[run]) <= 2 and sum(rows[run]) < most / 5]
    strays = []
    for first, last in small:
        apart_days = min(max((a - last).days, (first - b).days) for a, b in runs if (a, b) not in small)
        if apart_days > 5 * 365 or (apart_days > 90 and sum(rows[first, last]) <= 10):
            strays.append((first, last))
    return [run for run in runs if run not in strays], strays


def _gaps(runs: list[Interval]) -> list[Interval]:
    return [(before[1] + ONE_DAY, after[0] - ONE_DAY) for before, after in pairwise(runs)]


def _without(intervals: list[Interval], outage: Period) -> list[Interval]:
    parts = [(first, min(last, outage.first - ONE_DAY)) for first, last in intervals]
    if outage.last is not None:
        parts += [(max(first, outage.last + ONE_DAY), last) for first, last in intervals]
    return sorted((first, last) for first, last in parts if first <= last)


def _declared_silences(intervals: list[Interval], runs: list[Interval], outages: tuple[Period, ...]) -> list[Notice]:
    for explained in (*outages, *(Period.model_construct(first=first, last=last) for first, last in runs)):
        intervals = _without(intervals, explained)
    return [
        notice("silence_in_period", first=first, last=last)
        for first, last in intervals
        if (last - first).days >= LONGEST_SILENCE_DAYS
    ]


def _empty_months(months: list[Month]) -> Notice:
    named = ", ".join(f"{year}-{month:02}" for year, month in months)
    return notice("empty_months", named=named)


def _silence(first: date, last: date) -> Notice:
    return notice("unobserved_gap", first=first, last=last)


def _stray(first: date, last: date) -> Notice:
    when = f"{first}" if first == last else f"{first}/{last}"
    return notice("stray_date", when=when)
