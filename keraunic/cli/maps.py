"""Maps and tables on demand, beyond those that every build makes."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from keraunic.cli.console import out, print_json, print_notices, print_table
from keraunic.cli.options import Json, WorkspaceOption, box_of, reads
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.model import Language
from keraunic.schemas.climate.map_products import Quantity, When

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
    to: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each area and year.")] = None,
    folder: WorkspaceOption = Path(),
    as_json: Json = False,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Strokes, flashes and thunderstorm days by year, for departments or any other polygons."""
    from keraunic.flows.climate.tables import table_on_demand, write_table

    result = table_on_demand(folder, polygons, name_field, reading)
    if to is not None:
        write_table(result.rows, result.simulated, to)
    print_notices(result.notices)
    if as_json:
        print_json(result)
        return
    print_table(
        "Totals for the time observed" if result.rows[-1].provisional else "Densities are per km² and year",
        (
            "area" if polygons else "year",
            "km² seen",
            "strokes",
            "flashes",
            "strokes/km²",
            "flashes/km²",
            "storm days",
        ),
        (
            (
                row.name if polygons else f"{row.year}{' (partial)' * row.provisional}{' (odd)' * row.odd_year}",
                *(row.watched_km2, row.strokes, row.flashes),
                *(row.stroke_density, row.flash_density, row.thunderstorm_days),
            )
            for row in result.rows
            if polygons is None or row.year == "all"
        ),
    )
    if to is not None:
        out.print(f"Wrote {to}")
