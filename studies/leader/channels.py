"""The random paths of falling leaders, in a frame that is tilted so that the ground is z = 0."""

import math

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.leader import LeaderSettings
from keraunic.studies.leader.progression import BEGINS, LENGTH, MID_X, TIP, TO_X, TO_Z, X, Z

CLOUD_M = 4000.0
STEPS_M, BRANCH_STEPS_M = (10.0, 100.0), (10.0, 50.0)
BRANCH_DEG = 45.0
BRANCHES_BETWEEN_M = (200.0, 1000.0)  # above the ground
FLATTEST_DEG = 85.0


def tilted(x_m: Floats, height_m: Floats, slope_rad: float) -> tuple[Floats, Floats]:
    """Along and away from ground that rises towards positive x. The opposite slope turns them back."""
    cos, sin = math.cos(slope_rad), math.sin(slope_rad)
    return x_m * cos + height_m * sin, height_m * cos - x_m * sin


def _walk(
    random: np.random.Generator, starts: Floats, begins_m: Floats, tip: int, mean_angle_deg: float, slope_rad: float
) -> Floats:
    """One tip's steps from each start: more than reach the ground, and a last one that is sure to."""
    steps = (64 if tip else 120) + int(60 * abs(math.tan(slope_rad)))
    lengths_m = random.uniform(*(BRANCH_STEPS_M if tip else STEPS_M), (len(starts), steps))
    angles_deg = random.normal(0, mean_angle_deg * math.sqrt(math.pi / 2), lengths_m.shape)
    if tip:
        angles_deg[:, 0] = BRANCH_DEG
    angles = np.radians(angles_deg.clip(-FLATTEST_DEG, FLATTEST_DEG))
    bearings, aside = random.uniform(0, math.tau, lengths_m.shape), np.sin(angles)
    to_x, to_z = tilted(aside * np.cos(bearings), -np.cos(angles), slope_rad)
    directions = np.stack([to_x, aside * np.sin(bearings), to_z], axis=1)
    directions[..., -1], lengths_m[:, -1] = (0, 0, -1), 10 * CLOUD_M
    moves_m = directions * lengths_m[:, None]
    places_m = starts[..., None] + moves_m.cumsum(axis=2) - moves_m
    begins_m = begins_m[:, None] + lengths_m.cumsum(axis=1) - lengths_m
    weights = lengths_m * (begins_m + lengths_m / 2)
    middles_m = places_m + directions * (lengths_m**2 * (begins_m / 2 + lengths_m / 3) / weights)[:, None]
    timing = np.stack([begins_m, lengths_m, np.full_like(begins_m, tip)], axis=1)
    return np.concatenate([places_m, directions, timing, middles_m, weights[:, None]], axis=1)


def first_below(walks: Floats, height_m: Floats | float) -> tuple[Floats, Floats]:
    """Where each walk first comes down to a height, and how far it has travelled then."""
    ends_m = walks[:, Z] + walks[:, TO_Z] * walks[:, LENGTH]
    step = walks[np.arange(len(walks)), :, np.argmax(ends_m <= np.reshape(height_m, (-1, 1)), axis=1)]
    along_m = np.maximum((height_m - step[:, Z]) / step[:, TO_Z], 0)
    return step[:, X : X + 3] + along_m[:, None] * step[:, TO_X : TO_X + 3], step[:, BEGINS] + along_m


def draw_walks(random: np.random.Generator, count: int, settings: LeaderSettings, slope_rad: float) -> list[Floats]:
    """The main channels, and then each branch from the highest down. Each is [leader, row, step]."""
    cloud = np.tile([0, 0, CLOUD_M * math.cos(slope_rad)], (count, 1))
    walks = [_walk(random, cloud, np.zeros(count), 0, settings.mean_angle_deg, slope_rad)]
    forks_m = np.sort(random.uniform(*BRANCHES_BETWEEN_M, (settings.branches, count)), axis=0)[::-1]
    for tip, fork_m in enumerate(forks_m * math.cos(slope_rad), start=1):
        walks.append(_walk(random, *first_below(walks[0], fork_m), tip, settings.mean_angle_deg, slope_rad))
    return walks


def joined(walks: list[Floats], shifts_m: Floats) -> Floats:
    """Whole channels, each moved over the ground by its own (x, y)."""
    channels = np.concatenate(walks, axis=2)
    if len(walks) > 1:
        channels = np.take_along_axis(channels, np.argsort(channels[:, BEGINS], axis=1)[:, None], axis=2)
    for row in (X, MID_X):
        channels[:, row : row + 2] += shifts_m[..., None]
    return channels


def grown(channel: Floats, travelled_m: float) -> list[Floats]:
    """The corners of each tip's path, as far as it has come."""
    paths = []
    for tip in np.unique(channel[TIP]):
        steps = channel[:, (channel[TIP] == tip) & (channel[BEGINS] < travelled_m)]
        if steps.size:
            last = steps[X : X + 3, -1] + (travelled_m - steps[BEGINS, -1]) * steps[TO_X : TO_X + 3, -1]
            paths.append(np.vstack([steps[X : X + 3].T, last]))
    return paths
