"""Guessing the constant offset, in time or place, at which a file may repeat other strokes.

All strokes are sorted in a few ways, each blind to some kind of offset. A stroke sent again lands beside its original
in at least one of them, so the differences between neighbours pile up at the true offset, and scatter elsewhere.
"""

from collections.abc import Iterator

import numpy as np

from keraunic.pipelines.archive.lookalikes import FLASH_DEG, MS_NS, Offset, Rounding, Strokes, degrees_east
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.climate.observed import HOUR_NS, SECOND_NS

_BESIDE = np.array([-4, -3, -2, -1, 1, 2, 3, 4])
_PROBES = 2000
_LEAST_VOTES, _MOST_OFFSETS = 3, 3  # a year in local time has two offsets


class Neighbours:
    def __init__(self, strokes: Strokes, origin: Ints) -> None:
        """`origin` tells apart the files that first brought the strokes."""
        self._strokes = strokes
        in_files = np.argsort(origin, kind="stable")
        north, east = np.zeros((2, len(strokes)))
        north[in_files[1:]], east[in_files[1:]] = np.diff(strokes.lat[in_files]), np.diff(strokes.lon[in_files])
        current = np.rint(np.nan_to_num(strokes.current_ka)).clip(max=999) + strokes.lat % 1
        keys = (
            _cells(strokes.lat, strokes.lon, 0.01) + strokes.lat % 1,  # moved in time
            _cells(strokes.lat, strokes.lon, FLASH_DEG) + current / 1000,  # in time, and a little in place
            _cells(north, east, 0.01) + north % 1,  # in both: the step from the stroke before is the same
        )
        self._orders = np.array([np.arange(len(strokes)), *map(np.argsort, keys)], np.int32)  # the first is by time
        self._places = np.empty_like(self._orders)
        np.put_along_axis(self._places, self._orders, self._orders[:1], axis=1)

    def offsets(self, rows: Ints, known: Bools, steps: Rounding) -> Iterator[Offset]:
        """Those at which several of the `rows` lie from `known` strokes."""
        rows = rows[:: 1 + len(rows) // _PROBES]
        places = (self._places[:, rows, None] + _BESIDE) % len(self._strokes)
        beside = self._orders[np.arange(len(places))[:, None, None], places]
        pairs = np.sort((rows[:, None] * len(known) + beside)[known[beside]])
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]  # a pair has one vote, however many sortings it meets in
        if len(pairs) < _LEAST_VOTES:
            return
        ours, theirs = (self._strokes[side] for side in np.divmod(pairs, len(known)))
        rounding = steps.against(theirs.steps)
        step_ns = int(max(2 * rounding.time_ns, MS_NS))
        later_ns, north, east = ours.time_ns - theirs.time_ns, ours.lat - theirs.lat, degrees_east(ours.lon, theirs.lon)
        ballots = (later_ns + step_ns // 2) // step_ns * 1_000_003 + _cells(north, east, 2 * FLASH_DEG)
        _, voters, votes = np.unique(ballots, return_index=True, return_counts=True)
        ranked = np.argsort(-votes, kind="stable")
        scatter = votes[ranked[2 * _MOST_OFFSETS]] if len(votes) > 2 * _MOST_OFFSETS else 0
        for winner in ranked[:_MOST_OFFSETS]:
            if votes[winner] >= max(_LEAST_VOTES, 2 * scatter + 1):
                voter = voters[winner]
                near = np.abs(later_ns - later_ns[voter]) < step_ns
                near &= np.maximum(np.abs(north - north[voter]), np.abs(east - east[voter])) <= FLASH_DEG
                shifts = (float(np.median(shift[near])) for shift in (north, east))
                yield Offset(
                    _plainest(int(np.sort(later_ns[near])[near.sum() // 2]), rounding.time_ns),
                    *(shift if abs(shift) > rounding.degrees else 0.0 for shift in shifts),
                )


def _cells(lat: Floats, lon: Floats, degrees: float) -> Ints:
    """A number for each square of that size. One is centred on zero."""
    return np.asarray(np.rint(lat / degrees) * round(720 / degrees) + np.rint(lon / degrees), np.int64)


def _plainest(time_ns: int, tolerance_ns: float) -> int:
    """The roundest offset that rounding of the times could have turned into this one."""
    rounded = ((time_ns + step // 2) // step * step for step in (HOUR_NS // 4, SECOND_NS))
    return next((plain for plain in rounded if abs(plain - time_ns) < tolerance_ns), time_ns)
