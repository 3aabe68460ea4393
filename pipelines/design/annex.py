"""All the figures of an annex, from a climate."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import shapely

from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.climate.generalised import blur_km
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.design import patterns
from keraunic.pipelines.design.curves import site_curves
from keraunic.pipelines.design.record import SHORT_YEARS
from keraunic.pipelines.design.site import watched_positions
from keraunic.pipelines.design.site_fields import site_fields
from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import progress
from keraunic.schemas.climate.annex import Annex, AnnexSite
from keraunic.schemas.design.site import IEC_YEARS, SITE_WARNINGS, Iec62858, Site
from keraunic.schemas.notices import notice

TELLING_SHARE = 0.1  # of the watched ground, for a doubt to be the whole annex's


def overview(layers: MapLayers) -> dict[str, object]:
    """The fields of an `Annex` that are of all the watched ground."""
    climate = layers.climate
    fields, km2 = site_fields(climate), climate.ground.area_km2

    def share(marked: Bools) -> float:
        return round(float(km2[marked].sum(dtype=float) / km2.sum(dtype=float)), 4)

    unmet = np.nan_to_num(fields.iec62858_unmet).astype(int)
    return {
        "smoothing_km": blur_km(layers),
        "area_km2": float(km2.sum(dtype=float)),
        "doubts": {warning.code: share(fields.warnings & bit > 0) for bit, warning in SITE_WARNINGS.items()},
        "iec62858": {name: share(unmet & 1 << place == 0) for place, name in enumerate(Iec62858.model_fields)},
        "measured_points_share": share(np.isfinite(fields.measured_points_per_flash)),
        "flash_density": patterns.regional_mean(layers, "flash_density"),
        "thunderstorm_days": patterns.regional_mean(layers, "thunderstorm_days"),
        "cycles": patterns.cycles(layers),
        "trends": patterns.trends(layers),
    }


def annex_sites(layers: MapLayers, sites: Sequence[Site]) -> Iterator[AnnexSite]:
    if not sites:
        return
    positions = watched_positions(layers.climate, sites)
    storm_days = patterns.monthly_storm_days(layers.climate, positions)
    with progress("Fitting each site's curves", len(sites)) as advance:
        for index, site in enumerate(sites):
            curves = site_curves(layers.climate, positions[index : index + 1], site.name, 0.5)
            yield AnnexSite(site=site, curves=curves, thunderstorm_days_by_month=storm_days[index])
            advance(1)


def land_heights_m(
    ground: WatchedGround, land: shapely.Geometry, height_at: Callable[[Floats, Floats], Floats]
) -> tuple[Floats, float]:
    """A finest raster that is NaN off the watched land, and the share of that land whose height is known."""
    (x_m, y_m), heights_m = ground.extent.centres_m(ground.extent.grid.fine_km), np.full(ground.extent.shape, np.nan)
    land = land.buffer(0)
    shapely.prepare(land)
    if not (ashore := (ground.area_km2 > 0) & shapely.intersects_xy(land, x_m, y_m)).any():
        return heights_m, 0.0
    heights_m[ashore] = height_at(*ground.extent.grid.unproject(x_m[ashore], y_m[ashore]))
    return heights_m, float(np.isfinite(heights_m[ashore]).mean())


def cautions(annex: Annex) -> Iterator[Notice]:
    for code in ("low_efficiency", "weak_events", "fringe"):
        if annex.doubts[code] >= TELLING_SHARE:
            yield notice(f"{code}:annex", share=annex.doubts[code])
    if annex.years >= SHORT_YEARS and not annex.iec62858["years"]:  # a shorter record has its own notice
        yield notice("under_iec_years", years=annex.years, needed=IEC_YEARS)
    if annex.refused_sites:
        yield notice("annex_sites_unwatched", names=", ".join(each.name for each in annex.refused_sites[:20]))
    if not annex.areas:
        yield notice("annex_without_areas")
    if not annex.by_elevation:
        yield notice("annex_without_elevation")
