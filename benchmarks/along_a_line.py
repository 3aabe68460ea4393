"""`corridor` and `faults` on an archive of simulated strokes, beside a GeoPandas buffer and spatial join."""

import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import shapely

from benchmarks.measure import seconds, show
from keraunic.flows.along_line.corridor import corridor
from keraunic.flows.along_line.faults import faults
from keraunic.flows.jobs import main_job
from keraunic.pipelines.simulated_storms import BOUNDS, simulate_year
from keraunic.schemas.along_line.corridor import CorridorOptions
from keraunic.schemas.archive.reading import NO_OPTIONS

STROKES, OUTAGES, WITHIN_KM = 2_000_000, 200, 5
CRS = "EPSG:9377"  # Colombia's national grid


def plain_corridor(folder: Path, towers: pd.DataFrame) -> int:
    """Strokes alone: no flashes, kilometres or towers."""
    strokes = pd.read_parquet(folder / "archive", columns=["lat", "lon"])
    points = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(strokes["lon"], strokes["lat"]), crs=4326)
    line = geopandas.GeoSeries([shapely.linestrings(towers["lon"], towers["lat"])], crs=4326).to_crs(CRS)
    return len(points.to_crs(CRS).sjoin(line.buffer(WITHIN_KM * 1000).to_frame("geometry")))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, route, log, export = (Path(scratch) / name for name in ("w", "line.csv", "log.csv", "strokes.parquet"))
        strokes = simulate_year(2019, STROKES, seed=1)
        pq.write_table(strokes, export)
        main_job.run(main_job.init(folder, bounds=BOUNDS), [export], NO_OPTIONS, rasters_only=True)
        along = np.linspace(0, 1, 1500)  # about 600 km, through the stormiest ground
        towers = pd.DataFrame({"lat": 4.7 + 5 * along, "lon": -74.2 - along + 0.2 * np.sin(15 * along)})
        towers.to_csv(route, index=False)
        strokes["time"].to_pandas().sample(OUTAGES, random_state=1).dt.floor("min").to_frame("time").to_csv(log)

        options = CorridorOptions(within_km=WITHIN_KM)
        found = corridor(folder, route, options).strokes
        ours_s = seconds(lambda: corridor(folder, route, options))
        counts: list[int] = []
        plain_s = seconds(lambda: counts.append(plain_corridor(folder, towers)))
        show("corridor: strokes found, over those in the buffer", found / counts[0], "times")
        show("corridor: speed, over the buffer and join's", plain_s / ours_s, "times")
        show("corridor: strokes searched", len(strokes) / ours_s / 1e6, "M/s")
        show(f"faults: {OUTAGES} outages", seconds(lambda: faults(folder, route, log)), "s")
