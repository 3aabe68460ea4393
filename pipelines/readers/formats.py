"""From a path to its sheets, telling each format by content."""

from collections.abc import Callable, Iterator
from pathlib import Path

from keraunic.pipelines.readers import layouts
from keraunic.pipelines.readers.delimited import DelimitedSheet
from keraunic.pipelines.readers.json_records import JsonSheet, is_json
from keraunic.pipelines.readers.layers import layer_format, point_sheets
from keraunic.pipelines.readers.parquet import ParquetSheet
from keraunic.pipelines.readers.sheet import Recognise, Sheet
from keraunic.pipelines.readers.sources import FOREIGN, Source, sources
from keraunic.pipelines.readers.text import Text
from keraunic.pipelines.readers.workbooks import workbook_sheets
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError


def sheets(path: Path, options: ReadOptions, recognise: Recognise, skip: Callable[[str], None]) -> Iterator[Sheet]:
    """Each table in a file. `skip` is told of the documents that were packed beside them."""
    for source in sources(path):
        if source.is_document:
            skip(source.name)
            continue
        for sheet in _sheets(source, options, recognise):
            if layout := layouts.by_headers(sheet.headers):
                sheet.layout = layout
            yield sheet


def _sheets(source: Source, options: ReadOptions, recognise: Recognise) -> Iterator[Sheet]:
    if source.kind in FOREIGN.values():
        raise InputError(f"{source.name} is not a table: it is {source.kind}.")
    if source.kind == "Excel workbook":
        yield from workbook_sheets(source, options, recognise)
    elif layer_format(source):
        yield from point_sheets(source, options)
    elif source.kind == "Parquet":
        with source.on_disk() as path:
            yield ParquetSheet(source.name, path, options)
    else:
        text = Text(source, options.encoding)
        if text.head.lstrip().lower().startswith(("<?xml", "<!doctype", "<html", "<table")):
            raise InputError(f"{source.name} is not a table: it is a web page or XML. Did its download fail?")
        yield (JsonSheet if is_json(text) else DelimitedSheet)(text, options, recognise)
