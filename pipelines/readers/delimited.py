"""Delimited text. Arrow splits it block by block; only the lines that Arrow cannot split are split by hand."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.csv

from keraunic.pipelines.readers import layouts, names
from keraunic.pipelines.readers.dates import DAY_NS
from keraunic.pipelines.readers.heading import TITLE_ROWS, Heading, filled_width, find_heading, is_value, numbered
from keraunic.pipelines.readers.sheet import Block, Fault, Recognise, Sheet, block_of_rows
from keraunic.pipelines.readers.text import HEAD_BYTES, Text
from keraunic.schemas.reading import ReadOptions

Types = dict[int, pa.DataType]

BLOCK_BYTES = 16 << 20
_BLOCKS_AHEAD = 2
_LINES_IN_A_CELL = 50
_SPACES, _ONE_COLUMN = " ", "\x1f"
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", _SPACES: "spaces", _ONE_COLUMN: None}


def split(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else None
    except csv.Error:
        cells = None
    return [cell.strip() for cell in cells or line.split(separator)]


class DelimitedSheet(Sheet):
    def __init__(self, text: Text, options: ReadOptions, recognise: Recognise) -> None:
        lines = text.head.split("\n")[: TITLE_ROWS + 50]
        self._text, self._recognise = text, recognise
        self._separator, heading, layout = _sniff(lines, recognise)
        body = [split(line, self._separator) for line in lines[heading.first_data_row :] if line.strip()]
        self._width = _commonest_width(body) or len(heading.headers)  # with any empty cells at the end
        self.has_header = bool(heading.headers) and layout is None
        headers = heading.headers or numbered(max(map(filled_width, body), default=0) and self._width)
        if self._separator == _SPACES and self._width == len(headers) + 1:
            headers = _with_clock_column(headers, body)
        super().__init__(text.source.name, "delimited text", headers, options)
        self._fewest = filled_width(headers)
        self._width = max(self._width, self._fewest, 1)
        self._first_line = heading.first_data_row + 1
        self._quotes_follow_spaces = self._separator != _SPACES and f'{self._separator} "' in text.head
        self.titles = [line.strip() for line in lines[: heading.first_data_row] if line.strip()]
        self.encoding, self.separator = text.encoding, _SEPARATORS[self._separator]
        self.layout = layout or self.layout

    def first_block(self) -> Block | None:
        return next((self._split(*lines, range(len(self.headers)), {}) for lines in self._lines(HEAD_BYTES)), None)

    def blocks(self, wanted: Sequence[int]) -> Iterator[Block]:
        with ThreadPoolExecutor(_BLOCKS_AHEAD) as pool:
            ahead: deque[Future[Block]] = deque()
            for lines in self._lines(BLOCK_BYTES):
                ahead.append(pool.submit(self._split, *lines, wanted, dict(self.plain_types)))
                if len(ahead) > _BLOCKS_AHEAD:
                    yield ahead.popleft().result()
            while ahead:
                yield ahead.popleft().result()
        self.encoding = self._text.encoding

    def is_row(self, fault: Fault) -> bool:
        if fault.text.strip() in self.titles:
            return False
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
            held = _open_quotation(block)
            if held:
                count, block = count - held.count(b"\n"), block[: -len(held)]
            if count:
                yield first, count, block
        if held:
            yield first + count, held.count(b"\n"), held

    def _split(self, first: int, count: int, content: bytes, wanted: Sequence[int], types: Types) -> Block:
        lines = cache(lambda: content.decode().split("\n"))
        odd: list[int] = []
        table = self._split_by_arrow(content, wanted, types, None) if types else None
        if table is None or _may_lack_clocks(table):
            table = self._split_by_arrow(content, wanted, {}, odd)
        if not table or len(table) + len(odd) != count:  # some quotation runs over several lines
            block = self._split_by_hand(first, lines(), range(count), wanted)
        else:
            cells = {at: table[str(at)].chunk(0) if at < self._width else pa.repeat("", len(table)) for at in wanted}
            block = Block(cells, np.delete(np.arange(first, first + count), odd), str)
            if odd:
                block = _merged(block, self._split_by_hand(first, lines(), odd, wanted))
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
        if self._separator == _SPACES:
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
            if len(cells) >= self._fewest and not any(cells[len(self.headers) :]):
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


def _sniff(lines: list[str], recognise: Recognise) -> tuple[str, Heading, layouts.Layout | None]:
    """The separator, the heading, and the vendor's layout if the rows are in one that has no header."""
    sample = "\n".join(lines)
    possible = [each for each in _SEPARATORS if each in sample or each in (_SPACES, _ONE_COLUMN)]
    rows = {each: [split(line, each) for line in lines] for each in possible}

    def headerless(among: dict[str, layouts.Layout]) -> tuple[str, Heading, layouts.Layout] | None:
        for each in sorted(possible, key=lambda each: (each != _SPACES, each != ",")):
            commas = each == _SPACES and any(cell.endswith(",") for row in rows[each][-3:] for cell in row)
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
        best = _ONE_COLUMN
    return best, headings[best], None


def _merit(separator: str, rows: list[list[str]], heading: Heading) -> tuple[bool | int, ...]:
    """How well a separator explains the lines. Spaces also part words, so they count only when no other does."""
    body = [row for row in rows[heading.first_data_row :] if any(row)]
    width = filled_width(heading.headers) or _commonest_width(body)
    if separator == _SPACES:
        regular = 2 * sum(len(row) - width in (0, 1) for row in body) >= len(body)
        return False, heading.known if regular and width > 1 else -1, regular, False, width
    if separator == _ONE_COLUMN:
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


def _commonest_width(rows: list[list[str]]) -> int:
    return Counter(len(row) for row in rows if any(row)).most_common(1)[0][0] if any(map(any, rows)) else 0


def _with_clock_column(headers: list[str], body: list[list[str]]) -> list[str]:
    """Where spaces part the cells, they also part a date from its time of day under one header."""
    for at, cell in enumerate(body[0]):
        if 0 < at <= len(headers) and re.match(r"\d\d?:\d\d", cell):
            return [*headers[:at], "time of day", *headers[at:]]
    return headers


def _may_lack_clocks(table: pa.Table) -> bool:
    """Arrow takes a bare date for midnight, so a block with a midnight is read again as text."""
    stamps = (column for column in table.columns if pa.types.is_timestamp(column.type))
    return any(not (column.cast(pa.int64()).fill_null(1).to_numpy() % DAY_NS).all() for column in stamps)


def _single_spaced(content: bytes) -> bytes:
    content = content.replace(b"\t", b" ")
    while b"  " in content:
        content = content.replace(b"  ", b" ")
    return content.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")


def _open_quotation(block: bytes) -> bytes:
    """The last lines of a block, if a quoted cell that starts in them is still open."""
    if b'"' not in block or block.count(b'"') % 2 == 0:
        return b""
    tail = block[-HEAD_BYTES:].splitlines(keepends=True)[-_LINES_IN_A_CELL:]
    opening = max((at for at, line in enumerate(tail) if line.count(b'"') % 2), default=0)
    return b"".join(tail[opening:]) if opening else b""


def _merged(one: Block, other: Block) -> Block:
    """The rows of both, in the order of their lines."""
    if len(other):
        lines = np.concatenate([one.lines, other.lines])
        order = np.argsort(lines, kind="stable")
        cells = {at: pa.concat_arrays([cells, other.cells[at]]).take(order) for at, cells in one.cells.items()}
        one = Block(cells, lines[order], one.text)
    one.broken = other.broken
    return one
