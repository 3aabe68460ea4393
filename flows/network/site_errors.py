"""Finding a workspace's site errors from its archived reports."""

import shutil
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from pathlib import Path

import pyarrow as pa

from keraunic.flows.network.health import LATEST_REPORT, health_of
from keraunic.flows.network.history import sample_of
from keraunic.flows.network.locate import locate_again
from keraunic.flows.network.loose_files import write_corrections
from keraunic.flows.network.sensors import SensorNetwork, archived_reports
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import ReportFile, reports_between, reports_by_day, spans_of
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.health import RECENT_DAYS
from keraunic.pipelines.network.location.stations import listed
from keraunic.pipelines.network.site_errors.changes import (
    calibrate_through_changes,
    checked_calibration,
)
from keraunic.pipelines.network.site_errors.dated import DAWN, DUSK, instant, superseded
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import tell
from keraunic.schemas.climate.observed import ONE_DAY, midnight_ns
from keraunic.schemas.network.health import Recalibration, Spell
from keraunic.schemas.network.sensors import Calibrated
from keraunic.schemas.notices import notice
from keraunic.schemas.settings import Period

WINDOW = timedelta(days=RECENT_DAYS)  # of the latest reports, that a monthly calibration is fitted on
DAYS_BEFORE = 14  # with reports, that a calibration takes from before a drift
SAMPLE_SPANS, SAMPLE_REPORTS = 60, 1_500_000  # read for the first calibration, from all over its period
WINDOW_REPORTS = 600_000  # and for a later one, from every day


def find_site_errors(workspace: WorkspaceFolder) -> tuple[Notice, ...]:
    """While there are no corrections, those found from all the reports hold for all time. Later: `recalibrate`."""
    manifest = workspace.archive.manifest()
    if workspace.corrections.exists() or not manifest.waiting:
        tell("The corrections on file stand." if manifest.located else "There are no sensors' reports.")
        return ()
    reports = _from_all_over(archived_reports(workspace, manifest))
    then = _in_force(SensorNetwork.of(workspace), reports)
    try:
        calibration = _keep_report(workspace, checked_calibration(reports, then.sensors, then.locator)).calibration
    except NoDataError as error:
        tell(too_few := notice("not_calibrated", error=error))
        return (too_few,)
    write_corrections(calibration.corrections, workspace.corrections)
    tell(f"Calibrated {len(calibration.sensors)} sensors on {calibration.strokes:,} strokes.", *calibration.notices)
    return calibration.notices


def _from_all_over(files: Sequence[ReportFile]) -> pa.Table:
    days = reports_by_day(files)
    spans = list(spans_of(days, SAMPLE_REPORTS // SAMPLE_SPANS))
    spans = spans[:: 1 + len(spans) // (SAMPLE_SPANS + 1)] if sum(days.values()) > SAMPLE_REPORTS else spans
    return pa.concat_tables(reports_between(files, *span) for span in spans).unify_dictionaries()


def _in_force(network: SensorNetwork, reports: pa.Table) -> SensorNetwork:
    time_ns = times_ns(reports)
    return network.during(int(time_ns[0]), int(time_ns[-1]) + 1) if len(time_ns) else network


def recalibrate(workspace: WorkspaceFolder, period: Period | None = None, *, relocate: bool = True) -> Recalibration:
    """Fit on the latest month, for the days to come. If a sensor changed, the new corrections hold from that moment,
    and the days since are located again, unless `relocate` is false. With a period, fit on it and for it."""
    with workspace.archive.locked():
        network, files = SensorNetwork.of(workspace), archived_reports(workspace, workspace.archive.manifest())
        days = reports_by_day(files)
        fitted = _days_to_fit(workspace, days, period)
        reports = sample_of(files, fitted, network, max(WINDOW_REPORTS // len(fitted), network.day_sample // 5))
        then = _in_force(network, reports)
        found = calibrate_through_changes(reports, then.sensors, then.corrections, then.locator)

        first, last = min(fitted), max(fitted)
        wrong_from = found.wrong_from
        if wrong_from == DAWN and any(count for day, count in days.items() if day < first):
            wrong_from = _midnight(first)
        start, stop = DAWN, DUSK
        if period or network.corrections:
            start, stop = _to_hold(period, max(days), wrong_from if relocate else None)

        folder = _folder(workspace, found.calibrated)
        if workspace.corrections.exists():
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(workspace.corrections, folder / "corrections_before.csv")
        write_corrections(superseded(network.corrections, found.corrections, start, stop), workspace.corrections)
        relocated = locate_again(workspace, [day for day in days if start.date() <= day < stop.date()])

        if wrong_from and wrong_from < start and not relocate:
            left, drifted = [notice("change_not_applied", since=max(wrong_from.date(), first))], []
        else:
            drifted = [name for name, spell in _drifts(workspace) if spell.last >= first and spell.first <= last]
            drifted = list(dict.fromkeys(drifted))
            left = [notice("still_drifted", names=listed(drifted))] if drifted else []
        calibration = _keep_report(workspace, found.calibrated.with_notices(left)).calibration
    return Recalibration(
        calibration=calibration,
        valid_from=None if start == DAWN else start,
        valid_to=None if stop == DUSK else stop,
        report=str(folder / "report.html"),
        relocated=relocated,
        changes=found.calibrated.changes,
        still_drifted=tuple(drifted),
        notices=(*found.calibrated.told, *left),
    )


def _to_hold(period: Period | None, latest: date, wrong_from: datetime | None) -> tuple[datetime, datetime]:
    """From when and until when new corrections take the place of the old."""
    if period is None:
        return wrong_from or _midnight(latest + ONE_DAY), DUSK
    return _midnight(period.first), _midnight(min(period.last, latest) + ONE_DAY) if period.last else DUSK


def _midnight(day: date) -> datetime:
    return instant(midnight_ns(day, "UTC"))


def _days_to_fit(workspace: WorkspaceFolder, days: dict[date, int], period: Period | None) -> dict[date, int]:
    """The period's. With none, the latest month's, and back to before any drift that reaches into it."""
    days = {day: count for day, count in days.items() if count}
    latest = max(days, default=date.today())
    first, last = (period.first, period.last or latest) if period else (latest - WINDOW + ONE_DAY, latest)
    if period is None and days and workspace.corrections.exists():
        starts = [spell.first for _, spell in _drifts(workspace) if spell.last >= first]
        first = min(
            [first, *(each for start in starts for each in [day for day in days if day < start][-DAYS_BEFORE:])]
        )
    if not (fitted := {day: count for day, count in days.items() if first <= day <= last}):
        raise NoDataError("There are no archived reports to calibrate on, in that time.")
    return fitted


def _drifts(workspace: WorkspaceFolder) -> list[tuple[str, Spell]]:
    health = health_of(workspace, workspace.archive.manifest(), SensorNetwork.of(workspace))
    return [(each.sensor, spell) for each in (health.sensors() if health else ()) for spell in each.drifts]


def _folder(workspace: WorkspaceFolder, calibrated: Calibrated) -> Path:
    return workspace.folder / "calibrations" / calibrated.calibration.build_id


def _keep_report(workspace: WorkspaceFolder, calibrated: Calibrated) -> Calibrated:
    from keraunic.maps.reports.network.calibration import write_calibration_report
    from keraunic.pipelines.climate.cautions import SIMULATED

    calibrated = calibrated.with_notices([SIMULATED] if workspace.settings.simulated else [])
    report = write_calibration_report(
        calibrated, _folder(workspace, calibrated) / "report.html", workspace.settings.language
    )
    shutil.copyfile(report, workspace.folder / LATEST_REPORT)
    return calibrated
