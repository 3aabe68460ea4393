"""Reading strokes from CSV in several forms, beside pandas.read_csv with its times parsed."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from benchmarks.measure import seconds, show
from keraunic.pipelines.export import write_strokes
from keraunic.pipelines.readers.strokes import read_strokes
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.archive.strokes import TIME

ROWS = 2_000_000


def write_forms(folder: Path) -> Iterator[tuple[str, Path]]:
    random = np.random.default_rng(0)
    milliseconds = np.sort(random.integers(1_500_000_000_000, 1_600_000_000_000, ROWS))
    numbers = {
        "lat": random.uniform(0, 12, ROWS).round(4),
        "lon": random.uniform(-78, -70, ROWS).round(4),
        "peak_current_ka": random.normal(-15, 20, ROWS).round(1),
    }
    strokes = pa.table({"time": pa.array(milliseconds * 10**6, TIME), **numbers})
    for form, name in {"ISO times": "iso.csv", "UALF": "strokes.ualf"}.items():
        write_strokes([strokes], folder / name)
        yield form, folder / name
    text = pa.array(milliseconds, pa.timestamp("ms")).cast(pa.string())
    year, month, day, clock = (pc.utf8_slice_codeunits(text, *cut) for cut in ((0, 4), (5, 7), (8, 10), (11, 23)))
    commas = {name: pc.replace_substring(strokes[name].cast(pa.string()), ".", ",") for name in numbers}
    day_first = pc.binary_join_element_wise(pc.binary_join_element_wise(day, month, year, "/"), clock, " ")
    for form, separator, columns in (
        ("date and time apart", ",", {"date": pc.utf8_slice_codeunits(text, 0, 10), "horaUTC": clock, **numbers}),
        ("semicolons, decimal commas, day first, local", ";", {"Fecha": day_first, **commas}),
    ):
        options = pyarrow.csv.WriteOptions(delimiter=separator, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), folder / "other.csv", options)
        yield form, folder / "other.csv"


def read(path: Path) -> None:
    assert sum(len(batch.strokes) for batch in read_strokes(path, ReadOptions(timezone="America/Bogota"))) == ROWS


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rates = {form: ROWS / seconds(partial(read, path), 2) for form, path in write_forms(Path(folder))}
        usual = ROWS / seconds(lambda: pd.read_csv(Path(folder, "iso.csv"), parse_dates=["time"]))
    for form, rate in rates.items():
        show(f"read_strokes, {form}", rate / 1e6, "M/s", at_least=4 if form == "ISO times" else None)
    show("read_strokes against pandas.read_csv, ISO times", rates["ISO times"] / usual, "times")
