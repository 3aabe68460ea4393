import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from keraunic.pipelines.climate.smoothing import SIGMA_CELLS, smoothed


def test_in_the_open_it_is_a_gaussian_blur():
    density = np.zeros((61, 71))
    density[30, 35] = 100
    expected = gaussian_filter(density, SIGMA_CELLS)
    assert smoothed(density, np.full(density.shape, 9.0)) == pytest.approx(expected, abs=0.02 * expected.max())


def test_an_edge_is_not_diluted_and_no_flash_is_lost():
    random = np.random.default_rng(1)
    area_km2 = random.choice([0, 0.01, 4, 9], (40, 30))
    even, uneven = (np.where(area_km2 > 0, values, np.nan) for values in (2.0, random.exponential(size=(40, 30))))
    assert smoothed(even, area_km2) == pytest.approx(even, nan_ok=True)
    assert np.nansum(smoothed(uneven, area_km2) * area_km2) == pytest.approx(np.nansum(uneven * area_km2), rel=1e-5)


def test_nothing_crosses_unwatched_ground_or_the_rasters_edge():
    density, area_km2 = np.zeros((10, 11)), np.full((10, 11), 9.0)
    density[:, :5], density[:, 5], area_km2[:, 5] = 7, np.nan, 0
    assert np.array_equal(smoothed(density, area_km2), density, equal_nan=True)
