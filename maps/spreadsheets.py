"""CSV files meant for a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a user's text, such as a site named =1+1."""
    if isinstance(cell, str) and _FORMULA.match(cell):
        return "'" + cell
    return None if cell != cell else cell


def write_csv(path: Path, rows: Iterable[Mapping[str, object]], columns: Iterable[str] | None = None) -> Path:
    """UTF-8 with the mark that makes Excel show accents. `columns` gives the header even when there are no rows."""
    rows = list(rows)
    header = list(columns or dict.fromkeys(name for row in rows for name in row))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(map(as_text, header))
        writer.writerows([as_text(row.get(name)) for name in header] for row in rows)
    return path
