"""The flash density at places, from a raster and with no workspace."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from keraunic.pipelines.design.raster_density import missing, no_data_at, raster_densities
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.design.raster_site import RasterSite, RasterSites
from keraunic.schemas.design.site import Place, RefusedPlace
from keraunic.schemas.notices import notice


def raster_sites(raster: Path, places: Sequence[Place], raster_factor: float | None = None) -> RasterSites:
    """Places where the raster has no data say so. NoDataError if that is all of them."""
    lat, lon = np.array([(place.lat, place.lon) for place in places]).T
    found = raster_densities(raster, raster_factor, lat, lon)
    refused = {at: no_data_at(raster, lat[at], lon[at]) for at in missing(found)}
    if len(refused) == len(places):
        raise NoDataError(refused[0])
    sites = [
        RefusedPlace(**dict(place), refused=refused[at])
        if at in refused
        else RasterSite(**dict(place), **found.at(at), counted=found.sampled.counted, cell_km=found.sampled.cell_km)
        for at, place in enumerate(places)
    ]
    notices = [notice("places_off_raster", refused=len(refused), places=len(places))] if refused else []
    notices += [each for site in sites if isinstance(site, RasterSite) for each in site.notices]
    return RasterSites(sites=tuple(sites), notices=tuple(dict.fromkeys(notices)))
