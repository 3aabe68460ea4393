"""Sensors' names match in any case. The file of sensors says how each is spelt."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from keraunic.schemas.network.sensors import Dated, Sensor

D = TypeVar("D", bound=Dated)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def spelling(listed: Iterable[str]) -> Callable[[str], str]:
    """From a name to the listed one that it stands for. One that could stand for two, or for none, stays as it is."""
    alike: dict[str, set[str]] = {}
    for name in listed:
        alike.setdefault(_folded(name), set()).add(name)
    only = {folded: min(names) for folded, names in alike.items() if len(names) == 1}
    return lambda name: only.get(_folded(name), name)


def spelt_once(rows: Sequence[D]) -> list[D]:
    """A file's rows, each sensor spelt as it first is. Names that differ in rows of the same date are two sensors."""
    first: dict[str, str] = {}
    dated: dict[object, D] = {}
    apart = set()
    for row in rows:
        same = row.model_copy(update={"sensor": first.setdefault(_folded(row.sensor), row.sensor)})
        if dated.setdefault((same.sensor, row.valid_from), same) != same:
            apart.add(_folded(row.sensor))
    return _respelt(rows, spelling(name for folded, name in first.items() if folded not in apart))


def respelt_rows(rows: Sequence[D], sensors: Sequence[Sensor]) -> list[D]:
    return _respelt(rows, spelling(each.sensor for each in sensors))


def _respelt(rows: Sequence[D], spell: Callable[[str], str]) -> list[D]:
    return [
        row if (name := spell(row.sensor)) == row.sensor else row.model_copy(update={"sensor": name}) for row in rows
    ]


def respelt_reports(reports: pa.Table, sensors: Sequence[Sensor]) -> pa.Table:
    labels, spell = pc.dictionary_encode(reports["sensor"]).combine_chunks(), spelling(each.sensor for each in sensors)
    names = pa.array([spell(str(name)) for name in labels.dictionary.to_pylist()], pa.string())
    if names == labels.dictionary:
        return reports
    return reports.set_column(
        reports.column_names.index("sensor"), reports.field("sensor"), names.dictionary_encode().take(labels.indices)
    )
