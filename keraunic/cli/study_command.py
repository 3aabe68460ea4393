"""The part that is the same in `line`, `substation`, `structure` and `insulation`."""

import sys
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

from keraunic.cli.console import err, print_json, print_notices
from keraunic.schemas.errors import InputError
from keraunic.schemas.lightning import StudyResult

R = TypeVar("R", bound=StudyResult)


def study_command(
    kind: str,
    path: Path | None,
    run: Callable[[Path], R],
    show: Callable[[R], None],
    *,
    out: Path | None,
    example: bool,
    as_json: bool,
) -> None:
    """Print the example of `kind`, or else run the study and print its result."""
    if example:
        sys.stdout.write(files(f"keraunic.studies.{kind}").joinpath("example.yaml").read_text(encoding="utf-8"))
        return
    if path is None:
        raise InputError(f"Name a study file. To get one to start from: keraunic {kind} --example > {kind}.yaml")
    result = run(path)
    if as_json:
        print_json(result)
    else:
        show(result)
    print_notices(result.notices)
    if out is not None:
        err.print(f"Report: {out / 'report.html'}")
