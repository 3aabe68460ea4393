"""Taking files into the archive, all in one transaction. A bad file is refused whole, and the rest go in."""

import csv
import uuid
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import pyarrow as pa

from keraunic.flows.workspace import Workspace
from keraunic.maps.spreadsheets import as_text
from keraunic.pipelines.archive.arrivals import Arrival
from keraunic.pipelines.archive.lookalikes import repeated_in_disguise
from keraunic.pipelines.archive.rewrite import rewrite
from keraunic.pipelines.archive.store import Change
from keraunic.pipelines.files import files_in, sha256
from keraunic.pipelines.parallel import each
from keraunic.pipelines.readers.strokes import read_strokes
from keraunic.schemas.archive import STILL_CHANGING, Counts, FileOutcome, Ingested, Manifest, Source
from keraunic.schemas.errors import InputError
from keraunic.schemas.model import Notice, notice
from keraunic.schemas.reading import Reading, ReadOptions
from keraunic.schemas.strokes import REJECTED


@dataclass
class _File:
    """One file, read and waiting."""

    path: Path
    scratch: Path
    arrival: Arrival = field(default_factory=Arrival)
    rejected: int = 0
    readings: Sequence[Reading] = ()
    notices: Sequence[Notice] = ()
    refused: str | None = None

    @property
    def rejected_rows(self) -> Path:
        return self.scratch / "rejected.csv"


def ingest(
    workspace: Workspace,
    paths: Iterable[Path],
    options: ReadOptions = ReadOptions(),
    *,
    network: str | None = None,
    allow_similar: bool = False,
    dry_run: bool = False,
) -> Ingested:
    """`options` go over those in the settings. `network` goes over any that the files name."""
    options = workspace.settings.input_with(options)
    paths = [path.resolve() for path in files_in(paths)]
    with workspace.archive.changing() as change:
        read = partial(_read, change.scratch, options, network or workspace.network(change.manifest), bool(network))
        files = each("Reading", read, paths)
        arrivals = _admit(files, change, allow_similar=allow_similar)
        manifest, added = rewrite(change, list(arrivals.values()))
        # Of files with the same content, the first brought the strokes.
        outcomes = [_outcome(file, 0 if file.refused else added.pop(file.arrival.source, 0)) for file in files]
        if not dry_run:
            manifest, outcomes = _record(change, manifest, files, outcomes)
            if manifest != change.manifest:
                change.commit(manifest)
    notices = [each for file in files if not file.refused for each in file.notices]
    counts = {name: sum(getattr(outcome, name) for outcome in outcomes) for name in Counts.model_fields}
    return Ingested(**counts, files=tuple(outcomes), notices=(*_few_of_each(notices), *_rejections(outcomes)))


def _read(scratch: Path, options: ReadOptions, network: str, forced: bool, path: Path) -> _File:
    file = _File(path, scratch / uuid.uuid4().hex)
    file.scratch.mkdir()
    try:
        before = path.stat()
        with ThreadPoolExecutor(1) as beside:
            content_hash = beside.submit(sha256, path)
            source = read_strokes(path, options)
            for strokes, rejected in source:
                renamed = forced and "network" in strokes.column_names
                file.arrival.add(strokes.drop_columns("network") if renamed else strokes, network, file.scratch)
                _keep_rejected(file, rejected)
            file.arrival.source = content_hash.result()[:16]
        file.readings, file.notices = source.readings, source.notices
    except InputError as error:
        file.refused = str(error) if path.name in str(error) else f"{path}: {error}"
    except (PermissionError, FileNotFoundError) as error:
        file.refused = f"{path} cannot be read: {error.strerror}."
        return file
    if (before.st_size, before.st_mtime_ns) != (path.stat().st_size, path.stat().st_mtime_ns):
        file.refused = f"{path} {STILL_CHANGING}"
    return file


def _keep_rejected(file: _File, rejected: pa.Table) -> None:
    if len(rejected):
        with file.rejected_rows.open("a", newline="", encoding="utf-8-sig") as rows:
            writer = csv.writer(rows)
            if not file.rejected:
                writer.writerow(REJECTED.names)
            writer.writerows(map(as_text, row.values()) for row in rejected.to_pylist())
        file.rejected += len(rejected)


def _admit(files: list[_File], change: Change, *, allow_similar: bool) -> dict[str, Arrival]:
    """Refuse the files that would double strokes. The others' strokes, once for each content."""
    known = {source.id: source for source in change.manifest.sources}
    admitted: dict[str, Arrival] = {}
    for file in files:
        arrival = file.arrival
        if file.refused or arrival.source in admitted:
            continue
        if (source := known.get(arrival.source)) and source.fingerprint != arrival.fingerprint:
            file.refused = (
                f"{file.path} is already in the archive, as {source.name}, but read with other options. "
                f"To read it anew, first run: keraunic withdraw {source.id}"
            )
        elif not (source or allow_similar) and (how := repeated_in_disguise(arrival, change, admitted.values())):
            file.refused = (
                f"{file.path} was stopped so as not to double strokes: {how}. If it is the better file, withdraw the "
                "other first. If these really are other strokes, give --allow-similar."
            )
        else:
            admitted[arrival.source] = arrival
    return admitted


def _outcome(file: _File, added: int) -> FileOutcome:
    if file.refused:
        return FileOutcome(file=str(file.path), refused=file.refused)
    return FileOutcome(
        file=str(file.path),
        id=file.arrival.source,
        read=file.arrival.rows + file.rejected,
        added=added,
        duplicates=file.arrival.rows - added,
        rejected=file.rejected,
        readings=tuple(file.readings),
    )


def _record(
    change: Change, manifest: Manifest, files: list[_File], outcomes: list[FileOutcome]
) -> tuple[Manifest, list[FileOutcome]]:
    """List each new file in the manifest, and stage its rejected rows."""
    sources, checksums, recorded = {source.id: source for source in manifest.sources}, dict(manifest.checksums), []
    for file, outcome in zip(files, outcomes, strict=True):
        arrival = file.arrival
        if not file.refused and arrival.source not in sources:
            source = sources[arrival.source] = Source(
                **outcome.model_dump(include=set(Counts.model_fields)),
                id=arrival.source,
                name=file.path.name,
                first_ns=arrival.first_ns if arrival.rows else None,
                last_ns=arrival.last_ns if arrival.rows else None,
                fingerprint=arrival.fingerprint,
                ingested_at=datetime.now(UTC).replace(microsecond=0),
            )
            if file.rejected:
                checksums[source.rejected_path] = change.adopt(file.rejected_rows, source.rejected_path)
        if outcome.rejected:
            listing = change.archive.folder / sources[arrival.source].rejected_path
            outcome = outcome.model_copy(update={"rejected_rows": str(listing)})
        recorded.append(outcome)
    return manifest.model_copy(update={"sources": tuple(sources.values()), "checksums": checksums}), recorded


def _few_of_each(notices: list[Notice]) -> Iterator[Notice]:
    """A year of daily files would say the same thing 365 times."""
    by_code: dict[str, list[Notice]] = {}
    for each_one in dict.fromkeys(notices):
        by_code.setdefault(each_one.code, []).append(each_one)
    for code, alike in by_code.items():
        yield from alike[:3]
        if more := len(alike[3:]):
            yield notice(code, f"Likewise for {more} more.", f"Lo mismo para {more} más.")


def _rejections(outcomes: list[FileOutcome]) -> Iterator[Notice]:
    return _few_of_each(
        [
            notice(
                "rows_rejected",
                f"{Path(each.file).name}: {each.rejected:,} of {each.read:,} rows were rejected."
                + (f" The reasons are in {each.rejected_rows}" if each.rejected_rows else ""),
                f"{Path(each.file).name}: se rechazaron {each.rejected} de {each.read} filas."
                + (f" Los motivos están en {each.rejected_rows}" if each.rejected_rows else ""),
            )
            for each in outcomes
            if each.rejected
        ]
    )
