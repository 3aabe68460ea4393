"""Simulated power lines, and a survey of their towers' footings."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import Geod

from keraunic.pipelines.files import write_text
from keraunic.schemas.base.arrays import Floats

_WGS84 = Geod(ellps="WGS84")


class Wanted(NamedTuple):
    name: str
    voltage_kv: float
    span_m: float
    start: tuple[float, float]  # latitude and longitude
    end: tuple[float, float]


def write_simulated_system(wanted: Iterable[Wanted], lines: Path, towers: Path, seed: int = 1) -> int:
    """Writes a GeoJSON layer whose vertices are towers, and a table of those. Gives how many they are."""
    random, features, rows = np.random.default_rng(seed), [], ["line,tower,lat,lon,footing_ohm,soil_ohm_m"]
    for line in wanted:
        lon, lat = _towers(line, random)
        shape = {"type": "LineString", "coordinates": np.column_stack([lon, lat]).round(6).tolist()}
        features.append(
            {"type": "Feature", "properties": {"name": line.name, "voltage_kv": line.voltage_kv}, "geometry": shape}
        )
        soils_ohm_m = 500 * np.exp(0.6 * _smooth(len(lat), 8, random) + random.normal(0, 0.35, len(lat)))
        footings_ohm = soils_ohm_m * random.lognormal(np.log(0.035), 0.3, len(lat))
        for number, row in enumerate(zip(lat, lon, footings_ohm, soils_ohm_m, strict=True), 1):
            rows.append("{},{},{:.6f},{:.6f},{:.1f},{:.0f}".format(line.name, number, *row))
    write_text(lines, json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False))
    write_text(towers, "\n".join(rows) + "\n")
    return len(rows) - 1


def _smooth(count: int, over: int, random: np.random.Generator) -> Floats:
    """Standard normal values, each much like the next `over`."""
    return np.convolve(random.standard_normal(count + over - 1), np.ones(over) / np.sqrt(over), "valid")


def _towers(line: Wanted, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Uneven spans, on a course that wanders from the straight one."""
    heading, _, length_m = _WGS84.inv(*line.start[::-1], *line.end[::-1])
    along = np.cumsum([0, *random.uniform(0.7, 1.3, max(round(length_m / line.span_m), 1))])
    along /= along[-1]
    waves = np.arange(1, 5)
    aside_m = np.sin(np.pi * along[:, None] * waves) @ (random.normal(0, 0.04 * length_m, len(waves)) / waves**1.5)
    lat, lon = (np.full(len(along), degrees) for degrees in line.start)
    lon, lat, _ = _WGS84.fwd(lon, lat, np.full(len(along), heading), along * length_m)
    lon, lat, _ = _WGS84.fwd(lon, lat, np.full(len(along), heading + 90), aside_m)
    return lon, lat
