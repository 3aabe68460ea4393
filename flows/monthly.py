"""Every month: find the sensors' site errors anew, for the nights to come."""

from pathlib import Path

from keraunic.flows.jobs.review import plain
from keraunic.flows.network import site_errors
from keraunic.flows.orchestration import Steps, flow, leave_summary
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.base.errors import NoDataError


@flow(name="recalibrate", persist_result=False)
def recalibrate(workspace: str = ".") -> str:
    """Calibrate on the latest month of reports. If a sensor changed, the days since are located again."""
    step = Steps()
    outcome = step(find_site_errors_anew)(WorkspaceFolder.open(Path(workspace)))
    if outcome is None:
        raise RuntimeError(step.faults[0].message)
    leave_summary("keraunic-recalibration", "\n\n".join(map(plain, outcome)))
    return outcome[0]


def find_site_errors_anew(workspace: WorkspaceFolder) -> list[str]:
    if workspace.settings.sensors is None:
        return ["This workspace has no sensors, so there is nothing to calibrate."]
    try:
        result = site_errors.recalibrate(workspace, relocate=workspace.settings.monthly.relocate)
    except NoDataError as error:  # a quiet month is no fault
        return [f"The corrections stay as they are. {error}"]
    since = f"from {result.valid_from:%Y-%m-%d}" if result.valid_from else "for all the reports"
    told = [each.message for each in dict.fromkeys([*result.notices, *result.calibration.notices])]
    return [f"New corrections hold {since}. Their report is {result.report}", *told]
