"""One more night, and one `site`, on an archive of 1 simulated year and on one of 10, at 2 million strokes a year."""

import tempfile
from pathlib import Path

from benchmarks.main_job import run, warm_up
from benchmarks.measure import python, show
from benchmarks.simulated_csv import FIRST_YEAR, simulated_years, write_csv

STROKES_A_YEAR, NIGHTS = 2_000_000, 3


def main() -> None:
    night_s, site_s = {}, {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        warm_up(folder)
        next_year, rows = next(simulated_years(1, STROKES_A_YEAR, FIRST_YEAR + 10)), STROKES_A_YEAR // 365
        nights = [write_csv(folder / f"night-{n}.csv", [next_year.slice(n * rows, rows)]) for n in range(NIGHTS)]
        for years in (1, 10):
            csv = write_csv(folder / "strokes.csv", simulated_years(years, STROKES_A_YEAR, FIRST_YEAR + 10 - years))
            workspace = folder / f"{years}-years"
            run(csv, workspace)
            # Ingest and a full build, without Prefect's start-up, which would flatter the ratio.
            night_s[years] = min(run(night, workspace).seconds for night in nights)
            site = ("-m", "keraunic", "site", "-w", workspace, "--lat", 6.25, "--lon", -75.56)
            site_s[years] = min(python(*site).seconds for _ in range(3))
    for what, seconds, limit in (("one night added", night_s, 1.5), ("site", site_s, 2)):
        show(f"{what}, on 1 year", seconds[1], "s")
        show(f"{what}, on 10 years", seconds[10], "s")
        show("  ratio", seconds[10] / seconds[1], "×", at_most=limit)
