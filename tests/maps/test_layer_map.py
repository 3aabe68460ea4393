import numpy as np
import pytest
from matplotlib.text import Text

from keraunic.maps.layer_map import LayerMap
from keraunic.maps.legends import CALM, MOST_CLASSES, Legend
from keraunic.maps.style import Say
from keraunic.pipelines.borders import backdrop
from keraunic.schemas.climate.cartography import Caption
from keraunic.schemas.climate.grid import Extent, Grid, Layer

GRID = Grid(centre_lat=-40, centre_lon=-140)  # open ocean, so that no coast crosses the cells
EXTENT = Extent.around(GRID, GRID.cell_numbers(np.array([-1.0, 1.0]), np.array([-1.0, 1.0])))
LAYER = Layer("flash_density", 300, "", np.array([[0.5, 5], [0, np.nan]]))


def drawn(caption, language="en"):
    legend = Legend("Title", "unit", (1, 2), ("#ff0000", "#0000ff"), calm="calm")
    return LayerMap(LAYER, EXTENT, legend, backdrop(EXTENT), caption, Say(language))


def test_each_cell_is_drawn_in_its_place_and_unwatched_ground_is_not_calm():
    sheet = drawn(Caption())
    picture = sheet.pixels()

    def colour_at(east_km, north_km):
        x, y = sheet.panel.metres.transform((east_km * 1000, north_km * 1000))
        return "#" + bytes(picture.getpixel((int(x), picture.height - int(y)))[:3]).hex()

    assert [colour_at(-20, 20), colour_at(20, 20), colour_at(-20, -20)] == ["#ff0000", "#0000ff", CALM]
    assert int(colour_at(20, -20)[1:3], 16) < 0xF0


def test_the_marks_are_written_and_a_users_text_stays_text():
    caption = Caption(r"$\oops{$", "2018-04-25/2018-04-26", provisional=True, simulated=True, reach_assumed=True)
    sheet = drawn(caption, "es")
    sheet.add_points([-40], [-140], "Sitios", [r"$\oops{$"])
    sheet.add_route([-41, -39], [-141, -139], "Línea")
    sheet.pixels()
    words = " ".join(text.get_text() for text in sheet.figure.findobj(Text))
    for expected in (
        r"$\oops{$",
        "2018-04-25 a 2018-04-26",
        "PROVISIONAL",
        "SIMULADOS",
        "se supone",
        "40° S",
        "140° O",
    ):
        assert expected in words


@pytest.mark.parametrize("quantity", ["flash_density", "thunderstorm_days", "multiplicity"])
@pytest.mark.parametrize("values", [[np.nan], [0], [1], [1e-7, 0], [0.11, 0.11], [0.001, 3, 59, 289]])
def test_any_values_get_a_few_rising_classes(quantity, values):
    legend = Legend.of(Layer(quantity, 30, "", np.array([values], float)), Say(), "a year")
    assert 1 <= len(legend.breaks) <= MOST_CLASSES
    assert list(legend.breaks) == sorted(set(legend.breaks))
