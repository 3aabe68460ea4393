"""Partitions that are lost or damaged: saying so, and clearing the way for their source files to make them again."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from keraunic.pipelines.archive.partition_files import ends_as_parquet, is_whole
from keraunic.pipelines.archive.store import Archive, Change
from keraunic.schemas.archive.manifest import Manifest, Partition
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import few_of_each, notice

_NAMED = 5  # files, in one notice


def losses(archive: Archive, manifest: Manifest) -> Iterator[Notice]:
    """Of the partitions that are missing or cut short. Damage inside one shows when it is read, or verified."""
    for partition in manifest.partitions:
        if not ends_as_parquet(path := archive.folder / partition.path):
            names = list(map({source.id: source.name for source in manifest.sources}.__getitem__, partition.sources))
            files = ", ".join(names[:_NAMED]) + ("… (`keraunic verify`)" if names[_NAMED:] else "")
            yield notice("partition_lost", path=path, rows=partition.rows, files=files)


def check_none_lost(archive: Archive, manifest: Manifest) -> None:
    if lost := [each.message for each in few_of_each(list(losses(archive, manifest)))]:
        raise InputError("\n".join(lost))


def without_damaged(change: Change, at_hand: Collection[tuple[str, str]]) -> tuple[Change, list[Partition]]:
    """The change less the damaged partitions whose every (source, network) is at hand; and those partitions."""
    manifest, folder = change.manifest, change.archive.folder
    cleared, gone = [], set[str]()
    for partition in manifest.partitions:
        files = manifest.checksums.keys() & {partition.path, partition.versions_path}
        replaceable = all((source, partition.network) in at_hand for source in partition.sources)
        if replaceable and not all(is_whole(folder / name, manifest.checksums[name]) for name in files):
            cleared.append(partition)
            gone |= files
    partitions = tuple(each for each in manifest.partitions if each.path not in gone)
    checksums = {name: checksum for name, checksum in manifest.checksums.items() if name not in gone}
    rest = manifest.model_copy(update={"partitions": partitions, "checksums": checksums})
    return replace(change, manifest=rest), cleared
