"""A line's conductors and tower tops, and the potential at which each sends up a leader."""

import math

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.parts import Tower
from keraunic.studies.leader.channels import tilted
from keraunic.studies.leader.progression import Line

PIECES = 32


def rizk_wire_kv(height_m: Floats, radius_m: float) -> Floats:
    return np.asarray(2247 / (1 + (5.15 - 5.49 * math.log(radius_m)) / (height_m * np.log(2 * height_m / radius_m))))


def rizk_mast_kv(height_m: Floats) -> Floats:
    return 1556 / (1 + 3.89 / height_m)


def catenary_drop_m(span_m: float, sag_m: float, along_m: Floats) -> Floats:
    """How far a wire hangs under its level supports."""
    if sag_m == 0:
        return np.zeros_like(along_m)
    bends = np.geomspace(1e-6, 20, 4000)  # half the span over the catenary's parameter
    bend = np.interp(2 * sag_m / span_m, 2 * np.sinh(bends / 2) ** 2 / bends, bends)
    return np.asarray(sag_m * (1 - (np.sinh(bend * (along_m / span_m - 0.5)) / np.sinh(bend / 2)) ** 2))


def hang(tower: Tower, span_m: float | None, slope_deg: float, towers: bool) -> Line:
    """With no span, the wires are level and endless. A tower is a mast at each point that holds a shield wire."""
    length_m, slope_rad, profiles = span_m or 1000.0, math.radians(slope_deg), []
    along_m = np.linspace(0, length_m, PIECES + 1)
    level = np.ones_like(along_m)
    for wire in tower.wires:
        x_m, z_m = tilted(wire.x_m * level, wire.height_m - catenary_drop_m(length_m, wire.sag_m, along_m), slope_rad)
        profiles.append([x_m, z_m, rizk_wire_kv(np.maximum(z_m, wire.radius_m), wire.radius_m)])
    for peak in tower.shield_wires if span_m and towers else ():
        x_m, z_m = tilted(peak.x_m * level, peak.height_m * level, slope_rad)
        profiles += 2 * [[x_m, z_m, rizk_mast_kv(z_m)]]
    return Line(np.ascontiguousarray(np.transpose(profiles, (0, 2, 1))), len(tower.wires), float(length_m), slope_rad)
