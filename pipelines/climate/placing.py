"""The cells of millions of places, as PROJ would give them, but several times as fast."""

import math

import numpy as np
from numba import njit

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.climate.grid import NOWHERE, WGS84_E2, WGS84_RADIUS_KM, Grid

EDGE_KM = 1e-5  # this near a cell's edge rounding might decide, so PROJ does


def cells_of(grid: Grid, lat: Floats, lon: Floats) -> Ints:
    numbers = np.asarray(_lambert_cells(lat, lon, grid.centre_lat, grid.centre_lon, grid.fine_km, grid.side))
    unsure = np.flatnonzero(numbers == NOWHERE)
    numbers[unsure] = grid.cell_numbers(*grid.project(lat[unsure], lon[unsure]))
    return numbers


@njit(cache=True, nogil=True)
def _area_below(sin_lat: float) -> float:
    """Snyder's q, in proportion to the area between the equator and a latitude. Its atanh is written as a series."""
    x = WGS84_E2 * sin_lat * sin_lat
    return (1 - WGS84_E2) * sin_lat * (1 / (1 - x) + 1 + x * (1 / 3 + x * (1 / 5 + x * (1 / 7 + x * (1 / 9 + x / 11)))))


@njit(cache=True, nogil=True, error_model="numpy")
def _lambert_cells(lat: Floats, lon: Floats, centre_lat: float, centre_lon: float, cell_km: int, side: int) -> Ints:
    """Lambert's azimuthal equal-area projection of the ellipsoid, by way of the sphere of the same area.

    It gives NOWHERE where it is unsure: on an edge, near a pole, and in the hemisphere away from the centre.
    """
    numbers = np.full(len(lat), NOWHERE, np.int32)
    if abs(centre_lat) > 89:
        return numbers
    to_pole, sin_centre = _area_below(1.0), math.sin(math.radians(centre_lat))
    radius = math.sqrt(to_pole / 2) * WGS84_RADIUS_KM / cell_km  # in cells
    sin_0 = _area_below(sin_centre) / to_pole
    cos_0 = math.sqrt(1 - sin_0 * sin_0)
    stretch = math.sqrt((1 - sin_centre**2) / (1 - WGS84_E2 * sin_centre**2) / (to_pole / 2)) / cos_0
    east_radius, south_radius, edge = radius * stretch, -radius / stretch, EDGE_KM / cell_km
    for place in range(len(lat)):
        sin_1 = _area_below(math.sin(math.radians(lat[place]))) / to_pole
        cos_1, turn = math.sqrt(1 - sin_1 * sin_1), math.radians(lon[place] - centre_lon)
        across, along = cos_1 * math.sin(turn), cos_1 * math.cos(turn)
        cos_arc = sin_0 * sin_1 + cos_0 * along
        scale = math.sqrt(2 / (1 + cos_arc))
        east, south = east_radius * scale * across, south_radius * scale * (cos_0 * sin_1 - sin_0 * along)
        column, row = np.floor(east), np.floor(south)
        if cos_arc > 0 and cos_1 > 0.01 and edge < east - column < 1 - edge and edge < south - row < 1 - edge:
            numbers[place] = (row + side // 2) * side + column + side // 2
    return numbers
