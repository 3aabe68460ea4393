"""`keraunic insulation`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from keraunic.cli import options
from keraunic.cli.console import number, print_facts, print_table
from keraunic.cli.study_command import study_command

if TYPE_CHECKING:
    from keraunic.schemas.base.model import Model
    from keraunic.schemas.studies.insulation.results import InsulationResult

app = typer.Typer()

_HEADERS = {
    "length_m": "Length, m",
    "altitude_m": "Altitude, m",
    "altitude_exponent": "Exponent",
    "u50_kv": "U50, kV",
    "risk": "Risk",
    "risk_from_peaks": "With no fit",
    "length_from_peaks_m": "With no fit",
    "failures_per_year": "Failures a year",
    "failures_per_100km_year": "Per 100 km·year",
}


@app.command(rich_help_panel="Studies")
def insulation(
    study: options.StudyFile = None,
    out: options.ReportFolder = None,
    example: options.Example = False,
    language: options.ReportLanguage = "en",
    as_json: options.Json = False,
) -> None:
    """The risk that surges flash insulation over, by altitude and length, and the length that meets a target.

    The surges are a given distribution, a file of peaks, a line's lightning surges, or simulated energisations.
    Start from `keraunic insulation --example > insulation.yaml`.
    """
    study_command("insulation", study, _show, out=out, language=language, example=example, as_json=as_json)


def _show(result: "InsulationResult") -> None:
    stress = result.stress
    parameters = "".join(f", {key} {number(value, 4)}" for key, value in stress.parameters.items())
    facts = [
        ("Stress", stress.distribution + parameters),
        ("Peaks", stress.peaks),
        ("Median, kV", stress.median_kv),
        ("Exceeded by 2%, kV", stress.u2_kv),
    ]
    print_facts(result.name, [(name, value) for name, value in facts if value is not None])
    _show_rows("Risk for each surge", result.risks)
    if result.lengths:
        _show_rows(f"Length for a risk of {result.target_risk:g}", result.lengths)


def _show_rows(title: str, rows: "Sequence[Model]") -> None:
    cells = [row.model_dump() for row in rows]
    keys = [key for key in cells[0] if key == "length_m" or any(row[key] is not None for row in cells)]
    print_table(title, [_HEADERS[key] for key in keys], [[row[key] for key in keys] for row in cells])
