"""The archive's records near a line, read a partition at a time and only for the times asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from keraunic.pipelines.along_line.corridor_line import Line, Sieve
from keraunic.pipelines.along_line.corridor_watch import Span
from keraunic.pipelines.archive.store import Archive
from keraunic.pipelines.climate.counting import LOOK_BACK_NS
from keraunic.pipelines.climate.flashes import flash_sizes, weak_events
from keraunic.pipelines.columns import floats, labelled, times_ns
from keraunic.pipelines.parallel import each
from keraunic.schemas.archive.manifest import Partition
from keraunic.schemas.archive.strokes import GOOD, STROKES, WHOLE_FLASH
from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.climate.observed import DAY_NS
from keraunic.schemas.settings import FlashRules

MOST_RECORDS = 20_000_000  # held at once
ELLIPSE = ("semi_major_km", "semi_minor_km", "ellipse_angle_deg")
# Why the maps do not count a record. A result names the last reason only where it applies.
LEFT_OUT = ("cloud_pulses", "flagged", "weak_positives_dropped", "weak_negatives_dropped")
_COLUMNS = ("time", "lat", "lon", "peak_current_ka", "cloud", "multiplicity", "record", "flag")


@dataclass
class Search:
    """Its tables have `time_ns`, `lat`, `lon`, `peak_current_ka`, `whole_flash`, and the fields of `Beside`.

    `left_out` is empty for a ground stroke that the maps count, and otherwise one of `LEFT_OUT`.
    """

    archive: Archive
    partitions: Sequence[Partition]
    rules: FlashRules
    line: Line
    within_km: float
    _held: int = 0

    def with_flashes(self, spans_ns: Sequence[Span]) -> pd.DataFrame:
        """Also the `strokes` that each record stands for, and whether it is the `first_stroke` of a flash."""
        return self._joined(each("Searching along the line", self._with_flashes, self._by_partition(spans_ns)))

    def with_ellipses(self, spans_ns: Sequence[Span], doing: str) -> pd.DataFrame:
        return self._joined(each(doing, self._with_ellipses, self._by_partition(spans_ns)))

    @cached_property
    def _sieve(self) -> Sieve:
        return Sieve.around(self.line, self.within_km)

    def _by_partition(self, spans_ns: Sequence[Span]) -> list[Span]:
        """The spans, cut to the days of each partition. There is always one, so that a table has its columns."""
        starts_ns, stops_ns = np.array(spans_ns, np.int64).reshape(-1, 2).T
        parts: list[Span] = []
        for partition in self.partitions:
            days = [day.first_ns // DAY_NS for day in partition.days.values()]
            starts, stops = starts_ns.clip(min(days) * DAY_NS), stops_ns.clip(None, (max(days) + 1) * DAY_NS)
            parts += zip(starts[starts < stops].tolist(), stops[starts < stops].tolist(), strict=True)
        return sorted(parts) or [(0, 0)]

    def _with_ellipses(self, span_ns: Span) -> pd.DataFrame:
        records = self._read(*span_ns, (*_COLUMNS, *ELLIPSE))
        near = self._near(records, span_ns)
        return near.assign(**{name: floats(records, name)[near.index] for name in ELLIPSE})

    def _with_flashes(self, span_ns: Span) -> pd.DataFrame:
        """All strokes are grouped, however far off, since whether one starts a flash hangs on its neighbours'."""
        records = self._read(span_ns[0] - LOOK_BACK_NS, span_ns[1], _COLUMNS)
        near = self._near(records, span_ns)
        first_stroke = near["whole_flash"].to_numpy()
        if len(near):
            joins = (self._reasons(records) == 0) & ~labelled(records, "record", WHOLE_FLASH)
            lat, lon = (np.array(floats(records, name)) for name in ("lat", "lon"))
            sizes = flash_sizes(np.array(times_ns(records)), lat, lon, joins, self.rules)
            first_stroke = first_stroke | (sizes[near.index] > 0)
        strokes = np.where(near["whole_flash"], np.fmax(floats(records, "multiplicity")[near.index], 1), 1)
        return near.assign(strokes=strokes.astype(np.int16), first_stroke=first_stroke)

    def _read(self, start_ns: int, stop_ns: int, columns: Sequence[str]) -> pa.Table:
        tables = list(self.archive.read(self.partitions, start_ns, stop_ns, columns))
        return pa.concat_tables(tables) if tables else STROKES.empty_table()

    def _near(self, records: pa.Table, span_ns: Span) -> pd.DataFrame:
        """Indexed by the rows of `records`."""
        time_ns, lat, lon = times_ns(records), floats(records, "lat"), floats(records, "lon")
        rows = np.flatnonzero(self._sieve.passes(lat, lon) & (time_ns >= span_ns[0]) & (time_ns < span_ns[1]))
        rows = rows[self.line.may_be_within(lat[rows], lon[rows], self.within_km)]
        taken = records.take(rows)
        columns = {
            "time_ns": time_ns[rows],
            **{name: floats(taken, name) for name in ("lat", "lon", "peak_current_ka")},
            "whole_flash": labelled(taken, "record", WHOLE_FLASH),
            "left_out": pd.Categorical.from_codes(self._reasons(taken), pd.Index(["", *LEFT_OUT])),
            **self.line.beside(lat[rows], lon[rows])._asdict(),
        }
        near = pd.DataFrame(columns, index=rows)
        near = near[near["distance_km"] <= self.within_km]
        self._held += len(near)
        check_limit("Records near the line", self._held, MOST_RECORDS, "Take a narrower corridor or a shorter period.")
        return near

    def _reasons(self, records: pa.Table) -> Ints:
        """For each record, 0 if the maps count it, or else its reason's place in `LEFT_OUT`, from 1."""
        positive, negative = weak_events(floats(records, "peak_current_ka"), self.rules)
        dropped = positive & self.rules.drop_weak_positives, negative & self.rules.drop_weak_negatives
        return np.select([labelled(records, "cloud", True), ~labelled(records, "flag", GOOD), *dropped], [1, 2, 3, 4])

    def _joined(self, parts: list[pd.DataFrame]) -> pd.DataFrame:
        self._held = 0
        return pd.concat(parts, ignore_index=True)


def left_out_of(records: pd.DataFrame) -> dict[str, int]:
    counts = records["left_out"].value_counts()
    return {reason: int(counts[reason]) for reason in LEFT_OUT if counts[reason] or reason != LEFT_OUT[-1]}
