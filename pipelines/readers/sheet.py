"""A table of cells, whatever format it came in, and a record of what was decided in reading it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers.layouts import Layout
from keraunic.schemas.archive.reading import Decision, ReadOptions
from keraunic.schemas.base.arrays import Bools, Ints
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice

HEAD_ROWS = 1000
LONGEST_VALUE = 80  # characters in a number or a time
BLOCK_ROWS = 1 << 18
EMPTY = (
    "",
    "na",
    "n/a",
    "#n/a",
    "#n/d",
    "n/d",
    "nd",
    "n.d.",
    "s/d",
    "nan",
    "nat",
    "null",
    "none",
    "\\n",
    "-",
    "--",
    "–",
    "—",
)

Recognise = Callable[[str], bool]  # whether a cell is the header of a column that is wanted


class MissingColumnError(InputError):
    """The table is not of the kind that was asked for."""


class Fault(NamedTuple):
    line: int
    reason: str
    text: str


@dataclass
class Block:
    """Some rows of a sheet. Cells are text, unless the format itself has numbers and times."""

    cells: dict[int, pa.Array]  # by the column's position
    lines: Ints
    text: Callable[[int], str]  # of the row at a position
    broken: list[Fault] = field(default_factory=list)  # rows that could not be split into cells
    reasons: dict[int, str] = field(default_factory=dict)  # what is first found wrong with the row at a position

    def __len__(self) -> int:
        return len(self.lines)


class Sheet(ABC):
    """Its blocks can be read more than once."""

    encoding: str | None = None
    separator: str | None = None
    layout = Layout("")
    titles: Sequence[str] = ()  # the lines above the header
    has_header = True
    points_are_decimal = False  # by the rules of the format
    day_zero = "1899-12-30"  # of Excel's serial dates

    def __init__(self, name: str, format: str, headers: Sequence[str], options: ReadOptions) -> None:
        self.name, self.format, self.headers, self.options = name, format, list(headers), options
        self.used: dict[str, str] = {}  # field: header
        self.wanted: set[int] = set()
        self.plain_types: dict[int, pa.DataType] = {}  # of the columns whose text Arrow has converted unaided
        self.decisions: dict[str, Decision] = {}
        self.notices: dict[Notice, None] = {}
        self._samples: dict[int, list[str]] = {}

    @abstractmethod
    def blocks(self, wanted: Sequence[int]) -> Iterator[Block]: ...

    def first_block(self) -> Block | None:
        return next(self.blocks(range(len(self.headers))), None)

    @cached_property
    def head(self) -> Block:
        """The first rows, with every column as trimmed text."""
        block = self.first_block() or block_of_rows([], [], range(len(self.headers)))
        cells = {column: as_text(values[:HEAD_ROWS]) for column, values in block.cells.items()}
        return Block(cells, block.lines[:HEAD_ROWS], block.text, block.broken)

    def sample(self, column: int) -> list[str]:
        """The first values of a column that are not empty."""
        if column not in self._samples:
            self._samples[column] = [cell for cell in self.head.cells[column].to_pylist() if cell.lower() not in EMPTY]
        return self._samples[column]

    def scan(self, column: int) -> Iterator[pa.Array]:
        """A column's text for evidence: its head, and then, if that does not do, the whole of it."""
        yield self.head.cells[column]
        for block in self.blocks([column]):
            yield as_text(block.cells[column])

    def use(self, name: str, column: int) -> int:
        self.used[name] = self.headers[column]
        self.wanted.add(column)
        return column

    @property
    def unused(self) -> list[str]:
        return [header for at, header in enumerate(self.headers) if header and at not in self.wanted]

    def cast_plain(self, column: int, cells: pa.Array, to: pa.DataType) -> pa.Array | None:
        """`cast_whole`. Where it works, later blocks of the column may come already converted."""
        whole = cast_whole(cells, to)
        if whole is not None and len(cells):
            self.plain_types[column] = to
        return whole

    def decide(self, about: str, choice: str, evidence: str) -> None:
        self.decisions.setdefault(about, Decision(about=about, choice=choice, evidence=evidence))

    def warn(self, key: str, /, **values: object) -> None:
        self.notices[notice(key, **values)] = None

    def refuse(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def reject(self, block: Block, rows: Bools, column: int, problem: str) -> None:
        """Marks rows as bad, for what is in one of their cells."""
        if rows.any():
            positions = np.flatnonzero(rows)
            for position, value in zip(
                positions.tolist(), as_text(block.cells[column].take(positions)).to_pylist(), strict=True
            ):
                found = f"is {value[:60]!r}: {problem}" if value else "is empty"
                block.reasons.setdefault(position, f"{self.headers[column]} {found}")

    def check_end(self) -> None:  # noqa: B027 (other formats cannot be cut short unnoticed)
        """Once it has all been read, warns if its last value may have lost some of its characters."""

    def is_row(self, fault: Fault) -> bool:
        """False for what only looks like a bad row: a blank one, a comment, or the header again."""
        cells = {cell.strip(' \xa0"').casefold() for cell in re.split(r"[,;|\t]", fault.text)}
        has_numbers = any(re.fullmatch(r"[-+]?[\d.]+", cell) for cell in cells)
        if cells == {""} or (re.match(r"\s*(#+( |$)|//|```)", fault.text) and not has_numbers):
            return False
        is_header = self.has_header and cells >= {name.casefold() for name in self.headers if name}
        return not is_header and fault.text.strip() not in self.titles


class HeldSheet(Sheet):
    """A sheet that is held whole in memory."""

    def __init__(self, name: str, format: str, headers: Sequence[str], options: ReadOptions, held: Iterable[Block]):
        super().__init__(name, format, headers, options)
        self._held = list(held)

    def blocks(self, wanted: Sequence[int]) -> Iterator[Block]:
        for block in self._held:
            yield Block({column: block.cells[column] for column in wanted}, block.lines, block.text, block.broken)


def block_of_columns(cells: dict[int, pa.Array], lines: Ints) -> Block:
    def text(position: int) -> str:
        return ",".join(as_text(values[position : position + 1])[0].as_py() for values in cells.values())

    return Block(cells, lines, text)


def block_of_rows(rows: Sequence[Sequence[str]], lines: Sequence[int], wanted: Iterable[int]) -> Block:
    cells = {at: pa.array([row[at] if at < len(row) else "" for row in rows], pa.string()) for at in wanted}
    return block_of_columns(cells, np.array(lines, np.int64))


def as_text(cells: pa.Array) -> pa.Array:
    """Trimmed strings, with "" for an empty cell."""
    if not pa.types.is_string(cells.type):
        if pa.types.is_float64(cells.type) and (whole := cast_whole(cells, pa.int64())) is not None:
            cells = whole  # rather than 1.6e+12
        try:
            if pa.types.is_list(cells.type) and pa.types.is_floating(cells.type.value_type):  # coordinates
                cells = pc.binary_join(cells.cast(pa.list_(pa.string())), ", ")
            cells = cells.cast(pa.string())
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # lists, geometries
            return pa.repeat("", len(cells))
    return pc.utf8_trim_whitespace(cells.fill_null("") if cells.null_count else cells)


def is_empty(cells: pa.Array) -> Bools:
    """Blank, or one of the usual ways to say that there is no value."""
    return mask(pc.is_in(pc.ascii_lower(as_text(cells)), pa.array(EMPTY)))


def mask(truths: pa.Array) -> Bools:
    return np.asarray(truths.fill_null(False).to_numpy(zero_copy_only=False))


def cast_whole(cells: pa.Array, to: pa.DataType) -> pa.Array | None:
    """The quick way, if every cell goes. Arrow is slow to fail, so a few cells are tried first."""
    try:
        if len(cells) > HEAD_ROWS // 10:
            cells[:32].cast(to)
        return cells.cast(to)
    except pa.ArrowInvalid:
        return None


def distinct(cells: pa.Array) -> tuple[list[str], Ints]:
    """A column's different values, to be read one by one, and which of them each row has."""
    encoded = pc.dictionary_encode(cells if pa.types.is_string(cells.type) else as_text(cells), "encode")
    return as_text(encoded.dictionary).to_pylist(), encoded.indices.to_numpy()
