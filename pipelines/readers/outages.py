"""A line's log of outages."""

from pathlib import Path

import pandas as pd

from keraunic.pipelines.readers import time_columns
from keraunic.pipelines.readers.tables import Column, read_table
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice

MOST_OUTAGES = 20_000
_LOG = (
    Column("time", "time", ("fecha_salida", "fecha_de_salida", "outage_time", "trip_time", "start", "inicio")),
    Column("outage", "text", ("outage_id", "id", "event", "event_id", "evento", "name", "nombre"), required=False),
)
LOG_FIELDS = ("outage", *time_columns.FIELDS)  # what --column may name in a log


def read_log(path: Path, reading: ReadOptions) -> tuple[pd.DataFrame, list[Notice]]:
    try:
        table = read_table(path, _LOG, reading)
    except InputError as error:
        raise type(error)(str(error).replace("--sheet", "--outages-sheet")) from None
    check_limit(f"{path}, in outages", len(table.rows), MOST_OUTAGES, "Take one line's log at a time.")
    times_ns = table.rows["time"].dt.as_unit("ns").astype("int64")
    unused = ", ".join(filter(None, table.unused))
    every_row = notice("unused_columns", file=path.name, unused=unused)
    log = pd.DataFrame({"time_ns": times_ns, "outage": table.rows.get("outage")})
    return log, [*table.notices, *([every_row] if unused else [])]
