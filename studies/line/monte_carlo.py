"""Strokes drawn at random, each with its own run of the solver. It shares no search and no bins with Sato's method."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.studies.line.sampling import MonteCarlo
from keraunic.studies.line.flashover import Strings
from keraunic.studies.line.struck_tower import StruckTower, Surge

Z_90 = 1.6449
TILT = 3  # flashovers are rare, so the share of strokes above each draw is uniform³, and the draw is weighted to match


class Estimate(NamedTuple):
    mean: float
    variance: float  # of that mean
    draws: int


def random_surges(
    tower: StruckTower, currents_ka: Floats, random: np.random.Generator, along_span: bool
) -> Iterator[Surge]:
    """For each current, the voltages with power frequency, at a random point and instant, front and soil."""
    behind_m, ahead_m = tower.neighbours.behind_and_ahead_m
    for current_ka in currents_ka:
        from_tower_m = random.uniform(-behind_m / 2, ahead_m / 2) if along_span else 0.0
        point = from_tower_m / (ahead_m if from_tower_m > 0 else behind_m)
        voltages_kv, step_us = tower.surge(current_ka, point, *random.standard_normal(2))
        voltages_kv += tower.power_frequency_kv(random.random(1)).T
        yield Surge(voltages_kv, step_us)


def flashover_chance(tower: StruckTower, currents: CurrentCurve, draws: int, random: np.random.Generator) -> Estimate:
    """Currents are stratified, while the variance is that of independent draws: so it errs on the wide side."""
    settings, strings = tower.study.backflashover, Strings.of(tower.study)
    uniform = (np.arange(draws) + random.random(draws)) / draws
    strengths = 1 + settings.strength_sigma * random.standard_normal(draws)
    surges = random_surges(tower, currents.exceeded_by(uniform**TILT), random, settings.tower_share == "along_span")
    flashed = [
        strings.flash_over(voltages_kv / strength, step_us)
        for (voltages_kv, step_us), strength in zip(surges, strengths, strict=True)
    ]
    weights = TILT * uniform ** (TILT - 1) * flashed
    unseen = (2 / draws) ** TILT  # what may hide in the strongest strata, if none of them flashed over
    return Estimate(float(weights.mean()), max(float(weights.var(ddof=1)) / draws, unseen**2), draws)


def summed(estimates: Sequence[Estimate], strokes: Sequence[float], seed: int) -> MonteCarlo:
    """The rate from independent estimates of a chance, each for so many strokes per 100 km and year."""
    rate = sum(count * each.mean for count, each in zip(strokes, estimates, strict=True))
    spread = Z_90 * math.sqrt(sum(count**2 * each.variance for count, each in zip(strokes, estimates, strict=True)))
    draws = sum(each.draws for each in estimates)
    return MonteCarlo(rate=rate, interval=(max(rate - spread, 0), rate + spread), draws=draws, seed=seed)
