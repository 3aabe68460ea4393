"""The curves that a line's report draws, which are too long for its JSON."""

from typing import NamedTuple

from keraunic.schemas.base.arrays import Floats


class Envelope(NamedTuple):
    """Where vertical leaders of one current end. Each curve has the shape (2, points): x and height, in m."""

    current_ka: float
    phases: list[Floats]
    shield_wires: list[Floats]
    ground: Floats  # NaN where a conductor is struck first


class StringWaves(NamedTuple):
    """A stroke to the tower, without power frequency."""

    current_ka: float
    time_us: Floats
    stroke_ka: Floats
    voltages_kv: Floats  # (phases, times)
    withstand_kv: Floats


class StrokeWaves(NamedTuple):
    """The study's own stroke, at the struck tower."""

    time_us: Floats
    stroke_ka: Floats
    voltages_kv: Floats  # (phases, times)
    arresters_ka: Floats


class LineDrawings(NamedTuple):
    envelopes: list[Envelope]
    waves: StringWaves | None
    stroke: StrokeWaves | None = None
