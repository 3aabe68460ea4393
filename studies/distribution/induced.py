"""The rate of flashovers from strokes that miss the line, per 100 km and year (IEEE 1410).

A stroke of each current flashes the line over out to some distance. Of the ground within it, the line and any trees
take their shares by the electrogeometric model; the rest counts, and so do the strokes to trees that stand within it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.arresters import Arresters
from keraunic.schemas.studies.line.distribution import Induced
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.distribution.crests import CrestTable, crest_table
from keraunic.studies.distribution.poles import Poles
from keraunic.studies.line import waves
from keraunic.studies.line.electrogeometric import CrossSection
from keraunic.studies.line.insulators import phase_cfos_kv
from keraunic.studies.line.spans import TYPICAL_SPAN_M
from keraunic.studies.line.struck_tower import Neighbours

POOR_SOIL_OHM_M = 1000.0  # assumed where no soil is known
CURRENT_BINS, FRONT_BINS = 120, 9
TABLE_RATIOS = 3, 2, 1.5  # between the soils, the footings and the spans that have tables along a route
WEAKEST_KA = 1.0
NEAREST_GROUND_M = 8.0  # beyond the wires, which take all nearer strokes that no tree does


def induced_rate(study: LineStudy, lightning: Lightning, neighbours: Neighbours | None = None) -> float:
    """0 for a study with no `induced`. A route's pole is taken as one of an endless row like its `neighbours`."""
    if study.induced is None:
        return 0.0
    if neighbours is not None:
        row = {"span_m": sum(neighbours.behind_and_ahead_m) / 2, "arresters": _arresters_around(study, neighbours)}
        study = study.model_copy(update=row)
    return InducedFlashovers(study, on_route=neighbours is not None).rate(lightning)


def _arresters_around(study: LineStudy, neighbours: Neighbours) -> Arresters | None:
    """With the spacing that they have here. They count only if both sides are known to have some."""
    reach = len(neighbours.arresters) // 2
    sides = neighbours.arresters[:reach][::-1], neighbours.arresters[reach:]
    nearest = [next(((spans, own) for spans, own in enumerate(side, 1) if own), (0, None)) for side in sides]
    (behind, ahead), found = zip(*nearest, strict=True)
    phases = len(study.tower.phases)
    fewest = min(filter(None, (study.arresters, *found)), key=lambda each: len(each.places(phases)), default=None)
    if fewest and behind and ahead:
        return fewest.model_copy(update={"every": max(behind, ahead) if study.arresters else behind + ahead})
    return fewest if fewest and fewest.every > reach else None


def known_soil_ohm_m(study: LineStudy) -> float | None:
    if study.induced and study.induced.soil_ohm_m is not None:
        return study.induced.soil_ohm_m
    return study.footing.soil_ohm_m if study.footing else None


@dataclass(frozen=True)
class InducedFlashovers:
    study: LineStudy
    cfo_times: float = 1.0  # for other insulation than the study's
    on_route: bool = False

    @cached_property
    def settings(self) -> Induced:
        """With the soil that is used. Rusck's formula is for perfect ground, unless a soil is given."""
        settings, soil_ohm_m = self.study.induced or Induced(), known_soil_ohm_m(self.study)
        assumed_ohm_m = 0.0 if settings.model == "rusck" else POOR_SOIL_OHM_M
        return settings.model_copy(update={"soil_ohm_m": assumed_ohm_m if soil_ohm_m is None else soil_ohm_m})

    @cached_property
    def poles(self) -> Poles:
        study = self.study
        if not study.tower.bonded_wires and not study.arresters:  # nothing draws current, so one table serves all
            return Poles(study.tower, span_m=TABLE_RATIOS[2] ** 9, footing_ohm=1, arresters=None)
        if study.footing is None or study.footing.resistance_ohm is None:
            raise InputError("induced needs a footing: the resistance of each ground of the neutral or the arresters.")
        span_m = study.span_m or TYPICAL_SPAN_M
        return Poles(study.tower, span_m, study.footing.resistance_ohm, study.arresters)

    @property
    def strengths_kv(self) -> Floats:
        return self.settings.strength_factor * self.cfo_times * phase_cfos_kv(self.study)

    @cached_property
    def edges_ka(self) -> Floats:
        limits = self.study.shielding
        return np.geomspace(max(limits.min_current_ka, WEAKEST_KA), limits.max_current_ka, CURRENT_BINS + 1)

    @cached_property
    def table(self) -> CrestTable:
        """A route's poles differ in soil, footing and span, so each blends the tables of a few that all share."""
        poles, settings = self.poles, self.settings
        nearest_m = poles.nearest_m + (0 if self.study.shielding.trees else NEAREST_GROUND_M)
        limits = nearest_m, self.study.shielding.max_current_ka
        if not self.on_route:
            return crest_table(poles, settings, *limits)
        shares, tables = [], []
        values = settings.soil_ohm_m or 0, poles.footing_ohm, poles.span_m
        for corner in product(*map(_around, values, TABLE_RATIOS)):
            (soil_ohm_m, footing_ohm, span_m), weights = zip(*corner, strict=True)
            shares.append(math.prod(weights))
            standard = replace(poles, footing_ohm=footing_ohm, span_m=span_m)
            tables.append(crest_table(standard, settings.model_copy(update={"soil_ohm_m": soil_ohm_m}), *limits))
        return replace(tables[0], crests_kv=np.tensordot(shares, [each.crests_kv for each in tables], 1))

    def flashover_m(self, currents_ka: Floats, deviates: ArrayLike = 0.0) -> Floats:
        """How far from the line each current flashes it over, with the shape (places, currents).

        Their fronts lie `deviates` standard deviations from the median, where fronts are drawn.
        """
        table = self.table
        fronts_us = np.array(
            [waves.front_us(self.settings.wave, *each) for each in np.broadcast(currents_ka, deviates)]
        )
        stress = table.log_stress(self.strengths_kv, currents_ka, fronts_us)
        # From the farthest tabled distance that flashes, the stress falls to the next on a logarithmic scale.
        flashes, last = stress > 0, len(table.distances_m) - 1
        inner = np.minimum(last - flashes[:, ::-1].argmax(axis=1), last - 1)
        near, far = (np.take_along_axis(stress, inner[:, None] + step, axis=1)[:, 0] for step in (0, 1))
        onward = near / np.maximum(near - far, 1e-9)
        distance_m = np.exp(np.interp(inner + onward, np.arange(last + 1), np.log(table.distances_m)))
        return np.where(flashes.any(axis=1), np.minimum(distance_m, self.settings.max_distance_m), 0)

    def taken_m(self, currents_ka: Floats) -> Floats:
        """The ends of the stretch that each wire, then each row of trees, takes: (2, currents, wires and rows)."""
        section = CrossSection.of(self.study).with_rows(self.study.shielding.trees)
        start_m, end_m = section.stretches_m(currents_ka)
        return np.asarray(np.stack([start_m, np.maximum(start_m, end_m)]) + section.x_m - self.poles.middle_m)

    @cached_property
    def currents_ka(self) -> Floats:
        return np.sqrt(self.edges_ka[1:] * self.edges_ka[:-1])

    @cached_property
    def widths_m(self) -> Floats:
        """For each bin of current, the width of ground whose strokes miss the line and flash it over."""
        are_drawn = self.settings.model == "coupling" and self.settings.wave.front_us == "lognormal"
        deviates, weights = np.polynomial.hermite_e.hermegauss(FRONT_BINS if are_drawn else 1)
        reach_m = self.flashover_m(*(each.ravel() for each in np.meshgrid(self.currents_ka, deviates)))
        # The axes are the stroke's place, its front, its current, and the wires or rows of trees.
        reach_m, sides = reach_m.reshape(-1, len(deviates), CURRENT_BINS, 1), self.table.sides.reshape(-1, 1, 1, 1)
        taken_m = self.taken_m(self.currents_ka)
        starts_m, ends_m = (np.clip(sides * each_m, 0, reach_m) for each_m in taken_m)
        to_ground_m = np.maximum(reach_m[..., 0] - np.abs(ends_m - starts_m).sum(axis=-1), 0)
        trees_m = np.array([row.x_m for row in self.study.shielding.trees]) - self.poles.middle_m
        in_reach = (sides == np.where(trees_m < 0, -1, 1)) & (np.abs(trees_m) < reach_m)
        to_trees_m = (in_reach * (taken_m[1] - taken_m[0])[:, len(self.study.tower.wires) :]).sum(axis=-1)
        return np.asarray(np.einsum("p,f,pfc->c", self.table.shares, weights / weights.sum(), to_ground_m + to_trees_m))

    def rates(self, lightning: Lightning) -> Floats:
        """In each bin of current."""
        return lightning.flash_density / 10 * self.widths_m * lightning.currents.shares(self.edges_ka)

    def rate(self, lightning: Lightning) -> float:
        return float(self.rates(lightning).sum())


def _around(value: float, ratio: float) -> list[tuple[float, float]]:
    """The powers of `ratio` on either side of a value, each with its weight on the scale of square roots."""
    if not value:
        return [(0.0, 1.0)]
    low = ratio ** (power := math.floor(math.log(value, ratio) + 1e-9))
    share = (math.sqrt(value / low) - 1) / (math.sqrt(ratio) - 1) if value > 1.001 * low else 0.0
    return [(low, 1 - share), (ratio ** (power + 1), share)] if share else [(low, 1.0)]
