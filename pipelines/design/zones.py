"""Zones, as rules that tell which one a place is in, and the middle-sized cells that stand for each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.design.power_fit import Sample
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.climate.grid import wrap_longitude
from keraunic.schemas.design.regression import ALL
from keraunic.schemas.settings import ZoneSettings

NO_ZONE = -1
WHOLE_CELL = 0.99  # watched
MOST_FOREIGN = 0.2  # of a cell that lies in other zones, for it to take part in its own zone's fit
_DEGREE_KM = 111.2
_POINTS = 5  # along a cell's side, that vote on its zone


@dataclass(frozen=True)
class Zones:
    names: tuple[str, ...]
    index_at: Callable[[Floats, Floats], Ints]  # of the name, from latitudes and longitudes; or NO_ZONE


NO_ZONES = Zones((), lambda lat, _: np.full(len(lat), NO_ZONE))


def zones_of_polygons(names: Sequence[str], polygons: Sequence[shapely.Geometry]) -> Zones:
    """Polygons of one name make one zone. Where zones overlap, the later polygon has the ground."""
    distinct = tuple(dict.fromkeys(names))

    def index_at(lat: Floats, lon: Floats) -> Ints:
        index = np.full(len(lat), NO_ZONE)
        for name, polygon in zip(names, polygons, strict=True):
            west, _, east, _ = polygon.bounds
            index[shapely.intersects_xy(polygon, wrap_longitude(lon, (west + east) / 2), lat)] = distinct.index(name)
        return index

    return Zones(distinct, index_at)


def zones_of_relief(elevation_m: Callable[[Floats, Floats], Floats], settings: ZoneSettings) -> Zones:
    """Mountain by height; of the rest, coast by the distance to the sea, and lowland. The sea is in no zone."""

    def index_at(lat: Floats, lon: Floats) -> Ints:
        height_m, (at_sea, by_sea) = elevation_m(lat, lon), _sea(lat, lon, settings.coast_within_km)
        return np.select(
            [np.isnan(height_m) | at_sea, height_m > settings.mountain_above_m, by_sea], [NO_ZONE, 0, 1], 2
        )

    return Zones(("mountain", "coast", "lowland"), index_at)


def _sea(lat: Floats, lon: Floats, within_km: float) -> tuple[Bools, Bools]:
    """Which places are at sea, and which are within that distance of it. Lakes are not sea."""
    from keraunic.pipelines.borders import land

    lon = wrap_longitude(lon, float(wrap_longitude(lon[0])))
    squeeze = np.maximum(np.cos(np.radians(lat)), 0.05)
    margin = (within_km / _DEGREE_KM + 2) / squeeze.min()  # the box's own edge must not pass for a coast
    box = lon.min() - margin, max(lat.min() - margin, -90), lon.max() + margin, min(lat.max() + margin, 90)
    shores = shapely.get_exterior_ring(shapely.get_parts(land(box)))
    ashore = shapely.intersects_xy(shapely.union_all(shapely.polygons(shores)), lon, lat)
    by_sea = np.zeros(len(lat), bool)
    for band in np.unique(np.round(squeeze, 2)):  # in each, a degree of longitude has nearly one length
        scaled = shapely.transform(shapely.multilinestrings(shores), lambda xy, band=band: xy * (band, 1))
        shapely.prepare(scaled)
        here = np.round(squeeze, 2) == band
        by_sea[here] = shapely.dwithin(scaled, shapely.points(lon[here] * band, lat[here]), within_km / _DEGREE_KM)
    return ~ashore, by_sea


@dataclass(frozen=True)
class ZoneCells:
    """Rasters of the middle-sized cells."""

    lat: Floats
    lon: Floats  # running on unbroken across the date line
    sound: Bools  # wholly watched, and clear of the fringe
    zone: Ints  # an index into `names`, or NO_ZONE
    mixed: Bools  # much of it lies in other zones
    names: tuple[str, ...]

    @classmethod
    def of(cls, ground: WatchedGround, zones: Zones) -> "ZoneCells":
        """A cell belongs to the zone that has more of it than any other, and than no zone."""
        extent, grid = ground.extent, ground.extent.grid
        cell_km = grid.cells_km[1]
        whole = extent.coarsen(ground.area_km2, cell_km) >= WHOLE_CELL * cell_km**2
        sound = whole & ~extent.coarsen(ground.fringe, cell_km, np.logical_or)
        (x_m, y_m), zone = extent.centres_m(cell_km), np.full(sound.shape, NO_ZONE)
        mixed = np.zeros(sound.shape, bool)
        if zones.names and sound.any():
            steps_m = ((np.arange(_POINTS) + 0.5) / _POINTS - 0.5) * cell_km * 1000
            east_m, north_m = (each.ravel() for each in np.meshgrid(steps_m, steps_m))
            points = grid.unproject((x_m[sound, None] + east_m).ravel(), (y_m[sound, None] + north_m).ravel())
            votes = zones.index_at(*points).reshape(-1, _POINTS**2)
            zone[sound] = votes[np.arange(len(votes)), (votes[:, :, None] == votes[:, None]).sum(axis=2).argmax(axis=1)]
            mixed[sound] = np.mean((votes != zone[sound, None]) & (votes != NO_ZONE), axis=1) > MOST_FOREIGN
        lat, lon = grid.unproject(x_m, y_m)
        return cls(lat, wrap_longitude(lon, grid.centre_lon), sound, zone, mixed, zones.names)

    def by_zone(self) -> dict[str, Bools]:
        """The sound cells of the whole region, and then of each zone."""
        return {ALL: self.sound} | {name: self.zone == index for index, name in enumerate(self.names)}

    def samples(self, thunderstorm_days: Floats, flash_density: Floats, years: float) -> dict[str, Sample]:
        """A zone's leaves out its mixed cells, which would blend its neighbours' law into its own."""
        rasters = Sample(self.lat, self.lon, thunderstorm_days, flash_density, years)
        return {name: rasters[cells if name == ALL else cells & ~self.mixed] for name, cells in self.by_zone().items()}
