"""Maps and tables on demand, beyond those that every build makes."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Literal, get_args

import typer

from keraunic.cli.console import number, out, present, print_json, print_notices, print_table
from keraunic.cli.options import Json, WorkspaceOption, box_of, reads
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.model import Language
from keraunic.schemas.climate.map_products import AreaFlag, AreaTable, AreaYear, Quantity, When

app = typer.Typer()

_PANEL = "Workspace"


@app.command("map", rich_help_panel=_PANEL)
def draw(
    to: Annotated[Path, typer.Option(metavar="FILE.png", help="The picture to write.")],
    layer: Annotated[Quantity, typer.Argument(help="What to map.")] = "flash_density",
    year: Annotated[int | None, typer.Option(min=1900, max=2200, help="One year. Default: the yearly mean.")] = None,
    month: Annotated[int | None, typer.Option(min=1, max=12, help="One month, of --year or of the mean year.")] = None,
    by: Annotated[Literal["year", "month"] | None, typer.Option(help="A small map for each, side by side.")] = None,
    cell_km: Annotated[int | None, typer.Option(min=1, help="The cells' size. Default: the layer's finest.")] = None,
    bounds: Annotated[str | None, typer.Option(metavar="W,S,E,N", help="Zoom in on this box, in degrees.")] = None,
    language: Annotated[Language | None, typer.Option("--language", "--lang", help="Default: the workspace's.")] = None,
    folder: WorkspaceOption = Path(),
    as_json: Json = False,
) -> None:
    """Draw any layer, year or month as a map for a report.

    For example: `keraunic map thunderstorm_days --year 2017 --language es --to dias_2017.png`
    """
    from keraunic.flows.climate.map_on_demand import draw_map

    when = When(year, month)
    notices = draw_map(folder, layer, to, when, by=by, cell_km=cell_km, bounds=box_of(bounds), language=language)
    print_notices(notices)
    if as_json:
        print_json({"file": to, "notices": notices})
    else:
        out.print(f"Wrote {to}")


@app.command(rich_help_panel=_PANEL)
@reads("crs")
def table(
    polygons: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Polygons: GeoJSON, GeoPackage, KML or shapefile. Default: all the map."),
    ] = None,
    name_field: Annotated[str | None, typer.Option(metavar="FIELD", help="The field with their names.")] = None,
    code_field: Annotated[str | None, typer.Option(metavar="FIELD", help="The field with their codes.")] = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each area and year.")] = None,
    folder: WorkspaceOption = Path(),
    as_json: Json = False,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Strokes, flashes and thunderstorm days by year, for departments or any other polygons."""
    from keraunic.flows.climate.tables import table_on_demand, write_table

    result = table_on_demand(folder, polygons, name_field, reading, code_field)
    if to is not None:
        write_table(result.rows, result.simulated, to)
    present(result, as_json, _show_areas if polygons else _show_years)
    if to is not None and not as_json:
        out.print(f"Wrote {to}")


def _show_years(table: AreaTable) -> None:
    _show("year", [(f"{row.year}{' (partial)' * row.provisional}{' (odd)' * row.odd_year}", row) for row in table.rows])


def _show_areas(table: AreaTable) -> None:
    _show("area", [(f"{row.code or ''} {row.name}".strip(), row) for row in table.rows if row.year == "all"])


def _show(what: str, rows: Collection[tuple[str, AreaYear]]) -> None:
    totals = all(row.provisional for _, row in rows)
    print_table(
        "Totals for the time observed"
        if totals
        else "Densities are per km² and year. Under a flash density stands its 90% interval",
        (what, "km² seen", "strokes", "flashes", "strokes/km²", "flashes/km²", "storm days"),
        (
            (label, row.watched_km2, row.strokes, row.flashes, row.stroke_density, _ranged(row), row.thunderstorm_days)
            for label, row in rows
        ),
    )
    for flag in get_args(AreaFlag):
        if labels := [label for label, row in rows if flag in row.flags]:
            out.print(f"{flag}: {', '.join(labels)}")


def _ranged(row: AreaYear) -> str | None:
    """On two lines, to fit a narrow terminal."""
    ends = number(row.flash_density_low, 2), number(row.flash_density_high, 2)
    return None if row.flash_density is None else f"{number(row.flash_density)}\n{'–'.join(ends)}"
