"""How a workspace's sensors are doing."""

from collections.abc import Iterable, Sequence

import pyarrow as pa

from keraunic.flows.network.sensors import UNCORRECTED, SensorNetwork, archived_reports, outdated_days
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import (
    ReportFile,
    repeats,
    reports_between,
    reports_by_day,
)
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.health import health_notices, sensor_health
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import SECOND_NS, period_span_ns
from keraunic.schemas.network.health import SensorHealth
from keraunic.schemas.notices import notice

LATEST_REPORTS = 5_000, 60_000  # the fewest and the most that sensors' health is judged on


def latest_reports(files: Sequence[ReportFile]) -> pa.Table:
    """The last day's, and earlier days' if those are few."""
    days, count, (fewest, most) = [], 0, LATEST_REPORTS
    for day, reports in reversed(reports_by_day(files).items()):
        if count < fewest:
            days.append(day)
            count += reports
    latest = reports_between(files, *period_span_ns(days[-1], days[0], "UTC"))
    return latest.filter(~repeats(latest))[-most:]


def sensors_health(workspace: WorkspaceFolder, manifest: Manifest) -> tuple[tuple[SensorHealth, ...], Iterable[Notice]]:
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
    if waiting := manifest.waiting:
        notices.append(notice("not_located:waiting", days=len(waiting), first=waiting[0]))
    if outdated := [day for day in outdated_days(manifest, sensors) if day not in waiting]:
        notices.append(notice("located_otherwise", days=len(outdated), first=outdated[0]))
    if uncorrected := sum(solution == UNCORRECTED for solution in manifest.located.values()):
        notices.append(notice("no_corrections:days", uncorrected=uncorrected))
    return health, notices
