from datetime import date, timedelta

import pytest

from keraunic.pipelines.climate.observed_time import observed_time
from keraunic.schemas.archive.manifest import Day
from keraunic.schemas.climate.observed import HOUR_NS, midnight_ns
from keraunic.schemas.settings import Settings

TODAY = date(2024, 6, 1)


def days(first, last, rows=100, every=1):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    noons = {
        day: midnight_ns(day, "UTC") + 12 * HOUR_NS
        for day in (first + timedelta(n) for n in range(0, (last - first).days + 1, every))
    }
    return {day: Day(rows=rows, first_ns=noon, last_ns=noon, digest="") for day, noon in noons.items()}


def observe(records, **settings):
    observed, notices = observed_time(records, Settings(**settings), TODAY)
    return [f"{first}/{last}" for first, last in observed.intervals], [notice.code for notice in notices]


def test_a_silence_of_over_thirty_days_is_unobserved():
    spring = days("2020-01-01", "2020-03-31")
    assert observe(spring | days("2020-05-01", "2020-06-30")) == (["2020-01-01/2020-06-30"], ["empty_months"])
    assert observe(spring | days("2020-05-02", "2020-06-30")) == (
        ["2020-01-01/2020-03-31", "2020-05-02/2020-06-30"],
        ["unobserved_gap"],
    )


@pytest.mark.parametrize(("stray", "rows"), [("1970-01-01", 500), ("2019-06-01", 2), ("2002-03-04", 1)])
def test_a_stray_date_is_unobserved(stray, rows):
    records = days(stray, stray, rows) | days("2020-01-01", "2020-12-31")
    assert observe(records) == (["2020-01-01/2020-12-31"], ["stray_date"])


def test_the_first_night_after_a_long_outage_is_no_stray():
    assert (
        observe(days("2020-01-01", "2020-06-30") | days("2021-01-05", "2021-01-05"))[0][-1] == "2021-01-05/2021-01-05"
    )


def test_a_declared_period_is_taken_at_its_word_with_a_warning_on_long_silences():
    summer = days("2020-06-01", "2020-12-31")
    assert observe(summer, period="2020-01-01/2020-12-31") == (["2020-01-01/2020-12-31"], ["silence_in_period"])
    assert observe(summer, period="2020-01-01/2020-12-31", outages=["2020-01-10/2020-05-25"]) == (
        ["2020-01-01/2020-01-09", "2020-05-26/2020-12-31"],
        [],
    )


def test_what_has_not_arrived_or_happened_is_not_observed():
    records = days("2024-01-01", "2024-05-20")
    assert observe(records, period="2024-01-01/")[0] == ["2024-01-01/2024-05-20"]
    assert observe(records, period="2024-01-01/2024-12-31")[0] == ["2024-01-01/2024-06-01"]
    assert observe({}, period="2024-01-01/")[0] == []


def test_days_are_local():
    assert observe(days("2020-01-01", "2020-01-02"), timezone="Pacific/Auckland")[0] == ["2020-01-02/2020-01-03"]


def test_a_month_counts_by_how_often_it_was_observed():
    observed, _ = observed_time(days("2021-01-01", "2022-04-15"), Settings(), TODAY)
    weights = observed.weights()
    assert (weights[2021, 1], weights[2022, 4], weights[2021, 5]) == pytest.approx((1 / 2, 1 / 1.5, 1))
    assert observed.years == pytest.approx(15.5 / 12)
    assert not observed.provisional
    assert observed.of_year(2022).provisional
    assert set(observed.of_year(2022).weights().values()) == {1}


def test_a_missing_month_of_thirty_days_gets_a_warning():
    records = days("2020-01-01", "2020-05-31") | days("2020-07-01", "2020-12-31")
    assert (
        observe(records)
        == observe(records, period="2020-01-01/2020-12-31")
        == (["2020-01-01/2020-12-31"], ["empty_months"])
    )


def test_a_date_in_the_future_does_not_lengthen_the_record():
    records = days("2024-01-01", "2024-05-30") | days("2024-06-20", "2024-06-20")
    assert observe(records) == (["2024-01-01/2024-05-30"], ["stray_date"])
    assert observe(records, period="2024-01-01/")[0] == ["2024-01-01/2024-05-30"]
