"""The leader progression model in plain NumPy: the kernel's yardstick for speed, and its check in the tests.

One path serves every current here too, and each sub-step works on whole arrays of steps, conductors and currents.
"""

import numpy as np

from keraunic.studies.leader.progression import BEGINS, LENGTH, TIP, TO_X, X

EPSILON_0 = 8.8541878e-12
KV_M_PER_C = 1e-3 / (4 * np.pi * EPSILON_0)
TIP_C = 2 * np.pi * EPSILON_0 * 3**2 * 3e6
MIRROR = np.array([1, 1, -1])


def distances(points, others):
    return np.linalg.norm(points[..., None, :] - others, axis=-1)


def potentials_kv(steps, lengths, tips, points, charges_c):
    """[current, point]"""
    starts, directions, begins = steps[X : X + 3].T, steps[TO_X : TO_X + 3].T, steps[BEGINS]

    def without_images(points):
        along = ((points[:, None] - starts) * directions).sum(axis=2)
        near, far = distances(points, starts), distances(points, starts + lengths[:, None] * directions)
        integrals = (
            (begins + along) * np.log((near + far + lengths) / np.maximum(near + far - lengths, 1e-9)) + far - near
        )
        per_coulomb = integrals.sum(axis=1) / (lengths * (begins + lengths / 2)).sum()
        return np.outer(charges_c, per_coulomb) + (TIP_C / np.maximum(distances(points, tips), 3)).sum(axis=1)

    return KV_M_PER_C * (without_images(points) - without_images(points * MIRROR))


def feet_of(line, tips):
    """The point of each conductor that is abreast of each tip, and its inception potential."""
    nodes, feet = np.linspace(0, line.span_m, line.profiles.shape[1]), []
    for conductor, profile in enumerate(line.profiles):
        y = tips[:, 1]
        if conductor >= line.wires:
            first = (conductor - line.wires) % 2 * line.span_m
            y = first + 2 * line.span_m * np.round((y - first) / (2 * line.span_m))
        x, z, inception_kv = (np.interp(y % line.span_m, nodes, row) for row in profile.T)
        feet.extend(np.stack([x, y, z, inception_kv], axis=1))
    return np.array(feet)[:, :3], np.array(feet)[:, 3]


def state_at(channel, travelled_m, line, tip_count, charges_c):
    steps = channel[:, channel[BEGINS] < travelled_m]
    lengths = np.minimum(travelled_m - steps[BEGINS], steps[LENGTH])
    ends = (steps[X : X + 3] + lengths * steps[TO_X : TO_X + 3]).T
    born = np.array([ends[steps[TIP] == tip][-1] for tip in np.unique(steps[TIP])])
    tips = np.vstack([born, *[born[0]] * (tip_count - len(born))])
    feet, inception_kv = feet_of(line, tips)
    under_tips = tips - 3 * np.array([np.sin(line.slope_rad), 0, np.cos(line.slope_rad)])
    kv = potentials_kv(steps, lengths, born, np.vstack([under_tips, feet]), charges_c)
    return tips, kv[:, :tip_count], feet, kv[:, tip_count:] - inception_kv


def crossing(before, now):
    """The share of a sub-step at which a quantity passes nought; infinite if it does not."""
    with np.errstate(all="ignore"):
        return np.where(now < 0, np.inf, np.where(before < 0, before / (before - now), 0))


def struck_by(channel, line, physics, currents_ka):
    """The conductor that one leader strikes at each current, or -1 for the ground."""
    charges_c = (currents_ka / 25) ** 0.7
    conductor, own = np.divmod(np.arange(len(line.profiles) * physics.tips), physics.tips)  # of each upward leader
    shape = (len(currents_ka), len(own))
    struck, started, upward = np.full(shape[0], -2), np.zeros(shape, bool), np.zeros((*shape, 3))

    def to_join_kv(tips, tips_kv, upward):
        return tips_kv[:, own] - 500 * (np.linalg.norm(upward - tips[own], axis=2) - physics.fixed_length_m)

    def to_ground_kv(tips, tips_kv):
        return (np.maximum(tips_kv, 750 * 3) - 750 * tips[:, 2]).max(axis=1)

    travelled_m, substep_m = 2000.0, 0.0
    old_tips, old_kv, _, old_excess_kv = state_at(channel, travelled_m, line, physics.tips, charges_c)
    while (struck == -2).any():
        tips, tips_kv, feet, excess_kv = state_at(channel, travelled_m, line, physics.tips, charges_c)
        start = np.where(started, 0, crossing(old_excess_kv, excess_kv))
        origin = np.where((started & (physics.fixed_length_m == 0))[..., None], upward, feet)
        started, start = start <= 1, np.minimum(start, 1)
        towards = ((old_tips + tips) / 2)[own] - origin
        share = physics.speed_ratio * substep_m * (1 - start) / np.linalg.norm(towards, axis=2)
        upward = origin + np.minimum(share, 1)[..., None] * towards

        at_start_kv = (1 - start) * to_join_kv(old_tips, old_kv, origin) + start * to_join_kv(tips, tips_kv, origin)
        joining = crossing(at_start_kv, to_join_kv(tips, tips_kv, upward))
        joined = np.where(started, start + np.maximum(1 - start, 1e-12) * joining, np.inf)
        grounded = crossing(to_ground_kv(old_tips, old_kv), to_ground_kv(tips, tips_kv))
        ended = (struck == -2) & (np.minimum(joined.min(axis=1), grounded) < np.inf)
        struck[ended] = np.where(joined.min(axis=1) <= grounded, conductor[joined.argmin(axis=1)], -1)[ended]

        clearance_m = min(tips[:, 2].min(), np.linalg.norm(feet - tips[own], axis=1).min())
        substep_m = physics.substep_m * max(clearance_m / 40, 1)
        travelled_m, old_tips, old_kv, old_excess_kv = travelled_m + substep_m, tips, tips_kv, excess_kv
    return struck
