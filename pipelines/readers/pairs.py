"""A place in one cell: `POINT (-74.9 6.1)`, `[-74.9, 6.1]`, `6,1; -74,9` or `6°06'N 74°54'W`."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.matching import named_column
from keraunic.pipelines.readers.numbers import Degrees
from keraunic.pipelines.readers.projections import to_degrees
from keraunic.pipelines.readers.sheet import Block, Sheet, as_text, is_empty
from keraunic.schemas.base.arrays import Floats

FIELDS = ("lat_lon", "lon_lat")  # for --column, which then also says the order
HEADERS = (
    "geometry", "geom", "the_geom", "wkt", "geometria", "point", "punto", "coordinates", "coords", "coordenadas",
    "location", "loc", "position", "pos",
    "ubicacion", "posicion", "localizacion", "latlng", "latlong", "lnglat", "longlat", *FIELDS,
)  # fmt: skip
_HALF = r"""[-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?°?|\d[\d.,°º'′"″ ]*[NSEWO]"""
_PAIR = (
    r"""^(?:SRID=\d+;)?(?:(?i:point) ?Z?M? ?|\{.*"coordinates": ?)?[(\[]? *"""
    rf"(?P<one>{_HALF})(?: *[,;/] *| +)(?P<two>{_HALF})(?:,? [-\d.]+){{0,2}} *(?:[)\]].*)?$"
)
_GEOMETRY = re.compile(r'(SRID=(\d+);)?point|\{.*"coordinates"', re.I)
_HEX_POINT = re.compile(r"0101000[0-9A-F]{35,}", re.I)  # well-known binary, as PostGIS exports it


def find_pair(sheet: Sheet) -> int | None:
    """The column that the user names, or the only one that holds places."""
    for field in FIELDS:
        if (named := named_column(sheet, field)) is not None:
            return named
    found = [at for at in range(len(sheet.headers)) if _holds_places(sheet, at)]
    if len(found) > 1:
        raise sheet.refuse(
            f"{' and '.join(sheet.headers[at] for at in found)} could each be the place. Choose with --column "
            "lon_lat=HEADER, or with --column lat_lon=HEADER if its latitude comes first."
        )
    return next(iter(found), None)


def _holds_places(sheet: Sheet, column: int) -> bool:
    """By its header, by its being a geometry, or by two numbers that each have several decimals."""
    cells = _as_words(pa.array(sheet.sample(column)[:50], pa.string())).to_pylist()
    is_named = bool(names.matching([sheet.headers[column]], HEADERS))
    precise = r"\d[.,]\d{3}.*\d[.,]\d{3}|[NS].*[EWO]" + (r"|\d[.,]\d.*[ ,;].*\d" if is_named else "")
    places = [cell for cell in cells if re.match(_PAIR, cell) and (_GEOMETRY.match(cell) or re.search(precise, cell))]
    return 2 * len(places) > len(cells)


def _as_words(cells: pa.Array) -> pa.Array:
    cells = pc.replace_substring(as_text(cells), "\xa0", " ")
    if not any(_HEX_POINT.fullmatch(cell) for cell in cells[:50].to_pylist()):
        return cells
    import shapely

    points = shapely.from_wkb(cells.to_pylist(), on_invalid="ignore")
    texts = zip(shapely.get_srid(points), shapely.to_wkt(points, rounding_precision=-1), strict=True)
    return pa.array([f"SRID={srid};{text}" if text else "" for srid, text in texts], pa.string())


class Pairs:
    """A sheet's column of places."""

    def __init__(self, sheet: Sheet, column: int, required: bool) -> None:
        self._sheet, self._column, self._required = sheet, sheet.use("place", column), required
        self._header = sheet.headers[column]
        cells = _as_words(pa.array(sheet.sample(column), pa.string())).to_pylist()
        self._example = next((cell for cell in cells if re.match(_PAIR, cell)), "")
        self._geometry = _GEOMETRY.match(self._example)
        srid = int(self._geometry[2] or 0) if self._geometry else 0
        sizes = np.abs(self._halves(sheet.head, ("NSEW", "NSEW")))
        is_projected = (sizes > 360).sum() > (sizes <= 360).sum()
        self._crs = f"EPSG:{srid}" if srid else sheet.options.crs if is_projected else None
        if is_projected and not self._crs:
            raise sheet.refuse(
                f"{self._header} has {self._example!r}, not degrees. Name its CRS, as in --crs EPSG:9377."
            )
        self._lat_first, evidence = self._order(sizes[0], sizes[1], is_projected)
        sheet.decide("place", "latitude first" if self._lat_first else "longitude first", evidence)

    def _order(self, first: Floats, second: Floats, is_projected: bool) -> tuple[bool, str]:
        """Whether latitude comes first, and why. Maps on the web put it first and GIS second, so nothing is assumed."""
        sheet, header = self._sheet, self._header
        for field in FIELDS:
            if named_column(sheet, field) is not None:
                return field == "lat_lon", f"--column {field}"
        if letter := None if self._geometry else re.search(r"[\d°º'′\"″ ]([NSEWO])", self._example):
            return letter[1] in "NS", "its hemispheres"
        # Lightning all but never strikes beyond 72° of latitude.
        fits = {lat_first: not np.mean(sizes > 72) > 0.5 for lat_first, sizes in ((True, first), (False, second))}
        kinds = names.matching(sheet.headers, [header.rpartition("›")[0] + "›type"]) if "›" in header else []
        if self._geometry or any(sheet.sample(at)[:1] == ["Point"] for at in kinds):
            if is_projected or fits[False] or not fits[True]:
                return False, "it is a GIS point"
        elif stated := re.search("(lat).*(lon|lng)|(lon|lng).*lat", names.key(header)):
            return bool(stated[1]), f"the header {header}"
        elif fits[True] != fits[False]:
            return fits[True], f"the other way round, {self._example} would be at a pole or beyond"
        raise sheet.refuse(
            f'{header} has {self._example!r}, whose order is in doubt. Give --column "lat_lon={header}" if latitude '
            f'(or northing) comes first, or --column "lon_lat={header}" if it comes second.'
        )

    def _halves(self, block: Block, hemispheres: tuple[str, str]) -> list[Floats]:
        column, halves = self._column, pc.extract_regex(_as_words(block.cells[self._column]), _PAIR).flatten()
        found = [
            Degrees(self._sheet, column, letters).read(Block({column: half.fill_null("")}, block.lines, str))[0]
            for half, letters in zip(halves, hemispheres, strict=True)
        ]
        self._sheet.plain_types.pop(column, None)  # the halves are plain numbers, but the cells are not
        return found

    def read(self, block: Block) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        step = 1 if self._lat_first else -1
        lat, lon = self._halves(block, ("NS", "EW") if self._lat_first else ("EW", "NS"))[::step]
        is_origin = (lat == 0) & (lon == 0)
        if self._crs:
            lon, lat = to_degrees(self._sheet.name, self._crs, lon, lat)
        bad = is_origin | ~((np.abs(lat) <= 90) & (lon >= -180) & (lon <= 360))
        bad &= self._required or ~is_empty(block.cells[self._column])
        self._sheet.reject(block, bad, self._column, "not a place")
        return lat, np.where(lon >= 180, np.round(lon - 360, 10), lon)
