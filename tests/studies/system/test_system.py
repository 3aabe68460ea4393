import json

import geopandas
import numpy as np
import pytest
import rasterio
import yaml
from line_studies import PLAIN_CIRCUIT
from pytest import approx
from reports import check_report, missing_terms, no_pictures
from terrains import lat_lon, write_ground

from keraunic.flows.studies.files import load_study
from keraunic.flows.studies.run import TABLES, run_study
from keraunic.flows.studies.system_inputs import SystemInputs
from keraunic.maps.reports.studies.system_words import TERMS
from keraunic.pipelines.simulated_system import Wanted, write_simulated_system
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.studies.system import SystemStudy
from keraunic.studies.line import estimates
from keraunic.studies.line.cautions import check_insulation
from keraunic.studies.system.classes import Classes

QUICK = {"all": {"backflashover": PLAIN_CIRCUIT}}


def write_layer(path, lines):
    """Each line is its fields, and its parts as metres east and north."""
    features = [
        {
            "type": "Feature",
            "properties": fields,
            "geometry": {
                "type": "MultiLineString",
                "coordinates": [np.column_stack(lat_lon(*np.transpose(part))[::-1]).tolist() for part in parts],
            },
        }
        for fields, *parts in lines
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.fixture
def system(tmp_path):
    write_layer(
        tmp_path / "lines.geojson",
        [
            ({"nombre": "=Norte", "tension": "230000;115000"}, [(0, 0), (0, 2000)]),
            ({"nombre": "Ramal", "tension": "115000"}, [(100, 0), (100, 1000)], [(100, 500), (700, 500)]),
            ({"nombre": "Sin dato", "tension": None}, [(300, 0), (300, 1500)]),
            ({"nombre": "Lejana", "tension": "115000"}, [(50_000, 0), (50_000, 700)]),
        ],
    )

    def write(**keys):
        keys = {"name": "Red", "lines": "lines.geojson", "lightning": {"flash_density": 4}, "classes": QUICK} | keys
        (tmp_path / "system.yaml").write_text(yaml.safe_dump(keys))
        return tmp_path / "system.yaml"

    return write


def by_name(result):
    return {line.name: line for line in result.lines}


def test_every_line_is_listed_and_the_rated_ones_add_up(system, tmp_path):
    with rasterio.open(
        tmp_path / "ng.tif", "w", "GTiff", 2, 2, 1, "EPSG:4326", rasterio.Affine(0.1, 0, -75.1, 0, -0.1, 6.1), "float32"
    ) as raster:
        raster.write(np.full((2, 2), 8, "float32"), 1)
    given, mapped = (run_study(system(**keys)).result for keys in ({}, {"lightning": {"raster": "ng.tif"}}))
    assert {line.name: line.unrated for line in mapped.lines} == {
        "=Norte": None,
        "Ramal": None,
        "Sin dato": "no_voltage",
        "Lejana": "no_lightning_data",
    }
    assert (mapped.length_km, mapped.rated_km) == approx((5.8, 3.6), abs=0.001)
    assert by_name(mapped)["Ramal"].outage_rate == approx(2 * by_name(given)["Ramal"].outage_rate)
    assert by_name(given)["=Norte"].voltage_kv == 230 and {"tower", "footing_ohm"} <= {*given.lines[0].assumed}
    for ranked in (given.lines[:3], given.towers):
        per_year = [each.outages_per_year for each in ranked]
        assert per_year == sorted(per_year, reverse=True) and sum(per_year) == approx(given.outages_per_year)
    assumed = by_name(run_study(system(default_voltage_kv=115)).result)["Sin dato"]
    assert assumed.outage_rate > 0 and "voltage_kv" in assumed.assumed


def test_a_line_taken_from_a_surveyed_system_over_hills_gives_the_same_rates(keraunic, tmp_path):
    ends = [tuple(map(float, lat_lon(0, north_m))) for north_m in (0, 36_000)]
    write_simulated_system([Wanted("A", 115, 320, *ends)], tmp_path / "lines.geojson", tmp_path / "towers.csv")
    write_ground(
        tmp_path / "hills.tif", lambda x, y: y / 20 + 30 * np.sin(y / 300 + x / 200), (-6000, 6000), (-900, 37_000), 60
    )
    keys = {
        "lines": "lines.geojson",
        "towers": "towers.csv",
        "elevation": "hills.tif",
        "lightning": {"flash_density": 4},
    }
    (tmp_path / "system.yaml").write_text(yaml.safe_dump(keys))
    whole = keraunic("system", tmp_path / "system.yaml", "--json").json
    own = yaml.safe_load(keraunic("system", tmp_path / "system.yaml", "--line", "A").out)
    (tmp_path / "line.yaml").write_text(yaml.safe_dump(own | {"route": "towers.csv", "backflashover": {"draws": 100}}))
    alone = keraunic("line", tmp_path / "line.yaml", "--json").json

    assert whole["solved_towers"] < len(whole["towers"]) == len(alone["towers"])
    assert whole["lines"][0]["outage_rate"] == approx(alone["outage_rate"], rel=0.01)
    rates = {tower["tower"]: tower["outage_rate"] for tower in whole["towers"]}
    misses = [rates[tower["tower"]] / tower["outage_rate"] - 1 for tower in alone["towers"]]
    assert np.sqrt(np.mean(np.square(misses))) < min(0.03, 2 * whole["interpolation_error"])


def test_towers_are_solved_again_only_when_they_change(system, tmp_path, monkeypatch):
    first = run_study(system()).result
    with monkeypatch.context() as patch:
        patch.setattr(estimates, "_solve", None)
        again = run_study(system(lightning={"flash_density": 6})).result
    assert again.outages_per_year == approx(1.5 * first.outages_per_year) and again.build_id != first.build_id
    worse = run_study(system(classes=QUICK | {230: {"footing": {"resistance_ohm": 60}}})).result
    assert by_name(worse)["=Norte"].outage_rate > 2 * by_name(first)["=Norte"].outage_rate
    assert by_name(worse)["Ramal"].outage_rate == approx(by_name(first)["Ramal"].outage_rate)
    (tmp_path / ".system.yaml.solved.npz").write_bytes(b"PK torn")
    assert run_study(system()).result == first


def test_one_budget_goes_to_the_worst_towers_of_any_line(system, tmp_path):
    rows = [("=Norte", "N2", 0, 800, 150), ("Ramal", "R1", 100, 320, 90), ("Ramal", "perdida", 3000, 0, 300)]
    table = "".join("{},{},{},{},{}\n".format(line, name, *lat_lon(x, y), ohm) for line, name, x, y, ohm in rows)
    (tmp_path / "towers.csv").write_text("line,tower,lat,lon,footing_ohm\n" + table)
    design = {"budget": 2, "upgrades": {"footings": [{"resistance_ohm": 10, "cost": 1}]}}
    result, kept = (run_study(system(towers="towers.csv", design=design)).result for _ in range(2))
    plan = result.design.upgrades
    assert {(work.line, work.tower) for work in plan.towers} == {("=Norte", "N2"), ("Ramal", "R1")}
    assert "perdida" in next(each.message for each in result.notices if each.code == "towers_off_the_lines")
    assert kept == result
    (tmp_path / "towers.csv").write_text(
        (tmp_path / "towers.csv").read_text().replace(",150\n", ",10\n").replace(",90\n", ",10\n")
    )
    assert plan.outages_per_year == approx(run_study(system(towers="towers.csv")).result.outages_per_year, rel=0.01)


def test_lines_are_ranked_by_how_far_their_record_lies_from_the_prediction(system, tmp_path):
    rows = ["2020-01-01,=Norte,rayo"] * 9 + ["2021-01-01,RAMAL,vegetación"] * 20 + ["2022-01-01,Ajena,rayo"]
    (tmp_path / "log.csv").write_text("\n".join(["fecha,linea,causa", *rows]), encoding="utf-8")
    result = run_study(system(outages="log.csv", outage_years=3)).result
    far, near = result.records
    assert (far.lines, far.outages, far.consistent, near.outages, near.consistent) == (("=Norte",), 9, False, 0, True)
    assert far.predicted_outages == approx(3 * by_name(result)["=Norte"].outages_per_year)
    assert far.deviation > 3 and far.predicted_outages < 3 * far.weighted_outages_per_year < 9
    assert {"unmatched_lines", "other_causes"} <= {each.code for each in result.notices}


@pytest.mark.parametrize(
    ("language", "target_rate", "met"), [("en", 100, True), ("es", 100, True), ("en", 1, False), ("es", 1, False)]
)
def test_the_report_and_its_files(system, tmp_path, monkeypatch, language, target_rate, met):
    no_pictures(monkeypatch)
    design = {"target_rate": target_rate, "budget": 3, "upgrades": {"disc_cost": 1}}
    geopandas.read_file(tmp_path / "lines.geojson").to_file(tmp_path / "red.gpkg")
    run_study(system(lines="red.gpkg", design=design), tmp_path / "out", language)
    _, result = check_report(tmp_path / "out", language, met)
    assert {path.name for path in (tmp_path / "out").iterdir()} <= {*TABLES, "report.html", "result.json"}
    lines = geopandas.read_file(tmp_path / "out" / "tower_outages.gpkg", layer="lines").to_crs("EPSG:32618")
    assert list(lines.length / 1000) == approx([line["length_km"] for line in result["lines"]], rel=0.002)
    assert not list(missing_terms(SystemStudy, TERMS))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"lines": "none.gpkg"}, "none.gpkg"),
        ({"classes": {230: {"footing": {"resistence_ohm": 5}}}}, "classes for 230 kV: unknown key footing.resistence"),
        ({"classes": {"all": {"route": "x.csv"}}}, "route does not belong in a class"),
        ({"input": {"columns": {"voltage_kv": "kv"}}}, "no field 'kv'"),
        ({"design": {"budget": 5}}, "give upgrades too"),
    ],
)
def test_bad_input_is_named(system, keys, words):
    with pytest.raises(InputError, match=words):
        run_study(system(**keys))


@pytest.mark.parametrize("voltage_kv", [11.4, 13.2, 23, 34.5, 46, 69, 115, 138, 161, 230, 345, 400, 500])
def test_every_voltage_has_a_typical_tower_that_holds_it_in_the_mountains(system, voltage_kv):
    classes = Classes(load_study(system(classes={}), SystemStudy), "system.yaml")
    for circuits in (1, 2):
        study = classes.of(voltage_kv, circuits, []).study
        check_insulation(study.model_copy(update={"altitude_m": 4500}))
        assert len(study.tower.phases) == 3 * circuits and bool(study.tower.shield_wires) != bool(study.induced)


def test_a_national_layer(system, shared_data):
    path = system(lines=str(shared_data / "bolivia" / "lines.gpkg"))
    lines = SystemInputs(load_study(path, SystemStudy), path).facts
    assert len({line.name for line in lines}) == 361 and sum(line.length_km for line in lines) == approx(7986, abs=1)
    assert sum(line.unrated == "no_voltage" for line in lines) == 109
