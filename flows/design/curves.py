"""Cumulative curves from a workspace: those that every build publishes, and those that a user asks for."""

from collections.abc import Sequence
from pathlib import Path

from keraunic.flows.climate.stored import Published, open_published
from keraunic.flows.design.sites import covered_positions, places_in
from keraunic.flows.design.zones import read_zones
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.maps.curve_tables import write_curve_tables
from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.design.curves import site_curves, zone_curves
from keraunic.pipelines.design.zones import ZoneCells
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.base.model import Language, validated
from keraunic.schemas.design.regression import ALL
from keraunic.schemas.design.site import Curves, Place

MEDIAN = 0.5


def write_curves(
    workspace: WorkspaceFolder, climate: Climate, folder: Path, layers: MapLayers | None = None
) -> list[Curves]:
    """The whole region's and each zone's. `layers` saves gathering the climate's cells again."""
    cells = ZoneCells.of(climate.ground, read_zones(workspace.folder, climate.settings.zones))
    of_zones = list(zone_curves(layers or MapLayers(climate), cells, MEDIAN).values())
    save_curves(of_zones, folder, climate.settings.language)
    return of_zones


def save_curves(curves: Sequence[Curves], folder: Path, language: Language = "en") -> None:
    """curves.png, and the tables behind it. The plot has every one's yearly curves, and the first one's currents."""
    from keraunic.maps.curves import curves_figure
    from keraunic.maps.style import Say

    write_curve_tables(curves, folder)
    curves_figure(curves, Say(language), folder / "curves.png")


def curves(
    workspace: WorkspaceFolder,
    lat: float | None = None,
    lon: float | None = None,
    *,
    places: Sequence[Place] | Path | str | None = None,
    zone: str | None = None,
    probability: float = MEDIAN,
    options: ReadOptions = NO_OPTIONS,
) -> Curves:
    """Of a site, of some places (as `design.sites` takes them), of a zone, or else of the whole region."""
    if not 0 < probability < 1:
        raise InputError(f"The probability is {probability:g}, and should lie between 0 and 1, as 0.9 does for 90%.")
    if sum(given is not None for given in (lon if lat is None else lat, places, zone)) > 1:
        raise InputError("Curves are of a site, of some places or of a zone. Give only one of them.")
    published = open_published(workspace)
    notices = list(published.notices)
    if places is not None:
        listed, said = places_in(workspace, places, options)
        name = Path(places).stem if isinstance(places, str | Path) else ", ".join(place.name for place in listed)
        result = site_curves(published.climate, covered_positions(published, listed), name, probability)
        notices += said
    elif lat is not None or lon is not None:
        positions = covered_positions(published, [validated(Place, {"lat": lat, "lon": lon}, "The place")])
        result = site_curves(published.climate, positions, f"Lat {lat:g}, lon {lon:g}", probability)
    else:
        result = _of_zone(workspace, published, ALL if zone is None else zone, probability)
    return result.model_copy(update={"notices": (*notices, *result.notices)})


def _of_zone(workspace: WorkspaceFolder, published: Published, zone: str, probability: float) -> Curves:
    climate = published.climate
    cells = ZoneCells.of(climate.ground, read_zones(workspace.folder, climate.settings.zones))
    if zone not in (known := cells.by_zone()):
        raise InputError(f"There is no zone {zone!r}, only: {', '.join(known)}. Zones are set in keraunic.toml.")
    if not known[zone].any():
        cell_km = climate.extent.grid.cells_km[1]
        raise NoDataError(f"Zone {zone} has no {cell_km} km cell that was wholly watched. Ask for a site's curves.")
    return zone_curves(MapLayers(climate), cells, probability)[zone]
