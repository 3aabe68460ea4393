import numpy as np
import pytest
from pyproj import Geod
from scipy.optimize import linear_sum_assignment

from keraunic.pipelines.network.ground_truth.comparison import Strokes, compare, flash_numbers, match
from keraunic.schemas.network.ground_truth import MatchRules
from keraunic.schemas.settings import FlashRules

RULES = MatchRules()


def strokes(times_ms, lat=6.0, lon=-75.0, current_ka=-20.0, mapped=True):
    times_ns = np.rint(np.multiply(times_ms, 1e6)).astype(np.int64)
    return Strokes(times_ns, *(np.full(len(times_ns), each) for each in (lat, lon, current_ka, mapped, False)))


def test_one_fix_serves_one_known_stroke():
    assert match(strokes([0, 2]), strokes([1.9]), RULES).tolist() == [-1, 0]


def test_the_nearest_fix_is_given_up_where_that_finds_both():
    assert match(strokes([10, 14]), strokes([6, 11]), RULES).tolist() == [0, 1]


def test_crowded_strokes_pair_as_a_dense_assignment_would():
    random = np.random.default_rng(0)
    known_ms, network_ms = (np.sort(random.uniform(0, 1000, count)) for count in (150, 120))
    costs = ((known_ms[:, None] - network_ms) / 5) ** 2
    best = costs[linear_sum_assignment(np.where(costs <= 1, costs, 100))]
    partners = match(strokes(known_ms), strokes(network_ms), RULES)
    assert np.sort(costs[partners >= 0, partners[partners >= 0]]) == pytest.approx(np.sort(best[best <= 1]))


def test_another_storm_at_the_same_instant_is_no_match():
    assert match(strokes([0, 100]), strokes([0, 1, 100], lat=[6.5, 6.01, 6.5]), RULES).tolist() == [1, -1]


def test_a_match_across_the_date_line():
    found, _ = compare(strokes([0], 0, 179.999), strokes([0], 0, -179.999), RULES, FlashRules(), 0)
    assert found.bias_east_m == pytest.approx(222.6, abs=0.1)


def test_flashes_of_two_storms_interleave():
    known = strokes([0, 20, 60, 90, 700], lat=[6, 7, 6, 7, 6])
    assert flash_numbers(known, FlashRules()).tolist() == [0, 1, 0, 1, 2]


def test_a_stroke_taken_for_a_cloud_pulse_is_missed_and_said_so():
    found, _ = compare(strokes([0, 5000]), strokes([0, 5000], mapped=[True, False]), RULES, FlashRules(), 0)
    assert (found.found_strokes, found.found_off_the_maps, found.notices[0].code) == (1, 1, "found_off_the_maps")


def test_nothing_found_gives_no_figures():
    found, _ = compare(strokes([0]), strokes([]), RULES, FlashRules(), 0)
    assert (found.stroke_efficiency, found.median_error_m, found.current_factor) == (0, None, None)
    assert found.stroke_efficiency_interval == pytest.approx((0, 0.730), abs=0.001)


def test_intervals_hold_nine_times_in_ten_though_a_flashs_strokes_fare_alike():
    random, held = np.random.default_rng(0), []
    for _ in range(300):
        flash = np.repeat(np.arange(50), 4)
        times_ms = flash * 1e5 + np.tile([0, 60, 120, 180], 50)
        known = strokes(times_ms, current_ka=-random.lognormal(3, 0.5, 200))
        seen = (random.random(50) < 0.8)[flash] & (random.random(200) < 0.9)
        errors_m = 400 * np.exp(random.normal(0, 0.5, 50)[flash] + random.normal(0, 0.2, 200))
        lon, lat, _ = Geod(ellps="WGS84").fwd(known.lon, known.lat, random.uniform(0, 360, 200), errors_m)
        gain = 0.8 * np.exp(random.normal(0, 0.15, 50)[flash] + random.normal(0, 0.1, 200))
        found, _ = compare(
            known, strokes(times_ms, lat, lon, known.current_ka * gain).only(seen), RULES, FlashRules(), 0
        )
        intervals = found.stroke_efficiency_interval, found.flash_efficiency_interval
        intervals += found.median_error_interval_m, found.current_factor_interval
        truths = 0.72, 0.8, 400, 0.185 / 0.8
        held.append([low <= truth <= high for (low, high), truth in zip(intervals, truths, strict=True)])
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.05)
