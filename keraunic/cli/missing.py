"""`keraunic missing`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from keraunic.cli.console import out, present, print_table
from keraunic.cli.options import Json, WorkspaceOption

app = typer.Typer()


@app.command(rich_help_panel="Workspace")
def missing(
    days: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FIRST/LAST]...", help="Local days to declare. Default: all that seem to be missing."),
    ] = None,
    declare: Annotated[
        Literal["outages", "calm"] | None,
        typer.Option(help="outages: the days leave the observed time. calm: the network ran, and saw no lightning."),
    ] = None,
    folder: WorkspaceOption = Path(),
    as_json: Json = False,
) -> None:
    """List the days whose data seem to be missing, or declare in keraunic.toml what they were.

    Until they are declared, or their files arrive, such days count as calm weather and lower every density.
    """
    from keraunic.flows.climate.missing import missing as find
    from keraunic.schemas.climate.missing import Missing

    def show(result: Missing) -> None:
        if result.declared:
            out.print(f"Added to {declare} in keraunic.toml: {', '.join(map(str, result.declared))}.")
            out.print("Run `keraunic build` to bring the products up to date.")
        if result.missing_days:
            rows = [(str(each.first), str(each.last)) for each in result.missing_days]
            print_table("Days that seem to be missing", ("from", "to"), rows)
        else:
            out.print(f"No {'other ' * bool(result.declared)}days seem to be missing.")

    present(find(folder, declare, days or ()), as_json, show)
