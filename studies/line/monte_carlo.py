"""Strokes drawn at random, each with its own run of the solver. It shares no search and no bins with Sato's method."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.studies.line.sampling import MonteCarlo
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.backflashover import Towers
from keraunic.studies.line.spans import stretches
from keraunic.studies.line.struck_tower import Strike

Z_90 = 1.6449
TILT = 3  # flashovers are rare, so the share of strokes above each draw is uniform³, and the draw is weighted to match


class Estimate(NamedTuple):
    mean: float
    variance: float  # of that mean
    draws: int


def draws_for(study: LineStudy) -> int:
    """A run with arresters costs several times as much, so by default there are fewer."""
    settings = study.backflashover
    return settings.draws // 5 if study.arresters and "draws" not in settings.model_fields_set else settings.draws


def random_surges(towers: Towers, currents_ka: Floats, random: np.random.Generator) -> Iterator[tuple[Floats, float]]:
    """For each current, the voltages with power frequency and their step: at a random tower, point and instant."""
    count, first = len(currents_ka), towers[0][0]
    parts = stretches(first.study, *first.neighbours.behind_and_ahead_m)
    counted = np.array([part.counted for part in parts])
    struck = (towers[pick][0] for pick in random.choice(len(towers), count, p=[share for _, share in towers]))
    landed = (parts[pick] for pick in random.choice(len(parts), count, p=counted / counted.sum()))
    for current_ka, tower, part in zip(currents_ka, struck, landed, strict=True):
        point, offsets_kv = (
            part.side * part.along * random.uniform(0, 0.5),
            tower.power_frequency_kv(random.random(1))[0],
        )
        surge = tower.surge(current_ka, Strike(point, None, part.in_air, *random.standard_normal(3)), offsets_kv)
        yield surge.on_top_of(offsets_kv), surge.step_us


def flashover_chance(towers: Towers, currents: CurrentCurve, draws: int, random: np.random.Generator) -> Estimate:
    """Currents are stratified, while the variance is that of independent draws: so it errs on the wide side."""
    settings, strings = towers[0][0].study.backflashover, towers[0][0].strings
    uniform = (np.arange(draws) + random.random(draws)) / draws
    strengths = 1 + settings.strength_sigma * random.standard_normal(draws)
    surges = random_surges(towers, currents.exceeded_by(uniform**TILT), random)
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
