"""Flags that several commands share."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Language, validated

if TYPE_CHECKING:
    from keraunic.schemas.settings import Period

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
WorkspaceOption = Annotated[Path, typer.Option("--workspace", "-w", metavar="DIR", help="The workspace's folder.")]
ReportLanguage = Annotated[Language, typer.Option("--language", "--lang", help="The language of reports and plots.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster, which must see the same folders.")
]

StudyFile = Annotated[Path | None, typer.Argument(metavar="STUDY.yaml", help="The study. --example prints one.")]
ReportFolder = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write the report and its tables here.")
]
Example = Annotated[bool, typer.Option("--example", help="Print a commented study to start from.")]

READING = "Reading files"
_READING_FLAGS = {  # by their names in ReadOptions
    "timezone": (
        "--input-timezone",
        "ZONE",
        "The zone of times that carry none, such as America/Bogota. Default: UTC.",
    ),
    "columns": ("--column", "FIELD=HEADER", "Name a field's column, as in lat=Latitud. No HEADER says there is none."),
    "date_order": ("--date-order", "dmy|mdy|ymd", "The order of day and month."),
    "decimal": ("--decimal", ".|,", "The decimal mark."),
    "current_unit": ("--current-unit", "kA|A", "The currents' unit."),
    "records": ("--records", "strokes|flashes", "What the rows stand for."),
    "encoding": ("--encoding", "NAME", "The text's encoding."),
    "crs": ("--crs", "EPSG:N", "The CRS, if the file states none."),
    "sheet": ("--sheet", "NAME", "The sheet or layer to read."),
}
TABLE, TIMES, STROKES = ("columns", "decimal", "encoding", "sheet"), ("timezone", "date_order"), tuple(_READING_FLAGS)


def reads(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command these reading flags, which reach it as its argument `reading`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            reading = _read_options({name: value for name in names if (value := given.pop(f"read_{name}")) is not None})
            command(reading=reading, **given)

        own = [each for each in signature(command).parameters.values() if each.name != "reading"]
        with_flags.__signature__ = Signature([*own, *map(_reading_flag, names)])  # type: ignore[attr-defined]
        return with_flags

    return decorate


def _reading_flag(name: str) -> Parameter:
    flag, metavar, text = _READING_FLAGS[name]
    option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=READING)
    kind = Annotated[list[str] | None, option] if name == "columns" else Annotated[str | None, option]
    return Parameter(f"read_{name}", Parameter.KEYWORD_ONLY, default=None, annotation=kind)


def _read_options(given: dict[str, Any]) -> ReadOptions:
    for pair in (pairs := given.pop("columns", ())):
        if "=" not in pair:
            raise InputError(f"--column {pair} should be FIELD=HEADER, such as lat=Latitud.")
    if pairs:
        given["columns"] = dict(pair.split("=", 1) for pair in pairs)
    return validated(ReadOptions, given, "The reading options")


def period_of(flag: str | None) -> "Period | None":
    from keraunic.schemas.settings import Period

    return None if flag is None else validated(Period, flag, "--period")


def box_of(bounds: str | None) -> list[float] | None:
    if bounds is None:
        return None
    try:
        west, south, east, north = map(float, bounds.split(","))
    except ValueError:
        raise InputError(f"--bounds {bounds} should be four numbers, W,S,E,N, such as -79.5,-4.5,-66.5,13.") from None
    return [west, south, east, north]
