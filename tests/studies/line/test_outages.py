"""Circuits, further kinds of stroke, footings under a surge and long spans."""

import numpy as np
import pytest
from line_studies import LINEAR_220, LOPSIDED, LOW_220, changed, line
from pytest import approx
from scipy.stats import lognorm

from keraunic.studies.line import cautions, footings
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.stroke_kinds import FIRST, POSITIVE, SUBSEQUENT

IN_SERVICE = changed(LINEAR_220, backflashover={"power_frequency": True})


def outages(keys, **changes):
    return Outages.of(*line(keys, **changes))


def with_phases(keys, key, values):
    phases = [phase | {key: value} for phase, value in zip(keys["tower"]["phases"], values, strict=True)]
    return changed(keys, tower={"phases": phases})


def notices(keys, **changes):
    study = line(keys, **changes)[0]
    return {each.code: each.message for each in (*cautions.of_inputs([study]), *cautions.of_spans(study, study.span_m))}


@pytest.mark.parametrize(
    ("names", "footing_ohm", "chance", "share"),
    [("ABCCBA", 20, 0.1863, 0.678), ("ABCCBA", 50, 0.5801, 0.676), ("ABCBCA", 20, 0.1863, 0.505)],
)
def test_double_circuit_outages_against_a_separate_solution(names, footing_ohm, chance, share):
    found = outages(with_phases(IN_SERVICE, "phase", names), footing={"resistance_ohm": footing_ohm})
    assert found.backflashover_chance == approx(chance, rel=0.01)
    assert found.double_circuit_rate / found.backflashover_rate == approx(share, abs=0.02)
    assert sum(found.circuit_rates) == approx(found.rate + found.double_circuit_rate)


def test_longer_strings_on_one_circuit_spare_it():
    alike, unlike = outages(IN_SERVICE), outages(with_phases(IN_SERVICE, "extra_discs", [0, 0, 0, 4, 4, 4]))
    assert unlike.double_circuit_rate < 0.5 * alike.double_circuit_rate
    assert unlike.circuit_rates[1] < 0.5 * unlike.circuit_rates[0]


@pytest.mark.parametrize("model", ["fixed", "leader"])
def test_extra_discs_on_every_phase_are_a_longer_string(model):
    keys = changed(LOPSIDED, backflashover={"insulator_model": model, "corona": False})
    extra, longer = outages(with_phases(keys, "extra_discs", [2] * 3)), outages(keys, insulation={"discs": 12})
    assert (extra.shielding_rate, extra.rate) == approx((longer.shielding_rate, longer.rate), rel=1e-3)


def test_subsequent_strokes_follow_the_first_to_a_phase():
    assert outages(LOW_220, lightning={"subsequent_strokes": True}).rate == approx(0.0578, rel=0.002)


@pytest.mark.parametrize(
    ("model", "ohm", "added"), [("volt_time", 10, 0.24), ("volt_time", 50, 0.12), ("fixed", 10, 0.62)]
)
def test_what_subsequent_strokes_add_to_backflashover(model, ohm, added):
    changes = {"footing": {"resistance_ohm": ohm}, "backflashover": {"insulator_model": model}}
    chances = outages(LINEAR_220, lightning={"subsequent_strokes": True}, **changes).backflashover_by_kind
    assert chances[SUBSEQUENT] / chances[FIRST] == approx(added, abs=0.01)


def test_positive_flashes_come_out_of_the_density():
    slow_ka = outages(LINEAR_220, backflashover={"wave": {"front_us": 22, "half_us": 230}}).critical_current_ka
    chances = outages(LINEAR_220, lightning={"positive_share": 0.1}).backflashover_by_kind
    assert chances[POSITIVE] == approx(0.1 * lognorm(1.21, scale=35).sf(slow_ka), rel=0.01)
    assert chances[FIRST] == approx(0.9 * outages(LINEAR_220).backflashover_chance)


def test_monte_carlo_agrees_with_every_kind_of_stroke_on_a_long_span():
    found = outages(LOPSIDED, span_m=900, lightning={"subsequent_strokes": True, "positive_share": 0.3})
    drawn = found.drawn_chance(600)
    assert found.backflashover_chance == approx(drawn.mean, abs=1.5 * drawn.variance**0.5)


def test_a_result_says_what_it_leaves_out():
    assert all(word in notices(LOPSIDED)["effects_left_out"] for word in ("subsequent", "positive", "counterpoises"))
    all_in = {"subsequent_strokes": True, "positive_share": 0.1}
    assert list(notices(LOPSIDED, lightning=all_in, backflashover={"counterpoise_surge": True})) == ["no_counterpoises"]


def test_counterpoises_under_a_surge():
    ratios = [
        [footings.counterpoise_surge_ratio(soil, length) for soil in (100, 300, 1000, 3000)] for length in (30, 60)
    ]
    assert ratios == [approx([1.65, 1.09, 0.85, 0.75], rel=0.01), approx([3.17, 1.77, 0.97, 0.75], rel=0.01)]
    at_1_mhz = footings.alipio_visacro_s_m(1000, np.array(2e6j * np.pi))
    assert (1 / at_1_mhz.real, at_1_mhz.imag / (2e6 * np.pi * 8.854e-12)) == approx((442, 37.7), rel=0.002)

    footing = {"resistance_ohm": 8, "soil_ohm_m": 300, "counterpoise_m": 60}
    surge = outages(LOPSIDED, footing=footing, backflashover={"counterpoise_surge": True})
    plain = outages(LOPSIDED, footing={"resistance_ohm": 8 * 1.77, "soil_ohm_m": None})
    assert surge.rate == approx(plain.rate, rel=0.01), "it does not ionise as well"


def test_a_soil_that_cannot_explain_a_footing_does_not_ionise_it_away():
    def rate(soil_ohm_m, ohm=109):
        return outages(LOPSIDED, footing={"resistance_ohm": ohm, "soil_ohm_m": soil_ohm_m}).rate

    assert rate(500) > rate(20 * 109), "no better off than in a soil that does explain it"
    assert "109 Ω" in notices(LOPSIDED, footing={"resistance_ohm": 109})["soil_too_good"]
    assert "soil_too_good" not in notices(LOPSIDED, footing={"resistance_ohm": 60})
    assert rate(500, 68) == approx(rate(500, 67), rel=0.04), "with no jump where the soil stops explaining it"


@pytest.mark.parametrize("discs", [11, 13])
def test_the_default_front_gives_smooth_design_curves(discs):
    ohms = np.geomspace(10, 60, 9)
    keys = changed(LOPSIDED, span_m=350, insulation={"discs": discs})
    rates = [outages(keys, footing={"resistance_ohm": ohm}).backflashover_rate for ohm in ohms]
    slopes = np.diff(np.log(rates)) / np.diff(np.log(ohms))
    assert np.diff(slopes).max() < 0.1, "each further ohm matters less than the one before"


def test_a_long_span_is_struck_along_its_length_and_may_flash_over_in_the_air():
    def rate(span_m, **settings):
        return outages(LOPSIDED, span_m=span_m, backflashover=settings).backflashover_rate

    assert rate(700) == rate(700, tower_share=0.6) == approx(rate(701), rel=0.03)
    assert rate(1200) == rate(1200, tower_share="along_span") > 2 * rate(1200, midspan_flashover=False)
    assert "long_spans" in notices(LOPSIDED, span_m=1200)
    assert "midspan_left_out" in notices(LOPSIDED, span_m=1200, backflashover={"tower_share": 0.6})
