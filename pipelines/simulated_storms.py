"""Simulated storms over Colombia, for tests and benchmarks. Plausible, but not a climatology."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.random import Generator

from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.climate.observed import DAY_NS, HOUR_NS, SECOND_NS, midnight_ns

TIMEZONE = "America/Bogota"
BOUNDS = (-79.0, 1.0, -70.5, 12.5)  # west, south, east, north
DEGREE_KM = 111.0

HOT_SPOTS = np.array(
    [
        # lat, lon, spread north and east (km), share of storms, mean flashes in a storm
        (7.6, -74.8, 45, 45, 0.085, 34),  # El Bagre
        (9.2, -72.4, 50, 50, 0.050, 30),  # Catatumbo
        (5.5, -74.9, 40, 25, 0.040, 20),  # Samaná
        (6.8, -74.1, 90, 35, 0.070, 16),  # the middle Magdalena
        (5.8, -76.8, 140, 40, 0.100, 12),  # Chocó
        (9.2, -74.9, 90, 70, 0.090, 11),  # the Caribbean lowlands
        (4.2, -72.8, 130, 90, 0.085, 7),  # the eastern plains
        (4.0, -75.7, 150, 70, 0.080, 4),  # the Andes
    ]
)
BACKGROUND_FLASHES = 4  # in a storm that belongs to no hot spot
STORM_SIZE_SIGMA = 1.1  # of ln flashes
NEGATIVE_SHARE, NEGATIVE_STROKES = 0.74, 1.6
STROKES_A_FLASH = 1 + NEGATIVE_SHARE * (NEGATIVE_STROKES - 1)
MEDIAN_KA = {"negative": 29.0, "positive": 17.0, "subsequent": 14.0}


def simulate_year(year: int, strokes: int, seed: int) -> pa.Table:
    """About that many ground strokes in one local year, in order of time."""
    random = np.random.default_rng([seed, year])
    start_ns, stop_ns = (midnight_ns(date(each, 1, 1), TIMEZONE) for each in (year, year + 1))
    shares, sizes = (
        np.append(HOT_SPOTS[:, 4], 1 - HOT_SPOTS[:, 4].sum()),
        np.append(HOT_SPOTS[:, 5], BACKGROUND_FLASHES),
    )
    spot = random.choice(len(shares), round(strokes / (shares @ sizes * STROKES_A_FLASH)), p=shares)
    size = sizes[spot] * random.lognormal(-(STORM_SIZE_SIGMA**2) / 2, STORM_SIZE_SIGMA, len(spot))
    flashes, centres = Flashes.of(random.poisson(size), random), _storm_centres(spot, random)
    peaks_ns = start_ns + _storm_times_ns(len(spot), (stop_ns - start_ns) // DAY_NS, random)
    return flashes.strokes(centres, peaks_ns, (start_ns, stop_ns), random)


class Flashes(NamedTuple):
    """Each flash's storm, and when and where in it. A storm drifts for an hour or two, and scatters its flashes."""

    storm: Ints
    age_h: Floats
    offset_km: Floats  # north and east

    @classmethod
    def of(cls, sizes: Ints, random: Generator) -> "Flashes":
        storm = np.repeat(np.arange(len(sizes)), sizes)
        age_h, drift_km_h = random.normal(0, 0.6, len(storm)), random.normal((0, -8), 8, (len(sizes), 2))
        return cls(storm, age_h, drift_km_h[storm] * age_h[:, None] + random.normal(0, 5, (len(storm), 2)))

    def strokes(self, centres: Floats, peaks_ns: Ints, year_ns: tuple[int, int], random: Generator) -> pa.Table:
        """In order of time, for storms at those latitudes and longitudes."""
        flash_ns = peaks_ns[self.storm] + (self.age_h * HOUR_NS).astype(np.int64)
        time_ns, place, current_ka = _strokes_of(flash_ns, centres[self.storm] + self.offset_km / DEGREE_KM, random)
        start_ns, stop_ns = year_ns
        time_ns = start_ns + (time_ns - start_ns) % (stop_ns - start_ns)  # New Year's Eve wraps round
        order = np.argsort(time_ns)
        columns = {"lat": place[order, 0], "lon": place[order, 1], "peak_current_ka": current_ka[order]}
        return pa.table({"time": pa.array(time_ns[order], TIME), **columns})


def _storm_centres(spot: Ints, random: Generator) -> Floats:
    west, south, east, north = BOUNDS
    centres = random.uniform((south - 0.5, west - 0.5), (north + 0.5, east + 0.5), (len(spot), 2))
    hot = HOT_SPOTS[spot[spot < len(HOT_SPOTS)]]
    centres[spot < len(HOT_SPOTS)] = random.normal(hot[:, :2], hot[:, 2:4] / DEGREE_KM)
    return centres


def _storm_times_ns(storms: int, days: int, random: Generator) -> Ints:
    """Since the year began. Two wet seasons, stormy and quiet days, most storms near midnight and some by afternoon."""
    day = np.arange(days)
    activity = 0.2 + np.exp(-(((day - 125) / 42) ** 2)) + 1.1 * np.exp(-(((day - 280) / 45) ** 2))
    activity *= random.gamma(4, size=days)
    hour = np.where(random.random(storms) < 0.75, random.normal(24.5, 2, storms), random.normal(16.5, 2, storms))
    return np.asarray(
        random.choice(days, storms, p=activity / activity.sum()) * DAY_NS + (hour * HOUR_NS).astype(np.int64)
    )


def _strokes_of(flash_ns: Ints, place: Floats, random: Generator) -> tuple[Ints, Floats, Floats]:
    negative = random.random(len(flash_ns)) < NEGATIVE_SHARE
    multiplicity = np.where(negative, np.minimum(random.geometric(1 / NEGATIVE_STROKES, len(flash_ns)), 10), 1)
    flash = np.repeat(np.arange(len(flash_ns)), multiplicity)
    first = np.cumsum(multiplicity) - multiplicity
    subsequent = np.arange(len(flash)) > first[flash]

    elapsed_ns = np.cumsum((random.uniform(0.025, 0.1, len(flash)) * SECOND_NS).astype(np.int64))
    new_contact_km = random.normal(0, 1, (len(flash), 2)) * (subsequent & (random.random(len(flash)) < 0.4))[:, None]
    median_ka = np.where(negative[flash], -MEDIAN_KA["negative"], MEDIAN_KA["positive"])
    median_ka[subsequent] = -MEDIAN_KA["subsequent"]
    return (
        flash_ns[flash] + elapsed_ns - elapsed_ns[first[flash]],
        place[flash] + new_contact_km / DEGREE_KM,
        median_ka * random.lognormal(0, 0.55, len(flash)),
    )
