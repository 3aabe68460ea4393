"""Arrow columns of strokes as plain NumPy arrays."""

import numpy as np
import pyarrow as pa

from keraunic.schemas.arrays import Bools, Floats, Ints
from keraunic.schemas.strokes import DEFAULTS


def times_ns(table: pa.Table) -> Ints:
    return np.asarray(table["time"].cast(pa.int64()).to_numpy())


def floats(table: pa.Table, name: str) -> Floats:
    """NaN where a value is empty, or the table has no such column."""
    if name not in table.column_names or table[name].null_count == len(table):
        return np.full(len(table), np.nan)
    return np.asarray(table[name].to_numpy(), dtype=np.float64)


def labelled(table: pa.Table, name: str, label: object) -> Bools:
    """Which rows have that value. An empty one stands for the column's default."""
    default = DEFAULTS.get(name) == label
    parts = [np.full(0 if name in table.column_names else len(table), default)]
    for chunk in table[name].chunks if name in table.column_names else ():
        coded = chunk if pa.types.is_dictionary(chunk.type) else chunk.dictionary_encode()
        matches = np.array([*(value == label for value in coded.dictionary.to_pylist()), default])
        indices = coded.indices.fill_null(len(matches) - 1) if coded.null_count else coded.indices
        parts.append(np.full(len(chunk), default) if (matches == default).all() else matches[indices.to_numpy()])
    return np.concatenate(parts)
