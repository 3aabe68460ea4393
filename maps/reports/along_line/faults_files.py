"""The tables of a search for faults: CSV files for a spreadsheet, and a GeoPackage for a GIS."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from keraunic.maps.reports.along_line.corridor_files import at_points, write_layers
from keraunic.maps.spreadsheets import write_csv
from keraunic.schemas.along_line.corridor import Track
from keraunic.schemas.along_line.faults import Candidate, Faults, Outage
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.grid import wrap_longitude

FAULTS_FILES = _OUTAGES, _CANDIDATES, _LAYERS, _RESULT = (
    "faults_by_outage.csv",
    "faults_candidates.csv",
    "faults.gpkg",
    "result.json",
)
_OF_OUTAGE = ("row", "outage", "outage_time")
_NUMBERS = (
    "from_locator_km",
    "critical_current_ka",
    "peak_current_ka",
    "semi_major_km",
    "semi_minor_km",
    "ellipse_angle_deg",
)  # that may all be empty


def write_faults_files(faults: Faults, towers: pd.DataFrame, track: Track, folder: Path) -> None:
    summaries = [
        _named(outage)
        | {"status": outage.status, "time_watched": outage.time_watched, "candidates": len(outage.candidates)}
        | (outage.candidates[0].model_dump() if outage.candidates else dict.fromkeys(Candidate.model_fields))
        for outage in faults.outages
    ]
    ranked = [(outage, rank, each) for outage in faults.outages for rank, each in enumerate(outage.candidates, 1)]
    rows = [_named(outage) | {"rank": rank} | each.model_dump() for outage, rank, each in ranked]
    columns = [*_OF_OUTAGE, "rank", *Candidate.model_fields]
    write_csv(folder / _OUTAGES, summaries)
    write_csv(folder / _CANDIDATES, rows, columns)

    table = (
        pd.DataFrame(rows, columns=columns)
        .astype(dict.fromkeys(_NUMBERS, float))
        .fillna({"outage": "", "mechanism": ""})
    )
    table["strong_enough"] = table["strong_enough"].astype("boolean")
    layers = {
        "line": (pd.DataFrame({"route": [faults.route]}), [shapely.linestrings(track.lon, track.lat)]),
        "towers": at_points(towers, track),
        "candidates": at_points(table, track),
    }
    if outlines := [ellipse_of(each, track) for _, _, each in ranked if each.semi_major_km]:
        layers["ellipses"] = (
            table[table["semi_major_km"] > 0],
            [shapely.Polygon(zip(*each[::-1], strict=True)) for each in outlines],
        )
    write_layers(layers, folder / _LAYERS)
    (folder / _RESULT).write_text(faults.model_dump_json(indent=2) + "\n", encoding="utf-8")


def _named(outage: Outage) -> dict[str, object]:
    return dict(zip(_OF_OUTAGE, (outage.row, outage.outage, outage.time), strict=True))


def ellipse_of(stroke: Candidate, track: Track, assumed_km: float = 0.0) -> tuple[Floats, Floats]:
    """Latitudes and longitudes around its 50% ellipse."""
    major_km = stroke.semi_major_km or assumed_km
    minor_km = major_km if stroke.ellipse_angle_deg is None else stroke.semi_minor_km or major_km
    around = np.linspace(0, 2 * np.pi, 49)
    offsets_km = major_km * np.cos(around) + 1j * minor_km * np.sin(around)
    azimuth_deg = np.angle(offsets_km, deg=True) + (stroke.ellipse_angle_deg or 0)
    centre = np.full(len(around), stroke.lon), np.full(len(around), stroke.lat)
    lon, lat, _ = Geod(ellps="WGS84").fwd(*centre, azimuth_deg, abs(offsets_km) * 1000)
    return lat, wrap_longitude(lon, float(track.lon.mean()))
