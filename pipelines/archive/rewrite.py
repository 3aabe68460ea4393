"""Adding strokes to partitions and taking them out: only the partitions touched are written again."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.archive.arrivals import Arrival, Spill
from keraunic.pipelines.archive.duplicates import copies_of, merge
from keraunic.pipelines.archive.partition_files import damaged, days_of, read_span, write_partition
from keraunic.pipelines.archive.store import Change, overlapping, staged_path
from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.files import sha256, whole
from keraunic.pipelines.parallel import each
from keraunic.schemas.archive.manifest import Manifest, Partition
from keraunic.schemas.archive.strokes import complete
from keraunic.schemas.climate.observed import month_days, period_span_ns

MONTH_ROWS = 1_500_000  # a month with more is stored by day, which bounds the memory that one task needs


@dataclass(frozen=True)
class Removal:
    """What to take out: the copies that some sources brought, and all of one network's strokes in some spans."""

    sources: Collection[str] = ()
    network: str = ""
    spans_ns: Sequence[tuple[int, int]] = ()  # in order

    def touches(self, partition: Partition) -> bool:
        in_spans = partition.network == self.network and any(overlapping([partition], *span) for span in self.spans_ns)
        return in_spans or not set(self.sources).isdisjoint(partition.sources)


class Rewritten(NamedTuple):
    manifest: Manifest  # with the new partitions, and its sources as they were
    added: Counter[str]  # the strokes that each source was the first to bring
    disputed: int  # duplicates that arrived as another kind of record than the archive has


class _Written(NamedTuple):
    partition: Partition
    checksums: dict[str, str]
    added: Counter[str]
    disputed: int


@dataclass(frozen=True)
class _Task:
    archive: Path
    staging: Path
    target: Partition  # as yet empty
    first: date
    last: date
    old: Partition | None  # may be the month that this day is split from
    checksums: dict[str, str]  # of the old files
    spills: list[tuple[str, Spill]]
    sources: list[str]  # all that this task can meet, in the order of arrival
    removal: Removal


def rewrite(change: Change, arrivals: Sequence[Arrival] = (), removal: Removal = Removal()) -> Rewritten:
    """Stage the partitions that result from the removal and then the arrivals."""
    manifest = change.manifest
    tasks = list(_tasks(change, arrivals, removal))
    results = each("Archiving", _rewrite_one, tasks)
    replaced = {task.old.path: task.old for task in tasks if task.old}
    gone = {path for old in replaced.values() for path in (old.path, old.versions_path)}
    partitions = [partition for partition in manifest.partitions if partition.path not in replaced]
    checksums = {name: checksum for name, checksum in manifest.checksums.items() if name not in gone}
    added: Counter[str] = Counter()
    disputed = sum(result.disputed for result in results)
    for partition, its_checksums, its_added, _ in results:
        partitions += [partition] if partition.days else []
        checksums |= its_checksums
        added += its_added
    partitions.sort(key=lambda partition: partition.path)
    update = {"partitions": tuple(partitions), "checksums": dict(sorted(checksums.items()))}
    networks = [manifest.first_network, *(each.network for each in sorted(partitions, key=lambda each: -each.rows))]
    first_network = next((name for name in networks if name in networks[1:]), None)
    return Rewritten(manifest.model_copy(update=update | {"first_network": first_network}), added, disputed)


def _tasks(change: Change, arrivals: Sequence[Arrival], removal: Removal) -> Iterator[_Task]:
    manifest = change.manifest
    in_order = dict.fromkeys([*(source.id for source in manifest.sources), *(each.source for each in arrivals)])
    rank = {source: place for place, source in enumerate(in_order)}
    stored = {(partition.network, partition.name): partition for partition in manifest.partitions}
    for network, name, first, last in _targets(manifest, arrivals, removal):
        old = stored.get((network, name)) or stored.get((network, name[:7]))
        old_files = (old.path, old.versions_path) if old else ()
        spills = [(each.source, spill) for each in arrivals for spill in each.spills_in(network, first, last)]
        yield _Task(
            archive=change.archive.folder.resolve(),
            staging=change.folder,
            target=Partition(network=network, name=name),
            first=first,
            last=last,
            old=old,
            checksums={path: manifest.checksums[path] for path in old_files if path in manifest.checksums},
            spills=spills,
            sources=sorted({*(old.sources if old else ()), *(source for source, _ in spills)}, key=rank.__getitem__),
            removal=removal,
        )


def _targets(
    manifest: Manifest, arrivals: Sequence[Arrival], removal: Removal
) -> Iterator[tuple[str, str, date, date]]:
    """The network, name, first day and last day of each partition to write."""
    touched: defaultdict[tuple[str, str], Counter[date]] = defaultdict(Counter)  # rows coming, by month and day
    for arrival in arrivals:
        for network in arrival.networks:
            for day, rows in arrival.rows_by_day(network).items():
                touched[network, f"{day:%Y-%m}"][day] += rows
    stored: defaultdict[tuple[str, str], list[Partition]] = defaultdict(list)
    for partition in manifest.partitions:
        stored[partition.network, partition.name[:7]].append(partition)
        if removal.touches(partition):
            touched[partition.network, partition.name[:7]].update(dict.fromkeys(partition.days, 0))
    for (network, month), days in sorted(touched.items()):
        whole_month = [partition for partition in stored[network, month] if partition.name == month]
        by_day = len(stored[network, month]) > len(whole_month)
        if by_day or days.total() + sum(partition.rows for partition in whole_month) > MONTH_ROWS:
            for day in sorted({*days, *(day for partition in whole_month for day in partition.days)}):
                yield network, day.isoformat(), day, day
        else:
            yield network, month, *month_days((int(month[:4]), int(month[5:])))


def _rewrite_one(task: _Task) -> _Written:
    sources = pa.array(task.sources, pa.string())
    kept = _kept_copies(task, sources)
    parts = [] if kept is None else [kept]
    for source, spill in task.spills:
        strokes = complete(spill.read(task.first, task.last), task.target.network)
        parts.append(
            strokes.append_column("source", pa.array(np.full(len(strokes), task.sources.index(source), np.int32)))
        )
    copies = pa.concat_tables(parts)
    if not len(copies):
        return _Written(task.target, {}, Counter(), 0)
    strokes, first_source, versions, disputing = merge(copies)

    # A source that was here before adds only what it had not brought then.
    firsts = np.bincount(first_source, minlength=len(sources))
    if kept is not None and {source for source, _ in task.spills} & set(task.old.sources if task.old else ()):
        firsts -= np.bincount(merge(kept).first_source, minlength=len(sources)) if len(kept) else 0
    added = Counter({source: int(firsts[task.sources.index(source)]) for source, _ in task.spills})

    ranks = strokes["sources"].combine_chunks()
    present = np.flatnonzero(np.bincount(ranks.values.to_numpy()))
    codes = np.searchsorted(present, ranks.values.to_numpy()).astype(np.int32)
    named = pa.ListArray.from_arrays(ranks.offsets, pa.DictionaryArray.from_arrays(codes, sources.take(present)))
    written = [task.target.path]
    write_partition(
        strokes.drop_columns("sources").append_column("sources", named), staged_path(task.staging, written[0])
    )
    if len(versions):
        written.append(task.target.versions_path)
        versions = versions.drop_columns("source").append_column("source", sources.take(versions["source"]))
        _write_versions(versions, staged_path(task.staging, written[1]))
    partition = task.target.model_copy(
        update={"days": days_of(strokes), "sources": tuple(sources.take(present).to_pylist())}
    )
    checksums = {name: sha256(staged_path(task.staging, name)) for name in written}
    return _Written(partition, checksums, added, sum(task.sources[source] in added for source in disputing.tolist()))


def _kept_copies(task: _Task, sources: pa.Array) -> pa.Table | None:
    """The old partition's copies, less the removal. Versions go first, so that they stand for their source."""
    if task.old is None:
        return None
    for name, checksum in task.checksums.items():  # or damage would be written again under a fresh checksum
        if not (task.archive / name).is_file() or sha256(task.archive / name) != checksum:
            raise damaged(task.archive / name, "it is not as it was written")
    start_ns, stop_ns = period_span_ns(task.first, task.last, "UTC")
    parts = [copies_of(read_span(task.archive / task.old.path, start_ns, stop_ns).replace_schema_metadata())]
    if task.old.versions_path in task.checksums:
        versions = pa.ipc.open_file((task.archive / task.old.versions_path).read_bytes()).read_all()
        parts.insert(0, versions.filter((times_ns(versions) >= start_ns) & (times_ns(versions) < stop_ns)))
    copies = pa.concat_tables(
        part.drop_columns("source").append_column("source", pc.index_in(part["source"], sources)) for part in parts
    )
    removed = np.array([source in task.removal.sources for source in task.sources])[copies["source"].to_numpy()]
    if task.removal.network == task.target.network:
        removed |= np.searchsorted(np.ravel(task.removal.spans_ns), times_ns(copies), side="right") % 2 == 1
    return copies.filter(~removed) if removed.any() else copies


def _write_versions(versions: pa.Table, path: Path) -> None:
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with whole(path) as temporary, pa.ipc.new_file(str(temporary), versions.schema, options=options) as file:
        file.write_table(versions.unify_dictionaries().combine_chunks())
