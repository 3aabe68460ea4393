from itertools import product

import agrawal
import numpy as np
import pytest
from distribution_lines import NEUTRAL, STANDARD, phases
from line_studies import changed, line
from pytest import approx

from keraunic.studies.distribution.crests import NearbyStrokes
from keraunic.studies.distribution.fields import paulino_crest_kv, rusck_crest_kv
from keraunic.studies.distribution.induced import InducedFlashovers, induced_rate
from keraunic.studies.distribution.study import nearby_stroke
from keraunic.studies.line.struck_tower import Neighbours

RUSCK = {"model": "rusck", "soil_ohm_m": 0}
THREE = {"phases": phases((-1.5, 11), (0.3, 12), (1.2, 11)), "neutral": NEUTRAL | {"x_m": 0.3, "grounded_every": 3}}
ARRESTERS = {"phases": [0, 1, 2], "every": 6, "curve": [[0, 35], [10, 45]]}


def rate(keys=STANDARD, **changes):
    return induced_rate(*line(keys, **changes))


def crests_kv(keys=STANDARD, **changes):
    return nearby_stroke(line(keys, **changes)[0]).string_kv


def test_the_formulas():
    assert rusck_crest_kv(1, 1, 1) == approx(38.8, abs=0.05)  # as IEEE 1410 prints it
    assert paulino_crest_kv(30, 10, 100, 0) == rusck_crest_kv(30, 10, 100)
    assert 1.04 < paulino_crest_kv(30, 10, 100, 1000) / 199.9 < 1.11  # against the coupling model's ramp


@pytest.mark.parametrize(
    ("speed", "current_ka", "distance_m", "crest_kv"),
    [(0.4, 30, 50, 233.1), (0.4, 100, 400, 97.1), (0.5, 12, 100, 49.6)],
)
def test_a_stroke_by_rusck(speed, current_ka, distance_m, crest_kv):
    stroke = {"current_ka": current_ka, "distance_m": distance_m}
    assert crests_kv(induced=RUSCK | {"stroke_speed": speed}, stroke=stroke) == approx([crest_kv], rel=0.002)


@pytest.mark.parametrize(
    ("speed", "soil_ohm_m", "pole", "wave", "distance_m", "crest_kv"),
    [
        (0.4, 0, None, (30, 2, 50), 50, 160.1),
        (0.4, 0, None, (30, 0.1, 50), 100, 116.3),
        (0.4, 0, None, (100, 5, 77), 400, 90.6),
        (0.4, 100, None, (30, 2, 50), 100, 129.7),
        (0.4, 1000, None, (100, 5, 77), 400, 260.8),
        (0.5, 1000, None, (12, 0.5, 30), 100, 84.3),
        (0.4, 0, 0, (30, 2, 50), 100, 74.7),
        (0.4, 0, 2, (30, 2, 50), 100, 82.9),
        (0.4, 1000, 0, (30, 2, 50), 100, 137.3),
    ],
)
def test_a_stroke_by_coupling(speed, soil_ohm_m, pole, wave, distance_m, crest_kv):
    """With a pole's number, the line has a neutral."""
    stroke = dict(zip(("current_ka", "front_us", "half_us"), wave, strict=True))
    found = crests_kv(
        tower={} if pole is None else {"neutral": NEUTRAL},
        induced={"stroke_speed": speed, "soil_ohm_m": soil_ohm_m},
        stroke=stroke | {"distance_m": distance_m, "tower": pole or 0},
    )
    assert found == approx([crest_kv], rel=0.005)


@pytest.mark.parametrize(
    ("tower", "arresters", "distance_m", "pole", "within"),
    [
        ({"phases": phases((0, 18))}, None, 40, 0, 0.04),
        (THREE, ARRESTERS, 70, 3, 0.015),
        (THREE, ARRESTERS | {"phases": [1]}, 70, 0, 0.015),
        ({"phases": THREE["phases"]}, ARRESTERS, 150, 2, 0.015),
    ],
)
def test_other_poles_against_agrawals_equations_by_brute_force(tower, arresters, distance_m, pole, within):
    stroke = {"current_ka": 60, "front_us": 1.5, "half_us": 50, "distance_m": distance_m, "tower": pole}
    induced = {"soil_ohm_m": 500, "stroke_speed": 0.45}
    keys = changed(STANDARD, span_m=40, tower=tower, arresters=arresters, induced=induced, stroke=stroke)
    assert crests_kv(keys) == approx(agrawal.crests_kv(keys), rel=within)


@pytest.mark.parametrize(
    ("induced", "rates"),
    [
        (RUSCK, {50: 26.96, 100: 7.676, 150: 2.13, 200: 0.5198, 300: 0.009905}),
        ({"soil_ohm_m": 0, "stroke_speed": 0.4, "wave": {"front_us": 2}}, {100: 5.421, 150: 1.265}),
        ({"soil_ohm_m": 0}, {50: 17.92, 100: 1.793, 150: 0.1738}),
        ({"soil_ohm_m": 100}, {100: 8.773, 200: 0.4541}),
        ({"soil_ohm_m": 1000}, {100: 39.58, 150: 15.72, 300: 1.394, 420: 0.207}),
    ],
)
def test_the_rates_of_the_standard_line(induced, rates):
    found = {cfo_kv: rate(induced=induced, insulation={"cfo_kv": cfo_kv}) for cfo_kv in rates}
    assert found == approx(rates, rel=0.005 if induced is RUSCK else 0.02)


@pytest.mark.parametrize("trees", [[], [(-20, 10), (35, 14)], [(150, 25)]])
def test_the_rate_of_a_lopsided_line_among_trees_against_falling_leaders(trees):
    wires = [(-1.0, 9.0), (2.0, 11.0)]
    currents_ka = np.geomspace(2, 200, 201)
    shares, currents_ka = -np.diff(1 / (1 + (currents_ka / 31) ** 2.6)), np.sqrt(currents_ka[1:] * currents_ka[:-1])
    reach_m, x_m = 10 * currents_ka[:, None] ** 0.65, np.arange(-700, 700, 0.5)
    arcs = [
        np.where(abs(x_m - x) < reach_m, h + np.sqrt(abs(reach_m**2 - (x_m - x) ** 2)), 0) for x, h in wires + trees
    ]
    hit = np.argmax([*arcs, 0.9 * reach_m + 0 * x_m], axis=0)
    lands_m = np.choose(hit, [*(x for x, _ in wires + trees), x_m])
    crest_kv = np.max([38.85 * currents_ka[:, None] * h / (abs(lands_m - x) + 1e-9) for x, h in wires], axis=0)
    counted = 0.1 * 0.5 * shares @ ((hit >= len(wires)) & (crest_kv > 1.5 * 150)).sum(axis=1)

    rows = [{"x_m": x, "height_m": h} for x, h in trees]
    assert rate(tower={"phases": phases(*wires)}, shielding={"trees": rows}, induced=RUSCK) == approx(counted, rel=0.02)


def test_the_rate_with_arresters_against_strokes_followed_one_by_one():
    """The table's interpolation, and its choice of poles, against a search on the distance opposite every pole."""
    arresters, induced = {"every": 12, "curve": [[0, 35], [10, 45]]}, {"wave": {"front_us": 2}}
    keys = changed(
        STANDARD, tower={"neutral": NEUTRAL}, arresters=arresters, insulation={"cfo_kv": 60}, induced=induced
    )
    model, edges_ka, counted = InducedFlashovers(line(keys)[0]), np.geomspace(5, 200, 15), 0
    shares = -np.diff(1 / (1 + (edges_ka / 31) ** 2.6))
    for (current_ka, share), pole in product(zip(np.sqrt(edges_ka[1:] * edges_ka[:-1]), shares, strict=True), range(7)):
        reach_m = 10 * current_ka**0.65
        direct_m = np.sqrt(reach_m**2 - (0.9 * reach_m - 10) ** 2)
        low, high = direct_m, 2000
        for _ in range(8):
            strokes = NearbyStrokes(model.poles, model.settings, np.sqrt(low * high), 2)
            flashes = strokes.crests_kv(current_ka, 1, pole)[10:-10].max() > 90
            low, high = (strokes.distance_m, high) if flashes else (low, strokes.distance_m)
        counted += 0.2 * share * (np.sqrt(low * high) - direct_m) * (1 if pole in (0, 6) else 2) / 12
    assert rate(keys) == approx(counted, rel=0.05)


def test_protection_lowers_the_rate_step_by_step():
    keys = changed(STANDARD, insulation={"cfo_kv": 100}, induced={"wave": {"front_us": 2}})
    bare, with_neutral = rate(keys), rate(keys, tower={"neutral": NEUTRAL})
    never, rare, close, each = (
        rate(keys, tower={"neutral": NEUTRAL}, arresters={"residual_kv": residual_kv, "every": every})
        for residual_kv, every in ((50_000, 4), (40, 16), (40, 8), (40, 1))
    )
    assert bare > 1.5 * with_neutral and with_neutral > rare > close > each == 0
    assert never == approx(with_neutral, rel=1e-6)


def test_a_gap_holds_an_arrester_off_until_it_sparks():
    stroke, gapless = {"current_ka": 30, "front_us": 2, "distance_m": 100}, {"residual_kv": 40}
    bare_kv, clamped_kv, gapped_kv, open_kv = (
        crests_kv(stroke=stroke, arresters=arresters)[0]
        for arresters in (None, gapless, gapless | {"sparkover_kv": 120}, gapless | {"sparkover_kv": 300})
    )
    assert clamped_kv < 35 and gapped_kv == approx(120, rel=0.05) and open_kv == approx(bare_kv, rel=1e-3)


def test_a_routes_blend_of_tables_is_close_to_the_poles_own():
    keys = changed(STANDARD, span_m=90, tower={"neutral": NEUTRAL}, footing={"resistance_ohm": 33})
    keys["induced"] = {"soil_ohm_m": 520, "wave": {"front_us": 3}}
    study, lightning = line(keys)
    assert induced_rate(study, lightning, Neighbours((90, 90), (study.footing,) * 2)) == approx(rate(keys), rel=0.04)


def test_a_routes_pole_takes_the_spacing_of_the_arresters_around_it():
    tabled = {
        "span_m": 1.5**10,
        "footing": {"resistance_ohm": 16},
        "induced": {"soil_ohm_m": 729, "wave": {"front_us": 1}},
    }
    keys = changed(STANDARD, tower={"neutral": NEUTRAL}, insulation={"cfo_kv": 50}, **tabled)
    (study, lightning), own = line(keys), line(keys, arresters={"residual_kv": 40})[0].arresters

    def among(*places):
        arresters = tuple(own if place in places else None for place in (-3, -2, -1, 1, 2, 3))
        return induced_rate(study, lightning, Neighbours((study.span_m,) * 6, (study.footing,) * 6, arresters))

    assert among(-2, 3) == approx(rate(keys, arresters={"residual_kv": 40, "every": 5}))
    assert 0 < among(-2, 3) < 0.5 * among(-2) and among(-2) == approx(rate(keys), rel=0.04)
