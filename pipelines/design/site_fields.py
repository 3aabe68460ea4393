"""The headline values of sites. They depend only on the finest cell that holds a site, so one code serves all."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.map_layers import POINTS_BY_DEFAULT, MapLayers
from keraunic.pipelines.climate.storm_interval import storm_interval
from keraunic.pipelines.design.intervals import Neighbours
from keraunic.pipelines.design.patch import (
    AREA,
    CLEAR,
    EFFECTIVE_AREA,
    FOUND_AREA,
    STROKES,
    WELL_LOCATED,
    WITH_ELLIPSE,
    WITH_WEAK,
    WITHOUT_WEAK,
    patch_around,
)
from keraunic.pipelines.design.record import record_notices
from keraunic.pipelines.design.record_days import RecordDays
from keraunic.pipelines.design.windows import Windows, disc_of, grow_windows
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.climate.settings import LEAST_BY_CURRENTS
from keraunic.schemas.design import site
from keraunic.schemas.design.site import SiteFields

BAND_FLASHES, BAND_CELLS = 8_000_000, 150_000  # about the most that one task holds, its margins apart
BLOCK_CELLS = 64  # places in one square of this side share a patch
WHOLE_SQUARE = 0.9  # watched, for thunderstorm days to go without a warning
_NORMAL_99 = 2.33

_Values = dict[str, NDArray[Any]]  # the arrays of SiteFields, with one site after another along the last axis


class _Local(NamedTuple):
    """What sites take from the middle-sized cells."""

    efficiency: Floats
    weak_share: Floats
    measured_points: Floats

    @classmethod
    def of(cls, layers: MapLayers) -> "_Local":
        return cls(layers.relative_efficiency, layers.weak_share, layers.measured_points)


def site_fields(climate: Climate) -> SiteFields:
    """What `site` gives in every cell, as rasters."""
    return _fields(climate, site_rasters(MapLayers(climate)))


def site_rasters(layers: MapLayers, names: Collection[str] | None = None) -> _Values:
    """The arrays of those fields. A large map may have room for only some."""
    from keraunic.pipelines.parallel import each

    climate = layers.climate
    watched = np.flatnonzero(climate.ground.area_km2)
    count = max(2, math.ceil(climate.totals.flashes / BAND_FLASHES), math.ceil(len(watched) / BAND_CELLS))
    bands = [band for band in np.array_split(watched, count) if len(band)]
    work = partial(_named_values, names, climate, RecordDays.of(climate.observed), _Local.of(layers))
    return _joined(each("Working out every site's values", work, bands), bands, climate.extent.shape)


def fields_at(climate: Climate, positions: Ints) -> SiteFields:
    """The same for some watched cells, given by their places in a flattened raster."""
    days, local, blocks = (
        RecordDays.of(climate.observed),
        _Local.of(MapLayers(climate)),
        list(_blocks(climate, positions)),
    )
    parts = [_values(climate, days, local, positions[block]) for block in blocks]
    return _fields(climate, _joined(parts, blocks, positions.shape))


def windows_at(
    climate: Climate, positions: Ints, flashes: int, shares: tuple[float, ...]
) -> Iterator[tuple[Ints, Windows]]:
    """Windows that hold some other number of flashes, a few at a time, after their indices in `positions`."""
    days, disc = RecordDays.of(climate.observed), disc_of(climate.extent.grid.fine_km)
    for block in _blocks(climate, positions):
        rows, columns = np.divmod(positions[block], climate.extent.columns)
        patch = patch_around(climate, days, rows, columns, disc.reach)
        yield block, grow_windows(patch, patch.positions(rows, columns), disc, days, flashes, shares)


def radius_km(cells: Ints, fine_km: int) -> Floats:
    """Of a circle as large as that many cells."""
    return np.asarray(fine_km * np.sqrt(cells / np.pi))


def window_cells(climate: Climate, position: int, radius: float) -> Ints:
    """The places in a flattened raster of the watched cells in a site's window."""
    extent, disc = climate.extent, disc_of(climate.extent.grid.fine_km)
    cells = round(math.pi * (radius / extent.grid.fine_km) ** 2)
    row, column = divmod(position, extent.columns)
    inside = extent.positions(extent.cell_numbers(row + disc.rows[:cells], column + disc.columns[:cells]))
    return np.asarray(inside[(inside >= 0) & (climate.ground.area_km2.ravel()[inside] > 0)])


def _blocks(climate: Climate, positions: Ints) -> Iterator[Ints]:
    rows, columns = np.divmod(positions, climate.extent.columns)
    block = rows // BLOCK_CELLS * climate.extent.columns + columns // BLOCK_CELLS
    return (np.flatnonzero(block == each) for each in np.unique(block))


def _fields(climate: Climate, arrays: _Values) -> SiteFields:
    return SiteFields(**arrays, full_years=RecordDays.of(climate.observed).full_years, notices=record_notices(climate))


def _joined(parts: list[_Values], places: Sequence[Ints], shape: tuple[int, ...]) -> _Values:
    arrays = {}
    for name, first in list(parts[0].items()):
        whole = np.full((*first.shape[:-1], math.prod(shape)), 0 if name == "warnings" else np.nan, first.dtype)
        for part, place in zip(parts, places, strict=True):
            whole[..., place] = part.pop(name)
        arrays[name] = whole.reshape(*first.shape[:-1], *shape)
    return arrays


def _named_values(
    names: Collection[str] | None, climate: Climate, days: RecordDays, local: _Local, positions: Ints
) -> _Values:
    return {
        name: array for name, array in _values(climate, days, local, positions).items() if not names or name in names
    }


def _values(climate: Climate, days: RecordDays, local: _Local, positions: Ints) -> _Values:
    rows, columns = np.divmod(positions, climate.extent.columns)
    around = Neighbours.around(climate.ground, rows, columns)
    both = np.append(rows, around.rows), np.append(columns, around.columns)
    grid, disc = climate.extent.grid, disc_of(climate.extent.grid.fine_km)
    patch = patch_around(climate, days, *both, disc.reach, local.efficiency)
    grown = grow_windows(patch, patch.positions(*both), disc, days, site.WINDOW_FLASHES, site.CURRENT_SHARES)
    middle = rows // grid.factor(grid.cells_km[1]), columns // grid.factor(grid.cells_km[1])
    windows, on_patch = grown[: len(rows)], patch.positions(rows, columns)
    counts, effective_km2 = windows.counts, windows.amounts[:, EFFECTIVE_AREA]
    radius = radius_km(counts["cells"], grid.fine_km)
    unevenness = around.unevenness(grown.counts[len(rows) :], counts, radius)
    low, high, calmer_inside = _interval(windows, unevenness, days.flash_weight)
    density, points = counts["total"] / effective_km2, local.measured_points[middle]
    efficiency, corrected = _as_corrected(climate, windows.amounts)
    warnings = {
        site.FRINGE: climate.ground.fringe.ravel()[positions],
        site.FEW_FLASHES: ~counts["filled"],
        site.WIDE_WINDOW: radius > site.WIDE_KM,
        site.CALMER_INSIDE: calmer_inside,
        site.PARTIAL_SQUARE: patch.square_watched[on_patch] < WHOLE_SQUARE,
        site.LOW_EFFICIENCY: (efficiency < site.IEC_EFFICIENCY) & (climate.ground.basis is None),
        site.WEAK_EVENTS: local.weak_share[middle] > site.MOST_WEAK_SHARE,
    }
    values = {
        "flash_density": density,
        "flash_density_low": low,
        "flash_density_high": high,
        "flash_density_with_weak_positives": windows.amounts[:, WITH_WEAK] / effective_km2,
        "flash_density_without_weak_positives": windows.amounts[:, WITHOUT_WEAK] / effective_km2,
        "corrected_flash_density": corrected,
        "relative_efficiency": efficiency,
        "strike_point_density": density * np.nan_to_num(points, nan=POINTS_BY_DEFAULT),
        "measured_points_per_flash": points,
        "iec62858_unmet": _unmet(climate, windows),
        "thunderstorm_days": patch.square_days[-1, on_patch],
        "radius_km": radius,
        "area_km2": windows.amounts[:, AREA],
        "flashes": counts["flashes"],
        "storm_days": counts["storm_days"],
        "current_quantiles_ka": windows.currents_ka.T,
        "yearly_flash_density": windows.yearly.T / effective_km2,
        "yearly_thunderstorm_days": patch.square_days[:-1, on_patch],
    }
    bits = np.sum([bit * applies for bit, applies in warnings.items()], axis=0).astype(np.uint8)
    return {name: array.astype(np.float32) for name, array in values.items()} | {"warnings": bits}


def _as_corrected(climate: Climate, amounts: Floats) -> tuple[Floats, Floats]:
    """The relative efficiency, and the density that it gives. It is never laid over the sensors' correction."""
    found_km2, settings = np.where(amounts[:, FOUND_AREA] > 0, amounts[:, FOUND_AREA], np.nan), climate.settings
    efficiency = found_km2 / amounts[:, AREA]
    least = settings.efficiency.least if settings.efficiency.method == "currents" else LEAST_BY_CURRENTS
    usable = (efficiency >= least) & (settings.efficiency.by != "sensors")
    return efficiency, np.where(usable, amounts[:, CLEAR] / found_km2, np.nan)


def _unmet(climate: Climate, windows: Windows) -> Ints:
    amounts = windows.amounts.T
    met: tuple[bool | Bools, ...] = (
        round(climate.observed.years, 2) >= site.IEC_YEARS,
        windows.counts["flashes"] >= site.WINDOW_FLASHES,
        (amounts[EFFECTIVE_AREA] >= site.IEC_EFFICIENCY * amounts[AREA]) & (climate.ground.basis == "sensors"),
        (amounts[WITH_ELLIPSE] > amounts[STROKES] / 2) & (amounts[WELL_LOCATED] > amounts[WITH_ELLIPSE] / 2),
    )
    return np.asarray(sum(np.where(each, 0, 1 << place) for place, each in enumerate(met)))


def _interval(windows: Windows, unevenness: Floats, flash_weight: float) -> tuple[Floats, Floats, Bools]:
    """The density's limits, and whether the window grew out of a calm place and into a stormy one.

    If storms fell evenly, each would reach the inner part with a chance of at least that part's share of the area.
    """
    counts, km2 = windows.counts, windows.amounts[:, EFFECTIVE_AREA]
    low, high = storm_interval(counts["total"], counts["variance"], counts["storm_days"], unevenness, flash_weight)
    share = np.minimum(counts["inner_km2"] / km2, 1)
    expected = counts["storm_days"] * share
    calmer_inside = counts["inner_storm_days"] < expected - _NORMAL_99 * np.sqrt(expected * (1 - share))
    inner_low = storm_interval(counts["inner_total"], 0, counts["inner_storm_days"], unevenness, flash_weight)[0]
    low = np.where(calmer_inside, np.minimum(low / km2, inner_low / counts["inner_km2"]), low / km2)
    return low, high / km2, calmer_inside
