"""Flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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

_READING = "Reading files"
InputTimezone = Annotated[
    str | None,
    typer.Option(
        metavar="ZONE",
        help="The zone of times that carry none, such as America/Bogota. Default: UTC.",
        rich_help_panel=_READING,
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="FIELD=HEADER",
        help="Name a field's column, as in lat=Latitud. An empty HEADER says that there is none.",
        rich_help_panel=_READING,
    ),
]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order of day and month.", rich_help_panel=_READING)
]
Decimal = Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark.", rich_help_panel=_READING)]
CurrentUnit = Annotated[str | None, typer.Option(metavar="kA|A", help="The currents' unit.", rich_help_panel=_READING)]
Records = Annotated[
    str | None, typer.Option(metavar="strokes|flashes", help="What the rows stand for.", rich_help_panel=_READING)
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The text's encoding.", rich_help_panel=_READING)]
Crs = Annotated[
    str | None,
    typer.Option("--crs", metavar="EPSG:N", help="The CRS, if the file states none.", rich_help_panel=_READING),
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet or layer to read.", rich_help_panel=_READING)
]


def read_options(columns: list[str] | None = None, **flags: str | None) -> ReadOptions:
    """The reading flags that were given, each under its name in `ReadOptions`."""
    given: dict[str, object] = {name: value for name, value in flags.items() if value is not None}
    for pair in columns or ():
        if "=" not in pair:
            raise InputError(f"--column {pair} should be FIELD=HEADER, such as lat=Latitud.")
    if columns:
        given["columns"] = dict(pair.split("=", 1) for pair in columns)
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
