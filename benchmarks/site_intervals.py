"""How often 90% intervals hold the truth, on simulated storms: a site's density, and the regression's α and β."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.random import Generator

from benchmarks.measure import show
from keraunic.flows.climate.stored import open_published
from keraunic.flows.design.regression import regression_of
from keraunic.flows.jobs import main_job
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.design.site_fields import site_fields
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.grid import Grid
from keraunic.schemas.climate.observed import DAY_NS

GRID = Grid(centre_lat=6, centre_lon=-74)
BOUNDS = (-77.0, 3.0, -71.0, 9.0)
HALF_KM = 390  # storms fall on a square that overhangs the bounds
FIRST_YEAR = 2001
Flashes = tuple[Floats, Floats]  # the day since the record began, and km east and north


@dataclass(frozen=True)
class Storms:
    """Storms of lognormal size, each scattering its flashes around a centre, on stormy and calm days of a season."""

    density: Callable[[Floats, Floats], Floats]  # the truth, from km east and north
    mean_flashes: float
    sigma: float  # of ln size
    scatter_km: float

    def flashes(self, years: int, random: Generator) -> Flashes:
        axis = np.linspace(-HALF_KM, HALF_KM, 200)
        most = self.density(*np.meshgrid(axis, axis)).max()
        storms = random.poisson(most * years * (2 * HALF_KM) ** 2 / self.mean_flashes)
        sizes = self.mean_flashes * random.lognormal(-(self.sigma**2) / 2, self.sigma, storms)
        storm = np.repeat(np.arange(storms), random.poisson(sizes))
        place = random.uniform(-HALF_KM, HALF_KM, (storms, 2))[storm] + random.normal(
            0, self.scatter_km, (len(storm), 2)
        )
        season = 1.1 - np.cos(np.arange(365) * 2 * np.pi / 365)
        start = 365.25 * random.integers(years, size=storms) + random.choice(365, storms, p=season / season.sum())
        day = (start + random.random(storms))[storm] + random.uniform(0, 0.1, len(storm))
        kept = random.random(len(storm)) * most < self.density(*place.T)
        return day[kept], place[kept]


def even(density: float) -> Callable[[Floats, Floats], Floats]:
    return lambda east_km, _: np.full(east_km.shape, density)


def patchy(east_km: Floats, north_km: Floats) -> Floats:
    """From 0.12 to 1.3, between highs and lows 100 km apart."""
    return np.asarray(0.4 * np.exp(1.2 * np.sin(east_km * np.pi / 100) * np.sin(north_km * np.pi / 100)))


CLIMATES = {
    "like Galicia's": Storms(even(0.4), 30, 1.5, 6),
    "like Galicia's, on a patchy map": Storms(patchy, 30, 1.5, 6),
    "milder": Storms(even(0.4), 30, 1.0, 6),
    "wilder and wider": Storms(even(0.4), 50, 2.0, 10),
    "like Galicia's, but rare": Storms(even(0.03), 30, 1.5, 6),
}


@contextmanager
def workspace_of(flashes: Flashes, years: int) -> Iterator[WorkspaceFolder]:
    """Through the whole pipeline, from a file of strokes."""
    day, place_km = flashes
    lat, lon = GRID.unproject(*place_km.T * 1000)
    time_ns = np.datetime64(f"{FIRST_YEAR}-01-01", "ns").astype(np.int64) + (day * DAY_NS).astype(np.int64)
    order = np.argsort(time_ns)
    with tempfile.TemporaryDirectory() as folder:
        file, period = Path(folder, "strokes.parquet"), f"{FIRST_YEAR}-01-01/{FIRST_YEAR + years - 1}-12-31"
        times = pa.array(time_ns[order], pa.timestamp("ns", "UTC"))
        pq.write_table(pa.table({"time": times, "lat": lat[order], "lon": lon[order]}), file)
        # Each simulated flash is one stroke, and must not be joined to another by chance.
        rules = {"duration_s": 1e-6, "gap_s": 1e-6}
        workspace = main_job.init(Path(folder, "workspace"), bounds=BOUNDS, period=period, flashes=rules)
        main_job.run(workspace, [file], ReadOptions(), rasters_only=True)
        yield workspace


def density_intervals(storms: Storms, years: int, random: Generator) -> Floats:
    """Over every watched cell: the shares in which the truth is under and over the interval, and the mean ratio."""
    with workspace_of(storms.flashes(years, random), years) as workspace:
        climate = open_published(workspace).climate
        fields, watched = site_fields(climate), climate.ground.area_km2 > 0
    truth = storms.density(*(each / 1000 for each in climate.extent.centres_m(GRID.fine_km)))
    outcomes = truth < fields.flash_density_low, truth > fields.flash_density_high, fields.flash_density / truth
    return np.array([outcome[watched].mean() for outcome in outcomes])


def unevenness(flashes: Flashes, cell_km: int) -> tuple[float, float]:
    """The CV of a cell's flashes on its storm days, and the share of flashes that the busiest tenth of them bring."""
    day, place_km = flashes
    counts = np.sort(np.unique(np.column_stack([day, place_km / cell_km]) // 1, axis=0, return_counts=True)[1])
    return counts.std() / counts.mean(), counts[-len(counts) // 10 :].sum() / counts.sum()


def flashes_by_law(k: float, alpha: float, beta: float, years: int, random: Generator) -> Flashes:
    """Each 30 km cell has its own chance of a storm day, and storms of the size that gives it the law's density."""
    corner_km = np.mgrid[-HALF_KM:HALF_KM:30, -HALF_KM:HALF_KM:30].reshape(2, -1).T
    lat = GRID.unproject(*(corner_km.T + 15) * 1000.0)[0]
    days = 80 + 55 * np.sin(corner_km[:, 0] / 70) * np.cos(corner_km[:, 1] / 90)
    cell, day = np.nonzero(random.random((len(days), round(365.25 * years))) < days[:, None] / 365.25)
    mean = (900 * k * lat**alpha * days ** (beta - 1))[cell]
    storm = np.repeat(np.arange(len(cell)), 1 + random.poisson((mean - 1) * random.lognormal(-0.98, 1.4, len(cell))))
    return day[storm] + random.random(len(storm)), corner_km[cell[storm]] + random.uniform(0, 30, (len(storm), 2))


def law_recovered(random: Generator, alpha: float = 0.8, beta: float = 1.5) -> list[float]:
    """Whether α's and β's intervals hold them, and their misses."""
    with workspace_of(flashes_by_law(2e-4, alpha, beta, 3, random), 3) as workspace:
        fit = regression_of(workspace, MapLayers(open_published(workspace).climate))[0].zones["all"]
    intervals = (fit.alpha_interval, alpha), (fit.beta_interval, beta)
    held = [interval is not None and interval[0] <= truth <= interval[1] for interval, truth in intervals]
    return [*held, fit.alpha - alpha, fit.beta - beta]


def main() -> None:
    random = np.random.default_rng(1)
    for cell_km in (9, 30):
        spread, busiest = unevenness(CLIMATES["like Galicia's"].flashes(3, random), cell_km)
        show(f"Storms like Galicia's: CV of a storm day's flashes, {cell_km} km cells", spread, "")
        show("  flashes on the busiest tenth of those days", 100 * busiest, "%")
    for name, storms in CLIMATES.items():
        for years, records in ((1, 4), (3, 2), (10, 1)):
            under, over, ratio = np.mean([density_intervals(storms, years, random) for _ in range(records)], axis=0)
            target = {"at_least": 85, "at_most": 95} if years > 1 and name == "like Galicia's" else {}
            what = f"{name}, {years} y ({over:.0%} too low; mean ratio {ratio:.2f})"
            for bound in [{key: value} for key, value in target.items()] or [{}]:
                show(what, 100 * (1 - under - over), "% held", **bound)
    random = np.random.default_rng(2)
    outcomes = np.mean([law_recovered(random) for _ in range(20)], axis=0)
    for symbol, held, miss in zip("αβ", outcomes[:2], outcomes[2:], strict=True):
        show(f"The regression's {symbol}, over 20 records of 3 y (mean miss {miss:+.3f})", 100 * held, "% held")


if __name__ == "__main__":
    main()
