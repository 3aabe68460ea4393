"""Latitudes and longitudes, from degrees in any notation, from one cell, or from x and y in a stated CRS."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from keraunic.pipelines.readers import names, pairs
from keraunic.pipelines.readers.matching import Column, find_column, named_column
from keraunic.pipelines.readers.numbers import HEMISPHERES, Degrees
from keraunic.pipelines.readers.projections import Projected
from keraunic.pipelines.readers.sheet import Block, Sheet, distinct
from keraunic.schemas.base.arrays import Floats


class Axis(NamedTuple):
    aliases: tuple[str, ...]
    letters: str  # of the positive hemisphere and the negative one
    lowest: int
    highest: int
    hemisphere_headers: tuple[str, ...]

    @property
    def headers(self) -> list[str]:
        """`lat`, `latitude` and their like, also with a hemisphere after them."""
        sides = [word for word, letter in HEMISPHERES.items() if letter in self.letters]
        return [*self.aliases, *(f"{alias} {side}" for alias in self.aliases for side in sides)]

    @property
    def qualified_headers(self) -> list[str]:
        """The same, with what they locate: `stroke_lat`, `Latitud torre`."""
        return [name for alias in self.aliases for thing in _THINGS for name in (thing + alias, alias + thing)]


_THINGS = ("stroke", "strike", "flash", "event", "tower", "site", "sensor", "rayo", "descarga", "torre", "sitio", "gps")
AXES = {
    "latitude": Axis(names.LATITUDE, "NS", -90, 90, ("ns", "lat_ns", "lat_hemisphere", "lat_dir", "hemisferio_lat")),
    "longitude": Axis(names.LONGITUDE, "EW", -180, 360, ("ew", "eo", "lon_ew", "lon_hemisphere", "hemisferio_lon")),
}
_SIXTIETHS = {"minutes": ("min", "minutes", "minutos", "m"), "seconds": ("sec", "seg", "seconds", "segundos", "s")}


class Places:
    """A table's latitudes and longitudes, whichever of the two are asked for and found."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column]) -> None:
        self._sheet = sheet
        self._coordinates: dict[str, Coordinate] = {}
        self._pair = [column.name for kind in AXES for column in columns if column.kind == kind]
        if len(self._pair) != 2 or len({column.kind for column in columns}) != 2:
            self._pair = []
        named = [field for field in ("x", *pairs.FIELDS) if named_column(sheet, field) is not None]
        for column in () if named else columns:
            own = [name for name in (column.name, *column.aliases) if name.lower() not in ("x", "y")]
            at = find_column(sheet, column.name, [*own, *AXES[column.kind].headers], strict=True)
            if at is None:
                at = find_column(sheet, column.name, AXES[column.kind].qualified_headers, strict=True)
            if at is not None:
                self._coordinates[column.name] = Coordinate(sheet, column, at)
        self._both: Projected | pairs.Pairs | None = None
        if self._pair and not self._coordinates:
            x, y = find_column(sheet, "x", names.EASTING), find_column(sheet, "y", names.NORTHING)
            has_x_and_y = named in ([], ["x"]) and (columns[0].required or sheet.options.crs)
            if x is not None and y is not None and has_x_and_y:
                self._both = Projected(sheet, x, y, columns[0].required)
            elif (named or columns[0].required) and (at := pairs.find_pair(sheet)) is not None:
                self._both = pairs.Pairs(sheet, at, columns[0].required)
        self.names = self._pair if self._both else list(self._coordinates)
        self._has_degrees = bool(self._pair) and len(self._coordinates) == 2

    def read(self, block: Block) -> dict[str, Floats]:
        if self._both:
            return dict(zip(self._pair, self._both.read(block), strict=True))
        values = {name: coordinate.read(block) for name, coordinate in self._coordinates.items()}
        if self._has_degrees:
            lat, lon = (values[name] for name in self._pair)
            column = self._coordinates[self._pair[0]].column
            self._sheet.reject(block, (lat == 0) & (lon == 0), column, "0, 0 stands for no place")
        return values

    def check(self) -> None:
        """Refuses numbers that are not degrees, or that would make more sense the other way round."""
        if not self._has_degrees:
            return
        sheet, columns = self._sheet, [self._coordinates[name].column for name in self._pair]
        one, other = (sheet.headers[at] for at in columns)
        lats, lons = (Degrees(sheet, at, "NSEW").read(sheet.head)[0] for at in columns)
        known = np.isfinite(lats) & np.isfinite(lons)
        if not known.any():
            return
        lines, lats, lons = sheet.head.lines[known], lats[known], lons[known]
        found = f"in row {lines[0]}, {one} is {lats[0]:.10g} and {other} is {lons[0]:.10g}"
        if np.mean((np.abs(lats) > 360) & (np.abs(lons) > 360)) > 0.9:
            raise sheet.refuse(
                f'{found}, which are not degrees. If they are projected, give --crs EPSG:N --column "x={other}" '
                f'--column "y={one}"; otherwise a spreadsheet may have dropped their decimal marks.'
            )
        # Lightning all but never strikes south of 60° S, and seldom north of 72° N.
        polar = ((lats < -60) | (lats > (90 if sheet.layout.name else 72))) & (np.abs(lats) <= 360)
        if np.mean(polar & (np.abs(lons) <= 66)) > 0.9 and named_column(sheet, self._pair[0]) is None:
            lat, lon = self._pair
            raise sheet.refuse(
                f'latitude and longitude look swapped: {found}. If they are, give --column "{lat}={other}" '
                f'--column "{lon}={one}"; if they are right, say so with --column "{lat}={one}".'
            )
        if sheet.options.crs and not re.search("4326|(WGS|CRS) ?84", sheet.options.crs, re.I):
            sheet.warn("crs_not_used", one=one, other=other)


class Coordinate:
    """A column of latitudes or longitudes, with any columns of minutes, seconds and hemispheres that go with it."""

    def __init__(self, sheet: Sheet, wanted: Column, column: int) -> None:
        self.column, self._sheet, self._wanted, self._axis = column, sheet, wanted, AXES[wanted.kind]
        if names.unit(sheet.headers[column]) == "rad":
            raise sheet.refuse(f"{sheet.headers[column]} is in radians. Give degrees.")
        self._degrees = Degrees(sheet, sheet.use(wanted.name, column), self._axis.letters)
        self._sixtieths = self._find_sixtieths()
        self._hemispheres = self._find_hemispheres()

    def _find_sixtieths(self) -> list[Degrees]:
        sheet, found = self._sheet, []
        for part, endings in _SIXTIETHS.items():
            keys = {alias + ending for alias in self._axis.aliases for ending in endings}
            columns = [at for at, header in enumerate(sheet.headers) if names.key(header) in keys and at != self.column]
            if not columns or not all(re.fullmatch(r"[-+]?\d+", value) for value in sheet.sample(self.column)[:20]):
                break
            found.append(Degrees(sheet, sheet.use(f"{self._wanted.name} {part}", columns[0]), ""))
        return found

    def _find_hemispheres(self) -> int | None:
        sheet, columns = self._sheet, names.matching(self._sheet.headers, self._axis.hemisphere_headers)
        after = self.column + 1 + len(self._sixtieths)
        if after < len(sheet.headers) and re.fullmatch(
            "(hemis|dir|orient|lat|lon).*|", names.key(sheet.headers[after])
        ):
            columns.append(after)
        for at in columns:
            if sheet.sample(at) and all(map(self._sign, sheet.sample(at)[:20])):
                return sheet.use(f"{self._wanted.name} hemisphere", at)
        return None

    def _sign(self, hemisphere: str) -> int:
        return dict(zip(self._axis.letters, (1, -1), strict=True)).get(HEMISPHERES.get(hemisphere.upper(), ""), 0)

    @cached_property
    def _is_negative_by_header(self) -> bool:
        """Under a header such as Longitud (W), 74.1 is west."""
        header = self._sheet.headers[self.column]
        if -1 not in map(self._sign, names.words(header)[1:]) or (self._degrees.read(self._sheet.head)[0] < 0).any():
            return False
        self._sheet.decide(f"sign of {self._wanted.kind}", "negative", f"the header {header}")
        return True

    def read(self, block: Block) -> Floats:
        reject, kind, axis = self._sheet.reject, self._wanted.kind, self._axis
        values, bad = self._degrees.read(block)
        reject(block, np.isnan(values) if self._wanted.required else bad, self.column, f"not a {kind}")
        for place, reader in enumerate(self._sixtieths, 1):
            part = reader.read(block)[0]
            reject(block, ~((part >= 0) & (part <= 60)) & ~np.isnan(values), reader.column, "not from 0 to 60")
            values = values + np.copysign(part / 60**place, values)
        if self._hemispheres is not None:
            letters, which = distinct(block.cells[self._hemispheres])
            signs = np.array(list(map(self._sign, letters)))[which]
            reject(block, (signs == 0) & ~np.isnan(values), self._hemispheres, "not a hemisphere")
            values = np.where(signs < 0, -np.abs(values), values)
        elif self._is_negative_by_header:
            values = -np.abs(values)
        outside = (values < axis.lowest) | (values > axis.highest)
        reject(block, outside, self.column, f"a {kind} is from {axis.lowest} to {axis.highest}")
        if (wrapped := (values >= 180) & ~outside).any():
            values = np.where(wrapped, np.round(np.where(wrapped, values, 0) - 360, 10), values)
        return values
