import json
import shutil

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from PIL import Image
from pyproj import Geod, Transformer
from workspaces import BOX, PLACE, inside, raster, recount, save, storms, write

import keraunic as api
from keraunic.flows.jobs import main_job
from keraunic.schemas.archive.reading import ReadOptions

AREAS = {
    "=1+1": shapely.Polygon([(-76, 6), (-73.5, 9), (-76, 9)]),
    "Sur": shapely.Polygon([(-76, 6), (-73.5, 6), (-73.5, 9)]),
    "Far": shapely.box(10, 40, 11, 41),
}


def published(folder, file, **settings):
    return main_job.run(main_job.init(folder, **settings), [file], ReadOptions())


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Three years, the last with sensors down, in which every stroke is a flash of its own."""
    folder = tmp_path_factory.mktemp("published")
    frame = pd.concat([storms(2017, 40_000), storms(2018, 40_000), storms(2019, 12_000)], ignore_index=True)
    frame = frame[frame["time"].diff() > pd.Timedelta(seconds=2)]
    geopandas.GeoDataFrame(
        {"name": list(AREAS), "cod": ["05", "08", "11"]}, geometry=list(AREAS.values()), crs=4326
    ).to_file(folder / "a.geojson")
    settings = {"areas": "a.geojson", "period": "2017-01-01/2019-12-31", **PLACE}
    summary = published(folder, save(frame, folder / "strokes.csv"), **settings)
    frame = inside(frame)
    return folder, frame.assign(local=frame["time"].dt.tz_convert("America/Bogota")), summary


def test_currents_and_polarity_equal_a_plain_groupby(built):
    folder, frame, _ = built
    with rasterio.open(folder / "products" / "median_current_30km.tif") as file:
        x, y = Transformer.from_crs(4326, file.crs, always_xy=True).transform(frame["lon"], frame["lat"])
        cells = frame["peak_current_ka"].groupby(list(rasterio.transform.rowcol(file.transform, x, y)))
    enough = cells.size() >= 30
    at = tuple(np.array(list(enough.index[enough])).T)
    medians = raster(folder, "median_current_30km")
    assert 20 < np.isfinite(medians).sum() == enough.sum() < len(enough)
    assert medians[at] == pytest.approx(cells.agg(lambda ka: ka.abs().median())[enough], rel=0.008)
    assert raster(folder, "positive_percent_30km")[at] == pytest.approx(
        cells.agg(lambda ka: 100 * (ka > 0).mean())[enough]
    )
    assert raster(folder, "multiplicity_30km")[at] == pytest.approx(1)


def test_a_month_equals_a_recount_and_the_months_add_up_to_the_year(built):
    folder, frame, _ = built
    may = frame[frame["local"].dt.month == 5]
    days = raster(folder, "months/05/thunderstorm_days_30km")
    assert np.nan_to_num(days) == pytest.approx(
        recount(folder, "thunderstorm_days_30km", may, may["local"].dt.date) / 3
    )
    for name in ("flash_density_30km", "thunderstorm_days_30km"):
        total = sum(raster(folder, f"months/{month:02}/{name}") for month in range(1, 13))
        assert total == pytest.approx(raster(folder, name), rel=1e-5, nan_ok=True)


def test_the_yearly_table_is_strokes_over_area_and_flags_the_odd_year(built):
    folder, frame, summary = built
    table = pd.read_csv(folder / "products" / "years.csv", index_col="year")
    area_km2 = Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(*BOX).segmentize(0.01))[0] / 1e6
    counts = [*frame.groupby(frame["local"].dt.year).size(), len(frame)]
    assert list(table["strokes"]) == counts
    assert list(table["stroke_density"]) == pytest.approx(np.divide(counts, [1, 1, 1, 3]) / area_km2, rel=1e-4)
    assert list(table.index[table["odd_year"]]) == ["2019"]
    assert [each.message[:4] for each in summary.notices if each.code == "odd_year"] == ["2019"]


def test_the_table_by_area_agrees_with_a_spatial_join(built):
    folder, frame, _ = built
    table = pd.read_csv(folder / "products" / "areas.csv").query("year == 'all'").set_index("name")
    assert list(table.index) == ["'=1+1", "Sur", "Far"]
    joined = [shapely.contains_xy(AREAS[name], frame["lon"], frame["lat"]).sum() for name in ("=1+1", "Sur")]
    assert list(table["strokes"][:2]) == pytest.approx(joined, rel=0.01)
    assert table["strokes"].sum() == pytest.approx(len(frame), abs=1)
    assert table.loc["Far", "watched_km2"] == 0
    assert table.loc["Far", ["strokes", "flash_density", "thunderstorm_days"]].isna().all()


def test_the_table_by_area_keeps_the_users_codes_and_carries_its_doubts(built):
    table = pd.read_csv(built[0] / "products/areas.csv", dtype={"code": str}).query("year == 'all'")
    assert list(table["code"]) == ["05", "08", "11"] and table["flags"].iloc[-1] == "not_watched"
    assert table[:2].eval("flash_density_low < flash_density < flash_density_high").all()


def test_the_rasters_of_doubt_say_what_site_says(built):
    folder, site = built[0], api.Workspace(built[0]).site(7.6, -74.8)
    with rasterio.open(folder / "products/fringe_3km.tif") as file:
        cell = file.index(*Transformer.from_crs(4326, file.crs).transform(7.6, -74.8))
    expected = {
        "site_flash_density": site.flash_density,
        **dict(zip(("flash_density_low", "flash_density_high"), site.flash_density_interval, strict=True)),
        "fringe": 0,
        "iec62858_met": 0,
        "iec62858_unmet": sum(2**place for place, (_, it) in enumerate(site.iec62858) if not it.met),
    }
    assert {name: raster(folder, f"{name}_3km")[cell] for name in expected} == pytest.approx(expected)


def test_strong_flashes_and_strike_points_equal_a_recount(built):
    folder, frame, _ = built
    for name, rows, each in (
        ("strong_flash", frame[frame["peak_current_ka"].abs() >= 30], 1),
        ("strike_point", frame, 2),
    ):
        counted = np.nan_to_num(raster(folder, f"{name}_density_30km") * raster(folder, "watched_area_30km"))
        assert counted == pytest.approx(recount(folder, f"{name}_density_30km", rows) * each / 3, rel=1e-5)
    assert np.nanmax(raster(folder, "strike_points_from_ellipses_30km")) == 0


def test_a_damaged_page_is_noticed(built, tmp_path):
    workspace = api.Workspace(shutil.copytree(built[0], tmp_path / "w"))
    assert workspace.status().up_to_date
    (workspace.folder / "products/index.html").write_text("")
    assert not workspace.status().up_to_date


def test_the_contours_lie_where_the_raster_has_their_values(built):
    products = built[0] / "products"
    lines = geopandas.read_file(products / "isokeraunic_lines.gpkg")
    days = raster(built[0], "thunderstorm_days_30km")
    with rasterio.open(products / "thunderstorm_days_30km.tif") as file:
        assert len(lines) > 3
        for level, line in zip(lines["thunderstorm_days"], lines.to_crs(file.crs).geometry, strict=True):
            row, column = file.index(*shapely.get_coordinates(line)[3])
            around = days[row - 1 : row + 2, column - 1 : column + 2]
            assert np.nanmin(around) <= level <= np.nanmax(around)


def test_the_same_strokes_give_the_same_bytes(built, tmp_path):
    shutil.copytree(built[0], tmp_path / "again", ignore=shutil.ignore_patterns("products", "2018-[a-z]*"))
    for kept in (tmp_path / "again/cache/years").glob("2017-*"):  # so one year's sums are cut, one's lost, one's kept
        kept.write_bytes(kept.read_bytes()[:-99])
    summary = main_job.build_in(tmp_path / "again")
    assert {"index.html", "flash_density_by_year.png", "thunderstorm_days_30km.png"} < set(summary.files)
    for name in summary.files:
        assert (tmp_path / "again/products" / name).read_bytes() == (built[0] / "products" / name).read_bytes(), name


def test_one_currentless_stroke_on_the_date_line_is_published(tmp_path):
    file = write(tmp_path / "one.csv", "2020-02-29T10:00:00.5Z,-16.8,180,")
    summary = published(tmp_path / "fiji", file, bounds=[179, -18, -179, -16], language="es")
    assert {"index.html", "flash_density_3km.png", "months/02/flash_density_30km.tif"} < set(summary.files)
    assert "months/03/flash_density_30km.tif" not in summary.files
    assert np.isnan(raster(tmp_path / "fiji", "median_current_30km")).all()
    assert pd.read_csv(tmp_path / "fiji/products/years.csv")["provisional"].all()


def test_map_draws_on_demand(built, keraunic, tmp_path):
    options = "--year", 2019, "--month", 5, "--bounds=-75.5,7,-74,8", "--language", "es", "--to", tmp_path / "m.png"
    assert keraunic("map", "thunderstorm_days", "-w", built[0], *options, "--json").json["file"].endswith("m.png")
    assert Image.open(tmp_path / "m.png").width == 1200


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--year", 2001], "not observed"),
        (["thunderstorm_days", "--cell-km", 3], "cells of 30 km"),
        (["--by", "year", "--year", 2018], "cannot go with --year"),
        (["--bounds=0,0,1,1"], "no watched ground"),
        (["--bounds=-75,9,-74,7"], "west, south, east, north"),
        (["--to", "map.pdf"], "PNG"),
    ],
)
def test_map_refuses_what_it_cannot_draw(built, keraunic, tmp_path, options, words):
    outcome = keraunic("map", "-w", built[0], "--to", tmp_path / "m.png", *options)
    assert outcome.code == 2
    assert words in outcome.err


def test_table_takes_any_polygons(built, keraunic, tmp_path):
    folder = built[0]
    rows = keraunic("table", folder / "a.geojson", "-w", folder, "--to", tmp_path / "t.csv", "--json").json["rows"]
    assert [row["year"] for row in rows if row["name"] == "=1+1"] == [2017, 2018, 2019, "all"]
    assert (tmp_path / "t.csv").read_bytes() == (folder / "products" / "areas.csv").read_bytes()
    assert "2019 (odd)" in keraunic("table", "-w", folder).out
    (tmp_path / "far.geojson").write_text(json.dumps(shapely.geometry.mapping(AREAS["Far"])))
    assert "No polygon" in keraunic("table", tmp_path / "far.geojson", "-w", folder).err
