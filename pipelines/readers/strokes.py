"""Located strokes, from a file in any format."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers import currents, flash_records, leftovers, pairs, stroke_kinds, time_columns
from keraunic.pipelines.readers.columns import ColumnReader, as_typed, recogniser
from keraunic.pipelines.readers.matching import Column, check_named_columns, named_column
from keraunic.pipelines.readers.sheet import Block, Sheet, mask
from keraunic.pipelines.readers.stream import RowStream
from keraunic.pipelines.readers.stroke_quality import Quality
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.archive.strokes import GOOD, STROKES
from keraunic.schemas.base.errors import InputError

_NOT_KEPT = ("polarity", "ground", "type", "height", "count", "optical", "x", "y", *pairs.FIELDS)
FIELDS = tuple(dict.fromkeys([*STROKES.names, *_NOT_KEPT, *time_columns.FIELDS]))
"""What `--column FIELD=HEADER` may name."""

_SYNONYMS = {"current": "peak_current_ka", "magnitude": "peak_current_ka", "latitude": "lat", "longitude": "lon"}
_WHEN_AND_WHERE = (Column("time", "time"), Column("lat", "latitude"), Column("lon", "longitude"))
_OTHER_HEADERS = (
    *currents.SIGNED,
    *currents.POLARITY,
    *flash_records.MULTIPLICITY,
    *(name for aliases in stroke_kinds.CLASS_NAMES.values() for name in aliases),
)
_FIRST_NS = 86_400 * 10**9  # the first day of 1970 is where a missing time ends up


class Batch(NamedTuple):
    strokes: pa.Table  # time, lat, lon, and the other columns of STROKES that the file has
    rejected: pa.Table  # as REJECTED


class StrokeFile(RowStream):
    """Iterating gives batches, in bounded memory. It may raise InputError at any point, even after the last."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        columns = {_SYNONYMS.get(field, field): header for field, header in options.columns.items()}
        for field in columns.keys() - set(FIELDS):
            raise InputError(f"--column {field}={columns[field]}: strokes have no such field. Use {', '.join(FIELDS)}.")
        options = options.model_copy(update={"columns": columns})
        recognise = recogniser([*_WHEN_AND_WHERE, Column("current", aliases=_OTHER_HEADERS)], options)
        super().__init__(path, options, recognise, _StrokeReader)

    def __iter__(self) -> Iterator[Batch]:
        return (Batch(rows.table, rows.rejected) for rows in self.checked_rows())


def read_strokes(path: Path, options: ReadOptions = NO_OPTIONS) -> StrokeFile:
    """Every data row of the file comes out once: as a stroke, or rejected with its reason."""
    return StrokeFile(path, options)


class _StrokeReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        leftovers.check_rows_are_strokes(sheet)
        self._events = ColumnReader(sheet, _WHEN_AND_WHERE)
        self._classes, type_column = stroke_kinds.find_classes(sheet)
        self._currents = currents.find_currents(sheet, type_column)
        self._records = flash_records.Records(sheet, type_column, self._classes)
        self._quality = Quality(sheet)
        self._labels = _label_columns(sheet)
        check_named_columns(sheet, FIELDS)
        time_columns.check_rivals(sheet, self._events.times["time"].source)
        leftovers.warn_of_unused(sheet)

    def read(self, block: Block) -> dict[str, pa.Array]:
        found = self._classes.read(block) if self._classes else {}
        found |= self._events.read(block)
        too_early = mask(pc.less(found["time"].view(pa.int64()), _FIRST_NS))
        self._sheet.reject(block, too_early, self._events.times["time"].column, "before any lightning network")
        found |= self._currents.read(block) if self._currents else {}
        found |= self._records.read(block, found)
        found |= self._quality.read(block)
        found |= {name: as_typed(block.cells[at]).dictionary_encode() for name, at in self._labels.items()}
        return {name: found[name] for name in STROKES.names if name in found}

    def finish(self) -> None:
        self._records.finish()
        if self._currents:
            self._currents.finish()


def _label_columns(sheet: Sheet) -> dict[str, int]:
    """Keraunic's own columns. A vendor's `flag` means something else, and would keep its strokes off the maps."""
    found = {}
    for name in ("flag", "solution", "network"):
        column = named_column(sheet, name)
        if column is None and {name, "time", "lat", "lon"} <= set(sheet.headers) and name not in sheet.options.columns:
            column = sheet.headers.index(name)
            sample = sheet.sample(column)
            if name == "flag" and GOOD not in sample:
                is_ours = "peak_current_ka" in sheet.headers and not any(value[-1].isdigit() for value in sample)
                column = column if is_ours else None
        if column is not None:
            found[name] = sheet.use(name, column)
    return found
