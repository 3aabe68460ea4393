"""Every month: find the sensors' site errors anew, and tell of any sensor that changed."""

from pathlib import Path

from keraunic.flows.jobs.alerts import alert
from keraunic.flows.jobs.review import plain
from keraunic.flows.network import site_errors
from keraunic.flows.orchestration import Steps, flow, leave_summary
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.alerts import Trouble
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice


@flow(name="recalibrate", persist_result=False)
def recalibrate(workspace: str = ".") -> str:
    """Calibrate on the latest month of reports. If a sensor changed, the days since are located again."""
    here, step = WorkspaceFolder.open(Path(workspace)), Steps()
    outcome, news = step(find_site_errors_anew)(here) or ([], ())
    troubles = [Trouble(code="recalibration_failed", why=fault.message) for fault in step.faults]
    step(alert)(here, troubles, {"recalibration_failed"}, news)
    leave_summary("keraunic-recalibration", "\n\n".join(map(plain, [*outcome, *(each.why for each in troubles)])))
    if step.faults:
        raise RuntimeError(step.faults[0].message)
    return outcome[0]


def find_site_errors_anew(workspace: WorkspaceFolder) -> tuple[list[str], tuple[Notice, ...]]:
    """What was done, in words, and what is worth an alert."""
    if workspace.settings.sensors is None:
        return ["This workspace has no sensors, so there is nothing to calibrate."], ()
    try:
        result = site_errors.recalibrate(workspace, relocate=workspace.settings.monthly.relocate)
    except NoDataError as error:  # a quiet month is no fault
        return [f"The corrections stay as they are. {error}"], ()
    since = f"from {result.valid_from:%Y-%m-%d}" if result.valid_from else "for all the reports"
    told = [each.message for each in dict.fromkeys([*result.notices, *result.calibration.notices])]
    return [f"New corrections hold {since}. Their report is {result.report}", *told], result.notices
