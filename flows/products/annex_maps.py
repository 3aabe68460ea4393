"""An annex's maps."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import shapely
from matplotlib.figure import Figure

from keraunic.flows.climate.maps import Cartographer
from keraunic.flows.climate.tables import Areas
from keraunic.maps.annex.map import FORMATS, BaseMap, add_faults, save_for_print
from keraunic.maps.annex.projection import Projection
from keraunic.maps.legends import Legend, plain
from keraunic.maps.sheet import Sheet
from keraunic.maps.style import Say
from keraunic.maps.towns import TOWNS_CREDIT, Town, towns_within
from keraunic.pipelines.climate.contours import outline_of_cells
from keraunic.pipelines.climate.generalised import blur_km, generalised, missing_flashes, regions_above
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.schemas.base.progress import progress
from keraunic.schemas.climate.annex import Annex, AnnexOptions
from keraunic.schemas.climate.cartography import degrees_around
from keraunic.schemas.climate.map_products import WHOLE_RECORD, Quantity

MAPPED: tuple[Quantity, ...] = ("flash_density", "strike_point_density", "thunderstorm_days", "relative_efficiency")


@dataclass(frozen=True)
class AnnexMaps:
    layers: MapLayers
    areas: Areas  # to outline and to name
    options: AnnexOptions
    say: Say

    @cached_property
    def watched_towns(self) -> list[Town]:
        climate = self.layers.climate
        towns = towns_within(*degrees_around(climate.extent.bounds_m, climate.extent.grid))
        return [town for town in towns if climate.position_of(town.lat, town.lon)]

    @cached_property
    def base(self) -> BaseMap:
        ground, grid = self.layers.climate.ground, self.layers.climate.extent.grid
        watched = outline_of_cells(ground.area_km2 > 0, ground.extent).buffer(0)
        lat, lon = map(float, grid.unproject(*watched.envelope.centroid.coords[0]))
        drawn_on = Projection.of(self.options.crs, lat, lon) if self.options.crs else grid
        named = list(zip(self.areas.names, self.areas.polygons, strict=True)) if len(self.areas.names) > 1 else []
        return BaseMap(
            ground.extent, drawn_on, watched, self._cartographer.backdrop, named, self.watched_towns, self.say
        )

    @property
    def crs_name(self) -> str:
        return self.base.grid.name if isinstance(self.base.grid, Projection) else self.base.grid.crs

    def write(self, annex: Annex, folder: Path) -> tuple[dict[str, Figure], list[str]]:
        """Each map's figure by its files' stem, and those files' names."""
        figures = {}
        with progress("Drawing the maps", len(MAPPED)) as advance:
            for quantity in MAPPED:
                if sheet := self._sheet(quantity):
                    add_faults(sheet, annex)
                    save_for_print(sheet, folder / "maps" / quantity)
                    figures[str(quantity)] = sheet.figure
                advance(1)
        return figures, [f"maps/{stem}.{kind}" for stem in figures for kind in FORMATS]

    @cached_property
    def _cartographer(self) -> Cartographer:
        return Cartographer(self.layers, self.say, self.areas.polygons)

    def _sheet(self, quantity: Quantity) -> Sheet | None:
        """None where the record cannot give that quantity."""
        say, legend = self.say, self._legend(quantity)
        values, levels = generalised(self.layers, quantity), (-1, *legend.breaks)
        if (regions := regions_above(values, self.layers.climate.ground, levels))[0].is_empty:
            return None
        caption = replace(self._cartographer.caption(WHOLE_RECORD), towns=TOWNS_CREDIT)
        caption = replace(caption, projection=self.crs_name if self.options.crs else "")
        if quantity.endswith("density"):
            detail = say("smoothed over {} km", "suavizado en {} km").format(plain(blur_km(self.layers), say))
            detail += say(", corrected for efficiency", ", corregido por eficiencia") * caption.corrected
        else:
            detail = say("cells of {} km", "celdas de {} km").format(self.layers.layer(quantity).cell_km)
        doubtful = shapely.Polygon() if quantity == "relative_efficiency" else missing_flashes(self.layers, quantity)
        return self.base.sheet(regions, doubtful & self.base.watched, legend, caption, detail)

    def _legend(self, quantity: Quantity) -> Legend:
        legend, options = self._cartographer.legend(self.layers.layer(quantity)), self.options
        fixed = options.density_classes if quantity.endswith("density") else options.day_classes
        return replace(legend, breaks=legend.breaks if quantity == "relative_efficiency" else fixed, calm="", blank="")
