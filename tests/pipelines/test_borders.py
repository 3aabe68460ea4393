import pytest
import shapely

from keraunic.pipelines.borders import borders, coastlines, land

COLOMBIA, FIJI = (-80, -5, -66, 14), (176, -20, 184, -15)


@pytest.mark.parametrize(
    ("bounds", "lon", "lat", "dry"),
    [
        (COLOMBIA, -74.07, 4.71, True),  # Bogotá
        (COLOMBIA, -79, 4, False),  # the Pacific
        ((-72, -18, -67, -14), -69.4, -15.8, False),  # Lake Titicaca
        (FIJI, 178, -17.8, True),  # Viti Levu
        (FIJI, 180.08, -16.8, True),  # Taveuni, past the date line
    ],
)
def test_land_is_where_the_atlases_have_it(bounds, lon, lat, dry):
    assert shapely.contains_xy(land(bounds), lon, lat) == dry


def test_cartagena_is_on_the_coast_and_cucuta_near_a_border():
    assert coastlines(COLOMBIA).distance(shapely.Point(-75.55, 10.42)) < 0.03
    assert borders(COLOMBIA).distance(shapely.Point(-72.45, 7.9)) < 0.06
    assert borders(COLOMBIA).distance(shapely.Point(-74.07, 4.71)) > 2


def test_the_date_line_is_no_coast():
    assert coastlines((175, 64, 185, 70)).distance(shapely.Point(180, 67.5)) > 0.5


def test_the_open_ocean_is_empty():
    assert all(shapes((-150, -40, -148, -38)).is_empty for shapes in (land, coastlines, borders))
