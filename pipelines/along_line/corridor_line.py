"""A line on the ellipsoid: how far a place is from it, where along it, and the ground that lies within a distance.

Spans are geodesics, cut into short straight pieces in Earth-centred space, which has no date line and no distortion.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pandas import DataFrame
from pyproj import Geod
from scipy import ndimage
from scipy.spatial import cKDTree

from keraunic.pipelines.climate.flashes import SHORTEST_DEGREE_KM
from keraunic.pipelines.network.location.geometry import on_the_ellipsoid
from keraunic.schemas.along_line.corridor import Track
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.base.limits import check_limit

LONGEST_KM = 20_000
PIECE_KM = 0.25
_TRIED_PIECES = 4  # those with the nearest middles
_RINGS = 20  # steps from the line to the corridor's edge, in measuring its area
_FAN_DEG = 2  # between the rays that measure the outside of a bend
_WGS84 = Geod(ellps="WGS84")


class Beside(NamedTuple):
    """Places, as seen from the line."""

    distance_km: Floats
    km: Floats  # of the line's nearest point, from the first tower
    tower: Ints  # the nearest, by its place in the route
    tower_distance_km: Floats


class Ground(NamedTuple):
    """Points that share out the corridor's area."""

    lat: Floats
    lon: Floats
    area_km2: Floats
    km: Floats
    tower: Ints


class Line:
    """`km`, `lat`, `lon` and `points` are of the pieces' ends."""

    def __init__(self, towers: DataFrame) -> None:
        """`towers` has the columns tower, lat, lon and km, as a `Route`'s does."""
        self.towers = towers.reset_index(drop=True)
        tower_km = towers["km"].to_numpy()
        self.length_km = float(tower_km[-1])
        check_limit("The route, in km", self.length_km, LONGEST_KM, "Are its coordinates right?")
        cuts = np.concatenate([tower_km, (tower_km[1:] + tower_km[:-1]) / 2, np.arange(0, self.length_km, PIECE_KM)])
        self.km = np.unique(cuts.round(6))
        self.lat, self.lon, _ = self._at(self.km)
        self.points = _points(self.lat, self.lon)
        self._middles = cKDTree((self.points[1:] + self.points[:-1]) / 2)
        self._towers = cKDTree(_points(towers["lat"].to_numpy(), towers["lon"].to_numpy()))

    @property
    def track(self) -> Track:
        return Track(self.lat, np.unwrap(self.lon, period=360), self.km)

    def beside(self, lat: Floats, lon: Floats) -> Beside:
        points = _points(lat, lon)
        distance_km, km = np.full(len(points), np.inf), np.zeros(len(points))
        for piece in self._middles.query(points, range(1, min(_TRIED_PIECES, self._middles.n) + 1))[1].T:
            share, away_km = nearest_on_segments(self.points[piece] - points, self.points[piece + 1] - points)
            along_km = self.km[piece] + share * (self.km[piece + 1] - self.km[piece])
            km, distance_km = np.where(away_km < distance_km, along_km, km), np.minimum(away_km, distance_km)
        tower_distance_km, tower = self._towers.query(points)
        return Beside(distance_km, km, tower, tower_distance_km)

    def may_be_within(self, lat: Floats, lon: Floats, within_km: float) -> Bools:
        """A quick test that lets a few farther places through."""
        away_km, _ = self._middles.query(_points(lat, lon), distance_upper_bound=within_km + PIECE_KM)
        return np.asarray(np.isfinite(away_km))

    def pieces_near(self, lat: float, lon: float, within_km: float) -> Ints:
        return np.array(
            self._middles.query_ball_point(_points(np.array([lat]), np.array([lon]))[0], within_km + PIECE_KM)
        )

    def ground(self, within_km: float) -> Ground:
        """Rays go out square to each piece, and fan around bends and ends, until another piece is nearer."""
        lat, lon, azimuth_deg, width_km, angle_deg = np.concatenate([self._square_rays(), self._fanned_rays()], axis=1)
        step_km = within_km / _RINGS
        out_km = np.tile((np.arange(_RINGS) + 0.5) * step_km, len(lat))
        lon, lat, _ = _WGS84.fwd(lon.repeat(_RINGS), lat.repeat(_RINGS), azimuth_deg.repeat(_RINGS), out_km * 1000)
        area_km2 = (width_km.repeat(_RINGS) + np.radians(angle_deg).repeat(_RINGS) * out_km) * step_km
        beside = self.beside(lat, lon)
        # A point is its ray's own if the line comes no nearer than the ray's foot. At 50 km, chords are 0.13 m short.
        own = beside.distance_km > out_km - out_km**3 / 9e8 - 5e-6
        return Ground(lat[own], lon[own], area_km2[own], beside.km[own], beside.tower[own])

    def _at(self, km: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and the line's azimuth, that far along it."""
        lat, lon, tower_km = self.towers.drop_duplicates("km")[["lat", "lon", "km"]].to_numpy().T
        span = (np.searchsorted(tower_km, km, side="right") - 1).clip(0, len(lat) - 2)
        azimuth_deg = _WGS84.inv(lon[span], lat[span], lon[span + 1], lat[span + 1])[0]
        lon, lat, back_deg = _WGS84.fwd(lon[span], lat[span], azimuth_deg, (km - tower_km[span]) * 1000)
        return lat, lon, back_deg + 180

    def _square_rays(self) -> Floats:
        """Columns of latitude, longitude, azimuth, and the width and the angle that the ray stands for."""
        lat, lon, azimuth_deg = self._at((self.km[1:] + self.km[:-1]) / 2)
        return np.hstack([[lat, lon, azimuth_deg + side, np.diff(self.km), 0 * lat] for side in (-90, 90)])

    def _fanned_rays(self) -> Floats:
        lat, lon = self.towers.drop_duplicates("km")[["lat", "lon"]].to_numpy().T
        leaving_deg, back_deg, _ = _WGS84.inv(lon[:-1].tolist(), lat[:-1].tolist(), lon[1:].tolist(), lat[1:].tolist())
        arriving_deg = np.append(leaving_deg[0], back_deg) + 180
        turn_deg = (np.append(leaving_deg, back_deg[-1]) - arriving_deg + 180) % 360 - 180  # an end turns right round
        rays = np.ceil(abs(turn_deg) / _FAN_DEG).astype(int)
        tower = np.repeat(np.arange(len(lat)), rays)
        step_deg = turn_deg[tower] / rays[tower]
        steps = np.arange(len(tower)) - (np.cumsum(rays) - rays)[tower] + 0.5
        azimuth_deg = arriving_deg[tower] - 90 * np.sign(step_deg) + steps * step_deg
        return np.array([lat[tower], lon[tower], azimuth_deg, 0 * step_deg, abs(step_deg)])


@dataclass(frozen=True)
class Sieve:
    """Boxes of latitude and longitude over the globe, marked near a line. It sets most strokes aside at little cost."""

    marked: Bools

    @classmethod
    def around(cls, line: Line, within_km: float) -> "Sieve":
        box_deg = max((within_km + PIECE_KM) / SHORTEST_DEGREE_KM, 0.1)
        narrowest = np.cos(np.radians(min(abs(line.lat).max() + box_deg, 90)))
        sieve = cls(np.zeros((int(180 / box_deg), max(int(360 * narrowest / box_deg), 1)), bool))
        sieve.marked[sieve._boxes(line.lat, line.lon)] = True
        rows = np.flatnonzero(sieve.marked.any(axis=1))
        band = sieve.marked[max(rows[0] - 1, 0) : rows[-1] + 2]
        band[:] = ndimage.maximum_filter(band, 3, mode=("nearest", "wrap"))
        return sieve

    def passes(self, lat: Floats, lon: Floats) -> Bools:
        return np.asarray(self.marked[self._boxes(lat, lon)])

    def _boxes(self, lat: Floats, lon: Floats) -> tuple[Ints, Ints]:
        rows, columns = self.marked.shape
        row, column = ((lat + 90) * (rows / 180)).astype(np.int32), ((lon + 180) * (columns / 360)).astype(np.int32)
        return np.minimum(row, rows - 1), column % columns


def nearest_on_segments(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """For each row's segment, the share of the way along it that is nearest to the origin, and how near that is."""
    along = ends - starts
    share = (-np.einsum("ij,ij->i", starts, along) / (np.einsum("ij,ij->i", along, along) + 1e-30)).clip(0, 1)
    return share, np.linalg.norm(starts + share[:, None] * along, axis=1)


def _points(lat: Floats, lon: Floats) -> Floats:
    return np.ascontiguousarray(on_the_ellipsoid(lat, lon)[0].T)
