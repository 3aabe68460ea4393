"""Launching leaders where they are likely to reach a phase, and counting them with the weights that undo the bias.

Leaders start evenly over the ground, so a path may be drawn first and slid into place afterwards. It is placed by
where it comes down to the height of the line, since by then it has wandered far more than the line is wide.
"""

import math
import operator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import reduce
from os import cpu_count
from typing import NamedTuple, Self

import numpy as np

from keraunic.schemas.base.arrays import Floats, Ints, Records
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.line.leader import LeaderSettings
from keraunic.studies.leader.channels import draw_walks, first_below, joined
from keraunic.studies.leader.progression import Line, Physics, descend

SIMPLE_LENGTH_M = 10.0
BATCH = 125  # each has a random stream of its own, so results do not depend on how many cores share them out
LANES = 64
KEPT_EVEN = 0.3  # the share of leaders that ignore what the pilot run found
PILOT_SUBSTEP_M = 8.0
STRETCHES = 10  # of half a span
PILOT, COUNT, PICTURE = range(3)  # random streams


@dataclass(frozen=True)
class Aim:
    """Where leaders come down across the line: a Cauchy curve, which leaves no place out, cut into lanes."""

    middle_m: float
    spread_m: float
    height_m: float
    shares: Floats = field(default_factory=lambda: np.full(LANES, 1 / LANES))

    @classmethod
    def at(cls, line: Line) -> Self:
        x_m, top_m = line.profiles[..., 0], line.profiles[..., 1].max()
        return cls((x_m.min() + x_m.max()) / 2, top_m + np.ptp(x_m) / 2, top_m + 10)

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        turns = np.interp(random.random(count), [0, *self.shares.cumsum()], np.linspace(-0.5, 0.5, LANES + 1))
        return np.asarray(self.middle_m + self.spread_m * np.tan(np.pi * turns))

    def lanes(self, x_m: Floats) -> Ints:
        turns = np.arctan((x_m - self.middle_m) / self.spread_m) / np.pi + 0.5
        return np.asarray(np.minimum(turns * LANES, LANES - 1), dtype=int)

    def per_m(self, x_m: Floats) -> Floats:
        cauchy = self.spread_m / (np.pi * (self.spread_m**2 + (x_m - self.middle_m) ** 2))
        return np.asarray(cauchy * LANES * self.shares[self.lanes(x_m)])

    def taught(self, squares: Floats) -> Self:
        """The variance is least when each lane's share goes as the root of the squares counted in it."""
        if not squares.any():
            return self
        roots = np.sqrt(np.convolve(squares, [1, 2, 3, 4, 3, 2, 1], "same"))
        return replace(self, shares=KEPT_EVEN / LANES + (1 - KEPT_EVEN) * roots / roots.sum())


class Tally(NamedTuple):
    """Sums over leaders, in metres of level ground. A pair is for failures, then for flashovers."""

    widths_m: Floats  # [current, conductor]
    sums_m: Floats  # a pair
    squares_m2: Floats  # [lane, pair]
    along_span_m: Floats  # failures in each stretch
    failing: int

    def plus(self, other: "Tally") -> "Tally":
        return Tally._make(map(operator.add, self, other))


class Batch(NamedTuple):
    channels: Floats
    endings: Records
    lanes: Ints
    widths_m: Floats  # of level ground, for which each leader stands


@dataclass(frozen=True)
class Storm:
    """Leaders over a line, each followed at every current."""

    line: Line
    settings: LeaderSettings
    currents_ka: Floats
    shares: Floats  # of strokes that count: [pair, current, phase]
    aim: Aim

    @property
    def physics(self) -> Physics:
        full, settings = self.settings.form == "full", self.settings
        speed_ratio, length_m = (float(settings.speed_ratio), 0.0) if full else (0.0, SIMPLE_LENGTH_M)
        return Physics(speed_ratio, length_m, float(settings.substep_m), 1 + settings.branches)

    def launch(self, count: int, *stream: int) -> Batch:
        """A branched leader is placed by any one of its tips, so its weight allows for them all."""
        random = np.random.default_rng([self.settings.seed, *stream])
        walks = draw_walks(random, count, self.settings, self.line.slope_rad)
        arrivals_m = np.array([first_below(walk, self.aim.height_m)[0][:, :2] for walk in walks])
        places_m = np.stack([self.aim.draw(random, count), random.uniform(0, self.line.span_m, count)], axis=1)
        shifts_m = places_m - arrivals_m[random.integers(len(walks), size=count), np.arange(count)]
        widths_m = math.cos(self.line.slope_rad) / self.aim.per_m((arrivals_m + shifts_m)[..., 0]).mean(axis=0)
        channels = joined(walks, shifts_m)
        endings = descend(channels, self.line, self.physics, self.currents_ka)
        return Batch(channels, endings, self.aim.lanes(places_m[:, 0]), widths_m)

    def _tally(self, batch: Batch) -> Tally:
        leaders, currents = np.nonzero(batch.endings["struck"] >= 0)
        hits, widths_m = batch.endings[leaders, currents], batch.widths_m[leaders]
        taken_m = np.zeros((len(self.currents_ka), len(self.line.profiles)))
        np.add.at(taken_m, (currents, hits["struck"]), widths_m)

        fails = hits["struck"] < self.shares.shape[2]
        counted_m = widths_m[fails] * self.shares[:, currents[fails], hits["struck"][fails]]
        each_m = np.array([np.bincount(leaders[fails], row, len(batch.widths_m)) for row in counted_m])
        squares_m2 = np.array([np.bincount(batch.lanes, row**2, LANES) for row in each_m], dtype=float).T
        spans = hits["along_m"][fails] / self.line.span_m
        along_span_m, _ = np.histogram(np.abs(spans - spans.round()), STRETCHES, (0, 0.5), weights=counted_m[0])
        return Tally(taken_m, each_m.sum(axis=1), squares_m2, along_span_m, len(np.unique(leaders[fails])))

    def count(self, leaders: int, stream: int, doing: str) -> Tally:
        def tally(first: int) -> Tally:
            batch = self.launch(min(BATCH, leaders - first), stream, first)
            advance(len(batch.lanes))
            return self._tally(batch)

        with progress(doing, leaders) as advance, ThreadPoolExecutor(cpu_count()) as threads:
            return reduce(Tally.plus, threads.map(tally, range(0, leaders, BATCH)))

    def aimed(self) -> Self:
        """After a rough pilot run, which only sets the aim and is not counted."""
        rough = replace(self, settings=self.settings.model_copy(update={"substep_m": PILOT_SUBSTEP_M}))
        pilot = rough.count(min(max(self.settings.count // 4, 500), 10_000), PILOT, "Finding where leaders get through")
        relative = pilot.squares_m2 / np.where(pilot.sums_m > 0, pilot.sums_m, 1) ** 2
        return replace(self, aim=self.aim.taught(relative.sum(axis=1)))
