"""Finding the records in a JSON value, however deeply a service has wrapped or grouped them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from keraunic.pipelines.readers import names, pairs
from keraunic.pipelines.readers.stroke_kinds import CLASS_NAMES, class_of
from keraunic.pipelines.readers.times import form_of
from keraunic.pipelines.readers.zones import ZONE_COLUMNS

Record = dict[str, Any]

AROUND = "(group)›"  # starts the keys that a record takes from the objects around it
LIST_NAME = AROUND + "list"
_LISTS_OF_RECORDS = (
    "data", "records", "results", "items", "rows", "strokes", "strikes", "lightning", "rayos", "descargas",
)  # fmt: skip
_OF_SENSORS = re.compile(r"^sig$|sensor|sta[tc]ion|estac|detector", re.I)
_CLASS_KEYS = [name for aliases in CLASS_NAMES.values() for name in aliases]


def unwrapped(value: object, is_root: bool = False, around: Record | None = None) -> Iterator[object]:
    """The records in an envelope such as {"count": 2, "data": [...]}, or else the value itself."""
    if isinstance(value, list):
        for item in value:
            is_group = isinstance(item, list) or holds_places(item)  # other tables' records may hold lists of their own
            yield from unwrapped(item, around=around) if is_group else [_joined(item, around)]
    elif not isinstance(value, dict):
        yield value
    elif not is_root and isinstance(value.get(_plain_latitude(tuple(value))), str | float):  # the usual case, at once
        yield _joined(value, around)
    elif rows := _rows_of_columns(value):
        yield from rows
    elif groups := _groups(value, is_root):
        around = (around or {}) | _said_of_all(value, is_root)
        for key, inner in groups.items():
            is_telling = (len(groups) > 1 and not _is_record(inner)) or class_of(key)
            name = AROUND + "date" if form_of([key]) == "date" else LIST_NAME if is_telling else None
            yield from unwrapped(inner, around=around | {name: key} if name else around)
    else:
        yield _joined(value, around)


def _joined(record: object, around: Record | None) -> object:
    return record | around if around and isinstance(record, dict) else record


def is_empty_group(value: object) -> bool:
    """Whether it has no place, and only empty lists: among records of places, an hour or a region with no lightning."""
    if isinstance(value, list):
        return all(map(is_empty_group, value))
    if not isinstance(value, dict) or list not in map(type, value.values()):
        return False
    if _key_of(tuple(value), (*names.LATITUDE, *pairs.HEADERS)):
        return False
    lists = [each for each in value.values() if isinstance(each, list)]
    return all(map(is_empty_group, lists)) and not holds_places(value)


def _groups(value: Record, is_root: bool) -> Record:
    """The members of an object that hold its records. It has none if it is a record itself."""
    inner = {key: each for key, each in value.items() if isinstance(each, list | dict)}
    if not inner:
        return {}
    lists = {key: each for key, each in inner.items() if isinstance(each, list) and isinstance(_first(each), dict)}
    for key, each in inner.items():
        if key.lower() in _LISTS_OF_RECORDS and (key in lists or (isinstance(each, dict) and _groups(each, is_root))):
            pulses = {other: lists[other] for other in lists if class_of(other) == "cloud"}
            return {"ground": each} | pulses if pulses else {key: each}
    is_placed = _has_place(value)
    if is_placed and not is_root:
        return {}
    placed = {key: each for key, each in inner.items() if not _OF_SENSORS.search(key) and holds_places(each)}
    if not (len(placed) == len(value) > 2 or len(placed) > 3):  # records under their ids, and not one record's parts
        placed = {key: each for key, each in placed.items() if not _is_record(each)}
    filled = {key: each for key, each in lists.items() if each}
    is_record = _key_of(tuple(value), names.LATITUDE) or (not is_root and any(map(_is_record, inner.values())))
    return placed or (filled if len(filled) == 1 and not is_record else {})


def _first(items: list[Any]) -> object:
    return next((item for item in items if item is not None), {})


@lru_cache(maxsize=256)
def _key_of(keys: tuple[str, ...], aliases: tuple[str, ...]) -> str | None:
    return next((keys[at] for at in names.matching(keys, aliases)), None)


@lru_cache(maxsize=256)
def _plain_latitude(keys: tuple[str, ...]) -> str | None:
    return None if any(key.lower() in _LISTS_OF_RECORDS for key in keys) else _key_of(keys, names.LATITUDE)


def _has_place(value: Record) -> bool:
    """Whether it has a latitude or a pair of coordinates, as a key of its own or in a member such as `location`."""
    if _key_of(tuple(value), names.LATITUDE):
        return True
    key = _key_of(tuple(value), pairs.HEADERS)
    place = value[key] if key else None
    if isinstance(place, dict):
        return _has_place(place)
    return bool(re.search(r"\d\.\d", str(_first(place) if isinstance(place, list) else place)[:40]))


def _is_record(value: object) -> bool:
    return isinstance(value, dict) and _has_place(value) and not _rows_of_columns(value)


def holds_places(value: object) -> bool:
    if isinstance(value, dict):
        return _has_place(value) or any(map(holds_places, value.values()))
    return isinstance(value, list) and any(map(holds_places, value))


def _rows_of_columns(value: Record) -> list[Record]:
    """A table that is stored by columns: {"lat": [6.1, 6.2], …}, or {"lat": {"0": 6.1, "1": 6.2}, …} as by pandas.

    Or by rows, under one list of headers: {"columns": ["lat", …], "data": [[6.1, …], …]}.
    """
    headers, rows = value.get("columns") or value.get("fields"), value.get("data") or value.get("rows")
    if isinstance(headers, list) and isinstance(rows, list) and all(isinstance(each, str) for each in headers):
        fits = [isinstance(row, list) and len(row) == len(headers) for row in rows]
        return [dict(zip(headers, row, strict=True)) if fit else row for row, fit in zip(rows, fits, strict=True)]
    lats = value.get(_key_of(tuple(value), names.LATITUDE) or "")
    if not isinstance(lats, list | dict) or (isinstance(lats, dict) and not all(map(str.isdecimal, lats))):
        return []
    columns = {key: each for key, each in value.items() if type(each) is type(lats)}
    if len(columns) < 3 or {len(each) for each in columns.values()} != {len(lats)}:
        return []
    tables = {key: dict(enumerate(each)) if isinstance(each, list) else each for key, each in columns.items()}
    return [{key: each.get(row) for key, each in tables.items()} for row in next(iter(tables.values()))]


def _said_of_all(group: Record, is_root: bool) -> Record:
    """What a group says that changes its records' meaning: their date, their zone, or their type."""
    keys = list(group)
    telling = {keys[at] for at in names.matching(keys, [*ZONE_COLUMNS, *([] if is_root else _CLASS_KEYS)])}
    return {
        AROUND + key: each
        for key, each in group.items()
        if not isinstance(each, list | dict)
        and (key in telling or (isinstance(each, str) and (class_of(each) or form_of([each]) == "date")))
    }
