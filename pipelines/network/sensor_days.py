"""What each sensor did on each UTC day. A day's record depends on that day alone, so it is worked out once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.archive.reports import TRAVEL_NS
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.location import solver
from keraunic.pipelines.network.location.geometry import on_the_ellipsoid, paths_from
from keraunic.pipelines.network.location.locator import in_order, solve_stream
from keraunic.pipelines.network.location.stations import lay_out
from keraunic.pipelines.network.site_errors.dated import latest_rows
from keraunic.pipelines.network.site_errors.offsets import Medians, luck, offsets_of
from keraunic.schemas.base.arrays import Bools, Ints, Records
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.observed import DAY_NS, midnight_ns
from keraunic.schemas.network.sensors import Correction, LocatorSettings, Sensor

RING_EDGES_KM = 50 * 1.3 ** np.arange(16)  # strokes are counted in rings around each sensor
RINGS = len(RING_EDGES_KM) + 1
FIRST, LONGEST, LAST = range(3)  # a day's silences: before its first report, between two, and after its last

SENSOR_DAY = np.dtype(
    [
        ("in_force", "?"),
        ("reports", "i8"),
        ("last_ns", "i8"),
        # The rest is of the day's sample.
        ("sampled", "i4"),
        ("strays", "i4"),  # its reports that joined no stroke
        ("heard", "i4", RINGS),  # well-located strokes that it reported
        ("missed", "i4", RINGS),
        ("silence_ns", "i8", (3, 2)),  # from and to. With no report, the first silence is the whole day
        ("silence_missed", "i4", (3, RINGS)),
        ("silence_strays", "i4", 3),  # of the other sensors
        *((name, "f4", 3) for name in Medians._fields),  # of its three offsets
    ]
)


@dataclass(frozen=True)
class History:
    sensors: Sequence[Sensor]  # the latest row of each, in alphabetical order
    starts_ns: Ints  # of the days on which any sensor reported
    days: Records  # `SENSOR_DAY`: a row for each of those days, and a column for each sensor

    @classmethod
    def of(cls, days: Sequence[tuple[int, Sequence[Sensor], Records]]) -> "History | None":
        """From each day's start, the rows of sensors then in force, and its records."""
        if not (days := [day for day in days if day[2]["in_force"].any()]):
            return None
        layouts = {id(rows): rows for _, rows, _ in days}
        sensors = latest_rows([row for rows in layouts.values() for row in rows])
        names = [each.sensor for each in sensors]
        columns = {key: np.isin(names, [row.sensor for row in rows]) for key, rows in layouts.items()}
        table = np.zeros((len(days), len(sensors)), SENSOR_DAY)
        for number, (_, rows, records) in enumerate(days):
            table[number, columns[id(rows)]] = records
        return cls(sensors, np.array([start_ns for start_ns, _, _ in days]), table)

    @property
    def offsets(self) -> Medians:
        return Medians(*(self.days[name].reshape(len(self.days), -1).astype(float) for name in Medians._fields))


def sampled(reports: pa.Table, day_reports: Mapping[date, int], most: int) -> pa.Table:
    """About `most` of each day's reports, in whole seconds spread over it."""
    time_ns, starts_ns = times_ns(reports), [midnight_ns(day, "UTC") for day in day_reports]
    of_its_day = np.array(list(day_reports.values()))[np.searchsorted(starts_ns, time_ns, side="right") - 1]
    astride_midnight = (time_ns + TRAVEL_NS) % DAY_NS < 2 * TRAVEL_NS
    return reports.filter((luck(time_ns) * of_its_day < most) & ~astride_midnight)


def counted(reports: pa.Table) -> pa.Table:
    """Each sensor's reports on each day, and its last."""
    time_ns = times_ns(reports)
    table = pa.table({"sensor": reports["sensor"].cast(pa.string()), "day": time_ns // DAY_NS, "ns": time_ns})
    return table.group_by(["sensor", "day"], use_threads=False).aggregate([("ns", "count"), ("ns", "max")])


def sensor_days(
    sample: pa.Table, counts: pa.Table, starts_ns: Ints,
    sensors: Sequence[Sensor], corrections: Sequence[Correction], settings: LocatorSettings,
) -> Records:  # fmt: skip
    """As `History.days`, for the days that start then. Sensors too few to locate anything count as not in force."""
    names = sorted({each.sensor for each in sensors})
    days = np.zeros((len(starts_ns), max(len(names), 1)), SENSOR_DAY)
    try:
        sites = lay_out(sensors, corrections, settings)
    except InputError:
        return days
    days["in_force"] = True
    sample, counts = (each.filter(pc.is_in(each["sensor"], pa.array(names))) for each in (sample, counts))
    cells = (
        np.searchsorted(starts_ns // DAY_NS, counts["day"]),
        np.asarray(pc.index_in(counts["sensor"], pa.array(names))),
    )
    np.add.at(days["reports"], cells, counts["ns_count"].to_numpy())
    np.maximum.at(days["last_ns"], cells, counts["ns_max"].to_numpy())

    stream = in_order(sample, sites)[0]
    solved = solve_stream(stream, sites)
    offsets = offsets_of(stream, solved, sites, sensors).by_day(starts_ns, 3 * len(sites.names))
    for name, values in offsets._asdict().items():
        days[name] = values.reshape(*days.shape, 3)

    stroke_of, stray = solved.outcomes["stroke"], solved.outcomes["stroke"] == solver.FREE
    good = np.flatnonzero(solved.strokes["flag"] == solver.OK)
    good = good[np.argsort(solved.strokes["time_ns"][good], kind="stable")]
    places = on_the_ellipsoid(solved.strokes["lat"][good], solved.strokes["lon"][good])
    stroke_ns, stray_ns = solved.strokes["time_ns"][good], stream.time_ns[stray]
    events_ns, whole_days = np.sort(np.append(stroke_ns, stray_ns)), np.column_stack([starts_ns, starts_ns + DAY_NS])
    for column, sensor in enumerate(latest_rows(sensors)):
        own, its = (stream.sensor == column) & (solved.site >= 0), days[:, column]
        ring = np.searchsorted(RING_EDGES_KM, paths_from(sensor.lat, sensor.lon, *places)[0])
        heard = np.isin(good, stroke_of[own])
        silences_ns = _silences(stream.time_ns[own], whole_days, events_ns)
        for which, end_ns in ((FIRST, starts_ns), (LAST, starts_ns + DAY_NS - 1)):  # put up or taken down that day
            absent = sites.at(np.full(len(days), column), end_ns) < 0
            silences_ns[absent, which] = end_ns[absent, None]
        its["silence_ns"], its["silence_strays"] = silences_ns, _within(stray_ns, silences_ns + np.array([1, 0]))
        its["sampled"], its["strays"] = (_within(stream.time_ns[rows], whole_days) for rows in (own, own & stray))
        its["heard"], its["missed"] = (_by_ring(stroke_ns, ring, rows, whole_days) for rows in (heard, ~heard))
        its["silence_missed"] = _by_ring(stroke_ns, ring, ~heard, silences_ns)
    return days


def _within(time_ns: Ints, spans_ns: Ints) -> Ints:
    return np.diff(np.searchsorted(time_ns, spans_ns))[..., 0].clip(0)


def _by_ring(time_ns: Ints, ring: Ints, counted: Bools, spans_ns: Ints) -> Ints:
    return np.stack([_within(time_ns[counted & (ring == each)], spans_ns) for each in range(RINGS)], axis=-1)


def _silences(report_ns: Ints, whole_days: Ints, events_ns: Ints) -> Ints:
    """Each day's three silences. The longest is the one in which most happened."""
    silences_ns = np.repeat(whole_days[:, 1], 6).reshape(-1, 3, 2)
    silences_ns[:, FIRST] = whole_days
    for day, (first, stop) in enumerate(np.searchsorted(report_ns, whole_days)):
        if len(own_ns := report_ns[first:stop]):
            longest = np.diff(np.searchsorted(events_ns, own_ns), append=0).argmax()
            silences_ns[day, FIRST, 1], silences_ns[day, LAST, 0] = own_ns[[0, -1]]
            silences_ns[day, LONGEST] = own_ns.take([longest, longest + 1], mode="clip")
    return silences_ns
