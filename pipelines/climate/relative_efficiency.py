"""Detection efficiency from the currents alone.

A network finds strong flashes everywhere, and weak ones only near its sensors. So where strong flashes are a larger
share of those found than where it sees best, the weak ones are missing. That takes lightning to be equally strong
everywhere, and says nothing of what the network misses even at its best.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.current_histograms import CLEAR_FLASHES
from keraunic.pipelines.climate.middle_cells import pooled, watched_middle
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.grid import wrap_longitude

POOL_FLASHES = 300
REFERENCE_SHARE = 0.2  # of all flashes
FEWEST_FLASHES = round(POOL_FLASHES / REFERENCE_SHARE)
WEAK_END = 0.05  # the share of a pool's flashes whose current shows what the network can still find there
SURE_FACTOR, SURE_SHARE = 2.5, 0.8  # a flash is sure to be found at so many times that current, or at this quantile


@dataclass(frozen=True)
class RelativeEfficiency:
    """Rasters of the middle-sized cells, NaN where they were not watched."""

    flashes: Floats  # the share found, of those that the network would find where it sees best
    reference: Bools  # where that is

    def of_strokes(self, climate: Climate) -> Floats:
        """Later strokes are weaker, and lost sooner: flashes are taken to have as many as those of the reference."""
        extent, watched = climate.extent, ~np.isnan(self.flashes)
        sums = climate.sums(dict.fromkeys(climate.tallies, 1.0))
        flashes, strokes = (extent.coarsen(each, extent.grid.cells_km[1]) for each in (sums.flashes, sums.strokes))
        their_flashes, their_strokes = pooled(np.dstack([flashes, strokes]), flashes, POOL_FLASHES, watched).T
        usual = strokes[self.reference].sum() / flashes[self.reference].sum()
        efficiency = self.flashes.copy()
        efficiency[watched] *= np.minimum(their_strokes / their_flashes / usual, 1)
        return efficiency


def relative_efficiency(climate: Climate) -> RelativeEfficiency | None:
    """None if too few flashes have a current."""
    climate = replace(climate, ground=climate.ground.uncorrected())
    watched, own = watched_middle(climate), CLEAR_FLASHES.of(climate)
    if own.sum() < FEWEST_FLASHES:
        return None
    histograms = np.zeros((*watched.shape, own.shape[1]))
    histograms[watched] = own
    pools = _Currents(pooled(histograms, histograms.sum(axis=2), POOL_FLASHES, watched))
    box = climate.settings.efficiency.reference
    best = _weakest(pools, own.sum(axis=1)) if box is None else _within(box, climate, own)
    sure_ka = np.minimum(SURE_FACTOR * pools.quantile_ka(WEAK_END), pools.quantile_ka(SURE_SHARE))
    at_best = _Currents(own[best].sum(axis=0, keepdims=True).astype(float))
    efficiency, reference = np.full(watched.shape, np.nan), np.zeros(watched.shape, bool)
    efficiency[watched] = np.minimum(at_best.share_above(sure_ka) / pools.share_above(sure_ka), 1)
    reference[watched] = best
    return RelativeEfficiency(efficiency, reference)


class _Currents:
    """Histograms, one in each row. Inside a bin, currents are taken as evenly spread."""

    def __init__(self, counts: Floats) -> None:
        self.shares = counts.clip(0) / counts.sum(axis=1, keepdims=True)
        self.below = self.shares.cumsum(axis=1) - self.shares
        self.rows, self.edges_ka = np.arange(len(counts)), CLEAR_FLASHES.edges_ka

    def bin_at(self, share: float) -> Ints:
        return np.asarray((self.below < share).sum(axis=1) - 1)

    def quantile_ka(self, share: float) -> Floats:
        step = self.bin_at(share)
        within = (share - self.below[self.rows, step]) / self.shares[self.rows, step]
        return np.asarray(np.interp(step + within, np.arange(len(self.edges_ka)), self.edges_ka))

    def share_above(self, current_ka: Floats) -> Floats:
        place = np.interp(current_ka, self.edges_ka, np.arange(len(self.edges_ka)))
        step = np.minimum(place.astype(int), self.shares.shape[1] - 1)
        return np.asarray(1 - self.below[self.rows, step] - (place - step) * self.shares[self.rows, step])


def _weakest(pools: _Currents, flashes: Ints) -> Bools:
    """The cells with the weakest currents. Currents kept to a whole kA tie, and their geometric mean decides."""
    order = np.lexsort([pools.shares @ np.log(pools.edges_ka[:-1]), pools.bin_at(WEAK_END)])
    best = np.zeros(len(order), bool)
    best[order] = np.cumsum(flashes[order]) - flashes[order] < REFERENCE_SHARE * flashes.sum()
    return best


def _within(box: Sequence[float], climate: Climate, histograms: Ints) -> Bools:
    """The cells whose middles lie in the box that the settings name."""
    (west, south, east, north), grid = box, climate.extent.grid
    lat, lon = grid.unproject(*(each[watched_middle(climate)] for each in climate.extent.centres_m(grid.cells_km[1])))
    inside = (south <= lat) & (lat <= north) & (wrap_longitude(lon, west + 180) - west <= (east - west) % 360)
    if (flashes := histograms[inside].sum()) < POOL_FLASHES:
        raise InputError(
            f"efficiency.reference {list(box)} (west, south, east, north) holds {flashes} watched flashes with a "
            f"current, and needs {POOL_FLASHES}. Widen it in keraunic.toml, or take it out."
        )
    return np.asarray(inside)
