"""Delimited text. Arrow splits it block by block; only the lines that Arrow cannot split are split by hand."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, cached_property
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.dates import DAY_NS
from keraunic.pipelines.readers.dialects import (
    SEPARATORS,
    SPACES,
    commonest_width,
    labelled,
    sniff,
    split,
    with_clock_column,
)
from keraunic.pipelines.readers.heading import TITLE_ROWS, check_titles, filled_width, is_value, numbered
from keraunic.pipelines.readers.sheet import Block, Fault, Recognise, Sheet, block_of_rows
from keraunic.pipelines.readers.text import HEAD_BYTES, Text
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base import limits
from keraunic.schemas.base.arrays import Ints

Types = dict[int, pa.DataType]

BLOCK_BYTES = 8 << 20
_BLOCKS_AHEAD = 2
_LINES_IN_A_CELL = 50


class DelimitedSheet(Sheet):
    def __init__(self, text: Text, options: ReadOptions, recognise: Recognise) -> None:
        lines = text.head.split("\n")[: TITLE_ROWS + 50]
        self._text, self._recognise = text, recognise
        self._labels: dict[int, str] = {}
        if found := labelled(lines, recognise):
            (self._separator, heading, self._labels), layout = found, None
        else:
            self._separator, heading, layout = sniff(lines, recognise)
        check_titles(text.source.name, [split(line, self._separator) for line in lines[: heading.row]], heading)
        body = [split(line, self._separator) for line in lines[heading.first_data_row :] if line.strip()]
        self._width = commonest_width(body) or len(heading.headers)  # with any empty cells at the end
        self.has_header = bool(heading.headers) and layout is None
        headers = heading.headers or numbered(max(map(filled_width, body), default=0) and self._width)
        if not heading.headers:
            headers = [self._labels.get(at, number) for at, number in enumerate(headers)]
        if self._separator == SPACES and self._width == len(headers) + 1:
            headers = with_clock_column(headers, body)
        super().__init__(text.source.name, "delimited text", headers, options)
        if not headers and any(piece.strip(b" \t\n,;|") for piece in text.pieces(BLOCK_BYTES)):
            raise self.refuse(f"its first {TITLE_ROWS} lines are blank. Remove them.")
        limits.check_limit(f"{self.name}, in columns", max(self._width, len(headers)), limits.COLUMNS, "Is it a table?")
        self._fewest = filled_width(headers)
        self._width = max(self._width, self._fewest, 1)
        self._first_line = heading.first_data_row + 1
        self._quotes_follow_spaces = self._separator != SPACES and f'{self._separator} "' in text.head
        self.titles = [line.strip() for line in lines[: heading.first_data_row] if line.strip()]
        self.encoding, self.separator = text.encoding, SEPARATORS[self._separator]
        self.layout = layout or self.layout

    def first_block(self) -> Block | None:
        return self._first_block

    @cached_property
    def _first_block(self) -> Block | None:
        return next((self._split(*lines, range(len(self.headers)), {}) for lines in self._lines(HEAD_BYTES)), None)

    def blocks(self, wanted: Sequence[int]) -> Iterator[Block]:
        whole = self._first_block
        if whole is not None and self._is_one_block:  # which has been split already
            yield Block({at: whole.cells[at] for at in wanted}, whole.lines, whole.text, whole.broken)
        else:
            yield from self._read_ahead(wanted)
        self.encoding = self._text.encoding

    @cached_property
    def _is_one_block(self) -> bool:
        return len(self._text.head) < HEAD_BYTES // 4 and len(list(islice(self._lines(HEAD_BYTES), 2))) == 1

    def _read_ahead(self, wanted: Sequence[int]) -> Iterator[Block]:
        with ThreadPoolExecutor(_BLOCKS_AHEAD) as pool:
            ahead: deque[Future[Block]] = deque()
            for lines in self._lines(BLOCK_BYTES):
                ahead.append(pool.submit(self._split, *lines, wanted, dict(self.plain_types)))
                if len(ahead) > _BLOCKS_AHEAD:
                    yield ahead.popleft().result()
            while ahead:
                yield ahead.popleft().result()

    def check_end(self) -> None:
        cells = split(self._text.unended, self._separator)
        at = len(cells) - 1
        if not self._text.unended.strip() or at not in self.wanted or at < self._fewest - 1:
            return  # a row that lacks cells is rejected
        last = cells[at].removeprefix(self._labels.get(at, "")).lstrip("=: ")
        others = self.sample(at)[:-1]  # in a short file, the last of them is this cell
        if not self._text.unended.endswith(('"', " ")) and not _is_whole(last, others):
            self.warn("last_line_cut", file=self.name, header=self.headers[at], value=repr(last))

    def is_row(self, fault: Fault) -> bool:
        text = fault.text.strip()
        if not text or text in self.titles:
            return False
        if text[0] not in "#/`" and re.search(r"\d[:.,]\d", text):  # a value, so no header
            return True
        for separator in (self._separator, ",", ";", "\t"):
            cells = split(fault.text, separator)
            if self.has_header and not any(map(is_value, cells)) and sum(map(self._recognise, cells)) > 1:
                if list(filter(None, map(names.key, cells))) == list(filter(None, map(names.key, self.headers))):
                    return False
                raise self.refuse(
                    f"line {fault.line} is a new header, unlike the first: {fault.text[:200]!r}. "
                    "Put each table in a file of its own."
                )
        return super().is_row(fault)

    def _lines(self, size: int) -> Iterator[tuple[int, int, bytes]]:
        """Blocks of lines below the header, never cut inside a quoted cell."""
        held = b""
        first = count = 0
        for first, count, block in self._text.blocks(size):
            if first < self._first_line:
                above = min(self._first_line - first, count)
                first, count, block = first + above, count - above, block.split(b"\n", above)[-1]
            if held:
                first, count, block = first - held.count(b"\n"), count + held.count(b"\n"), held + block
            held = _open_quotation(block, self._separator.encode())
            if held:
                count, block = count - held.count(b"\n"), block[: -len(held)]
            if count:
                yield first, count, block
        if held:
            yield first + count, held.count(b"\n"), held

    def _split(self, first: int, count: int, content: bytes, wanted: Sequence[int], types: Types) -> Block:
        lines = cache(lambda: content.decode().split("\n"))
        odd: list[int] = []
        types = {at: kind for at, kind in types.items() if at not in self._labels}
        table = self._split_by_arrow(content, wanted, types, None) if types else None
        if table is None or _has_bare_dates(table, content):
            table = self._split_by_arrow(content, wanted, {}, odd)
        if not table or len(table) + len(odd) != count:  # some quotation runs over several lines
            block = self._split_by_hand(first, lines(), range(count), wanted)
        else:
            cells = {at: table[str(at)].chunk(0) if at < self._width else pa.repeat("", len(table)) for at in wanted}
            block = Block(cells, np.delete(np.arange(first, first + count), odd), str)
            block = _without_blanks(block, first, content, self._width)
            if odd:
                block = _merged(block, self._split_by_hand(first, lines(), odd, wanted))
        for at in self._labels.keys() & block.cells.keys():  # a cell under another label keeps it, and so is rejected
            label = re.escape(self._labels[at])
            block.cells[at] = pc.replace_substring_regex(block.cells[at], rf"^\s*{label} ?[=:]\s*", "")
        numbers = block.lines
        block.text = lambda position: lines()[numbers[position] - first]
        return block

    def _split_by_arrow(
        self, content: bytes, wanted: Sequence[int], types: Types, odd: list[int] | None
    ) -> pa.Table | None:
        """None if Arrow cannot do it. Given a list `odd`, it puts there the rows that have too many or few cells."""

        def set_aside(row: pyarrow.csv.InvalidRow) -> str:
            if odd is None:
                return "error"
            odd.append(row.number - 1)
            return "skip"

        if self._quotes_follow_spaces:
            return None
        if self._separator == SPACES:
            content = _single_spaced(content)
        spare = range(len(self.headers), self._width)  # cells with no header, which must be empty
        included = {str(at): types.get(at, pa.string()) for at in [*wanted, *spare] or [0] if at < self._width}
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(content),
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=len(content) + 1, column_names=list(map(str, range(self._width)))
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self._separator, ignore_empty_lines=False, invalid_row_handler=set_aside
                ),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False, column_types=included, include_columns=list(included), null_values=[""]
                ),
            ).combine_chunks()
        except pa.ArrowInvalid:
            return None
        return None if any(cell.strip() for at in spare for cell in table[str(at)].unique().to_pylist()) else table

    def _split_by_hand(self, first: int, lines: list[str], positions: Sequence[int], wanted: Sequence[int]) -> Block:
        rows, numbers, broken, done = [], [], [], 0
        for position in positions:
            if position < done:
                continue
            text, done = self._record(lines, position)
            cells = split(text, self._separator)
            unnamed = cells[len(self.headers) if len(cells) == self._width else self._fewest :]
            if len(cells) >= self._fewest and not any(unnamed):
                rows.append(cells)
                numbers.append(first + position)
            else:
                reason = f"the row has {len(cells)} cells where {self._fewest} are expected"
                broken.append(Fault(first + position, reason, text))
        block = block_of_rows(rows, numbers, wanted)
        block.broken = broken
        return block

    def _record(self, lines: list[str], start: int) -> tuple[str, int]:
        """The row that starts on a line, and where the next starts. A stray quote does not swallow whole rows."""
        if lines[start].count('"') % 2:
            for end in range(start + 1, min(start + _LINES_IN_A_CELL, len(lines))):
                if all(lines[at].count(self._separator) >= self._fewest - 1 for at in (start, end)):
                    break
                if lines[end].count('"') % 2:
                    text = "\n".join(lines[start : end + 1])
                    if len(split(text, self._separator)) == self._width:
                        return text, end + 1
                    break
        return lines[start], start + 1


def _is_whole(cell: str, others: list[str]) -> bool:
    """Whether the other cells of a column show that this one has its full length."""
    if not re.search(r"\d$", cell):
        is_closed = cell[-1:].isalpha() or cell.endswith((")", "]"))
        return is_closed and not any(other.startswith(cell) and other != cell for other in others)
    if decimals := re.search(r"[.,](\d+)$", cell):
        return bool(others) and not any(re.search(rf"[.,]\d{{{len(decimals[1]) + 1}}}", other) for other in others)
    return len(others) >= 3 and {len(other) for other in others} == {len(cell)} and not cell.startswith("-")


def _line_ends(content: bytes) -> Ints:
    return np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))


def _has_bare_dates(table: pa.Table, content: bytes) -> bool:
    """Arrow takes a date with no time for midnight, so the lines of midnights are looked at."""
    stamps = (column.chunk(0) for column in table.columns if pa.types.is_timestamp(column.type))
    times_ns = (each.to_numpy(zero_copy_only=False).view(np.int64) for each in stamps)
    rows = [row for ns in times_ns for row in np.flatnonzero(ns // DAY_NS * DAY_NS == ns)]
    if not rows:
        return False
    starts = np.append(0, _line_ends(content) + 1)
    return any(re.search(rb"\d{4}-\d\d-\d\d(?![T ]\d\d:)", content[starts[row] : starts[row + 1]]) for row in rows)


def _single_spaced(content: bytes) -> bytes:
    content = content.replace(b"\t", b" ")
    while b"  " in content:
        content = content.replace(b"  ", b" ")
    return content.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")


def _open_quotation(block: bytes, separator: bytes) -> bytes:
    """The last lines of a block, if a quoted cell that starts in them is still open."""
    tail = block[-HEAD_BYTES:].splitlines(keepends=True)[len(block) > HEAD_BYTES :][-_LINES_IN_A_CELL:]
    odd = [at for at, line in enumerate(tail) if line.count(b'"') % 2]
    if not odd:
        return b""
    before = tail[odd[-1]].replace(b'""', b"").rpartition(b'"')[0].rstrip(b" ")
    opens = before.endswith(separator) if before else len(odd) % 2
    return b"".join(tail[odd[-1] :]) if opens else b""


def _without_blanks(block: Block, first: int, content: bytes, width: int) -> Block:
    """Drops empty lines and lines of bare separators at a stroke: a spreadsheet may have saved a million."""
    cells = next(iter(block.cells.values()), pa.array([""]))
    if not (cells.null_count or (pa.types.is_string(cells.type) and pc.min(pc.binary_length(cells)).as_py() == 0)):
        return block
    lengths = np.diff(_line_ends(content), prepend=-1) - 1
    filled = lengths[block.lines - first] >= width
    return Block({at: cells.filter(filled) for at, cells in block.cells.items()}, block.lines[filled], block.text)


def _merged(one: Block, other: Block) -> Block:
    """The rows of both, in the order of their lines."""
    if len(other):
        lines = np.concatenate([one.lines, other.lines])
        order = np.argsort(lines, kind="stable")
        cells = {at: pa.concat_arrays([cells, other.cells[at]]).take(order) for at, cells in one.cells.items()}
        one = Block(cells, lines[order], one.text)
    one.broken = other.broken
    return one
