"""Simulated strokes as a network would export them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from keraunic.pipelines.simulated_storms import BOUNDS, TIMEZONE, simulate_year

FIRST_YEAR = 2005
PLACE = ("--bounds=" + ",".join(map(str, BOUNDS)), "--timezone", TIMEZONE)


def simulated_years(years: int, strokes_a_year: int, first_year: int = FIRST_YEAR) -> Iterator[pa.Table]:
    for year in range(first_year, first_year + years):
        strokes = simulate_year(year, strokes_a_year, seed=1)
        rounded = {name: strokes[name].to_numpy().round(digits) for name, digits in _DIGITS.items()}
        yield pa.table({"time": pc.floor_temporal(strokes["time"], unit="microsecond"), **rounded})


_DIGITS = {"lat": 4, "lon": 4, "peak_current_ka": 1}


def write_csv(path: Path, tables: Iterable[pa.Table]) -> Path:
    """Times are ISO with Z, to the microsecond."""
    with path.open("wb") as file:
        file.write(b"time,lat,lon,peak_current_ka\n")
        for table in tables:
            plain = table["time"].cast(pa.timestamp("us")).cast(pa.string())
            time = pc.binary_join_element_wise(pc.replace_substring(plain, " ", "T"), "Z", "")
            options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
            pyarrow.csv.write_csv(table.set_column(0, "time", time), file, options)
    return path
