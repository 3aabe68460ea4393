"""How a user's file is to be read, where the file itself does not say, and how it was read."""

import re
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator

from keraunic.schemas.base.model import Model


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("that is not a time zone; use a name such as America/Bogota, or UTC") from None
    return name


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError("that is not an encoding; use a name such as utf-8, cp1252 or cp850") from None
    return name


def _as_table(types: object) -> object:
    """`4=ground,0=cloud` as a table. Codes may be numbers, and their meanings Spanish."""
    if isinstance(types, str):
        pairs = [pair.rpartition("=")[::2] for pair in re.split(r"[,;]", types) if pair.strip()]
        if not all(code.strip() for code, _ in pairs) or len({code.strip() for code, _ in pairs}) < len(pairs):
            raise ValueError("give each code once, with its meaning, as in 4=ground,0=cloud")
        types = dict(pairs)
    if not isinstance(types, dict):
        return types
    spanish = {"tierra": "ground", "nube": "cloud", "ignorar": "ignore"}
    meanings = {str(code).strip(): str(meaning).strip().lower() for code, meaning in types.items()}
    return {code: spanish.get(meaning, meaning) for code, meaning in meanings.items()}


Types = Annotated[dict[str, Literal["ground", "cloud", "ignore"]], BeforeValidator(_as_table)]
TimeZone = Annotated[str, AfterValidator(_known_zone)]


class ReadOptions(Model):
    """The `[input]` table of keraunic.toml, and the flags of the same names. None leaves it to the evidence."""

    timezone: TimeZone | None = None  # --input-timezone: of times that carry none
    columns: dict[str, str] = {}  # --column FIELD=HEADER; an empty header says that the file has no such field
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    current_unit: Literal["kA", "A"] | None = None
    records: Literal["strokes", "flashes"] | None = None
    types: Types = {}  # what the values of the type column mean
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    crs: str | None = None  # of x and y columns, or of a layer that states none
    sheet: str | None = None  # of a workbook, or the layer of a GeoPackage


NO_OPTIONS = ReadOptions()


class Decision(Model):
    """One thing that could have been read another way."""

    about: str  # such as "date order"
    choice: str  # "day first"
    evidence: str  # "Fecha has 25/04/2018"


class Reading(Model):
    """How a file was read, or a member of a zip, or a sheet of a workbook."""

    file: str
    format: str
    encoding: str | None = None
    separator: str | None = None
    columns: dict[str, str] = {}  # field: header
    unused: tuple[str, ...] = ()  # the other headers
    decisions: tuple[Decision, ...] = ()
