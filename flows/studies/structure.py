"""A building's study, from its file to its result and report."""

from pathlib import Path

from keraunic.flows.studies.files import load_study, study_build_id, write_result
from keraunic.flows.studies.lightning import lightning_for
from keraunic.schemas.base.model import Language
from keraunic.schemas.studies.structure import StructureResult, StructureStudy
from keraunic.studies.structure.assessment import assess
from keraunic.studies.structure.collection_area import collecting_ground
from keraunic.studies.structure.standards import LEVEL_EFFICIENCIES


def run_structure(path: Path, out: Path | None = None, language: Language = "en") -> StructureResult:
    """Assess a building. With `out`, write report.html, result.json and standards.csv there."""
    study = load_study(path, StructureStudy)
    lightning = lightning_for(study, study.lightning, path.parent)
    result = assess(study, lightning).model_copy(update={"build_id": study_build_id(study, lightning)})
    if out is not None:
        _write(study, result, out, language)
    return result


def _write(study: StructureStudy, result: StructureResult, out: Path, language: Language) -> None:
    from keraunic.maps.reports.studies.structure import structure_report, verdicts
    from keraunic.maps.spreadsheets import write_csv
    from keraunic.maps.style import Say

    say = Say(language)
    structure_report(study, result, collecting_ground(study.building), LEVEL_EFFICIENCIES, say, out / "report.html")
    write_result(result, out)
    columns = ("standard", "finding", "protection")
    write_csv(out / "standards.csv", [dict(zip(columns, row, strict=True)) for row in verdicts(result, say)], columns)
