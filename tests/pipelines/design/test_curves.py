from datetime import date

import numpy as np
from pytest import approx
from scipy import stats

from keraunic.pipelines.design.curves import cumulative
from keraunic.pipelines.design.measured_currents import measured_currents
from keraunic.pipelines.design.record_days import RecordDays
from keraunic.pipelines.design.windows import variance_of
from keraunic.schemas.climate.observed import Observed


def test_the_next_year_stays_under_the_value_as_often_as_said():
    years = np.random.default_rng(0).gamma(2, size=(2000, 10))
    under = [record[9] <= cumulative(record[:9], 0.8).at_probability for record in years]
    assert np.mean(under) == approx(0.8, abs=0.025)


def test_the_log_logistic_fit_finds_andersons_curve_as_scipy_does():
    currents_ka = stats.fisk.rvs(2.6, scale=31, size=20_000, random_state=0).clip(0.1, 800).round(1)
    counts = np.zeros((4, 8192), int)
    counts[0] = np.bincount(np.rint(currents_ka * 10).astype(int), minlength=8192)
    found = measured_currents(counts, 0.5)
    fit, (exponent, _, median_ka) = found["first"].log_logistic, stats.fisk.fit(currents_ka, floc=0)
    assert (fit.median_ka, fit.exponent) == approx((median_ka, exponent), rel=1e-3)
    assert fit.largest_error < 0.01 < found["first"].lognormal.largest_error
    assert found["first_positive"].median_ka is None


def test_a_means_variance_is_that_of_many_records_with_seasons_and_storms_past_midnight():
    days, random = RecordDays.of(Observed(intervals=((date(2001, 1, 1), date(2003, 6, 30)),))), np.random.default_rng(0)
    chance = np.where(np.isin(days.month_of_day, (3, 4, 9)), 0.8, 0.05) * (days.weight_of_day > 0)
    storms = random.poisson(20, (1500, len(chance))) * (random.random((1500, len(chance))) < chance)
    records = storms + np.roll(storms, 1, axis=1) // 2
    estimated = np.mean([variance_of(daily, days) for daily in records])
    assert estimated == approx(np.var(records @ days.weight_of_day), rel=0.2)
