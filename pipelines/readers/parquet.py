"""Parquet files, a batch of rows at a time."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.sheet import BLOCK_ROWS, HEAD_ROWS, Block, Sheet, block_of_columns
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError


class ParquetSheet(Sheet):
    points_are_decimal = True

    def __init__(self, name: str, path: Path, options: ReadOptions) -> None:
        super().__init__(name, "Parquet", [], options)
        self._path = path
        with _opened(self.name, self._path) as file:
            self.headers = file.schema_arrow.names
        if len(set(self.headers)) < len(self.headers):
            raise self.refuse(f"two of its columns have the same name: {', '.join(self.headers)}. Rename one.")

    def first_block(self) -> Block | None:
        return next(self.blocks(range(len(self.headers)), HEAD_ROWS), None)

    def blocks(self, wanted: Sequence[int], rows: int = BLOCK_ROWS) -> Iterator[Block]:
        first = 1
        with _opened(self.name, self._path) as file:
            for batch in file.iter_batches(rows, columns=[self.headers[at] for at in wanted]):
                batch.validate(full=True)
                cells = {at: batch[self.headers[at]] for at in wanted}
                yield block_of_columns(cells, np.arange(first, first + len(batch)))
                first += len(batch)


@contextmanager
def _opened(name: str, path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, pre_buffer=False, page_checksum_verification=True) as file:
            yield file
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise InputError(f"{name} is a damaged or unfinished Parquet file ({error}). Copy it again.") from None


def has_only_geometry(name: str, path: Path) -> bool:
    """Whether it is GeoParquet, with no plain columns of latitude to read instead."""
    with _opened(name, path) as file:
        schema = file.schema_arrow
        return b"geo" in (schema.metadata or {}) and not names.matching(schema.names, names.LATITUDE)


def read_geoparquet(path: Path) -> tuple[str, pa.Table, str, str | None]:
    """Its one layer, which has no name: the table, the column with its shapes, and their CRS."""
    table = pq.read_table(path)
    about = json.loads(table.schema.metadata[b"geo"])
    crs = about["columns"][about["primary_column"]].get("crs", "OGC:CRS84")
    return "", table, about["primary_column"], json.dumps(crs) if isinstance(crs, dict) else crs
