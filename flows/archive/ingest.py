"""Taking files into the archive, all in one transaction. A bad file is refused whole, and the rest go in."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from keraunic.flows.archive.admission import admit
from keraunic.flows.archive.incoming import Incoming, Intake
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.rewrite import rewrite
from keraunic.pipelines.archive.store import Change
from keraunic.pipelines.files import check_legible, files_in
from keraunic.pipelines.parallel import each
from keraunic.schemas.archive.manifest import Counts, FileOutcome, Ingested, Manifest, Source
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.network.sensors import Sensor
from keraunic.schemas.notices import notice


def ingest(
    workspace: WorkspaceFolder,
    paths: Iterable[Path],
    options: ReadOptions = NO_OPTIONS,
    *,
    network: str | None = None,
    allow_similar: bool = False,
    dry_run: bool = False,
) -> Ingested:
    """`options` go over those in the settings. `network` goes over any that the files name."""
    paths = [check_legible(path.absolute()) for path in files_in(paths)]
    with workspace.archive.changing() as change:
        joins = network or workspace.network(change.manifest)
        intake = Intake(
            change.scratch, workspace.settings.input_with(options), joins, bool(network), _sensors(workspace)
        )
        files = each("Reading", intake.read, paths)
        admitted = admit(files, change, joins, allow_similar=allow_similar)
        manifest, added, notices = _stage(workspace, change, admitted, joins, dry_run)
        notices += _unmapped_networks(admitted, workspace.network(manifest))
        # Of files with the same content, the first brought the strokes.
        outcomes = [_outcome(file, 0 if file.refused else added.pop(file.id, 0)) for file in files]
        if not dry_run:
            manifest, outcomes = _record(change, manifest, files, outcomes)
            if manifest != change.manifest:
                change.commit(manifest)
    notices = [*(each for file in files if not file.refused for each in file.notices), *notices, *_rejections(outcomes)]
    counts = {name: sum(getattr(outcome, name) for outcome in outcomes) for name in Counts.model_fields}
    return Ingested(**counts, files=tuple(outcomes), notices=tuple(_few_of_each(notices)))


def _sensors(workspace: WorkspaceFolder) -> Sequence[Sensor]:
    if workspace.settings.sensors is None:
        return ()
    from keraunic.flows.network.sensors import SensorNetwork

    return SensorNetwork.of(workspace).sensors


def _stage(
    workspace: WorkspaceFolder, change: Change, files: list[Incoming], network: str, dry_run: bool
) -> tuple[Manifest, Counter[str], list[Notice]]:
    """The new manifest, the rows that each file adds, and notices. New reports are located with all of their days'."""
    arrivals = [file.arrival for file in files if file.report_days is None]
    new = [file.reports for file in files if file.report_days and change.manifest.source(file.id) is None]
    if not new:
        manifest, added, disputed = rewrite(change, arrivals)
        return manifest, added, list(_disputes(disputed))
    from keraunic.flows.network.sensors import UNCORRECTED, SensorNetwork, archived_reports, locate_days
    from keraunic.flows.network.site_errors import first_calibration

    reports = [*archived_reports(workspace, change.manifest), *new]
    notices: list[Notice] = []
    if not workspace.corrections.exists() and not dry_run:
        try:
            notices += first_calibration(workspace, reports).notices
        except NoDataError as error:
            notices.append(notice("not_calibrated", error=error))
    sensors, days = SensorNetwork.of(workspace), {day for file in new for day in file.days}
    waited = (day for day, solution in change.manifest.located.items() if solution == UNCORRECTED)
    days.update(day for day in waited if sensors.solution_on(day) != UNCORRECTED)
    relocation = locate_days(change, reports, days, sensors, network)
    manifest, added, disputed = rewrite(change, [*relocation.arrivals, *arrivals], relocation.removal)
    added = Counter({each.source: added[each.source] for each in arrivals})
    added.update({file.source: relocation.first_reports[file.source] for file in new})
    manifest = manifest.model_copy(update={"located": relocation.located, "reports_network": network})
    return manifest, added, [*notices, *relocation.notices, *_disputes(disputed)]


def _outcome(file: Incoming, added: int) -> FileOutcome:
    if file.refused:
        return FileOutcome(file=str(file.path), refused=file.refused)
    return FileOutcome(
        file=str(file.path),
        id=file.id,
        read=file.rows + file.rejected,
        added=added,
        duplicates=file.rows - added,
        rejected=file.rejected,
        readings=tuple(file.readings),
    )


def _record(
    change: Change, manifest: Manifest, files: list[Incoming], outcomes: list[FileOutcome]
) -> tuple[Manifest, list[FileOutcome]]:
    """List each new file in the manifest, and stage its rejected rows and raw reports."""
    sources, checksums, recorded = {source.id: source for source in manifest.sources}, dict(manifest.checksums), []
    for file, outcome in zip(files, outcomes, strict=True):
        if not file.refused and file.id not in sources:
            source = sources[file.id] = Source(
                **outcome.model_dump(include=set(Counts.model_fields)),
                id=file.id,
                name=file.path.name,
                holds="reports" if file.report_days else "strokes",
                report_days=file.reports.days,
                fingerprint=file.fingerprint,
                ingested_at=datetime.now(UTC).replace(microsecond=0),
            )
            if file.rejected:
                checksums[source.rejected_path] = change.adopt(file.rejected_rows, source.rejected_path)
            if file.report_days:
                checksums[source.reports_path] = change.adopt(file.reports.path, source.reports_path)
        if outcome.rejected:
            listing = change.archive.folder / sources[file.id].rejected_path
            outcome = outcome.model_copy(update={"rejected_rows": str(listing)})
        recorded.append(outcome)
    return manifest.model_copy(update={"sources": tuple(sources.values()), "checksums": checksums}), recorded


def _few_of_each(notices: Sequence[Notice]) -> Iterator[Notice]:
    """A year of daily files would say the same thing 365 times."""
    by_code: dict[str, list[Notice]] = {}
    for one in dict.fromkeys(notices):
        by_code.setdefault(one.code, []).append(one)
    for code, alike in by_code.items():
        yield from alike[:3]
        if more := len(alike[3:]):
            yield notice("likewise", more=more).model_copy(update={"code": code})


def _rejections(outcomes: list[FileOutcome]) -> Iterator[Notice]:
    for file in (outcome for outcome in outcomes if outcome.rejected):
        key = "rows_rejected:listed" if file.rejected_rows else "rows_rejected"
        yield notice(key, file=Path(file.file).name, rejected=file.rejected, read=file.read, listing=file.rejected_rows)


def _disputes(count: int) -> Iterator[Notice]:
    if count:
        yield notice("duplicates_differ", count=count)


def _unmapped_networks(files: list[Incoming], mapped: str) -> Iterator[Notice]:
    for network in sorted({network for file in files for network in file.arrival.networks} - {mapped}):
        yield notice("other_network", network=network, mapped=mapped)
