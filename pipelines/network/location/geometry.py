"""The WGS84 ellipsoid in Earth-centred kilometres, and the harmonics of an azimuth."""

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.grid import WGS84_E2, WGS84_RADIUS_KM

MEAN_RADIUS_KM = 6371.0


def on_the_ellipsoid(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """Points and their unit verticals, each as three rows: x, y and z."""
    phi, lam = np.radians(lat), np.radians(lon)
    up = np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])
    return up * [[1], [1], [1 - WGS84_E2]] * WGS84_RADIUS_KM / np.sqrt(1 - WGS84_E2 * up[2] ** 2), up


def east_and_north(up: Floats) -> tuple[Floats, Floats]:
    """The other two unit vectors where the vertical is `up`."""
    lam = np.arctan2(up[1], up[0])
    east = np.stack([-np.sin(lam), np.cos(lam), np.zeros_like(lam)])
    return east, np.cross(up, east, axis=0)


def paths_from(lat: float, lon: float, points: Floats, verticals: Floats) -> tuple[Floats, Floats, Floats]:
    """The distance in km to each point, and how far it lies east and north on the tangent plane.

    The distance is the chord, bent through the angle between the two verticals. That is within a metre of the geodesic
    at 1,000 km, and much faster.
    """
    here, up = on_the_ellipsoid(np.array([lat]), np.array([lon]))
    east, north = east_and_north(up[:, 0])
    chord, turn = points - here, verticals - up
    half_turn = np.sqrt(np.einsum("ij,ij->j", turn, turn)).clip(1e-12, 2) / 2
    range_km = np.sqrt(np.einsum("ij,ij->j", chord, chord) + 1e-8) * np.arcsin(half_turn) / half_turn
    return range_km, np.einsum("i,ij", east, chord), np.einsum("i,ij", north, chord)


def harmonics(sin: Floats, cos: Floats) -> Floats:
    """For each azimuth θ, a row of 1, cos θ, sin θ, cos 2θ and sin 2θ: the terms of a site error."""
    return np.stack([np.ones_like(sin), cos, sin, cos * cos - sin * sin, 2 * sin * cos], axis=1)
