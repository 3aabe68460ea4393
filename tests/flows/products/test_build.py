import json
import shutil
from zoneinfo import ZoneInfo

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Geod
from workspaces import BOX, PLACE, codes, inside, raster, rasters, recount, save, storms, write

import keraunic as api
from keraunic.pipelines.archive import rewrite
from keraunic.pipelines.climate import counting

YEAR = "2019-01-01/2019-12-31"


def built(folder, *files, **settings):
    workspace = api.Workspace.init(folder, **settings)
    workspace.ingest(files)
    return workspace.build(rasters_only=True)


def total(folder, name="stroke_density_3km"):
    return np.nansum(raster(folder, name) * raster(folder, "watched_area_" + name.rsplit("_", 1)[1]))


def edit(folder, line, under=""):
    path = folder / "keraunic.toml"
    text = path.read_text()
    path.write_text(text.replace(f"[{under}]\n", f"[{under}]\n{line}\n") if under else f"{line}\n{text}")


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    folder = tmp_path_factory.mktemp("year")
    frame = storms()
    return folder, frame, built(folder, save(frame, folder / "year.csv"), period=YEAR, **PLACE)


def test_every_cell_equals_a_plain_recount(year):
    folder, frame, summary = year
    frame = inside(frame)
    assert (summary.strokes, summary.years, summary.provisional) == (len(frame), 1, False)
    for km in (3, 30, 300):
        counted = raster(folder, f"stroke_density_{km}km") * raster(folder, f"watched_area_{km}km")
        np.testing.assert_allclose(np.nan_to_num(counted), recount(folder, f"stroke_density_{km}km", frame), rtol=1e-5)
    days = recount(folder, "thunderstorm_days_30km", frame, frame["time"].dt.tz_convert("America/Bogota").dt.date)
    np.testing.assert_array_equal(np.nan_to_num(raster(folder, "thunderstorm_days_30km")), days)
    assert total(folder, "flash_density_30km") == pytest.approx(summary.flashes)
    assert np.nanmin(raster(folder, "stroke_density_3km")) == 0


def test_the_watched_area_is_the_regions(year):
    area_m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(*BOX).segmentize(0.01))
    assert year[2].area_km2 == pytest.approx(abs(area_m2) / 1e6, rel=1e-5)


def test_rasters_say_what_made_them(year):
    folder, _, summary = year
    with rasterio.open(folder / "products/flash_density_3km.tif") as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert "laea" in file.crs.to_proj4()
        assert (file.tags()["build_id"], file.tags()["period"], file.res) == (summary.build_id, YEAR, (3000, 3000))


def test_day_by_day_in_any_order_and_twice_gives_the_same_products(year, tmp_path, monkeypatch):
    folder, frame, summary = year
    monkeypatch.setattr(rewrite, "MONTH_ROWS", 900)  # the busy months are split into days on the way
    monkeypatch.setattr(counting, "PIECE_ROWS", 200)
    files = [save(part, tmp_path / f"{day}.csv") for day, part in frame.groupby(frame["time"].dt.date)]
    order = np.random.default_rng(0).permutation([*range(len(files)), *range(0, len(files), 9)])
    workspace = api.Workspace.init(tmp_path / "workspace", period=YEAR, **PLACE)
    for batch in np.array_split(order, 4):
        workspace.ingest([files[number] for number in batch])
        daily = workspace.build(rasters_only=True)
    assert daily == summary
    assert rasters(workspace.folder) == rasters(folder)


def test_a_flash_is_one_across_files_and_the_new_year(tmp_path):
    first = write(tmp_path / "a.csv", "2019-12-31T23:59:59.8Z,7,-75,-30")
    second = write(tmp_path / "b.csv", "2020-01-01T00:00:00.1Z,7.01,-75,-12", "2020-01-01T00:00:09.1Z,7,-75,-20")
    built(tmp_path / "w", second, bounds=BOX)
    summary = built(tmp_path / "w", first)
    assert [(each.year, each.strokes, each.flashes) for each in summary.by_year] == [(2019, 1, 1), (2020, 2, 1)]


@pytest.mark.parametrize(("timezone", "days"), [("UTC", 2), ("America/Bogota", 1)])
def test_thunderstorm_days_are_local(tmp_path, timezone, days):
    file = write(tmp_path / "a.csv", "2019-06-01T23:30:00.1Z,7.1,-75.1,-30", "2019-06-02T00:30:00.1Z,7.1,-75.1,-30")
    built(tmp_path, file, bounds=BOX, timezone=timezone)
    assert np.nansum(raster(tmp_path, "thunderstorm_days_30km")) == days


@pytest.mark.parametrize("timezone", ["Europe/Madrid", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"])
def test_local_hours_follow_the_clocks_as_they_change(tmp_path, timezone):
    times = pd.date_range("2019-01-02", "2019-12-30", freq="1201s", tz="UTC")
    file = save(pd.DataFrame({"time": times, "lat": 7.1, "lon": -75.1}), tmp_path / "a.csv")
    built(tmp_path, file, bounds=BOX, timezone=timezone, period="2019-01-01/2019-12-31")
    expected = np.bincount([time.astimezone(ZoneInfo(timezone)).hour for time in times.to_pydatetime()]) / len(times)
    np.testing.assert_allclose(api.Workspace(tmp_path).site(7.1, -75.1).share_by_hour, expected, rtol=1e-6)


def test_a_year_in_progress_does_not_bias_the_mean(tmp_path):
    # 1 stroke a day, but 10 a day from January to March; those three months are seen twice.
    days = pd.date_range("2021-01-01", "2022-03-31", tz="UTC")
    rows = [f"{day:%Y-%m-%d}T{hour:02}:00:00.1Z,7,-75,-9" for day in days for hour in range(10 if day.month < 4 else 1)]
    summary = built(tmp_path, write(tmp_path / "a.csv", *rows), bounds=BOX)
    assert total(tmp_path) == pytest.approx(90 * 10 + 275)
    assert np.nansum(raster(tmp_path, "thunderstorm_days_30km")) == pytest.approx(365)
    assert [each.provisional for each in summary.by_year] == [False, True]
    assert np.nansum(raster(tmp_path, "years/2022/thunderstorm_days_30km")) == 90


def test_an_outage_is_not_calm_weather(tmp_path):
    days = pd.date_range("2021-01-01", "2022-12-31").difference(pd.date_range("2021-06-05", "2021-06-24"))
    file = write(tmp_path / "a.csv", *(f"{day:%Y-%m-%d}T12:00:00.1Z,7,-75,-9" for day in days))
    built(tmp_path, file, bounds=BOX)
    assert total(tmp_path) == pytest.approx(355)
    edit(tmp_path, 'outages = ["2021-06-05/2021-06-24"]')
    built(tmp_path, file)
    assert total(tmp_path) == pytest.approx(365)


def test_under_a_year_is_provisional_and_not_scaled_up(year, tmp_path):
    frame = inside(year[1][:3000])
    summary = built(tmp_path, save(frame, tmp_path / "a.csv"), **PLACE)
    assert summary.provisional
    assert "provisional" in codes(summary)
    assert total(tmp_path) == pytest.approx(len(frame))


def test_cloud_pulses_flagged_fixes_and_weak_positives(tmp_path):
    rows = ["00.1Z,7,-75,5,false,ok", "00.2Z,7,-75,-20,false,ok", "05.1Z,7,-75,4,false,ok"]
    rows += ["10.1Z,7,-75,-20,true,ok", "20.1Z,7,-75,-20,false,ambiguous"]
    file = write(
        tmp_path / "a.csv",
        *(f"2019-06-01T12:00:{row}" for row in rows),
        header="time,lat,lon,peak_current_ka,cloud,flag\n",
    )
    summary = built(tmp_path, file, bounds=BOX)
    assert (summary.strokes, summary.flashes, summary.left_out["cloud_pulses"], summary.left_out["flagged"]) == (
        3,
        2,
        1,
        1,
    )
    edit(tmp_path, "drop_weak_positives = true", under="flashes")
    summary = built(tmp_path, file)
    assert (summary.strokes, summary.flashes, summary.left_out["weak_positives_dropped"]) == (1, 1, 2)


def test_a_record_of_a_whole_flash_is_not_grouped_again(tmp_path):
    rows = (
        f"0 2019 6 1 12 0 0 {ns} 7.0 -75.0 -20 {strokes} 5 7 10.0 0.4 0.4 1.0 5.0 20.0 3.0 0 1 0 1"
        for ns, strokes in ((1000, 3), (9000000, 2))
    )
    summary = built(tmp_path, write(tmp_path / "a.ualf", *rows, header=""), bounds=BOX)
    assert (summary.strokes, summary.flashes) == (5, 2)


def test_coarse_times_get_a_warning(year, tmp_path):
    _, frame, summary = year
    coarse = built(tmp_path, save(frame.assign(time=frame["time"].dt.floor("s")), tmp_path / "a.csv"), **PLACE)
    assert codes(coarse) - codes(summary) == {"coarse_times"}


def test_the_equator(tmp_path):
    rows = (f"2019-06-01T12:00:0{n * 2}.1Z,{lat},-78,-9" for n, lat in enumerate([0, 0.0, -0.5, 1]))
    summary = built(tmp_path, write(tmp_path / "a.csv", *rows), bounds=[-79, -1, -77, 1])
    assert (summary.strokes, total(tmp_path)) == (4, pytest.approx(4))


@pytest.mark.parametrize("place", ["bounds", "bounds to 360", "polygons", "nothing"])
def test_the_date_line(tmp_path, place):
    rows = [
        f"2019-06-01T12:00:{at}Z,-17,{lon},-9"
        for at, lon in (("00.1", 179.99), ("00.2", -179.99), ("05.1", -179.5), ("09.1", 180))
    ]
    halves = [shapely.box(179, -18, 180, -16), shapely.box(-180, -18, -179, -16)]
    gpd.GeoDataFrame({"name": ["west", "east"]}, geometry=halves, crs=4326).to_file(tmp_path / "fiji.geojson")
    settings = {
        "bounds": {"bounds": [179, -18, -179, -16]},
        "bounds to 360": {"bounds": [179, -18, 181, -16]},
        "polygons": {"region": tmp_path / "fiji.geojson"},
        "nothing": {},
    }[place]
    summary = built(tmp_path / "w", write(tmp_path / "a.csv", *rows), **settings)
    assert (summary.strokes, summary.flashes, total(tmp_path / "w")) == (4, 3, pytest.approx(4))
    assert raster(tmp_path / "w", "flash_density_300km").size <= 4
    assert place == "nothing" or summary.area_km2 == pytest.approx(47_140, rel=0.002)


def test_a_polygon_counts_only_what_is_inside_it(year, tmp_path):
    ring = shapely.Point(-74.8, 7.5).buffer(0.9).difference(shapely.Point(-74.8, 7.6).buffer(0.2))
    gpd.GeoDataFrame({"name": ["ring"]}, geometry=[ring], crs=4326).to_file(tmp_path / "ring.geojson")
    summary = built(tmp_path / "w", year[0] / "year.csv", region=tmp_path / "ring.geojson", timezone="America/Bogota")
    assert summary.strokes == shapely.intersects_xy(ring, year[1]["lon"], year[1]["lat"]).sum()
    hole, whole = (
        abs(Geod(ellps="WGS84").geometry_area_perimeter(part)[0]) / 1e6 for part in (ring.interiors[0], ring.exterior)
    )
    assert summary.area_km2 == pytest.approx(whole - hole, rel=1e-4)


@pytest.mark.parametrize("bounds", [None, [-84, -2, -66, 16], [-69.5, 6, -68.5, 8]])
def test_distance_is_not_calm_weather(tmp_path, bounds):
    # The same lightning everywhere, under one sensor site that sees only stronger strokes from farther.
    random, count = np.random.default_rng(0), 150_000
    lat, lon, current = (
        random.uniform(-2, 16, count),
        random.uniform(-84, -66, count),
        random.lognormal(2.7, 0.7, count),
    )
    time = pd.Timestamp("2019-01-01", tz="UTC") + pd.to_timedelta(random.integers(0, 365 * 86400 * 10**6, count), "us")
    frame = pd.DataFrame({"time": time, "lat": lat, "lon": lon, "peak_current_ka": -current}).sort_values("time")
    seen = frame[-frame["peak_current_ka"] > 1.6 * np.hypot(frame["lat"] - 7, frame["lon"] + 75) ** 2]
    summary = built(tmp_path, save(seen, tmp_path / "a.csv"), bounds=bounds)
    density, truth = raster(tmp_path, "stroke_density_30km"), count / (18 * 111) ** 2
    assert "beyond_reach" in codes(summary)
    if bounds == [-69.5, 6, -68.5, 8]:
        assert np.isnan(density).all()
    else:
        assert np.nanmean(density) > 0.35 * truth
        assert 400_000 < summary.area_km2 < 1_000_000


def test_an_empty_file_and_a_region_with_no_strokes_are_not_calm_weather(keraunic, year, tmp_path):
    empty = keraunic("run", write(tmp_path / "empty.csv", header=""), "--out", tmp_path / "a", "--json")
    assert (empty.json["strokes"], empty.json["provisional"]) == (0, True)
    assert "nothing to map" in empty.err
    elsewhere = keraunic("run", year[0] / "year.csv", "--out", tmp_path / "b", "--bounds=10,40,12,42", "--json")
    assert elsewhere.json["strokes"] == 0
    assert np.isnan(raster(tmp_path / "b", "flash_density_30km")).all()
    assert keraunic("site", "-w", tmp_path / "b", "--lat", 41, "--lon", 11).code == 2
    assert built(tmp_path / "b", bounds=BOX, timezone="America/Bogota").strokes == year[2].strokes


def test_only_what_a_night_touches_is_made_again(year, tmp_path):
    folder = shutil.copytree(year[0], tmp_path / "w")
    edit_period = {"period": "2019-01-01/"}
    built(folder, write(tmp_path / "a.csv", "2020-02-01T12:00:00.1Z,7,-75,-9"), **edit_period)
    kept = [*folder.glob("products/years/2019/*"), *folder.glob("cache/tallies/2019-*")]
    before = [path.stat().st_ino for path in kept]
    summary = built(folder, write(tmp_path / "b.csv", "2020-02-02T12:00:00.1Z,7,-75,-9"))
    assert [path.stat().st_ino for path in kept] == before
    assert summary.by_year[-1].strokes == 2


def test_products_can_always_be_rebuilt_from_the_archive(year, tmp_path):
    folder = shutil.copytree(year[0], tmp_path / "w")
    for lose in (
        lambda: shutil.rmtree(folder / "cache"),
        (folder / "products/years/2019/flash_density_3km.tif").unlink,
    ):
        lose()
        assert api.Workspace(folder).build(rasters_only=True) == year[2]
        assert rasters(folder) == rasters(year[0])


def test_stale_products_say_so(year, tmp_path):
    workspace = api.Workspace(shutil.copytree(year[0], tmp_path / "w"))
    assert workspace.status().up_to_date
    workspace.ingest(write(tmp_path / "a.csv", "2019-06-01T12:00:00.1Z,7,-75,-9"))
    assert "out_of_date" in codes(workspace.site(7.5, -74.8)) & codes(workspace.status())


def test_the_grid_is_fixed_once(year, tmp_path):
    folder = shutil.copytree(year[0], tmp_path / "w")
    assert built(folder, bounds=[-78, 2, -74, 8]).extent.grid == year[2].extent.grid
    assert json.loads((folder / "archive/_observed.json").read_text())["intervals"] == [YEAR.split("/")]
    edit(folder, "cells_km = [5, 25, 100]")
    with pytest.raises(api.InputError, match="fixed at the first build"):
        built(folder)


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--bounds=1,2,3", "four numbers"),
        ("--bounds=-73,9,-76,6", "west, south, east, north"),
        ("--bounds=-73,6,-76,9", "357° of longitude"),
        ("--bounds=-170,-80,0,80", "over the limit"),
        ("--period=2019", "FIRST/LAST"),
        ("--period=2019-12-31/2019-01-01", "before it starts"),
        ("--timezone=Bogota", "not a time zone"),
        ("--region=nowhere.geojson", "nowhere.geojson"),
    ],
)
def test_bad_settings_are_named(keraunic, tmp_path, flag, cause):
    outcome = keraunic("run", write(tmp_path / "a.csv", "2019-06-01T12:00:00Z,7,-75,-9"), "--out", tmp_path / "w", flag)
    assert outcome.code == 2
    assert cause in outcome.err


def test_one_unreadable_file_is_named_and_the_others_go_in(keraunic, tmp_path):
    good, bad = write(tmp_path / "good.csv", "2019-06-01T12:00:00Z,7,-75,-9"), tmp_path / "bad.csv"
    bad.write_bytes(bytes(range(256)) * 9)
    outcome = keraunic("run", good, bad, "--out", tmp_path / "w")
    assert (outcome.code, "bad.csv" in outcome.err, (tmp_path / "w/products").exists()) == (2, True, False)
    assert api.Workspace(tmp_path / "w").status().strokes == 1


def test_a_users_own_products_folder_is_not_replaced(keraunic, tmp_path):
    (tmp_path / "products").mkdir()
    (tmp_path / "products/mine.txt").write_text("precious")
    assert keraunic("init", tmp_path).code == 2


def test_a_dry_run_changes_nothing_and_options_can_be_kept(keraunic, tmp_path):
    file, folder = write(tmp_path / "a.csv", "01/02/2019 12:00:00,7,-75,-9"), tmp_path / "w"
    keraunic("init", folder)
    assert "--date-order" in keraunic("ingest", file, "-w", folder).err
    assert "day first" in keraunic("ingest", file, "-w", folder, "--date-order", "dmy", "--dry-run").out
    assert keraunic("status", "-w", folder, "--json").json["strokes"] == 0
    keraunic("ingest", file, "-w", folder, "--date-order", "dmy", "--input-timezone", "America/Bogota", "--remember")
    keraunic("ingest", write(tmp_path / "b.csv", "03/02/2019 12:00:00,7,-75,-9"), "-w", folder)
    assert keraunic("status", "-w", folder, "--json").json["last"].startswith("2019-02-03T17:00")
    assert "# Keraunic's settings" in (folder / "keraunic.toml").read_text()


def test_what_may_be_missing_data_is_told_to_whoever_reads_a_site(year, tmp_path):
    frame = year[1]
    no_june = frame[frame["time"].dt.tz_convert("America/Bogota").dt.month != 6]
    next_year = storms(2020).assign(lon=lambda each: -each["lon"])
    ends = write(tmp_path / "ends.csv", *(f"2019-{day}T12:00:00.1Z,7,-75,-9" for day in ("05-31", "07-01")))
    built(tmp_path, ends, save(pd.concat([no_june[no_june["lon"] < -74.7], next_year]), tmp_path / "a.csv"), **PLACE)
    workspace = api.Workspace(tmp_path)
    told = codes(workspace.site(7.5, -75.3))
    assert {"months_elsewhere", "empty_months"} <= told
    assert "fringe" in " ".join(codes(workspace.site(7.5, -74.4)) - told)


def test_products_can_be_a_link_to_a_web_servers_folder(year, tmp_path):
    folder, web = shutil.copytree(year[0], tmp_path / "w"), tmp_path / "web"
    (folder / "products").rename(web)
    (folder / "products").symlink_to(web)
    summary = built(folder, write(tmp_path / "a.csv", "2019-06-01T12:00:00.1Z,7,-75,-9"))
    assert json.loads((web / "summary.json").read_text())["strokes"] == summary.strokes == year[2].strokes + 1


def test_a_vanished_archive_is_not_taken_for_an_empty_one(keraunic, year, tmp_path):
    folder = shutil.copytree(year[0], tmp_path / "w")
    shutil.rmtree(folder / "archive")
    assert "Restore it" in keraunic("build", "-w", folder).err
    assert rasters(folder) == rasters(year[0])
