"""A file's rows, a batch at a time: those that could be read, and the others with their reasons."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from keraunic.pipelines.readers.formats import sheets
from keraunic.pipelines.readers.sheet import Block, Fault, MissingColumnError, Recognise, Sheet
from keraunic.pipelines.readers.time_columns import holds_times
from keraunic.schemas.archive.reading import Reading, ReadOptions
from keraunic.schemas.archive.strokes import REJECTED
from keraunic.schemas.base import limits
from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.base.errors import InputError, LimitError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice

_HOPELESS_ROWS = 100_000  # bad ones, before any good one
_HARMLESS_ROWS = 1_000_000  # however small their file
_TEXT_KEPT = 1000  # characters of a rejected row


class BlockReader(Protocol):
    def read(self, block: Block) -> dict[str, pa.Array]: ...

    def finish(self) -> None:
        """Notes what only the whole sheet shows."""


class Rows(NamedTuple):
    sheet: Sheet
    table: pa.Table
    lines: Ints
    faults: list[Fault]

    @property
    def rejected(self) -> pa.Table:
        lines, reasons, texts = zip(*self.faults, strict=True) if self.faults else ((), (), ())
        columns = [[self.sheet.name] * len(lines), lines, reasons, [text[:_TEXT_KEPT] for text in texts]]
        return pa.table([pa.array(each, field.type) for each, field in zip(columns, REJECTED, strict=True)], REJECTED)


class RowStream:
    """`notices` and `readings` are complete once the rows have all been read."""

    def __init__(self, path: Path, options: ReadOptions, recognise: Recognise, plan: Callable[[Sheet], BlockReader]):
        self.path, self._options, self._recognise, self._plan = Path(path), options, recognise, plan
        self.notices: list[Notice] = []
        self.readings: list[Reading] = []

    def rows(self, typed: bool = True) -> Iterator[Rows]:
        """`typed` files are those that people write, whose editors often leave the last line with no end."""
        self.notices, self.readings = [], []
        skipped: list[str] = []
        unfit: list[MissingColumnError] = []
        count = 0
        for sheet in sheets(self.path, self._options, self._recognise, skipped.append):
            if not sheet.headers and not sheet.head.broken:
                continue
            try:
                reader = self._plan(sheet)
            except MissingColumnError as error:
                if sheet.format != "Excel workbook" and holds_times(sheet):  # data, which must not be passed over
                    raise
                unfit.append(error)
                skipped.append(sheet.name)
                continue
            for block in sheet.blocks(sorted(sheet.wanted)):
                rows = sorted_out(sheet, block, reader)
                count += len(rows.table) + len(rows.faults)
                if len(rows.table) or rows.faults:
                    yield rows
            reader.finish()
            if not typed:
                sheet.check_end()
            self._note(sheet)
        if not self.readings and (unfit or skipped):
            raise unfit[0] if unfit else InputError(f"{self.path} holds no table, only {', '.join(skipped[:10])}.")
        if skipped:
            listed = ", ".join(skipped[:10]) + ("…" if len(skipped) > 10 else "")
            self.notices.append(notice("skipped", listed=listed))
        if not count:
            self.notices.append(notice("no_rows", file=self.path))

    def checked_rows(self) -> Iterator[Rows]:
        """The same, but a file with bad rows and no good one is an error."""
        good = bad = 0
        example = ""
        for rows in self.rows(typed=False):
            good, bad = good + len(rows.table), bad + len(rows.faults)
            if good + bad > max(_HARMLESS_ROWS, self.path.stat().st_size / limits.LEAST_ROW_BYTES):
                raise LimitError(
                    f"{self.path} packs over {good + bad:,} rows into {self.path.stat().st_size:,} bytes, under the "
                    f"limit of {limits.LEAST_ROW_BYTES} bytes a row. Only rows that repeat each other pack so well: "
                    "export it again. If you trust it, save it as plain CSV."
                )
            if rows.faults and not example:
                example = f"{rows.sheet.name}, row {rows.faults[0].line}: {rows.faults[0].reason}"
            if not good and bad >= _HOPELESS_ROWS:
                break
            yield rows
        if bad and not good:
            raise InputError(f"{example}. No row can be read ({bad:,} tried). Check its columns and their format.")
        if bad > good / 10:
            self.notices.append(notice("many_rejected", bad=bad, rows=good + bad, example=example))

    def _note(self, sheet: Sheet) -> None:
        self.notices += [each for each in sheet.notices if each not in self.notices]
        reading = Reading(
            file=sheet.name,
            format=f"{sheet.layout.name} ({sheet.format})" if sheet.layout.name else sheet.format,
            encoding=sheet.encoding,
            separator=sheet.separator,
            columns=sheet.used,
            unused=tuple(sheet.unused),
            decisions=tuple(sheet.decisions.values()),
        )
        if _gist(reading) not in map(_gist, self.readings):
            self.readings.append(reading)


def _gist(reading: Reading) -> object:
    return reading.format, reading.separator, reading.columns, {(each.about, each.choice) for each in reading.decisions}


def sorted_out(sheet: Sheet, block: Block, reader: BlockReader) -> Rows:
    table, lines = pa.table(reader.read(block)), block.lines
    faults = block.broken + [Fault(int(lines[at]), reason, block.text(at)) for at, reason in block.reasons.items()]
    if block.reasons:
        good = np.ones(len(block), bool)
        good[list(block.reasons)] = False
        table, lines = table.filter(good), lines[good]
    return Rows(sheet, table, lines, sorted(filter(sheet.is_row, faults)))
