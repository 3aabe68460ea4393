"""A corridor's tables: CSV files for a spreadsheet, and a GeoPackage for a GIS."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import shapely

from keraunic.maps.spreadsheets import as_text, write_csv
from keraunic.schemas.along_line.corridor import Corridor, Track
from keraunic.schemas.climate.grid import wrap_longitude

CORRIDOR_FILES = _KILOMETRES, _TOWERS, _STROKES, _LAYERS, _RESULT = (
    "corridor_by_km.csv",
    "corridor_by_tower.csv",
    "corridor_strokes.csv",
    "corridor.gpkg",
    "result.json",
)
_STRETCH_TYPES = {"strokes": "Int64", "flashes": "Int64", "flash_density": float, "max_current_ka": float}


def write_corridor_files(corridor: Corridor, strokes: pd.DataFrame, track: Track, folder: Path) -> None:
    """Each row says whether it is provisional, since a table travels without its report."""
    marked = {"provisional": corridor.provisional}
    kilometres = [dict.fromkeys(("from_km", "to_km")) | each.model_dump() | marked for each in corridor.kilometres]
    towers = [dict.fromkeys(("tower", "lat", "lon", "km")) | each.model_dump() | marked for each in corridor.towers]
    write_csv(folder / _KILOMETRES, kilometres)
    write_csv(folder / _TOWERS, towers)
    names = np.array([tower.tower for tower in corridor.towers], object)
    table = _stroke_table(strokes)
    texts = np.array([as_text(name) for name in names], object)
    with (folder / _STROKES).open("wb") as file:
        file.write("\ufeff".encode())
        pyarrow.csv.write_csv(
            pa.Table.from_pandas(table.assign(tower=texts[table["tower"]]), preserve_index=False), file
        )

    starts = np.searchsorted(track.km, [each.from_km for each in corridor.kilometres])
    places = np.column_stack([track.lon, track.lat])
    lines = [shapely.linestrings(places[a : b + 1]) for a, b in zip(starts, [*starts[1:], len(places)], strict=True)]
    layers = {
        "kilometres": (pd.DataFrame(kilometres).astype(_STRETCH_TYPES), lines),
        "towers": at_points(pd.DataFrame(towers).astype(_STRETCH_TYPES), track),
        "strokes": at_points(table.assign(tower=names[table["tower"]]), track),
    }
    write_layers(layers, folder / _LAYERS)
    (folder / _RESULT).write_text(corridor.model_dump_json(indent=2) + "\n", encoding="utf-8")


def _stroke_table(strokes: pd.DataFrame) -> pd.DataFrame:
    times = np.datetime_as_string(strokes["time_ns"].to_numpy().view("datetime64[ns]"), timezone="UTC")
    columns = ["lat", "lon", "peak_current_ka", "first_stroke", "strokes", "distance_km", "km", "tower"]
    table = strokes[columns].round({"distance_km": 4, "km": 4})
    table.insert(0, "time", times)
    return table


def at_points(table: pd.DataFrame, track: Track) -> tuple[pd.DataFrame, Any]:
    """A table with its rows' places, on the same side of the date line as the track."""
    lat, lon = (table[name].to_numpy(float) for name in ("lat", "lon"))
    turns = np.round((wrap_longitude(lon, float(track.lon.mean())) - lon) / 360)
    return table, shapely.points(lon + 360 * turns, lat)


def write_layers(layers: Mapping[str, tuple[pd.DataFrame, Any]], path: Path) -> None:
    path.unlink(missing_ok=True)
    for name, (table, shapes) in layers.items():
        layer = geopandas.GeoDataFrame(table.reset_index(drop=True), geometry=list(shapes), crs="EPSG:4326")
        layer.to_file(path, layer=name, use_arrow=bool(len(table)))
