"""Tables of measured numbers, whose headers may state their units: recordings and peaks."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from keraunic.pipelines.readers.names import words
from keraunic.pipelines.readers.tables import Column, UserTable, headers, read_table, stream_table
from keraunic.schemas.archive.reading import ReadOptions


class Measurements(NamedTuple):
    table: UserTable
    headers: dict[str, str]  # by field

    def unit(self, field: str, units: Mapping[str, float]) -> float | None:
        """The worth of the unit that the field's header ends in, if it is among `units`."""
        parts = words(self.headers[field])
        endings = ("".join(parts[start:]) for start in range(len(parts)))
        return next((units[ending] for ending in endings if ending in units), None)


def read_measurements(path: Path, columns: Sequence[Column], options: ReadOptions) -> Measurements:
    """A table with no header and just these columns is read in their order."""
    numbered = {column.name: str(number) for number, column in enumerate(columns, 1)}
    if not options.columns and headers(path, options) == set(numbered.values()):
        options = options.model_copy(update={"columns": numbered})
    table = read_table(path, columns, options)
    return Measurements(table, next(stream_table(path, columns, options).rows()).sheet.used)
