"""The travelling-wave solver beside ngspice on one circuit and time step, and a route as it grows."""

import shutil
import tempfile
from importlib.resources import files
from pathlib import Path

import numpy as np

from benchmarks.measure import python, seconds, show
from keraunic.flows.studies.line import run_line
from keraunic.studies.line.struck_tower import StruckTower
from tests.line_studies import LINEAR_220, changed, line
from tests.ngspice import transient
from tests.tower_netlist import TowerNetlist

EXAMPLE = Path(str(files("keraunic.studies.line") / "example.yaml"))
TOWERS = 279
ARRESTERS = {"phases": [1, 2], "curve": [[0, 330], [0.1, 385], [1, 425], [5, 475], [10, 500], [20, 555], [40, 625]]}
ONE_PHASE = {"phases": LINEAR_220["tower"]["phases"][:1]}  # idle phases would only slow ngspice down
ONE_CIRCUIT = {"phases": LINEAR_220["tower"]["phases"][:3]}
CIRCUITS = {  # with the least ratio of times
    "linear": (changed(LINEAR_220, tower=ONE_PHASE), 100),
    "with soil ionisation": (
        changed(LINEAR_220, tower=ONE_PHASE, footing={"soil_ohm_m": 600}, backflashover={"ionisation": True}),
        100,
    ),
    "with arresters": (changed(LINEAR_220, tower=ONE_CIRCUIT, footing={"resistance_ohm": 50}, arresters=ARRESTERS), 50),
}


def beside_ngspice(circuit: str) -> None:
    """Seven towers, and a stroke of 100 kA. The time that ngspice takes to start is not counted against it."""
    keys, least_ratio = CIRCUITS[circuit]
    tower = StruckTower.of(line(keys)[0])
    stroke_ka, step_us = tower.stroke_ka(100)
    corners = [0, 1, int(stroke_ka.argmax()), len(stroke_ka) - 1]
    stroke = np.array(corners) * step_us, stroke_ka[corners]
    netlist = TowerNetlist(keys, [keys["span_m"]] * 6, [keys["footing"]["resistance_ohm"]] * 7, stroke)
    step_s, end_s, nodes = 1e-6 * step_us, 1e-6 * step_us * (len(stroke_ka) - 0.5), netlist.strings[3][0]

    solved = []
    start_up = seconds(lambda: transient(netlist.lines, nodes, step_s, 3 * step_s), 3)
    theirs = seconds(lambda: solved.extend(transient(netlist.lines, nodes, step_s, end_s))) - start_up
    ours_kv = tower.surge(100).voltages_kv[0]
    ours = seconds(lambda: tower.surge(100), 100)
    gap_kv = np.abs(solved[1] - solved[2] - ours_kv).max()
    show(f"One stroke, {circuit}, {len(stroke_ka)} steps", 1e3 * ours, "ms")
    show("  ngspice's time over ours", theirs / ours, "×", at_least=least_ratio)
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
        for circuit in CIRCUITS:
            beside_ngspice(circuit)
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
