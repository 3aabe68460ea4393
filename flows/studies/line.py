"""A line study, from its file to its report."""

from functools import cache
from pathlib import Path

from keraunic.flows.studies.files import load_study, study_build_id
from keraunic.flows.studies.lightning import lightning_for
from keraunic.flows.studies.studied import Studied
from keraunic.maps.reports.page import Page
from keraunic.maps.reports.studies.line import line_report
from keraunic.maps.reports.studies.line_tables import write_line_tables
from keraunic.maps.style import Say
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.line.drawings import LineDrawings
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.study import LineStudy


def run_line(path: Path) -> Studied[LineResult]:
    study = load_study(path, LineStudy)
    files = [path.parent / name for name in (*study.route_files, study.grounding.readings) if name]
    reference, result = _study_with_tables(study, path.parent, files) if files else _study_alone(study, path.parent)

    @cache
    def drawings() -> LineDrawings:
        from keraunic.studies.line.drawings import line_drawings
        from keraunic.studies.line.grounding import grounded

        return line_drawings(grounded(reference), result)

    def report(say: Say) -> Page:
        return line_report(study, reference, result, drawings(), say)

    def write_tables(out: Path, say: Say) -> None:
        write_line_tables(result, drawings().waves, out, say)

    return Studied(result, report, write_tables)


def _study_alone(study: LineStudy, folder: Path) -> tuple[LineStudy, LineResult]:
    from keraunic.studies.line.study import study_line  # only now, so that a wrong file is refused at once

    lightning = lightning_for(study, study.lightning, folder)
    with progress("Striking the line"):
        return study, study_line(study, lightning).model_copy(update={"build_id": study_build_id(study, lightning)})


def _study_with_tables(study: LineStudy, folder: Path, files: list[Path]) -> tuple[LineStudy, LineResult]:
    from keraunic.flows.studies.line_inputs import LineInputs
    from keraunic.studies.line.study import study_line, study_route

    inputs = LineInputs(study, folder)
    soils_ohm_m = inputs.soils_ohm_m()
    if study.route is None:
        lightning = [lightning_for(study, study.lightning, folder)]
        reference, result = study, study_line(study, lightning[0], soils_ohm_m)
    else:
        log, route = inputs.outage_log(), inputs.route(soils_ohm_m)
        lightning = list(route.lightning)
        reference, result = route.reference(study), study_route(study, route, soils_ohm_m, log)
    stamp = {"build_id": study_build_id(study, lightning, files), "notices": (*result.notices, *inputs.notices)}
    return reference, result.model_copy(update=stamp)
