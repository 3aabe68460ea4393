"""A layer made fit for a printed map: blurred until chance no longer shows, and cut into classes with clean edges."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from scipy.ndimage import gaussian_filter

from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.climate.contours import partly_watched
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.grid import Extent
from keraunic.schemas.climate.map_products import Quantity
from keraunic.schemas.design.site import IEC_EFFICIENCY

BLURRED_FLASHES = 1000  # under the blur, where lightning is at its median: flashes come in storms, so it takes many
WIDEST_BLUR_KM = 30
FINEST_SHARE = 1 / 75  # of the map's side: finer detail is lost in print
SPECK_SHARE = 1 / 2500  # of the watched ground: smaller islands and holes are not drawn


def blur_km(layers: MapLayers) -> float:
    """The standard deviation of a Gaussian blur, which gathers the flashes of 4πσ²."""
    flashes = layers.summed("flashes", dict.fromkeys(layers.monthly, 1.0))[layers.watched]
    typical = max(float(np.median(flashes / layers.watched_km2[layers.watched])), 1e-9)
    enough_km = max(
        math.sqrt(BLURRED_FLASHES / (4 * math.pi * typical)), FINEST_SHARE * layers.watched_km2.sum() ** 0.5
    )
    return max(round(min(float(enough_km), WIDEST_BLUR_KM)), 3 * layers.climate.extent.grid.fine_km)


def generalised(layers: MapLayers, quantity: Quantity) -> Floats:
    """A finest raster. What is counted on middle-sized cells is blurred just enough to round their corners."""
    climate, (fine_km, middle_km, _) = layers.climate, layers.climate.extent.grid.cells_km
    layer, extent = layers.layer(quantity), climate.extent
    if layer.cell_km == fine_km:
        return blurred(layer.values, climate.ground.effective_km2(), extent, blur_km(layers))
    # A cell cut short by the edge has too few thunderstorm days, so its whole neighbours speak for it.
    weights = np.where(partly_watched(layers.watched_km2, middle_km), 1e-3 * layers.watched_km2 / middle_km**2, 1)
    return blurred(extent.refine(layer.values), extent.refine(weights), extent, middle_km / 2)


def blurred(values: Floats, weights: Floats, extent: Extent, sigma_km: float) -> Floats:
    """A finest raster of weighted means. It runs on past the weights' edge, so that classes reach that edge."""
    known, sigma = np.isfinite(values), sigma_km / extent.grid.fine_km
    total, weight = (
        gaussian_filter(np.where(known, each, 0.0), sigma, mode="constant", truncate=6)
        for each in (values * weights, weights)
    )
    return np.asarray(total / np.where(weight > 0, weight, np.nan))


def regions_above(values: Floats, ground: WatchedGround, levels: Sequence[float]) -> list[shapely.Geometry]:
    """Where a finest raster reaches each level, in the grid's metres. Each region lies inside the one before."""
    extent, speck_m2 = ground.extent, 1e6 * SPECK_SHARE * ground.area_km2.sum()
    x_m, y_m = extent.centres_m(extent.grid.fine_km)
    x_m, y_m = (np.pad(each, 1, "reflect", reflect_type="odd") for each in (x_m, y_m))
    generator = contour_generator(x_m, y_m, np.pad(values, 1, "edge"), fill_type=FillType.OuterOffset)
    regions = []
    for level in levels:
        polygons = []
        for points, offsets in zip(*generator.filled(level, np.inf), strict=True):
            outer, *holes = (shapely.Polygon(ring) for ring in np.split(np.asarray(points), offsets[1:-1]))
            if outer.area > speck_m2:
                kept = [hole.exterior for hole in holes if hole.area > speck_m2]
                polygons.append(shapely.Polygon(outer.exterior, kept))
        regions.append(shapely.MultiPolygon(polygons).simplify(30 * extent.grid.fine_km).buffer(0))
    return regions


def missing_flashes(layers: MapLayers, quantity: Quantity) -> shapely.Geometry:
    """Where a map is too low: the fringe and, unless it is corrected for that, ground of low efficiency."""
    ground = layers.climate.ground
    doubt = blurred(ground.fringe.astype(float), ground.area_km2, ground.extent, blur_km(layers))
    if ground.efficiency is None or quantity == "thunderstorm_days":
        doubt = np.fmax(doubt, 0.5 + IEC_EFFICIENCY - generalised(layers, "relative_efficiency"))
    return regions_above(doubt, ground, [0.5])[0]
