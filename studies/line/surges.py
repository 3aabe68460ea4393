"""Travelling waves on a struck tower and its neighbours, by Bergeron's method.

A tower is one lossless line from its top to its footing. A crossarm is a tap on that line, where the voltage is the
wave going down plus the wave coming up. The shield wires are one line from top to top. All wires run on for ever past
the last neighbour.

Waves on all wires travel at one speed, so a phase's voltage splits in two: the share that it picks up from the shield
wires, and a rest that only currents in the phases raise. That rest passes the towers untouched. Whatever bridges a
string, an arrester or an arc, is solved at each step against the impedance that it sees (Dommel's compensation).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.studies.line.arresters import LEAD_UH_M, Arresters
from keraunic.studies.line.bergeron import ARRESTER, BARE, GAPPED, Bridges, Flashing, Line, Source, Waves, march


@dataclass(frozen=True)
class Circuit:
    """The struck tower is the middle one."""

    tower_ohm: float
    shield_ohm: float  # infinite with no shield wire
    coupling: Floats  # of each phase to the shield wires
    phases_ohm: Floats  # the matrix of the phases' surge impedances, with the shield wires at 0 V
    tower_us: float  # travel times
    arms_us: Floats  # from the top to each phase's crossarm
    spans_us: Floats
    ionising_ohm: Floats  # each footing is these two in series
    steady_ohm: Floats
    onsets_ka: Floats  # of ionisation in each footing's soil: infinite for none
    arresters: tuple[Arresters | None, ...]

    def scattered(self, soil: float, spans: float) -> Self:
        """The same electrodes in soil that is `soil` times as resistive, between spans `spans` times as long."""
        return replace(
            self,
            spans_us=self.spans_us * spans,
            ionising_ohm=self.ionising_ohm * soil,
            steady_ohm=self.steady_ohm * soil,
            onsets_ka=self.onsets_ka / soil,
        )

    def step_us(self, longest_us: float) -> float:
        """A time step that goes a whole number of times into the tower."""
        return self.tower_us / math.ceil(self.tower_us / longest_us)

    @cached_property
    def protected(self) -> Ints:
        """What bridges each string before the stroke, with the shape (towers, phases)."""
        bridges = np.full((len(self.arresters), len(self.coupling)), BARE)
        for row, own in zip(bridges, self.arresters, strict=True):
            if own is not None:
                row[list(own.places(len(row)))] = GAPPED if own.sparkover_kv else ARRESTER
        return bridges

    def strike(
        self,
        stroke_ka: Floats,
        step_us: float,
        point: float = 0.0,
        phase: int | None = None,
        offsets_kv: Floats | None = None,
        flashing: Flashing | None = None,
        watch_all: bool = False,
    ) -> Waves:
        """A stroke to the tower's top or its shield wires, or else to the phase at place `phase`.

        `point` is the share of a span between the tower and the stroke, from -0.5 (behind) to 0.5 (ahead).
        `offsets_kv` is the power frequency's part of each string's voltage. Arresters and arcs feel it, but it is left
        out of the waves that are returned.
        """
        towers, phases, steps = *self.protected.shape, len(stroke_ka)
        order = slice(None, None, -1 if point < 0 else 1)
        watch_all = watch_all or phase is not None or any(self.arresters)
        is_bridged = watch_all or flashing is not None
        stroke = Source(
            np.ascontiguousarray(stroke_ka, dtype=float),
            step_us,
            float(abs(point)),
            1.0 if phase is None else float(self.coupling[phase]),
            np.zeros(phases) if phase is None else self.phases_ohm[phase] / 2,
            np.zeros(phases) if offsets_kv is None else np.ascontiguousarray(offsets_kv, dtype=float),
        )
        line = Line(
            float(self.tower_ohm),
            1 / self.shield_ohm,
            round(self.tower_us / step_us),
            self.arms_us / step_us,
            np.maximum(self.spans_us[order] / step_us, 1),
            self.ionising_ohm[order].copy(),
            self.steady_ohm[order].copy(),
            1 / self.onsets_ka[order],
            self.coupling,
        )
        waves = Waves(
            np.zeros((towers if watch_all else 1, phases, steps)),
            np.zeros((phases, steps if point else 0)),
            np.zeros((phases, steps if is_bridged else 0)),
            np.zeros((towers, phases)),
            np.zeros((towers, phases)),
            self.protected[order].copy(),
        )
        flashing = flashing._replace(strengths=flashing.strengths[order].copy()) if flashing else _NO_FLASHING
        march(stroke, line, self._bridges(line, order) if is_bridged else _NO_BRIDGES, flashing, waves)
        return waves._replace(**{key: getattr(waves, key)[order] for key in _BY_TOWER}) if point < 0 else waves

    def _bridges(self, line: Line, order: slice) -> Bridges:
        """A crossarm between two steps of the tower shares its current between them, as it does their voltages."""
        arresters, levels = self.arresters[order], np.arange(line.tower_steps)
        curves = np.zeros((len(arresters), 2, max((len(own.points) for own in arresters if own), default=0)))
        for curve, own in zip(curves, arresters, strict=True):
            if own is not None:
                curve[:, : len(own.points)] = np.transpose(own.points)
        taps = np.maximum(1 - np.abs(levels[:, None] - np.minimum(line.arms_steps, levels[-1])), 0)
        taps[0] -= self.coupling
        levels_ohm = np.where(levels, self.tower_ohm / 2, 1 / (1 / self.tower_ohm + 2 / self.shield_ohm))
        taps_ohm = levels_ohm[:, None] * taps
        return Bridges(
            curves,
            np.array([(own and own.sparkover_kv) or 0.0 for own in arresters]),
            np.array([LEAD_UH_M * own.lead_m if own else 0.0 for own in arresters]),
            taps_ohm,
            self.phases_ohm / 2,
            taps.T @ taps_ohm + self.phases_ohm / 2,
        )


_BY_TOWER = ("strings_kv", "charges_c", "energies_kj", "bridges")
_NO_FLASHING = Flashing(np.zeros((0, 0)), np.zeros(0), 0.0, 0.0, np.zeros(0, np.int64))
_NO_BRIDGES = Bridges(*(np.zeros((0,) * dimensions) for dimensions in (3, 1, 1, 2, 2, 2)))
