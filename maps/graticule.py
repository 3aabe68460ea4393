"""Meridians and parallels on the grid, and where they meet a map's edge."""

import numpy as np
import shapely

from keraunic.maps.legends import plain, round_step
from keraunic.maps.style import Say
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.cartography import Box, degrees_around
from keraunic.schemas.climate.grid import Grid, wrap_longitude


def graticule(box_m: Box, grid: Grid) -> tuple[dict[float, shapely.Geometry], dict[float, shapely.Geometry]]:
    """The parallels and the meridians at round degrees, as lines in the grid's metres."""
    west, south, east, north = degrees_around(box_m, grid)

    def line(lat: Floats | float, lon: Floats | float) -> shapely.Geometry:
        points = np.column_stack(grid.project(*np.broadcast_arrays(lat, lon)))
        return shapely.linestrings(points[np.isfinite(points).all(axis=1)])

    along = np.linspace(-0.02, 1.02, 50)  # a little past each end, so that a line surely crosses the edge
    lats, lons = np.clip(south + along * (north - south), -90, 90), west + along * (east - west)
    return (
        {lat: line(lat, lons) for lat in _round_degrees(south, north)},
        {lon: line(lats, lon) for lon in _round_degrees(west, east)},
    )


def _round_degrees(low: float, high: float) -> list[float]:
    step = round_step((high - low) / 10)
    return [round(step * index, 6) for index in range(int(np.ceil(low / step)), int(np.floor(high / step)) + 1)]


def latitude_label(lat: float, say: Say) -> str:
    return plain(abs(lat), say) + ("° N" if lat > 0 else "° S" if lat < 0 else "°")


def longitude_label(lon: float, say: Say) -> str:
    lon = round(float(wrap_longitude(lon)), 6)
    return plain(abs(lon), say) + ("°" if lon % 180 == 0 else "° E" if lon > 0 else say("° W", "° O"))
