"""The one grid that every product stands on."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Transformer

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.model import Model

WGS84_RADIUS_KM, WGS84_E2 = 6378.137, 0.00669437999014  # at the equator, and the eccentricity squared
NOWHERE = -1  # the number of a place that has no cell
_HALF_PLANE_KM = 12_800  # the whole Earth lies this near the projection's centre


def wrap_longitude(lon: ArrayLike, centre: float = 0.0) -> Floats:
    """The same meridians, written within 180° of `centre`."""
    return np.asarray((np.asarray(lon, dtype=float) - centre + 180) % 360 - 180 + centre)


@cache
def _projection(crs: str) -> Transformer:
    return Transformer.from_pipeline(crs)


class Grid(Model):
    """Square cells of three nested sizes on Lambert's azimuthal equal-area projection of WGS84.

    The projection's centre is the origin, and a corner of cells of every size. Finest cells are numbered over the
    whole plane, row by row from the north-west, so a number keeps its meaning however far a raster extends.
    """

    centre_lat: float
    centre_lon: float
    cells_km: tuple[int, int, int] = (3, 30, 300)

    @property
    def crs(self) -> str:
        return f"+proj=laea +lat_0={self.centre_lat:g} +lon_0={self.centre_lon:g} +x_0=0 +y_0=0 +datum=WGS84 +units=m"

    @property
    def fine_km(self) -> int:
        return self.cells_km[0]

    @property
    def side(self) -> int:
        """Finest cells along one side of the whole plane."""
        return 2 * math.ceil(_HALF_PLANE_KM / self.cells_km[2]) * self.factor(self.cells_km[2])

    def factor(self, cell_km: int) -> int:
        """Finest cells along one side of a larger cell."""
        return cell_km // self.fine_km

    def rows_and_columns(self, cell_numbers: Ints) -> tuple[Ints, Ints]:
        """Of finest cells, over the whole plane."""
        numbers = np.array(cell_numbers)  # NumPy divides a compact array many times as fast, and divmod never
        rows = numbers // self.side
        return rows, numbers - rows * self.side

    def project(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """x (east) and y (north), in metres."""
        x_m, y_m = _projection(self.crs).transform(lon, lat)
        return np.asarray(x_m), np.asarray(y_m)

    def unproject(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude."""
        lon, lat = _projection(self.crs).transform(x_m, y_m, direction="INVERSE")
        return np.asarray(lat), np.asarray(lon)

    def cell_numbers(self, x_m: Floats, y_m: Floats) -> Ints:
        """A cell holds its western and northern edges, as a GeoTIFF's does. The centre's antipode is NOWHERE."""
        size_m, half = self.fine_km * 1000, self.side // 2
        with np.errstate(invalid="ignore"):
            numbers = (np.floor(-y_m / size_m) + half) * self.side + np.floor(x_m / size_m) + half
        return np.where(np.isfinite(numbers), numbers, NOWHERE).astype(np.int32)


class Extent(Model):
    """The part of the grid that rasters show: a rectangle of whole coarsest cells, counted in finest cells."""

    grid: Grid
    top: int
    left: int
    rows: int
    columns: int

    @classmethod
    def around(cls, grid: Grid, cell_numbers: Ints) -> "Extent":
        step = grid.factor(grid.cells_km[2])
        rows, columns = (index // step for index in grid.rows_and_columns(cell_numbers))
        top, left, bottom, right = int(rows.min()), int(columns.min()), int(rows.max()) + 1, int(columns.max()) + 1
        return cls(
            grid=grid, top=top * step, left=left * step, rows=(bottom - top) * step, columns=(right - left) * step
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        size_m, half = self.grid.fine_km * 1000.0, self.grid.side // 2
        west, north = (self.left - half) * size_m, (half - self.top) * size_m
        return west, north - self.rows * size_m, west + self.columns * size_m, north

    def positions(self, cell_numbers: Ints) -> Ints:
        """Where those cells stand in a flattened finest raster, or NOWHERE."""
        rows, columns = self.grid.rows_and_columns(cell_numbers)
        rows, columns = rows - self.top, columns - self.left
        inside = (rows >= 0) & (rows < self.rows) & (columns >= 0) & (columns < self.columns)
        return np.where(inside, rows * self.columns + columns, NOWHERE)

    def cell_numbers(self, rows: Ints, columns: Ints) -> Ints:
        """The numbers of cells, from their rows and columns in a finest raster."""
        return np.asarray((rows + self.top) * self.grid.side + columns + self.left)

    def centres_m(self, cell_km: int) -> tuple[Floats, Floats]:
        """x and y of the middle of every cell of that size, as rasters."""
        west, south, east, north = self.bounds_m
        size_m = cell_km * 1000.0
        x_m, y_m = np.meshgrid(
            np.arange(west + size_m / 2, east, size_m), np.arange(north - size_m / 2, south, -size_m)
        )
        return x_m, y_m

    def coarsen(self, fine: NDArray[Any], cell_km: int, how: np.ufunc = np.add) -> NDArray[Any]:
        """A finest raster gathered into cells of that size."""
        factor = self.grid.factor(cell_km)
        bands = how.reduce(fine.reshape(self.rows // factor, factor, self.columns), axis=1)
        return np.asarray(how.reduce(bands.reshape(self.rows // factor, self.columns // factor, factor), axis=2))

    def refine(self, coarse: NDArray[Any]) -> NDArray[Any]:
        """A raster of larger cells, repeated on the finest."""
        factor = self.rows // coarse.shape[0]
        return coarse.repeat(factor, axis=0).repeat(factor, axis=1)


@dataclass(frozen=True)
class Layer:
    """One quantity on cells of one size. NaN is a cell that was not watched; 0 is one that stayed quiet."""

    quantity: str  # such as flash_density
    cell_km: int
    unit: str
    values: Floats

    @property
    def name(self) -> str:
        return f"{self.quantity}_{self.cell_km}km"
