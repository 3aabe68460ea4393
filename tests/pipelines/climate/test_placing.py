import numpy as np
import pytest

from keraunic.pipelines.climate.placing import cells_of
from keraunic.schemas.climate.grid import Grid


@pytest.mark.parametrize("centre", [(7, -75), (0, 0), (-17, -180), (43, -8), (78, 15), (89, 0), (90, 0), (-90, 0)])
@pytest.mark.parametrize("cells_km", [(3, 30, 300), (1, 10, 100)])
def test_every_place_falls_in_the_cell_that_proj_gives(centre, cells_km):
    grid, random = Grid(centre_lat=centre[0], centre_lon=centre[1], cells_km=cells_km), np.random.default_rng(0)
    anywhere = random.uniform((-90, -180), (90, 180), (50_000, 2)).T
    whole_degrees = np.mgrid[-90:91, -180:180].reshape(2, -1)  # with the centre, its antipode and the poles
    corners_m = random.integers(-1500, 1500, (2, 50_000)) * 1000.0 * grid.fine_km
    off_m = random.choice([-1, 0, 1], corners_m.shape) * 10 ** random.uniform(-4, 0, corners_m.shape)
    lat, lon = np.hstack([anywhere, whole_degrees, grid.unproject(*(corners_m + off_m))])
    np.testing.assert_array_equal(cells_of(grid, lat, lon), grid.cell_numbers(*grid.project(lat, lon)))
