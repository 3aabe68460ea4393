"""A workspace's own sensors: their files, their archived reports, and locating those into the archive."""

import uuid
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.arrivals import Arrival
from keraunic.pipelines.archive.reports import (
    TRAVEL_NS,
    ReportFile,
    repeats,
    reports_between,
    reports_by_day,
    spans_of,
)
from keraunic.pipelines.archive.rewrite import Removal
from keraunic.pipelines.archive.store import Change
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.files import read_corrections, read_sensors
from keraunic.pipelines.network.health import health_notices, sensor_health
from keraunic.pipelines.network.location.locator import locate, solution_id
from keraunic.pipelines.network.site_errors.dated import in_force, instant
from keraunic.pipelines.parallel import each
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import SECOND_NS, period_span_ns
from keraunic.schemas.network.health import SensorHealth
from keraunic.schemas.network.sensors import Correction, LocatorSettings, Sensor
from keraunic.schemas.notices import notice

SPAN_REPORTS = 1_000_000  # located by one task
LATEST_REPORTS = 5_000, 60_000  # the fewest and the most that sensors' health is judged on
UNCORRECTED = "uncorrected"


@dataclass(frozen=True)
class SensorNetwork:
    sensors: tuple[Sensor, ...]
    corrections: tuple[Correction, ...]
    locator: LocatorSettings

    @classmethod
    def of(cls, workspace: WorkspaceFolder) -> "SensorNetwork":
        settings = workspace.settings
        if settings.sensors is None:
            raise InputError(
                f"This workspace has no sensors. Give them with: keraunic init {workspace.folder} --sensors FILE"
            )
        corrections = read_corrections(workspace.corrections)[0] if workspace.corrections.exists() else ()
        return cls(read_sensors(workspace.folder / settings.sensors)[0], corrections, settings.locator)

    def during(self, start_ns: int, stop_ns: int) -> "SensorNetwork":
        span = instant(start_ns), instant(stop_ns + SECOND_NS - 1)
        return SensorNetwork(in_force(self.sensors, *span), in_force(self.corrections, *span), self.locator)

    def solution_on(self, day: date) -> str:
        """Changes only when that day's strokes would."""
        then = self.during(*period_span_ns(day, day, "UTC"))
        return solution_id(then.sensors, then.corrections, then.locator) if then.corrections else UNCORRECTED


def archived_reports(workspace: WorkspaceFolder, manifest: Manifest) -> list[ReportFile]:
    sources = (source for source in manifest.sources if source.holds == "reports")
    return [ReportFile(each.id, workspace.archive.folder / each.reports_path, each.report_days) for each in sources]


class Relocation(NamedTuple):
    """Some days' strokes as now located, to take the place of all that the archive has for those days."""

    arrivals: list[Arrival]
    removal: Removal
    located: dict[date, str]  # for the manifest
    first_reports: Counter[str]  # the reports that each file was the first to bring
    notices: list[Notice]


def locate_days(
    change: Change, files: Sequence[ReportFile], days: Collection[date], sensors: SensorNetwork, network: str
) -> Relocation:
    reports = reports_by_day(files)
    spans = list(spans_of({day: reports.get(day, 0) for day in days}, SPAN_REPORTS))
    work = partial(_locate_span, files, sensors, network, change.scratch, len(spans) > 1)
    results = each("Locating strokes", work, spans)
    arrivals = {file.source: Arrival(file.source) for file in files}
    for arrival in (arrival for its_arrivals, _, _ in results for arrival in its_arrivals):
        arrivals[arrival.source].spills += arrival.spills
    located = {day: solution for day, solution in change.manifest.located.items() if day not in days}
    located |= {day: sensors.solution_on(day) for day in days if day in reports}
    return Relocation(
        arrivals=[arrival for arrival in arrivals.values() if arrival.spills],
        removal=Removal(network=network, spans_ns=spans),
        located=dict(sorted(located.items())),
        first_reports=sum((first for _, first, _ in results), Counter()),
        notices=[each_one for _, _, notices in results for each_one in notices],
    )


def _locate_span(
    files: Sequence[ReportFile],
    sensors: SensorNetwork,
    network: str,
    scratch: Path,
    shared: bool,
    span: tuple[int, int],
) -> tuple[list[Arrival], Counter[str], Sequence[Notice]]:
    start_ns, stop_ns = span
    reports = reports_between(files, start_ns - SECOND_NS, stop_ns + SECOND_NS)
    time_ns, file_of = times_ns(reports), reports["file"].to_numpy()
    firsts = np.bincount(file_of[(time_ns >= start_ns) & (time_ns < stop_ns) & ~repeats(reports)], minlength=len(files))
    first_reports = Counter({file.source: int(count) for file, count in zip(files, firsts, strict=True)})
    then = sensors.during(start_ns, stop_ns)
    try:
        located = locate(reports, then.sensors, then.corrections, then.locator, threads=1 if shared else None)
    except InputError as error:  # the reports are kept, for when the sensors' file is mended
        when = f"{instant(start_ns):%Y-%m-%d}"
        return (
            [],
            first_reports,
            [notice("not_located", when=when, error=error)],
        )
    stroke_ns = times_ns(located.strokes)
    arrivals = []
    for number in np.unique(file_of):  # a stroke came from each file that has a report at its time
        heard_ns = time_ns[file_of == number]
        heard = np.searchsorted(heard_ns, stroke_ns + TRAVEL_NS) > np.searchsorted(heard_ns, stroke_ns - TRAVEL_NS)
        (folder := scratch / uuid.uuid4().hex).mkdir()
        arrivals.append(Arrival(files[number].source))
        strokes = located.strokes.filter(heard & (stroke_ns >= start_ns) & (stroke_ns < stop_ns))
        arrivals[-1].add(strokes.drop_columns("network"), network, folder)
    return arrivals, first_reports, located.notices


def outdated_days(manifest: Manifest, sensors: SensorNetwork) -> list[date]:
    """Days that were located with other sensors or corrections than those now on file for them."""
    return [day for day, solution in manifest.located.items() if solution != sensors.solution_on(day)]


def latest_reports(files: Sequence[ReportFile]) -> pa.Table:
    """The last day's, and earlier days' if those are few."""
    days, count, (fewest, most) = [], 0, LATEST_REPORTS
    for day, reports in reversed(reports_by_day(files).items()):
        if count < fewest:
            days.append(day)
            count += reports
    latest = reports_between(files, *period_span_ns(days[-1], days[0], "UTC"))
    return latest.filter(~repeats(latest))[-most:]


def check_sensors(workspace: WorkspaceFolder, manifest: Manifest) -> tuple[tuple[SensorHealth, ...], Iterable[Notice]]:
    sensors = SensorNetwork.of(workspace)
    reports = latest_reports(archived_reports(workspace, manifest))
    last_ns = int(times_ns(reports)[-1])
    now = sensors.during(last_ns, last_ns + 1)
    since = max((each.valid_from for each in now.sensors if each.valid_from), default=None)
    if since is not None:  # before a sensor was added or moved, it is judged by another row
        reports = reports.filter(times_ns(reports) >= since.timestamp() * SECOND_NS)
    then = sensors.during(int(times_ns(reports)[0]), last_ns + 1)
    health = sensor_health(reports, now.sensors, then.corrections, sensors.locator) if len(now.sensors) > 1 else ()
    notices = list(health_notices(health))
    if outdated := outdated_days(manifest, sensors):
        notices.append(notice("located_otherwise", days=len(outdated), first=outdated[0]))
    if uncorrected := sum(solution == UNCORRECTED for solution in manifest.located.values()):
        notices.append(notice("no_corrections:days", uncorrected=uncorrected))
    return health, notices
