"""Finding a workspace's site errors from its archived reports."""

import shutil
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

import pyarrow as pa

from keraunic.flows.network.locate import locate_again
from keraunic.flows.network.loose_files import write_corrections
from keraunic.flows.network.sensors import SensorNetwork, archived_reports
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import ReportFile, reports_between, reports_by_day, spans_of
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.site_errors.calibration import calibrate
from keraunic.pipelines.network.site_errors.dated import DAWN, DUSK, continued, instant, superseded
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import tell
from keraunic.schemas.climate.observed import ONE_DAY, period_span_ns
from keraunic.schemas.network.health import Recalibration
from keraunic.schemas.network.sensors import Calibration
from keraunic.schemas.notices import notice
from keraunic.schemas.settings import Period

WINDOW = timedelta(days=31)  # of the latest reports, that a monthly calibration is fitted on
SAMPLE_SPANS, SAMPLE_REPORTS = 60, 1_500_000  # read for one calibration, from all over its period


def calibrate_on(workspace: WorkspaceFolder, files: Sequence[ReportFile], days: dict[date, int]) -> Calibration:
    """Calibrate on those days' reports, and keep the report under `calibrations/`."""
    from keraunic.maps.reports.network.calibration import write_calibration_report

    if not sum(days.values()):
        raise NoDataError("There are no archived reports to calibrate on, in that time.")
    spans = list(spans_of(days, SAMPLE_REPORTS // SAMPLE_SPANS))
    spans = spans[:: 1 + len(spans) // (SAMPLE_SPANS + 1)] if sum(days.values()) > SAMPLE_REPORTS else spans
    reports = pa.concat_tables(reports_between(files, *span) for span in spans).unify_dictionaries()
    then = SensorNetwork.of(workspace).during(int(times_ns(reports)[0]), int(times_ns(reports)[-1]) + 1)
    calibrated = calibrate(reports, then.sensors, then.locator)
    if workspace.settings.simulated:
        from keraunic.pipelines.climate.cautions import SIMULATED

        calibrated = calibrated.with_notices([SIMULATED])
    write_calibration_report(
        calibrated, _folder(workspace, calibrated.calibration) / "report.html", workspace.settings.language
    )
    return calibrated.calibration


def _folder(workspace: WorkspaceFolder, calibration: Calibration) -> Path:
    return workspace.folder / "calibrations" / calibration.build_id


def find_site_errors(workspace: WorkspaceFolder) -> tuple[Notice, ...]:
    """While there are no corrections, those found from all the reports hold for all time. Later: `recalibrate`."""
    manifest = workspace.archive.manifest()
    if workspace.corrections.exists() or not manifest.waiting:
        tell("The corrections on file stand." if manifest.located else "There are no sensors' reports.")
        return ()
    files = archived_reports(workspace, manifest)
    try:
        calibration = calibrate_on(workspace, files, reports_by_day(files))
    except NoDataError as error:
        tell(too_few := notice("not_calibrated", error=error))
        return (too_few,)
    write_corrections(calibration.corrections, workspace.corrections)
    tell(f"Calibrated {len(calibration.sensors)} sensors on {calibration.strokes:,} strokes.", *calibration.notices)
    return calibration.notices


def recalibrate(workspace: WorkspaceFolder, period: Period | None = None) -> Recalibration:
    """Fit on the latest month, for the days to come. With a period, fit on it, for it, and locate it again."""
    with workspace.archive.locked():
        sensors, files = SensorNetwork.of(workspace), archived_reports(workspace, workspace.archive.manifest())
        days = reports_by_day(files)
        latest = max(days, default=date.today())
        first, last = (
            (period.first, min(period.last or latest, latest)) if period else (latest - WINDOW + ONE_DAY, latest)
        )
        calibration = calibrate_on(
            workspace, files, {day: count for day, count in days.items() if first <= day <= last}
        )

        start_ns, stop_ns = period_span_ns(first, last, "UTC")
        start, stop = (
            (instant(start_ns), instant(stop_ns) if period.last else DUSK) if period else (instant(stop_ns), DUSK)
        )
        if not sensors.corrections and period is None:
            start = DAWN
        new = continued(calibration, sensors.during(stop_ns - 1, stop_ns).corrections)
        if workspace.corrections.exists():
            shutil.copyfile(workspace.corrections, _folder(workspace, calibration) / "corrections_before.csv")
        write_corrections(superseded(sensors.corrections, new, start, stop), workspace.corrections)
        relocated = locate_again(workspace, [day for day in days if start.date() <= day < stop.date()])
    return Recalibration(
        calibration=calibration,
        valid_from=None if start == DAWN else start,
        valid_to=None if stop == DUSK else stop,
        report=str(_folder(workspace, calibration) / "report.html"),
        relocated=relocated,
    )
