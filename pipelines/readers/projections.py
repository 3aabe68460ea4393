"""From x and y in a stated CRS to WGS84."""

from typing import TYPE_CHECKING

import numpy as np

from keraunic.pipelines.readers.numbers import Numbers
from keraunic.pipelines.readers.sheet import Block, Sheet
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError

if TYPE_CHECKING:
    from pyproj import Transformer

_MARGIN_DEG = 10  # a CRS is often used somewhat beyond the area that it was made for


def _transformer(name: str, crs: str) -> "Transformer":
    import pyproj

    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{name}: {crs[:80]!r} is not a known CRS. Give a code, as in --crs EPSG:9377.") from None


def to_degrees(name: str, crs: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """WGS84 longitude and latitude from easting and northing."""
    easting, northing = (x.tolist(), y.tolist()) if len(x) == 1 else (x, y)  # pyproj takes a lone item for a scalar
    lon, lat = _transformer(name, crs).transform(easting, northing)
    return np.asarray(lon), np.asarray(lat)


class Projected:
    """A sheet's columns of x and y."""

    def __init__(self, sheet: Sheet, x: int, y: int, required: bool) -> None:
        if sheet.options.crs is None:
            raise sheet.refuse(
                f"{sheet.headers[x]} and {sheet.headers[y]} need their CRS, as in --crs EPSG:9377 "
                "(EPSG:4326 if they are longitude and latitude)."
            )
        self._sheet, self._required, self._crs = sheet, required, sheet.options.crs
        self._x, self._y = Numbers(sheet, sheet.use("x", x)), Numbers(sheet, sheet.use("y", y))
        sheet.decide("CRS", self._crs, "--crs")
        self._check(sheet.headers[x], sheet.headers[y])

    def _check(self, east: str, north: str) -> None:
        import pyproj

        sheet = self._sheet
        x, y = self._x.read(sheet.head)[0], self._y.read(sheet.head)[0]
        x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
        lon, lat = to_degrees(sheet.name, self._crs, x, y)
        crs = pyproj.CRS(self._crs)
        if crs.is_geographic or not len(x):
            return
        if np.mean((np.abs(x) <= 360) & (np.abs(y) <= 90)) > 0.5:
            raise sheet.refuse(f"{east} and {north} look like degrees, but {self._crs} is not. Try --crs EPSG:4326.")
        swap = f'--column "x={north}" --column "y={east}"'
        if area := crs.area_of_use:
            width = (area.east - area.west) % 360 or 360
            inside = (np.nan_to_num(lon, posinf=0) - area.west + _MARGIN_DEG) % 360 <= width + 2 * _MARGIN_DEG
            if np.mean(inside & (area.south - _MARGIN_DEG <= lat) & (lat <= area.north + _MARGIN_DEG)) < 0.5:
                raise sheet.refuse(
                    f"{east} {x[0]:.10g} and {north} {y[0]:.10g} are far outside the area of {self._crs}. "
                    f"Check the CRS; if {east} is the northing, give {swap}."
                )
        if crs.axis_info[0].direction == "north" and "x" in east.lower() and "x" not in sheet.options.columns:
            sheet.warn("x_is_easting", east=east, crs=self._crs, swap=swap)

    def read(self, block: Block) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        (x, bad_x), (y, bad_y) = self._x.read(block), self._y.read(block)
        for reader, values, bad in ((self._x, x, bad_x), (self._y, y, bad_y)):
            self._sheet.reject(block, np.isnan(values) if self._required else bad, reader.column, "not a number")
        lon, lat = to_degrees(self._sheet.name, self._crs, x, y)
        lost = ~((np.abs(lat) <= 90) & (lon >= -180) & (lon <= 360)) & np.isfinite(x + y)
        self._sheet.reject(block, lost | ((x == 0) & (y == 0)), self._x.column, f"not a place in {self._crs}")
        return lat, np.where(lon >= 180, lon - 360, lon)
