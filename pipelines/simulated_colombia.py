"""A sketch of Colombia for the demo: its outline and regions, and simulated storms at the levels measured there."""

from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely
from scipy.interpolate import RBFInterpolator

from keraunic.pipelines.borders import borders, land
from keraunic.pipelines.simulated_storms import DEGREE_KM, STORM_SIZE_SIGMA, STROKES_A_FLASH, TIMEZONE, Flashes
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.observed import DAY_NS, HOUR_NS, midnight_ns

# Latitude, longitude, strokes per km² and year, thunderstorm days, and the share of storms that come at night.
MEASURED = {  # densities and days from RECMA's records
    "Bogotá": (4.53, -74.2, 1.0, 128, 0.1),
    "El Bagre": (7.5, -74.7, 27.0, 282, 0.85),
    "Samaná": (5.26, -74.5, 6.0, 251, 0.8),
    "Medellín": (6.07, -75.26, 10.3, 263, 0.55),
    "Cali": (3.33, -76.23, 1.4, 194, 0.4),
    "Santa Marta": (11.08, -74.14, 2.3, 158, 0.3),
    "Barranquilla": (10.53, -74.47, 4.7, 196, 0.4),
    "Cartagena": (10.27, -75.31, 3.5, 172, 0.45),
}
SKETCHED = {  # invented, to give the country between them its known shape
    "Guajira": (12.0, -71.7, 0.15, 25, 0.4),
    "Riohacha": (11.4, -72.8, 1.2, 95, 0.3),
    "Valledupar": (10.3, -73.3, 3.0, 160, 0.4),
    "Mompós": (9.2, -74.4, 7.0, 215, 0.75),
    "Montería": (8.8, -75.9, 5.0, 200, 0.6),
    "Urabá": (7.9, -76.8, 5.5, 225, 0.8),
    "Catatumbo": (9.0, -72.9, 13.0, 235, 0.9),
    "Cúcuta": (7.8, -72.5, 1.2, 110, 0.6),
    "Santurbán": (7.2, -72.9, 0.5, 90, 0.3),
    "Barrancabermeja": (7.0, -73.9, 9.0, 245, 0.9),
    "Puerto Boyacá": (5.95, -74.6, 10.0, 260, 0.9),
    "Paramillo": (6.8, -76.0, 3.0, 215, 0.4),
    "Quibdó": (5.7, -76.7, 7.0, 255, 0.8),
    "Bahía Solano": (6.3, -77.4, 2.5, 190, 0.8),
    "Buenaventura": (3.9, -77.1, 3.0, 205, 0.8),
    "Tumaco": (1.7, -78.7, 0.5, 75, 0.8),
    "Los Nevados": (4.8, -75.4, 1.3, 165, 0.2),
    "Tunja": (5.55, -73.35, 0.5, 90, 0.1),
    "El Cocuy": (6.4, -72.3, 0.3, 65, 0.1),
    "Sumapaz": (3.9, -74.3, 0.4, 85, 0.1),
    "Neiva": (2.9, -75.3, 0.8, 105, 0.6),
    "Popayán": (2.4, -76.6, 1.1, 150, 0.2),
    "Pasto": (1.2, -77.3, 0.25, 55, 0.1),
    "Villavicencio": (4.1, -73.4, 2.0, 150, 0.6),
    "Yopal": (5.3, -72.1, 1.8, 130, 0.6),
    "Arauca": (6.9, -70.7, 1.5, 110, 0.5),
    "Puerto Carreño": (6.0, -67.7, 1.0, 90, 0.4),
    "Vichada": (4.4, -70.0, 1.0, 105, 0.3),
    "Guaviare": (2.5, -72.6, 0.9, 110, 0.3),
    "Florencia": (1.4, -75.5, 0.9, 105, 0.4),
    "Guainía": (2.5, -68.0, 0.6, 90, 0.3),
    "Mitú": (1.2, -70.2, 0.6, 95, 0.3),
    "Araracuara": (-0.6, -72.4, 0.6, 100, 0.3),
    "Leticia": (-4.0, -70.0, 0.6, 100, 0.3),
}


class Region(NamedTuple):
    name: str
    zone: str
    shape: shapely.Geometry


_AROUND = (-80.0, -5.0, -66.0, 13.0)
_REGIONS = (  # roughly, in longitude and latitude. Each has what those before it have left.
    (
        "Andina",
        "mountain",
        "-78.1 0.5, -77.9 1.6, -77.2 2.5, -76.8 3.6, -76.3 4.7, -76.1 5.8, -76.5 6.7, -76.3 7.5, -75.4 7.4, -74.8 7.9, "
        "-73.7 8.3, -73.4 9.2, -72 9.2, -71.9 6.9, -71.9 6.2, -72.5 5.3, -73.2 4.6, -73.8 4, -74.3 3, -75.2 2, "
        "-76.4 1.2, -77 0.3",
    ),
    ("Pacífica", "coast", "-80 0, -77.5 0, -76 5, -76.3 7.5, -77.3 7.9, -80 8"),
    ("Caribe", "coast", "-80 7, -72.5 7, -70 13, -80 13"),
    ("Orinoquía", "lowland", "-75 2.6, -72.6 2.7, -70 3.5, -66 4.2, -66 8, -73 8"),
    ("Amazonía", "lowland", "-80 -5, -66 -5, -66 5, -80 5"),
)
CELL_DEG, MARGIN_DEG = 0.05, 0.25  # storms come a little beyond the outline, so that its edge has its share
SQUARE_KM, WIDTH_KM = 30.0, 9.0  # that thunderstorm days are counted on; and a storm's, for each e-fold of flashes
TWO_DAYS = 0.25  # of night storms, which span midnight
DAY_SHAPE = 6.0  # of the gamma distribution of stormy and quiet days


@cache
def outline() -> shapely.Geometry:
    """The mainland: what the installed coasts and borders enclose around Bogotá."""
    gap_deg = 0.04  # borders stop a little short of the coast, and of each other
    shores = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(land(_AROUND)))))
    countries = shapely.get_parts(shores - borders(_AROUND).buffer(gap_deg))
    (country,) = countries[shapely.intersects_xy(countries, *MEASURED["Bogotá"][1::-1])]
    parts = shapely.get_parts(country.buffer(gap_deg) & shores)
    return shapely.Polygon(parts[shapely.area(parts).argmax()].exterior).simplify(0.005)


def regions() -> list[Region]:
    left, found = outline(), []
    for name, zone, corners in _REGIONS:
        sketch = shapely.Polygon([tuple(map(float, corner.split())) for corner in corners.split(",")])
        found.append(Region(name, zone, left & sketch))
        left -= sketch
    return found


class _Cells(NamedTuple):
    place: Floats  # latitude and longitude
    flashes: Floats  # in a year
    days: Floats
    night_share: Floats


@cache
def _cells() -> _Cells:
    west, south, east, north = _AROUND
    lat, lon = np.mgrid[south:north:CELL_DEG, west:east:CELL_DEG].reshape(2, -1)
    place = np.column_stack([lat, lon])[shapely.intersects_xy(outline().buffer(MARGIN_DEG), lon, lat)]
    known = np.array([*MEASURED.values(), *SKETCHED.values()])
    smooth = RBFInterpolator(known[:, :2], np.log(known[:, 2:]), kernel="multiquadric", epsilon=4)
    density, days, night_share = np.exp(smooth(place)).T
    flashes = density / STROKES_A_FLASH * (CELL_DEG * DEGREE_KM) ** 2
    return _Cells(place, flashes, days.clip(max=290), night_share.clip(max=0.9))


def _seasons(days: int) -> Floats:
    """Each day's share of a year's storms: the interior has two wet seasons, and the Caribbean one long one."""
    day = np.arange(days)
    two = 0.3 + np.exp(-(((day - 115) / 42) ** 2)) + 1.1 * np.exp(-(((day - 290) / 45) ** 2))
    one = 0.06 + np.exp(-(((day - 225) / 105) ** 4))
    return np.array([two / two.sum(), one / one.sum()])


def _storms_a_year(cells: _Cells, caribbean: Floats) -> Floats:
    """As many as give each cell its thunderstorm days. Larger storms reach more squares, and so fewer are needed."""
    tried = np.geomspace(1, 5000, 200)  # storms that touch a square in a year
    days = (1 - (1 + tried[:, None, None] * _seasons(365) / DAY_SHAPE) ** -DAY_SHAPE).sum(axis=2).T
    interior, coast = (np.interp(cells.days, each, tried) for each in days)
    touching = (interior + caribbean * (coast - interior)) / (1 + TWO_DAYS * cells.night_share)
    storms = cells.flashes
    for _ in range(5):
        width_km = WIDTH_KM * np.log(np.maximum(cells.flashes / storms / 2, 1))  # the median storm is half the mean
        storms = touching * (CELL_DEG * DEGREE_KM / (SQUARE_KM + width_km)) ** 2
    return np.minimum(storms, cells.flashes)


def simulate_colombia(year: int, seed: int, strokes: int | None = None) -> pa.Table:
    """One local year's ground strokes, in order of time. `strokes` thins the storms to about that many."""
    random, cells = np.random.default_rng([seed, year]), _cells()
    start_ns, stop_ns = (midnight_ns(date(each, 1, 1), TIMEZONE) for each in (year, year + 1))
    caribbean = np.clip((cells.place[:, 0] - 7) / 2, 0, 1)
    storms = _storms_a_year(cells, caribbean)
    share = strokes / (STROKES_A_FLASH * cells.flashes.sum()) if strokes else random.uniform(0.85, 1.1)
    cell = np.repeat(np.arange(len(storms)), random.poisson(share * storms))
    more = (cells.flashes / storms - 1)[cell] * random.lognormal(
        -(STORM_SIZE_SIGMA**2) / 2, STORM_SIZE_SIGMA, len(cell)
    )

    days = (stop_ns - start_ns) // DAY_NS
    weather = _seasons(days) * random.gamma(DAY_SHAPE, size=days)
    interior, coast = (random.choice(days, len(cell), p=each / each.sum()) for each in weather)
    day = np.where(random.random(len(cell)) < caribbean[cell], coast, interior)
    hour = random.normal(np.where(random.random(len(cell)) < cells.night_share[cell], 24.5, 15.5), 2)
    centres = cells.place[cell] + random.uniform(-CELL_DEG / 2, CELL_DEG / 2, (len(cell), 2))
    peaks_ns = start_ns + day * DAY_NS + (hour * HOUR_NS).astype(np.int64)
    return Flashes.of(1 + random.poisson(more), random).strokes(centres, peaks_ns, (start_ns, stop_ns), random)
