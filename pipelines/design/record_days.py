"""The days of a record, numbered, with what a flash on each is worth in the mean and in its own year."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.climate.observed import Month, Observed, month_days


@dataclass(frozen=True)
class RecordDays:
    first_day: dict[Month, int]  # the number of each observed month's first day
    weights: dict[Month, float]  # in the yearly mean
    full_years: tuple[int, ...]  # those that are not provisional by themselves
    weights_in_year: dict[Month, float]  # of the months of full years
    days_observed: Floats  # of each calendar month, over all years
    month_of_day: Ints  # 0 is January
    weight_of_day: Floats
    year_of_day: Ints  # its place in `full_years`, or one past the last
    weight_of_day_in_year: Floats

    @classmethod
    def of(cls, observed: Observed) -> "RecordDays":
        shares, weights = observed.months(), observed.weights()
        years = {year: part for year in observed.calendar_years if not (part := observed.of_year(year)).provisional}
        in_year = {month: weight for part in years.values() for month, weight in part.weights().items()}
        origin = date(*min(shares), 1)
        first_day = {month: (date(*month, 1) - origin).days for month in shares}
        days = max(first_day.values()) + 32  # so that every day has a next one
        month_of_day, year_of_day = np.zeros(days, np.int64), np.full(days, len(years))
        weight_of_day, weight_of_day_in_year, days_observed = np.zeros(days), np.zeros(days), np.zeros(12)
        for month, first in first_day.items():
            length = month_days(month)[1].day
            span = slice(first, first + length)
            month_of_day[span], weight_of_day[span] = month[1] - 1, weights[month]
            days_observed[month[1] - 1] += shares[month] * length
            if month in in_year:
                year_of_day[span], weight_of_day_in_year[span] = list(years).index(month[0]), in_year[month]
        by_day = month_of_day, weight_of_day, year_of_day, weight_of_day_in_year
        return cls(first_day, weights, tuple(years), in_year, days_observed, *by_day)

    @property
    def flash_weight(self) -> float:
        """What a flash adds to the yearly mean, on average."""
        return sum(self.weights.values()) / len(self.weights)
