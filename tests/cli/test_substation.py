import json

import pytest
import yaml

from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.substation.study import SubstationStudy
from keraunic.studies.substation.study import study_substation

YARD = {"outline_m": [[0, 0], [200, 0], [200, 200], [0, 200]], "height_m": 15}
STUDY = {
    "lightning": {"flash_density": 3.86, "currents": "cigre"},
    "yards": [YARD],
    "wires": [{"from_m": [0, y, 27.8], "to_m": [200, y, 27.8]} for y in (50, 150)],
    "masts": [],
}
LINCK = {"kind": "wire", "protected_distance_m": 50, "length_m": 200, "years": 1000, "striking_distance": "whitehead"}


@pytest.fixture
def substation(keraunic, tmp_path):
    def run(*flags, **changes):
        path = tmp_path / "station.yaml"
        path.write_text(yaml.safe_dump(STUDY | changes))
        return keraunic("substation", path, *flags)

    return run


def codes(result):
    return [notice["code"] for notice in result["notices"]]


def test_square_yard_under_two_wires(substation, tmp_path):
    result = substation("--json", "--out", tmp_path / "report", linck=[LINCK], name="<b>$Norte$</b>").json
    assert result["failures_per_year"] == pytest.approx(0.0893, rel=0.01)
    assert result["unshielded_failures_per_year"] == pytest.approx(0.3475, rel=0.01)
    assert result["effectiveness"] == pytest.approx(1 - 0.0893 / 0.3475, rel=0.01)
    assert result["linck"][0]["height_m"] == pytest.approx(13.3, abs=0.05)
    assert result["lightning"]["flash_density"] == 3.86
    assert codes(result) == ["linck_optimistic"]
    swept = {(case["currents"], case["striking_distance"]): case["failures_per_year"] for case in result["sweep"]}
    other = {"lightning": {"flash_density": 3.86, "currents": "aiee"}, "shielding": {"striking_distance": "whitehead"}}
    again = substation("--json", **other).json
    assert swept["aiee", "whitehead"] == pytest.approx(again["failures_per_year"])
    varied = {case["choice"]["english"]: case["value"] for case in again["verdict"]["checks"][0]["sensitivity"]}
    assert (varied["CIGRE"], varied["Love"]) == pytest.approx(
        (1 / swept["cigre", "whitehead"], 1 / swept["aiee", "love"])
    )
    page = (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    assert "period is optimistic" in page and page.count("<img") == 3 and "<b>$Norte" not in page
    assert json.loads((tmp_path / "report" / "result.json").read_text(encoding="utf-8")) == result
    assert "wires[1]" in (tmp_path / "report" / "elements.csv").read_text(encoding="utf-8-sig")


def test_with_no_shield_every_stroke_gets_in(substation):
    result = substation("--json", wires=None).json
    assert result["failures_per_year"] == pytest.approx(0.3475, rel=0.01)
    assert result["effectiveness"] == 0
    assert codes(result) == ["strongest_strokes_get_in"]


def test_a_station_that_never_fails_has_a_report(substation, tmp_path):
    yards, masts = [{"outline_m": [[0, 0], [6, 0], [0, 6]], "height_m": 3}], [{"x_m": 1, "y_m": 1, "height_m": 20}]
    result = substation("--json", "--out", tmp_path, yards=yards, masts=masts, wires=[]).json
    assert (result["failures_per_year"], result["years_between_failures"], result["effectiveness"]) == (0, None, 1)
    assert "∞" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_example_runs_as_it_is(keraunic, tmp_path):
    path = tmp_path / "example.yaml"
    path.write_text(keraunic("substation", "--example").out, encoding="utf-8")
    outcome = keraunic("substation", path, "--out", tmp_path, "--language", "es")
    assert outcome.code == 0 and "2\u202f000 años" in outcome.out
    result = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert result["search"]["met"] and result["search"]["rise_m"] > 0
    assert codes(result) == ["linck_optimistic"]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    first_page = page.split("<h2>")[0]
    assert "no cumple el objetivo" in first_page and "más optimista de 4" in first_page and "99,29" not in first_page
    assert "Primera estimación de Mousa" in page and page.count("La esfera rodante") == 4


def test_what_ieee_998_finds_doubtful_is_said(substation):
    yards, masts = [{"outline_m": [[7, 0], [0, 1], [0, -1]], "height_m": 12}], [{"x_m": 0, "y_m": 0, "height_m": 25}]
    yards.append({"outline_m": [[0, 0], [-1, 1], [-1, -1]], "height_m": 2, "ieee998": {"bil_kv": 150}})
    result = substation("--json", yards=yards, masts=masts, wires=[], ieee998={"bil_kv": 780}).json
    assert codes(result) == ["one_sphere_fails", "damaging_strokes_left_out", "low_voltage_rule"]
    assert (result["verdict"]["met"], result["verdict"]["survives"]) == (True, False)


def test_measured_currents_stand_beside_the_standard_ones():
    weak = CurrentCurve(name="measured", table=((2, 0.9), (6, 0.5), (20, 0.05)))
    result = study_substation(SubstationStudy(**STUDY), Lightning(flash_density=3.86, currents=weak))
    standard = study_substation(SubstationStudy(**STUDY), Lightning(flash_density=3.86))
    assert result.standard_currents.failures_per_year == pytest.approx(standard.failures_per_year)
    assert standard.standard_currents is None
    assert [notice.code for notice in result.notices] == ["weak_strokes_left_out"]
    strong = study_substation(SubstationStudy(**STUDY, shielding={"min_current_ka": 15}), result.lightning)
    assert "currents_far_apart" in [notice.code for notice in strong.notices]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"yards": []}, "yards is empty"),
        ({"yards": [YARD | {"outline_m": [[0, 0], [9, 9], [9, 0], [0, 9]]}]}, "crosses itself"),
        ({"yards": [YARD | {"outline_m": [[0, 0], [9, 9], [0, 0]]}]}, "yards[0].outline_m"),
        ({"yards": [YARD | {"outline_m": [[-74.1, 4.6], [-74.098, 4.6], [-74.1, 4.602]]}]}, "not in degrees"),
        ({"yards": [YARD | {"height_m": -1}]}, "yards[0].height_m is -1"),
        ({"yards": [YARD | {"heigth_m": 1}]}, "unknown key yards[0].heigth_m"),
        ({"wires": [{"from_m": [0, 0, 20], "to_m": [0, 0, 30]}]}, "wires[0]"),
        ({"wires": [{"from_m": [0, 0], "to_m": [9, 0, 30]}]}, "wires[0].from_m"),
        ({"wires": [{"from_m": [0, 50, 12.8], "to_m": [200, 50, 12.8]}]}, "wires[0] is only 12.8 m high in yards[0]"),
        ({"wires": [{"from_m": [0, 50, 20], "to_m": [200, 50, 20], "sag_m": 6}]}, "wires[0] is only 14 m high"),
        ({"wires": [{"from_m": [0, -50, 20], "to_m": [200, -50, 20], "sag_m": 25}]}, "touches the ground"),
        ({"masts": [{"x_m": 9, "y_m": 9, "height_m": 10}]}, "masts[0] is only 10 m high"),
        ({"masts": [{"x_m": 1e6, "y_m": 1e6, "height_m": 30}]}, "masts[0] reaches"),
        ({"shielding": {"min_current_ka": 300}}, "min_current_ka (300)"),
        ({"wires": [], "search": {"years": 100}}, "search"),
        ({"linck": [LINCK | {"kind": "mast"}]}, "a mast has no length_m"),
        ({"mousa": [{"kind": "masts", "critical_current_ka": 8, "spacing_m": 30}]}, "takes diagonal_m"),
    ],
)
def test_an_impossible_study_is_refused_by_name(substation, changes, named):
    outcome = substation(**changes)
    assert outcome.code == 2
    assert named in outcome.err and "station.yaml" in outcome.err
