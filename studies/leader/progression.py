"""The leader progression model: a charged channel falls, and strikes the conductor whose upward leader meets it.

The ground is the plane z = 0, and y runs along the line. Potentials are in kV and linear in the charge, so each is kept
as a part per coulomb and a fixed part, and one path serves every current.
"""

import math
from typing import NamedTuple

import numpy as np

from keraunic.schemas.arrays import Floats, Ints, Records
from keraunic.studies.kernels import kernel

COULOMB_KV_M = 8.9875518e6  # 1 / 4πε0
TIP_RADIUS_M = 3.0
TIP_FIELD_KV_M = 3000.0
TIP_KV_M = TIP_RADIUS_M**2 * TIP_FIELD_KV_M / 2  # a hemisphere's charge, 2π ε0 r0² Ec, over 4πε0
JOIN_KV_M, GROUND_KV_M = 500.0, 750.0

FIRST_TEST_M = 2000.0  # with all its charge on a shorter channel, a leader would jump to the ground from the cloud
NEAR_M = 250.0  # steps that began longer ago than this, and their own length, act as point charges
LONGEST_STEP_M = 100.0
SUBSTEP_WITHIN_M = 40.0  # farther from the line and the ground, the sub-step grows in proportion

# A channel has a column for each step, in the order in which they begin, and these rows. The charge's density is in
# proportion to the length travelled from the cloud, so a step's WEIGHT is the integral of that length.
X, Y, Z, TO_X, TO_Y, TO_Z, BEGINS, LENGTH, TIP, MID_X, MID_Y, MID_Z, WEIGHT = range(13)
# A probe is a falling tip or the foot of an upward leader: X, Y, Z and its potential. A foot's is less its inception's.
PER_COULOMB, FIXED = 3, 4

GROUND, FALLING = -1, -2
ENDING = np.dtype(
    [("struck", "i8"), ("travelled_m", "f8"), ("along_m", "f8"), ("up_x", "f8"), ("up_y", "f8"), ("up_z", "f8")]
)
"""What a leader struck and where along the line, how far it had come, and where the upward leader's tip was then."""


class Line(NamedTuple):
    """Whatever can send up a leader: the wires, and then the tops of towers."""

    profiles: Floats  # [conductor, point along the span, (x, z, inception potential)]
    wires: int  # the rest take turns: at even towers, and at odd ones
    span_m: float
    slope_rad: float  # by which this frame is tilted


class Physics(NamedTuple):
    speed_ratio: float  # 0 in the simple form
    fixed_length_m: float  # of upward leaders; 0 in the full form
    substep_m: float
    tips: int


@kernel
def step_integral(channel: Floats, step: int, length_m: float, x: float, y: float, z: float) -> float:
    """∫ s ds / r over a straight step, with s the length from the cloud and r the distance to (x, y, z)."""
    x, y, z = x - channel[X, step], y - channel[Y, step], z - channel[Z, step]
    along_m = x * channel[TO_X, step] + y * channel[TO_Y, step] + z * channel[TO_Z, step]
    squared = x * x + y * y + z * z
    start_m, end_m = math.sqrt(squared), math.sqrt(max(squared + length_m * (length_m - 2 * along_m), 0.0))
    spread = math.log((start_m + end_m + length_m) / max(start_m + end_m - length_m, 1e-9))
    return float((channel[BEGINS, step] + along_m) * spread + end_m - start_m)


@kernel
def channel_kv_per_c(channel: Floats, travelled_m: float, x: float, y: float, z: float) -> float:
    """The potential that one coulomb raises, with its image, when spread over the channel as far as it has come."""
    far, beyond = 0, channel.shape[1]
    while far < beyond:
        middle = (far + beyond) // 2
        if channel[BEGINS, middle] < travelled_m - NEAR_M - LONGEST_STEP_M:
            far = middle + 1
        else:
            beyond = middle
    total = weight = 0.0
    for step in range(far):
        level = (x - channel[MID_X, step]) ** 2 + (y - channel[MID_Y, step]) ** 2
        to_charge_m = math.sqrt(level + (z - channel[MID_Z, step]) ** 2)
        to_image_m = math.sqrt(level + (z + channel[MID_Z, step]) ** 2)
        total += channel[WEIGHT, step] * (to_image_m - to_charge_m) / (to_image_m * to_charge_m)
        weight += channel[WEIGHT, step]
    for step in range(far, channel.shape[1]):
        length_m = min(travelled_m - channel[BEGINS, step], channel[LENGTH, step])
        if length_m <= 0:
            break
        total += step_integral(channel, step, length_m, x, y, z) - step_integral(channel, step, length_m, x, y, -z)
        weight += length_m * (channel[BEGINS, step] + length_m / 2)
    return COULOMB_KV_M * total / weight


@kernel
def _tips_kv(probes: Floats, born: int, x: float, y: float, z: float) -> float:
    total = 0.0
    for tip in range(born):
        level = (x - probes[tip, X]) ** 2 + (y - probes[tip, Y]) ** 2
        total += 1 / max(math.sqrt(level + (z - probes[tip, Z]) ** 2), TIP_RADIUS_M)
        total -= 1 / max(math.sqrt(level + (z + probes[tip, Z]) ** 2), TIP_RADIUS_M)
    return TIP_KV_M * total


@kernel
def _squared(probes: Floats, index: int, x: float, y: float, z: float) -> float:
    return float((probes[index, X] - x) ** 2 + (probes[index, Y] - y) ** 2 + (probes[index, Z] - z) ** 2)


@kernel
def _place_tips(channel: Floats, travelled_m: float, tips: int, probes: Floats) -> int:
    """Counts the tips that exist. Until it leaves the main channel, a branch's tip is the main one."""
    born = 1
    for step in range(channel.shape[1]):
        grown_m, tip = travelled_m - channel[BEGINS, step], int(channel[TIP, step])
        if grown_m <= 0:
            break
        if grown_m <= channel[LENGTH, step] + 1e-6:
            born = max(born, tip + 1)
            for axis in range(3):
                probes[tip, axis] = channel[X + axis, step] + grown_m * channel[TO_X + axis, step]
    for tip in range(born, tips):
        for axis in range(3):
            probes[tip, axis] = probes[0, axis]
    return born


@kernel
def _place_foot(line: Line, conductor: int, born: int, probes: Floats, foot: int) -> float:
    """Puts a probe on the conductor, abreast of the nearest tip, and gives that tip's distance."""
    nearest, pieces = math.inf, line.profiles.shape[1] - 1
    for tip in range(born):
        spans = probes[tip, Y] / line.span_m
        if conductor >= line.wires:
            odd = (conductor - line.wires) % 2
            spans = odd + 2 * math.floor((spans - odd + 1) / 2)
        place = (spans - math.floor(spans)) * pieces
        piece = min(int(place), pieces - 1)
        past, short = place - piece, piece + 1 - place
        x = short * line.profiles[conductor, piece, 0] + past * line.profiles[conductor, piece + 1, 0]
        z = short * line.profiles[conductor, piece, 1] + past * line.profiles[conductor, piece + 1, 1]
        squared = _squared(probes, tip, x, spans * line.span_m, z)
        if squared < nearest:
            nearest, probes[foot, X], probes[foot, Y], probes[foot, Z] = squared, x, spans * line.span_m, z
            probes[foot, FIXED] = (
                -short * line.profiles[conductor, piece, 2] - past * line.profiles[conductor, piece + 1, 2]
            )
    return math.sqrt(nearest)


@kernel
def _measure(channel: Floats, travelled_m: float, line: Line, tips: int, probes: Floats) -> float:
    """Fills in every probe, and gives the least distance from a tip to the line or the ground."""
    born, clearance_m = _place_tips(channel, travelled_m, tips, probes), math.inf
    for probe in range(len(probes)):
        if probe < tips:  # a tip's potential is taken one radius below it
            clearance_m, probes[probe, FIXED] = min(clearance_m, probes[probe, Z]), 0.0
            below_m = TIP_RADIUS_M
        else:
            clearance_m, below_m = min(clearance_m, _place_foot(line, probe - tips, born, probes, probe)), 0.0
        x, y = probes[probe, X] - below_m * math.sin(line.slope_rad), probes[probe, Y]
        z = probes[probe, Z] - below_m * math.cos(line.slope_rad)
        probes[probe, PER_COULOMB] = channel_kv_per_c(channel, travelled_m, x, y, z)
        probes[probe, FIXED] += _tips_kv(probes, born, x, y, z)
    return clearance_m


@kernel
def _kv(probes: Floats, index: int, charge_c: float) -> float:
    return float(charge_c * probes[index, PER_COULOMB] + probes[index, FIXED])


@kernel
def _crossing(before: float, now: float) -> float:
    """The share of the sub-step after which a quantity, no longer negative now, passed nought."""
    return before / (before - now) if before < 0 else 0.0


@kernel
def _spare_to_join_kv(probes: Floats, physics: Physics, charge_c: float, x: float, y: float, z: float) -> float:
    """By how much a tip's potential passes what it takes to jump to the upward leader at (x, y, z)."""
    spare_kv = -math.inf
    for tip in range(physics.tips):
        gap_m = math.sqrt(_squared(probes, tip, x, y, z)) - physics.fixed_length_m
        spare_kv = max(spare_kv, _kv(probes, tip, charge_c) - JOIN_KV_M * gap_m)
    return spare_kv


@kernel
def _spare_to_ground_kv(probes: Floats, tips: int, charge_c: float) -> float:
    spare_kv = -math.inf
    for tip in range(tips):
        least_kv = GROUND_KV_M * TIP_RADIUS_M  # so that even the weakest leader ends when its tip touches
        spare_kv = max(spare_kv, max(_kv(probes, tip, charge_c), least_kv) - GROUND_KV_M * probes[tip, Z])
    return spare_kv


@kernel
def _climb(
    before: Floats, now: Floats, tips: int, x: float, y: float, z: float, by_m: float
) -> tuple[float, float, float]:
    """An upward tip, moved towards where the nearest falling tip is halfway through the sub-step."""
    tip = 0
    for other in range(1, tips):
        if _squared(now, other, x, y, z) < _squared(now, tip, x, y, z):
            tip = other
    dx = (before[tip, X] + now[tip, X]) / 2 - x
    dy = (before[tip, Y] + now[tip, Y]) / 2 - y
    dz = (before[tip, Z] + now[tip, Z]) / 2 - z
    share = min(by_m / math.sqrt(dx * dx + dy * dy + dz * dz), 1.0)
    return x + share * dx, y + share * dy, z + share * dz


@kernel
def _descend(channel: Floats, line: Line, physics: Physics, charges_c: Floats, endings: Records) -> None:
    tips, conductors, falling = physics.tips, len(line.profiles), len(charges_c)
    before, now = np.empty((tips + conductors, 5)), np.empty((tips + conductors, 5))
    upward = np.empty((conductors, falling, 4))  # each upward leader's tip, and the y of its foot
    weakest_started: Ints = np.empty(conductors, np.int64)  # charges rise, so leaders start from the last one down
    for conductor in range(conductors):
        weakest_started[conductor] = falling
    for current in range(falling):
        endings[current]["struck"], endings[current]["travelled_m"] = FALLING, math.inf

    travelled_m, substep_m = FIRST_TEST_M, 0.0
    while falling:
        clearance_m = _measure(channel, travelled_m, line, tips, now)
        if substep_m == 0:
            before = now.copy()
        for conductor in range(conductors):
            foot, started_before = tips + conductor, weakest_started[conductor]
            while weakest_started[conductor] and _kv(now, foot, charges_c[weakest_started[conductor] - 1]) >= 0:
                weakest_started[conductor] -= 1
            for current in range(weakest_started[conductor], falling):
                charge_c, started = charges_c[current], 0.0
                if current < started_before:
                    started = _crossing(_kv(before, foot, charge_c), _kv(now, foot, charge_c))
                if current < started_before or physics.fixed_length_m:
                    for axis in range(3):
                        upward[conductor, current, axis] = now[foot, axis]
                    upward[conductor, current, 3] = now[foot, Y]
                x0, y0, z0 = upward[conductor, current, X], upward[conductor, current, Y], upward[conductor, current, Z]
                x, y, z = _climb(before, now, tips, x0, y0, z0, physics.speed_ratio * substep_m * (1 - started))
                upward[conductor, current, X], upward[conductor, current, Y], upward[conductor, current, Z] = x, y, z
                spare_kv = _spare_to_join_kv(now, physics, charge_c, x, y, z)
                if spare_kv >= 0:
                    at_start_kv = (1 - started) * _spare_to_join_kv(before, physics, charge_c, x0, y0, z0)
                    at_start_kv += started * _spare_to_join_kv(now, physics, charge_c, x0, y0, z0)
                    joined_m = travelled_m - substep_m * (1 - started) * (1 - _crossing(at_start_kv, spare_kv))
                    _end(endings, current, conductor, joined_m, upward[conductor, current, 3], x, y, z)
        for current in range(falling):
            spare_kv = _spare_to_ground_kv(now, tips, charges_c[current])
            if spare_kv >= 0:
                share = _crossing(_spare_to_ground_kv(before, tips, charges_c[current]), spare_kv)
                _end(endings, current, GROUND, travelled_m - substep_m * (1 - share), 0.0, 0.0, 0.0, 0.0)
        while falling and endings[falling - 1]["struck"] != FALLING:
            falling -= 1
        substep_m = physics.substep_m * max(clearance_m / SUBSTEP_WITHIN_M, 1.0)
        travelled_m, before, now = travelled_m + substep_m, now, before


@kernel
def _end(
    endings: Records, current: int, struck: int, travelled_m: float, along_m: float, x: float, y: float, z: float
) -> None:
    """The earliest jump is the one that counts."""
    ending = endings[current]
    if travelled_m < ending["travelled_m"]:
        ending["struck"], ending["travelled_m"], ending["along_m"] = struck, travelled_m, along_m
        ending["up_x"], ending["up_y"], ending["up_z"] = x, y, z


@kernel
def _descend_all(channels: Floats, line: Line, physics: Physics, charges_c: Floats, endings: Records) -> None:
    for leader in range(len(channels)):
        _descend(channels[leader], line, physics, charges_c, endings[leader])


def leader_charge_c(current_ka: Floats) -> Floats:
    return (current_ka / 25) ** 0.7


def descend(channels: Floats, line: Line, physics: Physics, currents_ka: Floats) -> Records:
    """The ENDING of each channel at each of some rising currents."""
    endings = np.empty((len(channels), len(currents_ka)), ENDING)
    _descend_all(np.ascontiguousarray(channels), line, physics, leader_charge_c(currents_ka), endings)
    return endings
