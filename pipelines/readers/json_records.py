"""JSON and JSON lines, as records and as a sheet whose columns are the records' keys."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from keraunic.pipelines.readers.envelopes import AROUND, Record, holds_places, is_empty_group, unwrapped
from keraunic.pipelines.readers.sheet import HEAD_ROWS, Block, Fault, Recognise, Sheet, block_of_rows
from keraunic.pipelines.readers.sources import check_document_size, sources
from keraunic.pipelines.readers.text import Text
from keraunic.pipelines.readers.times import form_of
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base import limits
from keraunic.schemas.base.errors import InputError, LimitError

_PIECE_BYTES = 1 << 20
_BLOCK_RECORDS = 1 << 16
_PREAMBLE = re.compile(r"(\s*(//|#|```)[^\n]*\n)*\s*")
_BETWEEN_RECORDS = re.compile(r"([\s,\[\]]+|(//|```)[^\n]*\n?)*")
_NUMBERS_AS_TEXT = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)  # so that no digit is lost


def is_json(text: Text) -> bool:
    return bool(re.match(r'\{\s*["}]|\[\s*(\{|\]|\[\s*[\[{]|$)', _body(text)))


def _body(text: Text) -> str:
    return _PREAMBLE.sub("", text.head, count=1)


def json_records(path: Path, options: ReadOptions = NO_OPTIONS) -> Iterator[tuple[int, Record]]:
    """Each record of a JSON or JSON-lines file, packed or not, with its line (in a JSON array, its place)."""
    for source in sources(path):
        if source.is_document:
            continue
        text = Text(source, options.encoding) if source.kind == "text" else None
        if text is None or (text.head.strip() and not is_json(text)):
            raise InputError(f"{source.name} is not JSON or JSON lines.")
        for number, record in _records(text, json.JSONDecoder()):
            if isinstance(record, Fault):
                raise InputError(f"{source.name}, row {number}: {record.reason}. Mend or remove it.")
            yield number, record


class JsonSheet(Sheet):
    points_are_decimal = True

    def __init__(self, text: Text, options: ReadOptions, recognise: Recognise) -> None:
        super().__init__(text.source.name, "JSON lines" if _is_lines(text) else "JSON", [], options)
        self._text, self._recognise, self.encoding = text, recognise, text.encoding
        self._is_of_places = any(holds_places(each) for _, each in islice(_records(text, _NUMBERS_AS_TEXT), HEAD_ROWS))
        records = [record for _, record in islice(self._flat_records(), HEAD_ROWS) if isinstance(record, dict)]
        first = {key: value for record in records[::-1] for key, value in record.items() if value}
        own_forms = {form_of([value]) for key, value in first.items() if not key.startswith(AROUND)}
        needs_date = own_forms <= {None, "clock", "part of a day", "days", "whole days"}
        self.headers = [
            key
            for key in {key: 0 for record in records for key in record}
            if needs_date or not key.startswith(AROUND) or form_of([first.get(key, "")]) != "date"
        ]

    def first_block(self) -> Block | None:
        return self._block(list(islice(self._flat_records(), HEAD_ROWS)), range(len(self.headers)))

    def blocks(self, wanted: Sequence[int]) -> Iterator[Block]:
        records = self._flat_records()
        while some := list(islice(records, _BLOCK_RECORDS)):
            yield self._block(some, wanted)

    def is_row(self, fault: Fault) -> bool:
        return True

    def _block(self, records: list[tuple[int, dict[str, str] | Fault]], wanted: Sequence[int]) -> Block:
        whole = [(number, record) for number, record in records if isinstance(record, dict)]
        for key in sorted(set().union(*(record for _, record in whole)).difference(self.headers)):
            if self._recognise(key) and not key.startswith(AROUND):
                raise self.refuse(
                    f"the key {key} is in later records but in none of the first {HEAD_ROWS:,}. "
                    "Give the first record that key, or put records of each kind in a file of their own."
                )
        keys = [self.headers[at] for at in wanted]
        rows = [[record.get(key, "") for key in keys] for _, record in whole]
        cells = block_of_rows(rows, [number for number, _ in whole], range(len(keys)))
        return Block(
            dict(zip(wanted, cells.cells.values(), strict=True)),
            cells.lines,
            lambda position: json.dumps(whole[position][1], ensure_ascii=False),
            [record for _, record in records if isinstance(record, Fault)],
        )

    def _flat_records(self) -> Iterator[tuple[int, dict[str, str] | Fault]]:
        for number, record in _records(self._text, _NUMBERS_AS_TEXT):
            if not (self._is_of_places and is_empty_group(record)):
                yield number, record if isinstance(record, Fault) else self._flat(record, "", {}, 1)

    def _flat(self, record: Record, parents: str, cells: dict[str, str], depth: int) -> dict[str, str]:
        if depth > limits.STRUCTURE_NESTING:
            raise _too_deep(self.name)
        for key, value in record.items():
            if isinstance(value, str):
                cells[parents + key] = value if value.isascii() else value.encode(errors="replace").decode()
            elif isinstance(value, dict):
                self._flat(value, f"{parents}{key}›", cells, depth + 1)
            elif isinstance(value, list):
                self._flat({"": value[0] if value else None}, "", {}, depth + 1)  # only to see how deep it goes
                is_place = len(value) in (2, 3) and all(isinstance(item, str) and item.isascii() for item in value)
                cells[parents + key] = f"[{', '.join(value)}]" if is_place else "[…]"
            else:
                cells[parents + key] = "" if value is None else str(value)
        return cells


def _too_deep(name: str) -> LimitError:
    return LimitError(f"{name} nests deeper than the limit of {limits.STRUCTURE_NESTING} brackets.")


def _is_lines(text: Text) -> bool:
    body = _body(text)
    first = body.partition("\n")[0].strip()
    opens_document = first == "{" or first.count("[") > first.count("]")
    return body.startswith("{") and not opens_document and bool(re.search(r"^\{.*\}[ \t,]*\n", body, re.M))


def _records(text: Text, decoder: json.JSONDecoder) -> Iterator[tuple[int, Record | Fault]]:
    try:
        if _is_lines(text) and "\n" in _body(text).strip():
            yield from _line_records(text, decoder)
        else:
            is_root = _body(text).startswith("{")
            records = (record for value in _document_values(text, decoder) for record in unwrapped(value, is_root))
            yield from ((number, _checked(number, record)) for number, record in enumerate(records, 1))
    except RecursionError:
        raise _too_deep(text.source.name) from None


def _checked(number: int, value: object) -> Record | Fault:
    return value if isinstance(value, dict) else Fault(number, "not a JSON object", str(value))


def _line_records(text: Text, decoder: json.JSONDecoder) -> Iterator[tuple[int, Record | Fault]]:
    for first, _, block in text.blocks(_PIECE_BYTES):
        for number, line in enumerate(block.decode().split("\n"), first):
            content = line.strip().removesuffix(",")
            if not content or content.startswith(("//", "#", "```")):
                continue
            try:
                value = decoder.decode(content)
            except ValueError as error:
                yield number, Fault(number, f"not valid JSON ({getattr(error, 'msg', error)})", line)
            else:
                yield from ((number, _checked(number, record)) for record in unwrapped(value))


def _document_values(text: Text, decoder: json.JSONDecoder) -> Iterator[object]:
    """The items of an array, or objects one after another, without holding more than one of them."""
    name, pieces = text.source.name, text.pieces(_PIECE_BYTES)
    held = _PREAMBLE.sub("", next(pieces, b"").decode(), count=1)
    at = open_brackets = count = 0
    while True:
        gap = _BETWEEN_RECORDS.match(held, at)
        if gap:
            at, open_brackets = gap.end(), open_brackets + gap[0].count("[") - gap[0].count("]")
        if open_brackets > limits.STRUCTURE_NESTING:
            raise _too_deep(name)
        try:
            value, at = decoder.raw_decode(held, at)
        except ValueError as error:
            held, at = held[at:], 0
            check_document_size(name, len(held))
            cut_short = len(getattr(error, "doc", "")) - getattr(error, "pos", 0) < limits.LINE_BYTES
            more = b"".join(islice(pieces, 1 + len(held) // _PIECE_BYTES)).decode() if cut_short else ""
            if more:
                held += more
            elif held or open_brackets:
                cause = getattr(error, "msg", error) if held else "the closing ] is missing"
                raise InputError(
                    f"{name} is cut short or is not valid JSON, in record {count + 1} ({cause}). Export it again."
                ) from None
            else:
                return
        else:
            count += 1
            yield value
