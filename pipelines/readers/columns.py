"""The columns that a caller asks for, found in a sheet and read as their kinds."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers import names, places, time_columns
from keraunic.pipelines.readers.dates import NO_TIME
from keraunic.pipelines.readers.matching import find_column, missing, named_column
from keraunic.pipelines.readers.numbers import Numbers
from keraunic.pipelines.readers.sheet import EMPTY, Block, Recognise, Sheet, as_text, distinct, mask
from keraunic.pipelines.readers.zones import Times
from keraunic.schemas.arrays import Floats
from keraunic.schemas.reading import ReadOptions
from keraunic.schemas.strokes import TIME

YES = ("1", "true", "t", "yes", "y", "si", "s", "verdadero", "v", "cierto", "cert", "x")
NO = ("0", "false", "f", "no", "n", "falso", "fals")


@dataclass(frozen=True)
class Column:
    """A column to look for, under its name or, failing that, its earliest alias."""

    name: str
    kind: Literal["number", "integer", "text", "time", "latitude", "longitude", "boolean"] = "number"
    aliases: Sequence[str] = ()
    required: bool = True  # otherwise the column may be absent, and its cells empty


def recogniser(columns: Sequence[Column], options: ReadOptions) -> Recognise:
    """Tells the headers of these columns from the words of a title."""
    known = [name for column in columns for name in (column.name, *column.aliases)] + list(options.columns.values())
    kinds = {column.kind for column in columns}
    for kind, projected in (("latitude", names.NORTHING), ("longitude", names.EASTING)):
        known += [*places.axis_names(kind), *projected] if kind in kinds else []
    keys = {names.key(name) for name in known if not name.isdecimal()} - {""}

    def recognise(cell: str) -> bool:
        if len(cell) > 100 or not any(map(str.isalpha, cell)):
            return False
        return not keys.isdisjoint(names.spellings(cell)) or ("time" in kinds and time_columns.is_time_header(cell))

    return recognise


def word(text: str) -> str:
    """A cell as a word to look up: no case, no accents, and 1.0 as 1."""
    text = names.plain(text).lower().replace("−", "-").strip()
    return text[:-2] if text.endswith((".0", ",0")) else text


def floats(values: Floats, kind: pa.DataType | str = "float64") -> pa.Array:
    """NaN becomes an empty cell."""
    empty = np.isnan(values)
    return (pa.array(values, mask=empty) if empty.any() else pa.array(values)).cast(kind, safe=False)


class ColumnReader:
    """Finds the columns in one sheet, then turns each of its blocks into typed arrays, marking the bad rows."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column]) -> None:
        self.sheet = sheet
        self._readers: dict[str, Callable[[Block], pa.Array]] = {}
        self._coordinates: dict[str, places.Coordinate] = {}
        self._projected: places.Projected | None = None
        by_kind = {column.kind: column for column in reversed(columns)}
        self._place = (
            (by_kind["latitude"].name, by_kind["longitude"].name)
            if by_kind.keys() >= {"latitude", "longitude"}
            else None
        )
        if self._place and named_column(sheet, "x") is not None:
            self._projected = places.find_projected(sheet, by_kind["latitude"].required)
        # A column's own name comes before another's alias.
        for column in sorted(
            columns, key=lambda each: (each.kind == "time", not names.matching(sheet.headers, [each.name]))
        ):
            self._find(column, is_first_of_kind=column is by_kind[column.kind])
        if self._place and not self._coordinates and not self._projected:
            self._projected = places.find_projected(sheet, by_kind["latitude"].required)
        found = {*self._readers, *(self._place if self._place and self._projected else ())}
        required = [column for column in columns if column.required]
        if not sheet.has_header and len(sheet.headers) == 1 and not found and len(required) <= 1:
            only = (required or columns)[0]
            self._add(only, 0)
            found = {only.name}
        if absent := [column.name for column in required if column.name not in found]:
            raise missing(sheet, absent)
        if not found:
            raise missing(sheet, [column.name for column in columns])
        if self._place and self._coordinates.keys() >= set(self._place):
            places.check_not_swapped(sheet, self._place, *(self._coordinates[name] for name in self._place))
        self.names = [column.name for column in columns if column.name in found]

    def read(self, block: Block) -> dict[str, pa.Array]:
        arrays = {name: reader(block) for name, reader in self._readers.items()}
        if self._place and self._projected:
            arrays |= dict(zip(self._place, map(floats, self._projected.read(block)), strict=True))
        elif self._place and self._coordinates.keys() >= set(self._place):
            nowhere = mask(pc.and_(*(pc.equal(arrays[name], 0.0) for name in self._place)))
            self.sheet.reject(block, nowhere, self._coordinates[self._place[0]].column, "0, 0 stands for no place")
        return {name: arrays[name] for name in self.names}

    def _find(self, column: Column, is_first_of_kind: bool) -> None:
        sheet = self.sheet
        if column.kind == "time":
            source = time_columns.find_time(sheet, column.name, column.aliases, by_name_only=not is_first_of_kind)
            if source is not None:
                for part, at in source.fields.items():
                    sheet.use(column.name if part == "time" else part, at)
                self._readers[column.name] = partial(_times, Times(sheet, source, column.required))
        elif column.kind in ("latitude", "longitude"):
            if not self._projected and (
                found := places.find_coordinate(sheet, column.name, column.kind, column.aliases, column.required)
            ):
                self._coordinates[column.name] = found
                self._readers[column.name] = lambda block: floats(found.read(block))
        elif (position := find_column(sheet, column.name, [column.name, *column.aliases])) is not None:
            self._add(column, position)

    def _add(self, column: Column, at: int) -> None:
        sheet = self.sheet
        sheet.use(column.name, at)
        if column.kind in ("text", "boolean"):
            self._readers[column.name] = partial(_texts if column.kind == "text" else _booleans, sheet, column, at)
            return
        wanted, stated = names.unit(column.name), names.unit(sheet.headers[at])
        listed = names.key(sheet.headers[at]) in map(names.key, (column.name, *column.aliases))
        if wanted and stated and wanted != stated and not listed and not names.key(column.name).endswith(stated):
            raise sheet.refuse(f"{sheet.headers[at]} is in {stated}, but {column.name} is needed. Convert the column.")
        self._readers[column.name] = partial(_numbers, Numbers(sheet, at, (wanted,) if wanted else ()), column)


def _times(times: Times, block: Block) -> pa.Array:
    ns = times.read(block)
    unknown = ns == NO_TIME
    return pa.array(ns, TIME, mask=unknown if unknown.any() else None)


def _numbers(numbers: Numbers, column: Column, block: Block) -> pa.Array:
    values, bad = numbers.read(block)
    numbers.sheet.reject(block, np.isnan(values) if column.required else bad, numbers.column, "not a number")
    if column.kind == "number":
        return floats(values)
    unfit = (values != np.floor(values)) | (np.abs(values) > 2**53)
    numbers.sheet.reject(block, unfit & ~np.isnan(values), numbers.column, "not a whole number")
    return floats(np.where(unfit, np.nan, values), pa.int64())


def _texts(sheet: Sheet, column: Column, at: int, block: Block) -> pa.Array:
    texts = as_text(block.cells[at])
    if not pc.all(pc.string_is_ascii(texts), min_count=0).as_py():  # macOS stores é as e and an accent
        spelt, which = distinct(texts)
        texts = pa.array([unicodedata.normalize("NFC", text) for text in spelt]).take(which)
    empty = mask(pc.equal(pc.binary_length(texts), 0))
    if column.required:
        sheet.reject(block, empty, at, "")
    return pc.if_else(empty, None, texts) if empty.any() else texts


def _booleans(sheet: Sheet, column: Column, at: int, block: Block) -> pa.Array:
    texts, which = distinct(block.cells[at])
    words = [word(text) for text in texts]
    known = np.array([each in YES + NO for each in words], bool)[which]
    allowed = np.array([each in EMPTY and not column.required for each in words], bool)[which]
    sheet.reject(block, ~known & ~allowed, at, "not yes or no")
    return pa.array(np.array([each in YES for each in words], bool)[which], mask=~known)
