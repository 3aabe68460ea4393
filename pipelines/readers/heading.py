"""Finding where a table starts: its header, under any titles, and the row of units that may follow."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.sheet import LONGEST_VALUE, Recognise
from keraunic.schemas.base.errors import InputError

TITLE_ROWS = 200  # at most
_VALUE = re.compile(r"[-+−(]?[\d.,]*\d[\d.,:/ TZeE+\-)]*")
_UNIT_LIKE = re.compile(
    r"\W*(utc|gmt|local|°.?|[dmya]{2,4}[-/].*|hh:mm.*|min(ut[eo]s)?|h|hrs?|hours|horas|se[cg](onds|undos)?|days|d[ií]as|"
    r"[km]?(w|wh|va|hz|j)|k?[av]/[uµμ]s|k?m2|k?m²|[(\[][^\W\d].*[)\]]|)\W*",
    re.I,
)


class Heading(NamedTuple):
    known: int  # how many of its headers are wanted
    row: int  # the position of the header
    first_data_row: int
    headers: list[str]  # none, if the table has no header


def is_value(cell: str) -> bool:
    return len(cell) <= LONGEST_VALUE and bool(_VALUE.fullmatch(cell))


def filled_width(row: Sequence[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def find_heading(rows: Sequence[Sequence[str]], recognise: Recognise) -> Heading:
    """The row that names the most wanted columns; failing that, the last row of words above the values."""
    rows = rows[:TITLE_ROWS]
    values = [sum(map(is_value, row)) for row in rows]
    known = [
        sum(map(recognise, row)) if 2 * count < sum(map(bool, row)) else 0
        for row, count in zip(rows, values, strict=True)
    ]
    if any(known):
        at = max(range(len(rows)), key=lambda row: (known[row], not values[row], filled_width(rows[row]), -row))
    else:
        widest = max(map(filled_width, rows), default=0)
        at = next((row for row in range(len(rows)) if filled_width(rows[row]) >= widest - (widest > 2)), 0)
        while at + 1 < len(rows) and widest == 1 and not values[at] and not values[at + 1]:
            at += 1
        if not widest or values[at]:
            return Heading(0, at, at, [])
    headers = [re.sub(r"^#\s*(?=\w)", "", " ".join(cell.split())) for cell in rows[at]]
    below = rows[at + 1] if at + 1 < len(rows) else []
    if not (any(below) and all(map(_is_unit, below))):
        return Heading(known[at], at, at + 1, headers)
    for position, cell in enumerate(below[: len(headers)]):
        if names.key(cell):
            headers[position] += f" ({cell.strip('()[]')})"
    return Heading(known[at], at, at + 2, headers)


def check_titles(name: str, above: Sequence[Sequence[str]], heading: Heading) -> None:
    """Full rows of values above the header are data, which must not pass for titles."""
    width = filled_width(heading.headers)
    for line, row in enumerate(above, 1):
        values = [cell for cell in row if is_value(cell) and not cell.isdecimal()]  # not just the columns' numbers
        if heading.known and filled_width(row) >= width and len(values) >= 2 and 2 * sum(map(is_value, row)) > width:
            raise InputError(
                f"{name}: row {line} holds data, but the header is below it, in row {heading.row + 1}. "
                "Move the header to the top, or put each table in a file of its own."
            )


def _is_unit(cell: str) -> bool:
    return len(cell) <= LONGEST_VALUE and (names.key(cell) in names.UNITS or bool(_UNIT_LIKE.fullmatch(cell)))


def numbered(width: int) -> list[str]:
    """The headers of a table that has none, so that `--column lat=3` can name its third column."""
    return [str(position + 1) for position in range(width)]
