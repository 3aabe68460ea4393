import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from line_studies import EMTP_115, EPRI_345, LINEAR_220, LOPSIDED, line
from pytest import approx
from scipy.optimize import bisect

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.studies.line.critical_currents import CriticalCurrents
from keraunic.studies.line.flashover import Strings
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.shielding import critical_currents_ka
from keraunic.studies.line.struck_tower import StruckTower
from keraunic.studies.line.study import study_line
from keraunic.studies.line.surge_peaks import lightning_surges

MODELS = ("fixed", "volt_time", "leader")
SHAPES = ("double_ramp", "heidler", "cigre")
settings = st.fixed_dictionaries(
    {
        "insulator_model": st.sampled_from(MODELS),
        "wave": st.fixed_dictionaries({"shape": st.sampled_from(SHAPES), "front_us": st.sampled_from([2, "median"])}),
        "corona": st.booleans(),
        "ionisation": st.booleans(),
        "tower_share": st.sampled_from([0.6, "anderson", "along_span"]),
    }
)


def critical_ka(keys, **changes):
    return CriticalCurrents(StruckTower.of(line(keys, **changes)[0])).lowest_ka()


def rate(keys, **changes):
    return Outages.of(*line(keys, **changes)).rate


@pytest.mark.parametrize(("footing_ohm", "exact_ka"), [(10, 98.6), (20, 62.0), (50, 30.8)])
def test_the_linear_circuit_against_its_exact_solution(footing_ohm, exact_ka):
    result = study_line(*line(LINEAR_220, footing={"resistance_ohm": footing_ohm}))
    assert result.backflashover.critical_current_ka == approx(exact_ka, rel=0.01)
    to_towers = 0.6 * (2.8 * 28.82**0.6 - result.shielding.flashover_rate)
    assert result.backflashover.rate == approx(to_towers / (1 + (exact_ka / 31) ** 2.6), rel=0.015)
    assert result.outage_rate == approx(result.backflashover.rate + result.shielding.flashover_rate)


@pytest.mark.parametrize(
    ("footing_ohm", "two_point_rate", "two_point_ka", "openetran_ka"),
    [(10, 0.455, 222.2, 211.1), (20, 1.420, 140.4, 132.3), (100, 15.32, 49.7, 47.4)],
)
def test_the_345_kv_line_against_other_programs(footing_ohm, two_point_rate, two_point_ka, openetran_ka):
    back = study_line(*line(EPRI_345, footing={"resistance_ohm": footing_ohm})).backflashover
    assert -0.065 < back.critical_current_ka / two_point_ka - 1 < -0.045  # the gaps that docs/line-methods.md quotes
    assert back.critical_current_ka == approx(openetran_ka, rel=0.02)
    assert 0.12 < back.rate / two_point_rate - 1 < 0.145
    assert sum(phase.share for phase in back.phases) == approx(1)


def test_the_115_kv_line_against_emtp():
    emtp_ka = {20: [46, 56, 68, 80, 90, 98], 15: [57, 71, 86, 97, 107, 117], 10: [77, 96, 110, 123, 139, 163]}
    for ohm, currents_ka in emtp_ka.items():
        ours = [
            critical_ka(EMTP_115, footing={"resistance_ohm": ohm}, insulation={"cfo_kv": kv})
            for kv in (751, 858, 965, 1073, 1180, 1287)
        ]
        assert ours == approx(currents_ka, rel=0.3)
    direct = [critical_currents_ka(line(EMTP_115, insulation={"cfo_kv": kv})[0]).min() for kv in (1528, 2183, 2619)]
    assert direct == approx([5.99, 8.55, 10.26], rel=0.06)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("footing_ohm", [3, 25, 200])
def test_the_ladder_finds_what_bisection_finds(shape, model, footing_ohm):
    keys = {"insulator_model": model, "wave": {"shape": shape, "front_us": "lognormal"}}
    study, _ = line(LOPSIDED, footing={"resistance_ohm": footing_ohm}, backflashover=keys)
    tower, strings = StruckTower.of(study), Strings.of(study)
    cycle = np.array([0.1])

    def flashes(current_ka):
        surge = tower.surge(current_ka)
        return strings.flash_over(surge.on_top_of(tower.power_frequency_kv(cycle)[0]) / 0.95, surge.step_us) - 0.5

    found_ka = CriticalCurrents(tower).at(cycle, np.array([[0.95]])).min()
    assert found_ka == approx(bisect(flashes, 10, 1500, rtol=1e-4), rel=0.01)


@pytest.mark.parametrize(
    "random_inputs",
    [
        {},
        {"insulator_model": "leader", "wave": {"shape": "cigre"}, "tower_share": "along_span"},
        {"wave": {"front_us": "lognormal"}, "footing_sigma": 0.4, "strength_sigma": 0.05},
    ],
)
def test_monte_carlo_and_sato_agree(random_inputs):
    back = study_line(*line(LOPSIDED, backflashover={"draws": 1500, **random_inputs})).backflashover
    low, high = back.monte_carlo.interval
    assert low < back.rate < high
    assert high - low < 0.35 * back.rate


def test_the_seed_settles_the_draws():
    first, again, other = (
        Outages.of(*line(LOPSIDED, backflashover={"seed": seed})).drawn_chance(100) for seed in (4, 4, 5)
    )
    assert first == again != other


@given(settings, st.floats(2, 200), st.floats(0.3, 0.95), st.integers(7, 20))
def test_more_insulation_or_a_lower_footing_never_raises_the_rate(keys, footing_ohm, share, discs):
    def with_(ohm, count):
        return rate(LOPSIDED, backflashover=keys, footing={"resistance_ohm": ohm}, insulation={"discs": count})

    as_it_is = with_(footing_ohm, discs)
    assert with_(share * footing_ohm, discs) <= as_it_is
    assert with_(footing_ohm, discs + 1) <= as_it_is


@given(settings, st.floats(-30, 30), st.booleans())
def test_a_mirrored_tower_changes_nothing(keys, slope, leaning):
    mirrored = {
        group: [wire | {"x_m": -wire["x_m"]} for wire in LOPSIDED["tower"][group]]
        for group in ("phases", "shield_wires")
    }
    both = {"backflashover": keys, "shielding": {"leaning_leaders": leaning}}
    assert rate(LOPSIDED, tower=mirrored, side_slope_deg=-slope, **both) == approx(
        rate(LOPSIDED, side_slope_deg=slope, **both)
    )


@given(settings, st.floats(0, 60), st.sampled_from(["eriksson", "shadow", "egm"]))
def test_rates_scale_with_density(keys, density, incidence):
    one, scaled = (
        rate(LOPSIDED, backflashover=keys, lightning={"flash_density": each, "incidence": incidence})
        for each in (1, density)
    )
    assert scaled == approx(density * one)


@pytest.mark.parametrize("model", MODELS)
def test_altitude_is_as_a_shorter_string(model):
    keys = {"backflashover": {"insulator_model": model}}
    shorter = {"discs": None, "length_m": 1.46 * np.exp(-3000 / 8150)}
    assert rate(LOPSIDED, altitude_m=3000, **keys) == approx(rate(LOPSIDED, insulation=shorter, **keys))


def test_a_line_with_no_shield_wire_loses_its_strokes_to_the_phases():
    result = study_line(*line(LINEAR_220, tower={"shield_wires": []}, footing={"resistance_ohm": 180}))
    assert result.backflashover.critical_current_ka == approx(1225 / 180, rel=0.002)  # a matched tower: V = Z I
    assert result.backflashover.rate == 0
    assert result.outage_rate == result.shielding.flashover_rate == approx(result.strokes_to_line, rel=0.02)
    assert result.backflashover_rate is None


def test_a_line_with_no_shield_wire_counts_its_strokes_as_the_study_asks():
    result = study_line(*line(LINEAR_220, tower={"shield_wires": []}, lightning={"incidence": "eriksson"}))
    assert result.shielding.failure_rate == approx((28 * 23.77**0.6 + 6.56) / 10)
    assert result.outage_rate == approx(result.strokes_to_line, rel=0.02)


@pytest.mark.parametrize(
    ("keys", "changes", "words"),
    [
        (EPRI_345, {"insulation": {"cfo_kv": 1000}}, "only for strokes to phases"),
        (EPRI_345, {"insulation": {"cfo_kv_m": 400}}, "only for strokes to phases"),
        (LINEAR_220, {"insulation": {"discs": 15}}, "the strength is cfo_kv: insulation.discs"),
        (LINEAR_220, {"footing": {"soil_ohm_m": 500}}, "ionisation is false: footing.soil_ohm_m"),
    ],
)
def test_a_key_that_leaves_the_backflashover_rate_alone_is_pointed_out(keys, changes, words):
    plain, changed = study_line(*line(keys)), study_line(*line(keys, **changes))
    assert changed.backflashover.critical_current_ka == plain.backflashover.critical_current_ka
    assert [words in each.message for each in changed.notices if each not in plain.notices] == [True]


def test_measured_currents_stand_beside_the_standard_ones():
    study, standard = line(EPRI_345)
    weak = CurrentCurve(name="measured", table=((5, 0.6), (15, 0.15), (40, 0.01)))
    result = study_line(study, standard.model_copy(update={"currents": weak}))
    assert result.standard_currents.outage_rate == approx(study_line(study, standard).outage_rate)
    said = next(each for each in result.notices if each.code == "currents_far_apart" and "inverso" in each.message_es)
    assert "1.6 with" in said.message and "1,6 con" in said.message_es


def test_the_rate_carries_the_densitys_interval():
    study, lightning = line(LINEAR_220)
    result = study_line(study, lightning.model_copy(update={"flash_density_interval": (0.5, 3)}))
    assert result.outage_rate_interval == approx((0.5 * result.outage_rate, 3 * result.outage_rate))


@pytest.mark.parametrize(
    ("keys", "changes"),
    [
        (LINEAR_220, {}),
        (LOPSIDED, {"altitude_m": 2000}),
        (LINEAR_220, {"footing": {"resistance_ohm": 80}, "backflashover": {"tower_share": "along_span"}}),
        (LINEAR_220, {"tower": {"shield_wires": []}, "footing": None, "lightning": {"incidence": "shadow"}}),
    ],
)
def test_the_surges_above_the_cfo_are_the_lines_outages(keys, changes):
    outages = Outages.of(*line(keys, **changes))
    surges = lightning_surges(outages.study, outages.lightning, 1000, seed=2)
    assert np.mean(surges.peaks_kv > cfo_kv(outages.study)) * surges.per_100km_year == approx(outages.rate, rel=0.08)


def test_surges_on_towers_need_a_footing():
    with pytest.raises(InputError, match="no footing"):
        lightning_surges(*line(LINEAR_220, footing=None), 10, seed=1)
