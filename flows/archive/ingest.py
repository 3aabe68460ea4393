"""Taking files into the archive, all in one transaction. A bad file is refused whole, and the rest go in."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from keraunic.flows.archive.admission import admit
from keraunic.flows.archive.incoming import Incoming, Intake
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import ReportFile, first_reports, reports_by_day, spans_of
from keraunic.pipelines.archive.rewrite import rewrite
from keraunic.pipelines.archive.store import Change
from keraunic.pipelines.files import check_legible, files_in
from keraunic.pipelines.parallel import each
from keraunic.schemas.archive.manifest import WAITING, Counts, FileOutcome, Ingested, Manifest, Source
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.model import Notice
from keraunic.schemas.network.sensors import Sensor
from keraunic.schemas.notices import few_of_each, notice


def ingest(
    workspace: WorkspaceFolder, paths: Iterable[Path], options: ReadOptions = NO_OPTIONS, **how: Any
) -> Ingested:
    """Archive the files, as `how` tells `archive_files`, and locate any sensors' reports that are then waiting."""
    with workspace.archive.locked():
        ingested = archive_files(workspace, paths, options, **how)
        if how.get("dry_run") or not workspace.archive.manifest().waiting:
            return ingested
        from keraunic.flows.network.locate import locate_with_corrections
        from keraunic.flows.network.site_errors import find_site_errors

        return ingested.and_then(*find_site_errors(workspace), *locate_with_corrections(workspace))


def archive_files(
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
        manifest, added, disputed = rewrite(change, [file.arrival for file in admitted if file.report_days is None])
        if new := [file.reports for file in admitted if file.report_days and manifest.source(file.id) is None]:
            manifest = _with_waiting_days(manifest, new, joins, change.manifest.first_network)
            added.update(_new_reports(workspace, manifest, new))
        notices = [*_disputes(disputed), *_unmapped_networks(admitted, workspace.network(manifest))]
        # Of files with the same content, the first brought the strokes.
        outcomes = [_outcome(file, 0 if file.refused else added.pop(file.id, 0)) for file in files]
        if not dry_run:
            manifest, outcomes = _record(change, manifest, files, outcomes)
            if manifest != change.manifest:
                change.commit(manifest)
    notices = [*(each for file in files if not file.refused for each in file.notices), *notices, *_rejections(outcomes)]
    counts = {name: sum(getattr(outcome, name) for outcome in outcomes) for name in Counts.model_fields}
    return Ingested(**counts, files=tuple(outcomes), notices=tuple(few_of_each(notices)))


def _sensors(workspace: WorkspaceFolder) -> Sequence[Sensor]:
    if workspace.settings.sensors is None:
        return ()
    from keraunic.flows.network.sensors import SensorNetwork

    return SensorNetwork.of(workspace).sensors


def _with_waiting_days(manifest: Manifest, new: list[ReportFile], network: str, first_network: str | None) -> Manifest:
    """A day is located in a later transaction, from all of its reports. Until then it is marked."""
    located = dict(sorted((manifest.located | {day: WAITING for file in new for day in file.days}).items()))
    return manifest.model_copy(
        update={"located": located, "reports_network": network, "first_network": first_network or network}
    )


def _new_reports(workspace: WorkspaceFolder, manifest: Manifest, new: list[ReportFile]) -> dict[str, int]:
    from keraunic.flows.network.locate import SPAN_REPORTS
    from keraunic.flows.network.sensors import archived_reports

    files, new_days = [*archived_reports(workspace, manifest), *new], reports_by_day(new)
    spans = spans_of({day: count for day, count in reports_by_day(files).items() if day in new_days}, SPAN_REPORTS)
    firsts: Counter[str] = sum(each("Counting new reports", partial(first_reports, files), spans), Counter())
    return {file.source: firsts[file.source] for file in new}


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
