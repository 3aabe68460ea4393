"""No output takes the place of an input."""

from collections.abc import Iterable
from itertools import product
from pathlib import Path

from keraunic.schemas.base.errors import InputError


def check_not_overwritten(inputs: Iterable[Path | None], outputs: Iterable[Path]) -> None:
    for source, target in product(filter(Path.exists, filter(None, inputs)), filter(Path.exists, outputs)):
        if target.is_dir():
            raise InputError(f"{target} is a folder. Name a file to write.")
        if source.samefile(target):
            raise InputError(f"{target} is one of the inputs, and this would overwrite it. Write somewhere else.")
