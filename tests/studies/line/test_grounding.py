import csv

import numpy as np
from line_studies import LOPSIDED, line
from pytest import approx

from keraunic.schemas.studies.line.study import ElectrodeSet, Grounding
from keraunic.studies.line import grounding
from keraunic.studies.line.study import study_line

AS_PUBLISHED = {"formulas": "simplified", "mutual_resistance": False}


def test_the_standard_sets_in_plain_parallel():
    published = {
        (4, 0): 0.1095,
        (1, 2): 0.0254,
        (4, 2): 0.0216,
        (1, 4): 0.0131,
        (4, 4): 0.0120,
        (4, 6): 0.0083,
        (4, 8): 0.0063,
    }
    for (rods, counterpoises), per_m in published.items():
        factor = grounding.electrode_factor(ElectrodeSet(rods=rods, counterpoises=counterpoises), 6, "simplified")
        assert factor.parallel_per_m == approx(per_m, abs=5e-5)
        assert factor.mutual_per_m > factor.parallel_per_m


def test_the_soils_of_the_115_kv_line(shared_data):
    with (shared_data.parent / "reference" / "soil_115kv.csv").open() as file:
        rows = [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file)]
    assert len(rows) == 23
    for row in rows:
        readings = [grounding.wenner_resistivity_ohm_m(row[f"wenner_{way}_ohm"], 2) for way in ("along", "across")]
        tower = grounding.ground_tower("", readings, Grounding(**AS_PUBLISHED))
        published = [row[key] for key in ("rho_along_ohm_m", "rho_across_ohm_m", "rho_mean_ohm_m", "four_rods_ohm")]
        assert [*tower.readings_ohm_m, tower.soil_ohm_m, tower.sets_ohm[0]] == approx(published, rel=0.01, abs=0.01)


def test_the_first_set_that_meets_the_target_is_chosen():
    def chosen(soil_ohm_m, **settings):
        tower = grounding.ground_tower("", [soil_ohm_m], Grounding(**AS_PUBLISHED | settings))
        return tower.counterpoises, round(tower.resistance_ohm, 2), tower.meets_target

    assert chosen(151.93) == (2, 3.28, True)
    assert chosen(882.16, target_ohm=11) == (4, 10.58, True)
    assert chosen(882.16) == (6, 7.32, True)
    assert chosen(882.16, mutual_resistance=True) == (8, 11.17, False)


def test_dwight_and_sunde_against_a_solution_by_moments():
    assert (grounding.dwight_rod_ohm(1), grounding.sunde_counterpoise_ohm(1)) == approx((0.469, 0.0610), rel=0.007)


def test_by_default_a_set_must_meet_the_target_with_its_mutual_resistance():
    hopeful = grounding.ground_tower("", [900], Grounding(target_ohm=20, **AS_PUBLISHED))
    real = grounding.ground_tower("", [900], Grounding(target_ohm=20))
    assert (hopeful.counterpoises, hopeful.resistance_ohm) == approx((2, 19.4), abs=0.1)
    assert real.sets_ohm[1] == approx(27, abs=1)
    assert real.counterpoises == 4 and real.resistance_ohm == real.mutual_ohm < 20


def test_mutual_resistance_against_point_sources():
    ends_m = grounding.electrode_ends_m(ElectrodeSet(rods=3, counterpoises=4), 6)
    shares = (np.arange(400)[:, None] + 0.5) / 400
    points = [start + shares * (end - start) for start, end in ends_m]
    ours = grounding.mutual_resistances_per_m(ends_m)
    for one, other in [(0, 1), (1, 4), (3, 4), (3, 5)]:
        apart_m = [np.linalg.norm(points[one][:, None] - points[other] * (1, 1, z), axis=2) for z in (1, -1)]
        assert ours[one, other] == approx(sum((1 / each).mean() for each in apart_m) / (4 * np.pi), rel=0.002)


def test_a_footing_with_no_resistance_is_the_chosen_set():
    result = study_line(
        *line(
            LOPSIDED,
            footing={"resistance_ohm": None, "soil_ohm_m": None, "wenner_ohm": [12.73, 11.45]},
            grounding=AS_PUBLISHED,
        )
    )
    assert result.backflashover.footing_ohm == approx(3.28, abs=0.005)
    assert "footing_designed" in [each.code for each in result.notices]
