"""Surge impedances of conductors and towers, and the coupling between conductors."""

import math
from itertools import combinations
from typing import NamedTuple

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


def impedance_matrix_ohm(tower: Tower, corona_kv: float = 0.0) -> Floats:
    """Of the phases, then the bonded wires, which alone are in corona."""
    wires, phases = (*tower.phases, *tower.bonded_wires), len(tower.phases)
    matrix_ohm = np.diag([surge_impedance_ohm(wire, corona_kv * (at >= phases)) for at, wire in enumerate(wires)])
    for one, other in combinations(range(len(wires)), 2):
        matrix_ohm[one, other] = matrix_ohm[other, one] = mutual_impedance_ohm(wires[one], wires[other])
    return matrix_ohm


class Bonded(NamedTuple):
    """A line's wires, with the shield wires and the neutral joined as one."""

    shield_ohm: float  # infinite if there is none
    coupling: Floats  # the share of its voltage that each phase picks up
    phases_ohm: Floats  # the phases' matrix, while it is at 0 V


def bonded(tower: Tower, corona_kv: float = 0.0) -> Bonded:
    matrix_ohm, phases = impedance_matrix_ohm(tower, corona_kv), len(tower.phases)
    if not tower.bonded_wires:
        return Bonded(math.inf, np.zeros(phases), matrix_ohm)
    siemens, mutual_ohm = np.linalg.inv(matrix_ohm[phases:, phases:]), matrix_ohm[:phases, phases:]
    phases_ohm = matrix_ohm[:phases, :phases] - mutual_ohm @ siemens @ mutual_ohm.T
    return Bonded(1 / float(siemens.sum()), mutual_ohm @ siemens.sum(axis=1), phases_ohm)


def tower_impedance_ohm(tower: Tower) -> float:
    if tower.base_radius_m is None:
        return tower.surge_impedance_ohm or TYPICAL_TOWER_OHM
    slenderness = tower.height_m / tower.base_radius_m
    if tower.shape == "cone":
        return 30 * math.log(2 * (slenderness**2 + 1))
    if tower.shape == "cylinder":
        return 60 * (math.log(2 * math.sqrt(2) * slenderness) - 1)
    return 60 * math.log(slenderness) + 90 / slenderness - 60
