"""The rasters that only a full build writes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from keraunic.flows.climate.maps import MONTHS
from keraunic.flows.climate.rasters import raster_tags
from keraunic.pipelines.climate.map_layers import MapLayers, cell_sizes
from keraunic.pipelines.climate.rasters import write_raster
from keraunic.schemas.climate.grid import Layer
from keraunic.schemas.climate.map_products import QUANTITIES

_MAIN = ("flash_density", "stroke_density", "thunderstorm_days")  # which every build has


def write_further_rasters(layers: MapLayers, folder: Path) -> None:
    extent, tags = layers.climate.extent, raster_tags(layers.climate)
    for layer in _further(layers):
        write_raster(layer, extent, folder, tags)
    for when in filter(layers.weights, MONTHS):
        for counted in ("flash_density", "thunderstorm_days"):
            layer = layers.layer(counted, when, extent.grid.cells_km[1])
            write_raster(layer, extent, folder / "months" / f"{when.month:02}", tags | {"month": when.month})


def _further(layers: MapLayers) -> Iterator[Layer]:
    ground = layers.climate.ground
    cells_km = fine_km, middle_km, _ = ground.extent.grid.cells_km
    for quantity in (each for each in QUANTITIES if each not in _MAIN):
        yield from (layers.layer(quantity, cell_km=cell_km) for cell_km in cell_sizes(quantity, cells_km))
    by_ellipses = np.where(layers.watched, ~np.isnan(layers.measured_points), np.nan)
    yield Layer("strike_points_per_flash", middle_km, "points in a flash", layers.points_per_flash)
    yield Layer("strike_points_from_ellipses", middle_km, "1 if by ellipses, 0 if by the factor 2", by_ellipses)
    yield Layer("fringe", fine_km, "1 on the fringe of the reach", np.where(ground.area_km2 > 0, ground.fringe, np.nan))
