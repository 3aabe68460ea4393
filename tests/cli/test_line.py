import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
import yaml
from line_studies import LINEAR_220, LOPSIDED, LOW_220, changed
from pytest import approx

from keraunic.flows.studies.run import TABLES

EXAMPLES = Path(__file__).parents[2] / "examples" / "line"
THREE_TOWERS = "tower,lat,lon\nA,6,-75.004\nB,6,-75\nC,6,-74.997\n"


@pytest.fixture
def study(tmp_path):
    """Writes a study, and beside it any tables given as `name_csv="…"`."""

    def write(keys, **changes):
        for name in [name for name in changes if name.endswith("_csv")]:
            (tmp_path / name.replace("_csv", ".csv")).write_text(changes.pop(name), encoding="utf-8")
        (tmp_path / "line.yaml").write_text(yaml.safe_dump(changed(keys, **changes)))
        return tmp_path / "line.yaml"

    return write


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def codes(result):
    return [each["code"] for each in result["notices"]]


def one_phase(**keys):
    return {"phases": [{"phase": "A", "x_m": 3, "height_m": 20, "diameter_mm": 25} | keys]}


def test_the_example_runs_as_it_is_and_lists_its_defaults(keraunic, tmp_path):
    (tmp_path / "line.yaml").write_text(keraunic("line", "--example").out, encoding="utf-8")
    outcome = keraunic("line", tmp_path / "line.yaml")
    assert outcome.code == 0 and "Note" not in outcome.err
    assert all(words in outcome.out for words in ("Outage rate", "Monte Carlo", "Burgsdorf"))


def test_shielding_alone_from_thunderstorm_days(keraunic, study):
    lightning = {"flash_density": None, "thunderstorm_days": 70, "formula": "cigre"}
    result = keraunic("line", study(LOW_220, lightning=lightning), "--json").json
    assert result["shielding"]["flashover_rate"] == approx(0.0457 * 0.04 * 70**1.25, rel=0.01)
    assert result["shielding"]["burgsdorf_kostenko"]["thunderstorm_days"] == 70
    assert result["backflashover"] is None and result["outage_rate"] is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"footing": {"resistence_ohm": 15}}, ["footing.resistence_ohm", "15", "resistance_ohm"]),
        ({"tower": one_phase(height_m=-3.5)}, ["tower.phases[0]", "height_m is -3.5"]),
        ({"tower": one_phase(sag_m=21.5)}, ["tower.phases[0]", "sag_m is 21.5"]),
        ({"tower": one_phase(bundle=2)}, ["bundle is 2", "spacing_m"]),
        ({"tower": one_phase(phase="N")}, ["tower.phases[0].phase", "'N'"]),
        ({"tower": one_phase(x_m=0, height_m=28.82)}, ["phases[0] and shield_wires[0] touch"]),
        ({"tower": one_phase(x_m=15), "side_slope_deg": 60}, ["side_slope_deg is 60", "under the ground"]),
        ({"tower": {"shape": "cone", "base_radius_m": 3}}, ["surge_impedance_ohm (180)", "shape (cone)"]),
        ({"backflashover": {"wave": {"front_us": 8, "half_us": 9}}}, ["half_us is 9"]),
        ({"backflashover": {"insulator_model": "volttime"}}, ["insulator_model", "volttime", "volt_time"]),
        ({"backflashover": {"power_frequency": True}, "insulation": {"cfo_kv": 122}}, ["voltage_kv is 220", "122 kV"]),
        ({"elevation": "dem.tif"}, ["elevation needs the key route"]),
        ({"route": "missing.csv"}, ["missing.csv"]),
        ({"route": "t.csv", "t_csv": "lat,lon,footing_ohm\n6,-75,10\n6,-75.004,-4\n"}, ["row 3", "footing_ohm is -4"]),
        (
            {"route": "t.csv", "t_csv": "lat,lon,type\n6,-75,S\n6,-75.004,X\n", "tower_types": {"S": LOW_220["tower"]}},
            ["tower 2", "type is X"],
        ),
        (
            {
                "route": "t.csv",
                "t_csv": THREE_TOWERS,
                "grounding": {"readings": "w.csv"},
                "w_csv": "tower,wenner_ohm\nD,3\n",
            },
            ["w.csv has a tower D"],
        ),
        (
            {"route": "t.csv", "t_csv": THREE_TOWERS, "outages": "o.csv", "o_csv": "time\n2020-01-01 10:00\n"},
            ["give outage_years"],
        ),
    ],
)
def test_bad_input_is_named(keraunic, study, changes, words):
    outcome = keraunic("line", study(LINEAR_220, **changes))
    assert outcome.code == 2
    assert [each for each in words if each not in outcome.err] == []


def test_a_key_with_no_effect_is_pointed_out(keraunic, study):
    keys = study(LINEAR_220, footing=None, shielding={"leaning_exponent": 3}, grounding={"target_ohm": 5})
    said = keraunic("line", keys).err
    assert all(key in said for key in ("backflashover.corona", "shielding.leaning_exponent", "grounding.target_ohm"))


def test_the_example_route_from_its_files_to_its_report(keraunic, tmp_path):
    folder, out = shutil.copytree(EXAMPLES, tmp_path / "line"), tmp_path / "out"
    (folder / "towers.csv").write_text((folder / "towers.csv").read_text().replace("T1,", "=T1<b>,"))
    (folder / "wenner.csv").write_text((folder / "wenner.csv").read_text().replace("T1,", "=T1<b>,"))
    with (folder / "route.yaml").open("a") as file:
        file.write("backflashover: {draws: 100}\n")
    outcome = keraunic("line", folder / "route.yaml", "--out", out, "--language", "es")
    assert outcome.code == 0 and "Salidas al año" in outcome.out
    result, page = json.loads((out / "result.json").read_text()), (out / "report.html").read_text(encoding="utf-8")

    assert page.count("<img") == 6 and "Flameo inverso" in page and "=T1&lt;b&gt;" in page
    towers = rows_of(out / "tower_outages.csv")
    assert towers[0]["tower"] == "'=T1<b>"
    assert sum(float(row["outages_per_year"]) for row in towers) == approx(result["outages_per_year"])
    stretches = geopandas.read_file(out / "tower_outages.gpkg", layer="line").to_crs("EPSG:32618")
    assert list(stretches.length) == approx(list(stretches["length_m"]), rel=0.002)
    assert sum(float(row["cost"]) for row in rows_of(out / "upgrade_plan.csv")) == result["design"]["upgrades"]["cost"]
    assert result["route"]["observed"]["outages_per_year"] == 4 / 8
    assert len(rows_of(out / "electrodes.csv")) == 40
    assert {path.name for path in out.iterdir()} <= {*TABLES, "report.html", "result.json"}
    assert result["shielding"]["meets_target"] and "route_misses_shielding_target" in codes(result)


def test_a_line_with_no_shield_wire_shows_no_backflashover_rate(keraunic, study, tmp_path):
    outcome = keraunic("line", study(LINEAR_220, tower={"shield_wires": []}), "--out", tmp_path / "out")
    for text in (outcome.out, (tmp_path / "out" / "report.html").read_text(encoding="utf-8")):
        assert "By direct strokes" in text and "Monte Carlo" not in text and "By backflashover" not in text


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("altitude_m: 2.600", "Write 2600 or 2.6"),
        ("footing: {soil_ohm_m: 1.200}", "Write 1200 or 1.2"),
        ("footing: {wenner_ohm: [45,1, 50,4]}", "Write 45.1 or 45, 1"),
        ("footing: {wenner_ohm: [45,51,50]}", None),
        ("altitude_m: 812.345", None),
    ],
)
def test_a_number_that_spanish_reads_another_way_is_refused(keraunic, study, typed, advice):
    path = study(LINEAR_220, footing=None)
    path.write_text(f"{typed}\n{path.read_text()}")
    outcome = keraunic("line", path)
    assert (outcome.code == 2 and advice in outcome.err and "line 1" in outcome.err) if advice else outcome.code == 0


def test_a_second_report_leaves_no_table_of_the_first_and_spares_the_inputs(keraunic, study, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "result.json").write_text('{"build_id": "first"}')
    (out / "upgrade_plan.csv").write_text("stale")
    (out / "sweep.csv").write_text("tower,soil_ohm_m\nA,100\n")
    outcome = keraunic("line", study(LOW_220, grounding={"readings": "out/sweep.csv"}), "--out", out)
    assert outcome.code == 0 and (out / "sweep.csv").exists() and not (out / "upgrade_plan.csv").exists()
    assert (out / "earlier" / "first" / "upgrade_plan.csv").read_text() == "stale"
    clash = keraunic(
        "line", study(LOW_220, route="tower_outages.csv", tower_outages_csv=THREE_TOWERS), "--out", tmp_path
    )
    assert clash.code == 2 and "overwrite" in clash.err


def test_altitude_and_side_slope_come_from_the_raster(keraunic, study, tmp_path):
    northing_m = np.arange(1000, -1000, -50)[:, None] - 25.0 + np.zeros(40)  # the ground rises 1 in 4 to the north
    grid = {
        "crs": "+proj=aeqd +lat_0=6 +lon_0=-75 +ellps=WGS84",
        "transform": rasterio.Affine(50, 0, -1000, 0, -50, 1000),
    }
    with rasterio.open(tmp_path / "dem.tif", "w", "GTiff", 40, 40, 1, dtype="float32", **grid) as raster:
        raster.write(2000 + northing_m / 4, 1)
    keys = {"route": "t.csv", "elevation": "dem.tif"}
    own_first = "lat,lon,altitud\n6,-75.004,\n6,-75,\n6,-74.997,800\n"
    towers = keraunic("line", study(LOPSIDED, t_csv=own_first, **keys), "--json").json["towers"]
    assert [tower["altitude_m"] for tower in towers] == approx([2000, 2000, 800], abs=0.1)
    assert [tower["side_slope_deg"] for tower in towers] == approx([-14.04] * 3, abs=0.02)  # going east, north is left
    assert towers[0]["cfo_kv"] == approx(560 * 1.46 * np.exp(-2000 / 8150), rel=1e-4)

    outside = keraunic("line", study(LOPSIDED, t_csv=THREE_TOWERS + "D,6,-74.98\n", **keys))
    assert outside.code == 2 and "The first is D" in outside.err


def test_a_spanish_table_with_spans_behind_reads_as_a_plain_one(keraunic, study):
    plain = "tower,lat,lon,footing_ohm,span_m\nA,6,-75.004,12.5,440\nB,6,-75,40,335\nC,6,-74.997,,\n"
    spanish = "Torre;Latitud;Longitud;Resistencia (Ω);Vano (m);Notas\n"
    spanish += "A;6;-75,004;12,5;;x\nB;6;-75;40;440;\nC;6;-74,997;;335;\n"
    one, other = (keraunic("line", study(LOPSIDED, route="t.csv", t_csv=t), "--json").json for t in (plain, spanish))
    assert one["towers"] == other["towers"]
    assert [(t["footing_ohm"], t["length_m"]) for t in one["towers"]] == [(12.5, 220), (40, 387.5), (25, 167.5)]
    assert "unused_columns" in codes(other) and one["build_id"] != other["build_id"]


def test_the_279_towers_of_a_real_line(keraunic, study, shared_data):
    files = {"route": "towers.csv", "elevation": "elevation.tif", "outages": "outages.csv"}
    paths = {key: str(shared_data / "colombia" / name) for key, name in files.items()}
    result = keraunic("line", study(LINEAR_220, **paths), "--json").json
    assert len(result["towers"]) == 279
    assert result["route"]["length_km"] == approx(112.4, abs=0.05)
    assert result["route"]["observed"]["outages"] == 12 and "outage_years_assumed" in codes(result)
    assert "log_disagrees" in codes(result)
    assert result["outages_per_year"] == approx(1.124 * result["outage_rate"], rel=1e-3)


def test_a_key_with_several_forms_lists_them_in_one_line(keraunic, study):
    outcome = keraunic("line", study(LOW_220, lightning={"flash_density": 1, "currents": "cigré"}))
    assert outcome.code == 2
    assert outcome.err.count("lightning.currents") == 1
    assert all(form in outcome.err for form in ("'cigre'", "'measured'", "a list"))


def test_a_terminal_that_knows_only_ascii_still_gets_the_result(study):
    command = [sys.executable, "-m", "keraunic", "line", study(LOW_220, name="Línea Ω")]
    ended = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True, check=True)
    assert rb"L\xednea \u03a9" in ended.stdout
