"""The median current of each middle-sized cell, from histograms, so that memory does not grow with the strokes."""

from collections.abc import Iterable

import numpy as np
from numba import njit

from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.climate.tally import Tally
from keraunic.schemas.base.arrays import Bools, Floats, Ints

# A float32's leading bits rise with its value. Without its last 17, they number 64 bins in each doubling.
_DROPPED_BITS = 17
_FIRST, _LAST = (int(bits) for bits in np.array([0.25, 512], np.float32).view(np.int32) >> _DROPPED_BITS)
_BINS = _LAST - _FIRST + 1
_UNSIGNED, _INFINITE = 0x7FFFFFFF, 0x7F800000  # NaN lies above infinity


def median_currents_ka(tallies: Iterable[Tally], ground: WatchedGround, wanted: Bools) -> Floats:
    """Of first strokes, unsigned and to within 0.8%, in the `wanted` cells; NaN in the others."""
    extent, count = ground.extent, np.count_nonzero(wanted)
    slots = np.where(wanted, np.cumsum(wanted, dtype=np.int32).reshape(wanted.shape) - 1, count)
    slot_of = np.append(np.where(ground.area_km2 > 0, extent.refine(slots), count), count)  # the last is NOWHERE
    histograms = np.zeros((count + 1, _BINS), np.int32)  # the last gathers what is not wanted
    for tally in tallies if count else ():
        cells, events = tally.cells(), tally.events()
        slot = slot_of[extent.positions(cells["cell"])]
        _count(histograms, slot, cells["events"], events["current_ka"].view(np.int32), events["multiplicity"])
    below = np.cumsum(histograms[:count], axis=1, dtype=np.int32)
    middles = np.array([(below <= rank).sum(axis=1) for rank in ((below[:, -1:] - 1) // 2, below[:, -1:] // 2)])
    bin_centres = (middles + _FIRST << _DROPPED_BITS) + (1 << _DROPPED_BITS - 1)
    medians = np.full(wanted.shape, np.nan)
    medians[wanted] = bin_centres.astype(np.int32).view(np.float32).mean(axis=0)
    return medians


@njit(cache=True, nogil=True)
def _count(histograms: Ints, slots: Ints, events_in_cell: Ints, current_bits: Ints, multiplicity: Ints) -> None:
    stop = 0
    for cell in range(len(slots)):
        start, stop = stop, stop + events_in_cell[cell]
        for event in range(start, stop):
            strength = current_bits[event] & _UNSIGNED
            if multiplicity[event] and 0 < strength < _INFINITE:
                histograms[slots[cell], min(max(strength >> _DROPPED_BITS, _FIRST), _LAST) - _FIRST] += 1
