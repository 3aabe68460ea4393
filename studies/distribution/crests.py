"""The crests that nearby strokes raise across a line's insulation: of one stroke, and as a table of many."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from scipy.interpolate import make_interp_spline, pchip_interpolate

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.studies.line.distribution import Induced
from keraunic.schemas.studies.line.waves import SHORTEST_TAIL
from keraunic.studies.distribution.fields import LIGHT_M_US, Coupling, convolved, paulino_crest_kv
from keraunic.studies.distribution.poles import Poles
from keraunic.studies.line.waves import SHAPES, corner_us

FAINT_KA = 1e-6  # too weak for any arrester
POSITIONS = 8  # of a stroke at most, along one period of the grounds and arresters
FRONTS_US = (0.4, 1.2, 3.5, 10.0, 30.0)  # of the table, where the front varies
WEAKEST_KA = 8.0  # of the table
RATIO = 1.9  # from each distance or current that is worked out to the next
FINE_RATIO = 1.15  # between the distances of the table, which are interpolated


@dataclass(frozen=True)
class NearbyStrokes:
    """Strokes to the ground at one distance from the middle of the wires, opposite a pole."""

    poles: Poles
    settings: Induced  # with its soil_ohm_m
    distance_m: float
    front_us: float  # which Rusck's model ignores
    steps_in_rise: int = 6

    @cached_property
    def step_us(self) -> float:
        """It follows the front, or the rise of the field itself if that is slower."""
        rise_us = max(self._rise_us, self.distance_m / LIGHT_M_US)
        return self.poles.step_us(rise_us / self.steps_in_rise)

    @property
    def _rise_us(self) -> float:
        if self.settings.model == "rusck":
            return 0.0
        return self.front_us * (1 if self.settings.wave.shape == "double_ramp" else 2.5)

    @cached_property
    def _parts_kv(self) -> Floats:
        """What the field of 1 kA would induce, until its crest has passed the farthest pole that it may stress."""
        poles, settings = self.poles, self.settings
        field_m = 2 * self.distance_m / settings.speed + 3 * poles.stressed * poles.span_m
        steps = math.ceil((self._rise_us + field_m / LIGHT_M_US) / self.step_us) + 2
        coupling = Coupling(settings.speed, settings.soil_ohm_m or 0, settings.permittivity)
        along_m = poles.span_m * np.arange(poles.reach + 1)
        parts_kv = coupling.step_responses(along_m, self.distance_m, self.step_us, steps)
        if settings.model == "rusck":
            return parts_kv
        # The stroke starts up to a step late, so that a step lands on the corner where a near stroke's voltage peaks.
        late_us = -corner_us(settings.wave.shape, self.front_us) % self.step_us
        time_us = np.maximum(self.step_us * np.arange(steps + 1) - late_us, 0)
        current = SHAPES[settings.wave.shape](time_us, self.front_us, settings.wave.half_us)
        return np.ascontiguousarray(convolved(parts_kv, np.diff(current)))

    @cached_property
    def _weights(self) -> dict[int, Floats]:
        """For strokes on the left (-1) and on the right (1). Under `rusck` they bring each crest to the formula's."""
        x_m, height_m = np.array([(wire.x_m - self.poles.middle_m, wire.mean_height_m) for wire in self.poles.wires]).T
        weights = {}
        for side in (-1, 1):
            own_m = self.distance_m - side * x_m
            weights[side] = Coupling.weights(height_m, own_m, self.distance_m)
            if self.settings.model == "rusck":
                formula_kv = paulino_crest_kv(1, height_m, own_m, self.settings.soil_ohm_m or 0, self.settings.speed)
                weights[side] *= (formula_kv / (weights[side] @ self._parts_kv[:, 0]).max(axis=1))[:, None]
        return weights

    def crests_kv(self, current_ka: float, side: int, nearest: int) -> Floats:
        """With the shape (poles, phases). The middle row is of the pole `nearest`, which the stroke is opposite."""
        return self.poles.crests_kv(self._parts_kv, current_ka * self._weights[side], self.step_us, nearest)

    def highest_kv(self, currents_ka: Floats, side: int, nearest: int) -> Floats:
        """Of any pole, with the shape (currents, phases). Until an arrester conducts they follow the current."""
        poles = self.poles
        stressed = slice(poles.reach - poles.stressed, poles.reach + poles.stressed + 1)
        per_ka = self.crests_kv(FAINT_KA, side, nearest) / FAINT_KA
        linear_ka = poles.arresters.onset_kv / per_ka.max() if poles.arresters else math.inf
        crests = (per_ka * each if each < linear_ka else self.crests_kv(each, side, nearest) for each in currents_ka)
        return np.array([each[stressed].max(axis=0) for each in crests])


@dataclass(frozen=True)
class CrestTable:
    """The highest crest on each phase, by where a stroke lands and what it is like. No insulation enters into it."""

    sides: Ints  # of each place: -1 for the left, and 1 for the right
    shares: Floats  # of the strokes on that side, that each place stands for
    distances_m: Floats
    fronts_us: Floats
    currents_ka: Floats
    crests_kv: Floats  # (places, distances, fronts, currents, phases)

    def log_stress(self, strengths_kv: Floats, currents_ka: Floats, fronts_us: Floats) -> Floats:
        """ln(crest ÷ strength) of the worst phase, for these strokes: (places, distances, strokes)."""
        tabled = np.log((self.crests_kv / strengths_kv).max(axis=-1))
        by_front = _spline_weights(self.fronts_us, np.maximum(fronts_us, self.fronts_us[0]), degree=3)
        by_current = _spline_weights(self.currents_ka, currents_ka, degree=1)
        weights = (by_front[:, :, None] * by_current[:, None, :]).reshape(len(currents_ka), -1)
        return np.asarray(tabled.reshape(*tabled.shape[:2], -1) @ weights.T)


def _spline_weights(tabled: Floats, wanted: Floats, degree: int) -> Floats:
    """What each tabled value adds to each wanted one, on a logarithmic scale."""
    if len(tabled) == 1:
        return np.ones((len(wanted), 1))
    return np.asarray(make_interp_spline(np.log(tabled), np.eye(len(tabled)), degree)(np.log(wanted)))


def _rising(low: float, high: float, ratio: float) -> Floats:
    return np.geomspace(low, high, math.ceil(math.log(high / low, ratio)) + 1)


def _positions(poles: Poles) -> dict[int, float]:
    """The poles that strokes land opposite, each with the share of strokes that it stands for."""
    period = math.lcm(*poles.everies)
    numbers = np.arange(period) if period <= POSITIONS else np.round((np.arange(POSITIONS) + 0.5) * period / POSITIONS)
    counts = Counter(int(min(number, period - number)) for number in numbers)
    return {pole: count / len(numbers) for pole, count in counts.items()}


@lru_cache(maxsize=256)
def crest_table(poles: Poles, settings: Induced, nearest_m: float, strongest_ka: float) -> CrestTable:
    positions, farthest_m = _positions(poles), max(settings.max_distance_m, 2 * nearest_m)
    distances_m, fine_m = (_rising(nearest_m, farthest_m, ratio) for ratio in (RATIO, FINE_RATIO))
    front = 1.0 if settings.model == "rusck" else settings.wave.front_us
    fronts_us = np.array(FRONTS_US if isinstance(front, str) else [front])
    fronts_us *= min(settings.wave.half_us / SHORTEST_TAIL / fronts_us[-1], 1)
    currents_ka = _rising(WEAKEST_KA, max(strongest_ka, 2 * WEAKEST_KA), RATIO if poles.arresters else 1e6)

    shape = 2, len(positions), len(distances_m), len(fronts_us), len(currents_ka), len(poles.tower.phases)
    left_kv, right_kv = crests_kv = np.empty(shape)
    for (far, distance_m), (slow, front_us) in product(enumerate(distances_m), enumerate(fronts_us)):
        strokes = NearbyStrokes(poles, settings, distance_m, front_us)
        right_kv[:, far, slow] = [strokes.highest_kv(currents_ka, 1, pole) for pole in positions]
        if poles.mirror is None:
            left_kv[:, far, slow] = [strokes.highest_kv(currents_ka, -1, pole) for pole in positions]
    if poles.mirror is not None:
        left_kv[:] = right_kv[..., poles.mirror]
    fine_kv = np.exp(pchip_interpolate(np.log(distances_m), np.log(np.concatenate(crests_kv)), np.log(fine_m), axis=1))
    sides, shares = np.repeat((-1, 1), len(positions)), np.tile(list(positions.values()), 2)
    return CrestTable(sides, shares, fine_m, fronts_us, currents_ka, fine_kv)
