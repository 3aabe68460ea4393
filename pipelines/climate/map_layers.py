"""Any quantity of a climate as a layer, for the whole record, a year or a month."""

from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np

from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.median_current import median_currents_ka
from keraunic.pipelines.climate.smoothing import smoothed
from keraunic.schemas.base.arrays import Bools, Floats, Records
from keraunic.schemas.climate.grid import Layer
from keraunic.schemas.climate.map_products import WHOLE_RECORD, Quantity, When
from keraunic.schemas.climate.observed import Month, Observed

ENOUGH_FLASHES = 30  # for a cell's median current, polarity or multiplicity to be shown
_SUMMED = ("flashes", "strokes", "flash_strokes", "with_current", "positive", "log_current")
_COUNTS = np.dtype([(name, "f4" if name == "log_current" else "i4") for name in (*_SUMMED, "days")])


def cell_sizes(quantity: Quantity, cells_km: tuple[int, int, int]) -> tuple[int, ...]:
    """Those that a quantity is counted on, the usual one first."""
    if quantity in ("flash_density", "stroke_density"):
        return cells_km
    return cells_km[:1] if quantity == "smoothed_flash_density" else cells_km[1:2]


class MapLayers:
    """The tallies are gathered into middle-sized cells once, after which a year's or a month's map costs little."""

    def __init__(self, climate: Climate) -> None:
        self.climate = climate
        self._means: dict[tuple[Quantity, int], Layer] = {}
        self._weights = cache(Observed.weights)
        self._provisional = cache(lambda observed: observed.provisional)

    @cached_property
    def watched(self) -> Bools:
        """Of the middle-sized cells."""
        return np.asarray(self.watched_km2 > 0)

    @cached_property
    def watched_km2(self) -> Floats:
        return self._on_middle(self.climate.ground.area_km2)

    @cached_property
    def monthly(self) -> dict[Month, Records]:
        """The sums of `tally.CELL`'s fields, and the number of thunderstorm days, in each watched middle-sized cell."""
        slots = np.cumsum(self.watched, dtype=np.int32).reshape(self.watched.shape) - 1
        slot_of, size = self.climate.extent.refine(slots).ravel(), np.count_nonzero(self.watched)
        monthly = {}
        for month, positions, cells in self.climate.watched_cells():
            slot, stormy = slot_of[positions].astype(np.intp), np.zeros(size, np.uint32)
            monthly[month] = counts = np.zeros(size, _COUNTS)
            for field in _SUMMED:
                counts[field] = np.bincount(slot, cells[field], size)
            np.bitwise_or.at(stormy, slot, cells["days"])
            counts["days"] = np.bitwise_count(stormy)
        return monthly

    def observed(self, when: When) -> Observed:
        """The record that `when` is weighed against: a calendar month is a part of the yearly mean."""
        return self.climate.observed if when.year is None else self.climate.observed.of_year(when.year)

    def provisional(self, when: When) -> bool:
        return bool(self._provisional(self.observed(when)))

    def weights(self, when: When) -> dict[Month, float]:
        """Empty if that time was not observed."""
        weights = self._weights(self.observed(when))
        return {month: weight for month, weight in weights.items() if when.month in (None, month[1])}

    def summed(self, field: str, weights: Mapping[Month, float]) -> Floats:
        """A raster of middle-sized cells, NaN where unwatched."""
        raster = np.full(self.watched.shape, np.nan)
        if weights:
            raster[self.watched] = sum(self.monthly[month][field] * weight for month, weight in weights.items())
        return raster

    def layer(self, quantity: Quantity, when: When = WHOLE_RECORD, cell_km: int | None = None) -> Layer:
        """All NaN for a time that was not observed."""
        cell_km = cell_km or cell_sizes(quantity, self.climate.extent.grid.cells_km)[0]
        if when != WHOLE_RECORD:
            return self._layer(quantity, when, cell_km)
        if (quantity, cell_km) not in self._means:
            self._means[quantity, cell_km] = self._layer(quantity, when, cell_km)
        return self._means[quantity, cell_km]

    def _layer(self, quantity: Quantity, when: When, cell_km: int) -> Layer:
        weights = self.weights(when)
        plain = dict.fromkeys(weights, 1.0)
        span = "a year" if when.month is None else "in the month"
        span = "in the period observed" if self.provisional(when) else span
        match quantity:
            case "flash_density":
                unit, values = f"flashes per km2 {span}", self._density("flashes", when, cell_km)
            case "stroke_density":
                unit, values = f"strokes per km2 {span}", self._density("strokes", when, cell_km)
            case "smoothed_flash_density":
                density = self._density("flashes", when, cell_km)
                unit, values = f"flashes per km2 {span}", smoothed(density, self.climate.ground.effective_km2())
            case "thunderstorm_days":
                unit, values = f"days {span}", self.summed("days", weights)
            case "median_current":
                enough = self.summed("with_current", plain) >= ENOUGH_FLASHES
                tallies = [self.climate.tallies[month] for month in weights]
                unit, values = "kA", median_currents_ka(tallies, self.climate.ground, enough)
            case "positive_percent":
                unit, values = "% of flashes", 100 * self._ratio("positive", "with_current", plain)
            case "multiplicity":
                unit, values = "strokes in a flash", self._ratio("flash_strokes", "flashes", plain)
        return Layer(quantity, cell_km, unit, values)

    def _density(self, field: str, when: When, cell_km: int) -> Floats:
        climate, weights = self.climate, self.weights(when)
        if cell_km == climate.extent.grid.cells_km[1]:
            return self.summed(field, weights) / self.effective_km2[field]
        counts = self._mean_counts[field] if when == WHOLE_RECORD else climate.sums(field, weights=weights)[0]
        return climate.per_km2(counts, cell_km, field) * (1 if weights else np.nan)

    @cached_property
    def effective_km2(self) -> dict[str, Floats]:
        """What each middle-sized cell's flashes, and its strokes, are divided by."""
        return {field: self._on_middle(self.climate.ground.effective_km2(field)) for field in ("flashes", "strokes")}

    @cached_property
    def _mean_counts(self) -> dict[str, Floats]:
        fields = ("flashes", "strokes")
        return dict(zip(fields, self.climate.sums(*fields, weights=self.weights(WHOLE_RECORD)), strict=True))

    def _ratio(self, part: str, whole: str, weights: Mapping[Month, float]) -> Floats:
        count = self.summed(whole, weights)
        return np.asarray(self.summed(part, weights) / np.where(count >= ENOUGH_FLASHES, count, np.nan))

    def _on_middle(self, fine: Floats) -> Floats:
        return self.climate.extent.coarsen(fine.astype(float), self.climate.extent.grid.cells_km[1])
