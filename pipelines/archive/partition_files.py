"""One partition's Parquet file: how it is written and read, and what the manifest says of it."""

import errno
import hashlib
import os
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from keraunic.pipelines.columns import floats, labelled, times_ns
from keraunic.pipelines.files import sha256, whole
from keraunic.schemas.archive.manifest import ARCHIVE_FORMAT, Day
from keraunic.schemas.archive.strokes import GOOD, LABEL, STROKES, WHOLE_FLASH
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.observed import DAY_NS

EPOCH = date(1970, 1, 1)
ROW_GROUP = 1 << 16  # small enough that a neighbouring month's few hours are read cheaply
_REPETITIVE = [*(field.name for field in STROKES if field.type == LABEL), "sources.list.element", "peak_current_ka"]
# Zstandard gains little on coordinates, and would take a third of the time to write and read a partition.
_CODECS = dict.fromkeys([*STROKES.names, "sources.list.element"], "zstd") | {"lat": "lz4", "lon": "lz4"}


def write_partition(strokes: pa.Table, path: Path) -> None:
    with whole(path) as temporary:
        pq.write_table(
            strokes.replace_schema_metadata({"keraunic_format": str(ARCHIVE_FORMAT)}),
            temporary,
            compression=_CODECS,
            use_dictionary=_REPETITIVE,
            column_encoding={"time": "DELTA_BINARY_PACKED"},
            write_statistics=["time"],
            write_page_checksum=True,
            write_batch_size=ROW_GROUP,
            row_group_size=ROW_GROUP,
        )


def read_span(path: Path, start_ns: int, stop_ns: int, columns: Sequence[str] | None = None) -> pa.Table:
    """The rows from `start_ns` up to `stop_ns`. `columns` must include `time`."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            times = [file.metadata.row_group(group).column(0).statistics for group in range(file.num_row_groups)]
            groups = [group for group, time in enumerate(times) if time.min_raw < stop_ns and time.max_raw >= start_ns]
            strokes = file.read_row_groups(groups, columns, use_threads=False)
    except (OSError, pa.ArrowInvalid) as error:
        raise damaged(path, str(error)) from None
    # Rows are in order to the microsecond, and spans are asked for in whole microseconds or nearly so.
    first, last = np.searchsorted(times_ns(strokes) // 1000, [start_ns // 1000, -(-stop_ns // 1000)])
    return strokes.slice(first, last - first)


def write_copies(copies: pa.Table, path: Path) -> None:
    """Rows that are kept aside, each with its `source`."""
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with whole(path) as temporary, pa.ipc.new_file(str(temporary), copies.schema, options=options) as file:
        file.write_table(copies.unify_dictionaries().combine_chunks())


def read_copies(path: Path, checksum: str) -> pa.Table:
    if not is_whole(path, checksum):
        raise damaged(path, "it is not as it was written")
    return pa.ipc.open_file(path.read_bytes()).read_all()


def is_whole(path: Path, checksum: str) -> bool:
    return path.is_file() and sha256(path) == checksum


def ends_as_parquet(path: Path) -> bool:
    """Quick, and false of a file that is missing or cut short."""
    try:
        with path.open("rb") as file:
            file.seek(-4, os.SEEK_END)
            return file.read() == b"PAR1"
    except OSError as error:
        return error.errno not in (errno.ENOENT, errno.EINVAL)


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is missing or damaged ({cause}). `keraunic verify` says how to mend it.")


def days_of(strokes: pa.Table) -> dict[date, Day]:
    """Each UTC day's entry in the manifest. Its digest covers the columns that products read."""
    times = times_ns(strokes)
    marks = (("cloud", True), ("flag", GOOD), ("record", WHOLE_FLASH))
    marked = sum(labelled(strokes, *mark).view(np.uint8) << bit for bit, mark in enumerate(marks))
    columns = [times, np.asarray(marked), *(floats(strokes, name) for name in ("lat", "lon", "peak_current_ka"))]
    optional = {
        name: floats(strokes, name)
        for name in ("semi_major_km", "multiplicity")
        if strokes[name].null_count < len(strokes)
    }
    numbers = times // DAY_NS
    days = {}
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(times)]):
        digest = hashlib.sha256()
        for column in columns:
            digest.update(np.ascontiguousarray(column[start:stop]).data)
        for name, column in optional.items():
            if not np.isnan(column[start:stop]).all():
                digest.update(name.encode() + column[start:stop].tobytes())
        days[EPOCH + timedelta(days=int(numbers[start]))] = Day(
            rows=stop - start,
            first_ns=int(times[start:stop].min()),
            last_ns=int(times[start:stop].max()),
            digest=digest.hexdigest()[:16],
        )
    return days
