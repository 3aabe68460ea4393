"""How often strokes get into a station: by bins of current, by Monte Carlo, and where."""

import math
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from os import cpu_count

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.progress import progress
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.substation.results import FailurePlan, MonteCarloCount
from keraunic.schemas.studies.substation.study import MonteCarlo, Station, StationShielding
from keraunic.studies.intervals import rate_interval
from keraunic.studies.substation.scene import Scene, build_scene, striking_distance_m
from keraunic.studies.substation.surfaces import strike, survey

KM2_PER_M2 = 1e-6
WEAKEST_KA = 0.5  # that is tried
FINENESS = 48  # the striking distance over the smallest cell
PLAN_PIXELS = 512  # a power of two, so that cells and pixels share their edges
DRAWS_AT_ONCE = 100_000


def period_years(failures_per_year: float) -> float | None:
    return 1 / failures_per_year if failures_per_year > 0 else None


@dataclass(frozen=True)
class Collection:
    """The ground area whose leaders each element takes, at rising currents. It serves any curve of currents."""

    scene: Scene
    currents_ka: Floats
    areas_m2: Floats  # a row for each current, a column for each owner
    max_current_ka: float  # the largest that gets in

    @property
    def exposed_m2(self) -> Floats:
        return np.asarray(self.areas_m2[:, self.scene.fails].sum(axis=1))

    def strokes_per_year(self, lightning: Lightning) -> Floats:
        """To each owner: Ng ∫ area(I) f(I) dI."""
        return lightning.flash_density * KM2_PER_M2 * (_shares(self.currents_ka, lightning) @ self.areas_m2)

    def failures_per_year(self, lightning: Lightning) -> float:
        return float(self.strokes_per_year(lightning)[self.scene.fails].sum())

    def years(self, lightning: Lightning) -> float | None:
        """Between failures."""
        return period_years(self.failures_per_year(lightning))


def _shares(currents_ka: Floats, lightning: Lightning) -> Floats:
    """The share of strokes that each current stands for, when areas run straight from one current to the next."""
    exceedance = lightning.currents.exceedance
    between_ka = currents_ka[:-1, None] + np.diff(currents_ka)[:, None] * (np.arange(16) + 0.5) / 16
    first, last = exceedance(currents_ka[[0, -1]])
    return -np.diff([first, *exceedance(between_ka).mean(axis=1), last])


def _areas_m2(scene: Scene, striking_m: float, by_element: bool, fineness: int = FINENESS) -> Floats:
    fine_m = striking_m / fineness
    reach_m = max(scene.half_sides_m(failing_only=False)) + scene.bodies["factor"].max() * striking_m
    side_m = fine_m * 2 ** math.ceil(math.log2(2 * reach_m / fine_m))
    areas_m2 = np.zeros(len(scene.owners) + 1)
    survey(scene.bodies, striking_m, side_m, fine_m, 4 * fine_m if by_element else side_m, areas_m2, np.zeros((1, 1)))
    return areas_m2[:-1]


def shuts_out(scene: Scene, shielding: StationShielding, current_ka: float) -> bool:
    striking_m = float(striking_distance_m(shielding.striking_distance, max(current_ka, WEAKEST_KA)))
    return not any(_areas_m2(scene, striking_m, False, fineness)[scene.fails].any() for fineness in (16, 512))


def largest_through_ka(scene: Scene, shielding: StationShielding) -> float:
    """To 0.01 kA, rounded up. A gap that lets a stroke through lets every weaker one through, so halving finds it."""
    top = math.ceil(shielding.max_current_ka * 100)
    if not shuts_out(scene, shielding, top / 100):
        return shielding.max_current_ka
    hundredths = bisect_left(range(top), True, key=lambda hundredths: shuts_out(scene, shielding, hundredths / 100))
    return min(hundredths / 100, shielding.max_current_ka)


def collect(station: Station, shielding: StationShielding, by_element: bool = False) -> Collection:
    """Unless `by_element`, only the sum over the owners that fail is sound, which takes less work.

    Most of the currents are put where strokes get in, however narrow that range is.
    """
    scene = build_scene(station, shielding)
    through_ka = largest_through_ka(scene, shielding)
    low_ka, high_ka = shielding.min_current_ka, shielding.max_current_ka
    split_ka = max(through_ka, low_ka)
    above_ka = np.geomspace(split_ka, high_ka, 2 + int(6 * math.log(high_ka / split_ka)))
    currents_ka = np.unique([*np.geomspace(low_ka, split_ka, 32)[:-1], *above_ka])
    with ThreadPoolExecutor(cpu_count()) as threads:
        distances_m = striking_distance_m(shielding.striking_distance, currents_ka).tolist()
        areas_m2 = np.array(list(threads.map(lambda striking_m: _areas_m2(scene, striking_m, by_element), distances_m)))
    return Collection(scene, currents_ka, areas_m2, through_ka)


def failure_plan(station: Station, shielding: StationShielding, lightning: Lightning, up_to_ka: float) -> FailurePlan:
    scene = build_scene(station, shielding, north_up=True)
    currents_ka = np.geomspace(shielding.min_current_ka, max(up_to_ka, shielding.min_current_ka), 96)
    distances_m = striking_distance_m(shielding.striking_distance, currents_ka)
    side_m = 2 * (max(scene.half_sides_m(failing_only=True)) + _beyond_fence_m(station, distances_m)[-1])
    chance = np.zeros((PLAN_PIXELS, PLAN_PIXELS))
    for striking_m, share in zip(distances_m, _shares(currents_ka, lightning), strict=True):
        exposed, unused = np.zeros_like(chance), np.zeros(len(scene.owners) + 1)
        survey(scene.bodies, striking_m, side_m, side_m / PLAN_PIXELS / 2, side_m, unused, exposed)
        chance += share * exposed
    return FailurePlan(chance, scene.centre_m.real - side_m / 2, scene.centre_m.imag - side_m / 2, side_m)


def _beyond_fence_m(station: Station, striking_m: Floats) -> Floats:
    """How far outside its outline the tallest yard would take leaders from the ground, with no shield."""
    height_m = max(yard.height_m for yard in station.yards)
    return np.asarray(np.sqrt(striking_m**2 - np.maximum(striking_m - height_m, 0) ** 2))


def count_by_monte_carlo(
    station: Station, shielding: StationShielding, lightning: Lightning, settings: MonteCarlo
) -> MonteCarloCount:
    """Each stroke draws a current, then a place in the box from which that current could reach a yard."""
    scene = build_scene(station, shielding)
    half_sides_m = np.array(scene.half_sides_m(failing_only=True))
    low_share, high_share = lightning.currents.exceedance([shielding.max_current_ka, shielding.min_current_ka])
    per_m2 = lightning.flash_density * KM2_PER_M2 * (high_share - low_share) / settings.count

    def failures(batch: tuple[int, int]) -> Floats:
        """What each failure among these strokes adds to the yearly rate."""
        random, count = np.random.default_rng([settings.seed, batch[0]]), batch[1] - batch[0]
        currents_ka = lightning.currents.exceeded_by(random.uniform(low_share, high_share, count))
        striking_m = striking_distance_m(shielding.striking_distance, currents_ka)
        box_m = half_sides_m[:, None] + _beyond_fence_m(station, striking_m)
        x, y = random.uniform(-box_m, box_m)
        strike(scene.bodies, x, y, striking_m, struck := np.empty(count, np.int64))
        advance(count)
        return np.asarray(per_m2 * 4 * box_m.prod(axis=0)[scene.bodies["fails"][struck] == 1])

    batches = pairwise([*range(0, settings.count, DRAWS_AT_ONCE), settings.count])
    with progress("Drawing strokes", settings.count) as advance, ThreadPoolExecutor(cpu_count()) as threads:
        weights = np.concatenate(list(threads.map(failures, batches)))
    rate, typical = float(weights.sum()), per_m2 * 4 * half_sides_m.prod()
    variance = max(float(weights @ weights) - rate**2 / settings.count, 0.0)
    return MonteCarloCount(
        count=settings.count,
        failures_drawn=len(weights),
        failures_per_year=rate,
        failures_per_year_interval=rate_interval(rate, variance, float(weights.max(initial=typical))),
    )
