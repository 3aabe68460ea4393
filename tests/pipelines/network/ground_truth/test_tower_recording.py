import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal import lfilter

from keraunic.pipelines.network.ground_truth.tower_recording import measure
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.network.ground_truth import SENSITIVITIES, Instrument

TIMES_US = np.arange(-50, 700, 0.02)
COIL = "rogowski-differentiating"


def heidler(times_us):
    rising = (np.maximum(times_us, 0) / 1.8) ** 2
    return -35 * rising / (1 + rising) * np.exp(-times_us / 95)


def double_ramp(times_us):
    return np.interp(times_us, [0, 2, 98], [0, 30, 0])


def figures_of_heidler():
    fine_us = np.arange(0, 700, 0.001)
    current_ka = -heidler(fine_us)
    peak_ka, crest_us = current_ka.max(), fine_us[current_ka.argmax()]
    at_10, at_90, at_half = (
        brentq(lambda t, share=share: heidler(t) + share * peak_ka, *span)
        for share, span in ((0.1, (0, crest_us)), (0.9, (0, crest_us)), (0.5, (crest_us, 700)))
    )
    front_us, steepness = at_90 - at_10, np.diff(current_ka).max() * 1000
    return (
        -peak_ka,
        front_us,
        steepness,
        at_half - at_10 + front_us / 8,
        current_ka.sum() / 1e6,
        current_ka @ current_ka / 1e3,
    )


FIGURES = {heidler: figures_of_heidler(), double_ramp: (30, 1.6, 15, 50, 1.47, 900 * 98 / 3)}


def volts_of(wave, name, times_us=TIMES_US):
    amperes = (wave(times_us + 0.01) - wave(times_us - 0.01)) / 0.02 * 1e9 if name == COIL else wave(times_us) * 1e3
    return amperes * SENSITIVITIES[name]


def measured(volts, name="shunt", times_us=TIMES_US, **keys):
    return measure(times_us, volts, Instrument(name=name, sensitivity=SENSITIVITIES[name], **keys))[0]


def figures(found):
    front = found.peak_current_ka, found.front_us, found.steepness_ka_us
    return *front, found.time_to_half_us, found.charge_c, found.action_integral_a2s


def codes(found):
    return [each.code for each in found.notices]


@pytest.mark.parametrize("name", SENSITIVITIES)
@pytest.mark.parametrize("wave", FIGURES)
def test_a_clean_recording_gives_the_waves_own_figures(wave, name):
    found = measured(volts_of(wave, name) / 100 + 0.3, name, attenuation=100)
    assert (figures(found), codes(found)) == (pytest.approx(FIGURES[wave], rel=0.002), [])


@pytest.mark.parametrize("name", SENSITIVITIES)
@pytest.mark.parametrize("wave", FIGURES)
def test_offset_and_one_percent_of_noise(wave, name):
    volts = volts_of(wave, name)
    found = measured(volts + np.abs(volts).max() * np.random.default_rng(1).normal(0.05, 0.01, len(volts)), name)
    tail = 0.06 if name == COIL else 0.015
    assert np.all(np.abs(np.divide(figures(found), FIGURES[wave]) - 1) < [0.01, 0.04, 0.07, tail, 2 * tail, tail])
    assert abs(found.charge_c - FIGURES[wave][4]) < 3 * found.charge_error_c


def test_a_coil_on_a_coarse_recorder_whose_steps_hide_its_offset():
    found = measured(((volts_of(heidler, COIL) + 0.33) * 16).round() / 16, COIL)
    assert figures(found)[:3] == pytest.approx(FIGURES[heidler][:3], rel=0.02)
    assert "coarse_steps" in codes(found)


def test_the_charges_error_allows_for_noise_that_is_slow():
    noises_v = lfilter([0.05], [1, -0.9], np.random.default_rng(2).standard_normal((30, len(TIMES_US))))
    found = [measured(volts_of(heidler, "shunt") + noise_v) for noise_v in noises_v]
    scatter_c = np.std([each.charge_c for each in found])
    assert np.mean([each.charge_error_c for each in found]) == pytest.approx(scatter_c, rel=0.35)


def test_a_recording_that_starts_with_the_stroke_has_its_offset_assumed():
    times_us = TIMES_US[TIMES_US >= 0]
    found = measured(volts_of(double_ramp, "pearson", times_us), "pearson", times_us)
    assert (figures(found), codes(found)) == (pytest.approx(FIGURES[double_ramp], rel=0.002), ["offset_assumed"])


def test_a_recorder_that_slows_down_for_the_tail():
    times_us = np.append(np.arange(-20, 20, 0.02), np.arange(20, 700, 1.0))
    assert figures(measured(volts_of(heidler, "shunt", times_us), times_us=times_us)) == pytest.approx(
        FIGURES[heidler], rel=0.002
    )


def test_droop_is_pointed_out_and_can_be_undone():
    kept = np.exp(-0.02 / 500)
    drooping = lfilter([kept, -kept], [1, -kept], volts_of(heidler, "pearson"))
    assert codes(measured(drooping, "pearson")) == ["tail_reversed"]
    assert figures(measured(drooping, "pearson", droop_ms=0.5)) == pytest.approx(FIGURES[heidler], rel=0.002)


def test_doubtful_recordings_carry_notices():
    volts = volts_of(heidler, "shunt")
    assert codes(measured(volts.clip(min=-12))) == ["clipped"]
    assert codes(measured((volts * 8).round() / 8)) == []
    assert codes(measured(volts[::50], times_us=TIMES_US[::50])) == ["front_undersampled"]
    assert "several_pulses" in codes(measured(volts + volts_of(heidler, "shunt", TIMES_US - 400) / 2))
    assert codes(measured(volts / 1000)) == ["unlike_lightning"]
    assert codes(measured(volts_of(heidler, COIL), "shunt")) == ["unlike_lightning"]
    short = measured(volts[:4000], times_us=TIMES_US[:4000])
    assert (short.time_to_half_us, codes(short)) == (None, ["tail_cut_short"])


@pytest.mark.parametrize("noise_v", [0, 0.1])
def test_a_recording_with_no_stroke_is_refused(noise_v):
    with pytest.raises(InputError, match="no stroke"):
        measured(np.random.default_rng(0).normal(1, noise_v, len(TIMES_US)))
