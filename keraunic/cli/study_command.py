"""The part that is the same in `line`, `substation`, `structure` and `insulation`."""

import sys
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from keraunic.cli.console import err, print_json, print_notices, print_page
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Language

if TYPE_CHECKING:
    from keraunic.flows.studies.run import Kind


def study_command(
    kind: "Kind", path: Path | None, *, out: Path | None, language: Language, example: bool, as_json: bool
) -> None:
    """Print the example of `kind`, or else run the study and print its result."""
    if example:
        sys.stdout.write(files(f"keraunic.studies.{kind}").joinpath("example.yaml").read_text(encoding="utf-8"))
        return
    if path is None:
        raise InputError(f"Name a study file. To get one to start from: keraunic {kind} --example > {kind}.yaml")
    from keraunic.flows.studies.run import run_study

    studied = run_study(path, out, language, kind)
    if as_json:
        print_json(studied.result)
    else:
        from keraunic.maps.style import Say

        print_page(studied.report(Say(language)))
    print_notices(studied.result.notices)
    if out is not None:
        err.print(f"Report: {out / 'report.html'}")
