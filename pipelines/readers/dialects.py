"""How a delimited text is laid out: its separator, and its header or its vendor's layout."""

import csv
import re
from collections import Counter

import numpy as np

from keraunic.pipelines.readers import layouts
from keraunic.pipelines.readers.heading import Heading, filled_width, find_heading, is_value
from keraunic.pipelines.readers.sheet import Recognise

SPACES, ONE_COLUMN = " ", "\x1f"
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", SPACES: "spaces", ONE_COLUMN: None}
_FEW_LINES = 6
_LABEL = re.compile(r"(?<![^\s,;|])([^\W\d][\w()/°]{0,40}) ?[=:] ?(?=\S)")


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else None
    except csv.Error:
        cells = None
    return [cell.strip() for cell in cells or line.split(separator)]


def sniff(lines: list[str], recognise: Recognise) -> tuple[str, Heading, layouts.Layout | None]:
    """The separator, the heading, and the vendor's layout if the rows are in one that has no header."""
    if len(lines) > _FEW_LINES:  # most files show it at once, with a header on top and values under it
        separator, heading, layout = sniff(lines[:_FEW_LINES], recognise)
        below = [split(line, separator) for line in lines[2:_FEW_LINES]]
        if heading.known >= 3 and heading.row == 0 and all(sum(map(is_value, row)) >= 3 for row in below):
            return separator, heading, layout
    sample = "\n".join(lines)
    possible = [each for each in SEPARATORS if each in sample or each in (SPACES, ONE_COLUMN)]
    rows = {each: [split(line, each) for line in lines] for each in possible}

    def headerless(among: dict[str, layouts.Layout]) -> tuple[str, Heading, layouts.Layout] | None:
        for each in sorted(possible, key=lambda each: (each != SPACES, each != ",")):
            commas = each == SPACES and any(cell.endswith(",") for row in rows[each][-3:] for cell in row)
            if not commas and (found := layouts.by_rows(rows[each], among)):
                return each, Heading(0, found[1], found[1], list(found[0].fields)), found[0]
        return None

    if ualf := headerless(layouts.UALF):
        return ualf
    headings = {each: find_heading(rows[each], recognise) for each in possible}

    best = max(possible, key=lambda each: _merit(each, rows[each], headings[each]))
    if headings[best].known < 2 and (vendor := headerless(layouts.HEADERLESS)):
        return vendor
    if not headings[best].headers and best == "," and _is_one_column_with_commas(rows[best]):
        best = ONE_COLUMN
    return best, headings[best], None


def labelled(lines: list[str], recognise: Recognise) -> tuple[str, Heading, dict[int, str]] | None:
    """Where cells are written as `lat=6.39`: the separator, the heading, and each such column's label."""
    last = [line for line in lines[-20:] if line.strip()]
    for separator in (each for each in SEPARATORS if last and len(_LABEL.findall(last[len(last) // 2])) > 1):
        cells = (cell for line in last for cell in enumerate(split(line, separator)))
        found = Counter((at, label[1]) for at, cell in cells if (label := _LABEL.match(cell)))
        labels = {at: label for (at, label), count in found.items() if 2 * count > len(last)}
        is_a_note = separator == SPACES and sniff(lines, recognise)[0] != SPACES  # in one cell of an ordinary table
        if len(labels) > 1 and not is_a_note:
            bare = [[_LABEL.sub("", cell, count=1) for cell in split(line, separator)] for line in lines]
            return separator, find_heading(bare, recognise), labels
    return None


def _merit(separator: str, rows: list[list[str]], heading: Heading) -> tuple[bool | int, ...]:
    """How well a separator explains the lines. Spaces also part words, so they count only when no other does."""
    body = [row for row in rows[heading.first_data_row :] if any(row)]
    width = filled_width(heading.headers) or commonest_width(body)
    if separator == SPACES:
        regular = 2 * sum(len(row) - width in (0, 1) for row in body) >= len(body)
        return False, heading.known if regular and width > 1 else -1, regular, False, width
    if separator == ONE_COLUMN:
        return False, heading.known, True, heading.known > 0, 1
    regular = 2 * sum(len(row) >= width for row in body) >= len(body)
    known = heading.known if width > 1 else -1
    return known > 1 or (known > 0 and regular), known, regular, 2, width


def _is_one_column_with_commas(rows: list[list[str]]) -> bool:
    """12,5 and 13,25 are two values; 1,12 and 2,13 are a numbered list."""
    rows = [row for row in rows if any(row)]
    if not all(re.fullmatch(r"-?\d{1,9}(,\d+)?", ",".join(row)) for row in rows):
        return False
    return len(set(np.diff([int(row[0]) for row in rows]))) > 1


def commonest_width(rows: list[list[str]]) -> int:
    return Counter(len(row) for row in rows if any(row)).most_common(1)[0][0] if any(map(any, rows)) else 0


def with_clock_column(headers: list[str], body: list[list[str]]) -> list[str]:
    """Where spaces part the cells, they also part a date from its time of day under one header."""
    for at, cell in enumerate(body[0]):
        if 0 < at <= len(headers) and re.match(r"\d\d?:\d\d", cell):
            return [*headers[:at], "time of day", *headers[at:]]
    return headers
