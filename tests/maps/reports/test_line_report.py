import pytest
import yaml
from line_studies import LINEAR_220, LOPSIDED, LOW_220, changed, line
from pytest import approx
from reports import check_report, headlines, missing_terms, no_pictures, number, text_of

from keraunic.maps.reports.studies.line import TERMS
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.study import study_line

ONE_CHOICE = {"discs": [16], "footing_ohm": [5]}
PROTECTED = changed(
    LOPSIDED,
    voltage_kv=None,
    lightning={"subsequent_strokes": True},
    arresters={"residual_kv": 330, "phases": [2]},
    stroke={"current_ka": 80, "half_us": 20},
    backflashover={"wave": {"front_us": 4}, "adjacent_towers": 1},
)


@pytest.fixture
def report(keraunic, tmp_path):
    def run(keys, language, met):
        (tmp_path / "220.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
        assert keraunic("line", tmp_path / "220.yaml", "--out", tmp_path / "out", "--language", language).code == 0
        return check_report(tmp_path / "out", language, met)

    return run


def test_every_key_has_its_words():
    assert not list(missing_terms(LineStudy, TERMS))


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize(("target_rate", "met"), [(3, True), (1, False)])
def test_the_verdict_is_of_the_line_as_drawn(report, monkeypatch, language, target_rate, met):
    no_pictures(monkeypatch)
    page, result = report(changed(LINEAR_220, design={"target_rate": target_rate, **ONE_CHOICE}), language, met)
    assert result["design"]["meets_target"] is met and result["design"]["table"][0]["meets_target"]
    figures = [result["outage_rate"], result["shielding"]["flashover_rate"], result["backflashover"]["rate"]]
    assert list(map(number, headlines(page).values())) == approx([*figures, result["strokes_to_line"]], rel=0.005)


def test_a_line_with_arresters_and_no_target(report):
    page, result = report(PROTECTED, "es", None)
    assert all(words in text_of(page) for words in ("Descargadores en 100 km", "Un rayo de 80", "Subsiguiente"))
    assert sum(kind["shielding_rate"] + kind["backflashover_rate"] for kind in result["kinds"]) == approx(
        result["outage_rate"]
    )


def test_shielding_alone_passes_only_under_the_hopeful_ground_factor(report, monkeypatch):
    no_pictures(monkeypatch)
    page, result = report(LOW_220, "en", True)
    first_page = text_of(page.split("<h2>")[0])
    assert (
        result["verdict"]["survives"] is False and "Ground factor: the study's choice is the most hopeful" in first_page
    )
    assert "thunderstorm days a year, assumed from the density" in text_of(page)


def test_each_variation_is_the_study_with_that_one_change():
    cases = study_line(*line(LOPSIDED)).verdict.checks[0].sensitivity
    found = {(case.input.english, case.choice.english): case.value for case in cases}
    for case, changes in {
        ("Ground factor", "IEEE 1243"): {"shielding": {"ground_factor": "ieee"}},
        ("Striking distance", "Whitehead"): {"shielding": {"striking_distance": "whitehead"}},
        ("Soil and footing", "× 2"): {"footing": {"resistance_ohm": 50, "soil_ohm_m": 1000}},
        ("Footing under a surge", "no ionisation"): {"backflashover": {"ionisation": False}},
        ("Front", "2 µs"): {"backflashover": {"wave": {"front_us": 2}}},
        ("Curve of currents", "CIGRE"): {"lightning": {"currents": "cigre"}},
    }.items():
        assert found[case] == approx(Outages.of(*line(LOPSIDED, **changes)).rate)
