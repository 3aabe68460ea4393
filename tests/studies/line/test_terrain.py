import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from line_studies import LOPSIDED, changed, double_circuit
from pytest import approx
from terrains import (
    no_verdict,  # noqa: F401
    write_ground,
    write_towers,
)

from keraunic.flows.studies.run import run_study

pytestmark = pytest.mark.usefixtures("no_verdict")
TALL = {
    "span_m": 500,
    "lightning": {"flash_density": 1},
    "tower": {
        "phases": double_circuit([(4.5, 36), (4.8, 30), (4.5, 24)], sag_m=9, diameter_mm=25),
        "shield_wires": [{"x_m": x_m, "height_m": 41, "sag_m": 7, "diameter_mm": 10} for x_m in (-3.5, 3.5)],
    },
    "insulation": {"discs": 15},
    "shielding": {"max_current_ka": 200},
}
UNEVEN = changed(LOPSIDED, footing=None, backflashover=None, shielding={"max_current_ka": 200})
SHAPES = {
    "flat": lambda size: lambda x, y: 0 * x,
    "ridge": lambda size: lambda x, y: -abs(x) * np.tan(np.radians(size)),
    "trench": lambda size: lambda x, y: abs(x) * np.tan(np.radians(size)),
    "valley": lambda size: lambda x, y: -size * np.sin(np.pi * y / 500) ** 2,
}


def study_file(folder, keys, ground, north_m=(0, 500, 1000), pixel_m=10, **columns):
    files = {"route": write_towers(folder / "towers.csv", north_m, **columns).name}
    if ground:
        files["elevation"] = write_ground(folder / "ground.tif", ground, pixel_m=pixel_m).name
    (folder / "line.yaml").write_text(yaml.safe_dump(keys | files))
    return folder / "line.yaml"


def run_line(path):
    return run_study(path).result


def codes(result):
    return {each.code for each in result.notices}


@pytest.mark.parametrize(
    ("shape", "size", "counted"),
    [
        *[("flat", 0, 0.00529), ("ridge", 15, 0.0213), ("ridge", 30, 0.0829)],
        *[("trench", 15, 0.00123), ("valley", 40, 0.0386), ("valley", 120, 0.134)],
    ],
)
def test_a_tall_tower_against_a_count_of_rays(keraunic, tmp_path, shape, size, counted):
    result = keraunic("line", study_file(tmp_path, TALL, SHAPES[shape](size)), "--json").json
    assert result["route"]["failure_rate"] == approx(counted, rel=0.03)
    assert result["towers"][1]["failure_rate"] == approx(counted, rel=0.03)
    assert [span["exposed"] for span in result["route"]["terrain"]["spans"]] == [counted > 0.02] * 2


def rays(keys, ground, span_m, ground_factor):
    """Strokes to one span's phases and to all its wires: vertical rays meet spheres on the wires and the ground."""
    wires = [*keys["tower"]["phases"], *keys["tower"]["shield_wires"]]
    along = np.linspace(-0.5, 1.5, 201)
    feet_m = np.interp(along, [-1, 0, 1, 2], ground(0, span_m * np.arange(-1, 3)))
    sagging = 4 * (along % 1) * (1 - along % 1) * (span_m / keys["span_m"]) ** 2
    edges_ka, rates = np.geomspace(2, 200, 21), np.zeros(2)
    for current_ka, share in zip(
        np.sqrt(edges_ka[1:] * edges_ka[:-1]), -np.diff(1 / (1 + (edges_ka / 31) ** 2.6)), strict=True
    ):
        radius_m = 10 * current_ka**0.65
        x_m, step_m = np.linspace(-radius_m - 6, radius_m + 6, 1501, retstep=True)
        out, turn = np.meshgrid(np.sin(np.linspace(0, 1.4, 16)), np.linspace(0, 2 * np.pi, 24, endpoint=False))
        east, north, up = (
            ground_factor * radius_m * each.ravel()
            for each in (out * np.cos(turn), out * np.sin(turn), np.sqrt(1 - out**2))
        )
        for y_m in span_m * (np.arange(8) + 0.5) / 8:
            tops = [np.interp(x_m, x_m[::20], (ground(x_m[::20, None] + east, y_m + north) + up).max(axis=1))]
            near = abs(along * span_m - y_m) < 0.5 * radius_m
            for wire in wires:
                room = radius_m**2 - (x_m[:, None] - wire["x_m"]) ** 2 - (along[near] * span_m - y_m) ** 2
                centres_m = (feet_m + wire["height_m"] - wire["sag_m"] * sagging)[near]
                tops.append(np.where(room > 0, centres_m + np.sqrt(abs(room)), -1e9).max(axis=1))
            struck = np.argmax(tops, axis=0)
            to_phases = (struck > 0) & (struck <= len(keys["tower"]["phases"]))
            rates += np.array([to_phases.sum(), (struck > 0).sum()]) * step_m / 8 * share
    return rates * keys["lightning"]["flash_density"] / 10


@pytest.mark.parametrize(
    ("ground", "ground_factor"),
    [
        (lambda x, y: 0.35 * y - 0.4 * x, 1),
        (lambda x, y: 30 * np.cos(y / 64 + x / 300) + 35 * np.sin(x / 90 + 1) + 0.15 * y, 0.8),
    ],
)
def test_another_tower_on_other_ground_against_rays(tmp_path, ground, ground_factor):
    keys = changed(UNEVEN, shielding={"ground_factor": ground_factor}, lightning={"incidence": "egm"})
    result = run_line(study_file(tmp_path, keys, ground, (0, 400)))
    assert [result.route.failure_rate, result.strokes_to_line] == approx(
        rays(keys, ground, 400, ground_factor), rel=0.04
    )


@pytest.mark.parametrize("shielding", [{}, {"ground_factor": "ieee"}, {"leaning_leaders": True}])
def test_taut_wires_over_a_plane_agree_with_the_closed_form(tmp_path, shielding):
    taut = {key: [wire | {"sag_m": 0} for wire in UNEVEN["tower"][key]] for key in ("phases", "shield_wires")}
    keys = changed(UNEVEN, tower=taut, shielding=shielding)
    on_raster = run_line(study_file(tmp_path, keys, lambda x, y: 0.3 * x))
    on_plane = run_line(study_file(tmp_path, keys | {"side_slope_deg": 16.699}, None))
    assert on_raster.route.failure_rate == approx(on_plane.route.failure_rate, rel=0.015)
    assert "no_terrain" in codes(on_plane) and not [code for code in codes(on_raster) if "terrain" in code]


def test_a_towers_own_slope_tilts_the_raster(tmp_path):
    surveyed = run_line(study_file(tmp_path, TALL, lambda x, y: 0 * x, side_slope_deg=[16.699] * 3))
    assert surveyed.route.failure_rate == approx(
        run_line(study_file(tmp_path, TALL, lambda x, y: 0.3 * x)).route.failure_rate, rel=1e-3
    )


def hills(x, y):
    return 25 * np.cos(y / 80) + 40 * np.sin(x / 130 + y / 400)


@settings(max_examples=4)
@given(st.floats(100, 4000))
def test_raising_the_whole_terrain_changes_only_the_airs_density(tmp_path_factory, by_m):
    folder = tmp_path_factory.mktemp("raised")
    low = run_line(study_file(folder, LOPSIDED, hills, (0, 500), 20))
    high = run_line(study_file(folder, LOPSIDED, lambda x, y: hills(x, y) + by_m, (0, 500), 20))
    thin = run_line(study_file(folder, LOPSIDED, hills, (0, 500), 20, altitude_m=[t.altitude_m for t in high.towers]))
    assert (high.route.failure_rate, high.strokes_to_line) == approx(
        (low.route.failure_rate, low.strokes_to_line), 1e-4
    )
    assert high.outage_rate == approx(thin.outage_rate, rel=1e-4) and high.outage_rate > low.outage_rate


@settings(max_examples=8)
@given(st.floats(0, 200), st.floats(1, 100), st.floats(-0.5, 0.5), st.sampled_from([TALL, UNEVEN]))
def test_a_deeper_valley_never_lowers_the_failure_rate(tmp_path_factory, depth_m, deeper_m, slope, keys):
    def rate(size):
        path = study_file(folder, keys, lambda x, y: SHAPES["valley"](size)(x, y) + slope * x, (0, 500), 20)
        return run_line(path).route.failure_rate

    folder = tmp_path_factory.mktemp("valley")
    assert rate(depth_m + deeper_m) >= rate(depth_m)


def test_sag_follows_the_span_and_wires_the_towers_heights(tmp_path):
    path = study_file(tmp_path, TALL, SHAPES["flat"](0), (0, 250, 1000), height_m=[41, 51, 61])
    short, long = run_line(path).route.terrain.spans
    assert (short.top_wire_m[0], short.top_wire_m[-1], long.top_wire_m[-1]) == (41, 51, 61)
    assert np.mean(short.lowest_wire_m[5:7]) == approx(29 - 9 / 4, abs=0.1)
    assert np.mean(long.lowest_wire_m[5:7]) == approx(39 - 9 * 2.25, abs=0.3)


def test_a_towers_own_height_is_a_taller_type(tmp_path):
    taller = {
        key: [wire | {"height_m": wire["height_m"] + 12} for wire in wires] for key, wires in TALL["tower"].items()
    }
    by_height = run_line(study_file(tmp_path, TALL, None, height_m=[53] * 3))
    assert by_height.route.failure_rate == approx(
        run_line(study_file(tmp_path, changed(TALL, tower=taller), None)).route.failure_rate
    )


@pytest.mark.parametrize(
    ("ground", "pixel_m", "code"),
    [
        (SHAPES["valley"](50), 125, "coarse_terrain"),
        (SHAPES["valley"](-50), 20, "wires_lifted"),
        (lambda x, y: np.where(abs(y - 200) < 60, np.nan, 0), 20, "terrain_patched"),
    ],
)
def test_a_doubtful_raster_is_pointed_out(tmp_path, ground, pixel_m, code):
    result = run_line(study_file(tmp_path, TALL, ground, pixel_m=pixel_m))
    assert codes(result) & {"coarse_terrain", "wires_lifted", "terrain_patched", "terrain_missing"} == {code}
    assert result.route.failure_rate > 0
