"""The columns that a caller asks for, found in a sheet and read as their kinds."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from keraunic.pipelines.readers import names, pairs, places, time_columns
from keraunic.pipelines.readers.dates import NO_TIME
from keraunic.pipelines.readers.matching import Column, find_column, missing
from keraunic.pipelines.readers.numbers import Numbers
from keraunic.pipelines.readers.sheet import EMPTY, Block, Recognise, Sheet, distinct, mask
from keraunic.pipelines.readers.zones import Times
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.base.arrays import Floats

YES = ("1", "true", "t", "yes", "y", "si", "s", "verdadero", "v", "cierto", "cert", "x")
NO = ("0", "false", "f", "no", "n", "falso", "fals")
_AT_LEAST = re.compile(r"(?i)^\s*(>|≥|(mayor|m[aá]s) (a|de|que)\b|over\b)|\+\s*$")
_OFF_THE_SCALE = ("ol", "o.l", "o.l.", "inf", "∞", "infinito", "abierto", "open", ">")  # refused, not left empty


def recogniser(columns: Sequence[Column], options: ReadOptions) -> Recognise:
    """Tells the headers of these columns from the words of a title."""
    known = [name for column in columns for name in (column.name, *column.aliases)] + list(options.columns.values())
    kinds = {column.kind for column in columns}
    known += [name for kind in kinds & places.AXES.keys() for name in places.AXES[kind].headers]
    known += [*names.EASTING, *names.NORTHING, *pairs.HEADERS] if "latitude" in kinds else []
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
        self.times: dict[str, Times] = {}
        self._places = places.Places(sheet, [column for column in columns if column.kind in places.AXES])
        plain = [column for column in columns if column.kind not in (*places.AXES, "time")]
        for column in sorted(plain, key=lambda each: not names.matching(sheet.headers, [each.name])):  # names first
            if (at := find_column(sheet, column.name, [column.name, *column.aliases])) is not None:
                self._add(column, at)
        for number, column in enumerate(each for each in columns if each.kind == "time"):
            self._add_time(column, is_main=number == 0 and (column.required or column.name == "time"))
        required = [column for column in columns if column.required]
        if not sheet.has_header and len(sheet.headers) == 1 and not sheet.used and len(required) <= 1 and plain:
            self._add(next((column for column in plain if column.required), plain[0]), 0)
        self.names = [column.name for column in columns if column.name in (*self._readers, *self._places.names)]
        absent = [column.name for column in (required if self.names else required or columns)]
        if absent := [name for name in absent if name not in self.names]:
            raise missing(sheet, absent)
        self._places.check()

    def read(self, block: Block) -> dict[str, pa.Array]:
        arrays = {name: reader(block) for name, reader in self._readers.items()}
        arrays |= {name: floats(values) for name, values in self._places.read(block).items()}
        return {name: arrays[name] for name in self.names}

    def _add_time(self, column: Column, is_main: bool) -> None:
        """A table's main time is looked for under any header; another, such as valid_to, only under its own."""
        find = time_columns.find_time if is_main else time_columns.find_named_time
        if source := find(self.sheet, column.name, column.aliases):
            for part, at in source.fields.items():
                self.sheet.use(column.name if part == "time" or not is_main else part, at)
            self.times[column.name] = Times(self.sheet, source, column.required)
            self._readers[column.name] = partial(_times, self.times[column.name])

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
        read = _readings if column.kind == "reading" else _numbers
        self._readers[column.name] = partial(read, Numbers(sheet, at, (wanted,) if wanted else ()), column)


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


def _readings(numbers: Numbers, column: Column, block: Block) -> pa.Array:
    """An instrument's: each a `value`, and whether it is `at_least` that, as in >200. A remark is an empty cell."""
    cells = block.cells[numbers.column]
    at_least = np.zeros(len(cells), bool)
    if pa.types.is_string(cells.type):
        texts = [text or "" for text in cells.to_pylist()]
        at_least[:] = [bool(_AT_LEAST.search(text)) for text in texts]
        is_remark = [not re.search(r"\d", text) and word(text) not in _OFF_THE_SCALE for text in texts]
        bare = [
            "" if remark else _AT_LEAST.sub("", text).strip(" <≤=")
            for text, remark in zip(texts, is_remark, strict=True)
        ]
        block = replace(block, cells={numbers.column: pa.array(bare, pa.string())})
    return pa.StructArray.from_arrays(
        [_numbers(numbers, replace(column, kind="number"), block), pa.array(at_least)], ["value", "at_least"]
    )


def as_typed(cells: pa.Array) -> pa.Array:
    """Text as its author meant it: é as one letter, plain spaces, and no apostrophe that guards =1+1."""
    spelt, which = distinct(cells)
    composed = (unicodedata.normalize("NFC", text).replace("\xa0", " ") for text in spelt)
    meant = [re.sub(r"^'(?=[=+@-])", "", text) or None for text in composed]
    return pa.array(meant, pa.string()).take(which)


def _texts(sheet: Sheet, column: Column, at: int, block: Block) -> pa.Array:
    texts = as_typed(block.cells[at])
    if column.required:
        sheet.reject(block, mask(texts.is_null()), at, "")
    return texts


def _booleans(sheet: Sheet, column: Column, at: int, block: Block) -> pa.Array:
    texts, which = distinct(block.cells[at])
    words = [word(text) for text in texts]
    known = np.array([each in YES + NO for each in words], bool)[which]
    allowed = np.array([each in EMPTY and not column.required for each in words], bool)[which]
    sheet.reject(block, ~known & ~allowed, at, "not yes or no")
    return pa.array(np.array([each in YES for each in words], bool)[which], mask=~known)
