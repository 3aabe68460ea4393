"""A network's coverage over an area: as it stands, with one sensor out, and with one added."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import shapely

from keraunic.pipelines.climate.region import Region, burnt, extent_of, middle_of
from keraunic.pipelines.network.efficiency.model import LOUDEST, PLACES, Network, detection_of, expected_on
from keraunic.pipelines.network.location.geometry import on_the_ellipsoid
from keraunic.pipelines.network.location.stations import listed
from keraunic.pipelines.network.names import spelling
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.climate.grid import Extent, Grid, Layer, wrap_longitude
from keraunic.schemas.network.efficiency import (
    TRUSTED_EFFICIENCY,
    TRUSTED_ERROR_M,
    CoverageLayers,
    Performance,
    Scenario,
)
from keraunic.schemas.network.sensors import Sensor

AMONG_KM = 50  # beyond the sensors' outline, that still counts as ground among them
AROUND_KM = 750  # beyond it, that is mapped
WIDEST_KM = 5000  # from the sensors' middle, for a map that no region is given for
MOST_SCENARIOS = 60
FLATTEST, TALLEST = 0.55, 1.2  # a map's height over its width


@dataclass(frozen=True)
class Area:
    """Rasters of the km² that count toward means, and toward totals."""

    extent: Extent
    judged_km2: Floats
    mapped_km2: Floats

    @classmethod
    def of_region(cls, outline: shapely.Geometry, cell_km: int) -> "Area":
        region = Region.on_grid(outline, _grid(*middle_of(outline), cell_km))
        extent, margins = _framed(region.extent, 0.05)
        area_km2 = np.pad(region.area_km2, margins)
        return cls(extent, area_km2, area_km2)

    @classmethod
    def around(cls, network: Network, added: Sequence[Sensor], cell_km: int) -> "Area":
        lat, lon = np.array([(each.lat, each.lon) for each in (*network.working_sensors, *added)]).T
        standing = slice(len(network.working))
        x, y, z = on_the_ellipsoid(lat[standing], lon[standing])[1].mean(axis=1)
        grid = _grid(np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)), cell_km)
        places_m = np.column_stack(grid.project(lat, lon))
        advice = "Check their coordinates, or choose a part to map with --bounds or --region."
        check_limit(
            "The sensors' distance from their middle, in km", np.hypot(*places_m.T).max() / 1000, WIDEST_KM, advice
        )
        detection = detection_of(network.settings)
        reach_km = max(
            detection.toa_range_km if each.timed else detection.df_range_km for each in network.working_sensors
        )
        extent = extent_of(shapely.multipoints(places_m).envelope.buffer(min(reach_km, AROUND_KM) * 1000), grid)
        extent, _ = _framed(extent, 0)
        among = burnt(shapely.multipoints(places_m[standing]).convex_hull.buffer(AMONG_KM * 1000), extent)
        return cls(extent, among * float(cell_km**2), np.full(extent.shape, float(cell_km**2)))


def _framed(extent: Extent, margin: float) -> tuple[Extent, list[tuple[int, int]]]:
    """Widened by that share and to a shape that fits a page, and the cells added around its rows and its columns."""
    rows, columns = np.array(extent.shape) * (1 + 2 * margin)
    wanted = max(rows, columns * FLATTEST), max(columns, rows / TALLEST)
    above, beside = np.ceil(np.subtract(wanted, extent.shape) / 2).astype(int).tolist()
    sides = {"top": extent.top - above, "left": extent.left - beside}
    sizes = {"rows": extent.rows + 2 * above, "columns": extent.columns + 2 * beside}
    return extent.model_copy(update=sides | sizes), [(above, above), (beside, beside)]


def _grid(lat: float, lon: float, cell_km: int) -> Grid:
    return Grid(centre_lat=round(lat), centre_lon=float(wrap_longitude(round(lon))), cells_km=(cell_km,) * 3)


class Change(NamedTuple):
    change: Literal["without", "with"]
    sensor: str
    folder: str


def changes_of(network: Network, without: Collection[str], added: Sequence[Sensor]) -> list[Change]:
    names = [sensor.sensor for sensor in network.working_sensors]
    without = list(map(spelling(names), without))
    if unknown := [name for name in without if name not in names]:
        raise InputError(f"--without {unknown[0]}: there is no such sensor at work. They are {listed(names, 30)}.")
    changes = [Change("without", name, "") for name in dict.fromkeys(without)]
    changes += [Change("with", sensor.sensor, "") for sensor in added]
    check_limit("Sensors taken out or added", len(changes), MOST_SCENARIOS, "Name those that matter, with --without.")
    return list(_with_folders(changes))


def _with_folders(changes: Sequence[Change]) -> Iterator[Change]:
    """A sensor's name can be anything, and a folder's cannot."""
    taken = set()
    for each in changes:
        folder = f"{each.change}_" + re.sub(r"\W+", "_", each.sensor).strip("_").lower()[:40]
        while folder in taken:
            folder += "_"
        taken.add(folder)
        yield each._replace(folder=folder)


def newcomers(added: Sequence[Sensor], network: Network) -> list[Sensor]:
    taken = [*network.sites.names, *(sensor.sensor for sensor in added)]
    if twice := [sensor.sensor for sensor in added if taken.count(sensor.sensor) > 1]:
        raise InputError(f"--add: there is already a sensor named {twice[0]}. Give the new one another name.")
    return [_like_the_others(sensor, network) for sensor in added]


def _like_the_others(new: Sensor, network: Network) -> Sensor:
    """The sensor with the median random errors of the working ones that measure as it does."""
    sites = network.sites.records[network.working]
    per_us, per_radian = sites["per_us"][sites["timed"] == new.timed], sites["per_radian"][sites["directional"]]
    timing_sd_us = float(1 / np.median(per_us)) if len(per_us) else None
    azimuth_sd_deg = float(np.degrees(1 / np.median(per_radian))) if len(per_radian) else None
    errors = {"timing_sd_us": new.timing_sd_us or timing_sd_us, "azimuth_sd_deg": new.azimuth_sd_deg or azimuth_sd_deg}
    return new.model_copy(update=errors)


def layers_of(network: Network, area: Area) -> CoverageLayers:
    places = PLACES * (4 if len(network.sensors) <= LOUDEST else 2)
    flash, stroke, error_m = expected_on(area.extent, network, places)
    cell_km = area.extent.grid.fine_km
    return CoverageLayers(
        Layer("flash_efficiency", cell_km, "share of flashes", flash),
        Layer("stroke_efficiency", cell_km, "share of strokes", stroke),
        Layer("median_error", cell_km, "m", error_m),
    )


def performance_of(layers: CoverageLayers, area: Area) -> Performance:
    flash, stroke, error_m = (layer.values for layer in layers)
    located = np.isfinite(error_m) & (area.judged_km2 > 0)
    efficient = flash >= TRUSTED_EFFICIENCY
    weights = area.judged_km2[located]
    return Performance(
        flash_efficiency=np.average(flash, weights=area.judged_km2),
        stroke_efficiency=np.average(stroke, weights=area.judged_km2),
        median_error_m=np.quantile(error_m[located], 0.5, weights=weights, method="inverted_cdf")
        if len(weights)
        else None,
        efficient_km2=area.mapped_km2[efficient].sum(dtype=float).round(),
        trusted_km2=area.mapped_km2[efficient & (error_m < TRUSTED_ERROR_M)].sum(dtype=float).round(),
    )


def scenario_of(change: Change, changed: Performance, standing: Performance) -> Scenario:
    before_m, after_m = standing.median_error_m, changed.median_error_m
    return Scenario(
        **change._asdict(),
        **dict(changed),
        flash_efficiency_change=changed.flash_efficiency - standing.flash_efficiency,
        median_error_change_m=None if before_m is None or after_m is None else after_m - before_m,
        trusted_change_km2=changed.trusted_km2 - standing.trusted_km2,
    )
