"""The figures are from ngspice and a separate Bergeron solution, and from OpenETran, on the tower of `LINEAR_220`."""

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from line_studies import LINEAR_220, LOPSIDED, changed, line
from pydantic import ValidationError
from pytest import approx
from scipy.optimize import brentq

from keraunic.studies.line import cautions
from keraunic.studies.line.one_stroke import OneStroke
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.struck_tower import StruckTower

CURVE = [[0, 330], [0.1, 385], [1, 425], [5, 475], [10, 500], [20, 555], [40, 625]]
ON_ROCK = changed(LINEAR_220, footing={"resistance_ohm": 50}, arresters={"curve": CURVE})
SMALL = changed(LOPSIDED, voltage_kv=None, backflashover={"wave": {"front_us": 3}})


def followed(arresters, footing_ohm=50, keys=ON_ROCK, **stroke):
    changes = {"arresters": arresters, "footing": {"resistance_ohm": footing_ohm}}
    return OneStroke.of(line(keys, **changes, stroke={"current_ka": 100} | stroke)[0]).result()


def test_the_reference_study_through_the_command(keraunic, tmp_path):
    keys = changed(ON_ROCK, arresters={"phases": [2, 5], "charge_rating_c": 1}, stroke={"current_ka": 100})
    (tmp_path / "line.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    result = keraunic("line", tmp_path / "line.yaml", "--json").json
    back, arresters, stroke = result["backflashover"], result["arresters"], result["stroke"]
    assert (back["critical_current_ka"], stroke["critical_current_ka"]) == approx((49.7, 49.7), rel=0.01)
    assert (back["rate"], arresters["backflashover_rate_without"]) == approx((2.85, 6.35), rel=0.01)
    assert back["monte_carlo"]["interval"][0] < back["rate"] < back["monte_carlo"]["interval"][1]
    assert back["double_circuit_share"] == 1, "with no power frequency, mirrored strings tie"
    assert arresters["count_per_100km"] == approx(2 * 100_000 / 350)
    assert [*stroke["string_kv"], stroke["other_towers_kv"]] == approx([2296, 2185, 528] * 2 + [497], rel=0.01)
    duties = [stroke[f"arrester_{key}"] for key in ("ka", "charge_c", "energy_kj")]
    assert duties == [approx([0, 0, value] * 2, rel=0.01) for value in (15.1, 0.245, 121.5)]


@pytest.mark.parametrize(
    ("arresters", "footing_ohm", "stroke", "critical_ka", "away", "string_kv", "others_kv"),
    [
        ({"phases": [0, 1, 2]}, 50, {}, 49.7, 0, [499, 503, 518, 1988, 2106, 2250], 519),
        ({"every": 10}, 100, {}, 38.8, 3, [484, 484, 495] * 2, 3558),
        ({"every": 2}, 50, {"tower": 1, "current_ka": 60}, 30.8, 0, [2161, 2301, 2384] * 2, 392),
        ({"phases": [2, 5], "sparkover_kv": 900}, 50, {}, 49.7, 0, [2296, 2185, 900] * 2, 910),
    ],
)
def test_one_stroke(arresters, footing_ohm, stroke, critical_ka, away, string_kv, others_kv):
    result = followed(arresters, footing_ohm, **stroke)
    assert (result.critical_current_ka, result.flashes_towers_away) == (approx(critical_ka, rel=0.01), away)
    assert [*result.string_kv, result.other_towers_kv] == approx([*string_kv, others_kv], rel=0.01)


def test_a_stroke_to_a_protected_phase():
    result = followed({"phases": [0, 3]}, 20, to=0, current_ka=12)
    assert result.string_kv == approx([496, 106, 81, 85, 73, 97], rel=0.015)
    assert (result.arrester_charge_c[0], result.arrester_energy_kj[0]) == approx((0.1272, 58.7), rel=0.01)
    assert followed({"phases": [0, 3]}, to=0).critical_current_ka == approx(49.1, rel=0.01)


def test_the_current_that_passes_the_rating():
    assert followed({"charge_rating_c": 0.2}).failure_current_ka == approx(115.6, rel=0.01)


@pytest.mark.parametrize(("arresters", "openetran_ka"), [({"phases": [2, 5]}, 81.0), ({"every": 2}, 136.2)])
def test_against_openetran(arresters, openetran_ka):
    surge = {"insulator_model": "leader", "leader": {"k": 0.7785, "e0_kv_m": 535}}
    keys = changed(ON_ROCK, insulation={"cfo_kv": None, "length_m": 2.1875}, backflashover=surge)
    result = followed(arresters, keys=keys, front_us=3.83, half_us=103.6)
    assert result.critical_current_ka == approx(openetran_ka, rel=0.025)


@settings(max_examples=6)
@given(
    st.sampled_from([{"residual_kv": 90_000}, {"residual_kv": 300, "sparkover_kv": 90_000}]),
    st.integers(1, 2),
    st.sampled_from(["fixed", "volt_time", "leader"]),
    st.sampled_from([2, "median"]),
    st.floats(5, 150),
)
def test_an_arrester_that_never_conducts_changes_nothing(arresters, every, model, front_us, footing_ohm):
    surge = {"insulator_model": model, "wave": {"front_us": front_us}, "adjacent_towers": 1}
    keys = changed(LOPSIDED, footing={"resistance_ohm": footing_ohm}, backflashover=surge)
    bare, fitted = (Outages.of(*line(keys, arresters=own)) for own in (None, arresters | {"every": every}))
    for figure in ("shielding_rate", "backflashover_rate", "critical_current_ka"):
        assert getattr(fitted, figure) == approx(getattr(bare, figure), rel=1e-6)


def test_arresters_cure_shielding_failures_only_where_every_tower_has_them():
    bare, halved, all_ = (
        Outages.of(*line(SMALL, arresters=own, backflashover={"wave": {"front_us": 0.3}})).shielding_rate
        for own in (None, {"residual_kv": 330, "every": 2}, {"residual_kv": 330})
    )
    assert all_ == 0 and 0.8 * bare < halved <= bare


def test_monte_carlo_agrees_where_arresters_feel_the_power_frequency():
    arresters = {"residual_kv": 330, "phases": [2], "every": 2}
    outages = Outages.of(*line(LOPSIDED, arresters=arresters, backflashover={"adjacent_towers": 2}))
    drawn = outages.drawn_chance(300)
    assert outages.backflashover_chance == approx(drawn.mean, abs=1.5 * drawn.variance**0.5)


def test_the_failure_rate_against_a_search_at_each_time_to_half():
    arresters = {"residual_kv": 330, "charge_rating_c": 0.3}
    wide = [{"x_m": x_m, "height_m": 30, "diameter_mm": 10} for x_m in (-7, 7)]  # no stroke reaches a phase
    study, lightning = line(SMALL, arresters=arresters, tower={"shield_wires": wide}, footing={"soil_ohm_m": None})
    outages, circuit = Outages.of(study, lightning), StruckTower.of(study, reach=10).circuit

    def exceeding(half_us):
        wave = np.interp(np.arange(0, 2 * half_us, circuit.tower_us), (0, 3.83, 2 * half_us - 3.83), (0, 1, 0))
        least_ka = brentq(
            lambda ka: circuit.strike(ka * wave, circuit.tower_us).charges_c.max() - 0.3, 10, 2000, xtol=1
        )
        return 1 / (1 + (least_ka / 31) ** 2.6)

    chance = np.dot([exceeding(77 * np.exp(0.58 * z)) for z in (-(3**0.5), 0, 3**0.5)], [1 / 6, 2 / 3, 1 / 6])
    assert outages.failure_rate == 0
    assert outages.arrester_failure_rate == approx(outages.strokes_to_line * chance, rel=0.15)


def test_a_gap_that_sparks_too_late_is_pointed_out():
    def codes(sparkover_kv):
        return [each.code for each in cautions.of_inputs([line(ON_ROCK, arresters={"sparkover_kv": sparkover_kv})[0]])]

    assert "arresters_too_high" in codes(1100) and "arresters_too_high" not in codes(900)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"arresters": {"phases": [1, 6]}}, "run from 0 to 5"),
        ({"arresters": {"residual_kv": 500}}, "either residual_kv"),
        ({"arresters": {"curve": [[330, 0.1], [500, 10]]}}, r"should be \[kA, kV\]"),
        ({"arresters": {"curve": None, "residual_kv": 192}}, "not their rated voltage"),
        ({"footing": None}, "give its footing"),
        ({"stroke": {"current_ka": 30, "to": 6}}, "stroke.to names place 6"),
        ({"stroke": {"current_ka": 30, "front_us": 25}}, "half_us is 50"),
    ],
)
def test_what_cannot_be_is_refused(changes, words):
    with pytest.raises(ValidationError, match=words):
        line(ON_ROCK, **changes)
