import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer
from pytest import approx
from reports import foreign_words, no_pictures, text_of
from scipy.stats import linregress, t
from workspaces import save

from keraunic.flows.jobs import main_job
from keraunic.flows.products.annex import write_annex
from keraunic.maps.annex import map as annex_map
from keraunic.maps.annex.projection import Projection
from keraunic.maps.towns import far_apart, towns_within
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.climate.annex import AnnexOptions

WEST, SOUTH, EAST, NORTH = BOUNDS = [-76.2, 5.5, -74.2, 7.5]
MIDDLE, WGS84 = -75.2, Geod(ellps="WGS84")
FLASHES = {2016: 30_000, 2017: 34_000, 2018: 35_000, 2019: 41_000}
HALVES = {"05001": ("=Peñol", WEST, MIDDLE), "05002": ("Oriente <b>", MIDDLE, EAST), "88001": ("Isla", -81, -80)}


@pytest.fixture(scope="module")
def flashes():
    """Simulated flashes of one stroke, on afternoons, and three times as dense in the low east as in the high west."""
    random, years = np.random.default_rng(2), []
    for year, count in FLASHES.items():
        day, hour = random.integers(0, 365, count), random.uniform(14, 18, count)
        time = pd.Timestamp(year, 1, 1, tz="America/Bogota") + pd.to_timedelta(24 * day + hour, "h")
        lon = WEST + random.uniform(0, 1, count) + (random.uniform(size=count) < 0.75)
        place = {"lat": random.uniform(SOUTH, NORTH, count), "lon": lon}
        current_ka = -random.lognormal(np.log(25), 0.5, count)
        years.append(pd.DataFrame({"time": time.tz_convert("UTC").floor("ms"), **place, "peak_current_ka": current_ka}))
    return pd.concat(years, ignore_index=True)


@pytest.fixture(scope="module")
def folder(flashes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("annex")
    features = [
        {
            "type": "Feature",
            "properties": {"codigo": code, "nombre": name},
            "geometry": shapely.box(west, SOUTH, east, NORTH).__geo_interface__,
        }
        for code, (name, west, east) in HALVES.items()
    ]
    (folder / "areas.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (folder / "sites.csv").write_text("name,lat,lon\nEste,6.5,-74.7\nLejos,2,-70\n")
    profile = {"width": 200, "height": 2, "count": 1, "dtype": "float32", "crs": 4326}
    transform = rasterio.transform.from_bounds(*BOUNDS, 200, 2)
    with rasterio.open(folder / "heights.tif", "w", transform=transform, **profile) as raster:
        raster.write(np.tile(np.repeat([2100.0, 100.0], 100), (1, 2, 1)))
    settings = {"bounds": BOUNDS, "timezone": "America/Bogota", "reach": "region", "simulated": True}
    workspace = main_job.init(folder / "workspace", **settings)
    main_job.ingest_into(workspace.folder, [save(flashes, folder / "strokes.csv")], ReadOptions())
    main_job.build_in(workspace.folder, rasters_only=True)
    return folder


@pytest.fixture(scope="module")
def drawn():
    """The shapes of each map's classes."""
    return []


@pytest.fixture(scope="module")
def annex(folder, drawn):
    files = {"areas": folder / "areas.geojson", "sites": str(folder / "sites.csv"), "elevation": folder / "heights.tif"}
    options, sheet = AnnexOptions(**files, code_field="codigo", crs="EPSG:9377"), annex_map.BaseMap.sheet
    with pytest.MonkeyPatch.context() as patch:
        no_pictures(patch)
        patch.setattr(annex_map, "PRINT_DPI", 30)
        patch.setattr(annex_map.BaseMap, "sheet", lambda *given: drawn.append(given) or sheet(*given))
        return write_annex(folder / "workspace", folder / "annex", options, "es")


def density(flashes, west, east):
    km2 = abs(WGS84.geometry_area_perimeter(shapely.box(west, SOUTH, east, NORTH).segmentize(0.1))[0]) / 1e6
    return flashes["lon"].between(west, east).sum() / km2 / len(FLASHES)


def test_the_folder_has_every_file_that_its_pages_link_to(annex, folder):
    out = folder / "annex"
    assert {str(path.relative_to(out)) for path in out.rglob("*.*")} == {*annex.files, "annex.json"}
    assert {*re.findall('<a href="([^"]*)', (out / "index.html").read_text("utf-8")), "index.html"} == {*annex.files}
    assert (out / "maps/flash_density.pdf").read_bytes().startswith(b"%PDF")
    drawing = (out / "maps/flash_density.svg").read_text("utf-8")
    assert "<image" not in drawing
    assert all(words in drawing for words in ("Medellín", "=PEÑOL", "DATOS SIMULADOS", "EPSG:9377", "GeoNames"))


def test_each_place_has_the_colour_of_its_density(annex, drawn, flashes):
    base, regions, _, legend, *_ = drawn[0]
    assert legend.breaks == AnnexOptions().density_classes
    for lon, (west, east) in {-75.7: (WEST, MIDDLE), -74.7: (MIDDLE, EAST)}.items():
        place = shapely.Point(*base.extent.grid.project(6.5, lon))
        assert sum(shapely.contains(regions[1:], place)) == np.searchsorted(legend.breaks, density(flashes, west, east))
    assert shapely.get_num_geometries(regions).max() == 1, "chance leaves no islands"


def test_the_workbook_keeps_codes_and_names_as_text(annex, folder, flashes):
    sheet = openpyxl.load_workbook(folder / "annex/tables.xlsx")["Áreas"]
    _, *watched, island = sheet.iter_rows()
    for (code, name, value, low, high, *_, caution), (own_code, (own_name, *ends)) in zip(
        watched, HALVES.items(), strict=False
    ):
        assert (code.value, name.value, name.data_type, caution.value) == (own_code, own_name, "s", "DATOS SIMULADOS")
        assert low.value < value.value < high.value and value.value == approx(density(flashes, *ends), rel=0.02)
    assert island[2].value is None and "sin observar" in island[-2].value


def test_the_cycles_the_elevation_and_the_trend(annex, flashes):
    local = flashes["time"].dt.tz_convert("America/Bogota").dt
    assert annex.cycles.share_by_hour == approx(np.bincount(local.hour, minlength=24) / len(flashes), abs=0.002)
    assert annex.cycles.share_by_month == approx(np.bincount(local.month)[1:] / len(flashes), abs=0.002)
    bands = {band.from_m: band.flash_density for band in annex.by_elevation}
    assert (bands[2000], bands[0]) == approx((density(flashes, WEST, MIDDLE), density(flashes, MIDDLE, EAST)), rel=0.03)
    fit = linregress(list(FLASHES), 100 * np.array(list(FLASHES.values())) / np.mean(list(FLASHES.values())))
    margin = t.ppf(0.95, 2) * fit.stderr
    assert annex.trends[0].interval == approx((fit.slope - margin, fit.slope + margin), abs=0.3)


def test_a_sites_monthly_storm_days_against_a_count(annex, flashes):
    (each,) = annex.sites
    assert sum(each.thunderstorm_days_by_month) == approx(each.site.thunderstorm_days, rel=1e-4)
    x_m, y_m = Transformer.from_crs(4326, "+proj=aeqd +lat_0=6.5 +lon_0=-74.7").transform(
        flashes["lat"], flashes["lon"]
    )
    days = flashes["time"][np.maximum(abs(x_m), abs(y_m)) < 15_000].dt.tz_convert("America/Bogota").dt.floor("D")
    assert each.thunderstorm_days_by_month == approx(np.bincount(days.drop_duplicates().dt.month)[1:] / 4, abs=1.5)
    assert each.curves.flash_density.samples == 4 and [site.name for site in annex.refused_sites] == ["Lejos"]


@pytest.mark.parametrize("name", ["index.html", "sites.html", "method.html"])
def test_each_page_is_in_spanish_and_marked_as_simulated(annex, folder, name):
    page = (folder / "annex" / name).read_text("utf-8")
    assert "Estos datos son simulados" in page and "Oriente <b>" not in page and not foreign_words(text_of(page))
    assert name != "method.html" or ("La IEC 62858 pide 10 años" in page and "Lejos" in page)


def test_the_default_sites_are_not_each_others_suburbs():
    assert [town.name for town in far_apart(towns_within(-76, 4, -73, 7), 3)] == ["Bogotá", "Medellín", "Ibagué"]


@pytest.mark.parametrize(
    ("crs", "lat", "lon"),
    [("EPSG:3857", 43, -8), ("EPSG:4326", 43, -8), ("EPSG:2263", 40.7, -74), ("EPSG:2053", -26, 29)],
)
def test_the_scale_bar_and_north_hold_in_any_crs(crs, lat, lon):
    lons, lats, _ = WGS84.fwd([lon] * 3, [lat] * 3, [0, 90, 0], [0, 10_000, 10_000])
    places = np.column_stack(Projection.of(crs, lat, lon).project(lats, lons))
    assert (places[1:] - places[0]) / 10_000 == approx(np.eye(2), abs=0.01)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--crs", "EPSG:25829"], "another part of the world"),
        (["--crs", "EPSG:0"], "not a known coordinate system"),
        (["--density-classes", "4,2"], "must rise"),
        (["--sites", "nowhere"], "neither a file nor a list"),
        (["--elevation", "none.tif"], "no such file"),
        (["--name-field", "nombre"], "--areas"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(keraunic, folder, tmp_path, flags, said):
    outcome = keraunic("annex", "-w", folder / "workspace", "--out", tmp_path / "out", *flags)
    assert outcome.code == 2 and said in outcome.err and not (tmp_path / "out").exists()


def test_another_page_is_not_overwritten(keraunic, folder, tmp_path):
    (tmp_path / "index.html").write_text("the atlas")
    assert keraunic("annex", "-w", folder / "workspace", "--out", tmp_path).code == 2
    assert (tmp_path / "index.html").read_text() == "the atlas"
