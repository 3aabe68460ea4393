"""Locating a workspace's archived reports into its archive, with the corrections on file."""

import uuid
from collections.abc import Collection, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keraunic.flows.network.sensors import UNCORRECTED, SensorNetwork, archived_reports, outdated_days
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.arrivals import Arrival
from keraunic.pipelines.archive.reports import (
    TRAVEL_NS,
    ReportFile,
    reports_between,
    reports_by_day,
    spans_of,
)
from keraunic.pipelines.archive.rewrite import Removal, rewrite
from keraunic.pipelines.archive.store import Change
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.site_errors.dated import instant
from keraunic.pipelines.parallel import each
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import tell
from keraunic.schemas.climate.observed import SECOND_NS
from keraunic.schemas.network.health import Relocated
from keraunic.schemas.notices import few_of_each, notice
from keraunic.schemas.settings import Period

SPAN_REPORTS = 1_000_000  # located by one task


def locate_with_corrections(workspace: WorkspaceFolder) -> tuple[Notice, ...]:
    """The days that have new reports, and those that were located before their corrections were known."""
    manifest = workspace.archive.manifest()
    if not (days := manifest.waiting):
        tell("No reports are waiting.")
        return ()
    sensors = SensorNetwork.of(workspace)
    days += [day for day, was in manifest.located.items() if was == UNCORRECTED != sensors.solution_on(day)]
    located = locate_again(workspace, days)
    tell(f"Located {located.days} day(s). The archive has {located.strokes:,} strokes.", *located.notices)
    return located.notices


def relocate(workspace: WorkspaceFolder, period: Period | None = None) -> Relocated:
    """Locate again the period's days or, with none given, those whose sensors or corrections have changed."""
    with workspace.archive.locked():
        manifest, sensors = workspace.archive.manifest(), SensorNetwork.of(workspace)
        if period is None:
            return locate_again(workspace, outdated_days(manifest, sensors))
        return locate_again(workspace, [day for day in manifest.located if period.first <= day <= (period.last or day)])


def locate_again(workspace: WorkspaceFolder, days: Collection[date]) -> Relocated:
    with workspace.archive.changing() as change:
        before = change.manifest
        if not days or before.reports_network is None:
            return Relocated(days=0, strokes_before=before.rows, strokes=before.rows)
        files, sensors = archived_reports(workspace, before), SensorNetwork.of(workspace)
        relocation = locate_days(change, files, set(days), sensors, before.reports_network)
        after = rewrite(change, relocation.arrivals, relocation.removal).manifest
        change.commit(after.model_copy(update={"located": relocation.located}))
    notices = tuple(few_of_each(relocation.notices))
    return Relocated(days=len(days), strokes_before=before.rows, strokes=after.rows, notices=notices)


class Relocation(NamedTuple):
    """Some days' strokes as now located, to take the place of all that the archive has for those days."""

    arrivals: list[Arrival]
    removal: Removal
    located: dict[date, str]  # for the manifest
    notices: list[Notice]


def locate_days(
    change: Change, files: Sequence[ReportFile], days: Collection[date], sensors: SensorNetwork, network: str
) -> Relocation:
    reports = reports_by_day(files)
    spans = list(spans_of({day: reports.get(day, 0) for day in days}, SPAN_REPORTS))
    work = partial(_locate_span, files, sensors, network, change.scratch, len(spans) > 1)
    results = each("Locating strokes", work, spans)
    arrivals = {file.source: Arrival(file.source) for file in files}
    for arrival in (arrival for its_arrivals, _ in results for arrival in its_arrivals):
        arrivals[arrival.source].spills += arrival.spills
    located = {day: solution for day, solution in change.manifest.located.items() if day not in days}
    located |= {day: sensors.solution_on(day) for day in days if day in reports}
    return Relocation(
        arrivals=[arrival for arrival in arrivals.values() if arrival.spills],
        removal=Removal(network=network, spans_ns=spans),
        located=dict(sorted(located.items())),
        notices=[each_one for _, notices in results for each_one in notices],
    )


def _locate_span(
    files: Sequence[ReportFile],
    sensors: SensorNetwork,
    network: str,
    scratch: Path,
    shared: bool,
    span: tuple[int, int],
) -> tuple[list[Arrival], Sequence[Notice]]:
    start_ns, stop_ns = span
    reports = reports_between(files, start_ns - SECOND_NS, stop_ns + SECOND_NS)
    time_ns, file_of = times_ns(reports), reports["file"].to_numpy()
    then = sensors.during(start_ns, stop_ns)
    try:
        located = locate(reports, then.sensors, then.corrections, then.locator, threads=1 if shared else None)
    except InputError as error:  # the reports are kept, for when the sensors' file is mended
        when = f"{instant(start_ns):%Y-%m-%d}"
        return [], [notice("not_located", when=when, error=error)]
    stroke_ns = times_ns(located.strokes)
    arrivals = []
    for number in np.unique(file_of):  # a stroke came from each file that has a report at its time
        heard_ns = time_ns[file_of == number]
        heard = np.searchsorted(heard_ns, stroke_ns + TRAVEL_NS) > np.searchsorted(heard_ns, stroke_ns - TRAVEL_NS)
        (folder := scratch / uuid.uuid4().hex).mkdir()
        arrivals.append(Arrival(files[number].source))
        strokes = located.strokes.filter(heard & (stroke_ns >= start_ns) & (stroke_ns < stop_ns))
        arrivals[-1].add(strokes.drop_columns("network"), network, folder)
    return arrivals, located.notices
