"""A command for each kind of study."""

import sys
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from keraunic.cli.console import present, print_page
from keraunic.cli.options import Example, Json, ReportFolder, ReportLanguage, StudyFile
from keraunic.schemas.base.errors import InputError

if TYPE_CHECKING:
    from keraunic.flows.studies.run import Kind


app = typer.Typer()

HELP: dict["Kind", str] = {
    "line": """A power line's lightning outages, and the cheapest way to meet a target.

    Shielding, backflashover and grounding, for one kind of tower or tower by tower along a route.
    Start with `keraunic line --example > line.yaml`, then `keraunic line line.yaml --out report`.
    For a feeder on poles, with the surges that nearby strokes induce: `keraunic line --example distribution`.""",
    "substation": """How often lightning gets past a substation's wires and masts, and how high they must stand.

    Counts failures with the three-dimensional electrogeometric model, for yards of any outline, and checks each yard
    by IEEE 998. The report adds a plan of where strokes get in, and the rolling sphere in section.
    To start: `keraunic substation --example > station.yaml`.""",
    "structure": """A building's risk from lightning by IEC 62305-2:2010, and the protection that it needs.

    It also has three superseded standards: IEC 61024-1-1, BS 6651 and NTC 4552 (1999).
    The building is a box, or footprints with heights. Start from `keraunic structure --example > structure.yaml`.""",
    "insulation": """The risk that surges flash insulation over, by altitude and length, and the length for a target.

    The surges are a given distribution, a file of peaks, a line's lightning surges, or simulated energisations.
    Start from `keraunic insulation --example > insulation.yaml`.""",
}


def _add_command(kind: "Kind") -> None:
    @app.command(kind, help=HELP[kind], rich_help_panel="Studies")
    def command(
        study: StudyFile = None,
        out: ReportFolder = None,
        language: ReportLanguage = "en",
        example: Example = False,
        as_json: Json = False,
    ) -> None:
        if example:
            name = "distribution" if kind == "line" and study == Path("distribution") else kind
            sys.stdout.write(files(f"keraunic.studies.{name}").joinpath("example.yaml").read_text(encoding="utf-8"))
            return
        if study is None:
            raise InputError(f"Name a study file. To get one to start from: keraunic {kind} --example > {kind}.yaml")
        from keraunic.flows.studies.run import run_study
        from keraunic.maps.style import Say

        studied = run_study(study, out, language, kind)
        present(studied.result, as_json, lambda _: print_page(studied.report(Say(language))), out)


for each in HELP:
    _add_command(each)
