"""When and where the data can say that there was no lightning."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.climate.observed_time import LONGEST_SILENCE_DAYS
from keraunic.schemas.archive.manifest import Day
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.climate.grid import NOWHERE
from keraunic.schemas.climate.observed import DAY_NS, Observed, period_span_ns
from keraunic.schemas.settings import Period

Span = tuple[int, int]  # its start, and the instant after its end, in nanoseconds since 1970 UTC
_EVER_NS = 2**63 - 1


def iso_time(time_ns: int) -> str:
    return str(np.datetime64(int(time_ns), "ns")).rstrip("0").rstrip(".") + "Z"


def _without(spans: list[Span], gaps: Iterable[Span]) -> list[Span]:
    for start_ns, stop_ns in gaps:
        parts = [(start, min(stop, start_ns)) for start, stop in spans]
        parts += [(max(start, stop_ns), stop) for start, stop in spans]
        spans = sorted((start, stop) for start, stop in parts if start < stop)
    return spans


@dataclass(frozen=True)
class Watch:
    observed: Observed
    period: Period | None  # as declared
    days: list[Day]  # the archive's, in order
    ground: WatchedGround | None  # None if nothing is mapped
    missing: tuple[Period, ...] = ()  # days that count as observed, though their data seem to be missing

    def spans_ns(self) -> list[Span]:
        """The observed days, less the hours at their ends that neither a record nor the user's word vouches for."""
        return _without(self.observed.spans_ns(), self._unvouched())

    def ends(self) -> dict[str, str | None]:
        """The `data_from` and `data_until` of a result."""
        spans = self.spans_ns()
        first, last = (iso_time(spans[0][0]), iso_time(spans[-1][1] // 1000 * 1000)) if spans else (None, None)
        return {"data_from": first, "data_until": last}

    def _unvouched(self) -> list[Span]:
        after_the_last = [(day.last_ns + 1, _EVER_NS) for day in self.days[-1:]]
        if self.period is not None:
            return after_the_last if self.period.last is None else []
        silences = [(before.last_ns + 1, after.first_ns) for before, after in pairwise(self.days)]
        gaps = [
            (start, stop)
            for start, stop in silences
            if stop - start > LONGEST_SILENCE_DAYS * DAY_NS and not self.observed.covers((start + stop) // 2)
        ]
        return [*((-_EVER_NS, day.first_ns) for day in self.days[:1]), *gaps, *after_the_last]

    def _silence_around(self, missing: Period) -> Span:
        """From the last record before those days to the first after them: data need not stop at midnight."""
        start_ns, stop_ns = period_span_ns(missing.first, missing.last, self.observed.timezone)
        before = [min(day.last_ns + 1, start_ns) for day in self.days if day.first_ns < start_ns]
        after = [max(day.first_ns, stop_ns) for day in self.days if day.last_ns >= stop_ns]
        return max(before, default=start_ns), min(after, default=stop_ns)

    def share_of(self, starts_ns: Ints, stops_ns: Ints) -> Floats:
        """How much of each of those windows was watched, with no data missing."""
        watched_ns = np.zeros(len(starts_ns), np.int64)
        for start_ns, stop_ns in _without(self.spans_ns(), map(self._silence_around, self.missing)):
            watched_ns += stops_ns.clip(start_ns, stop_ns) - starts_ns.clip(start_ns, stop_ns)
        return np.asarray(watched_ns / (stops_ns - starts_ns))

    def is_silent(self, times_ns: Ints) -> Bools:
        """Whether the archive has no record, anywhere, on that UTC day."""
        return ~np.isin(times_ns // DAY_NS, [day.first_ns // DAY_NS for day in self.days])

    def efficiency_at(self, lat: Floats, lon: Floats) -> Floats:
        """0 where the ground is not watched. Elsewhere 1, or the efficiency that the maps are corrected by."""
        if self.ground is None:
            return np.zeros(len(lat))
        efficiency = 1.0 if self.ground.efficiency is None else self.ground.efficiency
        return self._at(self.ground, (self.ground.area_km2 > 0) * np.float32(efficiency), lat, lon)

    def is_fringe(self, lat: Floats, lon: Floats) -> Bools:
        return (
            np.zeros(len(lat), bool) if self.ground is None else self._at(self.ground, self.ground.fringe, lat, lon) > 0
        )

    @staticmethod
    def _at(ground: WatchedGround, raster: Floats | Bools, lat: Floats, lon: Floats) -> Floats:
        grid = ground.extent.grid
        positions = ground.extent.positions(grid.cell_numbers(*grid.project(lat, lon)))
        return np.where(positions == NOWHERE, 0.0, raster.ravel()[positions])
