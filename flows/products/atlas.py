"""Gathering what the atlas shows."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic_core import from_json, to_json

from keraunic.flows.climate.maps import MONTHS, Cartographer
from keraunic.flows.design.sites import places_in
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.maps.atlas.page import write_atlas
from keraunic.maps.towns import towns_within
from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.map_layers import MapLayers, cell_sizes
from keraunic.pipelines.design.formulas import FORMULAS
from keraunic.pipelines.design.site_fields import site_fields
from keraunic.pipelines.design.zones import NO_ZONES, ZoneCells
from keraunic.pipelines.sealed import read_sealed, write_sealed
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.climate.cartography import Box, degrees_around
from keraunic.schemas.climate.map_products import QUANTITIES, WHOLE_RECORD, AreaYear, Quantity, When
from keraunic.schemas.design.regression import Regression
from keraunic.schemas.design.settings import Counted
from keraunic.schemas.design.site import Place, SiteFields
from keraunic.schemas.products.atlas import Atlas, View
from keraunic.schemas.products.summary import Summary

MOST_SITE_VALUES = 50_000_000  # in all the rasters of SiteFields; past this, a click gives no design parameters
MOST_YEARLY_CELLS = 8_000_000  # finest cells times years; past this, years are shown on the middle-sized cells alone
MOST_POINTS = 2000  # named sites on the map, and cells in the plot of the regression
MOST_TOWNS = 5000
_SITE_RASTERS = 23  # and two more for each year


class Drawn(NamedTuple):
    """What the atlas takes over from the maps and tables."""

    cartographer: Cartographer
    fields: SiteFields | None
    years: Sequence[AreaYear]
    areas: Sequence[AreaYear]


def fields_that_fit(climate: Climate) -> SiteFields | None:
    rasters = _SITE_RASTERS + 2 * len(climate.observed.calendar_years)
    return site_fields(climate) if climate.ground.area_km2.size * rasters <= MOST_SITE_VALUES else None


def publish_atlas(
    workspace: WorkspaceFolder, drawn: Drawn, regression: Regression, summary: Summary, folder: Path
) -> None:
    """Last of all, since it links to the files beside it."""
    cartographer, fields, years, areas = drawn
    layers, coverage = cartographer.layers, cartographer.layers.climate.ground
    days = layers.layer("thunderstorm_days")
    atlas = Atlas(
        summary=summary,
        extent=coverage.extent,
        watched=coverage.area_km2 > 0,
        corrected=coverage.efficiency is not None,
        series=list(_series(cartographer)),
        fields=fields,
        backdrop=cartographer.backdrop,
        frame_m=cartographer.frame_m,
        fringe=cartographer.doubtful(layers.layer("flash_density")),
        fringe_of_days=cartographer.doubtful(days),
        contours=cartographer.contours(days),
        years=years,
        areas=areas,
        sites=_named_sites(workspace),
        towns=_towns(workspace, degrees_around(cartographer.frame_m, coverage.extent.grid)),
        files=sorted(path.name for path in folder.iterdir() if path.is_file()),
        regression=regression,
        scatter=_scatter(layers, regression.of) if regression.zones else {},
    )
    write_atlas(atlas, folder / "index.html")


def _named_sites(workspace: WorkspaceFolder) -> list[Place]:
    places = (place for name in workspace.settings.sites for place in places_in(workspace, name)[0])
    return list(dict.fromkeys(places))[:MOST_POINTS]


def _towns(workspace: WorkspaceFolder, bounds: Box) -> list[Place]:
    """Kept from night to night, since the world's list takes a second to read."""
    path = workspace.cache / "towns" / f"{build_id(bounds)}.json"
    if (kept := read_sealed(path)) is not None:
        towns = from_json(kept.tobytes())
    else:
        shutil.rmtree(path.parent, ignore_errors=True)
        write_sealed(path, to_json(towns := towns_within(*bounds, most=MOST_TOWNS)))
    return [Place(name=name, lat=round(lat, 4), lon=round(lon, 4)) for name, lat, lon, _ in towns]


def _scatter(layers: MapLayers, of: Counted) -> dict[str, Floats]:
    days = layers.layer("thunderstorm_days")
    density = layers.layer("stroke_density" if of == "strokes" else "flash_density", cell_km=days.cell_km)
    whole = ZoneCells.of(layers.climate.ground, NO_ZONES).sound
    cells = np.column_stack([days.values[whole], density.values[whole]])
    along = np.array([0.1, 1000.0])  # a power law is straight on the logarithmic axes
    formulas = {name: np.column_stack([along, FORMULAS[name](along)]) for name in ("cigre", "torres")}
    return {"cells": cells[:: len(cells) // MOST_POINTS + 1], **formulas}


def _series(cartographer: Cartographer) -> Iterator[list[View]]:
    layers, years = cartographer.layers, cartographer.years
    extent = layers.climate.extent
    fine_km, middle_km, _ = extent.grid.cells_km

    def series(quantity: Quantity, times: Sequence[When], cell_km: int) -> list[View]:
        observed = filter(layers.weights, times)
        return [View(layers.layer(quantity, when, cell_km), when, layers.provisional(when)) for when in observed]

    for quantity in QUANTITIES:
        yield from (series(quantity, [WHOLE_RECORD], cell_km) for cell_km in cell_sizes(quantity, extent.grid.cells_km))
        if quantity in ("flash_density", "stroke_density", "thunderstorm_days"):
            yield from (series(quantity, times, middle_km) for times in (years, MONTHS))
    if extent.rows * extent.columns * len(years) <= MOST_YEARLY_CELLS:
        yield series("flash_density", years, fine_km)
