"""Days that count as calm, though the record's own habit says that their data are missing."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keraunic.schemas.archive.manifest import Day
from keraunic.schemas.base.arrays import Bools, Ints
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import ONE_DAY, Observed, local_day, midnight_ns
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.settings import Period

SEASON_DAYS = 30  # on each side of a day, in any year
FEWEST_DAYS, BUSY_SHARE = 28, 2 / 3  # a season has a habit if it has so many days, and records on this share of them
POOR_SHARE = 0.1  # of a season's days with records are poorer than its poor day
BUSY_POOR_DAY = 50  # records; where even a poor day has so many, no day is empty by chance
LONG_SILENCE_DAYS, LONG_SILENCE_FACTOR = 7, 3  # and so many times the season's longest other one
THIN_FACTOR = 20  # a day is thin with under the poor day's records, divided by this,
SMALL_STORM = 5  # and by more than these few records, which come or stay away by chance
MOST_NAMED = 6
_YEAR_DAYS = 366

Dates = NDArray[np.datetime64]


@dataclass(frozen=True)
class MissingDays:
    periods: tuple[Period, ...] = ()  # of local days
    share: float = 0.0  # of the yearly mean that they would usually bring

    @property
    def days(self) -> int:
        return sum(((each.last or each.first) - each.first).days + 1 for each in self.periods)

    @property
    def notices(self) -> tuple[Notice, ...]:
        if not self.periods:
            return ()
        named = ", ".join(str(each.first if each.first == each.last else each) for each in self.periods[:MOST_NAMED])
        more = len(self.periods) - MOST_NAMED
        when = Words(f"{named} and {more} more runs", f"{named} y {more} tramos más") if more > 0 else named
        return (notice("missing_data", when=when, days=self.days, percent=float(f"{100 * self.share:.2g}")),)


def missing_days(
    utc_days: Mapping[date, Day],
    observed: Observed,
    calm: Iterable[Period],
    today: date,
    local_records: Mapping[date, int] | None = None,
) -> MissingDays:
    """Judged on local days and on UTC days, since files are cut at either midnight.

    The manifest's `utc_days` show which local days are empty, but not which are thin: that takes `local_records`.
    """
    if not observed.intervals or not utc_days:
        return MissingDays()
    first, last = observed.intervals[0][0] - ONE_DAY, observed.intervals[-1][1] + ONE_DAY
    dates = np.datetime64(first) + np.arange((last - first).days + 1)
    watched = _within(dates, observed.intervals) & (dates < np.datetime64(today))
    vouched = _within(dates, [(each.first, each.last or last) for each in calm])
    local = _Calendar(dates, _on(dates, local_records or _rough_local_records(utc_days, observed.timezone)), watched)
    local_silent = local.silent()
    missing = local_silent | local.thin() if local_records else local_silent

    # Beside the local day of its date, a UTC day reaches into the one before, the one after, or neither.
    reach = np.sign([midnight_ns(day, "UTC") - midnight_ns(day, observed.timezone) for day in dates.tolist()])
    other = (np.arange(len(dates)) + reach).clip(0, len(dates) - 1)
    utc = _Calendar(dates, _on(dates, {day: it.rows for day, it in utc_days.items()}), watched & watched[other])
    explained = local_silent | local_silent[other]  # a cut at local midnight leaves the UTC days at its ends thin
    odd = (utc.silent() | utc.thin() & ~explained) & ~(vouched | vouched[other])
    missing[np.append(np.flatnonzero(odd), other[odd])] = True
    missing &= ~vouched

    periods = tuple(Period(first=dates[start].item(), last=dates[stop - 1].item()) for start, stop in _runs(missing))
    return MissingDays(periods, local.share_lost(missing, observed) if periods else 0.0)


@dataclass(frozen=True)
class _Calendar:
    """Consecutive days on one clock."""

    dates: Dates
    records: Ints
    watched: Bools  # all day

    def silent(self) -> Bools:
        """The days of each silence that its season does not explain."""
        silences, odd = list(_runs(self.watched & (self.records == 0))), np.zeros(len(self.dates), bool)
        length = np.zeros(len(self.dates), int)
        for start, stop in silences:
            length[start:stop] = stop - start
        for start, stop in silences:
            season = self._season(start, stop)
            season[start:stop] = False
            if poor_day := self._poor_day(season):
                is_long = (
                    stop - start >= LONG_SILENCE_DAYS and stop - start > LONG_SILENCE_FACTOR * length[season].max()
                )
                odd[start:stop] = poor_day >= BUSY_POOR_DAY or is_long
        return odd

    def thin(self) -> Bools:
        """The record's first and last days are thin by nature."""
        limit = (self.records + SMALL_STORM) * THIN_FACTOR
        thin = self.watched & (self.records > 0) & (limit < self.records.max())
        _, one_each, which = np.unique(self._day_of_year[thin], return_index=True, return_inverse=True)
        poor_days = np.array([self._poor_day(self._season(day, day + 1)) for day in np.flatnonzero(thin)[one_each]])
        thin[thin] = limit[thin] < poor_days[which]
        if len(with_records := np.flatnonzero(self.records)):
            thin[with_records[[0, -1]]] = False
        return np.asarray(thin)

    def share_lost(self, missing: Bools, observed: Observed) -> float:
        """Of the yearly mean, if each of those days had been as its season's mean day."""
        times = np.ones(12) if observed.provisional else np.array(observed.times_observed())
        weight = self.watched / times[self.dates.astype("datetime64[M]").astype(int) % 12]
        lost = 0.0
        for start, stop in _runs(missing):
            usual = self.records[self._season(start, stop) & ~missing]
            lost += weight[start:stop] @ np.maximum(usual.sum() / max(len(usual), 1) - self.records[start:stop], 0)
        return float(lost / max(lost + weight @ self.records, 1))

    @cached_property
    def _day_of_year(self) -> Ints:
        return np.asarray((self.dates - self.dates.astype("datetime64[Y]")).astype(int))

    def _season(self, start: int, stop: int) -> Bools:
        near = np.zeros(_YEAR_DAYS, bool)
        near[(self._day_of_year[start] + np.arange(-SEASON_DAYS, stop - start + SEASON_DAYS)) % _YEAR_DAYS] = True
        return np.asarray(self.watched & near[self._day_of_year])

    def _poor_day(self, season: Bools) -> int:
        """Its records; 0 if the season has no habit to go by."""
        records = self.records[season]
        busy = np.sort(records[records > 0])
        has_habit = len(records) >= FEWEST_DAYS and len(busy) >= BUSY_SHARE * len(records)
        return int(busy[int(POOR_SHARE * len(busy))]) if has_habit else 0


def _rough_local_records(utc_days: Mapping[date, Day], timezone: str) -> dict[date, int]:
    """Each UTC day's records, shared between the local days of its first and of its last."""
    records: dict[date, int] = {}
    for day in utc_days.values():
        for time_ns in (day.first_ns, day.last_ns):
            local = local_day(time_ns, timezone)
            records[local] = records.get(local, 0) + (day.rows + 1) // 2
    return records


def _on(dates: Dates, records: Mapping[date, int]) -> Ints:
    return np.array([records.get(day, 0) for day in dates.tolist()])


def _within(dates: Dates, intervals: Iterable[tuple[date, date]]) -> Bools:
    inside = np.zeros(len(dates), bool)
    for first, last in intervals:
        inside |= (dates >= np.datetime64(first)) & (dates <= np.datetime64(last))
    return inside


def _runs(marked: Bools) -> Iterator[tuple[int, int]]:
    """Each run's start, and the place after its end."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)
