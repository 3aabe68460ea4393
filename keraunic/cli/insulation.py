"""`keraunic insulation`."""

import typer

from keraunic.cli import options
from keraunic.cli.study_command import study_command

app = typer.Typer()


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
    study_command("insulation", study, out=out, language=language, example=example, as_json=as_json)
