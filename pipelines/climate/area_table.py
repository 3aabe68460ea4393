"""Lightning by year, on all the watched ground or in each of some polygons, with how far it can be trusted."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import Geod

from keraunic.pipelines.climate.area_sums import DAYS, STROKES, Pieces
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.climate.storm_interval import area_interval
from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.schemas.climate.map_products import WHOLE_RECORD, AreaFlag, AreaYear, When
from keraunic.schemas.climate.observed import Month
from keraunic.schemas.design.site import IEC_EFFICIENCY, MOST_WEAK_SHARE, WINDOW_FLASHES

WHOLLY_WATCHED = 0.9  # of an area
MUCH = 0.25  # of its watched part, for a doubt about that ground to be a doubt about the area


def years_table(layers: MapLayers, odd: Collection[int]) -> list[AreaYear]:
    pieces = Pieces.of_all(layers.climate.ground)
    table = _Table(layers, pieces, pieces.km2_times(), pieces.counts(layers.climate, "whole_area"))
    return list(table.rows([(layers.climate.settings.name, None)], odd, np.zeros(1, bool)))


def areas_table(
    layers: MapLayers,
    names: Sequence[str],
    polygons: Sequence[shapely.Geometry],
    odd: Collection[int],
    codes: Sequence[str | None] = (),
    kept_as: str | None = None,
) -> list[AreaYear]:
    """Polygons are in longitude and latitude. `kept_as` names their counts in the cache, if every build asks."""
    pieces, area_km2 = Pieces.of(polygons, layers.climate.ground), np.array(list(map(_area_km2, polygons)))
    table = _Table(layers, pieces, area_km2, pieces.counts(layers.climate, kept_as))
    return list(table.rows(list(zip(names, codes or [None] * len(names), strict=True)), odd, table.barely_seen()))


def _area_km2(polygon: shapely.Geometry) -> float:
    dense = shapely.orient_polygons(shapely.segmentize(polygon, 0.02))
    return float(Geod(ellps="WGS84").geometry_area_perimeter(dense)[0]) / 1e6


@dataclass(frozen=True)
class _Table:
    """Its arrays have a value for each area."""

    layers: MapLayers
    pieces: Pieces
    area_km2: Floats
    counts: Mapping[Month, Floats]

    def rows(self, areas: Sequence[tuple[str, str | None]], odd: Collection[int], blank: Bools) -> Iterator[AreaYear]:
        """`areas` are names and codes. Those that are `blank` get only their counts."""
        times = [*map(When, self.layers.climate.observed.calendar_years), WHOLE_RECORD]
        counts, means = [self._counts(when) for when in times], [self._means(when) for when in times]
        records = [(observed.years, observed.provisional) for observed in map(self.layers.observed, times)]
        watched_km2, doubts, fringe = self.pieces.km2_times(), self._doubts(), self._share_on_fringe()
        for index, (name, code) in enumerate(areas):
            flags = [flag for flag, applies in doubts.items() if applies[index]]
            for when, counted, mean, (years, provisional) in zip(times, counts, means, records, strict=True):
                columns = {"fringe_share": fringe, **counted, **({} if blank[index] else mean)}
                few = ["few_flashes"] * bool(counted["flashes"][index] < WINDOW_FLASHES)
                yield AreaYear(
                    name=name,
                    code=code,
                    year=when.year or "all",
                    observed_years=years,
                    provisional=provisional,
                    area_km2=self.area_km2[index],
                    watched_km2=watched_km2[index],
                    odd_year=when.year in odd,
                    flags=flags + few if watched_km2[index] else ["not_watched"],
                    **{key: column[index] for key, column in columns.items() if watched_km2[index]},
                )

    def barely_seen(self) -> Bools:
        """Where few flashes show only that the network hardly looked: most of the area is on the fringe, or beyond."""
        sound_km2 = self.pieces.km2_times(~self.layers.climate.ground.fringe * 1.0)
        return (sound_km2 < self.area_km2 / 2) & (self._counts(WHOLE_RECORD)["flashes"] < WINDOW_FLASHES)

    def _doubts(self) -> dict[AreaFlag, Bools]:
        layers, uncorrected = self.layers, self.layers.climate.ground.basis is None
        return {
            "partly_watched": self.pieces.km2_times() < WHOLLY_WATCHED * self.area_km2,
            "fringe": self._share_on_fringe() > MUCH,
            "low_efficiency": uncorrected & (self._mean_of((layers.relative_efficiency < IEC_EFFICIENCY) * 1.0) > MUCH),
            "weak_events": self._mean_of((layers.weak_share > MOST_WEAK_SHARE) * 1.0) > MUCH,
        }

    def _counts(self, when: When) -> dict[str, Floats]:
        counts = np.sum([self.counts[month] for month in self.layers.weights(when)], axis=0)
        return {"strokes": counts[:, STROKES].round(), "flashes": counts[:, DAYS].sum(axis=1).round()}

    def _means(self, when: When) -> dict[str, Floats]:
        layers, weights = self.layers, self.layers.weights(when)
        sums = np.sum([self.counts[month] * weight for month, weight in weights.items()], axis=0)
        low, high = area_interval({month: self.counts[month][:, DAYS] for month in weights}, layers.observed(when))
        flash_km2, stroke_km2, points_per_flash = self._of_every_year
        with np.errstate(invalid="ignore", divide="ignore"):
            density = sums[:, DAYS].sum(axis=1) / flash_km2
            return {
                "stroke_density": sums[:, STROKES] / stroke_km2,
                "flash_density": density,
                "flash_density_low": low / flash_km2,
                "flash_density_high": high / flash_km2,
                "strike_point_density": density * points_per_flash,
                "thunderstorm_days": self._mean_of(layers.summed("days", weights)),
            }

    @cached_property
    def _of_every_year(self) -> tuple[Floats, ...]:
        """What flashes and strokes are divided by, and the strike points in a flash."""
        ground = self.layers.climate.ground
        km2 = (
            self.pieces.km2_times(1.0 if each is None else each)
            for each in (ground.efficiency, ground.stroke_efficiency)
        )
        return *km2, self._mean_of(self.layers.points_per_flash)

    def _share_on_fringe(self) -> Floats:
        return self.pieces.km2_times(self.layers.climate.ground.fringe * 1.0) / self._watched_or_1

    def _mean_of(self, middle: Floats) -> Floats:
        """Of a raster of middle-sized cells."""
        return self.pieces.km2_times(self.layers.climate.extent.refine(middle)) / self._watched_or_1

    @cached_property
    def _watched_or_1(self) -> Floats:
        return np.where((km2 := self.pieces.km2_times()) > 0, km2, 1)
