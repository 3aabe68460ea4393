"""Where along its spans a line is struck, and the air between the wires there."""

import math
from typing import NamedTuple

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.backflashover import USUAL_TOWER_SHARE
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.conductors import bonded, impedance_matrix_ohm

TYPICAL_SPAN_M = 300.0


class Stretch(NamedTuple):
    """Strokes to the half of a span that is nearer to a tower than to the next."""

    side: int  # -1 behind the tower, 1 ahead
    counted: float  # their share of the tower's strokes, counting those that may cause a backflashover
    along: bool  # whether each has its own point, or all are taken to hit the tower
    in_air: bool  # whether the air between the wires is tested too


def long_share(study: LineStudy, span_m: float) -> float:
    """How far a span counts as long, from 0 to 1. It comes in by degrees, so that no rate jumps with a metre more."""
    return min(max(2 * (span_m / study.backflashover.long_span_m - 1), 0), 1)


def stretches(study: LineStudy, behind_m: float, ahead_m: float) -> list[Stretch]:
    settings, parts = study.backflashover, []
    rule = settings.tower_share or USUAL_TOWER_SHARE
    named = {"anderson": math.exp(-0.51 * (behind_m + ahead_m) / 2 / 300), "along_span": 1.0}
    usual = named[rule] if isinstance(rule, str) else rule
    for side, span_m in ((-1, behind_m), (1, ahead_m)):
        own = span_m / (behind_m + ahead_m)
        long = long_share(study, span_m) if settings.tower_share in (None, "along_span") else 0
        parts.append(Stretch(side, own * (1 - long) * usual, rule == "along_span", in_air=False))
        parts.append(Stretch(side, own * long, along=True, in_air=settings.midspan_flashover))
    return [part for part in parts if part.counted]


def clearances_m(study: LineStudy, span_m: float, point: float) -> Floats:
    """From each phase to each shield wire, at this share of a span. Sags go with the square of its length."""
    dip = 4 * point * (1 - point) * (span_m / (study.span_m or span_m)) ** 2
    phases, wires = (
        np.array([(wire.x_m, wire.height_m - dip * wire.sag_m) for wire in group])
        for group in (study.tower.phases, study.tower.shield_wires)
    )
    return np.asarray(np.linalg.norm(phases[:, None] - wires, axis=2))


def one_wire_excess_kv(
    study: LineStudy, corona_kv: float, stroke_ka: Floats, span_steps: float, point: float
) -> Floats:
    """What a stroke to one shield wire of several adds between it and each phase: (phases, wires, steps).

    The circuit takes the wires as bonded all along. The difference is a wave that each tower turns over.
    """
    tower, steps = study.tower, np.arange(len(stroke_ka))
    phases, wires = slice(len(tower.phases)), slice(len(tower.phases), len(tower.wires))
    matrix_ohm, (shield_ohm, coupling, _) = impedance_matrix_ohm(tower, corona_kv), bonded(tower, corona_kv)
    excess_ohm = matrix_ohm.diagonal()[wires] - matrix_ohm[phases, wires] - (1 - coupling[:, None]) * shield_ohm
    echoes_ka = sum(
        sign * np.interp(steps - 2 * span_steps * (trip + spans), steps, stroke_ka, left=0)
        for trip in range(math.ceil(len(steps) / (2 * span_steps)))
        for sign, spans in ((1, 0), (-1, point), (-1, 1 - point), (1, 1))
    )
    return np.asarray(excess_ohm[..., None] / 2 * echoes_ka)
