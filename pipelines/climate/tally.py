"""A tally: one local month's ground strokes, grouped into flashes and sorted by cell.

Every product is a weighted sum of tallies, so a night's new strokes cost one month's counting, however long the
archive. Tallies are a cache: each is named by a hash of all that it depends on, and can be made again.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from keraunic.pipelines.files import whole, write_text
from keraunic.schemas.base.arrays import Ints, Records
from keraunic.schemas.base.model import Model

# The bits of an event's `marks`
COUNTED = 1  # the settings keep it: it is not a dropped weak positive
STARTS_WITH_WEAK = 2  # it starts a flash when weak positive events are kept
STARTS_WITHOUT_WEAK = 4  # it starts a flash when they are dropped

EVENT = np.dtype(
    [
        ("current_ka", "f4"),  # signed; NaN where unknown
        ("semi_major_km", "f2"),  # NaN where unknown
        ("day", "u1"),  # of the local month, from 1
        ("hour", "u1"),  # local
        ("multiplicity", "u1"),  # under the settings: the strokes of the flash that it starts, or 0 if it starts none
        ("marks", "u1"),
    ]
)
"""A ground stroke. A cell's events stand together, in order of time."""

CELL = np.dtype(
    [
        ("cell", "i4"),  # its number on the grid
        ("start", "i4"),  # its first event
        ("events", "i4"),
        ("strokes", "i4"),
        ("flashes", "i4"),  # under the settings, as are the fields that follow the next two
        ("flashes_with_weak", "i4"),
        ("flashes_without_weak", "i4"),
        ("flash_strokes", "i4"),  # the strokes of the flashes that start here, wherever they fell
        ("with_current", "i4"),  # flashes whose current is known and not nought
        ("positive", "i4"),
        ("log_current", "f4"),  # the sum of ln |kA| over the flashes with a current
        ("days", "u4"),  # bit d - 1 is set if on day d a flash struck here, with any of its strokes
    ]
)
"""A finest cell that had a ground stroke in the month. Cells are in order of their numbers."""

OUTSIDE = np.dtype([("cell", "i4"), ("with_current", "i4"), ("log_current", "f4")])
"""The same for flashes outside the region, gathered in the first cell of each middle-sized one. A region that lies
wholly far from the sensors shows it only against them."""


class Totals(Model):
    """What became of a month's observed records."""

    records: int = 0
    strokes: int = 0  # to ground, in the region
    flashes: int = 0
    cloud_pulses: int = 0
    flagged: int = 0
    outside_region: int = 0
    weak_positives_dropped: int = 0
    whole_seconds: int = 0  # stroke records whose time has no fraction

    @property
    def left_out(self) -> dict[str, int]:
        return self.model_dump(include={"cloud_pulses", "flagged", "outside_region", "weak_positives_dropped"})

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(**{name: value + getattr(other, name) for name, value in self})


@dataclass(frozen=True)
class Tally:
    path: Path  # with no suffix

    @property
    def exists(self) -> bool:
        return all(self.path.with_suffix(suffix).exists() for suffix in (".events", ".cells", ".outside", ".json"))

    @cached_property
    def totals(self) -> Totals:
        return Totals.model_validate_json(self.path.with_suffix(".json").read_bytes())

    def cells(self) -> Records:
        """Mapped, not read: only the parts used come into memory, and only while the array is kept."""
        return self._mapped(".cells", CELL)

    def events(self) -> Records:
        return self._mapped(".events", EVENT)

    def outside(self) -> Records:
        return self._mapped(".outside", OUTSIDE)

    def events_in(self, cell_numbers: Ints) -> tuple[Ints, Records]:
        """The events of those cells and, first, the place of each one's cell in `cell_numbers`."""
        cells = self.cells()
        if not len(cells):
            return np.empty(0, int), np.empty(0, EVENT)
        rows = np.minimum(np.searchsorted(cells["cell"], cell_numbers.astype(np.int32)), len(cells) - 1)
        found = cells[rows]
        counts = np.where(found["cell"] == cell_numbers, found["events"], 0)
        indices = np.repeat(found["start"] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        return np.repeat(np.arange(len(cell_numbers)), counts), self.events()[indices]

    def write(self, cells: Records, events: Records, outside: Records, totals: Totals) -> None:
        for suffix, records in ((".events", events), (".cells", cells), (".outside", outside)):
            with whole(self.path.with_suffix(suffix)) as temporary, temporary.open("wb") as file:
                file.write(records.view(np.uint8).data)
        write_text(self.path.with_suffix(".json"), totals.model_dump_json())

    def _mapped(self, suffix: str, dtype: np.dtype[np.void]) -> Records:
        path = self.path.with_suffix(suffix)
        return np.asarray(np.memmap(path, dtype, "r")) if path.stat().st_size else np.empty(0, dtype)
