"""How a workspace's sensors have been doing, for a build to publish."""

import shutil
from codecs import BOM_UTF8
from pathlib import Path

from pyarrow import csv

from keraunic.flows.network.history import sample_of, sensor_history
from keraunic.flows.network.sensors import UNCORRECTED, SensorNetwork, archived_reports, outdated_days
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.maps.spreadsheets import as_text
from keraunic.pipelines.archive.reports import reports_by_day
from keraunic.pipelines.network.health import Health, health_notices
from keraunic.pipelines.network.site_errors.steps import find_steps
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import period_span_ns
from keraunic.schemas.network.health import CALIBRATION_REPORT, SENSOR_DAYS, SensorHealth
from keraunic.schemas.notices import notice

LATEST_REPORT = Path("calibrations", "latest.html")


def health_of(workspace: WorkspaceFolder, manifest: Manifest, network: SensorNetwork) -> Health | None:
    """From the daily history. Only if that shows a sensor off lately are reports read again, to tell which it is."""
    if (history := sensor_history(workspace, manifest, network)) is None:
        return None
    health = Health.of(history, network.corrections)
    if not (doubtful := health.days_in_doubt()):
        return health
    files, then = (
        archived_reports(workspace, manifest),
        network.during(*period_span_ns(doubtful[0], doubtful[-1], "UTC")),
    )
    reports = reports_by_day(files)
    sample = sample_of(files, {day: reports[day] for day in doubtful}, then, then.day_sample)
    return health.cleared(find_steps(sample, then.sensors, then.corrections, then.locator))


def sensors_health(
    workspace: WorkspaceFolder, manifest: Manifest, folder: Path
) -> tuple[tuple[SensorHealth, ...], list[Notice]]:
    """Writes the daily history and the latest calibration's report into `folder`."""
    network = SensorNetwork.of(workspace)
    health = health_of(workspace, manifest, network)
    if health:
        with (folder / SENSOR_DAYS).open("wb") as file:
            file.write(BOM_UTF8)  # so that Excel shows accents
            csv.write_csv(health.table(as_text), file)
    reports = sorted(workspace.folder.glob("calibrations/*/report.html"), key=lambda path: path.stat().st_mtime)
    if found := [path for path in (*reports, workspace.folder / LATEST_REPORT) if path.is_file()]:
        shutil.copyfile(found[-1], folder / CALIBRATION_REPORT)
    sensors = health.sensors() if health else ()
    notices = list(health_notices(sensors))
    if waiting := manifest.waiting:
        notices.append(notice("not_located:waiting", days=len(waiting), first=waiting[0]))
    if outdated := [day for day in outdated_days(manifest, network) if day not in waiting]:
        notices.append(notice("located_otherwise", days=len(outdated), first=outdated[0]))
    if uncorrected := sum(solution == UNCORRECTED for solution in manifest.located.values()):
        notices.append(notice("no_corrections:days", uncorrected=uncorrected))
    return sensors, notices
