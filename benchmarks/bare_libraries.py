"""What the main job costs before it does anything of its own: a floor under its time.

On all cores, it loads the same libraries, hashes and parses the file, writes the rows as the archive's Parquet and
reads them back. It checks no row, drops no duplicate, and has no flashes, cells or rasters.
Usage: bare_libraries.py STROKES.csv FOLDER
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from keraunic.cli.process import tune_memory
from keraunic.pipelines.archive.partition_files import read_span, write_partition
from keraunic.pipelines.archive.store import ALL_TIME
from keraunic.pipelines.climate.placing import cells_of
from keraunic.pipelines.files import sha256
from keraunic.pipelines.readers.delimited import BLOCK_BYTES
from keraunic.schemas.archive.strokes import TIME, complete
from keraunic.schemas.climate.grid import Grid


def round_trip(rows: pa.RecordBatch, path: Path) -> None:
    write_partition(complete(pa.table(rows), "default"), path)
    read_span(path, *ALL_TIME, rows.column_names)


def main(csv: Path, folder: Path) -> None:
    tune_memory()
    cells_of(Grid(centre_lat=0, centre_lon=0), np.ones(1), np.ones(1))  # numba starts up at its first kernel
    reading = pyarrow.csv.ReadOptions(block_size=BLOCK_BYTES, use_threads=False)
    batches = pyarrow.csv.open_csv(csv, reading, None, pyarrow.csv.ConvertOptions(column_types={"time": TIME}))
    with ThreadPoolExecutor(2) as pool:
        tasks = [pool.submit(sha256, csv)]
        tasks += [pool.submit(round_trip, rows, folder / f"{number}.parquet") for number, rows in enumerate(batches)]
    for task in tasks:
        task.result()


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
