"""How many strokes of each kind had each peak current, in groups of cells."""

import numpy as np
from numba import njit

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.tally import COMPILED_EVENT, COUNTED
from keraunic.pipelines.design.patch import STEPS_PER_KA, STRONGEST_STEP
from keraunic.schemas.base.arrays import Ints, Records

KINDS = ("first_negative", "first_positive", "subsequent_negative", "subsequent_positive")


def current_counts(climate: Climate, group_of: Ints, groups: int, kept_as: str | None = None) -> Ints:
    """By group, kind and step of current. `group_of` is a flattened finest raster, negative where there is none.

    `kept_as` names them in the cache, for groups that every build asks for.
    """
    group_of = np.append(np.where(climate.ground.area_km2.ravel() > 0, group_of, -1), -1)  # the last is NOWHERE's

    def of(part: Climate) -> Ints:
        counts = np.zeros((groups, len(KINDS), STRONGEST_STEP + 1), np.int32)
        for tally in part.tallies.values():
            if len(cells := tally.cells()):
                group = group_of[part.extent.positions(cells["cell"])].astype(np.int64)
                _count(cells, group, tally.events().view(COMPILED_EVENT), counts)
        return counts

    return np.asarray(sum(climate.by_year(kept_as, of, group_of, np.array(groups))), np.int64)


@njit(cache=True, nogil=True)
def _count(cells: Records, group: Ints, events: Records, counts: Ints) -> None:
    for index in range(len(cells)):
        if group[index] < 0:
            continue
        for each in range(cells[index]["start"], cells[index]["start"] + cells[index]["events"]):
            event = events[each]
            steps = abs(event["current_ka"]) * STEPS_PER_KA
            if steps > 0 and event["marks"] & COUNTED:
                kind = 2 * (event["multiplicity"] == 0) + (event["current_ka"] > 0)
                counts[group[index], kind, int(min(max(steps + 0.5, 1), STRONGEST_STEP))] += 1
