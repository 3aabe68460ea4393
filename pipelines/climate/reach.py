"""How far the network sees. Beyond that, few strokes mean distance and not calm weather.

Far from its sensors a network finds only strong strokes, so the sign of distance is that the typical current rises
while the density falls. Without a region, the records' own footprint is all that says where the network looked.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import ndimage

from keraunic.pipelines.climate.region import burnt
from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.schemas.climate.grid import Extent
from keraunic.schemas.climate.observed import Observed

FRINGE_RISE, BEYOND_RISE = 1.5, 2.0  # the typical current, against that where the network sees best
THINNING = 0.5  # and the density must be under this share of the density there
ENOUGH_FLASHES = 50  # to tell a neighbourhood's typical current to about 12%
LONGEST_GAP_KM = 240  # between cells with lightning, that is taken as watched and quiet
EMPTY_FRINGE_KM, EMPTY_BEYOND_KM = 90, 300  # from every stroke, in a year or more
HULL_MARGIN_KM = 12  # in a declared region, ground farther outside all the strokes is on the fringe
FEWEST_DAYS = 28  # observed; in a shorter record, one odd storm can look like distance


@dataclass(frozen=True)
class Reach:
    """On the middle-sized cells."""

    beyond: Bools  # left off the maps
    fringe: Bools  # mapped, though weak strokes are being missed
    usual_current_ka: float | None = None  # the geometric mean, where the network sees best
    far_current_ka: float | None = None  # the same, in the cells beyond or else in the fringe


def reach_by_currents(flashes: Floats, log_current: Floats) -> Reach:
    """From each middle cell's flashes with a current, and the sum of their ln |kA|."""
    if flashes.sum() < 10 * ENOUGH_FLASHES:
        return Reach(np.zeros(flashes.shape, bool), np.zeros(flashes.shape, bool))
    count, logs, area = _pooled(flashes, log_current, np.ones(flashes.shape))
    typical_ka, density = np.exp(logs / count), count / area
    struck = flashes > 0
    usual_ka, usual_density = (
        float(np.quantile(values[struck], 0.5, weights=flashes[struck], method="inverted_cdf"))
        for values in (typical_ka, density)
    )
    thin = density < THINNING * usual_density
    beyond = _majority(thin & (typical_ka > BEYOND_RISE * usual_ka))
    fringe = _majority(thin & (typical_ka > FRINGE_RISE * usual_ka)) & ~beyond
    far = beyond if flashes[beyond].any() else fringe
    far_ka = float(np.exp(log_current[far].sum() / flashes[far].sum())) if flashes[far].any() else None
    return Reach(beyond, fringe, usual_ka, far_ka)


def _pooled(flashes: Floats, *others: Floats) -> list[Floats]:
    """Sums over the smallest square around each cell, of 3 by 3 or more, that holds enough flashes."""
    layers = np.stack([flashes, *others]).astype(float)
    pooled, pending, side = np.zeros_like(layers), np.ones(flashes.shape, bool), 3
    while pending.any():
        sums = ndimage.uniform_filter(layers, (1, side, side), mode="constant") * side**2
        settled = pending & (sums[0] > ENOUGH_FLASHES - 0.5)
        pooled[:, settled] = sums[:, settled]
        pending &= ~settled
        side += 2 * max(1, side // 8)
    return list(pooled)


def _majority(marked: Bools) -> Bools:
    """Takes out the specks that one storm of unusual currents leaves."""
    return np.asarray(ndimage.median_filter(marked, 3, mode="nearest"))


def judged(seen: Reach, struck: Bools, cell_km: int, observed: Observed) -> Reach:
    """With the cells that are far from every stroke too. A short record can raise a doubt, but not settle it."""
    if not struck.any():
        return replace(seen, beyond=~struck)
    empty_km = ndimage.distance_transform_edt(~struck) * cell_km
    beyond = seen.beyond & (observed.years * 365 >= FEWEST_DAYS)
    if observed.provisional:
        doubtful = empty_km > EMPTY_BEYOND_KM
    else:
        beyond, doubtful = beyond | (empty_km > EMPTY_BEYOND_KM), empty_km > EMPTY_FRINGE_KM
    return replace(seen, beyond=beyond, fringe=(seen.fringe | seen.beyond | doubtful) & ~beyond)


def footprint(struck: Bools, extent: Extent) -> Bools:
    """The finest cells that the records seem to cover, from those that had a stroke."""
    cell_km = extent.grid.cells_km[1]
    margin = LONGEST_GAP_KM // 2 // cell_km + 1
    middle = np.pad(extent.coarsen(struck, cell_km, np.logical_or), margin + 1)
    near = ndimage.distance_transform_edt(~middle) < margin
    closed = ndimage.binary_fill_holes(middle | (ndimage.distance_transform_edt(near) >= margin))
    covered = extent.refine(closed[margin + 1 : -margin - 1, margin + 1 : -margin - 1])
    return np.asarray(covered & hull(struck, extent))


def hull(struck: Bools, extent: Extent, margin_km: float = 0) -> Bools:
    """An export cut to a box has a sharp edge, and the ground past it is not calm. Few strokes cannot show one."""
    if struck.sum() < 300:
        return np.ones(extent.shape, bool)
    rows = np.flatnonzero(struck.any(axis=1))
    ends = np.concatenate([struck[rows].argmax(axis=1), extent.columns - 1 - struck[rows, ::-1].argmax(axis=1)])
    size_m, (west, _, _, north) = extent.grid.fine_km * 1000.0, extent.bounds_m
    corners = shapely.multipoints(
        np.column_stack([west + (ends + 0.5) * size_m, north - (np.tile(rows, 2) + 0.5) * size_m])
    )
    return burnt(corners.convex_hull.buffer(max(margin_km * 1000, 1)), extent, touched=True) | struck
