import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.constants import epsilon_0
from scipy.optimize import brentq

from keraunic.schemas.studies.line.leader import LeaderSettings
from keraunic.schemas.studies.line.parts import Tower
from keraunic.studies.leader.channels import draw_walks, first_below, grown, joined, tilted
from keraunic.studies.leader.progression import LENGTH, TIP, TO_X, TO_Z, Physics, channel_kv_per_c, descend
from keraunic.studies.leader.spans import catenary_drop_m, hang, rizk_mast_kv, rizk_wire_kv

struck_by = runpy.run_path(Path(__file__).parents[3] / "benchmarks" / "plain_leader.py")["struck_by"]
SHIELDED = Tower(
    phases=[{"phase": "A", "x_m": x_m, "height_m": 24, "sag_m": 8, "diameter_mm": 25} for x_m in (-9, 0, 9)],
    shield_wires=[{"x_m": x_m, "height_m": 30, "sag_m": 5, "diameter_mm": 10} for x_m in (-3, 3)],
)


def channels(places_m, slope_deg=0, **settings):
    """Leaders that come down to 40 m at these (x, y)."""
    walks = draw_walks(np.random.default_rng(7), len(places_m), LeaderSettings(**settings), np.radians(slope_deg))
    return joined(walks, places_m - first_below(walks[0], 40.0)[0][:, :2])


def attractive_m(height_m, current_ka, physics):
    line = hang(Tower(phases=[{"phase": "A", "x_m": 0, "height_m": height_m, "diameter_mm": 20}]), None, 0, True)
    x_m = np.linspace(0, 1.5 * 1.57 * current_ka**0.69 * height_m**0.45, 600)
    endings = descend(channels(np.c_[x_m, 0 * x_m], mean_angle_deg=0), line, physics, np.array([float(current_ka)]))
    return x_m[endings["struck"][:, 0] == 0].max() + x_m[1] / 2


@pytest.mark.parametrize("branches", [0, 3])
def test_potential_agrees_with_numerical_integration(branches):
    channel = channels(np.zeros((1, 2)), branches=branches)[0]
    _, (travelled_m,) = first_below(channel[None][..., channel[TIP] == 0], 150.0)
    points, charges = [], []
    for path in grown(channel, travelled_m):  # each ends at the same length from the cloud
        lengths_m = np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()]
        at_m = (np.arange(100_000) + 0.5) * lengths_m[-1] / 100_000
        points.append(np.transpose([np.interp(at_m, lengths_m, axis) for axis in path.T]))
        charges.append((at_m + travelled_m - lengths_m[-1]) * lengths_m[-1])
    under_tip = points[0][-1] - [0, 0, 3]
    points, charges = np.concatenate(points), np.concatenate(charges) / np.sum(charges)
    for probe in (under_tip, np.array([0.0, 0, 30]), np.array([-200.0, 90, 12])):
        direct, image = (charges @ (1 / np.linalg.norm(points * [1, 1, side] - probe, axis=1)) for side in (1, -1))
        exact_kv = (direct - image) / (4 * np.pi * epsilon_0) / 1000
        assert channel_kv_per_c(channel, travelled_m, *probe) == pytest.approx(exact_kv, rel=2e-3)


@pytest.mark.parametrize("height_m", [15, 30, 45])
@pytest.mark.parametrize("current_ka", [10, 31, 100])
def test_straight_leaders_are_attracted_as_rizk_found(height_m, current_ka):
    """Within 6.5%, but for the lowest wire at the strongest current, which is 7.5% short."""
    rizk_m = 1.57 * current_ka**0.69 * height_m**0.45
    assert attractive_m(height_m, current_ka, Physics(0.5, 0.0, 2.0, 1)) == pytest.approx(
        rizk_m, rel=0.08 if (height_m, current_ka) == (15, 100) else 0.065
    )


def test_simple_form_against_a_straight_leaders_closed_form():
    """A wire is struck if it has started a leader, and the gap holds no longer, before the ground's gives way."""
    charge_c, height_m = (40 / 25) ** 0.7, 30

    def kv(tip_m, x_m, z_m):
        def one(z_m):
            ends_m = np.array([tip_m - z_m, 4000 - z_m])
            distances_m = np.hypot(ends_m, x_m)
            line = (4000 - z_m) * np.diff(np.log(ends_m + distances_m)) - np.diff(distances_m)
            return 8.98755e6 * 2 * charge_c / (4000 - tip_m) ** 2 * line[0] + 13_500 / distances_m[0]

        return one(z_m) - one(-z_m)

    tip_m = brentq(lambda z_m: kv(z_m, 0, z_m - 3) - 750 * z_m, 10, 500)
    heights_m = np.linspace(tip_m, 150, 200)

    def spare(x_m):
        starts = [kv(z_m, x_m, height_m) / 2012 for z_m in heights_m]
        joins = [kv(z_m, 0, z_m - 3) / 500 / (np.hypot(x_m, z_m - height_m) - 10) for z_m in heights_m]
        return np.minimum(np.maximum.accumulate(starts[::-1])[::-1], joins).max() - 1

    found_m = attractive_m(height_m, 40, Physics(0.0, 10.0, 1.0, 1))
    assert found_m == pytest.approx(brentq(spare, 20, 200), rel=0.01)


@pytest.mark.parametrize(
    ("physics", "slope_deg"),
    [(Physics(0.5, 0.0, 6.0, 1), 0), (Physics(0.0, 10.0, 6.0, 1), 25), (Physics(1.0, 0.0, 6.0, 3), -15)],
)
def test_kernel_agrees_with_plain_numpy(physics, slope_deg):
    line, currents_ka = hang(SHIELDED, 200, slope_deg, True), np.geomspace(2, 200, 24)
    falling = channels(
        np.c_[np.linspace(-60, 60, 16), np.linspace(-150, 420, 16)], slope_deg, branches=physics.tips - 1
    )
    struck = descend(falling, line, physics, currents_ka)["struck"]
    assert len(np.unique(struck)) >= 6
    assert np.mean(struck == [struck_by(channel, line, physics, currents_ka) for channel in falling]) > 0.99


def test_steps_have_the_stated_lengths_and_angles_on_a_slope():
    main, branch = draw_walks(np.random.default_rng(1), 300, LeaderSettings(branches=1), np.radians(30))
    for walk, longest_m in ((main[..., :-1], 100), (branch[..., 1:-1], 50)):
        east, up = tilted(walk[:, TO_X], walk[:, TO_Z], -np.radians(30))
        assert np.degrees(np.arccos(-up)).mean() == pytest.approx(17, abs=0.3)
        assert east.mean() == pytest.approx(0, abs=0.01)
        assert np.percentile(walk[:, LENGTH], [0, 50, 100]) == pytest.approx([10, 5 + longest_m / 2, longest_m], abs=1)
    assert tilted(branch[:, TO_X, 0], branch[:, TO_Z, 0], -np.radians(30))[1] == pytest.approx(-(0.5**0.5))


def test_a_wire_hangs_as_a_catenary():
    along_m = np.linspace(0, 600, 7)
    drop_m = 500 * (np.cosh(300 / 500) - np.cosh((along_m - 300) / 500))
    assert catenary_drop_m(600, drop_m.max(), along_m) == pytest.approx(drop_m, abs=1e-3)


def test_inception_potentials():
    assert rizk_wire_kv(np.array(30.0), 0.01) == pytest.approx(2247 / (1 + 30.43 / 261.0), rel=1e-4)
    assert rizk_mast_kv(np.array(38.9)) == pytest.approx(1556 / 1.1)
