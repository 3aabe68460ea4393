"""A few leaders to draw, in the line's own upright coordinates."""

from dataclasses import replace
from typing import Literal

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.leader import DrawnLeader, Point
from keraunic.studies.leader.channels import grown, tilted
from keraunic.studies.leader.progression import GROUND
from keraunic.studies.leader.sampling import PICTURE, Storm

Target = Literal["phase", "shield", "ground"]
MOST_DRAWN: dict[Target, int] = {"phase": 5, "shield": 8, "ground": 8}
LAUNCHED = 500


def drawn_leaders(storm: Storm, current_ka: float) -> tuple[DrawnLeader, ...]:
    """Some of each fate, so failures are far commoner here than in nature."""
    batch = replace(storm, currents_ka=np.array([current_ka])).launch(LAUNCHED, PICTURE)
    struck = batch.endings["struck"][:, 0]
    targets = np.select([struck == GROUND, struck < storm.shares.shape[2]], ["ground", "phase"], "shield")
    near = np.abs(batch.lanes - len(storm.aim.shares) / 2) < 0.4 * len(storm.aim.shares)
    return tuple(
        _drawn(storm, batch.channels[leader], batch.endings[leader, 0], target, current_ka)
        for target, most in MOST_DRAWN.items()
        for leader in np.flatnonzero((targets == target) & near)[: most // storm.physics.tips + 1]
    )


def _drawn(storm: Storm, channel: Floats, ending: np.void, target: Target, current_ka: float) -> DrawnLeader:
    line, paths = storm.line, grown(channel, ending["travelled_m"])
    tips = np.array([path[-1] for path in paths])
    if target == "ground":
        tip = tips[tips[:, 2].argmin()]
        foot = upward = tip * [1, 1, 0]
    else:
        profile, along_m = line.profiles[ending["struck"]], ending["along_m"]
        x_m, z_m = (
            np.interp(along_m % line.span_m, np.linspace(0, line.span_m, len(profile)), row) for row in profile.T[:2]
        )
        foot, upward = np.array([x_m, along_m, z_m]), np.array([ending["up_x"], ending["up_y"], ending["up_z"]])
        tip = tips[np.linalg.norm(tips - upward, axis=1).argmin()]
        upward += storm.physics.fixed_length_m * (tip - upward) / np.linalg.norm(tip - upward)

    def upright(point: Floats) -> Point:
        x_m, height_m = tilted(point[0], point[2], -line.slope_rad)
        return float(x_m), float(point[1]), float(height_m)

    return DrawnLeader(
        current_ka=current_ka,
        ends_on=target,
        channels=tuple(tuple(map(upright, path)) for path in paths),
        upward=(upright(foot), upright(upward)),
        jump=(upright(upward), upright(tip)),
    )
