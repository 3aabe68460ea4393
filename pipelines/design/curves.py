"""Cumulative curves of a year's density and thunderstorm days, and of peak currents, for sites and for zones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.design.current_counts import current_counts
from keraunic.pipelines.design.measured_currents import CURVE_FLASHES, measured_currents
from keraunic.pipelines.design.record import record_of
from keraunic.pipelines.design.record_days import RecordDays
from keraunic.pipelines.design.site import short
from keraunic.pipelines.design.site_fields import fields_at, radius_km, window_cells, windows_at
from keraunic.pipelines.design.zones import NO_ZONE, ZoneCells
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.map_products import When
from keraunic.schemas.design.regression import ALL, zone_words
from keraunic.schemas.design.site import Cumulative, Curves
from keraunic.schemas.notices import notice

MOST_POINTS = 199  # on a cumulative curve: every half per cent


def cumulative(values: Floats, probability: float) -> Cumulative:
    """The i-th of n values stands at i / (n + 1): the chance that one more year stays under it (Weibull).

    So n years say nothing past n / (n + 1), and no value is made up there.
    """
    count, points = values.size, min(values.size, MOST_POINTS)
    probabilities = np.arange(1, points + 1) / (points + 1)
    known = count > 0 and min(probability, 1 - probability) * (count + 1) > 1 - 1e-9
    *curve, chosen = np.quantile(values, [*probabilities, probability], method="weibull") if count else [np.nan]
    return Cumulative(
        samples=count,
        values=tuple(map(short, curve)),
        probabilities=tuple(probabilities.tolist()),
        at_probability=short(chosen) if known else None,
    )


def site_curves(climate: Climate, positions: Ints, name: str, probability: float) -> Curves:
    """Every full year of every site counts once. Currents are those that `currents: measured` stands on."""
    fields, around = fields_at(climate, positions), np.full(climate.extent.rows * climate.extent.columns, NO_ZONE)
    for indices, windows in windows_at(climate, positions, CURVE_FLASHES, (0.5,)):
        radii_km = radius_km(windows.counts["cells"], climate.extent.grid.fine_km)
        for position, radius in zip(positions[indices].tolist(), radii_km, strict=True):
            around[window_cells(climate, position, radius)] = 0
    yearly = fields.yearly_flash_density, fields.yearly_thunderstorm_days
    warnings = tuple(fields.warnings_of().values())
    head = dict(record_of(climate)) | {"name": name, "of": "site" if len(positions) == 1 else "sites"}
    return _curves(head, *yearly, current_counts(climate, around, 1)[0], probability, warnings)


def zone_curves(layers: MapLayers, cells: ZoneCells, probability: float) -> dict[str, Curves]:
    """Of the whole region, and of each zone. Every full year of every sound middle-sized cell counts once."""
    climate, cell_km = layers.climate, layers.climate.extent.grid.cells_km[1]
    years = [When(year=year) for year in RecordDays.of(climate.observed).full_years]
    density, days = (
        np.array([layers.layer(quantity, year, cell_km).values for year in years]).reshape(-1, *cells.sound.shape)
        for quantity in ("flash_density", "thunderstorm_days")
    )
    group = np.where(cells.sound, cells.zone + 1, NO_ZONE)  # the first gathers the sound cells that are in no zone
    counts = current_counts(climate, climate.extent.refine(group).ravel(), len(cells.names) + 1, "zone_currents")
    counts[0] = counts.sum(axis=0)
    record = dict(record_of(climate))
    return {
        name: _curves(
            record | {"name": name, "of": "region" if name == ALL else "zone"},
            density[:, chosen],
            days[:, chosen],
            its_counts,
            probability,
            () if chosen.any() else (_no_cells(name, cell_km),),
        )
        for (name, chosen), its_counts in zip(cells.by_zone().items(), counts, strict=True)
    }


def _curves(
    head: dict[str, Any], density: Floats, days: Floats, counts: Ints, probability: float, warnings: Sequence[Notice]
) -> Curves:
    of_density = cumulative(density, probability)
    too_short = () if of_density.at_probability is not None else (_too_few_years(density.size, probability),)
    return Curves(
        **head | {"notices": (*head["notices"], *warnings, *too_short)},
        probability=probability,
        flash_density=of_density,
        thunderstorm_days=cumulative(days, probability),
        currents=measured_currents(counts, probability),
    )


def _too_few_years(samples: int, probability: float) -> Notice:
    needed = int(np.ceil(1 / min(probability, 1 - probability) - 1 - 1e-9))
    return notice("too_few_years", probability=probability, needed=needed, samples=samples)


def _no_cells(zone: str, cell_km: int) -> Notice:
    return notice("no_cells", zone=zone_words(zone), cell_km=cell_km)
