"""A building's study, from its file to its result and report."""

from pathlib import Path

from keraunic.flows.studies.files import load_study, study_build_id
from keraunic.flows.studies.lightning import lightning_for
from keraunic.flows.studies.studied import Studied
from keraunic.maps.reports.page import Page
from keraunic.maps.reports.studies.structure import structure_report, verdicts
from keraunic.maps.spreadsheets import write_csv
from keraunic.maps.style import Say
from keraunic.schemas.studies.structure import StructureResult, StructureStudy
from keraunic.studies.structure.assessment import assess
from keraunic.studies.structure.collection_area import collecting_ground
from keraunic.studies.structure.standards import LEVEL_EFFICIENCIES


def run_structure(path: Path) -> Studied[StructureResult]:
    study = load_study(path, StructureStudy)
    lightning = lightning_for(study, study.lightning, path.parent)
    result = assess(study, lightning).model_copy(update={"build_id": study_build_id(study, lightning)})

    def report(say: Say) -> Page:
        return structure_report(study, result, collecting_ground(study.building), LEVEL_EFFICIENCIES, say)

    def write_tables(out: Path, say: Say) -> None:
        columns = ("standard", "finding", "protection")
        write_csv(
            out / "standards.csv", [dict(zip(columns, row, strict=True)) for row in verdicts(result, say)], columns
        )

    return Studied(result, report, write_tables)
