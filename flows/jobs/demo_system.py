"""The demo's power system. Its lines and their footings are simulated, though the towns at their ends are real."""

from pathlib import Path

from keraunic.pipelines.files import write_text
from keraunic.pipelines.simulated_system import Wanted, write_simulated_system

SYSTEM, LINES, TOWERS = (
    Path("studies", name) for name in ("system.yaml", "simulated_lines.geojson", "simulated_towers.csv")
)
_TOWNS = {
    "Medellín": (6.25, -75.56),
    "Amalfi": (6.91, -75.08),
    "El Bagre": (7.60, -74.81),
    "Puerto Berrío": (6.49, -74.40),
    "La Dorada": (5.45, -74.66),
    "Bogotá": (4.61, -74.08),
}
_LINKS = (
    ("Medellín", "Amalfi", 230),
    ("Amalfi", "El Bagre", 115),
    ("Amalfi", "Puerto Berrío", 115),
    ("Puerto Berrío", "La Dorada", 230),
    ("La Dorada", "Bogotá", 230),
)
_SPANS_M = {115: 320, 230: 400}
_STUDY = f"""# The demo's system. Its lines, footings and lightning are simulated.
# `keraunic system --example` shows every key.
name: Simulated system
lines: {LINES.name}
towers: {TOWERS.name}
lightning: {{workspace: ..}}
"""


def write_demo_system(folder: Path) -> None:
    wanted = [Wanted(f"{start} – {end}", kv, _SPANS_M[kv], _TOWNS[start], _TOWNS[end]) for start, end, kv in _LINKS]
    write_text(folder / SYSTEM, _STUDY)
    write_simulated_system(wanted, folder / LINES, folder / TOWERS)
