"""A workspace's zones, from the files that its settings name."""

from functools import partial
from pathlib import Path

from keraunic.pipelines.design.zones import NO_ZONES, Zones, zones_of_polygons, zones_of_relief
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.design.regression import ALL
from keraunic.schemas.settings import ZoneSettings


def read_zones(folder: Path, settings: ZoneSettings) -> Zones:
    if settings.elevation is not None:
        from keraunic.pipelines.readers.elevation import sample_elevation

        return zones_of_relief(partial(sample_elevation, folder / settings.elevation), settings)
    if settings.polygons is None:
        return NO_ZONES
    from keraunic.pipelines.readers.layers import read_polygons

    polygons = read_polygons(folder / settings.polygons, settings.names)
    if ALL in (names := list(polygons["name"])):
        raise InputError(
            f"{folder / settings.polygons}: the name {ALL} is kept for the whole region. Rename that zone."
        )
    return zones_of_polygons(names, list(polygons.geometry))
