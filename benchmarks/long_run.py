"""100 million simulated strokes (15 years) from one CSV file to every product, beside 10 million."""

import tempfile
from pathlib import Path

from benchmarks.main_job import run, warm_up
from benchmarks.measure import show
from benchmarks.simulated_csv import simulated_years, write_csv

YEARS = 15


def main() -> None:
    costs = {}
    for millions in (10, 100):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            warm_up(folder)
            csv = write_csv(folder / "strokes.csv", simulated_years(YEARS, millions * 1_000_000 // YEARS))
            costs[millions] = run(csv, folder / "workspace")
        show(f"keraunic run, {millions} million strokes", costs[millions].seconds, "s")
        show("  its peak memory", costs[millions].peak_gb, "GB", at_most=2)
    show("ratio of the times", costs[100].seconds / costs[10].seconds, "×", at_most=12)


if __name__ == "__main__":
    main()
