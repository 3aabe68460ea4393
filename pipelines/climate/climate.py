"""A climate: the tallies of the observed months, with the ground that was watched. Every product is read from one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from keraunic.pipelines.climate.tally import Tally, Totals
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.climate.grid import NOWHERE, Extent, Layer
from keraunic.schemas.climate.observed import Month, Observed
from keraunic.schemas.settings import Settings


@dataclass(frozen=True)
class WatchedGround:
    """Rasters of the finest cells."""

    extent: Extent
    area_km2: Floats  # watched: inside the region and the network's reach; 0 elsewhere
    fringe: Bools  # watched, but so far out that weak strokes are being missed
    assumed: bool  # no region was given
    efficiency: Floats | None = None  # the share of flashes that the sensors find, where densities are corrected for it
    stroke_efficiency: Floats | None = None
    raw_area_km2: Floats | None = None  # watched, before the cells of too low an efficiency were left out

    def corrected(self, flashes: Floats, strokes: Floats, least: float) -> "WatchedGround":
        """With those efficiencies, and unwatched where the share of flashes found is under `least`."""
        area_km2 = np.where(flashes >= least, self.area_km2, np.float32(0))
        return WatchedGround(
            self.extent, area_km2, self.fringe & (area_km2 > 0), self.assumed, flashes, strokes, self.area_km2
        )

    def uncorrected(self) -> "WatchedGround":
        area_km2 = self.area_km2 if self.raw_area_km2 is None else self.raw_area_km2
        return WatchedGround(self.extent, area_km2, self.fringe, self.assumed)

    def effective_km2(self, field: str = "flashes") -> Floats:
        """What a count is divided by to give a density: the watched area, times the efficiency if there is one."""
        efficiency = self.stroke_efficiency if field == "strokes" else self.efficiency
        return self.area_km2 if efficiency is None else self.area_km2 * efficiency


@dataclass(frozen=True)
class Climate:
    settings: Settings
    network: str
    observed: Observed
    ground: WatchedGround
    tallies: Mapping[Month, Tally]  # one for each month of `observed`, in order
    build_id: str

    @property
    def coverage(self) -> WatchedGround:
        return self.ground

    @property
    def extent(self) -> Extent:
        return self.ground.extent

    @property
    def totals(self) -> Totals:
        return sum((tally.totals for tally in self.tallies.values()), Totals())

    def of_year(self, year: int) -> "Climate":
        tallies = {month: tally for month, tally in self.tallies.items() if month[0] == year}
        return replace(self, observed=self.observed.of_year(year), tallies=tallies)

    def watched_cells(self) -> Iterator[tuple[Month, Ints, Records]]:
        """Each month's watched cells that had strokes: their positions in a flattened raster, and their counts."""
        watched = np.append(self.ground.area_km2.ravel() > 0, False)  # the last stands for NOWHERE
        for month, tally in self.tallies.items():
            cells = tally.cells()
            positions = self.extent.positions(cells["cell"])
            kept = watched[positions]
            yield (month, positions, cells) if kept.all() else (month, positions[kept], cells[kept])

    def sums(self, *fields: str, weights: Mapping[Month, float] | None = None) -> list[Floats]:
        """Finest rasters of those fields of `tally.CELL`, summed over all months, or with `weights` over theirs."""
        chosen = self if weights is None else replace(self, tallies={month: self.tallies[month] for month in weights})
        sums = np.zeros((len(fields), self.extent.rows * self.extent.columns))
        for month, positions, cells in chosen.watched_cells():
            for total, field in zip(sums, fields, strict=True):
                np.add.at(total, positions, cells[field] * (1.0 if weights is None else weights[month]))
        return [total.reshape(self.extent.shape) for total in sums]

    def per_km2(self, counts: Floats, cell_km: int, field: str = "flashes") -> Floats:
        """A finest raster of counts as a density on cells of that size; NaN where none of the cell was watched."""
        area_km2 = self.extent.coarsen(self.ground.effective_km2(field).astype(float), cell_km)
        return np.asarray(self.extent.coarsen(counts, cell_km) / np.where(area_km2 > 0, area_km2, np.nan))

    def thunderstorm_days(self) -> Floats:
        """Local days a year on which a flash, by any of its strokes, struck a middle-sized cell; NaN if unwatched."""
        cell_km, extent, weights = self.extent.grid.cells_km[1], self.extent, self.observed.weights()
        watched = extent.coarsen(self.ground.area_km2 > 0, cell_km, np.logical_or)
        middle_of = extent.refine(np.arange(watched.size, dtype=np.int32).reshape(watched.shape)).ravel()
        days = np.zeros(watched.size)
        for month, positions, cells in self.watched_cells():
            stormy = np.zeros(watched.size, np.uint32)
            np.bitwise_or.at(stormy, middle_of[positions], cells["days"])
            days += weights[month] * np.bitwise_count(stormy).astype(float)
        return np.where(watched, days.reshape(watched.shape), np.nan)

    def layers(self) -> list[Layer]:
        """Flash and stroke density on cells of each size, and thunderstorm days."""
        span = "in the period observed" if self.observed.provisional else "a year"
        cells_km = self.extent.grid.cells_km
        flashes, strokes = self.sums("flashes", "strokes", weights=self.observed.weights())
        return [
            *(Layer("flash_density", km, f"flashes per km2 {span}", self.per_km2(flashes, km)) for km in cells_km),
            *(
                Layer("stroke_density", km, f"strokes per km2 {span}", self.per_km2(strokes, km, "strokes"))
                for km in cells_km
            ),
            Layer("thunderstorm_days", cells_km[1], f"days {span}", self.thunderstorm_days()),
        ]

    def position_of(self, lat: float, lon: float) -> tuple[int, int] | None:
        """The row and column of the finest cell that holds a place; None if it was not watched."""
        grid = self.extent.grid
        position = int(self.extent.positions(grid.cell_numbers(*grid.project(lat, lon))))
        watched = position != NOWHERE and self.ground.area_km2.flat[position] > 0
        return divmod(position, self.extent.columns) if watched else None
