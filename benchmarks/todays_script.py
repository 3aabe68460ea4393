"""The script that an analyst writes today: pandas, one geopandas spatial join, and groupby.

It neither archives, nor drops duplicates, nor groups flashes. Usage: todays_script.py STROKES.csv FOLDER
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from rasterio.transform import from_origin

CRS = "+proj=laea +lat_0=7 +lon_0=-75 +datum=WGS84"
WEST_M, NORTH_M, ROWS, COLUMNS = -600_000, 900_000, 600, 400


def save(path: Path, values: "pd.Series[float]", cell_km: int) -> None:
    raster = np.zeros((ROWS * 3 // cell_km, COLUMNS * 3 // cell_km), "float32")
    raster[values.index.get_level_values(0), values.index.get_level_values(1)] = values
    shape = {"height": raster.shape[0], "width": raster.shape[1], "count": 1, "dtype": "float32"}
    transform = from_origin(WEST_M, NORTH_M, cell_km * 1000, cell_km * 1000)
    with rasterio.open(path, "w", driver="GTiff", crs=CRS, transform=transform, **shape) as file:
        file.write(raster, 1)


def main(csv: str, folder: Path) -> None:
    strokes = pd.read_csv(csv)
    strokes["time"] = pd.to_datetime(strokes["time"], format="ISO8601")
    strokes["day"] = strokes["time"].dt.tz_convert("America/Bogota").dt.floor("D")
    points = gpd.GeoDataFrame(strokes, geometry=gpd.points_from_xy(strokes["lon"], strokes["lat"]), crs=4326).to_crs(
        CRS
    )
    row, column = np.divmod(np.arange(ROWS * COLUMNS), COLUMNS)
    left, top = WEST_M + 3000 * column, NORTH_M - 3000 * row
    grid = gpd.GeoDataFrame(
        {"row": row, "column": column}, geometry=shapely.box(left, top - 3000, left + 3000, top), crs=CRS
    )
    joined = gpd.sjoin(points, grid, predicate="within")
    years = joined["day"].dt.year.nunique()
    for cell_km in (3, 30, 300):
        cells = joined.groupby([joined["row"] * 3 // cell_km, joined["column"] * 3 // cell_km])
        save(folder / f"stroke_density_{cell_km}km.tif", cells.size() / cell_km**2 / years, cell_km)
        if cell_km == 30:
            save(folder / "thunderstorm_days_30km.tif", cells["day"].nunique() / years, cell_km)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
