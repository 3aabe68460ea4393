"""`keraunic structure`."""

from typing import TYPE_CHECKING

import typer

from keraunic.cli import options
from keraunic.cli.console import number, print_facts
from keraunic.cli.study_command import study_command

if TYPE_CHECKING:
    from keraunic.schemas.studies.structure import StructureResult

app = typer.Typer()


@app.command(rich_help_panel="Studies")
def structure(
    study: options.StudyFile = None,
    out: options.ReportFolder = None,
    example: options.Example = False,
    language: options.ReportLanguage = "en",
    as_json: options.Json = False,
) -> None:
    """The protection that a building needs, by IEC 61024-1-1, BS 6651 and NTC 4552.

    The building is a box, or footprints with heights. Start from `keraunic structure --example > structure.yaml`.
    """
    study_command("structure", study, _show, out=out, language=language, example=example, as_json=as_json)


def _show(result: "StructureResult") -> None:
    print_facts(
        result.name,
        [
            ("Flash density, per km² and year", result.lightning.flash_density),
            ("Collection area, m²", result.collection_area_m2),
            ("Strikes a year, if isolated", result.strikes_per_year),
        ],
    )
    if iec := result.iec61024:
        findings = [("Strikes a year", iec.strikes_per_year), ("Efficiency", number(iec.efficiency, 4))]
        print_facts("IEC 61024-1-1", [*findings, ("Protection", iec.protection.message)])
    if bs := result.bs6651:
        print_facts("BS 6651", [("Risk", bs.risk), ("Exposure", bs.exposure), ("Protection", bs.protection.message)])
    if ntc := result.ntc4552:
        findings = [("Lightning", ntc.lightning_class), ("Severity", f"{ntc.severity} ({ntc.severity_index:g})")]
        print_facts("NTC 4552", [*findings, ("Risk", ntc.risk), ("Protection", ntc.protection.message)])
