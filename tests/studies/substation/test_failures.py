import math
from functools import cache
from typing import get_args

import numpy as np
import pytest
import shapely

from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.substation.study import MonteCarlo, Search, Station, StationShielding, StrikingLaw
from keraunic.studies.line.electrogeometric import STRIKING_DISTANCES
from keraunic.studies.substation.failures import collect, count_by_monte_carlo, failure_plan
from keraunic.studies.substation.search import raised, search_heights

LIGHTNING = Lightning(flash_density=3.86, currents=CurrentCurve(name="cigre"))
LOVE = StationShielding()
SQUARE = {"outline_m": [[0, 0], [200, 0], [200, 200], [0, 200]], "height_m": 15}
TWO_WIRES = Station(yards=[SQUARE], wires=[{"from_m": [0, y, 27.8], "to_m": [200, y, 27.8]} for y in (50, 150)])
MIXED = Station(
    yards=[
        {"outline_m": [[0, 0], [0, 90], [30, 90], [30, 30], [110, 30], [110, 90], [140, 90], [140, 0]], "height_m": 8},
        {"outline_m": [[120, -40], [190, -30], [130, 20], [120, -40]], "height_m": 17},
    ],
    wires=[
        {"from_m": [-10, 10, 14], "to_m": [170, -20, 48]},
        {"from_m": [15, 0, 24], "to_m": [10, 110, 19], "sag_m": 4},
    ],
    masts=[{"x_m": 125, "y_m": 70, "height_m": 26}],
    structures=[{"outline_m": [[50, 50], [80, 50], [80, 75], [50, 75]], "height_m": 30}],
)


def lattice_m(count=150_000):
    turns = np.arange(count)
    return -110 + 420 * (turns + 0.5) / count, -150 + 360 * (turns * 0.6180339887 % 1)


@cache
def away_m(block):
    return shapely.distance(shapely.Polygon(block.outline_m), shapely.points(*lattice_m()))


def brute_force_m2(station, striking_m, mast_factor, end_factor, margin_m):
    """What each element takes of a lattice of leaders. A wire is a string of beads."""
    x, y = lattice_m()

    def dome(height_m, radius_m, distance_m):
        return np.where(distance_m < radius_m, height_m + np.sqrt(np.abs(radius_m**2 - distance_m**2)), 0)

    def ball(px, py, pz, factor):
        return dome(pz, factor * striking_m, np.hypot(x - px, y - py))

    tops = [dome(yard.height_m, striking_m, away_m(yard)) for yard in station.yards]
    if margin_m:
        tops.append(np.where(np.min([away_m(yard) for yard in station.yards], axis=0) < margin_m, striking_m, 0))
    for wire in station.wires:
        t = np.linspace(0, 1, 60)[:, None]
        beads = (1 - t) * wire.from_m + t * wire.to_m - 4 * t * (1 - t) * [0, 0, wire.sag_m]
        ends = [ball(*end, end_factor) for end in (wire.from_m, wire.to_m)]
        tops.append(np.max([ball(*bead, 1) for bead in beads] + ends, axis=0))
    tops += [ball(mast.x_m, mast.y_m, mast.height_m, mast_factor) for mast in station.masts]
    tops += [dome(block.height_m, striking_m, away_m(block)) for block in station.structures]
    taker = np.argmax([*tops, np.full(len(x), striking_m)], axis=0)
    return np.bincount(taker)[:-1] * 420 * 360 / len(x)


def moved(station, turn_deg, east_m, north_m):
    def place(x, y):
        point = complex(x, y) * np.exp(1j * math.radians(turn_deg)) + complex(east_m, north_m)
        return point.real, point.imag

    content = station.model_dump()
    for block in (*content["yards"], *content["structures"]):
        block["outline_m"] = [place(*corner) for corner in block["outline_m"]]
    for wire in content["wires"]:
        wire.update({end: (*place(*wire[end][:2]), wire[end][2]) for end in ("from_m", "to_m")})
    for mast in content["masts"]:
        mast["x_m"], mast["y_m"] = place(mast["x_m"], mast["y_m"])
    return Station(**content)


def test_every_striking_distance_of_lines_is_offered():
    assert set(get_args(StrikingLaw)) == set(STRIKING_DISTANCES)


def test_square_yard_under_two_wires():
    assert collect(TWO_WIRES, LOVE).failures_per_year(LIGHTNING) == pytest.approx(0.0893, rel=0.01)


@pytest.mark.parametrize(("height_m", "margin_m"), [(15, 0), (60, 0), (3, 30)])
def test_bare_yard_takes_its_outline_widened(height_m, margin_m):
    edges_ka = np.linspace(3, 200, 20_000)
    striking_m = 10 * ((edges_ka[1:] + edges_ka[:-1]) / 2) ** 0.65
    reach_m = np.maximum(np.sqrt(striking_m**2 - np.maximum(striking_m - height_m, 0) ** 2), margin_m)
    exact = 3.86e-6 * (200**2 + 800 * reach_m + np.pi * reach_m**2) @ LIGHTNING.currents.shares(edges_ka)
    found = collect(Station(yards=[SQUARE | {"height_m": height_m}]), StationShielding(margin_m=margin_m))
    assert found.failures_per_year(LIGHTNING) == pytest.approx(exact, rel=0.002)
    assert found.max_current_ka == 200


@pytest.mark.parametrize(
    ("law", "striking_m", "factors", "margin_m"),
    [
        ("love", 10 * 4**0.65, (1.2, 1.1), 0),
        ("whitehead", 7.1 * 4**0.75, (1, 1), 25),
        ("mousa", 8 * 20**0.65, (1.2, 1.1), 0),
    ],
)
def test_each_element_takes_what_a_brute_force_count_gives_it(law, striking_m, factors, margin_m):
    current_ka = 20 if law == "mousa" else 4
    shielding = StationShielding(striking_distance=law, min_current_ka=current_ka, max_current_ka=21, margin_m=margin_m)
    found_m2 = collect(MIXED, shielding, by_element=True).areas_m2[0]
    assert found_m2 == pytest.approx(brute_force_m2(MIXED, striking_m, *factors, margin_m), rel=0.01, abs=25)


@pytest.mark.parametrize("station", [TWO_WIRES, MIXED])
def test_bins_monte_carlo_and_plan_agree(station):
    shielding = StationShielding(margin_m=10)
    binned = collect(station, shielding)
    rate = binned.failures_per_year(LIGHTNING)
    drawn = count_by_monte_carlo(station, shielding, LIGHTNING, MonteCarlo(count=450_000))
    low, high = drawn.failures_per_year_interval
    assert abs(drawn.failures_per_year - rate) < high - low < 0.06 * rate
    plan = failure_plan(station, shielding, LIGHTNING, binned.max_current_ka)
    assert 3.86e-6 * plan.chance.mean() * plan.side_m**2 == pytest.approx(rate, rel=0.01)


def test_plan_lies_north_up_in_the_studys_coordinates():
    station = moved(Station(yards=[SQUARE], masts=[{"x_m": 150, "y_m": 40, "height_m": 40}]), 0, 1000, 5000)
    plan = failure_plan(station, LOVE, LIGHTNING, 200)

    def chance(x_m, y_m):
        per_m = len(plan.chance) / plan.side_m
        return plan.chance[int((y_m - plan.south_m) * per_m), int((x_m - plan.west_m) * per_m)]

    assert chance(1150, 5040) == 0
    assert chance(1040, 5150) > 0.9


@pytest.mark.parametrize("move", [(37, 0, 0), (90, -50, 20), (211.3, 4_875_210.37, 9_991_004.21)])
def test_turning_or_moving_the_station_changes_nothing(move):
    before, after = (collect(station, LOVE, by_element=True) for station in (MIXED, moved(MIXED, *move)))
    assert after.strokes_per_year(LIGHTNING) == pytest.approx(before.strokes_per_year(LIGHTNING), rel=1e-5)
    assert after.max_current_ka == before.max_current_ka


def test_largest_current_is_that_of_the_sphere_resting_between_two_wires():
    """Wires 2d apart and H above the equipment hold off a sphere of radius (d² + H²) / 2H."""
    wires = [{"from_m": [-100, y, 21], "to_m": [300, y, 21]} for y in (-20, 20, 60, 100, 140, 180, 220)]
    found = collect(Station(yards=[SQUARE], wires=wires), LOVE)
    assert found.max_current_ka == pytest.approx(((20**2 + 6**2) / 12 / 10) ** (1 / 0.65), abs=0.02)


def test_no_failure_drawn_still_has_an_interval():
    station = Station(
        yards=[{"outline_m": [[0, 0], [5, 0], [0, 5]], "height_m": 3}], masts=[{"x_m": 1, "y_m": 1, "height_m": 20}]
    )
    drawn = count_by_monte_carlo(station, LOVE, LIGHTNING, MonteCarlo(count=1000))
    assert collect(station, LOVE).failures_per_year(LIGHTNING) == drawn.failures_per_year == 0
    assert drawn.failures_per_year_interval[1] > 0


@pytest.mark.parametrize("years", [6, 20])
def test_search_finds_the_lowest_heights_that_meet_the_period(years):
    found = search_heights(TWO_WIRES, LOVE, LIGHTNING, Search(years=years))
    rebuilt = Station(yards=[SQUARE], wires=found.wires)
    assert found.met
    assert collect(rebuilt, LOVE).failures_per_year(LIGHTNING) <= 1 / years
    assert collect(raised(rebuilt, -0.1), LOVE).failures_per_year(LIGHTNING) > 1 / years


def test_search_admits_a_period_that_no_height_gives():
    found = search_heights(TWO_WIRES, LOVE, LIGHTNING, Search(years=5000, max_height_m=60))
    assert not found.met
    assert found.wires[0].heights_m == (60, 60)
