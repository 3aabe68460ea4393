"""Running a Prefect flow from a terminal, where the command does its own printing."""

import os
from pathlib import Path

from keraunic.cli.tether import tether
from keraunic.flows.jobs.review import NightFailed
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.progress import progress
from keraunic.schemas.products.summary import Night


def run_nightly(folder: Path, scheduler: str | None = None) -> Night:
    """The night's outcome, also when it ends as failed."""
    workspace = WorkspaceFolder.open(folder)
    with workspace.archive.locked():  # a second run waits here, and does not start a second Prefect beside the first
        with progress("Starting Prefect"):
            tether()  # Prefect starts a server of its own, if it has been given none
            os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
            from keraunic.flows.nightly import nightly

            _check_server()
        try:
            return nightly(str(workspace.folder), scheduler)
        except NightFailed as failed:
            return failed.night


def _check_server() -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if (error := client.api_healthcheck()) is not None:
            raise InputError(
                f"The Prefect server at {client.api_url} does not answer ({error}). "
                "Start it, or unset PREFECT_API_URL to run with no server."
            )
