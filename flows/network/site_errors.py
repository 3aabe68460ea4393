"""Finding a workspace's site errors from its archived reports, and locating those again with better corrections."""

import shutil
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from pathlib import Path

import pyarrow as pa

from keraunic.flows.network.loose_files import write_corrections
from keraunic.flows.network.sensors import SensorNetwork, archived_reports, locate_days, outdated_days
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import ReportFile, reports_between, reports_by_day, spans_of
from keraunic.pipelines.archive.rewrite import rewrite
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.site_errors.calibration import calibrate
from keraunic.pipelines.network.site_errors.dated import DAWN, DUSK, continued, instant, superseded
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.climate.observed import ONE_DAY, period_span_ns
from keraunic.schemas.network.health import Recalibration, Relocated
from keraunic.schemas.network.sensors import Calibration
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


def first_calibration(workspace: WorkspaceFolder, files: Sequence[ReportFile]) -> Calibration:
    """With no corrections yet, those found from all the reports hold for all time."""
    calibration = calibrate_on(workspace, files, reports_by_day(files))
    write_corrections(calibration.corrections, workspace.corrections)
    return calibration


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
        relocated = _locate_again(workspace, [day for day in days if start.date() <= day < stop.date()])
    return Recalibration(
        calibration=calibration,
        valid_from=None if start == DAWN else start,
        valid_to=None if stop == DUSK else stop,
        report=str(_folder(workspace, calibration) / "report.html"),
        relocated=relocated,
    )


def relocate(workspace: WorkspaceFolder, period: Period | None = None) -> Relocated:
    """Locate again the period's days or, with none given, those whose sensors or corrections have changed."""
    with workspace.archive.locked():
        manifest, sensors = workspace.archive.manifest(), SensorNetwork.of(workspace)
        if period is None:
            return _locate_again(workspace, outdated_days(manifest, sensors))
        return _locate_again(
            workspace, [day for day in manifest.located if period.first <= day <= (period.last or day)]
        )


def _locate_again(workspace: WorkspaceFolder, days: Collection[date]) -> Relocated:
    with workspace.archive.changing() as change:
        before = change.manifest
        if not days or before.reports_network is None:
            return Relocated(days=0, strokes_before=before.rows, strokes=before.rows)
        files, sensors = archived_reports(workspace, before), SensorNetwork.of(workspace)
        relocation = locate_days(change, files, set(days), sensors, before.reports_network)
        after = rewrite(change, relocation.arrivals, relocation.removal).manifest
        change.commit(after.model_copy(update={"located": relocation.located}))
    notices = tuple({each.code: each for each in relocation.notices}.values())
    return Relocated(days=len(days), strokes_before=before.rows, strokes=after.rows, notices=notices)
