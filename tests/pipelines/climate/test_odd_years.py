from datetime import date

import numpy as np

from keraunic.pipelines.climate.odd_years import odd_years
from keraunic.schemas.climate.observed import Observed

SEASON = np.array([1, 1, 2, 6, 12, 20, 24, 18, 9, 4, 2, 1]) / 100
COLOMBIA = {1997: 2875660, 1998: 2828774, 1999: 1987061, 2000: 1147459, 2001: 1888503}  # strokes


def flagged(strokes, currents_ka=None, last=None):
    observed = Observed(intervals=((date(min(strokes), 1, 1), last or date(max(strokes), 12, 31)),))
    monthly = {}
    for (year, month), share in observed.months().items():
        count, current_ka = strokes[year] * SEASON[month - 1] * share, (currents_ka or {}).get(year, 20)
        sums = [(count, count, count, count * np.log(current_ka))]
        monthly[year, month] = np.rec.fromrecords(sums, names="strokes,flashes,with_current,log_current")
    return {year: notice.message for year, notice in odd_years(monthly, observed).items()}


def test_colombias_year_2000_stands_apart():
    assert list(found := flagged(COLOMBIA)) == [2000]
    assert "48% of theirs" in found[2000]


def test_an_upgrade_shows_in_the_currents_though_the_count_holds():
    found = flagged(dict.fromkeys(range(2010, 2015), 100_000), {2014: 14})
    assert list(found) == [2014]
    assert "typical current is 70%" in found[2014]


def test_a_year_in_progress_is_set_against_the_same_months():
    steady = dict.fromkeys(range(2010, 2014), 100_000)
    assert flagged(steady, last=date(2013, 7, 20)) == {}
    assert list(flagged(steady | {2013: 30_000}, last=date(2013, 7, 20))) == [2013]
    assert flagged(steady | {2013: 30_000}, last=date(2013, 3, 31)) == {}  # its season has not come


def test_ordinary_weather_one_year_and_a_few_storms_raise_no_flag():
    assert flagged({2010: 80_000, 2011: 120_000, 2012: 100_000, 2013: 135_000, 2014: 75_000}) == {}
    assert flagged({2010: 80_000}) == {}
    assert flagged({2010: 100, 2011: 20, 2012: 110}) == {}
