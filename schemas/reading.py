"""How a user's file is to be read, where the file itself does not say."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator

from keraunic.schemas.model import Model


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("that is not a time zone; use a name such as America/Bogota, or UTC") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]


class ReadOptions(Model):
    """The `[input]` table of keraunic.toml, and the flags of the same names. None leaves it to the evidence."""

    timezone: TimeZone | None = None  # --input-timezone: of times that carry none
    columns: dict[str, str] = {}  # --column FIELD=HEADER
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    current_unit: Literal["kA", "A"] | None = None
    records: Literal["strokes", "flashes"] | None = None
    encoding: str | None = None
    crs: str | None = None  # of x and y columns, or of a layer that states none
    sheet: str | None = None  # of a workbook, or the layer of a GeoPackage
