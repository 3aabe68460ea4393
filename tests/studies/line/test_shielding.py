import numpy as np
import pytest
from line_studies import EPRI_345, LOPSIDED, LOW_220, line
from pytest import approx
from scipy.integrate import quad

from keraunic.studies.line.conductors import corona_radius_m, surge_impedance_ohm
from keraunic.studies.line.electrogeometric import CrossSection, ieee_ground_factor
from keraunic.studies.line.shielding import burgsdorf_kostenko, critical_currents_ka, strokes_to_line
from keraunic.studies.line.shielding_study import study_shielding

BARE = {"phases": [{"phase": "A", "x_m": 0, "height_m": 30, "diameter_mm": 20}], "shield_wires": []}


def ray_widths_m(section, current_ka, lean=0.0, rays=40_000):
    """Drops evenly spaced straight leaders, and sees what each meets first."""
    radius = float(section.striking_distance_m(current_ka))
    reach = (radius + 60) / np.cos(lean)
    start_x, step = np.linspace(-reach, reach, rays, retstep=True)  # where each would cross the height 0
    heading = np.array([np.sin(lean), -np.cos(lean)])
    to_x, to_y = section.x_m - start_x[:, None], section.height_m
    along, across = to_x * heading[0] + to_y * heading[1], to_x * heading[1] - to_y * heading[0]
    with np.errstate(invalid="ignore"):
        meets = np.nan_to_num(along - np.sqrt(radius**2 - across**2), nan=np.inf)
    normal = np.array([-np.sin(section.slope_rad), np.cos(section.slope_rad)])
    ground = (section.ground_factors[0] * radius - start_x * normal[0]) / (heading @ normal)
    first = np.column_stack([meets, ground]).argmin(axis=1)
    return np.bincount(first, minlength=len(section.x_m) + 1)[:-1] * step


def test_the_low_220_kv_line():
    result = study_shielding(*line(LOW_220))
    assert result.failure_rate == approx(0.0682, rel=0.01)
    assert result.flashover_rate == approx(0.0457, rel=0.01)
    assert result.max_current_ka == approx(12.25, rel=0.01)
    assert result.angle_deg == approx(29.0, rel=0.01)
    assert result.critical_current_ka == approx(4.96, rel=0.01)
    assert result.anderson_flashover_rate == approx(result.flashover_rate, rel=0.2)


@pytest.mark.parametrize("seed", range(12))
def test_widths_match_a_count_of_rays_on_any_tower(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 8)
    x_m = random.choice([-9.0, -4, 0, 3, 11], count)  # some hang one above another
    study, _ = line(LOW_220, shielding={"ground_factor": random.uniform(0.5, 1.2)})
    section = CrossSection(x_m, random.uniform(12, 55, count), count, random.uniform(-0.6, 0.6), study.shielding)
    for current_ka in (0.5, 4, 20, 150):
        widths = section.exposed_widths_m(np.array([current_ka]))[0]
        assert widths == approx(ray_widths_m(section, current_ka), abs=0.04)


@pytest.mark.parametrize("slope", [0, 20])
def test_leaning_leaders_match_a_count_of_rays(slope):
    section = CrossSection.of(line(LOPSIDED, side_slope_deg=slope, shielding={"leaning_leaders": True})[0])
    leans = (np.arange(120) + 0.5) * np.pi / 120 - np.pi / 2
    leans = leans[np.abs(leans - section.slope_rad) < np.pi / 2]
    counted = sum(np.cos(lean) ** 2 / 60 * ray_widths_m(section, 15, lean, 4000) for lean in leans)
    assert section.exposed_widths_m(np.array([15.0]))[0] == approx(counted, rel=0.02, abs=0.05)


@pytest.mark.parametrize(
    ("name", "given", "a", "to_ground", "b"),
    [
        ("love", {}, 10, 10, 0.65),
        ("whitehead", {}, 7.1, 6.4, 0.75),
        ("whitehead", {"ground_factor": 1}, 7.1, 7.1, 0.75),
        ("mousa", {}, 8, 8, 0.65),
        ("whitehead-1974", {}, 9.4, 9.4, 2 / 3),
    ],
)
def test_a_bare_wire_against_quadrature(name, given, a, to_ground, b):
    def width_times_density(current):
        radius, ratio = a * current**b, (current / 31) ** 2.6
        return (
            2 * np.sqrt(radius**2 - max(to_ground * current**b - 30, 0) ** 2) * 2.6 * ratio / current / (1 + ratio) ** 2
        )

    study, lightning = line(
        LOW_220, tower=BARE, lightning={"currents": "anderson"}, shielding={"striking_distance": name} | given
    )
    result = study_shielding(study, lightning)
    assert result.failure_rate == approx(quad(width_times_density, 2, 1000)[0] / 10, rel=1e-3)
    assert result.flashover_rate == approx(
        quad(width_times_density, result.critical_current_ka, 1000)[0] / 10, rel=1e-3
    )
    assert result.max_current_ka is None
    assert strokes_to_line(study, lightning) == approx(result.failure_rate)


def test_at_the_perfect_angle_the_strongest_stroke_is_the_critical_one():
    flat = [
        {"phase": p, "x_m": x, "height_m": 24, "sag_m": 8, "diameter_mm": 30}
        for p, x in zip("ABC", (-9, 0, 9), strict=True)
    ]

    def with_wires_at(x_m):
        wires = [{"x_m": side * x_m, "height_m": 30, "sag_m": 6, "diameter_mm": 10} for side in (-1, 1)]
        keys = {"tower": {"phases": flat, "shield_wires": wires}, "shielding": {"ground_factor": "ieee"}}
        return study_shielding(*line(LOW_220, side_slope_deg=10, **keys))

    perfect_deg = with_wires_at(4).perfect_angle_deg
    there = with_wires_at(9 - 6 * np.tan(np.radians(perfect_deg)))
    assert there.angle_deg == approx(perfect_deg)
    assert there.max_current_ka == approx(there.critical_current_ka, rel=2e-3)


def test_each_position_is_the_least_move_that_meets_the_target():
    keys = {"lightning": {"flash_density": 6}}
    positions = study_shielding(*line(LOW_220, **keys)).positions
    assert [each.move for each in positions] == ["outward", "upward"]
    for position in positions:
        wires = [wire.model_dump() for wire in position.shield_wires]
        assert 0.047 < study_shielding(*line(LOW_220, tower={"shield_wires": wires}, **keys)).flashover_rate <= 0.05


def test_bundles_sag_and_corona():
    study, _ = line(EPRI_345)
    top = study.tower.phases[0]
    assert top.radius_m == approx(np.sqrt(0.0148 * 0.467))
    assert surge_impedance_ohm(top) == approx(60 * np.log(2 * (33.8 - 14 / 3) / top.radius_m))
    radius_m = corona_radius_m(30, 1500)
    assert radius_m * np.log(60 / radius_m) == approx(1)
    assert (critical_currents_ka(line(EPRI_345, shielding={"corona": True})[0]) > critical_currents_ka(study)).all()
    assert ieee_ground_factor([23, 55]) == approx([0.8693, 0.5468], abs=1e-4)


def test_strokes_to_the_line():
    assert strokes_to_line(*line(EPRI_345)) == approx(95.2, abs=0.05)
    assert strokes_to_line(*line(EPRI_345, lightning={"incidence": "shadow"})) == approx(0.36 * (4 * 34.633 + 11), 1e-4)


def test_burgsdorf_kostenko_examples():
    tall, low = burgsdorf_kostenko(16.98, 21.7, 70, 4.25), burgsdorf_kostenko(30, 16.95, 70, 4.25)
    assert (tall.failure_percent, tall.strokes_to_line, tall.flashover_rate) == approx((0.0757, 136.71, 0.0879), 1e-3)
    assert (low.failure_percent, low.strokes_to_line, low.flashover_rate) == approx((0.2357, 106.79, 0.2138), 1e-3)
