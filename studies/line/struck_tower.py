"""A tower among its neighbours, and the voltages that a stroke raises across its strings and theirs."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.studies.line.arresters import Arresters
from keraunic.schemas.studies.line.parts import PHASE_ANGLES_DEG, Footing
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import insulators, spans, waves
from keraunic.studies.line.bergeron import ARC, Waves
from keraunic.studies.line.conductors import bonded, tower_impedance_ohm
from keraunic.studies.line.flashover import Strings
from keraunic.studies.line.footings import UNGROUNDED, under_surge
from keraunic.studies.line.stroke_kinds import FIRST, StrokeKind
from keraunic.studies.line.surges import Circuit

LIGHT_M_US = 299.792458
LEADER_END_US = 30.0
STEPS_IN_FRONT, FEWEST_STEPS_IN_FRONT = 300, 20
LONGEST_STEP_US, MOST_STEPS = 0.02, 100_000
SHORT_STEP_US = 0.01  # enough for the brief fronts of subsequent strokes, and of the weak ones that reach a phase
FAR_FROM_FLASHING = 1 / 3  # of the highest crest: no shape of wave makes up for so much

T = TypeVar("T")


class Neighbours(NamedTuple):
    """In order along the line, with as many behind the tower as ahead of it, and without the tower's own values."""

    spans_m: tuple[float, ...]
    footings: tuple[Footing, ...]
    arresters: tuple[Arresters | None, ...] = ()  # empty if none has any
    cfos_kv: tuple[float, ...] = ()  # empty if their strings are the tower's own

    @property
    def behind_and_ahead_m(self) -> tuple[float, float]:
        return self.spans_m[len(self.spans_m) // 2 - 1], self.spans_m[len(self.spans_m) // 2]

    @property
    def is_symmetric(self) -> bool:
        return all(each == each[::-1] for each in self)


def _around(own: T, others: Sequence[T]) -> tuple[T, ...]:
    return (*others[: len(others) // 2], own, *others[len(others) // 2 :])


class Strike(NamedTuple):
    """All about a stroke but its current. The last three are standard deviations, where the study lets those vary."""

    point: float = 0.0  # the share of a span from the tower: negative behind it
    phase: int | None = None  # the place of the phase that is struck, if it is not the tower or a shield wire
    in_air: bool = False  # whether it may flash over through the air where it lands
    front: float = 0.0
    footing: float = 0.0
    echo: float = 0.0  # of the time that the neighbours' reflections take, against a median front


TO_TOWER = Strike()


class Surge(NamedTuple):
    """The voltage across each gap that may flash over, scaled to what would be as severe for the study's own string."""

    voltages_kv: Floats  # (gaps, steps), without power frequency
    step_us: float
    factors: Floats  # that scaling, which is negative for a gap that is tested against a negative voltage
    phases: Ints
    towers_away: Ints

    def on_top_of(self, offsets_kv: Floats) -> Floats:
        """With each phase's power-frequency voltage."""
        return np.asarray(self.voltages_kv + (self.factors * offsets_kv[self.phases])[:, None])


@dataclass(frozen=True)
class StruckTower:
    study: LineStudy  # with the tower's own footing and arresters
    neighbours: Neighbours
    kind: StrokeKind = FIRST

    @classmethod
    def of(cls, study: LineStudy, neighbours: Neighbours | None = None, place: int = 0, reach: int = 0) -> Self:
        """With no neighbours given, the line is of like towers, and this one is `place` spans from an arrester."""
        if neighbours is not None:
            return cls(study, neighbours)
        assert study.footing is not None
        reach, neutral = reach or study.backflashover.adjacent_towers, study.tower.neutral
        grounded_every = neutral.grounded_every if neutral and not study.tower.shield_wires else 1
        places = range(place - reach, place + reach + 1)
        arresters = [study.arresters if study.arresters and not at % study.arresters.every else None for at in places]
        footings = [
            UNGROUNDED if at % grounded_every and not own else study.footing
            for at, own in zip(places, arresters, strict=True)
        ]
        study = study.model_copy(update={"arresters": arresters.pop(reach), "footing": footings.pop(reach)})
        spans_m = (study.span_m or spans.TYPICAL_SPAN_M,) * (2 * reach)
        return cls(study, Neighbours(spans_m, tuple(footings), tuple(arresters)))

    @classmethod
    def each_of(
        cls, study: LineStudy, neighbours: Neighbours | None = None, reach: int = 0
    ) -> list[tuple[Self, float]]:
        """The different towers of a line whose arresters skip some, each with its share. Mirror images count as one."""
        if neighbours is not None or study.arresters is None:
            return [(cls.of(study, neighbours, reach=reach), 1.0)]
        period = math.lcm(study.arresters.every, study.tower.neutral.grounded_every if study.tower.neutral else 1)
        towers = [cls.of(study, place=min(place, period - place), reach=reach) for place in range(period)]
        return [(towers[first], count / period) for first, count in Counter(map(towers.index, towers)).items()]

    def under(self, kind: StrokeKind) -> Self:
        return self if kind is self.kind else replace(self, study=kind.striking(self.study), kind=kind)

    @cached_property
    def corona_kv(self) -> float:
        return 1.8 * float(insulators.withstand_kv(self.study, 2.0)) if self.study.backflashover.corona else 0.0

    @cached_property
    def circuit(self) -> Circuit:
        study, tower, settings = self.study, self.study.tower, self.study.backflashover
        assert study.footing is not None
        footings = [under_surge(footing, study) for footing in _around(study.footing, self.neighbours.footings)]
        down_m_us = LIGHT_M_US * settings.tower_speed
        is_pole = tower.neutral and not tower.shield_wires  # whose crossarms and neutral are all joined at its top
        ionising_ohm, steady_ohm, onsets_ka = np.array(footings, dtype=float).T
        return Circuit(
            tower_ohm=tower_impedance_ohm(tower),
            **bonded(tower, self.corona_kv)._asdict(),
            tower_us=tower.height_m / down_m_us,
            arms_us=np.array([0.0 if is_pole else tower.height_m - phase.arm_m for phase in tower.phases]) / down_m_us,
            spans_us=np.array(self.neighbours.spans_m, dtype=float) / (LIGHT_M_US * settings.span_speed),
            ionising_ohm=ionising_ohm,
            steady_ohm=steady_ohm,
            onsets_ka=onsets_ka,
            arresters=_around(study.arresters, self.neighbours.arresters or (None,) * (len(footings) - 1)),
        )

    @cached_property
    def strings(self) -> Strings:
        return Strings.of(self.study)

    @cached_property
    def strengths(self) -> Floats:
        """Of each string, as a share of that of the study's `insulation`, with the shape (towers, phases)."""
        own_kv = insulators.cfo_kv(self.study)
        cfos_kv = _around(own_kv, self.neighbours.cfos_kv or (own_kv,) * len(self.neighbours.footings))
        return np.outer(np.array(cfos_kv) / own_kv, insulators.phase_strengths(self.study))

    @property
    def has_arresters(self) -> bool:
        """Itself or a neighbour."""
        return self.study.arresters is not None or any(self.neighbours.arresters)

    @property
    def is_linear(self) -> bool:
        """Whether its voltages are in proportion to the stroke's current."""
        fixed_front = not isinstance(self.study.backflashover.wave.front_us, str)
        return fixed_front and not self.has_arresters and bool(np.isinf(self.circuit.onsets_ka).all())

    def stroke_ka(self, current_ka: float, strike: Strike = TO_TOWER, end_us: float = 0.0) -> tuple[Floats, float]:
        """The current at even steps, and that step in µs. By default it lasts as long as a string might flash over."""
        settings = self.study.backflashover
        front_us = waves.front_us(settings.wave, current_ka, strike.front)
        by_leader = settings.insulator_model == "leader"
        end_us = max(end_us, LEADER_END_US if by_leader else insulators.VOLT_TIME_END_US, 2 * front_us + 5)
        step_us = min(front_us / STEPS_IN_FRONT, LONGEST_STEP_US if self.kind is FIRST else math.inf)
        if self.kind is not FIRST or strike.phase is not None:
            step_us = max(step_us, min(SHORT_STEP_US, front_us / FEWEST_STEPS_IN_FRONT))
        step_us = max(step_us, end_us / MOST_STEPS)
        step_us = self.circuit.step_us(step_us)
        # The stroke starts up to a step late, so that a step lands on the corner where the voltages peak.
        late_us = -waves.corner_us(settings.wave.shape, front_us) % step_us
        time_us = np.maximum(np.arange(0, end_us, step_us) - late_us, 0)
        return current_ka * waves.SHAPES[settings.wave.shape](time_us, front_us, settings.wave.half_us), step_us

    def surge(self, current_ka: float, strike: Strike = TO_TOWER, offsets_kv: Floats | None = None) -> Surge:
        """Current in the phases can carry the flashover to any string, with either sign.

        Until some flows, the struck tower's strings are the worst off. On a long span, so may the air at the stroke be.
        """
        (stroke_ka, step_us), circuit = self.stroke_ka(current_ka, strike), self._circuit_for(strike)
        solved = circuit.strike(stroke_ka, step_us, strike.point, strike.phase, offsets_kv)
        struck, phases = len(self.strengths) // 2, np.arange(len(circuit.coupling))
        gaps = [_gaps(solved.struck_kv, step_us, 1 / self.strengths[struck], phases, 0 * phases)]
        if strike.phase is not None or solved.charges_c.any():
            crests_kv = np.stack([solved.strings_kv.max(axis=2), -solved.strings_kv.min(axis=2)]) / self.strengths
            at_risk = crests_kv > FAR_FROM_FLASHING * crests_kv.max()
            at_risk[0, struck] = False  # they are there already
            negative, towers, places = np.nonzero(at_risk)
            factors = (1 - 2 * negative) / self.strengths[towers, places]
            gaps.append(_gaps(solved.strings_kv[towers, places], step_us, factors, places, abs(towers - struck)))
        if strike.in_air and strike.point:
            gaps.append(self._air_gaps(solved, stroke_ka, step_us, strike.point))
        if len(gaps) == 1:
            return gaps[0]
        joined = {
            key: np.concatenate([getattr(each, key) for each in gaps]) for key in Surge._fields if key != "step_us"
        }
        return Surge(step_us=step_us, **joined)

    def circuits_flashed(self, current_ka: float, strike: Strike, offsets_kv: Floats, strength: float) -> set[int]:
        """Each string that flashes over is shorted, and the stroke goes on."""
        stroke_ka, step_us = self.stroke_ka(current_ka, strike)
        flashing = self.strings.flashing(strength * self.strengths, len(stroke_ka), step_us)
        solved = self._circuit_for(strike).strike(stroke_ka, step_us, strike.point, None, offsets_kv, flashing)
        return set(flashing.circuits[(solved.bridges == ARC).any(axis=0)].tolist())

    def power_frequency_kv(self, cycle: Floats) -> Floats:
        """Each phase's voltage at these shares of a cycle, with the shape (instants, phases)."""
        angles = np.radians([PHASE_ANGLES_DEG[phase.phase] for phase in self.study.tower.phases])
        return np.asarray(self.study.phase_crest_kv * np.cos(2 * np.pi * cycle[:, None] + angles))

    def _circuit_for(self, strike: Strike) -> Circuit:
        settings = self.study.backflashover
        soil = math.exp(settings.footing_sigma * strike.footing)
        echo = math.exp(waves.ECHO_SIGMA * strike.echo) if settings.wave.front_us == "median" else 1
        return self.circuit if soil == echo == 1 else self.circuit.scattered(soil, echo)

    def _air_gaps(self, solved: Waves, stroke_ka: Floats, step_us: float, point: float) -> Surge:
        """Each phase is tested as if the stroke had hit the shield wire nearest to it."""
        span_m, point = self.neighbours.behind_and_ahead_m[int(point > 0)], abs(point)
        span_steps = span_m / (LIGHT_M_US * self.study.backflashover.span_speed * step_us)
        clearances_m, phases = spans.clearances_m(self.study, span_m, point), np.arange(len(solved.midspan_kv))
        voltages_kv = solved.midspan_kv
        if len(self.study.tower.bonded_wires) > 1:
            excess_kv = spans.one_wire_excess_kv(self.study, self.corona_kv, stroke_ka, span_steps, point)
            voltages_kv = voltages_kv + excess_kv[phases, clearances_m.argmin(axis=1)]
        factors = 1 / insulators.air_strength(self.study, np.maximum(clearances_m.min(axis=1), 0.05))
        return _gaps(voltages_kv, step_us, factors, phases, 0 * phases)


def _gaps(voltages_kv: Floats, step_us: float, factors: Floats, phases: Ints, towers_away: Ints) -> Surge:
    return Surge(voltages_kv * factors[:, None], step_us, factors, phases, towers_away)
