import json

import pytest
import yaml
from along_a_line import beside, north_line, stroke, workspace_of
from line_studies import LINEAR_220

STROKES = [
    *(stroke("2019-05-01 06:00:00.1", 0, 40), stroke("2019-05-20 18:00:00.1", 0, 40)),  # the record's two ends
    stroke("2019-05-02 10:00:10.1", 3, 0.1, -8),
    stroke("2019-05-02 10:00:20.1", 8, 0.3, -35),
    stroke("2019-05-02 10:00:30.1", 15, 0.5, -35),
    stroke("2019-05-02 10:00:40.1", 19, 0.6, -2),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mechanisms")
    workspace_of(folder, STROKES)
    north_line(folder)
    return folder


@pytest.fixture
def faults(keraunic, folder):
    def run(log, *flags, route="line.csv"):
        (folder / "log.csv").write_text(log, encoding="utf-8")
        files = "-w", folder / "workspace", "--route", folder / route, "--outages", folder / "log.csv"
        return keraunic("faults", *files, "--json", *flags).json

    return run


def best_km(result):
    return round(result["outages"][0]["candidates"][0]["km"])


def test_a_fault_locator_picks_among_the_strokes(faults):
    assert best_km(faults("time,distance_km\n2019-05-02 10:00,\n")) == 3
    assert best_km(faults("fecha;Distancia de falla (km)\n2019-05-02 10:00;14,6\n")) == 15
    backwards = "time,distance_km\n2019-05-02 10:00,12\n"
    assert "locator_from_other_end" in {each["code"] for each in faults(backwards)["notices"]}
    assert best_km(faults(backwards, "--locator-from", "last")) == 8


def test_each_stroke_is_judged_against_its_own_tower(faults, folder):
    """This tower flashes back from 62 kA at 20 Ω and 31 kA at 50 Ω, and strokes of 5 to 12 kA flash a phase over."""
    (folder / "sheet.csv").write_text("tower,footing_ohm\nT30,50\n")
    (folder / "line.yaml").write_text(yaml.safe_dump(LINEAR_220 | {"route": "line.csv", "tower_data": "sheet.csv"}))
    result = faults("time\n2019-05-02 10:00\n", "--study", folder / "line.yaml", "--out", folder / "out")
    found = {round(each["km"]): each for each in result["outages"][0]["candidates"]}
    assert {km: each["mechanism"] for km, each in found.items()} == {
        3: "shielding_failure",
        8: "none",
        15: "backflashover",
        19: "none",
    }
    assert found[15]["strong_enough"] and found[15]["critical_current_ka"] == pytest.approx(30.8, rel=0.03)
    feeder = faults("time\n2019-05-02 10:00\n", "--voltage-kv", 13.2)
    assert feeder["outages"][0]["candidates"][0]["mechanism"] == "direct_or_induced"


def test_one_line_is_picked_from_a_layer_and_from_a_log(keraunic, faults, folder):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "LineString", "coordinates": [beside(km, east_km)[::-1] for km in (0, 10)]},
        }
        for name, east_km in (("Line A", 11), ("Line B", 0))
    ]
    (folder / "grid.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    corridor = "corridor", "-w", folder / "workspace", "--route", folder / "grid.geojson"
    refused = keraunic(*corridor)
    assert refused.code == 2 and "--line NAME: Line A, Line B" in " ".join(refused.err.split())
    assert [keraunic(*corridor, "--line", name, "--json").json["strokes"] for name in ("Line A", "line b")] == [0, 2]
    log = "time,line\n2019-05-02 09:00,Line A\n2019-05-02 10:00,Line B\n"
    assert [each["row"] for each in faults(log, "--line", "Line B", route="grid.geojson")["outages"]] == [3]
