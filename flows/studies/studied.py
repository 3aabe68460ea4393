"""What running a study of any kind gives."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from keraunic.maps.reports.page import Page
from keraunic.maps.style import Say
from keraunic.schemas.lightning.source import StudyResult

R = TypeVar("R", bound=StudyResult, covariant=True)


@dataclass(frozen=True)
class Studied(Generic[R]):
    """A result, and the means to report it, which cost nothing until they are used."""

    result: R
    report: Callable[[Say], Page]
    write_tables: Callable[[Path, Say], None]
