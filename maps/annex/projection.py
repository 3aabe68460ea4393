"""A map's coordinate system, where the user chooses one."""

from functools import cache
from typing import Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.grid import Grid, wrap_longitude

MARGIN_DEG = 3  # by which a map's middle may lie outside the ground that its CRS is made for


@cache
def _transformer(crs: str) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)


class Projection(Grid):
    """Stands in for the grid on a map. Its coordinates are scaled to true metres at the middle, for the scale bar."""

    chosen: str
    name: str
    geographic: bool
    units_per_m: tuple[float, float] = (1, 1)

    @classmethod
    def of(cls, chosen: str, lat: float, lon: float) -> Self:
        """For a map whose middle is there."""
        try:
            crs = CRS(chosen)
            _transformer(chosen)
        except ProjError:
            raise InputError(f"--crs {chosen} is not a known coordinate system. Give one such as EPSG:9377.") from None
        if not (crs.is_projected or crs.is_geographic):
            raise InputError(f"--crs {chosen} ({crs.name}) is not for maps. Give a projected or a geographic one.")
        name = chosen if crs.name == "unknown" else f"{crs.name} ({crs.to_string():.20})"
        unscaled = cls(centre_lat=lat, centre_lon=lon, chosen=chosen, name=name, geographic=crs.is_geographic)
        lons, lats, _ = Geod(ellps="WGS84").fwd([lon] * 3, [lat] * 3, [0, 90, 0], [0, 1, 1])
        middle, east, north = np.column_stack(unscaled.project(lats, lons))
        if not np.isfinite([middle, east, north]).all() or not _is_made_for(crs, lat, lon):
            raise InputError(f"--crs {name} is made for another part of the world than lat {lat:.1f}, lon {lon:.1f}.")
        scales = np.linalg.norm([east - middle, north - middle], axis=1)
        scales = scales if crs.is_geographic else np.full(2, scales.mean())
        signs = np.sign([east[0] - middle[0], north[1] - middle[1]])  # some systems count west and south
        return unscaled.model_copy(update={"units_per_m": tuple(np.where(signs < 0, -scales, scales))})

    def project(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        x, y = _transformer(self.chosen).transform(lon, lat)
        x = wrap_longitude(x, self.centre_lon) if self.geographic else x
        return np.divide(x, self.units_per_m[0]), np.divide(y, self.units_per_m[1])

    def unproject(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        x, y = np.multiply(x_m, self.units_per_m[0]), np.multiply(y_m, self.units_per_m[1])
        lon, lat = _transformer(self.chosen).transform(x, y, direction="INVERSE")
        return np.asarray(lat), np.asarray(lon)


def _is_made_for(crs: CRS, lat: float, lon: float) -> bool:
    if crs.area_of_use is None:
        return True
    west, south, east, north = crs.area_of_use.bounds
    width = (east - west) % 360 or 360
    return south - MARGIN_DEG <= lat <= north + MARGIN_DEG and (lon - west + MARGIN_DEG) % 360 <= width + 2 * MARGIN_DEG


def moved(shape: shapely.Geometry, source: Grid, target: Grid) -> shapely.Geometry:
    """From one's metres to the other's."""
    if source == target:
        return shape
    dense = shapely.segmentize(shape, 20_000)
    return shapely.transform(dense, lambda xy: np.column_stack(target.project(*source.unproject(*xy.T))))
