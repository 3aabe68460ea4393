"""How a record's lightning varies: through the day and the year, with the ground's height, and from year to year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.design.patch import patch_around
from keraunic.pipelines.design.record_days import RecordDays
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.climate.annex import Cycles, ElevationBand, Trend
from keraunic.schemas.climate.map_products import WHOLE_RECORD, Quantity, When
from keraunic.schemas.climate.observed import Observed

MONTHS = range(1, 13)
BAND_STEPS_M, MOST_BANDS = (100, 250, 500, 1000), 12
FEWEST_BAND_CELLS = 10


def regional_mean(layers: MapLayers, quantity: Quantity, when: When = WHOLE_RECORD) -> float:
    """Over the watched ground, as in the table by year."""
    values = layers.layer(quantity, when, layers.climate.extent.grid.cells_km[1]).values
    km2 = layers.effective_km2["flashes"] if quantity == "flash_density" else layers.watched_km2
    return float(np.average(values[layers.watched], weights=km2[layers.watched]))


def cycles(layers: MapLayers) -> Cycles:
    climate, by_hour = layers.climate, np.zeros(24)
    weights = climate.observed.weights()
    for month, _, cells in climate.watched_cells():
        _, events = climate.tallies[month].events_in(cells["cell"])
        by_hour += weights[month] * np.bincount(events["hour"][events["multiplicity"] > 0], minlength=24)
    density, days = (
        np.array([regional_mean(layers, quantity, When(month=month)) for month in MONTHS])
        for quantity in ("flash_density", "thunderstorm_days")
    )
    return Cycles(
        share_by_hour=tuple(by_hour / (by_hour.sum() or 1)),
        share_by_month=_where_observed(density / (np.nansum(density) or 1), climate.observed),
        thunderstorm_days_by_month=_where_observed(days, climate.observed),
    )


def monthly_storm_days(climate: Climate, positions: Ints) -> list[tuple[float | None, ...]]:
    """For each site, its thunderstorm days in each calendar month. They add up to its days a year."""
    (rows, columns), days = np.divmod(positions, climate.extent.columns), RecordDays.of(climate.observed)
    by_month = []
    for wanted in MONTHS:
        tallies = {month: tally for month, tally in climate.tallies.items() if month[1] == wanted}
        patch = patch_around(replace(climate, tallies=tallies), days, rows, columns, 0)
        by_month.append(patch.square_days[-1][patch.positions(rows, columns)])
    return [_where_observed(own, climate.observed) for own in np.array(by_month, float).T]


def _where_observed(by_month: Floats, observed: Observed) -> tuple[float | None, ...]:
    pairs = zip(by_month, observed.times_observed(), strict=True)
    return tuple(round(float(value), 5) if times else None for value, times in pairs)


def by_elevation(climate: Climate, heights_m: Floats) -> tuple[ElevationBand, ...]:
    """`heights_m` is a finest raster, NaN where no height is known. The fringe is left out, since it lacks flashes."""
    ground = climate.ground
    counted = np.isfinite(heights_m) & (ground.area_km2 > 0) & ~ground.fringe
    if not counted.any():
        return ()
    heights_m = np.maximum(heights_m[counted], 0)
    step_m = next((each for each in BAND_STEPS_M if heights_m.max() < MOST_BANDS * each), BAND_STEPS_M[-1])
    band = (heights_m // step_m).astype(int)

    def summed(raster: Floats) -> Floats:
        return np.bincount(band, raster[counted]).astype(float)

    area_km2, effective_km2 = summed(ground.area_km2), summed(ground.effective_km2())
    flashes, means = summed(climate.sums(dict.fromkeys(climate.tallies, 1.0)).flashes), summed(climate.means.flashes)
    yearly = [summed(climate.of_year(year).means.flashes) for year in RecordDays.of(climate.observed).full_years]
    return tuple(
        ElevationBand(
            from_m=index * step_m,
            to_m=(index + 1) * step_m,
            area_km2=area_km2[index],
            flashes=round(flashes[index]),
            flash_density=means[index] / effective_km2[index],
            yearly_range=_range([each[index] / effective_km2[index] for each in yearly]),
        )
        for index in np.flatnonzero(np.bincount(band) >= FEWEST_BAND_CELLS)
    )


def _range(values: Sequence[float]) -> tuple[float, float] | None:
    return (min(values), max(values)) if len(values) > 1 else None


def trends(layers: MapLayers) -> tuple[Trend, ...]:
    """A network that improves finds more weak flashes, but hardly more strong ones: those tell it from the weather."""
    years = RecordDays.of(layers.climate.observed).full_years
    quantities: list[Quantity] = ["flash_density", "strong_flash_density", "thunderstorm_days"]
    means = {each: [regional_mean(layers, each, When(year)) for year in years] for each in quantities}
    return tuple(trend_of(quantity, years, values) for quantity, values in means.items() if sum(values) > 0)


def trend_of(quantity: str, years: Sequence[int], values: Sequence[float]) -> Trend:
    """By least squares, with Student's interval."""
    trend = Trend(quantity=quantity, years=tuple(years), values=tuple(values))
    if len(years) < 3:
        return trend
    since, per_cent = np.subtract(years, np.mean(years)), 100 * (np.divide(values, np.mean(values)) - 1)
    slope = since @ per_cent / (since @ since)
    variance = ((per_cent - slope * since) ** 2).sum() / (len(years) - 2) / (since @ since)
    margin = stdtrit(len(years) - 2, 0.95) * np.sqrt(variance)
    return trend.model_copy(
        update={"percent_a_year": float(slope), "interval": (float(slope - margin), float(slope + margin))}
    )
