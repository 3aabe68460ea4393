"""The demo: simulated storms over Colombia, as RECMA's sensors would report them, through the whole chain."""

import tempfile
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyproj import Geod

from keraunic.flows.jobs import main_job
from keraunic.flows.network.sensors import SensorNetwork
from keraunic.flows.studies.line import run_line
from keraunic.flows.studies.run import save_study
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.settings_file import SETTINGS_FILE
from keraunic.maps.spreadsheets import write_csv
from keraunic.pipelines.columns import floats, labelled, times_ns
from keraunic.pipelines.files import write_text
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.simulation import RECMA, random_site_errors, simulate_reports
from keraunic.pipelines.simulated_storms import BOUNDS, TIMEZONE, simulate_year
from keraunic.schemas.archive.reading import NO_OPTIONS
from keraunic.schemas.archive.strokes import GOOD
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.progress import progress
from keraunic.schemas.products.summary import Run
from keraunic.schemas.studies.line.results import LineResult

NAME, FIRST_YEAR, SEED = "Colombia", 1997, 1
YEARS, STROKES_A_YEAR = 3, 300_000  # RECMA found 1 to 3 million a year; fewer keep the demo to a minute
CHECKED_REPORTS, SAME_STROKE_NS = 200_000, 5_000_000
STUDY = Path("studies", "line.yaml")
CITIES = {
    "Bogotá": (4.61, -74.08),
    "Medellín": (6.25, -75.56),
    "Cali": (3.44, -76.52),
    "Barranquilla": (10.97, -74.80),
    "Bucaramanga": (7.12, -73.12),
    "Cúcuta": (7.89, -72.51),
    "Quibdó": (5.69, -76.66),
    "El Bagre": (7.60, -74.81),
}


@dataclass(frozen=True)
class Demo:
    run: Run
    error_before_m: float  # the median miss, with no corrections
    error_after_m: float
    line: LineResult
    line_report: Path


def demo(folder: Path, years: int = YEARS, strokes_a_year: int = STROKES_A_YEAR) -> Demo:
    workspace = _workspace(folder, years)
    hidden_errors = random_site_errors(RECMA, SEED)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".simulated-") as scratch:
        paths = [Path(scratch, f"simulated_reports_{FIRST_YEAR + year}.parquet") for year in range(years)]
        with progress("Simulating storms, and sensors with hidden site errors", years) as advance:
            for year, path in enumerate(paths, FIRST_YEAR):
                truth = simulate_year(year, strokes_a_year, SEED)
                reports = simulate_reports(truth, RECMA, hidden_errors, seed=year)
                pq.write_table(reports, path, compression="lz4", use_dictionary=["sensor"])
                advance(1)
        run = main_job.run(workspace, paths, NO_OPTIONS)

    checked, found = reports[:CHECKED_REPORTS], SensorNetwork.of(workspace).corrections
    before_m, after_m = (_median_miss_m(locate(checked, RECMA, each).strokes, truth) for each in ((), found))
    out = folder / "results" / STUDY.stem
    line = run_line(folder / STUDY)
    save_study(line, folder / STUDY, out, workspace.settings.language)
    return Demo(run, before_m, after_m, line.result, out / "report.html")


def _workspace(folder: Path, years: int) -> WorkspaceFolder:
    if (folder / SETTINGS_FILE).exists():
        if not WorkspaceFolder.open(folder).settings.simulated:
            raise InputError(
                f"{folder} is a workspace of real data, and the demo's are simulated. Choose another --out."
            )
    elif taken := [
        name for name in ("sensors.csv", "corrections.csv", "cities.csv", STUDY) if (folder / name).exists()
    ]:
        raise InputError(f"The demo would overwrite {folder / taken[0]}. Choose another --out.")
    settings = {
        "name": NAME,
        "simulated": True,
        "timezone": TIMEZONE,
        "bounds": list(BOUNDS),
        "period": f"{FIRST_YEAR}-01-01/{FIRST_YEAR + years - 1}-12-31",
        "sensors": "sensors.csv",
        "sites": {"cities": "cities.csv"},
        "studies": [STUDY.as_posix()],
    }
    workspace = WorkspaceFolder.create(folder, settings)
    write_csv(folder / "sensors.csv", (sensor.model_dump(exclude_none=True) for sensor in RECMA))
    write_csv(folder / "cities.csv", ({"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in CITIES.items()))
    write_text(folder / STUDY, files("keraunic.flows.jobs").joinpath("demo_line.yaml").read_text(encoding="utf-8"))
    return workspace


def _median_miss_m(fixes: pa.Table, truth: pa.Table) -> float:
    fixes = fixes.filter(labelled(fixes, "flag", GOOD))
    true_ns, fix_ns = times_ns(truth), times_ns(fixes)
    nearest = np.searchsorted((true_ns[1:] - true_ns[:-1]) // 2 + true_ns[:-1], fix_ns)
    lon, lat, true_lon, true_lat = (
        floats(each, axis) for each in (fixes, truth.take(nearest)) for axis in ("lon", "lat")
    )
    misses_m = Geod(ellps="WGS84").inv(lon, lat, true_lon, true_lat)[2]
    return float(np.median(misses_m[np.abs(true_ns[nearest] - fix_ns) < SAME_STROKE_NS]))
