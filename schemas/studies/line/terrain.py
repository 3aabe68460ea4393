"""The ground under a route, as heights on a small grid laid along each span."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from keraunic.schemas.base.arrays import Bools, Floats

SECTIONS = 10  # of a span, each standing for an equal part of it
SHARES = np.array([0, *(np.arange(SECTIONS) + 0.5) / SECTIONS, 1])  # of the way along: a tower, the sections, a tower
BEYOND_M = np.array([40.0, 100, 200, 350])  # past each tower, since a strong stroke feels ground this far off
FIRST_TOWER_ROW = len(BEYOND_M)
_ASIDE_M = np.array([12.0, 28, 48, 72, 100, 135, 180, 240, 320, 450, 650])
ACROSS_M = np.array([*-_ASIDE_M[::-1], 0, *_ASIDE_M])  # to the right, looking along the route
CENTRE = len(_ASIDE_M)
SLOPE_REACH_M = 100.0  # on each side: about as far as a line draws strokes from


def rows_m(spans_m: Floats) -> Floats:
    """How far along each span its rows lie, from its first tower."""
    length_m = spans_m[:, None]
    return np.hstack([0 * length_m - BEYOND_M[::-1], length_m * SHARES, length_m + BEYOND_M])


@dataclass(frozen=True)
class Terrain:
    along_m: Floats  # (spans, rows)
    height_m: Floats  # (spans, rows, ACROSS_M). All NaN for a span that the raster does not cover
    pixel_m: float
    patched: Bools  # spans with a gap in the raster near the line

    @classmethod
    def of(cls, along_m: Floats, height_m: Floats, pixel_m: float) -> Self:
        """Where the raster ends or has a hole, the ground goes on level from the last point towards the line."""
        height_m, missing = height_m.copy(), np.isnan(height_m[:, FIRST_TOWER_ROW:-FIRST_TOWER_ROW])
        covered = ~missing[:, [0, -1], CENTRE].any(axis=1)
        height_m[~covered] = np.nan
        for span in np.flatnonzero(covered & np.isnan(height_m).any(axis=(1, 2))):
            _fill(height_m[span, :, CENTRE], along_m[span])
            for row in height_m[span]:
                _fill(row, ACROSS_M)
        gaps_near = missing[..., np.abs(ACROSS_M) <= SLOPE_REACH_M].any(axis=(1, 2))
        return cls(along_m, height_m, pixel_m, np.asarray(covered & gaps_near))

    @cached_property
    def covered(self) -> Bools:
        return np.asarray(np.isfinite(self.height_m[:, 0, 0]))

    def tilted(self, by: Floats) -> Self:
        """With this much more rise to the right at each tower, in m for each m, and in between along the spans."""
        shares = np.clip(self.along_m / self.along_m[:, [-1 - FIRST_TOWER_ROW]], 0, 1)
        rise = by[:-1, None] + np.diff(by)[:, None] * shares
        return replace(self, height_m=self.height_m + rise[..., None] * ACROSS_M)

    @property
    def profile_m(self) -> Floats:
        """Under the line itself, at each span's SHARES."""
        return self.height_m[:, FIRST_TOWER_ROW:-FIRST_TOWER_ROW, CENTRE]


def _fill(heights_m: Floats, places_m: Floats) -> None:
    known = np.isfinite(heights_m)
    heights_m[~known] = np.interp(places_m[~known], places_m[known], heights_m[known])
