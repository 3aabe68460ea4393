"""The currents of each middle-sized cell's flashes as a histogram, so that memory does not grow with the strokes."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.middle_cells import slots_of
from keraunic.pipelines.climate.tally import STARTS_CLEAR
from keraunic.schemas.base.arrays import Floats, Ints

_UNSIGNED, _INFINITE = 0x7FFFFFFF, 0x7F800000  # NaN lies above infinity
_STRONGEST_KA = 512


@dataclass(frozen=True)
class Histogram:
    """A float32's leading bits rise with its value, so they number bins that are nearly equal in ratio."""

    name: str
    field: str  # of an event, in which any of the `bits` says that it starts a flash
    bits: int
    weakest_ka: float
    dropped_bits: int  # 17 leave 64 bins in each doubling

    @property
    def edges_ka(self) -> Floats:
        first, last = self._ends
        return (np.arange(first, last + 2, dtype=np.int32) << self.dropped_bits).view(np.float32).astype(float)

    def of(self, climate: Climate) -> Ints:
        """A row for each watched middle-sized cell. Currents are unsigned."""
        slot_of, (first, last) = slots_of(climate), self._ends

        def of_year(year: Climate) -> Ints:
            counts = np.zeros((slot_of.max() + 1, last - first + 1), np.int32)
            for tally in year.tallies.values():
                cells, events = tally.cells(), tally.events()
                strengths = (events["current_ka"].view(np.int32) & _UNSIGNED) * (events[self.field] & self.bits > 0)
                slots = slot_of[year.extent.positions(cells["cell"])]
                _count(counts, slots, np.array(cells["events"]), strengths, self.dropped_bits, first)
            return counts

        return np.asarray(sum(climate.by_year(self.name, of_year)))

    @property
    def _ends(self) -> list[int]:
        return list(np.array([self.weakest_ka, _STRONGEST_KA], np.float32).view(np.int32) >> self.dropped_bits)


FIRST_STROKES = Histogram("first_strokes", "multiplicity", 255, weakest_ka=0.25, dropped_bits=17)
CLEAR_FLASHES = Histogram("clear_flashes", "marks", STARTS_CLEAR, weakest_ka=1, dropped_bits=19)


def median_currents_ka(climate: Climate) -> Floats:
    """Of first strokes, to within 0.8%, in each watched middle-sized cell. It means nothing where there are none."""
    below, edges_ka = np.cumsum(FIRST_STROKES.of(climate), axis=1, dtype=np.int32), FIRST_STROKES.edges_ka
    middles = np.array([(below <= rank).sum(axis=1) for rank in ((below[:, -1:] - 1) // 2, below[:, -1:] // 2)])
    return np.asarray(((edges_ka[:-1] + edges_ka[1:]) / 2).take(middles, mode="clip").mean(axis=0))


@njit(cache=True, nogil=True)
def _count(counts: Ints, slots: Ints, events_in_cell: Ints, strengths: Ints, dropped_bits: int, first: int) -> None:
    stop = 0
    for cell in range(len(slots)):
        start, stop = stop, stop + events_in_cell[cell]
        for event in range(start, stop if slots[cell] >= 0 else start):
            step = min(max((strengths[event] >> dropped_bits) - first, 0), counts.shape[1] - 1)
            counts[slots[cell], step] += 0 < strengths[event] < _INFINITE
