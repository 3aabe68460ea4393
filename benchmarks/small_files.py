"""Ingesting one file for each minute, for a day and for ten, beside the day's rows in one file."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa

from benchmarks.measure import python, show
from benchmarks.simulated_csv import simulated_years, write_csv
from keraunic.pipelines.columns import times_ns
from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.climate.observed import SECOND_NS

ROWS_A_MINUTE, MINUTES = 70, 1440


def minutes(count: int) -> list[pa.Table]:
    """Simulated storms, squeezed so that every minute has as many strokes."""
    strokes = next(simulated_years(1, round(1.2 * count * ROWS_A_MINUTE)))[: count * ROWS_A_MINUTE]
    within_ns = np.sort(np.random.default_rng(0).integers(60_000_000, size=(count, ROWS_A_MINUTE))) * 1000
    time_ns = times_ns(strokes)[0] // SECOND_NS * SECOND_NS + np.arange(count)[:, None] * 60 * SECOND_NS + within_ns
    strokes = strokes.set_column(0, "time", pa.array(time_ns.ravel(), TIME))
    return [strokes.slice(minute * ROWS_A_MINUTE, ROWS_A_MINUTE) for minute in range(count)]


def ingest_seconds(files: list[list[pa.Table]]) -> float:
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name, "files")).mkdir()
        for number, tables in enumerate(files):
            write_csv(folder / f"{number:05}.csv", tables)
        python("-m", "keraunic", "init", Path(name, "workspace"))
        return python("-m", "keraunic", "ingest", folder, "-w", Path(name, "workspace")).seconds


def main() -> None:
    tables = minutes(10 * MINUTES)
    one = ingest_seconds([tables[:MINUTES]])
    day, ten_days = (ingest_seconds([[table] for table in tables[:count]]) for count in (MINUTES, 10 * MINUTES))
    show(f"{MINUTES * ROWS_A_MINUTE:,} strokes in one file", one, "s")
    show(f"the same in {MINUTES:,} files", day, "s")
    show("  ratio", day / one, "×", at_most=12)
    show(f"{10 * MINUTES:,} such files", ten_days, "s")
    show(f"  ratio to {MINUTES:,}", ten_days / day, "×", at_most=12)
