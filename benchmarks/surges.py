"""The travelling-wave solver beside ngspice on one circuit and time step, and a route as it grows."""

import shutil
import tempfile
from importlib.resources import files
from pathlib import Path

import numpy as np

from benchmarks.measure import python, seconds, show
from keraunic.flows.studies.files import load_study
from keraunic.flows.studies.line import run_line
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.struck_tower import StruckTower
from tests.ngspice import transient
from tests.tower_netlist import tower_netlist

EXAMPLE = Path(str(files("keraunic.studies.line") / "example.yaml"))
TOWERS = 279


def beside_ngspice(ionisation: bool) -> None:
    """Seven towers, and a stroke of 100 kA. The time that ngspice takes to start is not counted against it."""
    study = load_study(EXAMPLE, LineStudy)
    settings = study.backflashover.model_copy(update={"ionisation": ionisation})
    tower = StruckTower.of(study.model_copy(update={"backflashover": settings}))
    stroke_ka, step_us = tower.stroke_ka(100)
    corners = [0, int(stroke_ka.argmax()), len(stroke_ka) - 1]
    footings = [(study.footing.resistance_ohm, study.footing.soil_ohm_m if ionisation else None)] * 7
    elements, nodes = tower_netlist(tower.circuit, footings, np.array(corners) * step_us, stroke_ka[corners])
    step_s, end_s = 1e-6 * step_us, 1e-6 * step_us * (len(stroke_ka) - 0.5)

    _, top_kv, *arms_kv = transient(elements, nodes, step_s, end_s)
    ours_kv = tower.surge(100).voltages_kv
    gap_kv = np.abs(arms_kv - tower.circuit.coupling[:, None] * top_kv - ours_kv).max()
    start_up = seconds(lambda: transient(elements, nodes[:1], step_s, 3 * step_s), 3)
    theirs = seconds(lambda: transient(elements, nodes[:1], step_s, end_s), 3) - start_up
    ours = seconds(lambda: tower.surge(100), 200)
    circuit = "with soil ionisation" if ionisation else "linear"
    show(f"One stroke, {circuit}, {len(stroke_ka)} steps", 1e3 * ours, "ms")
    show("  ngspice's time over ours", theirs / ours, "×", at_least=100)
    show("  largest gap between the waves, of their peak", 100 * gap_kv / ours_kv.max(), "%", at_most=2)


def route_study(folder: Path, towers: int) -> Path:
    """The example's tower on a route where no two have the same span, footing, altitude or slope."""
    random = np.random.default_rng(towers)
    columns = {
        "lat": 6 + random.normal(0, 0.0003, towers),
        "lon": -75 + np.cumsum(random.uniform(0.002, 0.005, towers)),
        "footing_ohm": random.lognormal(3, 0.7, towers),
        "altitude_m": random.uniform(0, 3000, towers),
        "side_slope_deg": random.uniform(-25, 25, towers),
    }
    table = folder / f"{towers}.csv"
    np.savetxt(table, np.column_stack(list(columns.values())), "%.6f", ",", header=",".join(columns), comments="")
    study = table.with_suffix(".yaml")
    study.write_text(f"{EXAMPLE.read_text(encoding='utf-8')}route: {table.name}\n", encoding="utf-8")
    return study


def main() -> None:
    if shutil.which("ngspice"):
        for ionisation in (False, True):
            beside_ngspice(ionisation)
    else:
        print("  ngspice is not installed, so the solver is not set beside it.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        warm_up, route, longer = (route_study(folder, towers) for towers in (4, TOWERS, 8 * TOWERS))
        run_line(warm_up)
        whole = python("-m", "keraunic", "line", route, "--out", folder / "report")
        show(f"{TOWERS} different towers, from file to report, start-up included", whole.seconds, "s", at_most=12)
        growth = seconds(lambda: run_line(longer)) / seconds(lambda: run_line(route))
        show("Time for 8 times the towers", growth, "×", at_most=8)
