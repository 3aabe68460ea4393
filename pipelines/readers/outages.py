"""A line's log of outages."""

from pathlib import Path

import pandas as pd

from keraunic.pipelines.readers import time_columns
from keraunic.pipelines.readers.line_logs import CIRCUIT, LINE, lines_of_names, with_lines_and_circuits
from keraunic.pipelines.readers.tables import Column, read_table
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.notices.route import some

MOST_OUTAGES = 20_000
_DISTANCE_NAMES = (
    "fault_distance", "fault_location_km", "locator", "distance", "distancia_de_falla", "distancia_falla", "km_falla",
    "km_de_falla", "localizador", "localizacion_km", "distancia", "km",
)  # fmt: skip
_LOG = (
    Column("time", "time", ("fecha_salida", "fecha_de_salida", "outage_time", "trip_time", "start", "inicio")),
    Column("outage", "text", ("outage_id", "id", "event", "event_id", "evento", "name", "nombre"), required=False),
    Column("distance_km", "number", _DISTANCE_NAMES, required=False),
    *(LINE, CIRCUIT),
)
LOG_FIELDS = ("outage", "distance_km", "line", "circuit", *time_columns.FIELDS)  # what --column may name in a log


def read_log(path: Path, reading: ReadOptions, line: str | None = None) -> tuple[pd.DataFrame, list[Notice]]:
    """With `line`, a log of several gives only that one's rows."""
    try:
        table = read_table(path, _LOG, reading)
    except InputError as error:
        raise type(error)(str(error).replace("--sheet", "--outages-sheet")) from None
    rows, notices = with_lines_and_circuits(table.rows), list(table.notices)
    logged = [name for name in rows["line"].unique() if name]
    if line and logged:
        if not (own := [name for name, lines in lines_of_names(logged, [[line]]).items() if lines]):
            raise InputError(
                f'{path} has no line {line!r}, but {some(logged, 20)}. To take every row, add --column line="".'
            )
        if others := len(rows) - len(rows := rows[rows["line"].isin(own)]):
            notices.append(notice("other_lines", file=path.name, line=own[0], rows=others))
    elif len(logged) > 1:
        notices.append(notice("several_lines_in_log", file=path.name, lines=some(logged)))
    check_limit(f"{path}, in outages", len(rows), MOST_OUTAGES, "Take one line's log at a time.")
    if unused := ", ".join(filter(None, table.unused)):
        notices.append(
            notice(
                "unused_columns:table" if line and logged else "unused_columns",
                file=path.name,
                unused=unused,
            )
        )
    times_ns = rows["time"].dt.as_unit("ns").astype("int64")
    return pd.DataFrame(
        {"time_ns": times_ns, "outage": rows.get("outage"), "distance_km": rows.get("distance_km")}
    ), notices
