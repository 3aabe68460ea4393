"""Days whose data seem to be missing: listing them, and declaring in the settings what they were."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from keraunic.flows.climate.stored import current_count
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated
from keraunic.schemas.climate.missing import Declared, Missing
from keraunic.schemas.settings import Period


def missing(folder: Path, declare: Declared | None = None, days: Sequence[str] = ()) -> Missing:
    """`declare` settles the `days` given, each a date or FIRST/LAST, or else all that seem to be missing."""
    if days and declare is None:
        raise InputError("Say what those days were: add --declare outages, or --declare calm.")
    workspace = WorkspaceFolder.open(folder)
    periods = tuple(validated(Period, each if "/" in each else f"{each}/{each}", each) for each in days)
    if declare is not None and (periods := periods or current_count(workspace).summary.missing_days):
        workspace = _declared(workspace, declare, periods)
    summary = current_count(workspace).summary
    return Missing(
        missing_days=summary.missing_days,
        declared=periods,
        outages=workspace.settings.outages,
        calm=workspace.settings.calm,
        notices=tuple(each for each in summary.notices if each.code == "missing_data"),
    )


def _declared(workspace: WorkspaceFolder, key: Declared, periods: Sequence[Period]) -> WorkspaceFolder:
    other = "calm" if key == "outages" else "outages"
    for period in periods:
        for taken in getattr(workspace.settings, other):
            if period.first <= (taken.last or date.max) and taken.first <= (period.last or date.max):
                raise InputError(f"{period} overlaps {taken}, under {other} in keraunic.toml. Take that out first.")
    listed = sorted({str(each) for each in (*getattr(workspace.settings, key), *periods)})
    return WorkspaceFolder.create(workspace.folder, {key: listed})
