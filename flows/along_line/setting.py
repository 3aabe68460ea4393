"""Along a line: the lightning in its corridor, and the strokes that may have caused its outages."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd

from keraunic.flows.climate.count import count_climate
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.published import load_climate, published_summary, wanted_build_id
from keraunic.pipelines.along_line import faults_cautions
from keraunic.pipelines.along_line.corridor import corridor_of, ground_notices, time_notices
from keraunic.pipelines.along_line.corridor_line import Line
from keraunic.pipelines.along_line.corridor_strokes import Search
from keraunic.pipelines.along_line.corridor_watch import Watch
from keraunic.pipelines.along_line.faults import faults_of, spans_around
from keraunic.pipelines.climate.cautions import SIMULATED
from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.readers import time_columns
from keraunic.pipelines.readers.routes import read_route
from keraunic.pipelines.readers.tables import Column, read_table
from keraunic.schemas.along_line.corridor import WIDEST_KM, AlongALine, Corridor, CorridorOptions
from keraunic.schemas.along_line.faults import FaultOptions, Faults
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.base.model import Language, Model, Notice
from keraunic.schemas.base.progress import progress
from keraunic.schemas.climate.observed import HOUR_NS, SECOND_NS, Observed
from keraunic.schemas.notices import notice

MOST_OUTAGES = 20_000
_LOG = (
    Column("time", "time", ("fecha_salida", "fecha_de_salida", "outage_time", "trip_time", "start", "inicio")),
    Column("outage", "text", ("outage_id", "id", "event", "event_id", "evento", "name", "nombre"), required=False),
)
LOG_FIELDS = ("outage", *time_columns.FIELDS)  # what --column may name in a log


@dataclass(frozen=True)
class _Setting:
    """A line in a workspace."""

    line: Line
    watch: Watch
    search: Search
    about: AlongALine


def corridor(
    folder: Path,
    route: Path,
    options: CorridorOptions | None = None,
    reading: ReadOptions = NO_OPTIONS,
    out: Path | None = None,
    language: Language | None = None,
) -> Corridor:
    """With `out`, also writes report.html (by default in the workspace's language), CSV tables and a GeoPackage."""
    workspace, options = WorkspaceFolder.open(folder), options or CorridorOptions()
    if out is not None:
        from keraunic.maps.reports.along_line.corridor_files import CORRIDOR_FILES

        _check_not_overwritten([route], out, CORRIDOR_FILES)
    setting = _set_out(workspace, route, reading, options.within_km, options)
    watch = setting.watch
    if options.period is not None:
        watch = replace(watch, observed=watch.observed.within(options.period.first, options.period.last or date.max))
    if not watch.observed.intervals:
        observed = setting.watch.observed.period or "none"
        raise NoDataError(f"There are no data for {options.period or 'any day'}. The observed days are {observed}.")
    records = setting.search.with_flashes(watch.observed.spans_ns())
    result = corridor_of(records, setting.line, watch, setting.about)
    result = result.model_copy(update={"notices": (*result.notices, *time_notices(setting.watch, options.period))})
    if out is not None:
        from keraunic.maps.reports.along_line.corridor import write_corridor_report
        from keraunic.maps.reports.along_line.corridor_files import write_corridor_files

        with progress("Writing the report"):
            strokes, track = records[records["left_out"] == ""], setting.line.track
            write_corridor_files(result, strokes, track, out)
            write_corridor_report(result, strokes, track, out / "report.html", language or workspace.settings.language)
    return result


def faults(
    folder: Path,
    route: Path,
    outages: Path,
    options: FaultOptions | None = None,
    route_reading: ReadOptions = NO_OPTIONS,
    log_reading: ReadOptions = NO_OPTIONS,
    out: Path | None = None,
    language: Language | None = None,
) -> Faults:
    """With `out`, also writes report.html (by default in the workspace's language), CSV tables and a GeoPackage."""
    workspace, options = WorkspaceFolder.open(folder), options or FaultOptions()
    if out is not None:
        from keraunic.maps.reports.along_line.faults_files import FAULTS_FILES

        _check_not_overwritten([route, outages], out, FAULTS_FILES)
    log, log_notices = _read_log(outages, log_reading)
    times_ns = log["time_ns"].to_numpy()
    setting = _set_out(workspace, route, route_reading, options.within_km, options, times_ns.tolist())
    line, watch = setting.line, setting.watch
    spans_ns = spans_around(times_ns, round(options.window_s * SECOND_NS))
    records = replace(setting.search, within_km=WIDEST_KM).with_ellipses(spans_ns, "Searching around the outages")
    result = faults_of(log, records, line, watch, options, setting.about)
    shift = _other_zone(times_ns, setting, options, {workspace.settings.timezone, log_reading.timezone or "UTC"})
    notices = (
        *log_notices,
        *result.notices,
        *([faults_cautions.zone_notice(shift)] if shift else []),
        *faults_cautions.cautions(result, times_ns, records, watch),
        *ground_notices(line, watch),
    )
    result = result.model_copy(update={"notices": notices, "suggested_shift_h": shift and shift.hours})
    if out is not None:
        from keraunic.maps.reports.along_line.faults import write_faults_report
        from keraunic.maps.reports.along_line.faults_files import write_faults_files

        with progress("Writing the report"):
            zone, language = log_reading.timezone or "UTC", language or workspace.settings.language
            write_faults_files(result, line.towers, line.track, out)
            write_faults_report(result, line.towers, line.track, zone, out / "report.html", language)
    return result


def _set_out(
    workspace: WorkspaceFolder, path: Path, reading: ReadOptions, within_km: float, *inputs: Model | list[int]
) -> _Setting:
    route = read_route(path, options=reading)
    line, manifest, settings = Line(route.towers), workspace.archive.settled_manifest(), workspace.settings
    network, partitions = workspace.network(manifest), workspace.partitions(manifest)
    if not partitions:
        raise NoDataError(f"The workspace {workspace.folder} has no strokes yet. Add some with `keraunic ingest`.")
    observed, gaps = workspace.observed_time(manifest)
    days = [day for _, day in sorted(manifest.days(network).items())]
    coverage, of_maps = _coverage(workspace, manifest, observed)
    watch = Watch(observed, settings.period, days, coverage)
    assumed = [each for each in of_maps if each.code == "reach_assumed"]
    about = AlongALine(
        route=path.name,
        length_km=line.length_km,
        within_km=within_km,
        network=network,
        simulated=settings.simulated,
        build_id=build_id(wanted_build_id(workspace, manifest), line.towers.to_numpy().tolist(), *inputs),
        notices=(*[SIMULATED] * settings.simulated, *route.notices, *gaps, *assumed),
        **watch.ends(),
    )
    return _Setting(line, watch, Search(workspace.archive, partitions, settings.flashes, line, within_km), about)


def _coverage(
    workspace: WorkspaceFolder, manifest: Manifest, observed: Observed
) -> tuple[WatchedGround | None, Iterable[Notice]]:
    """The published build's or, if the archive has changed since, the one that the next build will have."""
    summary = published_summary(workspace)
    is_current = summary is not None and summary.build_id == wanted_build_id(workspace, manifest)
    if summary is not None and is_current and (climate := load_climate(workspace, summary)):
        return climate.coverage, summary.notices
    with workspace.archive.locked():
        climate, _, notices = count_climate(workspace, manifest, observed)
    return climate.coverage if climate else None, notices


def _read_log(path: Path, reading: ReadOptions) -> tuple[pd.DataFrame, list[Notice]]:
    try:
        table = read_table(path, _LOG, reading)
    except InputError as error:
        raise type(error)(str(error).replace("--sheet", "--outages-sheet")) from None
    check_limit(f"{path}, in outages", len(table.rows), MOST_OUTAGES, "Take one line's log at a time.")
    times_ns = table.rows["time"].dt.as_unit("ns").astype("int64")
    unused = ", ".join(filter(None, table.unused))
    every_row = notice("unused_columns", file=path.name, unused=unused)
    log = pd.DataFrame({"time_ns": times_ns, "outage": table.rows.get("outage")})
    return log, [*table.notices, *([every_row] if unused else [])]


def _other_zone(
    times_ns: Ints, setting: _Setting, options: FaultOptions, zones: set[str]
) -> faults_cautions.Shift | None:
    times_ns = faults_cautions.worth_trying(times_ns, setting.watch)
    spans_ns = spans_around(times_ns, (faults_cautions.FARTHEST_ZONE_H + 1) * HOUR_NS)
    records = setting.search.with_ellipses(spans_ns, "Trying other time zones")
    usual_h = faults_cautions.usual_shifts_h(times_ns, zones, setting.line.lon[0])
    return faults_cautions.better_shift(times_ns, records, usual_h, options)


def _check_not_overwritten(inputs: Iterable[Path], out: Path, names: Iterable[str]) -> None:
    written = {(out / name).resolve() for name in names}
    for file in inputs:
        if file.resolve() in written:
            raise InputError(f"{file} is one of the inputs, and the report would overwrite it. Choose another --out.")
