import geopandas
import numpy as np
import pandas as pd
import pytest
from along_a_line import beside, north_line, slow_nearest, stroke, towers_at, workspace_of
from workspaces import BOX, save, storms

from keraunic.flows.along_line.corridor import corridor
from keraunic.flows.jobs import main_job
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.published import published_summary
from keraunic.pipelines.network.efficiency.model import Network, expected_at
from keraunic.pipelines.network.simulation import RECMA
from keraunic.schemas.along_line.corridor import CorridorOptions
from keraunic.schemas.network.efficiency import CoverageSettings


def codes(result):
    return {notice["code"] for notice in result["notices"]}


def test_the_colombian_storm(keraunic, shared_data, tmp_path):
    data = shared_data / "colombia"
    assert keraunic("run", data / "descargas.csv", "--out", tmp_path, "--rasters-only").code == 0
    result = keraunic("corridor", "-w", tmp_path, "--route", data / "towers.csv", "--within-km", 1, "--json").json
    assert (result["strokes"], len(result["towers"]), round(result["length_km"], 1)) == (199, 279, 112.4)
    assert result["provisional"]
    assert result["flashes_per_year"] is None
    for part in ("kilometres", "towers"):
        assert sum(each["strokes"] for each in result[part]) == 199
        assert sum(each["flashes"] for each in result[part]) == result["flashes"]


def test_counts_match_a_slow_search_and_a_year_in_progress_does_not_bias_the_mean(tmp_path):
    frame = pd.concat([storms(2019), storms(2020)], ignore_index=True)
    frame = frame[frame["time"] < "2020-07-01T05:00Z"]
    folder = workspace_of(tmp_path, frame, bounds=BOX, timezone="America/Bogota", period="2019-01-01/2020-06-30")
    towers = towers_at([(6.5, -74.2), (7.2, -74.5), (7.6, -74.9), (8.1, -74.6)])
    result = corridor(folder, save(towers.drop(columns="km"), tmp_path / "line.csv"), CorridorOptions(within_km=8))

    frame = frame[frame["lat"].between(6.3, 8.3) & frame["lon"].between(-75.1, -74)]
    distance_km, km = slow_nearest(towers, frame["lat"].to_numpy(), frame["lon"].to_numpy())
    near = frame[distance_km <= 8]
    by_km = np.bincount(np.minimum(km[distance_km <= 8], result.length_km - 0.001).astype(int))
    assert [each.strokes for each in result.kilometres][: len(by_km)] == by_km.tolist()
    assert result.strokes == len(near) > 500
    local = near["time"].dt.tz_convert("America/Bogota")
    assert [each.strokes for each in result.by_year] == local.dt.year.value_counts().sort_index().tolist()

    def flashes(period):
        return corridor(folder, tmp_path / "line.csv", CorridorOptions(within_km=8, period=period)).flashes

    seen_once = flashes("2019-07-01/2019-12-31")
    assert result.flashes_per_year == pytest.approx(seen_once + (result.flashes - seen_once) / 2)
    assert result.flash_density == pytest.approx(result.flashes_per_year / result.area_km2)


@pytest.mark.parametrize("drop", [False, True])
def test_a_corridor_that_holds_everything_has_the_maps_flashes(tmp_path, drop):
    random, count = np.random.default_rng(2), 3000  # so dense that flashes compete, over the end of a month
    strokes = pd.DataFrame(
        {
            "time": pd.Timestamp("2019-05-31T23:58Z") + pd.to_timedelta(random.integers(240_000, size=count), "ms"),
            "lat": random.uniform(6.9, 7.3, count),
            "lon": random.uniform(-75.2, -74.8, count),
            "peak_current_ka": random.normal(-5, 15, count).round(1),
            "cloud": random.random(count) < 0.2,
        }
    )
    folder = workspace_of(tmp_path, strokes, flashes={"drop_weak_positives": drop})
    result = corridor(folder, north_line(tmp_path), CorridorOptions(within_km=40))
    maps = published_summary(WorkspaceFolder.open(folder))
    assert (result.strokes, result.flashes) == (maps.strokes, maps.flashes)
    assert result.left_out == {reason: maps.left_out[reason] for reason in result.left_out}
    assert bool(result.left_out["weak_positives_dropped"]) == drop


def test_a_flash_counts_where_its_first_stroke_fell(tmp_path):
    strokes = [
        stroke("2019-05-01 10:00:00.1", 3.2, 4),  # outside, and its second stroke inside
        stroke("2019-05-01 10:00:00.2", 3.2, 0.5),
        stroke("2019-05-01 11:00:00.1", 7.4, -0.9, -45),  # the other way round
        stroke("2019-05-01 11:00:00.2", 7.4, 3, -90),
        stroke("2019-05-01 12:00:00.1", 12.6, 0, record="flash", multiplicity=4),
        stroke("2019-05-01 13:00:00.1", 15.5, 0, flag="ambiguous"),
    ]
    result = corridor(workspace_of(tmp_path, strokes, build=False), north_line(tmp_path))
    struck = {each.from_km: (each.strokes, each.flashes) for each in result.kilometres if each.strokes}
    assert struck == {3: (1, 0), 7: (1, 1), 12: (4, 1)}
    assert [each.tower for each in result.towers if each.strokes] == ["T6", "T15", "T25"]
    assert (result.max_current_ka, result.left_out["flagged"]) == (45, 1)
    assert result.kilometres[7].area_km2 == pytest.approx(2)
    assert result.kilometres[7].flash_density == pytest.approx(0.5)


def test_density_is_corrected_as_the_maps_are(tmp_path):
    sensors = save(pd.DataFrame([each.model_dump(exclude_none=True) for each in RECMA]), tmp_path / "sensors.csv")
    main_job.init(tmp_path / "workspace", sensors=sensors)
    WorkspaceFolder.create(tmp_path / "workspace", {"efficiency": {"correct": True, "threshold_signal": 100}})
    folder = workspace_of(tmp_path, [stroke("2019-05-01 10:00:00.1", 7.4, 0)])
    result = corridor(folder, north_line(tmp_path))
    found = expected_at(*np.array([beside(7.5)]).T, Network.of(RECMA, CoverageSettings(threshold_signal=100)))
    assert found.flash_efficiency[0] < 0.9
    assert result.kilometres[7].flashes == 1
    assert result.kilometres[7].flash_density == pytest.approx(0.5 / found.flash_efficiency[0], rel=0.02)


def test_ground_and_days_without_data_are_not_calm(keraunic, tmp_path):
    folder = workspace_of(tmp_path, [stroke("2019-05-01 10:00:00.1", 3, 0)], bounds=[-75.5, 6.5, -74.5, beside(10)[0]])
    command = "corridor", "-w", folder, "--route", north_line(tmp_path)
    result = keraunic(*command, "--period", "2019-05-01/2019-05-10", "--json").json
    assert (result["kilometres"][5]["strokes"], result["kilometres"][5]["flash_density"]) == (0, 0)
    assert (result["kilometres"][17]["strokes"], result["kilometres"][17]["flash_density"]) == (None, None)
    assert result["towers"][-1]["flashes"] is None
    assert codes(result) >= {"route_partly_unwatched", "period_partly_observed"}

    assert "no data for 2020-01-01/" in keraunic(*command, "--period", "2020-01-01/").err
    save(towers_at([(40, -3), (40.01, -3)]), tmp_path / "line.csv")
    elsewhere = keraunic(*command)
    assert elsewhere.code == 2
    assert "does not mean that it has no lightning" in elsewhere.err


def test_files_across_the_date_line_keep_names_as_text(keraunic, tmp_path):
    places = [(-16.5, 179.98), (-16.5, 179.999), (-16.5, -179.98)]
    route = save(towers_at(places, ["<script>", "=1+1", "$x$"]), tmp_path / "line.csv")
    strokes = [
        {"time": pd.Timestamp(f"2019-05-01 1{k}:00:00.1", tz="UTC"), "lat": lat + 0.001, "lon": lon}
        for k, (lat, lon) in enumerate(places)
    ]
    folder, out = workspace_of(tmp_path, strokes, bounds=[179.5, -17, -179.5, -16], language="es"), tmp_path / "out"
    assert keraunic("corridor", "-w", folder, "--route", route, "--out", out).code == 0
    page = (out / "report.html").read_text()
    assert "<script>" not in page
    assert "Las torres con más rayos" in page
    for name in ("corridor_by_tower.csv", "corridor_strokes.csv"):
        assert pd.read_csv(out / name)["tower"].tolist() == ["<script>", "'=1+1", "$x$"]
    for layer, rows in {"kilometres": 5, "towers": 3, "strokes": 3}.items():
        shapes = geopandas.read_file(out / "corridor.gpkg", layer=layer)
        assert (len(shapes), shapes["strokes"].sum()) == (rows, 3)
        assert np.ptp(shapes.total_bounds[::2]) < 0.1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--within-km", 0), "within_km is 0"),
        (("--within-km", "nan"), "within_km"),
        (("--period", "May"), "FIRST/LAST"),
    ],
)
def test_bad_flags(keraunic, tmp_path, flags, words):
    outcome = keraunic("corridor", "-w", tmp_path, "--route", "line.csv", *flags)
    assert outcome.code == 2
    assert words in outcome.err
