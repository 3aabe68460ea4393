"""The lightning in a line's corridor."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from keraunic.flows.along_line.setting import set_out
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.outputs import check_not_overwritten
from keraunic.pipelines.along_line.corridor import corridor_of, time_notices
from keraunic.schemas.along_line.corridor import Corridor, CorridorOptions
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Language
from keraunic.schemas.base.progress import progress


def corridor(
    folder: Path,
    route: Path,
    options: CorridorOptions | None = None,
    reading: ReadOptions = NO_OPTIONS,
    out: Path | None = None,
    language: Language | None = None,
    line: str | None = None,
) -> Corridor:
    """With `out`, also writes report.html (by default in the workspace's language), CSV tables and a GeoPackage."""
    workspace, options = WorkspaceFolder.open(folder), options or CorridorOptions()
    if out is not None:
        from keraunic.maps.reports.along_line.corridor_files import CORRIDOR_FILES

        check_not_overwritten([route], (out / name for name in CORRIDOR_FILES))
    setting = set_out(workspace, route, line, reading, options.within_km, options)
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
