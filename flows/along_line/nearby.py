"""Whether there was lightning at a place in a period."""

from pathlib import Path

from keraunic.flows.along_line.setting import setting_of
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.maps.reports.along_line.nearby import write_nearby
from keraunic.maps.style import Say
from keraunic.pipelines.along_line.nearby import nearby_of, network_cautions, point_as_line
from keraunic.schemas.along_line.corridor import WIDEST_KM
from keraunic.schemas.along_line.nearby import Nearby, NearbyQuestion
from keraunic.schemas.base.model import Language
from keraunic.schemas.base.progress import progress


def nearby(folder: Path, question: NearbyQuestion, out: Path | None = None, language: Language | None = None) -> Nearby:
    """With `out`, also writes report.html (by default in the workspace's language), a CSV table and result.json."""
    workspace = WorkspaceFolder.open(folder)
    question = question.completed(workspace.settings)
    setting = setting_of(workspace, point_as_line(question.lat, question.lon), question.name, (), WIDEST_KM, question)
    records = setting.search.with_ellipses([question.span_ns], "Searching around the place")
    result = nearby_of(question, records, workspace.settings.flashes, setting.watch, setting.about)
    doubts = network_cautions(question, setting.summary.sensors, setting.climate)
    result = result.model_copy(update={"notices": (*result.notices, *doubts)})
    if out is not None:
        with progress("Writing the report"):
            write_nearby(result, out, Say(language or workspace.settings.language))
    return result
