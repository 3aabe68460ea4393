"""`system`: all of a utility's lines at once."""

import sys
from importlib.resources import files
from typing import Annotated

import typer

from keraunic.cli.console import present, print_page
from keraunic.cli.options import Example, Json, ReportFolder, ReportLanguage, Scheduler, StudyFile
from keraunic.schemas.base.errors import InputError

app = typer.Typer()


@app.command(rich_help_panel="Studies")
def system(
    study: StudyFile = None,
    out: ReportFolder = None,
    language: ReportLanguage = "en",
    line: Annotated[
        str | None, typer.Option(metavar="NAME", help="Print the study file of this one line, for `keraunic line`.")
    ] = None,
    scheduler: Scheduler = None,
    example: Example = False,
    as_json: Json = False,
) -> None:
    """Rank every line and tower of a power system by its lightning outages, with one budget across them all.

    It needs only a GIS layer of lines and their lightning: typical towers stand in for unknown ones.
    Start with `keraunic system --example > system.yaml`, then `keraunic system system.yaml --out report`.
    """
    if example:
        sys.stdout.write(files("keraunic.studies.system").joinpath("example.yaml").read_text(encoding="utf-8"))
        return
    if study is None:
        raise InputError("Name a study file. To get one to start from: keraunic system --example > system.yaml")
    from keraunic.flows.studies.run import run_study
    from keraunic.flows.studies.system import line_of_system
    from keraunic.maps.style import Say
    from keraunic.pipelines.parallel import on_cluster

    if line is not None:
        sys.stdout.write(line_of_system(study, line))
        return
    with on_cluster(scheduler):
        studied = run_study(study, out, language, "system")
    present(studied.result, as_json, lambda _: print_page(studied.report(Say(language))), out)
