import numpy as np
import pytest
import shapely

from keraunic.pipelines.climate.contours import isokeraunic_lines
from keraunic.schemas.climate.grid import Extent, Grid, Layer

GRID = Grid(centre_lat=5, centre_lon=-74)
EXTENT = Extent.around(GRID, GRID.cell_numbers(np.array([-1.0, 1.0]), np.array([-1.0, 1.0])))


def test_the_lines_of_a_cone_are_circles():
    days = Layer("thunderstorm_days", 30, "days", 300 - np.hypot(*EXTENT.centres_m(30)) / 1000)
    contours = isokeraunic_lines(days, np.full((20, 20), 900.0), EXTENT, [100, 200, 400])
    assert [contour.level for contour in contours] == [100, 200]
    for contour in contours:
        radii_km = np.hypot(*shapely.get_coordinates(contour.lines).T) / 1000
        assert radii_km == pytest.approx(300 - contour.level, abs=2)


def test_a_partly_watched_edge_draws_no_line():
    days, watched_km2 = np.full((20, 20), 80.0), np.full((20, 20), 900.0)
    days[0], watched_km2[0] = 15, 100
    assert isokeraunic_lines(Layer("thunderstorm_days", 30, "days", days), watched_km2, EXTENT, [50]) == []
