"""The stages of a build that go on from the main rasters: design parameters, maps, tables and the atlas."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from pathlib import Path

import numpy as np

from keraunic.flows.climate.further_rasters import write_further_rasters
from keraunic.flows.climate.maps import MONTHS, Cartographer
from keraunic.flows.climate.rasters import raster_tags
from keraunic.flows.climate.tables import Areas, write_table
from keraunic.flows.design.curves import write_curves
from keraunic.flows.design.rasters import FIELDS, write_site_rasters
from keraunic.flows.design.regression import write_regression
from keraunic.flows.products.atlas import Drawn, fields_that_fit, publish_atlas
from keraunic.flows.products.draft import Draft
from keraunic.maps.style import Say
from keraunic.pipelines.climate.area_table import areas_table, years_table
from keraunic.pipelines.climate.contours import write_contours
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.climate.odd_years import odd_years
from keraunic.pipelines.design.site_fields import site_rasters
from keraunic.schemas.base.progress import progress, tell
from keraunic.schemas.climate.map_products import Quantity
from keraunic.schemas.design.regression import Regression
from keraunic.schemas.design.site import SiteFields

_MAPPED: tuple[Quantity, ...] = (
    "flash_density",
    "smoothed_flash_density",
    "stroke_density",
    "thunderstorm_days",
    "relative_efficiency",
)


def fit_regressions(draft: Draft, layers: MapLayers) -> Regression:
    regression = write_regression(draft.workspace, layers.climate, draft.folder, layers)
    tell(f"{len(regression.zones)} zone(s) have a fit of density to thunderstorm days.", *regression.notices)
    return regression


def fit_cumulative_curves(draft: Draft, layers: MapLayers) -> None:
    curves = write_curves(draft.workspace, layers.climate, draft.folder, layers)
    tell(f"{len(curves)} set(s) of curves: the whole region's, and each zone's.")


def draw_maps_and_tables(draft: Draft, layers: MapLayers) -> Drawn:
    climate, areas, folder = layers.climate, Areas.of(draft.workspace), draft.folder
    odd = odd_years(layers.monthly, climate.observed)
    draft.note(odd.values())
    cartographer = Cartographer(layers, Say(climate.settings.language), areas.polygons, odd)
    by_year = years_table(layers, odd)
    with ThreadPoolExecutor(1) as meanwhile:  # drawing holds the GIL, and so leaves the other cores idle
        fields = meanwhile.submit(copy_context().run, _write_sites, layers, folder)
        by_area = areas_table(layers, areas.names, areas.polygons, odd, areas.codes, "areas") if areas.names else []
        for name, rows in (("years.csv", by_year), ("areas.csv", by_area)):
            if rows:
                write_table(rows, draft.summary.simulated, folder / name)
        write_further_rasters(layers, folder)
        _write_contours(cartographer, folder)
        _write_maps(cartographer, folder)
    tell(f"Drew the maps, and tables of {len(by_year)} year(s) and {len(areas.names)} area(s).")
    return Drawn(cartographer, fields.result(), by_year, by_area)


def write_atlas(draft: Draft, drawn: Drawn, regression: Regression) -> None:
    with progress("Writing the atlas"):
        publish_atlas(draft.workspace, drawn, regression, draft.summary, draft.folder)
    tell(f"The atlas takes {(draft.folder / 'index.html').stat().st_size / 1e6:.1f} MB.")


def _write_sites(layers: MapLayers, folder: Path) -> SiteFields | None:
    """Returns all the fields, unless they are too large for the atlas."""
    fields = fields_that_fit(layers.climate)
    write_site_rasters(layers.climate, vars(fields) if fields else site_rasters(layers, FIELDS), folder)
    return fields


def _write_contours(cartographer: Cartographer, folder: Path) -> None:
    layers, climate = cartographer.layers, cartographer.layers.climate
    contours, last_day = cartographer.contours(layers.layer("thunderstorm_days")), climate.observed.intervals[-1][1]
    write_contours(
        contours, climate.extent, folder / "isokeraunic_lines.gpkg", last_day.isoformat(), raster_tags(climate)
    )


def _write_maps(cartographer: Cartographer, folder: Path) -> None:
    layers, middle_km = cartographer.layers, cartographer.layers.climate.extent.grid.cells_km[1]
    with progress("Drawing maps", len(_MAPPED) + 2) as advance:
        for layer in map(layers.layer, _MAPPED):
            if np.isfinite(layer.values).any():  # a record with few currents shows no efficiency
                cartographer.map(layer).save(folder / f"{layer.name}.png")
            advance(1)
        for name, times in (("year", cartographer.years), ("month", MONTHS)):
            if sum(bool(layers.weights(when)) for when in times) > 1:
                cartographer.series("flash_density", times, middle_km).save(folder / f"flash_density_by_{name}.png")
            advance(1)
