"""Strokes written out as CSV, Parquet, UALF or GeoPackage, a table at a time. Each reads back as the same strokes."""

import os
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from keraunic.schemas.archive.strokes import GOOD, STROKES, TIME, WHOLE_FLASH, complete
from keraunic.schemas.base.errors import InputError

_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("x", "<f8"), ("y", "<f8")])  # in well-known binary


def write_strokes(tables: Iterable[pa.Table], path: Path) -> int:
    """Writes the format that the extension names, and returns the number of rows. The file appears only when whole."""
    write = _WRITERS.get(path.suffix.lower())
    if write is None:
        raise InputError(f"{path}: the extension should be one of {', '.join(_WRITERS)}.")
    count = 0

    def counted() -> Iterator[pa.Table]:
        nonlocal count
        for table in _alike(tables):
            if write is _write_ualf and "flag" in table.column_names:  # UALF cannot mark a poor fix
                table = table.filter(pc.equal(table["flag"].cast(pa.string()).fill_null(GOOD), GOOD))
            count += len(table)
            yield table

    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix.lower()}")
    try:
        write(counted(), unfinished)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    return count


def _alike(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """At least one table, and all with the columns of the first."""
    tables = iter(tables)
    first = next(tables, STROKES.empty_table())
    for table in chain([first], tables):
        if extra := set(table.column_names) - set(first.column_names):
            raise ValueError(f"the first table lacks the columns {sorted(extra)} of a later one")
        yield pa.table(
            {
                field.name: table[field.name].cast(field.type)
                if field.name in table.column_names
                else pa.nulls(len(table), field.type)
                for field in first.schema
            }
        )


def _flat(table: pa.Table) -> pa.Table:
    """For formats with only plain columns: ISO times to the nanosecond, labels as text, and no lists."""
    columns = {}
    for field, column in zip(table.schema, table.columns, strict=True):
        if pa.types.is_timestamp(field.type):
            text = column.cast(TIME).cast(pa.timestamp("ns")).cast(pa.string())
            columns[field.name] = pc.binary_join_element_wise(pc.binary_replace_slice(text, 10, 11, "T"), "Z", "")
        elif pa.types.is_dictionary(field.type):
            columns[field.name] = column.cast(field.type.value_type)
        elif not pa.types.is_nested(field.type):
            columns[field.name] = column
    return pa.table(columns)


def _write_csv(tables: Iterator[pa.Table], path: Path) -> None:
    with path.open("wb") as file:
        for number, table in enumerate(map(_flat, tables)):
            if number == 0:
                file.write(",".join(table.column_names).encode() + b"\n")
            style = "none"
            for at, (field, column) in enumerate(zip(table.schema, table.columns, strict=True)):
                if field.name != "time" and pa.types.is_string(field.type) and _has(column, r'^[=+@-]|[",\r\n]'):
                    guarded = pc.replace_substring_regex(column, "^([=+@-])", r"'\1")  # not a formula for Excel
                    table, style = table.set_column(at, field, guarded), "needed"
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style=style))


def _has(texts: pa.ChunkedArray, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(texts.unique(), pattern)).as_py())


def _write_parquet(tables: Iterator[pa.Table], path: Path) -> None:
    first = next(tables)
    with pq.ParquetWriter(path, first.schema, compression="zstd") as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def _write_ualf(tables: Iterator[pa.Table], path: Path) -> None:
    """Version 0. It has no empty cells: an unknown current is nan, and other unknowns are 0."""
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
    with path.open("wb") as file:
        for table in tables:
            strokes = complete(table, network="")
            time, zero = strokes["time"].cast(pa.timestamp("ns")), pa.repeat(0, len(strokes))
            is_flash = pc.equal(strokes["record"].cast(pa.string()), WHOLE_FLASH)
            fields = [
                zero,
                *(part(time) for part in (pc.year, pc.month, pc.day, pc.hour, pc.minute, pc.second)),
                pa.array(time.cast(pa.int64()).to_numpy() % 10**9),
                strokes["lat"],
                strokes["lon"],
                strokes["peak_current_ka"].fill_null(np.nan),
                pc.if_else(is_flash, pc.max_element_wise(strokes["multiplicity"], 1), 0),
                strokes["sensors"].fill_null(0),
                zero,  # degrees of freedom
                *(
                    strokes[name].fill_null(0)
                    for name in ("ellipse_angle_deg", "semi_major_km", "semi_minor_km", "chi2")
                ),
                *[zero] * 3,  # the waveform
                strokes["cloud"].cast(pa.int8()),
                *[zero] * 3,  # whether angles, signals and times were used
            ]
            pyarrow.csv.write_csv(pa.table(fields, names=list(map(str, range(len(fields))))), file, options)


def _write_geopackage(tables: Iterator[pa.Table], path: Path) -> None:
    """Times are text, since the format's own type stops at milliseconds."""
    import pyogrio

    for number, table in enumerate(map(_flat, tables)):
        points = np.zeros(len(table), _POINT)
        points["order"], points["kind"], points["x"], points["y"] = 1, 1, table["lon"], table["lat"]
        buffers = [None, pa.py_buffer(points.tobytes())]
        geometry = pa.Array.from_buffers(pa.binary(_POINT.itemsize), len(table), buffers).cast(pa.binary())
        try:
            pyogrio.write_arrow(
                table.append_column("geometry", geometry),
                path,
                layer="strokes",
                driver="GPKG",
                geometry_name="geometry",
                geometry_type="Point",
                crs="EPSG:4326",
                append=number > 0,
            )
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise OSError(f"{path.parent} could not take the GeoPackage: {error}") from None


_WRITERS: dict[str, Callable[[Iterator[pa.Table], Path], None]] = {
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".ualf": _write_ualf,
    ".gpkg": _write_geopackage,
}
