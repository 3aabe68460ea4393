"""Sensors' raw reports, kept as they came, one Parquet file for each source, so that they can be located again."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from keraunic.pipelines.archive.partition_files import EPOCH, ROW_GROUP, damaged
from keraunic.pipelines.columns import floats, times_ns
from keraunic.schemas.base.arrays import Bools
from keraunic.schemas.climate.observed import DAY_NS, SECOND_NS, period_span_ns
from keraunic.schemas.network.sensors import REPORTS

TRAVEL_NS = SECOND_NS // 10  # no report is this far in time from its stroke


@dataclass(frozen=True)
class ReportFile:
    source: str
    path: Path
    days: dict[date, int]  # reports by UTC day; 0 for a day whose strokes may have a report in the day beside it

    def read(self, start_ns: int, stop_ns: int) -> pa.Table:
        try:
            with pq.ParquetFile(self.path, page_checksum_verification=True) as file:
                times = (file.metadata.row_group(group).column(1).statistics for group in range(file.num_row_groups))
                groups = [n for n, time in enumerate(times) if time.min_raw < stop_ns and time.max_raw >= start_ns]
                reports = file.read_row_groups(groups, use_threads=False)
        except (OSError, pa.ArrowInvalid) as error:
            raise damaged(self.path, str(error)) from None
        return reports.filter((times_ns(reports) >= start_ns) & (times_ns(reports) < stop_ns))


def write_reports(batches: Iterable[pa.Table], path: Path) -> tuple[dict[date, int], str]:
    """Returns the reports by day, and a fingerprint that changes if the same file is read another way."""
    days: Counter[int] = Counter()
    checksum = 0
    encoding = {"use_dictionary": ["sensor", "signal"], "column_encoding": {"time": "DELTA_BINARY_PACKED"}}
    with pq.ParquetWriter(path, REPORTS, compression="zstd", write_page_checksum=True, **encoding) as file:
        for reports in filter(len, batches):
            order = np.argsort(times_ns(reports), kind="stable")
            file.write_table(reports.take(order), row_group_size=ROW_GROUP)
            times = times_ns(reports)[order]
            for shift_ns in (0, -TRAVEL_NS, TRAVEL_NS):
                numbers, counts = np.unique((times + shift_ns) // DAY_NS, return_counts=True)
                days.update(dict(zip(numbers.tolist(), (counts * (shift_ns == 0)).tolist(), strict=True)))
            columns = (times, floats(reports, "azimuth_deg"), floats(reports, "signal"))
            checksum += sum(int(np.ascontiguousarray(column).view(np.uint64).sum()) for column in columns)
    by_day = {EPOCH + timedelta(days=number): count for number, count in sorted(days.items())}
    return by_day, f"{days.total()}-{checksum % 2**64:016x}"


def reports_between(files: Sequence[ReportFile], start_ns: int, stop_ns: int) -> pa.Table:
    """In order of time, with a column `file` that counts in `files`. Equal times keep the order of the files."""
    first, last = (EPOCH + timedelta(days=time_ns // DAY_NS) for time_ns in (start_ns, stop_ns - 1))
    parts = [REPORTS.empty_table().append_column("file", pa.array([], pa.int32()))]
    for number, file in enumerate(files):
        if any(first <= day <= last for day in file.days):
            reports = file.read(start_ns, stop_ns)
            parts.append(reports.append_column("file", pa.array(np.full(len(reports), number, np.int32))))
    reports = pa.concat_tables(parts).unify_dictionaries().combine_chunks()
    times = times_ns(reports)
    return reports.take(np.argsort(times, kind="stable")) if (times[1:] < times[:-1]).any() else reports


def repeats(reports: pa.Table) -> Bools:
    """Which of the reports, in order of time, have the sensor and time of an earlier one."""
    times, sensors = times_ns(reports), reports["sensor"].combine_chunks().indices.to_numpy()
    tied = np.flatnonzero(np.isin(times, times[1:][times[1:] == times[:-1]]))
    tied = tied[np.lexsort((sensors[tied], times[tied]))]
    repeated = np.zeros(len(reports), bool)
    repeated[tied[1:]] = (np.diff(times[tied]) == 0) & (np.diff(sensors[tied]) == 0)
    return repeated


def reports_by_day(files: Iterable[ReportFile]) -> dict[date, int]:
    days: Counter[date] = Counter()
    for file in files:
        days.update(file.days)
    return dict(sorted(days.items()))


def spans_of(days: dict[date, int], most_reports: int) -> Iterator[tuple[int, int]]:
    """Those UTC days as spans of time with about that many reports at most: runs of days, or parts of a busy one."""
    start_ns = stop_ns = reports = 0
    for day, count in sorted(days.items()):
        day_start_ns, day_stop_ns = period_span_ns(day, day, "UTC")
        if day_start_ns != stop_ns or reports + count > most_reports:
            yield from _cut(start_ns, stop_ns, reports, most_reports)
            start_ns, reports = day_start_ns, 0
        stop_ns, reports = day_stop_ns, reports + count
    yield from _cut(start_ns, stop_ns, reports, most_reports)


def _cut(start_ns: int, stop_ns: int, reports: int, most_reports: int) -> Iterable[tuple[int, int]]:
    parts = 1 + max(reports - 1, 0) // most_reports
    edges = [start_ns + (stop_ns - start_ns) * part // parts for part in range(parts + 1)]
    return pairwise(edges) if stop_ns > start_ns else ()


def first_reports(files: Sequence[ReportFile], span: tuple[int, int]) -> Counter[str]:
    """How many of the reports in that span of time each file was the first to bring."""
    reports = reports_between(files, *span)
    firsts = np.bincount(reports["file"].to_numpy()[~repeats(reports)], minlength=len(files))
    return Counter({file.source: int(count) for file, count in zip(files, firsts, strict=True)})
