"""`keraunic site`, `curves`, `density` and `fit`."""

from pathlib import Path
from typing import Annotated

import typer

from keraunic.cli import console, options
from keraunic.cli.console import err, present, print_json, print_notices, print_table
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Language
from keraunic.schemas.design.settings import Counted, FitMethod, RegressionSettings

app = typer.Typer()
PANEL = "Design parameters"

Lat = Annotated[float | None, typer.Option(metavar="Y", help="Latitude in degrees; south is negative.")]
Lon = Annotated[float | None, typer.Option(metavar="X", help="Longitude in degrees; west is negative.")]
Places = Annotated[
    str | None,
    typer.Option(metavar="FILE|LIST", help="A table with name, lat and lon, or a list named in keraunic.toml."),
]


@app.command(rich_help_panel=PANEL)
@options.reads(*options.TABLE, "crs")
def site(
    lat: Lat = None,
    lon: Lon = None,
    places: Places = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Also write a row for each site here.")] = None,
    raster: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Read the density from a GeoTIFF, or a LIS/OTD or WGLC climatology."),
    ] = None,
    raster_factor: Annotated[
        float | None,
        typer.Option(metavar="K", help="Ground flashes for each count of the raster. Default for LIS/OTD: 0.25."),
    ] = None,
    workspace: options.WorkspaceOption = Path(),
    as_json: options.Json = False,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Design parameters at a place: flash density with its interval, thunderstorm days, currents and more.

    Give `--lat` and `--lon`, or a table of `--places`. A place that the network did not watch is refused.
    With `--raster`, no workspace is needed, and only the flash density is given.
    """
    from keraunic.cli.design_printout import show_site, show_sites
    from keraunic.flows.design import sites
    from keraunic.flows.workspace.folder import WorkspaceFolder
    from keraunic.maps.curve_tables import write_sites
    from keraunic.schemas.design.site import Sites

    _check_place(lat, lon, places, reading)
    if lat is None and places is None:
        raise InputError("Give --lat and --lon, or a table of --places.")
    if raster is not None or raster_factor is not None:
        from keraunic.cli.raster_site import site_on_raster

        site_on_raster(raster, raster_factor, places or (lat, lon), reading, to, as_json)
        return
    here = WorkspaceFolder.open(workspace)
    tables = {Path(places or "").resolve(), *((here.folder / file).resolve() for file in here.settings.sites.values())}
    if to is not None and (to.suffix.lower() != ".csv" or to.resolve() in tables):
        raise InputError(f"--to {to} should be a .csv file, and not a table of places.")
    if lat is not None and lon is not None:
        one = sites.site(here, lat, lon)
        present(one, as_json, show_site)
        result = Sites(sites=(one,), notices=one.notices)
    else:
        result = sites.sites(here, places or "", reading)
        present(result, as_json, show_sites)
    if to is not None:
        err.print(f"Table: {write_sites(result.sites, to)}")


@app.command(rich_help_panel=PANEL)
@options.reads(*options.TABLE, "crs")
def curves(
    lat: Lat = None,
    lon: Lon = None,
    places: Places = None,
    zone: Annotated[str | None, typer.Option(metavar="NAME", help="One of the workspace's zones.")] = None,
    probability: Annotated[
        float, typer.Option(metavar="P", help="Give the values not exceeded with this chance.")
    ] = 0.5,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the curves here, as CSV and PNG.")] = None,
    language: Annotated[
        Language | None, typer.Option("--language", "--lang", help="Of the plot. Default: the workspace's.")
    ] = None,
    workspace: options.WorkspaceOption = Path(),
    as_json: options.Json = False,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Cumulative curves of a year's density and thunderstorm days, and of peak currents.

    For a site (`--lat` and `--lon`), some `--places`, a `--zone`, or with none of them the whole region.
    """
    from keraunic.cli.design_printout import show_curves
    from keraunic.flows.design import curves as design_curves
    from keraunic.flows.workspace.folder import WorkspaceFolder

    _check_place(lat, lon, places, reading)
    here = WorkspaceFolder.open(workspace)
    result = design_curves.curves(here, lat, lon, places=places, zone=zone, probability=probability, options=reading)
    present(result, as_json, show_curves)
    if out is not None:
        design_curves.save_curves([result], out, language or here.settings.language)
        err.print(f"Plot and tables: {out}")


def _check_place(lat: float | None, lon: float | None, places: str | None, reading: ReadOptions) -> None:
    if (lat is None) != (lon is None):
        raise InputError("--lat and --lon go together: give both.")
    if lat is not None and places is not None:
        raise InputError("Give --lat and --lon, or --places, not both.")
    if places is None and (given := reading.model_dump(exclude_defaults=True)):
        raise InputError(f"The reading options ({', '.join(given)}) are only for a table of --places.")


@app.command(rich_help_panel=PANEL)
def density(
    thunderstorm_days: Annotated[float, typer.Option(metavar="N", help="The keraunic level, in days a year.")],
    lat: Lat = None,
    as_json: options.Json = False,
) -> None:
    """Flash density from thunderstorm days, by each published formula. With `--lat`, it says which suits.

    They differ tenfold and more in the tropics. Where a network has measured the density, use `site`.
    """
    from keraunic.pipelines.design.formula_choice import suited_formula
    from keraunic.pipelines.design.formulas import FORMULAS, densities

    by_formula, notices = densities(thunderstorm_days, lat)
    suited, why = (None, None) if lat is None else suited_formula(lat)
    if as_json:
        print_json({**by_formula, "suited": suited, "suited_because": why, "notices": notices})
    else:
        rows = [(name, value, str(FORMULAS[name])) for name, value in by_formula.items()]
        print_table(f"Flashes per km² and year, from {thunderstorm_days:g} days", ("formula", "density", ""), rows)
        if why:
            console.out.print(why.message)
    print_notices(notices)


@app.command(rich_help_panel=PANEL)
@options.reads(*options.TABLE)
def fit(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="With lat, thunderstorm_days, flash_density and, if wanted, zone and name."
        ),
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write regression.json and its plot here.")] = None,
    method: Annotated[
        FitMethod,
        typer.Option(help="relative weighs calm and stormy sites alike; least_squares follows the stormiest."),
    ] = "relative",
    free_alpha: Annotated[
        bool, typer.Option("--free-alpha", help="Keep the power of latitude even where the data cannot settle it.")
    ] = False,
    of: Annotated[Counted, typer.Option(help="Fit the column flash_density, or stroke_density.")] = "flashes",
    language: options.ReportLanguage = "en",
    as_json: options.Json = False,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Fit K · |Lat|^α · Td^β to a table of densities, zone by zone, and score it beside the published formulas.

    A workspace's own fit is made by every build, in products/regression.json.
    """
    from keraunic.cli.design_printout import show_regression
    from keraunic.flows.design.regression import fit_table

    result = fit_table(table, reading, out, language, RegressionSettings(method=method, free_alpha=free_alpha, of=of))
    present(result, as_json, show_regression)
    if out is not None:
        err.print(f"Plot: {out / 'regression.png'}")
