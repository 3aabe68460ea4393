"""Latitudes and longitudes, from degrees in any notation or from x and y in a stated CRS."""

import re
from collections.abc import Sequence

import numpy as np

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.layers import to_degrees
from keraunic.pipelines.readers.matching import find_column, named_column
from keraunic.pipelines.readers.numbers import Degrees, Numbers
from keraunic.pipelines.readers.sheet import Block, Sheet, distinct
from keraunic.schemas.arrays import Floats

_AXES = {
    "latitude": (names.LATITUDE, "NS", (-90, 90), ("ns", "lat_ns", "lat_hemisphere", "lat_dir", "hemisferio_lat")),
    "longitude": (
        names.LONGITUDE,
        "EWO",
        (-180, 360),
        ("ew", "eo", "lon_ew", "lon_hemisphere", "lon_dir", "hemisferio_lon"),
    ),
}
_NEGATIVE = {"latitude": ("s", "south", "sur", "sud"), "longitude": ("w", "o", "west", "oeste", "oest")}


def axis_names(kind: str) -> list[str]:
    """`lat`, `latitude` and their like, also with a hemisphere after them."""
    aliases, letters, *_ = _AXES[kind]
    sides = [*letters, *_NEGATIVE[kind][1:], "norte" if kind == "latitude" else "este"]
    return [*aliases, *(f"{alias} {side}" for alias in aliases for side in sides)]


class Coordinate:
    """A column of latitudes or longitudes, with any columns of minutes, seconds and hemispheres that go with it."""

    def __init__(self, sheet: Sheet, field: str, kind: str, column: int, required: bool) -> None:
        aliases, letters, self._range, hemisphere_names = _AXES[kind]
        self.sheet, self.column, self._kind, self._required = sheet, column, kind, required
        self._degrees = Degrees(sheet, sheet.use(field, column), letters)
        if names.unit(sheet.headers[column]) == "rad":
            raise sheet.refuse(f"{sheet.headers[column]} is in radians. Give degrees.")
        self._sixtieths = []
        for part, endings in (
            ("minutes", ("min", "minutes", "minutos", "m")),
            ("seconds", ("sec", "seg", "seconds", "segundos", "s")),
        ):
            keys = {alias + ending for alias in aliases for ending in endings}
            found = [at for at, header in enumerate(sheet.headers) if names.key(header) in keys and at != column]
            if not found or not all(re.fullmatch(r"[-+]?\d+", value) for value in sheet.sample(column)[:20]):
                break
            self._sixtieths.append(Degrees(sheet, sheet.use(f"{field} {part}", found[0]), ""))
        self._hemisphere = self._hemisphere_column(field, letters, hemisphere_names)
        self._negated = bool(set(names.words(sheet.headers[column])[1:]) & set(_NEGATIVE[kind]))

    def _hemisphere_column(self, field: str, letters: str, aliases: Sequence[str]) -> int | None:
        sheet = self.sheet
        beside = [
            at for at in range(self.column + 1, self.column + 2 + len(self._sixtieths)) if at < len(sheet.headers)
        ]
        unnamed = [at for at in beside if re.fullmatch(r"(hemis|dir|orient|lat|lon).*|", names.key(sheet.headers[at]))]
        for at in names.matching(sheet.headers, aliases) + unnamed:
            if sheet.sample(at) and {value.upper() for value in sheet.sample(at)} <= set(letters):
                return sheet.use(f"{field} hemisphere", at)
        return None

    def read(self, block: Block) -> Floats:
        values, bad = self._degrees.read(block)
        for place, reader in enumerate(self._sixtieths, 1):
            part = reader.read(block)[0]
            self.sheet.reject(
                block, ~((part >= 0) & (part <= 60)) & ~np.isnan(values), reader.column, "not from 0 to 60"
            )
            values = values + np.copysign(part / 60**place, values)
        if self._hemisphere is not None:
            letters, which = distinct(block.cells[self._hemisphere])
            signs = np.array([{"N": 1, "E": 1, "S": -1, "W": -1, "O": -1}.get(each.upper(), 0) for each in letters])[
                which
            ]
            self.sheet.reject(block, (signs == 0) & ~np.isnan(values), self._hemisphere, "not a hemisphere")
            values = np.where(signs < 0, -np.abs(values), values)
        elif self._negated and self._is_unsigned:
            values = -np.abs(values)
        self.sheet.reject(block, np.isnan(values) if self._required else bad, self.column, f"not a {self._kind}")
        low, high = self._range
        self.sheet.reject(
            block, (values < low) | (values > high), self.column, f"a {self._kind} is from {low} to {high}"
        )
        if self._kind == "longitude" and (values >= 180).any():
            values = np.where(values >= 180, np.round(values - 360, 10), values)
        return values

    @property
    def _is_unsigned(self) -> bool:
        """Under a header such as Longitud (W), 74.1 is west."""
        if (self.head < 0).any():
            return False
        self.sheet.decide(f"sign of {self._kind}", "negative", f"the header {self.sheet.headers[self.column]}")
        return True

    @property
    def head(self) -> Floats:
        return self._degrees.read(self.sheet.head)[0]


def find_coordinate(sheet: Sheet, field: str, kind: str, aliases: Sequence[str], required: bool) -> Coordinate | None:
    own = [name for name in (field, *aliases) if name.lower() not in ("x", "y")]
    whole = {names.key(alias) + ending for alias in _AXES[kind][0] for ending in ("m", "s")}
    parts = [at for at, header in enumerate(sheet.headers) if names.key(header) in whole]
    hidden, sheet.wanted = sheet.wanted, sheet.wanted | (set(parts) if len(parts) > 1 else set())
    column = find_column(sheet, field, [*own, *axis_names(kind)], strict=True)
    sheet.wanted = hidden
    return None if column is None else Coordinate(sheet, field, kind, column, required)


def check_not_swapped(sheet: Sheet, fields: tuple[str, str], lat: Coordinate, lon: Coordinate) -> None:
    """Latitudes past the poles, or where lightning all but never strikes, while the longitudes would do instead."""
    lats, lons = (Degrees(sheet, each.column, "NSEWO").read(sheet.head)[0] for each in (lat, lon))
    known = np.isfinite(lats) & np.isfinite(lons)
    if not known.any():
        return
    one, other = sheet.headers[lat.column], sheet.headers[lon.column]
    first = int(np.argmax(known))
    found = f"in row {sheet.head.lines[first]}, {one} is {lats[first]:.10g} and {other} is {lons[first]:.10g}"
    lats, lons = lats[known], lons[known]
    if np.mean((np.abs(lats) > 360) & (np.abs(lons) > 360)) > 0.9:
        raise sheet.refuse(
            f'{found}, which are not degrees. If they are projected, give --crs EPSG:N --column "x={other}" '
            f'--column "y={one}"; otherwise a spreadsheet may have dropped their decimal marks.'
        )
    polar = ((lats < -60) | (lats > 72)) & (np.abs(lats) <= 360) & (np.abs(lons) <= 66)
    if np.mean(polar) > 0.9 and named_column(sheet, fields[0]) is None:
        raise sheet.refuse(
            f'latitude and longitude look swapped: {found}. If they are, give --column "{fields[0]}={other}" '
            f'--column "{fields[1]}={one}"; if they are right, say so with --column "{fields[0]}={one}".'
        )


class Projected:
    """Columns of x and y."""

    def __init__(self, sheet: Sheet, x: int, y: int, required: bool) -> None:
        self.sheet, self._required = sheet, required
        if sheet.options.crs is None:
            raise sheet.refuse(
                f"{sheet.headers[x]} and {sheet.headers[y]} need their CRS, as in --crs EPSG:9377 "
                "(EPSG:4326 if they are longitude and latitude)."
            )
        self._crs = sheet.options.crs
        self._x, self._y = Numbers(sheet, sheet.use("x", x)), Numbers(sheet, sheet.use("y", y))
        sheet.decide("CRS", self._crs, "--crs")

    def read(self, block: Block) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        (x, bad_x), (y, bad_y) = self._x.read(block), self._y.read(block)
        for reader, values, bad in ((self._x, x, bad_x), (self._y, y, bad_y)):
            self.sheet.reject(block, np.isnan(values) if self._required else bad, reader.column, "not a number")
        lon, lat = to_degrees(self.sheet.name, self._crs, x, y)
        lost = ~((np.abs(lat) <= 90) & (np.abs(lon) <= 360)) & np.isfinite(x + y)
        self.sheet.reject(block, lost | ((x == 0) & (y == 0)), self._x.column, f"not a place in {self._crs}")
        moved = (np.abs(lon - x) > 1) | (np.abs(lat - y) > 1)
        if 2 * (moved & (np.abs(x) <= 360) & (np.abs(y) <= 90)).sum() > len(x):
            raise self.sheet.refuse(f"its x and y look like degrees, but {self._crs} is not. Try --crs EPSG:4326.")
        return lat, np.where(lon >= 180, lon - 360, lon)


def find_projected(sheet: Sheet, required: bool) -> Projected | None:
    x, y = find_column(sheet, "x", names.EASTING), find_column(sheet, "y", names.NORTHING)
    if x is None or y is None or not (required or sheet.options.crs):
        return None
    return Projected(sheet, x, y, required)
