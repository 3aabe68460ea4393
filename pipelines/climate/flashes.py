"""Grouping strokes into flashes."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.climate.grid import WGS84_E2, WGS84_RADIUS_KM
from keraunic.schemas.climate.observed import SECOND_NS
from keraunic.schemas.settings import FlashRules

SHORTEST_DEGREE_KM = 110.57  # of latitude


class Flashes(NamedTuple):
    """For each stroke."""

    sizes: Ints  # the number of strokes in the flash that it starts; 0 if it starts none
    first: Ints  # the stroke that starts its flash; itself if it takes no part


def group_strokes(time_ns: Ints, lat: Floats, lon: Floats, joins: Bools, rules: FlashRules) -> Flashes:
    """Strokes come in order of time, then latitude, then longitude. Only those marked in `joins` take part."""
    duration_ns, gap_ns = round(rules.duration_s * SECOND_NS), round(rules.gap_s * SECOND_NS)
    return Flashes(*_group(time_ns, lat, lon, joins, float(rules.distance_km), duration_ns, gap_ns))


def regrouped(
    flashes: Flashes, time_ns: Ints, lat: Floats, lon: Floats, joins: Bools, left: Bools, rules: FlashRules
) -> Flashes:
    """The same, given the flashes from before some strokes `left`. No flash spans a pause, so few have to be redone."""
    rows = _bursts_of(time_ns, left, round(rules.gap_s * SECOND_NS))
    sizes, first = flashes.sizes.copy(), flashes.first.copy()
    redone = group_strokes(time_ns[rows], lat[rows], lon[rows], joins[rows], rules)
    sizes[rows], first[rows] = redone.sizes, rows[redone.first]
    return Flashes(sizes, first)


def _bursts_of(time_ns: Ints, marked: Bools, gap_ns: int) -> Ints:
    """The strokes that no pause of over `gap_ns` parts from a marked one."""
    burst = np.cumsum(np.diff(time_ns, prepend=time_ns[:1]) > gap_ns, dtype=np.int32)
    has_marked = np.zeros(len(time_ns), bool)
    has_marked[burst[marked]] = True
    return np.flatnonzero(has_marked.take(burst))


def flash_sizes(time_ns: Ints, lat: Floats, lon: Floats, joins: Bools, rules: FlashRules) -> Ints:
    return group_strokes(time_ns, lat, lon, joins, rules).sizes


def weak_events(current_ka: Floats, rules: FlashRules) -> tuple[Bools, Bools]:
    """The positive ones, and the negative ones."""
    positive, negative = current_ka > 0, current_ka < 0
    return positive & (current_ka < rules.weak_positive_ka), negative & (current_ka > -rules.weak_negative_ka)


@njit(cache=True, nogil=True)
def _distance_km(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    """On the ellipsoid's tangent plane midway: within a few centimetres of the geodesic, over 10 km."""
    cos_lat = math.cos(math.radians((lat_a + lat_b) / 2))
    squeeze = 1 - WGS84_E2 * (1 - cos_lat * cos_lat)
    across_km = WGS84_RADIUS_KM / math.sqrt(squeeze)
    east_deg = abs(lon_a - lon_b)
    east_km = across_km * cos_lat * math.radians(min(east_deg, 360 - east_deg))
    north_km = across_km * (1 - WGS84_E2) / squeeze * math.radians(lat_a - lat_b)
    return math.sqrt(east_km * east_km + north_km * north_km)


@njit(cache=True, nogil=True)
def _group(
    time_ns: Ints, lat: Floats, lon: Floats, joins: Bools, limit_km: float, duration_ns: int, gap_ns: int
) -> tuple[Ints, Ints]:
    sizes, first_of = np.zeros(len(time_ns), np.int32), np.arange(len(time_ns), dtype=np.int32)
    first_strokes = np.empty(len(time_ns), np.int64)
    latest_ns = np.empty(len(time_ns), np.int64)
    oldest_open = flashes = 0
    for stroke in range(len(time_ns)):
        if not joins[stroke]:
            continue
        now_ns = time_ns[stroke]
        while oldest_open < flashes and now_ns - time_ns[first_strokes[oldest_open]] > duration_ns:
            oldest_open += 1
        nearest, nearest_km = -1, math.inf
        for flash in range(oldest_open, flashes):
            first = first_strokes[flash]
            if abs(lat[first] - lat[stroke]) * SHORTEST_DEGREE_KM <= limit_km and now_ns - latest_ns[flash] <= gap_ns:
                distance_km = _distance_km(lat[first], lon[first], lat[stroke], lon[stroke])
                if distance_km <= limit_km and distance_km < nearest_km:
                    nearest, nearest_km = flash, distance_km
        if nearest < 0:
            nearest = flashes
            first_strokes[nearest] = stroke
            flashes += 1
        latest_ns[nearest] = now_ns
        sizes[first_strokes[nearest]] += 1
        first_of[stroke] = first_strokes[nearest]
    return sizes, first_of
