"""The `substation` command."""

import typer

from keraunic.cli.options import Example, Json, ReportFolder, ReportLanguage, StudyFile
from keraunic.cli.study_command import study_command

app = typer.Typer()


@app.command(rich_help_panel="Studies")
def substation(
    study: StudyFile = None,
    out: ReportFolder = None,
    language: ReportLanguage = "en",
    example: Example = False,
    as_json: Json = False,
) -> None:
    """How often lightning gets past a substation's wires and masts, and how high they must stand.

    Counts failures with the three-dimensional electrogeometric model, for yards of any outline. The report adds a plan
    of where strokes get in. To start: `keraunic substation --example > station.yaml`.
    """
    study_command("substation", study, out=out, language=language, example=example, as_json=as_json)
