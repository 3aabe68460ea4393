"""Rasters of what `site` gives in every cell: the density with its interval, and where IEC 62858 is met."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from keraunic.flows.climate.rasters import raster_tags
from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.rasters import write_raster
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.grid import Layer

FIELDS = ("flash_density", "flash_density_low", "flash_density_high", "iec62858_unmet")  # of SiteFields


def write_site_rasters(climate: Climate, fields: Mapping[str, Floats], folder: Path) -> None:
    density = "flashes per km2 " + ("in the period observed" if climate.observed.provisional else "a year")
    unmet = fields["iec62858_unmet"]
    rasters = {
        "site_flash_density": (density, fields["flash_density"]),
        "flash_density_low": (density, fields["flash_density_low"]),
        "flash_density_high": (density, fields["flash_density_high"]),
        "iec62858_met": ("1 if all conditions are met", np.where(np.isnan(unmet), np.nan, unmet == 0)),
        "iec62858_unmet": ("sum of 1 years, 2 flashes, 4 efficiency, 8 location error", unmet),
    }
    for name, (unit, values) in rasters.items():
        write_raster(
            Layer(name, climate.extent.grid.fine_km, unit, values), climate.extent, folder, raster_tags(climate)
        )
