"""All that a result can tell its reader, in one table for each subject.

A table's key is a notice's code, with `:variant` where one code has several wordings. Its value is the English and the
Spanish, as templates for `str.format`.
"""

from collections.abc import Iterator, Sequence
from importlib import import_module
from pkgutil import iter_modules
from string import Formatter
from typing import Any, NamedTuple

from keraunic.schemas.base.model import Notice

SUBJECTS = [import_module(f"{__name__}.{table.name}") for table in iter_modules(__path__)]
NOTICES: dict[str, tuple[str, str]] = {key: texts for subject in SUBJECTS for key, texts in subject.NOTICES.items()}


class Words(NamedTuple):
    """A value that is said differently in each language."""

    english: str
    spanish: str


def notice(key: str, /, **values: object) -> Notice:
    """`notice("short_record", years=2.5)`. A float with no format gets three figures, and Spanish its decimal comma."""
    english, spanish = NOTICES[key]
    return Notice(
        code=key.partition(":")[0],
        message=_Writer(spanish=False).vformat(english, (), values),
        message_es=_Writer(spanish=True).vformat(spanish, (), values),
    )


def few_of_each(notices: Sequence[Notice]) -> Iterator[Notice]:
    """A year of daily files would say the same thing 365 times."""
    by_code: dict[str, list[Notice]] = {}
    for one in dict.fromkeys(notices):
        by_code.setdefault(one.code, []).append(one)
    for code, alike in by_code.items():
        yield from alike[:3]
        if more := len(alike[3:]):
            yield notice("likewise", more=more).model_copy(update={"code": code})


class _Writer(Formatter):
    def __init__(self, spanish: bool) -> None:
        self.spanish = spanish

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Words):
            return value[self.spanish]
        if not hasattr(value, "__float__"):  # names, dates and paths stay as they are
            return format(value, format_spec)
        text = format(value, format_spec or (".0f" if abs(value) >= 100 else ".3g"))
        return text.replace(",", "\u202f").replace(".", ",") if self.spanish else text
