"""The leader progression model, beside a plain NumPy version of it, on a 220 kV double circuit."""

import tempfile
from pathlib import Path

import numpy as np
import yaml

from benchmarks.measure import python, seconds, show
from benchmarks.plain_leader import struck_by
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.leader.progression import descend
from keraunic.studies.leader.study import storm_over

LEADERS, CURRENTS, COMPARED = 500, 199, 100
ARMS = (("A", 2.8, 23.77), ("B", 3.28, 19.77), ("C", 2.8, 15.77))
STUDY = {
    "lightning": {"flash_density": 1.0, "currents": "cigre"},
    "tower": {
        "phases": [
            {"phase": phase, "x_m": side * x_m, "height_m": height_m, "diameter_mm": 25.16}
            for side in (-1, 1)
            for phase, x_m, height_m in ARMS
        ],
        "shield_wires": [{"x_m": 0, "height_m": 28.82, "diameter_mm": 9.78}],
    },
    "insulation": {"cfo_kv": 1225},
    "shielding": {"model": "leader", "max_current_ka": 200, "leader": {"count": LEADERS, "current_bins": CURRENTS}},
}


def main() -> None:
    storm = storm_over(LineStudy.model_validate(STUDY), Lightning(flash_density=1))
    channels, struck = storm.launch(COMPARED, 0).channels, {}
    model = storm.line, storm.physics, storm.currents_ka
    kernel_s = seconds(lambda: struck.update(kernel=descend(channels, *model)["struck"]), repeats=5)
    plain_s = seconds(lambda: struck.update(plain=[struck_by(channel, *model) for channel in channels]), repeats=2)
    show(f"Kernel: one leader at {CURRENTS} currents, on one core", 1000 * kernel_s / COMPARED, "ms")
    show("Plain NumPy: the same", 1000 * plain_s / COMPARED, "ms")
    show("The kernel's speed over plain NumPy's", plain_s / kernel_s, "times", at_least=30)
    show(
        "Strokes that both send to the same place",
        100 * np.mean(struck["kernel"] == struck["plain"]),
        "%",
        at_least=99.5,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "line.yaml")
        path.write_text(yaml.safe_dump(STUDY))
        whole = python("-m", "keraunic", "line", path, "--json")
    show(f"The whole command: {LEADERS} leaders at each of {CURRENTS} currents", whole.seconds, "s", at_most=5)
