"""Strokes that a later file replaced. Their rows are kept aside, so that withdrawing that file brings them back."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.archive.arrivals import Arrival
from keraunic.pipelines.archive.duplicates import keys_of
from keraunic.pipelines.archive.partition_files import EPOCH, read_copies
from keraunic.pipelines.archive.store import Change
from keraunic.pipelines.columns import times_ns
from keraunic.schemas.archive.manifest import REPLACED
from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.climate.observed import DAY_NS


@dataclass(frozen=True)
class Replacement:
    """Strokes that the source `by` takes the place of, in all the files that came before it."""

    by: str
    network: str
    keys: Ints
    days: frozenset[date]

    @classmethod
    def of(cls, strokes: pa.Table, by: str, network: str) -> Self:
        days = (EPOCH + timedelta(days=day) for day in np.unique(times_ns(strokes) // DAY_NS).tolist())
        return cls(by, network, keys_of(strokes), frozenset(days))


def standing(change: Change, sources: Collection[str]) -> Iterator[Replacement]:
    """Those made earlier of these sources' strokes, which must not come back when a source is ingested again."""
    for by, network, copies in _kept_aside(change) if sources else ():
        if len(theirs := copies.filter(pc.is_in(copies["source"], pa.array(sorted(sources))))):
            yield Replacement.of(theirs, by, network)


def restored(change: Change, withdrawn: Collection[str]) -> list[Arrival]:
    """The rows that these sources replaced, of the files that stay."""
    rank = {source.id: place for place, source in enumerate(change.manifest.sources)}
    arrivals: dict[str, Arrival] = {}
    for by, network, copies in _kept_aside(change, withdrawn):
        for source in pc.unique(copies["source"]).to_pylist():
            if source not in withdrawn and rank.get(source, len(rank)) < rank[by]:
                strokes = copies.filter(pc.equal(copies["source"], source)).drop_columns("source")
                arrivals.setdefault(source, Arrival(source)).add(strokes, network, change.scratch)
    return sorted(arrivals.values(), key=lambda arrival: rank[arrival.source])


def _kept_aside(change: Change, by: Collection[str] | None = None) -> Iterator[tuple[str, str, pa.Table]]:
    for name, checksum in change.manifest.checksums.items():
        folder, *parts = name.split("/")
        if folder == REPLACED and (by is None or parts[0] in by):
            yield parts[0], parts[1], read_copies(change.archive.folder / name, checksum)
