import json

import numpy as np
import pytest
import yaml
from line_studies import LINEAR_220
from reports import foreign_words, text_of
from scipy import stats

from keraunic.flows.studies import insulation as insulation_study
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning

GEV = {"distribution": "gev", "shape": 0.41853, "scale_kv": 619.9, "location_kv": 884}
STRING = {"formula": "switching", "sigma": 0.03, "length_m": 5.63, "altitude_m": [0, 4000], "altitude_exponent": 0.39}
STRING["scale_height_m"] = 8500  # as the published study has it
PEAKS_KV = np.random.default_rng(0).normal(1100, 120, 400).round(1)
SHORT_LINE = {
    "voltage_kv": 230,
    "length_km": 80,
    "source": {"x1_ohm": 20},
    "constants": {
        "r1_ohm_km": 0.05,
        "x1_ohm_km": 0.49,
        "c1_nf_km": 9,
        "r0_ohm_km": 0.3,
        "x0_ohm_km": 1.3,
        "c0_nf_km": 6,
    },
}


@pytest.fixture
def insulation(keraunic, tmp_path):
    def run(stress, *flags, **changes):
        (tmp_path / "study.yaml").write_text(yaml.safe_dump({"stress": stress, "strength": STRING} | changes))
        return keraunic("insulation", tmp_path / "study.yaml", "--json", *flags)

    return run


def codes(result):
    return [each["code"] for each in result["notices"]]


def test_the_published_study_and_the_risk_that_its_cut_hides(insulation):
    cut, whole = insulation(GEV | {"up_to_kv": 6000}).json, insulation(GEV).json
    assert [row["risk"] for row in cut["risks"]] == pytest.approx([0.3668, 0.4633], abs=0.0005)
    assert whole["risks"][0]["risk"] - cut["risks"][0]["risk"] == pytest.approx(
        stats.genextreme.sf(6000, -0.41853, 884, 619.9)
    )
    assert (codes(cut), codes(whole), cut["lightning"]) == (["risk_cut_short"], [], None)


def test_lightning_turns_risks_into_failures_a_year(insulation):
    idle = insulation(GEV, lightning={"flash_density": 8}).json
    assert (idle["lightning"]["flash_density"], codes(idle)) == (8, ["lightning_not_used"])
    row = insulation(GEV, lightning={"flash_density": 8}, collection_area_km2=0.25).json["risks"][0]
    assert row["failures_per_year"] == pytest.approx(2 * row["risk"])


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("peak_kv\n", lambda kv: f"{kv}", {}),
        ("", lambda kv: f"{-kv}", {}),
        ("Caso;Sobretensión (kV)\n", lambda kv: f"x;{kv}".replace(".", ","), {}),
        ("Voltage [V]\n", lambda kv: f"{kv * 1000:.0f}", {}),
        ("fase A,fase B\n", lambda kv: f"1,{kv / 400:.6f}", {"column": "fase B", "base_kv": 400}),
    ],
)
def test_a_file_of_peaks_as_users_save_it(insulation, tmp_path, header, row, keys):
    (tmp_path / "peaks.csv").write_text(header + "\n".join(map(row, PEAKS_KV)), encoding="cp1252")
    result = insulation({"file": "peaks.csv", "distribution": "normal"} | keys).json
    assert result["stress"]["parameters"] == pytest.approx({"mean_kv": PEAKS_KV.mean(), "sd_kv": PEAKS_KV.std()})
    direct = stats.norm.cdf(PEAKS_KV, u50_kv := result["risks"][1]["u50_kv"], 0.03 * u50_kv).mean()
    assert result["risks"][1]["risk_from_peaks"] == pytest.approx(direct)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("peak (pu)\n1.8\n2.1\n", "base_kv"),
        ("peak\n1.8\n2.1\n", "base_kv"),
        ("peak_kv\n900\n0\n", "row 3"),
        ("peak_kv\n900\nhigh\n", "row 3"),
        ("a,b\n900,800\n", "stress.column"),
    ],
)
def test_a_doubtful_file_of_peaks_is_refused(insulation, tmp_path, text, words):
    (tmp_path / "peaks.csv").write_text(text)
    outcome = insulation({"file": "peaks.csv"})
    assert outcome.code == 2 and words in outcome.err


@pytest.mark.parametrize(
    ("stress", "changes", "words"),
    [
        (GEV | {"mean_kv": 3}, {}, "mean_kv does not go with"),
        (GEV | {"file": "peaks.csv"}, {}, "does not go with peaks from file"),
        ({"distribution": "normal", "mean_kv": 700}, {}, "needs sd_kv"),
        ({"distribution": "weibull", "shape": -1, "scale_kv": 9}, {}, "shape is -1"),
        ({}, {}, "give a distribution"),
        ({"file": "absent.csv"}, {}, "absent.csv"),
        (GEV, {"strength": STRING | {"length_m": [4, -1]}}, "strength.length_m[1] is -1"),
        (GEV, {"strength": STRING | {"sigma": 3}}, "strength.sigma is 3"),
        (GEV, {"strength": STRING | {"gap_facter": 1}}, "Did you mean gap_factor"),
        (GEV, {"collection_area_km2": 1}, "needs lightning"),
        (
            {"energisation": SHORT_LINE | {"constants": SHORT_LINE["constants"] | {"c1_nf_km": 0.009}}},
            {},
            "speed of light",
        ),
        ({"energisation": SHORT_LINE, "draws": 20_000_000}, {}, "over the limit"),
    ],
)
def test_an_impossible_study_is_refused_by_name(insulation, stress, changes, words):
    outcome = insulation(stress, **changes)
    assert outcome.code == 2 and words in outcome.err


def test_peaks_held_at_an_arresters_level_are_not_fitted(insulation, tmp_path):
    np.savetxt(tmp_path / "peaks.csv", PEAKS_KV.clip(max=1050), "%.1f")
    assert insulation({"file": "peaks.csv"}).json["stress"]["distribution"] == "empirical"


def test_one_fixed_closing_is_used_as_it_is(insulation):
    result = insulation({"energisation": SHORT_LINE | {"closing_ms": [0, 1, 2], "closing_sd_ms": 0}, "draws": 1}).json
    assert (result["stress"]["distribution"], codes(result)) == ("empirical", ["too_few_peaks"])
    assert 1.8 < result["stress"]["highest_kv"] / 187.8 < 3


def test_a_lines_surges_scale_with_this_studys_lightning(insulation, keraunic, tmp_path):
    (tmp_path / "line.yaml").write_text(keraunic("line", "--example").out, encoding="utf-8")
    stress, string = {"line": "line.yaml", "draws": 100}, {"formula": "lightning", "length_m": 2.3}
    own = insulation(stress, strength=string).json
    tripled = insulation(
        stress, strength=string, lightning={"flash_density": 3 * own["lightning"]["flash_density"]}
    ).json
    assert 0 < own["risks"][0]["risk"] == tripled["risks"][0]["risk"] < 0.5
    assert tripled["risks"][0]["failures_per_100km_year"] == pytest.approx(
        3 * own["surges_per_100km_year"] * own["risks"][0]["risk"]
    )
    assert "equivalent_impulses" in codes(own)


def test_weak_measured_currents_are_set_beside_the_standard_ones(insulation, tmp_path, monkeypatch):
    weak = CurrentCurve(name="measured", table=((5, 0.6), (15, 0.15), (40, 0.01)))
    monkeypatch.setattr(insulation_study, "lightning_for", lambda *_: Lightning(flash_density=1, currents=weak))
    (tmp_path / "line.yaml").write_text(yaml.safe_dump(LINEAR_220))
    stress = {"line": "line.yaml", "draws": 100, "distribution": "empirical"}
    assert "currents_far_apart" in codes(insulation(stress, strength={"formula": "lightning", "length_m": 2.3}).json)


def test_the_example_runs_as_printed_and_writes_its_report(keraunic, tmp_path):
    (tmp_path / "example.yaml").write_text(keraunic("insulation", "--example").out, encoding="utf-8")
    outcome = keraunic("insulation", tmp_path / "example.yaml", "--out", tmp_path, "--language", "es")
    result = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert "Longitudes para un riesgo de 0,001" in outcome.out
    assert 1.5 < result["stress"]["median_kv"] / 408.2 < 2.5
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not foreign_words(text_of(page).replace(result["name"], ""))
    safest_m = max(row[key] for row in result["lengths"] for key in ("length_m", "length_from_peaks_m"))
    assert page.count("<img") == 5 and f">{safest_m:.2f}<".replace(".", ",") in page
    tables = ("risks.csv", "lengths.csv", "simulated_peaks.csv")
    assert [len((tmp_path / name).read_bytes().splitlines()) - 1 for name in tables] == [9, 3, 1000]
