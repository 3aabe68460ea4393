"""Routes, polygons and elevation."""

import json
import zipfile

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer

from keraunic.pipelines.readers.elevation import sample_elevation
from keraunic.pipelines.readers.layers import read_polygons
from keraunic.pipelines.readers.routes import read_route
from keraunic.pipelines.readers.tables import Column
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError

PLACES = [(-74 + step / 100, 0.0) for step in range(12)]
LENGTH_KM = 0.11 * 111.3195  # along the equator
NAMES = [f"Torre Ñ{number}" for number in range(1, 13)]


def geojson(*shapes, **properties):
    features = [{"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


def towers(order):
    return "tower,lon,lat\n" + "".join(f"{at + 1},{PLACES[at][0]},{PLACES[at][1]}\n" for at in order)


def kml(*folders):
    body = "".join(f"<Folder><name>F{at}</name>{marks}</Folder>" for at, marks in enumerate(folders))
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemark(name, kind, places):
    coordinates = " ".join(f"{lon},{lat},0" for lon, lat in places)
    return f"<Placemark><name>{name}</name><{kind}><coordinates>{coordinates}</coordinates></{kind}></Placemark>"


def test_the_real_line(shared_data):
    route = read_route(shared_data / "colombia/towers.csv")
    assert (len(route.towers), round(route.length_km, 1)) == (279, 112.4)


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".shp.zip"])
def test_points_in_another_crs_keep_their_names_and_values(tmp_path, suffix):
    layer = geopandas.GeoDataFrame({"TORRE": NAMES, "rho": range(12)}, geometry=shapely.points(PLACES), crs=4326)
    layer.to_crs(3116).to_file(tmp_path / f"line{suffix}")
    route = read_route(tmp_path / f"line{suffix}", [Column("rho")])
    assert (list(route.towers["tower"]), list(route.towers["rho"])) == (NAMES, list(range(12)))
    assert np.allclose(route.towers["km"], np.linspace(0, LENGTH_KM, 12), atol=1e-4)


def test_a_kmz_with_towers_in_folders_beside_the_line(tmp_path):
    marks = [placemark(name, "Point", [place]) for name, place in zip(NAMES, PLACES, strict=True)]
    with zipfile.ZipFile(tmp_path / "line.kmz", "w") as kmz:
        kmz.writestr("doc.kml", kml(placemark("L", "LineString", PLACES), "".join(marks[:5]), "".join(marks[5:])))
        kmz.writestr("files/icon.png", b"\x89PNG")
    assert list(read_route(tmp_path / "line.kmz").towers["tower"]) == NAMES


def test_two_landmarks_do_not_replace_a_drawn_line(saved):
    ends = placemark("A", "Point", PLACES[:1]) + placemark("B", "Point", PLACES[-1:])
    route = read_route(saved(kml(ends + placemark("L", "LineString", PLACES))))
    assert (len(route.towers), [each.code for each in route.notices]) == (12, ["vertices_as_towers"])


def test_parts_are_joined_in_any_order_and_direction(saved):
    parts = [PLACES[4:8], PLACES[7:][::-1], PLACES[:5], PLACES[:5]]
    route = read_route(saved(geojson(shapely.MultiLineString(parts))))
    assert np.allclose(route.towers[["lon", "lat"]], PLACES) and route.length_km == pytest.approx(LENGTH_KM)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (geojson(shapely.MultiLineString([PLACES[:5], PLACES[6:]])), "do not join.*2.23 km"),
        (geojson(shapely.LineString(PLACES), shapely.LineString([PLACES[5], (-73.95, 0.1)])), "branch"),
        (geojson(shapely.box(0, 0, 1, 1)), "neither points nor lines"),
        (geojson(shapely.LineString([(5e6, 2e6), (5e6, 2.1e6)])), "--crs"),
        (geojson(shapely.LineString([(4.6, -74), (4.7, -74)])), "swapped"),
        (geojson(shapely.LineString(PLACES))[:-30], "cannot be read as GeoJSON"),
        (towers(sorted(range(12), key=lambda at: str(at + 1))), "out of order.*sorted as text"),
        (towers([0]), "two towers or more"),
        ("torre,este,norte\n1,5000000,2000000\n2,5000400,2000000\n", "--crs"),
    ],
)
def test_what_is_not_one_route_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_route(saved(content))


def test_two_towers_that_change_places_get_a_notice(saved):
    route = read_route(saved(towers([0, 1, 2, 4, 3, *range(5, 12)])))
    assert [each.code for each in route.notices] == ["route_turns_back"]


def test_x_and_y_in_a_stated_crs(saved):
    path = saved("Este;Norte\n5.000.000,0;2.000.000,0\n5.000.400,0;2.000.000,0\n")
    route = read_route(path, options=ReadOptions(crs="EPSG:9377"))
    assert (list(route.towers["tower"]), route.towers["lat"].iloc[0]) == (["1", "2"], pytest.approx(4))
    assert route.length_km == pytest.approx(0.4 / 0.9992)  # the projection's scale on its meridian


def test_x_and_y_that_do_not_fit_the_crs_are_refused(saved):
    for content, cause in (("2000000,5000000", "if x is the northing"), ("-74.1,4.6", "look like degrees")):
        with pytest.raises(InputError, match=cause):
            read_route(saved(f"x,y\n{content}\n{content}1\n"), options=ReadOptions(crs="EPSG:9377"))


def test_a_route_across_the_date_line(saved):
    route = read_route(saved("lat,lon\n0,179.98\n0,179.99\n0,-180\n0,-179.99\n"))
    assert (route.length_km, route.notices) == (pytest.approx(0.03 * 111.3195), [])


def test_departments(shared_data):
    departments = read_polygons(shared_data / "colombia/departments.geojson")
    assert (len(departments), departments["name"][0]) == (33, "CAQUETÁ")
    assert departments.to_crs(6933).area.sum() / 1e6 == pytest.approx(1_137_861, rel=1e-4)


def test_polygons_are_mended_and_named(saved):
    path = saved(geojson(shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), CODE="07", NOMBRE="Andes"))
    polygons = read_polygons(path)
    assert (list(polygons["name"]), polygons.geometry[0].area, polygons.is_valid.all()) == (["Andes"], 2, True)
    assert list(read_polygons(path, "code")["name"]) == ["07"]
    with pytest.raises(InputError, match=r"no field 'zone'\. It has: CODE, NOMBRE"):
        read_polygons(path, "zone")


def test_a_shapefile_in_windows_encoding_with_no_cpg(tmp_path):
    layer = geopandas.GeoDataFrame({"NOMBRE": ["Boyacá"]}, geometry=[shapely.box(-74, 4, -73, 5)], crs=4326)
    layer.to_file(tmp_path / "a.shp", encoding="cp1252")
    (tmp_path / "a.cpg").unlink()
    assert list(read_polygons(tmp_path / "a.shp")["name"]) == ["Boyacá"]


def test_bilinear_heights_reproduce_a_plane_in_a_projected_raster(tmp_path):
    x, y = np.meshgrid(50 + 100 * np.arange(1100), -50 - 100 * np.arange(20))
    heights = (x / 100 - y / 10).astype("float32")
    heights[10, 10] = -32768
    place = {"crs": "EPSG:9377", "transform": rasterio.Affine(100, 0, 5e6, 0, -100, 2e6), "nodata": -32768}
    with rasterio.open(tmp_path / "dem.tif", "w", "GTiff", 1100, 20, 1, dtype="float32", **place) as raster:
        raster.write(heights, 1)
    east, south = np.array([130, 102_390, 102_410, 1050, -10]), np.array([270, 1510, 777, 1050, 500])
    lat, lon = Transformer.from_crs(9377, 4326).transform(2e6 - south, 5e6 + east)
    expected = [*(east / 100 + south / 10)[:3], np.nan, np.nan]
    np.testing.assert_allclose(sample_elevation(tmp_path / "dem.tif", lat, lon), expected, atol=1e-3)


def test_what_is_not_a_raster_is_refused(saved):
    with pytest.raises(InputError, match="cannot be read as an elevation raster"):
        sample_elevation(saved("lat,lon\n"), [4], [-74])
