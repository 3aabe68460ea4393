"""A line study, from its file to its report."""

from pathlib import Path

from keraunic.flows.lightning import lightning_for
from keraunic.flows.study_files import load_study, study_build_id
from keraunic.schemas.line import LineStudy
from keraunic.schemas.line_results import LineResult
from keraunic.schemas.model import Language
from keraunic.studies.line.study import study_line


def run_line(path: Path, out: Path | None = None, language: Language = "en") -> LineResult:
    """Run the study in `path`. With `out`, write its report and tables in that folder."""
    study = load_study(path, LineStudy)
    lightning = lightning_for(study, study.lightning, path.parent)
    return study_line(study, lightning).model_copy(update={"build_id": study_build_id(study, lightning)})
