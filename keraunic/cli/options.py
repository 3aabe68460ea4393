"""Flags that several commands share."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, Signature, signature
from itertools import starmap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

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


class Flag(NamedTuple):
    metavar: str
    help: str
    kind: Any = str
    spelling: str = ""  # if not that of its name


READING = "Reading files"
_READING_FLAGS = {  # by their names in ReadOptions
    "timezone": Flag(
        "ZONE",
        "The zone of times that carry none, such as America/Bogota. Default: UTC.",
        str,
        "--input-timezone",
    ),
    "columns": Flag(
        "FIELD=HEADER", "Name a field's column, as in lat=Latitud. No HEADER says there is none.", list[str], "--column"
    ),
    "date_order": Flag("dmy|mdy|ymd", "The order of day and month."),
    "decimal": Flag(".|,", "The decimal mark."),
    "current_unit": Flag("kA|A", "The currents' unit."),
    "records": Flag("strokes|flashes", "What the rows stand for."),
    "types": Flag("CODE=KIND,…", 'What the type column\'s values mean, as in "4=ground,0=cloud,9=ignore".'),
    "encoding": Flag("NAME", "The text's encoding."),
    "crs": Flag("EPSG:N", "The CRS, if the file states none."),
    "sheet": Flag("NAME", "The sheet or layer to read."),
}
TABLE, TIMES, STROKES = ("columns", "decimal", "encoding", "sheet"), ("timezone", "date_order"), tuple(_READING_FLAGS)


Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def gathers(
    argument: str, panel: str, flags: Mapping[str, Flag], make: Callable[[dict[str, Any]], object]
) -> Decorator:
    """Gives a command a group of flags. What `make` makes of those that were given reaches it as one argument."""

    def parameter(name: str, flag: Flag) -> Parameter:
        spelling = flag.spelling or "--" + name.replace("_", "-")
        option = typer.Option(spelling, metavar=flag.metavar, help=flag.help, rich_help_panel=panel)
        kind = Annotated[flag.kind | None, option]  # type: ignore[name-defined]
        return Parameter(f"{argument}_{name}", Parameter.KEYWORD_ONLY, default=None, annotation=kind)

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            group = {name: value for name in flags if (value := given.pop(f"{argument}_{name}")) is not None}
            command(**given, **{argument: make(group)})

        own = [each for each in signature(command).parameters.values() if each.name != argument]
        with_flags.__signature__ = Signature([*own, *starmap(parameter, flags.items())])  # type: ignore[attr-defined]
        return with_flags

    return decorate


def reads(*names: str) -> Decorator:
    """Those of the reading flags, as the argument `reading`."""
    return gathers("reading", READING, {name: _READING_FLAGS[name] for name in names}, _read_options)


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
