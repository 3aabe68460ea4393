"""`keraunic line`."""

import typer

from keraunic.cli.options import Example, Json, ReportFolder, ReportLanguage, StudyFile
from keraunic.cli.study_command import study_command

app = typer.Typer()


@app.command(rich_help_panel="Studies")
def line(
    study: StudyFile = None,
    out: ReportFolder = None,
    language: ReportLanguage = "en",
    example: Example = False,
    as_json: Json = False,
) -> None:
    """A transmission line's lightning outages, and the cheapest way to meet a target.

    Shielding, backflashover and grounding, for one kind of tower or tower by tower along a route.
    Start with `keraunic line --example > line.yaml`, then `keraunic line line.yaml --out report`.
    """
    study_command("line", study, out=out, language=language, example=example, as_json=as_json)
