"""A substation study, from its file to its result and report."""

from pathlib import Path

from keraunic.flows.studies.files import load_study, study_build_id, write_result
from keraunic.flows.studies.lightning import lightning_for
from keraunic.schemas.base.model import Language
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.substation.results import SubstationResult
from keraunic.schemas.studies.substation.study import SubstationStudy


def run_substation(path: Path, out: Path | None = None, language: Language = "en") -> SubstationResult:
    """Runs the study in `path`. With `out`, also writes report.html, result.json and CSV tables there."""
    study = load_study(path, SubstationStudy)
    lightning = lightning_for(study, study.lightning, path.parent)

    from keraunic.studies.substation.failures import failure_plan  # only now, so that a wrong file is refused at once
    from keraunic.studies.substation.study import study_substation

    with progress("Rolling the sphere over the station"):
        result = study_substation(study, lightning).model_copy(update={"build_id": study_build_id(study, lightning)})
    if out is not None:
        from keraunic.maps.reports.studies.substation import write_substation_report

        with progress("Writing the report"):
            plan = failure_plan(study, study.shielding, lightning, result.max_current_ka)
            write_substation_report(study, result, plan, out, language)
            write_result(result, out)
    return result
