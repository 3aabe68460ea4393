"""`keraunic site`, `curves`, `density` and `fit`."""

from pathlib import Path
from typing import Annotated

import typer

from keraunic.cli import options
from keraunic.cli.console import err, print_json, print_notices, print_table
from keraunic.schemas.errors import InputError

app = typer.Typer()
PANEL = "Design parameters"

Lat = Annotated[float | None, typer.Option(metavar="Y", help="Latitude in degrees; south is negative.")]
Lon = Annotated[float | None, typer.Option(metavar="X", help="Longitude in degrees; west is negative.")]
Places = Annotated[
    str | None,
    typer.Option(metavar="FILE|LIST", help="A table with name, lat and lon, or a list named in keraunic.toml."),
]


@app.command(rich_help_panel=PANEL)
def site(
    lat: Lat = None,
    lon: Lon = None,
    places: Places = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Also write a row for each site here.")] = None,
    workspace: options.WorkspaceFolder = Path(),
    as_json: options.Json = False,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    crs: options.Crs = None,
    sheet: options.Sheet = None,
) -> None:
    """Design parameters at a place: flash density with its interval, thunderstorm days, currents and more.

    Give `--lat` and `--lon`, or a table of `--places`. A place that the network did not watch is refused.
    """
    from keraunic.cli.design_printout import show_site, show_sites
    from keraunic.flows import design
    from keraunic.flows.design_tables import write_sites
    from keraunic.flows.workspace import Workspace

    reading = options.read_options(columns, decimal=decimal, encoding=encoding, crs=crs, sheet=sheet)
    _check_place(lat, lon, places, reading.model_dump(exclude_defaults=True))
    if to is not None and (to.suffix.lower() != ".csv" or to.resolve() == Path(places or "").resolve()):
        raise InputError(f"--to {to} should be a .csv file, and not the table of places itself.")
    if lat is not None and lon is not None:
        one = design.site(Workspace.open(workspace), lat, lon)
        print_json(one) if as_json else show_site(one)
        result = design.Sites(sites=(one,), notices=one.notices)
    elif places is not None:
        result = design.sites(Workspace.open(workspace), places, reading)
        print_json(result) if as_json else show_sites(result)
    else:
        raise InputError("Give --lat and --lon, or a table of --places.")
    print_notices(result.notices)
    if to is not None:
        err.print(f"Table: {write_sites(result.sites, to)}")


def _check_place(lat: float | None, lon: float | None, places: str | None, reading: dict[str, object]) -> None:
    if (lat is None) != (lon is None):
        raise InputError("--lat and --lon go together: give both.")
    if lat is not None and places is not None:
        raise InputError("Give --lat and --lon, or --places, not both.")
    if reading and places is None:
        raise InputError(f"The reading options ({', '.join(reading)}) are only for a table of --places.")


@app.command(rich_help_panel=PANEL)
def density(
    thunderstorm_days: Annotated[float, typer.Option(metavar="N", help="The keraunic level, in days a year.")],
    lat: Lat = None,
    as_json: options.Json = False,
) -> None:
    """Flash density from thunderstorm days, by each published formula.

    They differ tenfold and more in the tropics. Where a network has measured the density, use `site`.
    """
    from keraunic.pipelines.design.formulas import FORMULAS, densities

    by_formula, notices = densities(thunderstorm_days, lat)
    if as_json:
        print_json({**by_formula, "notices": notices})
    else:
        rows = [(name, value, str(FORMULAS[name])) for name, value in by_formula.items()]
        print_table(f"Flashes per km² and year, from {thunderstorm_days:g} days", ("formula", "density", ""), rows)
    print_notices(notices)
