"""`annex` and `nearby`: documents for readers outside the network."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from keraunic.cli import options as flags
from keraunic.cli.console import err, present, print_facts, print_page
from keraunic.schemas.base.model import Language, validated

if TYPE_CHECKING:
    from keraunic.schemas.along_line.nearby import Nearby
    from keraunic.schemas.climate.annex import Annex

app = typer.Typer()

_PANEL = "Design parameters"
InLanguage = Annotated[Language | None, typer.Option("--language", "--lang", help="Default: the workspace's.")]


@app.command(rich_help_panel=_PANEL)
def annex(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")] = Path("annex"),
    areas: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Municipalities, as polygons. Default: the workspace's areas.")
    ] = None,
    name_field: Annotated[str | None, typer.Option(metavar="NAME", help="Their field of names.")] = None,
    code_field: Annotated[str | None, typer.Option(metavar="NAME", help="Their field of codes.")] = None,
    sites: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|LIST",
            help="Places that get curves of their own. Default: the lists in the settings, or else the largest towns.",
        ),
    ] = None,
    elevation: Annotated[Path | None, typer.Option(metavar="FILE", help="A raster. Default: the zones'.")] = None,
    crs: Annotated[str | None, typer.Option(metavar="EPSG:N", help="Draw the maps in this coordinate system.")] = None,
    density_classes: Annotated[
        str | None, typer.Option(metavar="A,B,…", help="Their limits. Default: 0.1,0.25,0.5,1,2,4,8,15,30,60.")
    ] = None,
    day_classes: Annotated[
        str | None, typer.Option(metavar="A,B,…", help="Their limits. Default: 5,10,20,30,50,75,100,150,200,250.")
    ] = None,
    workspace: flags.WorkspaceOption = Path(),
    language: InLanguage = None,
    as_json: flags.Json = False,
) -> None:
    """Write one folder to hand to a standards committee: maps for print, tables, sites' curves and the method."""
    from keraunic.flows.products.annex import write_annex
    from keraunic.schemas.climate.annex import AnnexOptions

    given = {"areas": areas, "name_field": name_field, "code_field": code_field, "sites": sites, "elevation": elevation}
    classes = {"density_classes": density_classes, "day_classes": day_classes}
    limits = {key: text.split(",") for key, text in classes.items() if text is not None}
    options = validated(AnnexOptions, {**given, **limits, "crs": crs}, "The flags")
    present(write_annex(workspace, out, options, language), as_json, _show_annex)
    err.print(f"Annex: {out / 'index.html'}")


@app.command(rich_help_panel=_PANEL)
def nearby(
    lat: Annotated[float, typer.Option(help="Degrees north.")],
    lon: Annotated[float, typer.Option(help="Degrees east.")],
    period: Annotated[
        str, typer.Option(metavar="DAY|FIRST/LAST", help="Days, or times as in 2017-08-27T14:00/2017-08-27T18:30.")
    ],
    radius_km: Annotated[float, typer.Option(metavar="N", help="Give each stroke's chance of lying this near.")] = 1.0,
    within_km: Annotated[float, typer.Option(metavar="N", help="List every stroke that was located this near.")] = 10.0,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Of the period and the report. Default: the workspace's.")
    ] = None,
    location_error_km: Annotated[
        float | None,
        typer.Option(metavar="N", help="The median error of strokes with no ellipse. Default: the settings', or 0.5."),
    ] = None,
    name: Annotated[str, typer.Option(metavar="TEXT", help="The report's title, such as a claim's number.")] = "",
    workspace: flags.WorkspaceOption = Path(),
    out: flags.ReportFolder = None,
    language: InLanguage = None,
    as_json: flags.Json = False,
) -> None:
    """Say whether there was lightning at a place in a period, in a report for an insurer or an inquiry."""
    from keraunic.flows.along_line import nearby as flow
    from keraunic.schemas.along_line.nearby import NearbyQuestion

    place = {"lat": lat, "lon": lon, "name": name, "period": period, "timezone": timezone}
    distances = {"radius_km": radius_km, "within_km": within_km, "location_error_km": location_error_km}
    question = validated(NearbyQuestion, place | distances, "The flags")
    present(flow.nearby(workspace, question, out, language), as_json, _show_nearby, out)


def _show_annex(result: "Annex") -> None:
    span = "in all (provisional)" if result.provisional else "a year"
    facts = [
        ("period", result.period),
        ("area watched, km²", result.area_km2),
        (f"flashes per km² {span}", result.flash_density),
        (f"thunderstorm days {span}", result.thunderstorm_days),
        ("rows in the workbook", sum(row.year == "all" for row in result.areas) or len(result.towns)),
        ("sites with curves", len(result.sites)),
    ]
    print_facts(result.name or "The annex", facts)


def _show_nearby(result: "Nearby") -> None:
    from keraunic.maps.reports.along_line.nearby import nearby_page
    from keraunic.maps.style import Say

    print_page(nearby_page(result, Say()))
