"""A substation study, from its file to its result and report."""

from functools import partial
from pathlib import Path

from keraunic.flows.studies.files import load_study, study_build_id
from keraunic.flows.studies.lightning import lightning_for
from keraunic.flows.studies.studied import Studied
from keraunic.maps.reports.page import Page
from keraunic.maps.reports.studies.substation import substation_report
from keraunic.maps.spreadsheets import write_csv
from keraunic.maps.style import Say
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.substation.results import SubstationResult
from keraunic.schemas.studies.substation.study import SubstationStudy


def run_substation(path: Path) -> Studied[SubstationResult]:
    study = load_study(path, SubstationStudy)
    lightning = lightning_for(study, study.lightning, path.parent)

    from keraunic.studies.substation.failures import failure_plan  # only now, so that a wrong file is refused at once
    from keraunic.studies.substation.sphere_section import sphere_section
    from keraunic.studies.substation.study import study_substation

    with progress("Rolling the sphere over the station"):
        result = study_substation(study, lightning).model_copy(update={"build_id": study_build_id(study, lightning)})

    def report(say: Say) -> Page:
        plan = partial(failure_plan, study, study.shielding, lightning, result.max_current_ka)
        return substation_report(study, result, plan, partial(sphere_section, study), say)

    def write_tables(out: Path, _: Say) -> None:
        for name in ("elements", "exposure", "sweep"):
            write_csv(out / f"{name}.csv", (row.model_dump() for row in getattr(result, name)))

    return Studied(result, report, write_tables)
