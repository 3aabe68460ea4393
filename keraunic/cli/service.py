"""The commands that run unattended."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from keraunic.cli.console import err, out, print_json, print_table
from keraunic.cli.options import Json, Scheduler, WorkspaceOption
from keraunic.cli.workspace import show_products
from keraunic.schemas.base.errors import InputError

app = typer.Typer()

_PANEL = "Running unattended"


@app.command(rich_help_panel=_PANEL)
def nightly(folder: WorkspaceOption = Path(), scheduler: Scheduler = None, as_json: Json = False) -> None:
    """Run the Prefect flow once: from the inbox to products and studies. It needs no server.

    After doing all that it can, it exits with 2 if a file or a study was refused, and with 1 if the feed is silent.
    """
    from keraunic.cli.launch import run_nightly

    night = run_nightly(folder, scheduler)
    show_products(night, folder, as_json)
    if night.studies and not as_json:
        print_table("Studies", ["study", "results"], [(each.study, each.results or "failed") for each in night.studies])
    for file in night.waiting:
        err.print(f"Note: {file} is still being copied, and waits for the next run.", style="yellow")
    for failure in night.failures:
        err.print(f"Failed: {failure}", style="red")
    if night.failures:
        sys.exit(2 if any(fault.of_input for fault in night.faults) else 1)


@app.command(rich_help_panel=_PANEL)
def serve(
    folder: WorkspaceOption = Path(),
    port: Annotated[int, typer.Option(min=1, max=65535, help="The server's port, on 127.0.0.1.")] = 4200,
    deployments: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: ./prefect.yaml, or else Keraunic's own.")
    ] = None,
) -> None:
    """Run a Prefect server, the scheduled deployments and a worker on loopback, until Ctrl-C or SIGTERM."""
    from keraunic.cli import server
    from keraunic.flows.workspace.folder import WorkspaceFolder

    server.serve(
        WorkspaceFolder.open(folder), deployments, port, lambda url: out.print(f"Serving at {url}. Ctrl-C stops.")
    )
    out.print("Stopped.")


@app.command(rich_help_panel=_PANEL)
def alerts(
    folder: WorkspaceOption = Path(),
    test: Annotated[bool, typer.Option("--test", help="Send a test message to each channel of [alerts].")] = False,
    as_json: Json = False,
) -> None:
    """List the troubles that the nights have told of and that have not ended, or try the channels."""
    from keraunic.flows.jobs.alerts import open_troubles, send
    from keraunic.flows.workspace.folder import WorkspaceFolder
    from keraunic.schemas.notices import notice

    workspace = WorkspaceFolder.open(folder)
    channels, troubles = len(workspace.settings.alerts.to), open_troubles(workspace)
    if test and not channels:
        raise InputError('There is no channel to try. In keraunic.toml, under [alerts], set to = ["URL"].')
    if test:
        send(workspace, "alert_title:test", [notice("alert_test")])
    if as_json:
        print_json({"channels": channels, "tested": test, "open": troubles})
    elif test:
        out.print(f"A test message went to {channels} channel(s).")
    elif troubles:
        print_table(
            "Open troubles", ["trouble", "of", "why"], [(each.code, each.subject, each.why) for each in troubles]
        )
    else:
        out.print(f"No trouble is open. Alerts go to {channels} channel(s).")
