"""What a build publishes beside its main rasters."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from pathlib import Path

from keraunic.flows.climate.maps import MONTHS, Cartographer
from keraunic.flows.climate.rasters import raster_tags
from keraunic.flows.climate.tables import Areas, write_table
from keraunic.flows.design.curves import write_curves
from keraunic.flows.design.regression import write_regression
from keraunic.flows.products.atlas import fields_that_fit, publish_atlas
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.maps.style import Say
from keraunic.pipelines.climate.area_table import areas_table, years_table
from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.contours import write_contours
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.climate.odd_years import odd_years
from keraunic.pipelines.climate.rasters import write_raster
from keraunic.schemas.base.progress import progress
from keraunic.schemas.climate.map_products import Quantity
from keraunic.schemas.products.summary import Summary

_MAPPED: tuple[Quantity, ...] = ("flash_density", "smoothed_flash_density", "stroke_density", "thunderstorm_days")


def write_publications(workspace: WorkspaceFolder, climate: Climate, summary: Summary, folder: Path) -> Summary:
    """`folder` already holds the main rasters. Returns the summary with any further notices."""
    layers, areas = MapLayers(climate), Areas.of(workspace)
    odd = odd_years(layers.monthly, climate.observed)
    summary = summary.model_copy(update={"notices": (*summary.notices, *odd.values())})
    cartographer = Cartographer(layers, Say(climate.settings.language), areas.polygons, odd)

    with ThreadPoolExecutor(1) as meanwhile:  # drawing holds the GIL, and so leaves the other cores idle
        fields = meanwhile.submit(copy_context().run, fields_that_fit, climate)
        by_year = years_table(layers, odd)
        by_area = areas_table(layers, areas.names, areas.polygons, odd) if areas.names else []
        for name, rows in (("years.csv", by_year), ("areas.csv", by_area)):
            if rows:
                write_table(rows, summary.simulated, folder / name)
        _write_further_layers(cartographer, folder)
        _write_maps(cartographer, folder)
        regression = write_regression(workspace, climate, folder, layers)
        write_curves(workspace, climate, folder, layers)
    with progress("Writing the atlas"):
        publish_atlas(
            workspace,
            cartographer,
            summary,
            folder,
            fields=fields.result(),
            years=by_year,
            areas=by_area,
            regression=regression,
        )
    return summary


def _write_further_layers(cartographer: Cartographer, folder: Path) -> None:
    layers, climate = cartographer.layers, cartographer.layers.climate
    extent, tags = climate.extent, raster_tags(climate)
    for quantity in ("smoothed_flash_density", "median_current", "positive_percent", "multiplicity"):
        write_raster(layers.layer(quantity), extent, folder, tags)
    for when in filter(layers.weights, MONTHS):
        for counted in ("flash_density", "thunderstorm_days"):
            layer = layers.layer(counted, when, extent.grid.cells_km[1])
            write_raster(layer, extent, folder / "months" / f"{when.month:02}", tags | {"month": when.month})
    contours, last_day = cartographer.contours(layers.layer("thunderstorm_days")), climate.observed.intervals[-1][1]
    write_contours(contours, extent, folder / "isokeraunic_lines.gpkg", last_day.isoformat(), tags)


def _write_maps(cartographer: Cartographer, folder: Path) -> None:
    layers, middle_km = cartographer.layers, cartographer.layers.climate.extent.grid.cells_km[1]
    with progress("Drawing maps", len(_MAPPED) + 2) as advance:
        for layer in map(layers.layer, _MAPPED):
            cartographer.map(layer).save(folder / f"{layer.name}.png")
            advance(1)
        for name, times in (("year", cartographer.years), ("month", MONTHS)):
            if sum(bool(layers.weights(when)) for when in times) > 1:
                cartographer.series("flash_density", times, middle_km).save(folder / f"flash_density_by_{name}.png")
            advance(1)
