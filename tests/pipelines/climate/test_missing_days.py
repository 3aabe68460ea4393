from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from keraunic.pipelines.climate.missing_days import missing_days
from keraunic.pipelines.simulated_storms import TIMEZONE, simulate_year
from keraunic.schemas.archive.manifest import Day
from keraunic.schemas.climate.observed import Observed
from keraunic.schemas.settings import Period

DAY = timedelta(days=1)


class Record:
    """Times alone, by the hour, so that cutting days out of them is quick."""

    def __init__(self, times, timezone, first, last):
        hours = pd.Series(1, pd.DatetimeIndex(times).floor("h")).groupby(level=0).size()
        self.ns, self.records = hours.index.as_unit("ns").asi8, hours.to_numpy()
        self.day = {
            zone: hours.index.tz_convert(zone).tz_localize(None).to_numpy().astype("datetime64[D]")
            for zone in ("UTC", timezone)
        }
        self.observed = Observed(timezone=timezone, intervals=((first, last),))

    def missing(self, first=date.max, days=0, zone=None, keeping=0.0, calm=(), counted=True):
        local = self.observed.timezone
        since = (self.day[zone or local] - np.datetime64(first)).astype(int)
        records = np.where((since >= 0) & (since < days), self.records * keeping, self.records).round().astype(int)
        utc = {
            day: Day.model_construct(rows=rows, first_ns=first_ns, last_ns=last_ns)
            for day, rows, first_ns, last_ns in self._days("UTC", records)
        }
        by_local_day = {day: rows for day, rows, *_ in self._days(local, records)} if counted else None
        return missing_days(utc, self.observed, calm, date(2030, 1, 1), by_local_day)

    def _days(self, zone, records):
        days, starts = np.unique(self.day[zone][records > 0], return_index=True)
        ns = self.ns[records > 0]
        columns = days, np.add.reduceat(records[records > 0], starts), ns[starts], ns[np.roll(starts, -1) - 1]
        return zip(*(column.tolist() for column in columns), strict=True)


@pytest.fixture(scope="module")
def tropics():
    """Simulated storms, on every day of the year."""
    times = pd.concat(simulate_year(year, 300_000, 1)["time"].to_pandas() for year in (1997, 1998, 1999))
    return Record(times, TIMEZONE, date(1997, 1, 1), date(1999, 12, 31))


def days_of(found):
    return {day.date() for each in found.periods for day in pd.date_range(each.first, each.last)}


def test_a_whole_record_raises_no_alarm(tropics):
    assert not tropics.missing().notices


@pytest.mark.parametrize(("zone", "counted"), [(TIMEZONE, True), (TIMEZONE, False), ("UTC", True)])
def test_two_days_cut_at_either_midnight_are_named(tropics, zone, counted):
    for first in pd.date_range("1997-01-03", "1999-12-28", freq="97D").date:
        touched = {first, first + DAY, *([first - DAY] if zone == "UTC" else [])}
        assert touched <= days_of(tropics.missing(first, 2, zone, counted=counted)) <= {*touched, first - DAY}


def test_it_says_how_much_the_days_may_matter(tropics):
    first = date(1998, 4, 20)
    since = (tropics.day[TIMEZONE] - np.datetime64(first)).astype(int)
    found = tropics.missing(first, 28)
    assert found.periods == (Period(first=first, last=first + 27 * DAY),)
    assert found.share == pytest.approx(
        tropics.records[(since >= 0) & (since < 28)].sum() / tropics.records.sum(), rel=0.3
    )
    assert "1998-04-20/1998-05-17" in found.notices[0].message


@pytest.mark.parametrize("zone", [TIMEZONE, "UTC"])
def test_a_thin_day_is_named_until_it_is_declared_calm(tropics, zone):
    found = tropics.missing(date(1998, 10, 7), 1, zone, keeping=0.01)
    assert date(1998, 10, 7) in days_of(found)
    assert not tropics.missing(date(1998, 10, 7), 1, zone, keeping=0.01, calm=found.periods).periods


def test_galicias_calm_spells_raise_no_alarm_but_a_lost_month_does(shared_data):
    from keraunic import read_strokes

    times = read_strokes(shared_data / "galicia_2017/rayos_2017.csv")["time"]
    galicia = Record(times, "Europe/Madrid", date(2017, 1, 1), date(2017, 12, 31))
    assert not galicia.missing().notices and not galicia.missing(counted=False).notices
    assert date(2017, 5, 15) in days_of(galicia.missing(date(2017, 5, 5), 25))
