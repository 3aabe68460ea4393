"""`keraunic structure`."""

import typer

from keraunic.cli import options
from keraunic.cli.study_command import study_command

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
    study_command("structure", study, out=out, language=language, example=example, as_json=as_json)
