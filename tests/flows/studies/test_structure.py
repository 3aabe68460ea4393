import json

import pytest
import yaml

from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.structure import StructureStudy
from keraunic.studies.structure.assessment import assess

BOX = {"length_m": 40, "width_m": 20, "height_m": 15}
OFFICE = {
    "name": "Office block",
    "lightning": {"flash_density": 10},
    "building": BOX,
    "iec61024": {"tolerable_per_year": 0.005},
    "bs6651": {"structure_factor": 1, "isolation_factor": 1, "terrain_factor": 1.7, "loss_class": 2},
    "ntc4552": {"lightning_class": "high", "use_index": 30, "type_index": 20},
}


@pytest.fixture
def office(keraunic, tmp_path):
    def run(*flags, **changes):
        (tmp_path / "office.yaml").write_text(yaml.safe_dump(OFFICE | changes))
        return keraunic("structure", tmp_path / "office.yaml", "--json", *flags)

    return run


def test_the_office_block(office):
    result = office().json
    iec, bs, ntc = result["iec61024"], result["bs6651"], result["ntc4552"]
    assert result["collection_area_m2"] == pytest.approx(12561.7, abs=0.05)
    assert [iec["strikes_per_year"], iec["efficiency"], bs["risk"]] == pytest.approx([0.1256, 0.9602, 0.2135], abs=5e-5)
    assert (iec["level"], bs["exposure"], ntc["severity"], ntc["risk"]) == ("I", "medium", "moderate", "medium")
    assert [each["code"] for each in result["notices"]] == ["superseded_standards", "surrounding_ground_left_out"]
    assert all(each["edition"]["replaced_by"] for each in (iec, bs, ntc))


def test_the_office_block_with_its_surrounding_ground(office):
    result = office(bs6651=OFFICE["bs6651"] | {"soil_ohm_m": 100}).json
    bs = result["bs6651"]
    assert (bs["collection_area_m2"], bs["risk"]) == pytest.approx((44_216, 0.752), rel=5e-4)
    assert (bs["exposure"], len(result["notices"])) == ("high", 1)


def test_the_example_runs_as_printed(keraunic, tmp_path):
    (tmp_path / "example.yaml").write_text(keraunic("structure", "--example").out, encoding="utf-8")
    assert "protection system of level" in keraunic("structure", tmp_path / "example.yaml").out


def test_the_report_in_spanish(office, tmp_path):
    result = office("--out", tmp_path / "out", "--language", "es", name="<b>Sede</b>").json
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Sede" in page and "riesgo medio" in page and page.count("<img") == 3
    assert json.loads((tmp_path / "out" / "result.json").read_text(encoding="utf-8")) == result
    assert len((tmp_path / "out" / "standards.csv").read_text(encoding="utf-8-sig").splitlines()) == 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"building": BOX | {"height_m": -3}}, "building.height_m is -3"),
        ({"building": BOX | {"hieght_m": 3}}, "Did you mean height_m"),
        ({"building": {"length_m": 4, "height_m": 3}}, "width_m missing"),
        ({"building": {"height_m": 3, "parts": [BOX]}}, "length_m and width_m missing"),
        ({"building": {"parts": [BOX, {"length_m": 1, "width_m": 1}]}}, "parts[1]: height_m missing"),
        ({"building": {"parts": []}}, "building.parts"),
        ({"building": {"footprint": [[0, 0], [9, 9], [9, 0], [0, 9]], "height_m": 3}}, "crosses itself"),
        ({"building": {"footprint": [[-74, 4], [-74.001, 4], [-74, 4.001]], "height_m": 3}}, "not degrees"),
        ({"building": BOX | {"footprint": [[0, 0], [9, 9], [9, 0]]}}, "leave out length_m and width_m"),
        ({"bs6651": OFFICE["bs6651"] | {"terrain_factor": 17}}, "1.7 (mountains above 900 m)"),
        ({"ntc4552": {"use_index": 30, "type_index": 20}}, "lightning_class"),
    ],
)
def test_an_impossible_study_is_refused_by_name(office, changes, words):
    outcome = office(**changes)
    assert outcome.code == 2 and words in outcome.err


def test_doubtful_buildings_carry_notices(office):
    result = office(building={"parts": [BOX, BOX | {"x_m": 400, "height_m": 80}]}).json
    assert [each["code"] for each in result["notices"][-2:]] == ["tall_structure", "separate_parts"]


def test_a_measured_density_near_a_bound_is_pointed_out():
    lightning = Lightning(flash_density=7.5, flash_density_interval=(6, 9), source="workspace")
    result = assess(StructureStudy(**OFFICE), lightning)
    assert result.iec61024.level == "II"
    assert [each.message.endswith("of level I.") for each in result.notices[2:]] == [True]
