"""Where the shield wires should be: the perfect angle, and the least move that meets a target."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from keraunic.schemas.studies.line.parts import Wire
from keraunic.schemas.studies.line.results import ShieldPosition
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.electrogeometric import CrossSection
from keraunic.studies.line.shielding import Exposure, critical_currents_ka, shielding_angles_deg

Wires = tuple[Wire, ...]
FARTHEST_MOVE_M = 20


def perfect_angle_deg(study: LineStudy) -> float | None:
    """The angle at which no vertical leader strong enough to flash a phase over reaches it, on the worse side.

    The outermost shield wire keeps its height, and moves sideways. None if it is no higher than a phase.
    """
    if max(phase.mean_height_m for phase in study.tower.phases) >= min(
        _outermost(study.tower.shield_wires, side).mean_height_m for side in (-1, 1)
    ):
        return None
    angles = [angle for side in (-1, 1) if (angle := _perfect_angle_on(study, side)) is not None]
    return min(angles, default=None)


def _outermost(wires: Wires, side: int) -> Wire:
    return max(wires, key=lambda wire: (side * wire.x_m, wire.height_m))


def _perfect_angle_on(study: LineStudy, side: int) -> float | None:
    """The wire's arc must cover the outer end of each stretch that the phases would have with no shield wire."""
    whole, wire = CrossSection.of(study), _outermost(study.tower.shield_wires, side)
    x_m, height_m = side * whole.x_m[: whole.phases], whole.height_m[: whole.phases]
    bare = replace(whole, x_m=x_m, height_m=height_m, slope_rad=side * whole.slope_rad)
    critical_ka = critical_currents_ka(study)
    radius_m = bare.striking_distance_m(critical_ka)
    start_m, end_m = (ends.diagonal() for ends in bare.stretches_m(critical_ka))
    if not (exposed := end_m > start_m).any():
        return None
    above_wire_m = np.maximum(height_m + np.sqrt(np.maximum(radius_m**2 - end_m**2, 0)) - wire.mean_height_m, 0)
    wire_x_m = (x_m + end_m - np.sqrt(radius_m**2 - above_wire_m**2))[exposed].max()
    return max(
        math.degrees(math.atan2(side * phase.x_m - wire_x_m, wire.height_m - phase.height_m))
        for phase in study.tower.phases
    )


def _outward(wires: Wires, by_m: float) -> Wires:
    """A lone wire becomes a pair."""
    outer = {side: _outermost(wires, side) for side in (-1, 1)}
    moved = (wire.model_copy(update={"x_m": round(wire.x_m + side * by_m, 6)}) for side, wire in outer.items())
    return (*moved, *(wire for wire in wires if wire not in outer.values()))


def _upward(wires: Wires, by_m: float) -> Wires:
    return tuple(wire.model_copy(update={"height_m": round(wire.height_m + by_m, 6)}) for wire in wires)


MOVES: dict[Literal["outward", "upward"], Callable[[Wires, float], Wires]] = {"outward": _outward, "upward": _upward}


def shield_positions(study: LineStudy, flashover_rate: Callable[[Exposure], float]) -> Iterator[ShieldPosition]:
    """For each kind of move that can meet the target, the least that does, to the centimetre."""

    def moved(move: Literal["outward", "upward"], by_cm: int) -> ShieldPosition:
        tower = study.tower.model_copy(update={"shield_wires": MOVES[move](study.tower.shield_wires, by_cm / 100)})
        exposure = Exposure.of_phases(study.model_copy(update={"tower": tower}))
        return ShieldPosition.model_construct(
            move=move,
            by_m=by_cm / 100,
            shield_wires=tower.shield_wires,
            angle_deg=max(shielding_angles_deg(tower)),
            flashover_rate=flashover_rate(exposure),
        )

    target = study.shielding.target_rate
    for move in MOVES:
        # Wires too far apart uncover the middle phase, so step out by the metre before narrowing down.
        steps_cm = range(100, 100 * FARTHEST_MOVE_M + 1, 100)
        enough = next((by_cm for by_cm in steps_cm if moved(move, by_cm).flashover_rate <= target), None)
        if enough is not None:
            short = enough - 100
            while enough - short > 1:
                middle = (short + enough) // 2
                short, enough = (short, middle) if moved(move, middle).flashover_rate <= target else (middle, enough)
            yield moved(move, enough)
