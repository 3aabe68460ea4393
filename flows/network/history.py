"""The sensors' daily history, kept in the cache. A day is worked out again only if its inputs change."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import groupby

import numpy as np
import pyarrow as pa

from keraunic.flows.network.sensors import SensorNetwork, archived_reports
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import ReportFile, repeats, reports_between, reports_by_day, spans_of
from keraunic.pipelines.network.names import respelt_reports
from keraunic.pipelines.network.sensor_days import SENSOR_DAY, History, counted, sampled, sensor_days
from keraunic.pipelines.parallel import each
from keraunic.pipelines.sealed import load_arrays, save_arrays
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.arrays import Records
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.climate.observed import midnight_ns

SPAN_REPORTS = 1_000_000  # read at a time


def sensor_history(workspace: WorkspaceFolder, manifest: Manifest, network: SensorNetwork) -> History | None:
    """None if there are no reports that the sensors could locate anything from."""
    files = archived_reports(workspace, manifest)
    reports = {day: count for day, count in reports_by_day(files).items() if count}
    keys, folder = _keys(manifest, network, reports), workspace.cache / "sensors"
    months = {f"{month}.npz": list(days) for month, days in groupby(reports, lambda day: day.isoformat()[:7])}
    known = {key: rows for name in months for key, rows in _stored(load_arrays(folder / name))}

    new = [day for day in reports if keys[day] not in known]
    batches = [list(days) for _, days in groupby(new, lambda day: (day.year, day.month, network.on(day).solution))]
    tasks = [(network.on(days[0]), {day: reports[day] for day in days}) for days in batches]
    for days, tables in zip(batches, each("Checking the sensors' days", partial(_work_out, files), tasks), strict=True):
        known |= {keys[day]: rows for day, rows in zip(days, tables, strict=True)}
    for name in {f"{day.isoformat()[:7]}.npz" for day in new}:
        month = [known[keys[day]] for day in months[name]]
        row_keys = np.repeat([keys[day] for day in months[name]], [len(rows) for rows in month])
        save_arrays(folder / name, keys=row_keys, rows=np.concatenate(month))
    for path in folder.glob("*"):
        if path.name not in months:
            path.unlink()
    return History.of([(midnight_ns(day, "UTC"), network.on(day).sensors, known[keys[day]]) for day in reports])


def _keys(manifest: Manifest, network: SensorNetwork, reports: dict[date, int]) -> dict[date, str]:
    files, layout = defaultdict(list), str(SENSOR_DAY)
    for source in manifest.sources:
        for day in source.report_days:
            files[day].append(manifest.checksums.get(source.reports_path, source.id))
    return {day: build_id(day, sorted(files[day]), network.on(day).solution, layout) for day in reports}


def _stored(arrays: dict[str, Records] | None) -> Iterator[tuple[str, Records]]:
    if arrays:
        yield from ((str(key), arrays["rows"][arrays["keys"] == key]) for key in np.unique(arrays["keys"]))


def _work_out(files: Sequence[ReportFile], task: tuple[SensorNetwork, dict[date, int]]) -> Records:
    network, days = task
    samples, counts = [], []
    for reports in _reports_of(files, days, network):
        samples.append(sampled(reports, days, network.day_sample))
        counts.append(counted(reports))
    starts_ns = np.array([midnight_ns(day, "UTC") for day in days])
    return sensor_days(
        pa.concat_tables(samples),
        pa.concat_tables(counts),
        starts_ns,
        network.sensors,
        network.corrections,
        network.locator,
    )


def sample_of(files: Sequence[ReportFile], days: dict[date, int], network: SensorNetwork, most: int) -> pa.Table:
    """About `most` reports of each of those days, in order of time."""
    return pa.concat_tables(sampled(reports, days, most) for reports in _reports_of(files, days, network))


def _reports_of(files: Sequence[ReportFile], days: dict[date, int], network: SensorNetwork) -> Iterator[pa.Table]:
    for span in spans_of(days, SPAN_REPORTS):
        reports = respelt_reports(reports_between(files, *span), network.sensors)
        yield reports.filter(~repeats(reports))
