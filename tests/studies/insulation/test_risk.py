import csv

import numpy as np
import pytest
from scipy import stats

from keraunic.schemas.studies.insulation.study import InsulationStudy, Strength
from keraunic.studies.insulation.coordination import coordinate
from keraunic.studies.insulation.distributions import LAWS, fit_all
from keraunic.studies.insulation.risk import length_for, risk_under_law, risk_under_peaks, u50

ECUADOR = {
    "gev": LAWS["gev"](shape=0.41853, scale_kv=619.9, location_kv=884),
    "lognormal": LAWS["lognormal"](mu=7.1985, sigma=0.73844),
    "normal": LAWS["normal"](mean_kv=688.69, sd_kv=58.34),
}


def strength(**keys):
    return Strength(**{"formula": "switching", "length_m": 1} | keys)


def check_published(stress, length_m, altitude_m, m, sigma, up_to_kv, risk):
    gap = strength(sigma=sigma, scale_height_m=8500)
    found = risk_under_law(ECUADOR[stress], gap, up_to_kv)(u50(gap, length_m, altitude_m, m))
    assert found == (pytest.approx(risk, rel=0.02, abs=0) if stress == "normal" else pytest.approx(risk, abs=0.0005))


@pytest.mark.parametrize(
    "row",
    [
        ("gev", 5.63, 4000, 1.0, 0.03, 6000, 0.6175),
        ("gev", 7.0, 2000, 0.39, 0.03, 4000, 0.3163),
        ("lognormal", 5.63, 3000, 0.65, 0.03, 6000, 0.5847),
        ("lognormal", 4.0, 0, 0.39, 0.03, 4000, 0.5228),
        ("normal", 4.5, 4000, 0.39, 0.06, 2000, 7.15e-05),
        ("normal", 7.0, 1000, 0.39, 0.06, 2000, 3.75e-14),
    ],
)
def test_published_risks_of_a_500_kv_line(row):
    check_published(*row)


def test_every_published_risk(shared_data):
    _, *rows = csv.reader((shared_data.parent / "reference" / "altitude_risk.csv").read_text().splitlines())
    assert len(rows) == 204
    for stress, *numbers in rows:
        check_published(stress, *map(float, numbers))


@pytest.mark.parametrize("sd_kv", [0.01, 60, 900])
@pytest.mark.parametrize("sigma", [0.001, 0.06])
@pytest.mark.parametrize("margin", [-2, 0, 3, 12])
def test_two_normals_match_their_closed_form_however_narrow(sd_kv, sigma, margin):
    mean_kv = 1500 - margin * np.hypot(sd_kv, sigma * 1500)
    found = risk_under_law(stats.norm(mean_kv, sd_kv), strength(sigma=sigma), None)(1500)
    assert found == pytest.approx(stats.norm.sf(margin), rel=1e-6, abs=0)


@pytest.mark.parametrize("law", [LAWS["weibull"](0.8, 150, 700), LAWS["gev"](-0.4, 90, 900), ECUADOR["gev"]])
@pytest.mark.parametrize("up_to_kv", [None, 1050])
def test_gaps_in_parallel_match_a_count_of_flashovers(law, up_to_kv):
    random, gaps = np.random.default_rng(1), strength(gaps=5)
    surges_kv = law.rvs(200_000, random_state=random)
    weakest_kv = random.normal(1100, 66, (len(surges_kv), 5)).min(axis=1)
    counted = np.mean((surges_kv > weakest_kv) & (surges_kv < (up_to_kv or np.inf)))
    assert risk_under_law(law, gaps, up_to_kv)(1100) == pytest.approx(counted, abs=0.003)
    assert risk_under_peaks(surges_kv, gaps, up_to_kv)(1100) == pytest.approx(counted, abs=0.003)


def test_the_length_for_a_target_solves_the_closed_form():
    gap = strength(formula="lightning")
    length_m = length_for(1e-6, risk_under_law(stats.norm(900, 100), gap, None), gap, 2500, 1)
    u50_kv = 530 * length_m * np.exp(-2500 / 8150)
    assert stats.norm.sf((u50_kv - 900) / np.hypot(100, 0.03 * u50_kv)) == pytest.approx(1e-6, rel=1e-4)


def test_lightning_gains_only_a_part_of_the_gap_factor():
    assert u50(strength(formula="lightning", gap_factor=1.45), 2.85, 0, 1) == pytest.approx(1687.2, abs=0.1)
    assert u50(strength(gap_factor=1.45), 2.85, 0, 1) == pytest.approx(1.45 * 1080 * np.log(2.311))


def test_a_heavy_tail_puts_a_small_target_out_of_reach():
    assert length_for(1e-3, risk_under_law(ECUADOR["gev"], strength(), None), strength(), 0, 1) is None


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("normal", {"mean_kv": 690, "sd_kv": 58}),
        ("lognormal", {"mu": 7.2, "sigma": 0.74}),
        ("weibull", {"shape": 2.2, "scale_kv": 900}),
        ("weibull", {"shape": 1.5, "scale_kv": 200, "location_kv": 500}),
        ("gev", {"shape": 0.42, "scale_kv": 400, "location_kv": 1500}),
        ("gev", {"shape": -0.45, "scale_kv": 60, "location_kv": 800}),
    ],
)
def test_the_best_fit_recovers_the_law_that_was_drawn(family, parameters):
    peaks_kv = LAWS[family](**parameters).rvs(5000, random_state=np.random.default_rng(3))
    best, *_, worst = fit_all(peaks_kv)
    assert (best.distribution, best.good, worst.good) == (family, True, False)
    assert best.parameters == pytest.approx(parameters, rel=0.06)
    assert best.ks_distance == pytest.approx(stats.kstest(peaks_kv, LAWS[family](**best.parameters).cdf).statistic)


def test_no_fit_is_good_for_two_kinds_of_surge_mixed():
    random = np.random.default_rng(1)
    assert not any(fit.good for fit in fit_all(np.append(random.normal(600, 40, 300), random.normal(1100, 60, 200))))


def test_each_variation_of_the_worst_gap_solves_the_closed_form():
    gaps = {"formula": "lightning", "length_m": [3, 2.5], "altitude_m": [0, 1000], "gap_factor": 1.4}
    study = InsulationStudy(
        stress={"distribution": "normal", "mean_kv": 900, "sd_kv": 100}, strength=gaps, target_risk=5e-4
    )
    (check,) = coordinate(study, None, None).verdict.checks

    def risk(surges=1, gap_factor=1.4, sigma=0.03):
        u50_kv = (0.74 + 0.26 * gap_factor) * 530 * 2.5 * np.exp(-1000 / 8150)
        return stats.norm.sf((u50_kv - 900 * surges) / np.hypot(100 * surges, sigma * u50_kv))

    expected = [risk(0.95), risk(1.05), risk(1, 1.26), risk(1, 1.54), risk(sigma=0.021), risk(sigma=0.039)]
    assert [check.value, *(case.value for case in check.sensitivity)] == pytest.approx([risk(), *expected], rel=1e-4)
    assert (check.met, check.survives) == (True, False)
