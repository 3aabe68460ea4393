"""The model of coverage, beside simulating strokes' reports and locating them."""

import numpy as np

from benchmarks.brute_coverage import brute_force
from benchmarks.measure import seconds, show
from keraunic.pipelines.network.efficiency.model import Network, expected_at
from keraunic.pipelines.network.simulation import RECMA
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.network.efficiency import CoverageSettings

NETWORKS = {  # the sensors, and south, west, north and east of the places tried
    "RECMA": (RECMA, (0, -80, 14, -69)),
    "its six TOA sensors": (RECMA[:6], (0, -80, 14, -69)),
    "its five DF sensors": (RECMA[6:], (3, -78, 9, -72)),
    "three TOA sensors": (RECMA[3:6], (2, -78, 9, -71)),
}


def compare(name: str, network: Network, lat: Floats, lon: Floats) -> None:
    model, truth = expected_at(lat, lon, network), brute_force(lat, lon, network, 2000)
    points = 100 * abs(model.flash_efficiency - truth.flash_efficiency)
    percent = 100 * abs(model.median_error_m / truth.median_error_m - 1)[truth.stroke_efficiency > 0.15]
    for what, differences, unit in (("flash efficiency", points, "points"), ("median error", percent, "%")):
        for where, share in (("at half the places", 0.5), ("at 9 in 10", 0.9), ("at all", 1)):
            show(f"{name}: {what} {where} within", float(np.nanquantile(differences, share)), unit)
    brute_s, model_s = (
        seconds(lambda: brute_force(lat, lon, network, 700)),
        seconds(lambda: expected_at(lat, lon, network), 3),
    )
    show(f"{name}: speed, over that of locating as many strokes", brute_s / model_s, "times")


def main() -> None:
    for name, (sensors, (south, west, north, east)) in NETWORKS.items():
        lat, lon = np.random.default_rng(0).uniform((south, west), (north, east), (100, 2)).T
        compare(name, Network.of(sensors, CoverageSettings()), lat, lon)
