"""Surge impedances of conductors and towers, and the coupling between conductors."""

import math

import numpy as np
from scipy.special import lambertw

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.parts import Tower, Wire

CORONA_FIELD_KV_M = 1500.0
TYPICAL_TOWER_OHM = 200.0


def corona_radius_m(height_m: float, voltage_kv: float) -> float:
    """The root of R ln(2h/R) = V/E0. Past the voltage that has one, the sheath grows no more."""
    reach = min(voltage_kv / CORONA_FIELD_KV_M / (2 * height_m), 0.9999 / math.e)
    return 2 * height_m * math.exp(lambertw(-reach, -1).real) if reach > 0 else 0.0


def surge_impedance_ohm(wire: Wire, corona_kv: float = 0.0) -> float:
    """At the wire's mean height. Corona at `corona_kv` adds to its capacitance, but not to its inductance."""
    height_m = wire.mean_height_m
    sheath_m = max(corona_radius_m(height_m, corona_kv), wire.radius_m)
    return 60 * math.sqrt(math.log(2 * height_m / wire.radius_m) * math.log(2 * height_m / sheath_m))


def mutual_impedance_ohm(one: Wire, other: Wire) -> float:
    across_m = one.x_m - other.x_m
    to_image_m = math.hypot(across_m, one.mean_height_m + other.mean_height_m)
    return 60 * math.log(to_image_m / math.hypot(across_m, one.mean_height_m - other.mean_height_m))


def shield_coupling(tower: Tower, corona_kv: float = 0.0) -> tuple[float, Floats]:
    """The impedance of the shield wires, bonded together, and the share of their voltage that each phase picks up."""
    wires = tower.shield_wires
    if not wires:
        return math.inf, np.zeros(len(tower.phases))
    among = [
        [surge_impedance_ohm(one, corona_kv) if one is other else mutual_impedance_ohm(one, other) for other in wires]
        for one in wires
    ]
    amperes_per_volt = np.linalg.solve(among, np.ones(len(wires)))
    to_phases = np.array([[mutual_impedance_ohm(phase, wire) for wire in wires] for phase in tower.phases])
    return 1 / float(amperes_per_volt.sum()), to_phases @ amperes_per_volt


def tower_impedance_ohm(tower: Tower) -> float:
    if tower.base_radius_m is None:
        return tower.surge_impedance_ohm or TYPICAL_TOWER_OHM
    slenderness = tower.height_m / tower.base_radius_m
    if tower.shape == "cone":
        return 30 * math.log(2 * (slenderness**2 + 1))
    if tower.shape == "cylinder":
        return 60 * (math.log(2 * math.sqrt(2) * slenderness) - 1)
    return 60 * math.log(slenderness) + 90 / slenderness - 60
