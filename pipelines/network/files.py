"""Reading a network's files: its sensors, their reports, and corrections."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.columns import floats, times_ns
from keraunic.pipelines.network import blitzortung
from keraunic.pipelines.network.location.stations import listed
from keraunic.pipelines.network.names import respelt_reports, spelt_once
from keraunic.pipelines.readers.columns import word
from keraunic.pipelines.readers.tables import Column, headers, read_table, stream_table
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice, validated
from keraunic.schemas.network.sensors import REPORTS, Correction, Dated, Sensor
from keraunic.schemas.notices import notice

_SENSOR_NAMES = ("sensor_id", "station", "station_id", "sta", "estacion", "antena")
_LOOSE_NAMES = ("name", "nombre", "id")
_AZIMUTH_NAMES = ("azimuth", "acimut", "azimut", "bearing", "bearing_deg")
_SIGNAL_NAMES = ("senal", "signal_strength", "amplitude", "amplitud")
_LOOKED_AT, _ROUNDED_NS = 200_000, 100_000
_DATES = ("valid_from", "valid_to")
_KINDS = {
    **dict.fromkeys(("df", "mdf", "aldf"), "DF"),
    **dict.fromkeys(("toa", "lpats"), "TOA"),
    **dict.fromkeys(("both", "ambos", "impact", "df+toa", "toa+df", "df/toa", "toa/df"), "both"),
}

_NAME = Column("sensor", "text", _SENSOR_NAMES + _LOOSE_NAMES)
_SENSORS = (
    _NAME,
    Column("kind", "text", ("type", "tipo")),
    Column("lat", "latitude"),
    Column("lon", "longitude"),
    *(Column(name, required=False) for name in ("timing_sd_us", "azimuth_sd_deg", "saturation_signal")),
)
_CORRECTIONS = (
    _NAME,
    *(Column(name, required=False) for name in Correction.model_fields if name not in Dated.model_fields),
)
_REPORTS = (
    Column("sensor", "text", _SENSOR_NAMES),
    Column("time", "time"),
    Column("azimuth_deg", aliases=_AZIMUTH_NAMES, required=False),
    Column("signal", aliases=_SIGNAL_NAMES, required=False),
)

D = TypeVar("D", bound=Dated)


def read_sensors(path: Path, options: ReadOptions = NO_OPTIONS) -> tuple[tuple[Sensor, ...], list[Notice]]:
    """From a table of sensors, or from Blitzortung's records, which carry their stations' positions."""
    if holds_stations(path, options):
        return blitzortung.stations([path], options), []
    rows, notices = _rows(path, _SENSORS, options)
    for line, row in rows.items():
        if (kind := _KINDS.get(word(row["kind"]).replace(" ", ""))) is None:
            raise InputError(f"{path}, row {line}: kind is {row['kind']!r}. It should be DF, TOA or both.")
        row["kind"] = kind
    return _as_models(Sensor, rows, path), notices


def read_corrections(path: Path, options: ReadOptions = NO_OPTIONS) -> tuple[tuple[Correction, ...], list[Notice]]:
    rows, notices = _rows(path, _CORRECTIONS, options)
    if all(row.keys() <= {*Dated.model_fields, "timing_sd_us", "azimuth_sd_deg"} for row in rows.values()):
        raise InputError(
            f"{path} holds no corrections. It needs some of the columns a0_deg, a1_deg, b1_deg, a2_deg, b2_deg, "
            "clock_us and gain, as `keraunic network calibrate` writes them."
        )
    return _as_models(Correction, rows, path), notices


def _rows(
    path: Path, columns: Sequence[Column], options: ReadOptions
) -> tuple[dict[int, dict[str, Any]], list[Notice]]:
    """Each row's filled cells, by its line."""
    table = read_table(path, [*columns, *(Column(name, "time", required=False) for name in _DATES)], options)
    filled = table.rows.notna().to_dict("index")
    rows = {
        line: {name: cell.floor("us") if name in _DATES else cell for name, cell in row.items() if filled[line][name]}
        for line, row in table.rows.to_dict("index").items()
    }
    unused = notice("unused_columns:table", file=path.name, unused=listed(table.unused))
    return rows, [*table.notices, *([unused] if table.unused else [])]


def _as_models(model: type[D], rows: dict[int, dict[str, Any]], path: Path) -> tuple[D, ...]:
    first: dict[object, tuple[int, D]] = {}
    values = spelt_once([validated(model, row, f"{path}, row {line}") for line, row in rows.items()])
    for line, value in zip(rows, values, strict=True):
        earlier_line, earlier = first.setdefault((value.sensor, value.valid_from), (line, value))
        if earlier != value:
            raise InputError(
                f"{path}, rows {earlier_line} and {line}: the sensor {value.sensor} is given twice. Remove one, or "
                "give each row its own valid_from."
            )
    return tuple(value for _, value in first.values())


def holds_stations(path: Path, options: ReadOptions = NO_OPTIONS) -> bool:
    """Whether a file is of Blitzortung's records with their stations' times."""
    return {"sig", "time"} <= headers(path, options) and blitzortung.has_stations(path, options)


def holds_reports(path: Path, options: ReadOptions = NO_OPTIONS) -> bool:
    """Whether a file is a table of sensors' reports, by its headers: it names a sensor, and places no stroke.

    Blitzortung's records are located strokes as well as reports: `holds_stations` tells those.
    """
    found = headers(path, options)
    named = "sensor" in options.columns or not found.isdisjoint(("sensor", *_SENSOR_NAMES))
    placed = any(header.startswith(("lat", "lon")) or header in ("x", "y") for header in found)
    return named and not placed and found.isdisjoint(("kind", "clock_us", "a0_deg", "gain"))


class ReportStream:
    """Iterating gives pairs of tables: `REPORTS`, and the bad rows as `REJECTED`. After that, `notices` is complete.

    Names are spelt as they are among the `sensors`.
    """

    def __init__(self, path: Path, options: ReadOptions = NO_OPTIONS, sensors: Sequence[Sensor] = ()) -> None:
        self.path, self._options, self._sensors = path, options, sensors
        self.notices: list[Notice] = []

    def __iter__(self) -> Iterator[tuple[pa.Table, pa.Table]]:
        return ((respelt_reports(reports, self._sensors), rejected) for reports, rejected in self._as_written())

    def _as_written(self) -> Iterator[tuple[pa.Table, pa.Table]]:
        if holds_stations(self.path, self._options):
            yield from blitzortung.reports(self.path, self._options)
            return
        stream, impossible = stream_table(self.path, _REPORTS, self._options), 0
        for rows, rejected in stream:
            azimuth_deg = floats(rows, "azimuth_deg")
            no_angle = abs(azimuth_deg) > 360  # 999 and the like stand for no azimuth
            impossible += no_angle.sum()
            numbers = np.where(no_angle, np.nan, azimuth_deg), floats(rows, "signal")
            columns = [pc.dictionary_encode(rows["sensor"]), rows["time"]]
            yield pa.table(columns + [pa.array(each, from_pandas=True) for each in numbers], schema=REPORTS), rejected
        self.notices = list(stream.notices)
        if impossible:
            self.notices.append(notice("impossible_azimuth", impossible=impossible, file=self.path.name))


def check_kinds(reports: pa.Table, sensors: Sequence[Sensor]) -> list[Notice]:
    """Whether the first reports hold what their sensors' kinds promise. Rounded times would give nonsense."""
    first = reports[:_LOOKED_AT]
    names, time_ns, aimed = first["sensor"].cast(pa.string()), times_ns(first), ~np.isnan(floats(first, "azimuth_deg"))
    sharp = [each.sensor for each in sensors if each.timed and each.noise[0] < _ROUNDED_NS / 4000]
    sharp_ns = time_ns[np.asarray(pc.is_in(names, pa.array(sharp, pa.string())))]
    if len(sharp_ns) >= 10 and not (sharp_ns % _ROUNDED_NS).any():
        raise InputError(
            f"The times of the TOA sensors ({listed(sharp)}) are rounded to 0.1 ms or more, and locating takes "
            "microseconds. A spreadsheet does this on saving: export the reports again, with all their digits."
        )
    heard, with_azimuths = (set(pc.unique(each).to_pylist()) for each in (names, names.filter(aimed)))
    notices = []
    directional = {each.sensor for each in sensors if each.directional}
    if blind := listed(sorted(directional & heard - with_azimuths)):
        notices.append(notice("no_azimuths", blind=blind))
    if wasted := listed(sorted(with_azimuths & {each.sensor for each in sensors} - directional)):
        notices.append(notice("azimuths_not_used", wasted=wasted))
    return notices
