from itertools import product

import numpy as np
import pytest
from line_studies import LOPSIDED, line
from pytest import approx
from scipy.optimize import LinearConstraint, milp
from scipy.stats import poisson
from terrains import no_verdict  # noqa: F401

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.studies.line.route import OutageLog, TowerSite
from keraunic.studies.line.knapsack import cheapest_choice
from keraunic.studies.line.logs import observed
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.route import Route
from keraunic.studies.line.study import study_route

pytestmark = pytest.mark.usefixtures("no_verdict")
UPGRADES = {"disc_cost": 3, "max_added_discs": 1, "footings": [{"resistance_ohm": 10, "cost": 7}], "visit_cost": 1}


def run(rows, lightning_changes=(), **changes):
    study, lightning = line(LOPSIDED, route="towers.csv", **changes)
    sites = [TowerSite(**{"tower": f"T{n}", "lat": 6, "lon": -74, "span_m": 280, **row}) for n, row in enumerate(rows)]
    return study_route(
        study, Route.of(study, sites, [lightning.model_copy(update=dict(lightning_changes))] * len(rows))
    )


def test_like_towers_add_up_to_the_plain_study():
    result, rate = run([{}] * 6), Outages.of(*line(LOPSIDED)).rate
    assert result.route.length_km == approx(1.4)
    assert result.outage_rate == approx(rate)
    assert (
        result.outages_per_year
        == approx(sum(tower.outages_per_year for tower in result.towers))
        == approx(0.014 * rate)
    )
    assert [tower.length_m for tower in result.towers] == [140, 280, 280, 280, 280, 140]


def test_each_tower_has_its_own_values():
    taller = LOPSIDED["tower"] | {"shield_wires": [{"x_m": 0, "height_m": 33, "diameter_mm": 10}]}
    rows = [{}, {"altitude_m": 3000}, {"side_slope_deg": 25}, {"discs": 14}, {"type": "tall"}]
    alone = [{}, *rows[1:3], {"insulation": {"discs": 14}}, {"tower": taller, "insulation": {"discs": 12}}]
    result = run(rows, tower_types={"tall": taller | {"insulation": {"discs": 12}}})
    assert [t.outage_rate for t in result.towers] == approx(
        [Outages.of(*line(LOPSIDED, **keys)).rate for keys in alone]
    )


def test_a_bad_footing_is_the_worst_tower_whichever_way_the_route_runs():
    footings, spans = [8, 8, 300, 8, 12], [200, 450, 300, 250]
    one, other = (
        run(
            [
                {"footing_ohm": ohm, "span_m": span}
                for ohm, span in zip(footings[::way], [*spans[::way], None], strict=True)
            ],
            backflashover={"tower_share": "along_span", "draws": 400, "wave": {"front_us": 3}},
        )
        for way in (1, -1)
    )
    assert one.route.worst_towers[0] == "T2"
    assert [t.outages_per_year for t in one.towers] == approx([t.outages_per_year for t in other.towers[::-1]])
    assert one.route.monte_carlo.interval[0] < one.route.backflashover_rate < one.route.monte_carlo.interval[1]


def test_the_densitys_interval_does_not_shrink_with_the_count_of_towers():
    result = run([{}] * 30, {"flash_density_interval": (4, 7)})
    low, high = np.array(result.outages_per_year_interval) / result.outages_per_year
    assert 0.65 < low <= 0.8 and 1.4 <= high < 1.5
    assert result.lightning.flash_density_interval == approx((4, 7))


def test_a_route_with_measured_currents_shows_the_standard_ones():
    weak = CurrentCurve(name="measured", table=((5, 0.6), (15, 0.15), (40, 0.01)))
    rows = [{"footing_ohm": 10}, {"footing_ohm": 60}, {}]
    assert run(rows, {"currents": weak}).standard_currents.outages_per_year == approx(run(rows).outages_per_year)


def test_footings_are_for_all_towers_or_none():
    with pytest.raises(InputError, match=r"1 of 2 towers have no footing_ohm \(the first is T1\)"):
        run([{"footing_ohm": 10}, {}], footing=None)
    assert "shielding_alone" in [each.code for each in run([{}, {}], footing=None).notices]


def test_the_count_that_a_log_should_hold():
    sure = observed(OutageLog(outages=30, years=4), 5, (5, 5))
    assert sure.predicted_interval == poisson.interval(0.9, 20)
    assert not sure.consistent
    assert observed(OutageLog(outages=30, years=4), 5, (3.3, 7.5)).consistent


def test_the_design_table_holds_each_choices_own_study():
    table = run([{}, {}], design={"target_rate": 8, "discs": [12, 9], "footing_ohm": [10, 40]}).design.table
    assert [(each.discs, each.footing_ohm) for each in table] == [(9, 10), (9, 40), (12, 10), (12, 40)]
    for each in table:
        alone = line(LOPSIDED, insulation={"discs": each.discs}, footing={"resistance_ohm": each.footing_ohm})
        assert each.outage_rate == approx(Outages.of(*alone).rate)
        assert each.meets_target == (each.outage_rate <= 8)


def test_the_upgraded_line_meets_its_target_when_studied_afresh():
    rows = [{"footing_ohm": ohm} for ohm in (8, 90, 30, 9, 200, 25, 14)]
    target = 0.7 * run(rows).outage_rate
    plan = run(rows, design={"target_rate": target, "discs": [10], "upgrades": UPGRADES}).design.upgrades
    for work in plan.towers:
        row = rows[int(work.tower[1:])]
        row |= {"discs": 10 + work.added_discs, "footing_ohm": work.footing_ohm or row["footing_ohm"]}
        assert work.cost == 1 + 3 * work.added_discs + 7 * bool(work.footing_ohm)
    assert 0 < len(plan.towers) < 5 and plan.meets_target
    assert run(rows).outage_rate == approx(plan.outage_rate) and plan.outage_rate <= target


@pytest.mark.parametrize(("target", "meets", "towers"), [(100, True, 0), (0.01, False, 2)])
def test_a_target_already_met_and_one_out_of_reach(target, meets, towers):
    plan = run([{}, {}], design={"target_rate": target, "discs": [10], "upgrades": UPGRADES}).design.upgrades
    assert (plan.meets_target, len(plan.towers)) == (meets, towers)


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_choice_against_every_choice(seed):
    random, rows = np.random.default_rng(seed), np.arange(5)
    costs, outages = random.integers(0, 9, (5, 4)).astype(float), random.random((5, 4)).round(1 + seed % 3)
    allowance = random.uniform(outages.min(axis=1).sum(), outages.max(axis=1).sum())
    every = np.array(list(product(range(4), repeat=5)))
    enough = outages[rows, every].sum(axis=1) <= allowance
    choice = cheapest_choice(costs, outages, allowance)
    assert outages[rows, choice].sum() <= allowance
    assert costs[rows, choice].sum() == costs[rows, every].sum(axis=1)[enough].min()


def test_the_cheapest_choice_for_many_towers_against_an_integer_program():
    random, rows = np.random.default_rng(1), np.arange(60)
    costs = np.tile([0, 613, 1226, 2517, 3130, 6003.0], (60, 1))
    outages = random.lognormal(size=(60, 1)) * -np.sort(-random.uniform(0.2, 1, (60, 6)))
    allowance = 0.6 * outages[:, 0].sum()
    limits = [LinearConstraint(np.kron(np.eye(60), np.ones(6)), 1, 1), LinearConstraint(outages.ravel(), 0, allowance)]
    best = milp(costs.ravel(), integrality=1, constraints=limits, options={"mip_rel_gap": 0})
    assert costs[rows, cheapest_choice(costs, outages, allowance)].sum() == approx(best.fun)
