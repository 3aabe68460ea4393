"""How uneven the storms around a site are, which sets the width of its interval.

Much of a place's lightning falls in a few big storms. A window that has missed them has both too low a count and too
low a variance, so its own days cannot say how unsure it is. The windows around it, taken together, can.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.design.patch import cut, over_squares
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records

NEIGHBOURS_APART_KM, NEIGHBOURS_EACH_WAY = 9, 5
_SIDE = 2 * NEIGHBOURS_EACH_WAY + 1


@dataclass(frozen=True)
class Neighbours:
    """The cells of a fixed lattice that lie around some sites. Each site has a square of them."""

    watched: Bools  # of a rectangle of the lattice
    rows: Ints  # of the watched ones, in a finest raster
    columns: Ints
    squares: tuple[Ints, Ints]  # where each site's begins in the rectangle

    @classmethod
    def around(cls, ground: WatchedGround, rows: Ints, columns: Ints) -> "Neighbours":
        step = max(1, NEIGHBOURS_APART_KM // ground.extent.grid.fine_km)
        down, across = ((index + step // 2) // step - NEIGHBOURS_EACH_WAY for index in (rows, columns))
        top, left = int(down.min()), int(across.min())
        shape = int(down.max()) + _SIDE - top, int(across.max()) + _SIDE - left
        watched = cut(ground.area_km2[::step, ::step], top, left, shape) > 0
        row, column = np.nonzero(watched)
        return cls(watched, (row + top) * step, (column + left) * step, (down - top, across - left))

    def unevenness(self, theirs: Records, own: Records, radius_km: Floats) -> Floats:
        """For each site, from its window and its neighbours': the relative variance of a count over one storm day.

        It is about 1 + CV², with CV the spread of a storm day's flashes against their mean. A wide window shares
        most of its storms with its neighbours, who then know little that it does not: up to twice as much is allowed.
        """
        variance, storm_days, total = (
            own[name] + self._summed(theirs[name]) for name in ("variance", "storm_days", "total")
        )
        watched_share = np.maximum(self._summed(np.ones(len(theirs))), 1) / _SIDE**2
        overlap = np.minimum((radius_km / (NEIGHBOURS_APART_KM * NEIGHBOURS_EACH_WAY)) ** 2 / watched_share, 1)
        return np.asarray(variance * storm_days / np.where(total > 0, total, 1) ** 2 * (1 + overlap))

    def _summed(self, values: ArrayLike) -> Floats:
        lattice = np.zeros(self.watched.shape)
        lattice[self.watched] = values
        return np.asarray(over_squares(np.add, lattice, _SIDE)[self.squares])
