import math

import pytest

from keraunic.schemas.studies.building import Building
from keraunic.schemas.studies.structure import Bs6651, Iec61024, Ntc4552
from keraunic.studies.structure.standards import bs6651, iec61024, ntc4552, size_index

HUT, HUT_M2 = Building(length_m=2, width_m=2, height_m=1), 28 + 9 * math.pi
NUDGE = 1 + 1e-6


@pytest.mark.parametrize("tolerable", [0.005, 0.001, 0.0007, 3e-5])
@pytest.mark.parametrize(
    ("times_tolerable", "at", "past"), [(1, "none", "IV"), (5, "IV", "III"), (10, "III", "II"), (20, "II", "I")]
)
def test_a_level_serves_up_to_its_own_efficiency(tolerable, times_tolerable, at, past):
    given = Iec61024(tolerable_per_year=tolerable)
    assert iec61024(tolerable * times_tolerable, given).level == at
    assert iec61024(tolerable * times_tolerable * NUDGE, given).level == past


def test_past_98_percent_level_one_needs_further_measures():
    at, past = (iec61024(strikes, Iec61024(tolerable_per_year=0.005)) for strikes in (0.25, 0.25 * NUDGE))
    assert (at.level, at.further_measures, past.level, past.further_measures) == ("I", False, "I", True)
    assert "further measures" in past.protection.message


@pytest.mark.parametrize("strikes", [0, 0.001])
def test_a_tolerable_building_needs_no_efficiency(strikes):
    found = iec61024(strikes, Iec61024(tolerable_per_year=0.005))
    assert (found.efficiency, found.level, found.protection.code) == (0, "none", "none")


@pytest.mark.parametrize(("factor", "level"), [(0.25, "IV"), (0.5, "III"), (1, "II"), (2, "I")])
def test_the_location_factor_scales_the_strikes(factor, level):
    found = iec61024(0.08, Iec61024(tolerable_per_year=0.005, location_factor=factor))
    assert (found.strikes_per_year, found.level) == (pytest.approx(0.08 * factor), level)


@pytest.mark.parametrize(
    ("loss_class", "row"),
    [
        (1, "negligible negligible low medium"),
        (2, "negligible low medium high"),
        (3, "low medium high high"),
        (4, "medium high high high"),
    ],
)
def test_each_exposure_starts_at_its_bound(loss_class, row):
    given = Bs6651(
        structure_factor=1, isolation_factor=1, terrain_factor=1, loss_class=loss_class, extra_area_m2=1000 - HUT_M2
    )
    under, at = ([bs6651(density * scale, HUT, given).exposure for density in (5, 50, 500)] for scale in (1 / NUDGE, 1))
    assert (under, at) == (row.split()[:3], row.split()[1:])


def test_bs6651_multiplies_every_factor_and_adds_the_lines():
    given = Bs6651(
        structure_factor=1.2, isolation_factor=0.4, terrain_factor=1.3, loss_class=1, extra_area_m2=10_000 - HUT_M2
    )
    assert bs6651(5, HUT, given).risk == pytest.approx(0.05 * 1.2 * 0.4 * 1.3)


@pytest.mark.parametrize(("soil_ohm_m", "reach_m"), [(100, 100), (3000, 500), (5, 15)])
def test_the_surrounding_ground_follows_the_soil(soil_ohm_m, reach_m):
    given = Bs6651(structure_factor=1, isolation_factor=1, terrain_factor=1.7, loss_class=2, soil_ohm_m=soil_ohm_m)
    found = bs6651(10, Building(length_m=40, width_m=20, height_m=15), given)
    assert found.collection_area_m2 == pytest.approx(800 + 120 * reach_m + math.pi * reach_m**2, rel=1e-5)


@pytest.mark.parametrize(
    ("height_m", "area_m2", "index"), [(24.99, 899.9, 5), (24.99, 900, 10), (25, 899.9, 20), (25, 900, 20)]
)
def test_size_index(height_m, area_m2, index):
    assert size_index(height_m, area_m2) == index


def small_building(severity_index, density=1, median_ka=30, **keys):
    return ntc4552(density, median_ka, 5, 100, Ntc4552(use_index=severity_index - 15, type_index=10, **keys))


@pytest.mark.parametrize(
    ("bound", "at", "past"),
    [(35, "slight", "low"), (50, "low", "moderate"), (65, "moderate", "high"), (80, "high", "severe")],
)
def test_each_severity_ends_at_its_bound(bound, at, past):
    assert [small_building(index, lightning_class="low").severity for index in (bound, bound + 0.01)] == [at, past]


@pytest.mark.parametrize(
    ("lightning_class", "row"),
    [
        ("severe", "high high high medium low"),
        ("high", "high high medium medium low"),
        ("moderate", "medium medium low low low"),
        ("low", "medium low low low low"),
    ],
)
def test_the_risk_matrix_and_the_storm_alarm(lightning_class, row):
    indices = (90, 70, 60, 40, 20)
    venues = [small_building(index, lightning_class=lightning_class, open_venue=True) for index in indices]
    assert [venue.risk for venue in venues] == row.split()
    assert [venue.storm_alarm for venue in venues] == [risk != "low" for risk in row.split()]
    assert not small_building(90, lightning_class=lightning_class).storm_alarm


@pytest.mark.parametrize(
    ("density", "median_ka", "index", "named"),
    [(4.99, 19.9, 0.2, "low"), (4.99, 20, 0.44, "moderate"), (5, 19.9, 0.76, "high"), (5, 20, 1, "severe")],
)
def test_the_lightning_index_from_a_users_tables(density, median_ka, index, named):
    steps = {"density_steps": [[0, 0.2], [5, 1]], "current_steps": [[0, 0.2], [20, 1]]}
    found = small_building(50, density, median_ka, lightning_index={**steps, "class_bounds": [0.2, 0.44, 0.76]})
    assert (found.lightning_index, found.lightning_class) == (pytest.approx(index), named)
