"""Which column holds a field: the one that the user names, or the one whose header is among the field's names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.sheet import MissingColumnError, Sheet

_CLASS_FIELDS = ("cloud", "ground", "type")
_STAND_INS = {
    "date": ("time",),
    "time": ("hour",),
    "x": ("lon",),
    "y": ("lat",),
    "lat": ("place",),
    "lon": ("place",),
} | dict.fromkeys(_CLASS_FIELDS, _CLASS_FIELDS)


@dataclass(frozen=True)
class Column:
    """A column to look for, under its name or, failing that, its earliest alias."""

    name: str
    kind: Literal["number", "integer", "reading", "text", "time", "latitude", "longitude", "boolean"] = "number"
    aliases: Sequence[str] = ()
    required: bool = True  # otherwise the column may be absent, and its cells empty


def named_column(sheet: Sheet, field: str) -> int | None:
    """The column of `--column FIELD=HEADER`, if this sheet has it."""
    header = sheet.options.columns.get(field, "").strip()
    if not header or sheet.layout.fields:
        return None
    same = [at for at, each in enumerate(sheet.headers) if each.strip() == header]
    found = same or names.matching(sheet.headers, [header])
    if not found and header.isdecimal() and not sheet.has_header and 0 < int(header) <= len(sheet.headers):
        return int(header) - 1
    return _only(sheet, field, same) if same else next(iter(found), None)


def find_column(sheet: Sheet, field: str, aliases: Sequence[str], strict: bool = False) -> int | None:
    """The earliest alias wins. With `strict`, all the columns that could be the field must hold the same values."""
    column = named_column(sheet, field)
    if column is not None or (sheet.options.columns.get(field) == "" and not sheet.layout.fields):
        return column
    taken = {named_column(sheet, other) for other in sheet.options.columns} | sheet.wanted
    found = [at for at in names.matching(sheet.headers, aliases) if at not in taken]
    if not strict:
        found = [at for at in found if names.key(sheet.headers[at]) == names.key(sheet.headers[found[0]])]
    return _only(sheet, field, found) if found else None


def _only(sheet: Sheet, field: str, columns: list[int]) -> int:
    filled = [at for at in columns if sheet.sample(at)] if len(columns) > 1 else columns
    for other in filled[1:]:
        if sheet.sample(other) != sheet.sample(filled[0]):
            one, two = sheet.headers[filled[0]], sheet.headers[other]
            advice = "Rename one" if one == two else f'Choose with --column "{field}={one}" or --column "{field}={two}"'
            raise sheet.refuse(f"the columns {one} and {two} could each be {field}, and they differ. {advice}.")
    return (filled or columns)[0]


def missing(sheet: Sheet, fields: Sequence[str]) -> MissingColumnError:
    headers = ", ".join(header[:40] for header in sheet.headers[:40] if header)
    found = f"Its headers are: {headers}" if sheet.has_header else f"It has no header, so its columns are {headers}"
    if len(sheet.headers) == 1 and len(re.findall("[,;]", headers)) > 1:
        return MissingColumnError(
            f"{sheet.name} has each row in a single cell ({sheet.headers[0][:80]!r}). Use the file from before Excel "
            "opened it, or split the cells with Text to Columns."
        )
    return MissingColumnError(
        f"{sheet.name} has no column for {', '.join(fields)}. {found}. Name one with --column {fields[0]}=HEADER."
    )


def check_named_columns(sheet: Sheet, fields: Sequence[str]) -> None:
    """A header that the user named and this file lacks is an error, unless the field is known another way.

    Options kept in keraunic.toml meet files of every layout.
    """
    for field, header in sheet.options.columns.items():
        if field not in fields or not header or named_column(sheet, field) is not None:
            continue
        if not (sheet.layout.name or sheet.used.keys() & {field, *_STAND_INS.get(field, ())}):
            raise MissingColumnError(
                f"{sheet.name} has no column {header!r}, which --column names for {field}. "
                f"Its headers are: {', '.join(filter(None, sheet.headers))}."
            )
        sheet.warn("column_not_found", file=sheet.name, header=header, field=field)
