"""Blitzortung's records as sensors and reports. Each lists its stations under `sig`, timed in ns after the stroke."""

import json
import math
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from keraunic.pipelines.readers.tables import json_records
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.archive.strokes import REJECTED, TIME
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.network.sensors import REPORTS, Sensor

BATCH_RECORDS = 5000
MOVED_DEG = 0.003  # about 300 m; a station's own fix of its position wanders by tens of metres


class Arrival(NamedTuple):
    station: str
    time_ns: int
    lat: float
    lon: float


def _arrivals(record: dict[str, Any]) -> list[Arrival] | None:
    """None if the record is faulty. The network's own solution is not read, but for the time that it counts from."""
    try:
        arrivals = [
            Arrival(str(each["sta"]), int(record["time"]) + int(each["time"]), float(each["lat"]), float(each["lon"]))
            for each in record["sig"]
        ]
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    sound = all(a.station and 10**17 < a.time_ns < 2**63 and abs(a.lat) <= 90 and abs(a.lon) <= 180 for a in arrivals)
    return arrivals if sound else None


def has_stations(path: Path, options: ReadOptions) -> bool:
    try:
        return any(_arrivals(record) for _, record in islice(json_records(path, options), 100))
    except InputError:  # not JSON
        return False


def reports(path: Path, options: ReadOptions) -> Iterator[tuple[pa.Table, pa.Table]]:
    """Pairs of `REPORTS` and `REJECTED`."""
    records = json_records(path, options)
    reason = "it needs a time in Unix ns, and under sig each station's sta, time, lat and lon"
    while batch := [(line, record, _arrivals(record)) for line, record in islice(records, BATCH_RECORDS)]:
        heard = [arrival for _, _, arrivals in batch for arrival in arrivals or ()]
        names = pa.array([each.station for each in heard], pa.string()).dictionary_encode()
        empty = pa.nulls(len(heard), pa.float64())
        faulty = [
            {"file": str(path), "row": line, "reason": reason, "text": json.dumps(record)[:1000]}
            for line, record, arrivals in batch
            if arrivals is None
        ]
        columns = [names, pa.array([each.time_ns for each in heard], TIME), empty, empty]
        yield pa.table(columns, schema=REPORTS), pa.Table.from_pylist(faulty, REJECTED)


def stations(paths: Iterable[Path], options: ReadOptions) -> tuple[Sensor, ...]:
    """A TOA sensor for each station, with a further dated row wherever it has moved."""
    first_ns: dict[tuple[str, float, float], int] = {}
    for path in paths:
        for _, record in json_records(path, options):
            for station, time_ns, lat, lon in _arrivals(record) or ():
                first_ns[station, lat, lon] = min(time_ns, first_ns.get((station, lat, lon), time_ns))
    sensors: list[Sensor] = []
    for (station, lat, lon), time_ns in sorted(first_ns.items(), key=lambda item: (item[0][0].zfill(9), item[1])):
        if not sensors or sensors[-1].sensor != station:
            sensors.append(Sensor(sensor=station, kind="TOA", lat=lat, lon=lon))
        elif math.hypot(lat - sensors[-1].lat, (lon - sensors[-1].lon) * math.cos(math.radians(lat))) > MOVED_DEG:
            moved = datetime.fromtimestamp(time_ns // 10**9, UTC)
            sensors.append(Sensor(sensor=station, kind="TOA", lat=lat, lon=lon, valid_from=moved))
    return tuple(sensors)
