"""What a raster of density gives for a place."""

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.design.site import Place, RefusedPlace


class RasterSite(Place):
    flash_density: float  # ground flashes per km² and year
    flash_density_interval: tuple[float, float] | None  # where it is an estimate
    raster_density: float  # the cell's own value, per km² and year
    counted: str  # what that counts: ground flashes, all flashes or strokes
    raster_factor: float  # ground flashes for each of those
    cell_km: float
    simulated: bool = False
    notices: tuple[Notice, ...] = ()


class RasterSites(Model):
    """A table's places, in its order."""

    sites: tuple[RasterSite | RefusedPlace, ...]
    notices: tuple[Notice, ...] = ()
