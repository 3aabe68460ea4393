"""Every month: find the sensors' site errors anew, for the nights to come."""

from pathlib import Path

from keraunic.flows.jobs.review import plain
from keraunic.flows.network import site_errors
from keraunic.flows.orchestration import flow, leave_summary, step
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.base.errors import NoDataError


@flow(name="recalibrate", persist_result=False)
def recalibrate(workspace: str = ".") -> str:
    """Calibrate on the latest month of reports. The new corrections are dated, and leave the past as it is."""
    here = WorkspaceFolder.open(Path(workspace))
    if here.settings.sensors is None:
        outcome = ["This workspace has no sensors, so there is nothing to calibrate."]
    else:
        try:
            result = step(site_errors.recalibrate)(here)
            since = f"from {result.valid_from:%Y-%m-%d}" if result.valid_from else "for all the reports"
            outcome = [f"New corrections hold {since}. Their report is {result.report}"]
            outcome += [each.message for each in result.calibration.notices]
        except NoDataError as error:  # a quiet month is no fault
            outcome = [f"The corrections stay as they are. {error}"]
    leave_summary("keraunic-recalibration", "\n\n".join(map(plain, outcome)))
    return outcome[0]
