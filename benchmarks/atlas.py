"""The atlas's size, and its time to open in Chromium, for a million simulated strokes over four years."""

import shutil
import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

from benchmarks.measure import seconds, show
from keraunic.flows.jobs import main_job
from keraunic.pipelines.simulated_storms import BOUNDS, TIMEZONE, simulate_year
from keraunic.schemas.archive.reading import ReadOptions


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "strokes.parquet")
        years = [simulate_year(year, 250_000, seed=1) for year in range(2021, 2025)]
        pyarrow.parquet.write_table(pa.concat_tables(years), file)
        workspace = main_job.init(Path(scratch, "workspace"), bounds=BOUNDS, timezone=TIMEZONE)
        main_job.run(workspace, [file], ReadOptions())
        atlas = workspace.products / "index.html"
        show("The atlas", atlas.stat().st_size / 1e6, "MB", at_most=15)
        if chromium := shutil.which("chromium"):
            show("Opening it at a site's values, offline", _opening_s(chromium, atlas), "s", at_most=2)
        else:
            print("  Its time to open needs Chromium on the PATH.")


def _opening_s(chromium: str, atlas: Path) -> float:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def opened() -> None:
            page = browser.new_page(offline=True)
            page.goto(f"{atlas.as_uri()}#lat=4.7&lon=-74.1")
            page.wait_for_selector("body[data-ready]")
            page.close()

        return seconds(opened, repeats=3)


if __name__ == "__main__":
    main()
