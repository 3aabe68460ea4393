import json
import zipfile
from xml.etree import ElementTree

import geopandas
import numpy as np
import openpyxl
import pyogrio
import pytest
import yaml
from line_studies import LINEAR_220, changed
from pytest import approx
from reports import no_pictures
from terrains import (
    no_verdict,  # noqa: F401
    write_towers,
)

from keraunic.flows.studies.run import run_study
from keraunic.pipelines.readers.line_logs import lightning_causes, lines_of_names
from keraunic.schemas.base.errors import InputError

pytestmark = pytest.mark.usefixtures("no_verdict")
SINGLE = changed(LINEAR_220, tower={"phases": LINEAR_220["tower"]["phases"][:3]})
SHEET = """Medición de puestas a tierra
Torre_No;R medida [Ohm];Resistividad;Observaciones
T-00;12,5;300;
T-01;>200;;fuera de escala
T-02;N/A;4000;sin acceso
T-03;;;
T-04;8;;
T-04;30;;repetida
T-77;9;;
"""


@pytest.fixture
def run(tmp_path):
    def write_and_run(keys=SINGLE, out=None, **changes):
        for name in [name for name in changes if name.endswith(("_csv", "_geojson"))]:
            (tmp_path / name.replace("_", ".")).write_text(changes.pop(name), encoding="utf-8")
        write_towers(tmp_path / "towers.csv", np.arange(5) * 350)
        (tmp_path / "line.yaml").write_text(yaml.safe_dump(changed(keys | {"route": "towers.csv"}, **changes)))
        return run_study(tmp_path / "line.yaml", out and tmp_path / out).result

    return write_and_run


def said(result):
    return {each.code: each.message for each in result.notices}


def test_a_crews_sheet_is_joined_and_what_it_lacks_is_marked(run):
    result = run(tower_data="sheet.csv", sheet_csv=SHEET)
    assert [tower.footing_ohm for tower in result.towers] == [12.5, 200, 20, 20, 30]
    assert ["footing_ohm" in tower.assumed for tower in result.towers] == [False, False, True, True, False]
    assert [tower.footing_is_lower_bound for tower in result.towers] == [False, True, False, False, False]
    assert result.route.assumed["footing_ohm"] == 2 and "2 of 5 towers" in said(result)["footings_assumed"]
    notices = said(result)
    assert "T-77" in notices["unmatched_towers"] and "T1" in notices["footing_lower_bound"]
    assert "T4" in notices["towers_listed_twice"]

    first = result.route.worth_measuring[0]
    later = f"tower,footing_ohm\n{first.tower},{first.plausible_ohm}\n"
    measured = run(tower_data=["sheet.csv", "later.csv"], later_csv=later)
    at = int(first.tower[1:])
    assert measured.towers[at].outages_per_year - result.towers[at].outages_per_year == approx(
        first.hidden_outages_per_year
    )


@pytest.mark.parametrize("headers", ["Torre,Valor SPT", "Nº Torre,RPT (Ω)", "Structure,Footing resistance (ohm)"])
def test_usual_headers(run, headers):
    assert run(tower_data="s.csv", s_csv=f"{headers}\n3,44\n").towers[3].footing_ohm == 44


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("tower,rpt\nX9,5\n", "No tower of"),
        ("tower,rpt\nT1,-5\n", "row 2: footing_ohm is -5"),
        ("tower,rpt\nT1,OL\n", "row 2"),
        ("tower,valor\nT1,5\n", "no column for the towers' values"),
    ],
)
def test_a_sheet_that_cannot_be_used_is_refused(run, sheet, words):
    with pytest.raises(InputError, match=words):
        run(tower_data="s.csv", s_csv=sheet)


def test_a_column_of_arresters_counts_once_the_study_says_what_they_are(run):
    sheet = "torre,rpt,pararrayos\nT1,60,sí\nT2,60,[0 2]\nT3,20,\n"
    bare = run(tower_data="s.csv", s_csv=sheet)
    assert "pararrayos" in said(bare)["unused_columns"] and bare.route.arresters == 0
    fitted = run(tower_data="s.csv", arresters={"residual_kv": 500}, backflashover={"adjacent_towers": 1})
    assert [tower.arrester_phases for tower in fitted.towers] == [(), (0, 1, 2), (0, 2), (), ()]
    assert fitted.towers[1].outage_rate < 0.8 * bare.towers[1].outage_rate


def test_a_sheet_goes_by_the_column_that_knows_its_names(run):
    route = "tower,description,lat,lon\n" + "".join(f"{n},{n + 2},6,{-75 + n * 0.003}\n" for n in range(4))
    result = run(route="r.csv", r_csv=route, tower_data="s.csv", s_csv="torre,rpt\n3,33\n5,55\n")
    assert [(each.tower, each.footing_ohm) for each in result.towers] == [("2", 20), ("3", 33), ("4", 20), ("5", 55)]
    with pytest.raises(InputError, match="fit two columns"):
        run(route="r.csv", tower_data="s.csv", s_csv="torre,rpt\n3,33\n")


def layer(**lines):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "LineString", "coordinates": points}}
        for name, points in lines.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(("vertices", "placed"), [(2, True), (10, False), (200, True)])
def test_a_drawing_gets_towers_a_span_apart_unless_its_vertices_are_towers(run, vertices, placed):
    drawn = layer(Este=[[-75, lat] for lat in np.linspace(6, 6.03, vertices).tolist()], Oeste=[[-76, 6], [-76, 7]])
    result = run(route="l.geojson", l_geojson=drawn, line="este", footing=None)
    assert result.route.length_km == approx(3.3177, abs=1e-3) and len(result.towers) == 10
    assert ("towers_placed" in said(result)) == placed
    with pytest.raises(InputError, match=r"--line NAME: Este, Oeste.*line: NAME"):
        run(route="l.geojson")


LOG = """fecha,línea,circuito,causa
2020-01-01,LT Norte - Sur 220 kV,1,Descarga atmosférica
2020-05-01,LT Norte - Sur 220 kV,2,Rayo
2021-01-01,LT Norte - Sur 220 kV,1,Vegetación
2021-06-01,LT Norte - Sur 220 kV,1,rayos
2022-01-01,Otra,1,Rayo
"""


def test_a_log_counts_lightning_on_this_line_and_is_compared_with_its_circuit(run):
    keys = {"name": "Sur-Norte", "outages": "o.csv", "outage_years": 4, "footing": {"resistance_ohm": 40}}
    keys["backflashover"] = {"power_frequency": True}  # without it, mirrored circuits always trip together
    one, both = run(LINEAR_220, o_csv=LOG, circuit=1, **keys), run(LINEAR_220, **keys)
    first, second = (each.outage_rate * one.route.length_km / 100 for each in one.circuits)
    assert (one.route.observed.outages, both.route.observed.outages) == (2, 3)
    assert one.route.observed.predicted_outages == approx(4 * first) and first < 0.95 * one.outages_per_year
    assert both.route.observed.predicted_outages == approx(4 * (first + second))
    assert one.circuits[0].outage_rate + one.circuits[1].outage_rate == approx(
        one.outage_rate + one.route.double_circuit_rate, rel=1e-3
    )
    assert first < one.route.observed.weighted_outages_per_year < 2 / 4
    assert "Vegetación (1)" in said(one)["other_causes"]
    stranger = run(**keys | {"name": "Este"})
    assert stranger.route.observed is None and "line_not_in_log" in said(stranger)


@pytest.mark.parametrize(
    ("causes", "counted"),
    [
        (["Lightning", "Tree", "Unknown", "Falla de pararrayos", "Non-lightning"], ["Lightning"]),
        (["Recierre", "", "Árbol caído", "Mantenimiento", "Aves"], ["Recierre", ""]),
    ],
)
def test_which_causes_are_lightning(causes, counted):
    assert lightning_causes(causes) == counted


def test_a_logged_name_is_never_guessed_between_two_lines():
    lines = [("A - B 115 kV",), ("A - B 230 kV",), ("C (1)", "C"), ("C (2)", "C")]
    assert lines_of_names(["a-b 230kV", "B - A", "c"], lines) == {"a-b 230kV": [1], "B - A": [], "c": [2, 3]}


def test_users_text_stays_text_in_every_file(run, tmp_path, monkeypatch):
    no_pictures(monkeypatch)
    names = ["=1+1", "#N/A", "<b>T&3</b>", "007", "ñ'\"); --"]
    write_towers(tmp_path / "r.csv", np.arange(5) * 350, footing_ohm=[10, 80, 30, 20, 50], tower=[*names[:4], "ñ"])
    names[4] = "ñ"
    result = run(out="out", route="r.csv", design={"budget": 2, "upgrades": {"disc_cost": 1}})

    book = openpyxl.load_workbook(tmp_path / "out" / "tables.xlsx")
    assert {path.stem for path in (tmp_path / "out").glob("*.csv")} == set(book.sheetnames)
    cells = [row[0] for row in book["tower_outages"].iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]

    kml = ElementTree.fromstring(zipfile.ZipFile(tmp_path / "out" / "tower_outages.kmz").read("doc.kml"))
    marks = {each.findtext("{*}name"): each for each in kml.iterfind(".//{*}Placemark")}
    assert set(names) <= marks.keys() and "&lt;b&gt;T&amp;3" in marks[names[2]].findtext("{*}description")
    assert len({each.text for each in kml.iterfind(".//{*}Placemark/{*}styleUrl")}) > 2

    layers = tmp_path / "out" / "tower_outages.gpkg"
    assert list(geopandas.read_file(layers, layer="towers")["tower"]) == names
    assert list(geopandas.read_file(layers, layer="plan")["tower"]) == [w.tower for w in result.design.upgrades.towers]
    styles = pyogrio.read_dataframe(layers, layer="layer_styles").set_index("f_table_name")["styleQML"]
    ranges = ElementTree.fromstring(styles["line"]).findall(".//range")
    for tower in result.towers:
        assert sum(float(each.get("lower")) < tower.outage_rate <= float(each.get("upper")) for each in ranges) == 1


def test_a_real_route_with_a_crews_sheet_from_files_to_a_budgeted_plan(run, shared_data):
    files = {"route": "towers.csv", "elevation": "elevation.tif", "tower_data": "crew_sheet_simulated.xlsx"}
    design = {"budget": 100, "upgrades": {"electrodes": {"rod_cost": 1, "counterpoise_cost": 2}}}
    result = run(design=design, **{key: str(shared_data / "colombia" / name) for key, name in files.items()})
    rows = list(openpyxl.load_workbook(shared_data / "colombia" / files["tower_data"]).active.values)[5:]
    by_name = {tower.tower: tower for tower in result.towers}
    for name, _, reading, *_ in rows:
        assert ("footing_ohm" in by_name[name].assumed) == (reading in (None, "N/A"))
        assert isinstance(reading, str | None) or by_name[name].footing_ohm == reading
    assert {"coarse_terrain", "footing_lower_bound", "footings_assumed"} <= said(result).keys()
    assert 90 < result.design.upgrades.cost <= 100
    assert result.design.upgrades.outages_per_year < 0.95 * result.outages_per_year
