import pytest
import yaml
from distribution_lines import NEUTRAL, STANDARD, phases
from line_studies import LINEAR_220, changed, line
from pytest import approx
from reports import check_report, headlines, no_pictures, number

from keraunic.maps.reports.studies.distribution import induced_figure
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.distribution import InducedResult
from keraunic.studies.line.one_stroke import OneStroke

RUSCK = {"model": "rusck", "soil_ohm_m": 0}
QUICK = {"wave": {"front_us": 2}}  # one front in place of five
ROWS = [{"x_m": x_m, "height_m": 10} for x_m in (-20, 20)]


@pytest.fixture
def run(keraunic, tmp_path):
    def run(keys=STANDARD, **changes):
        (tmp_path / "line.yaml").write_text(yaml.safe_dump(changed(keys, **changes)))
        return keraunic("line", tmp_path / "line.yaml", "--json")

    return run


def said(result):
    return {each["code"]: each["message"] for each in result["notices"]}


def test_the_standard_line(run):
    result = run(stroke={"current_ka": 30, "front_us": 2, "half_us": 50, "distance_m": 100}).json
    rates = result["shielding"]["flashover_rate"], result["induced"]["rate"], result["outage_rate"]
    assert rates == approx((11.9, 15.7, 27.6), rel=0.01) and result["stroke"]["string_kv"] == approx([204.5], rel=0.005)
    assert result["induced"]["perfect_ground_rate"] == approx(0.1738, rel=0.02)
    assert {each["cfo_kv"]: each["rate"] for each in result["induced"]["by_cfo"]}[100] == approx(39.58, rel=0.01)
    assert not [code for code in said(result) if code.startswith("induced")]


@pytest.mark.parametrize(("every", "pole", "critical_ka"), [(2, 1, 63.8), (4, 1, 39.4), (4, 2, 29.4), (8, 4, 13.5)])
def test_a_direct_stroke_between_arresters_against_openetran(every, pole, critical_ka):
    tower = {
        "surge_impedance_ohm": 150,
        "phases": phases((-1.5, 10), (0, 10.5), (1.5, 10), diameter_mm=14.3),
        "neutral": {"x_m": 0, "height_m": 8, "diameter_mm": 14.3},
    }
    surges = {
        "wave": {"shape": "heidler", "front_us": 3.83, "half_us": 103.6},
        "insulator_model": "leader",
        "leader": {"k": 0.7785, "e0_kv_m": 535},
        "corona": False,
        "adjacent_towers": 8,
    }
    study, _ = line(
        STANDARD | {"insulation": {"length_m": 0.5357}},
        span_m=30,
        tower=tower,
        footing={"resistance_ohm": 85},
        backflashover=surges,
        arresters={"every": every, "curve": [[0, 35], [100, 63]]},
        stroke={"current_ka": 10, "to": 0, "tower": pole},
    )
    assert OneStroke.of(study).result().critical_current_ka == approx(critical_ka, rel=0.15)


def test_a_weak_line_is_told_what_it_leaves_out(run):
    footing = {"soil_ohm_m": 1000}
    result = run(induced=None, footing=footing, insulation={"cfo_kv": 100}).json
    assert result["outage_rate"] == approx(11.9, rel=0.01) and "about 40 outages" in said(result)["induced_left_out"]
    assert "induced_left_out" in said(run(induced=None, footing=None, tower={"neutral": NEUTRAL}).json)
    assert "induced_left_out" not in said(run(LINEAR_220).json)


def test_a_neutral_entered_as_a_shield_wire_is_taken_as_one(run):
    wire = {"x_m": 0, "height_m": 8, "diameter_mm": 10}
    wrong, right = (run(tower=tower, induced=RUSCK).json for tower in ({"shield_wires": [wire]}, {"neutral": wire}))
    assert wrong["outage_rate"] == right["outage_rate"] < run(induced=RUSCK).json["outage_rate"]
    assert "tower.neutral" in said(wrong)["low_shield_wire"] and "low_shield_wire" not in said(right)


@pytest.mark.parametrize(("incidence", "in_the_open"), [("egm", 11.9), ("eriksson", 11.15)])
def test_trees_take_direct_strokes_and_add_induced_flashovers(run, incidence, in_the_open):
    result = run(shielding={"trees": ROWS}, lightning={"incidence": incidence}, induced=RUSCK).json
    assert result["trees"] == approx({"shielding_factor": 0.83, "strokes_in_the_open": in_the_open}, rel=0.01)
    assert result["shielding"]["flashover_rate"] == approx(0.17 * in_the_open, rel=0.03)
    assert result["induced"]["rate"] > 5 * 2.13


def test_wood_adds_to_the_insulator_unless_the_air_is_weaker(run):
    wood = {"cfo_kv": 103, "wood": {"crossarm_m": 0.2, "pole_m": 0.2}}
    assert run(insulation=wood, induced=RUSCK).json["induced"]["rate"] == approx(0.5198, rel=0.005)  # as at 200 kV
    assert run(insulation=wood | {"air_gap_m": 0.25}, induced=RUSCK).json["shielding"]["cfo_kv"] == approx(140)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"induced": QUICK | {"soil_ohm_m": None}}, "induced_soil_assumed"),
        ({"induced": RUSCK | {"soil_ohm_m": None}}, "induced_soil_assumed"),
        ({"induced": RUSCK | {"soil_ohm_m": 500}}, "rusck_over_lossy_ground"),
        ({"induced": QUICK | {"soil_ohm_m": 5000}}, "induced_beyond_range"),
        ({"induced": QUICK | {"max_distance_m": 200}}, "induced_cut_short"),
        (
            {"induced": RUSCK, "insulation": {"cfo_kv": 300}, "shielding": {"max_current_ka": 1000}},
            "induced_by_extreme_currents",
        ),
    ],
)
def test_each_doubt_is_told(run, changes, code):
    assert code in said(run(**changes).json)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tower": {"neutral": NEUTRAL | {"height_m": 12}}}, "list it under shield_wires"),
        ({"tower": {"neutral": NEUTRAL}, "footing": None}, "induced needs a footing"),
        ({"stroke": {"current_ka": 30, "distance_m": 90, "to": 0}}, "Give only one"),
        ({"stroke": {"current_ka": 30, "distance_m": 1}}, "among the wires"),
    ],
)
def test_a_pole_that_cannot_be_is_refused(run, changes, words):
    outcome = run(**changes)
    assert outcome.code == 2 and words in outcome.err


def test_each_pole_of_a_route_has_its_own_soil(run, tmp_path):
    rows = (f"P{pole},6,{-75 + 0.00045 * pole},{100 if pole < 4 else 1000}" for pole in range(8))
    (tmp_path / "poles.csv").write_text("\n".join(["tower,lat,lon,soil_ohm_m", *rows]))
    result = run(route="poles.csv", induced={"soil_ohm_m": None}).json
    assert [tower["induced_rate"] for tower in result["towers"]] == approx([1.991] * 4 + [15.72] * 4, rel=0.02)
    assert result["induced"]["rate"] == approx((1.991 + 15.72) / 2, rel=0.02)
    assert result["outage_rate"] == approx(result["route"]["shielding_rate"] + result["induced"]["rate"])
    assert result["outages_per_year"] == approx(result["outage_rate"] * result["route"]["length_km"] / 100)


def test_the_example_and_its_report(keraunic, tmp_path, monkeypatch):
    keys = yaml.safe_load(keraunic("line", "--example", "distribution").out) | {"name": "13"}
    (tmp_path / "line.yaml").write_text(yaml.safe_dump(changed(keys, shielding={"trees": ROWS}, induced=QUICK)))
    no_pictures(monkeypatch)
    assert keraunic("line", tmp_path / "line.yaml", "--out", tmp_path, "--language", "es").code == 0
    page, result = check_report(tmp_path, "es", None)
    shown = headlines(page)["Inducidos"]
    assert number(shown) == approx(result["induced"]["rate"], rel=0.005) and "1410" in page
    assert induced_figure(InducedResult(**result["induced"]), result["shielding"]["cfo_kv"], Say("es")).axes
