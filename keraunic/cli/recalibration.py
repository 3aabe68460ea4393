"""The commands that mend a workspace's corrections, and locate its reports again."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from keraunic.cli.console import out, present, print_json, print_notices
from keraunic.cli.options import Json, Scheduler, WorkspaceOption, period_of
from keraunic.schemas.base.errors import InputError

if TYPE_CHECKING:
    from keraunic.schemas.network.health import Relocated

app = typer.Typer()


@app.command()
def recalibrate(
    folder: WorkspaceOption = Path(),
    period: Annotated[str | None, typer.Option(metavar="FIRST/LAST", help="UTC days to fit and locate again.")] = None,
    keep_strokes: Annotated[
        bool, typer.Option("--keep-strokes", help="If a sensor changed, say so, but correct only the days to come.")
    ] = False,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Add dated corrections to a workspace, from its latest month of reports.

    They hold for the days to come. If a sensor changed, they hold from that day, and the days since are located again.
    """
    from keraunic.flows.network import site_errors
    from keraunic.flows.workspace.folder import WorkspaceFolder

    if period and keep_strokes:
        raise InputError("--period locates its days again, so it cannot go with --keep-strokes.")
    workspace = WorkspaceFolder.open(folder)
    with workspace.on_cluster(scheduler):
        result = site_errors.recalibrate(workspace, period_of(period), relocate=not keep_strokes)
    changes = [each for each in result.notices if each.code == "sensor_changed"]
    if as_json:
        print_json(result)
    else:
        for change in changes:
            out.print(change.message)
        since = f"from {result.valid_from:%Y-%m-%d}" if result.valid_from else "for all the reports"
        out.print(f"New corrections, {since}: {workspace.corrections}\nReport: {result.report}")
        _show(result.relocated)
    notices = dict.fromkeys([*result.calibration.notices, *result.notices, *result.relocated.notices])
    print_notices([each for each in notices if as_json or each not in changes])


@app.command()
def relocate(
    folder: WorkspaceOption = Path(),
    period: Annotated[str | None, typer.Option(metavar="FIRST/LAST", help="These UTC days, changed or not.")] = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Locate a workspace's reports again, on the days whose sensors or corrections have changed."""
    from keraunic.flows.network import locate
    from keraunic.flows.workspace.folder import WorkspaceFolder

    workspace = WorkspaceFolder.open(folder)
    with workspace.on_cluster(scheduler):
        result = locate.relocate(workspace, period_of(period))
    present(result, as_json, _show)


def _show(relocated: "Relocated") -> None:
    if relocated.days:
        out.print(
            f"Located {relocated.days:,} days again: {relocated.strokes:,} strokes, from {relocated.strokes_before:,}."
        )
        out.print("Run `keraunic build` to bring the products up to date.")
    else:
        out.print("The archive's strokes stay as they were.")
