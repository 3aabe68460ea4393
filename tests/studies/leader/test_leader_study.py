import json

import numpy as np
import pytest
import yaml

from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.intervals import rate_interval
from keraunic.studies.leader import sampling
from keraunic.studies.leader.channels import draw_walks, joined
from keraunic.studies.leader.progression import descend
from keraunic.studies.leader.study import leader_exposure, storm_over
from keraunic.studies.line.study import study_line

LIGHTNING = Lightning(flash_density=1, currents=CurrentCurve(name="cigre"))
BARE = {"phases": [{"phase": "A", "x_m": 0, "height_m": 30, "diameter_mm": 20}]}
WIDE = {  # poorly shielded, so that a few leaders give a close count
    "phases": [{"phase": name, "x_m": x_m, "height_m": 24, "diameter_mm": 25} for name, x_m in (("A", -8), ("B", 8))],
    "shield_wires": [{"x_m": 0, "height_m": 28, "diameter_mm": 10}],
}


def content(tower, leader, **keys):
    shielding = {"model": "leader", "max_current_ka": 200, "leader": leader}
    lightning = {"flash_density": 1, "currents": "cigre"}
    return {"lightning": lightning, "tower": tower, "insulation": {"cfo_kv": 1225}, "shielding": shielding, **keys}


def shielding_of(tower, leader, **keys):
    return study_line(LineStudy(**content(tower, leader, **keys)), LIGHTNING).shielding


@pytest.fixture
def line(keraunic, tmp_path):
    def run(study, *flags):
        (tmp_path / "line.yaml").write_text(yaml.safe_dump(study))
        return keraunic("line", tmp_path / "line.yaml", *flags)

    return run


def test_one_bare_wire_under_straight_leaders(line):
    result = line(content(BARE, {"count": 2000, "mean_angle_deg": 0, "speed_ratio": 0.5, "seed": 1}), "--json").json
    shielding = result["shielding"]
    assert shielding["failure_rate"] == pytest.approx(17.3, rel=0.04)  # from Rizk's attractive distance
    assert shielding["failure_rate_interval"][0] < shielding["failure_rate"] < shielding["failure_rate_interval"][1]
    assert (shielding["model"], result["strokes_to_line"]) == ("leader", shielding["failure_rate"])
    assert shielding["egm"]["failure_rate"] == pytest.approx(14, rel=0.01)


@pytest.mark.parametrize(("slope_deg", "branches"), [(30, 0), (0, 1)])
def test_aimed_leaders_give_the_rate_of_leaders_launched_evenly(slope_deg, branches):
    leader = {"count": 2000, "current_bins": 16, "branches": branches, "substep_m": 10}
    study = LineStudy(**content(BARE, leader, side_slope_deg=slope_deg))
    storm, count, width_m = storm_over(study, LIGHTNING), 6000, 1400
    walks = draw_walks(np.random.default_rng(3), count, storm.settings, storm.line.slope_rad)
    slope = storm.line.slope_rad  # a leader that falls straight from x = 0 comes down this far along the hillside
    starts_m = np.linspace(-width_m / 2, width_m / 2, count) / np.cos(slope) + 4000 * np.sin(slope)
    endings = descend(joined(walks, np.c_[starts_m, 0 * starts_m]), storm.line, storm.physics, storm.currents_ka)
    even_rate = width_m / 10 * (endings["struck"] == 0).mean(axis=0) @ storm.shares[0, :, 0]
    assert leader_exposure(study, LIGHTNING).rates(LIGHTNING).sum() == pytest.approx(even_rate, rel=0.07)


def test_one_seed_gives_one_result_on_any_number_of_cores(monkeypatch):
    results = []
    for cores, seed in ((1, 5), (7, 5), (7, 6)):
        monkeypatch.setattr(sampling, "cpu_count", lambda cores=cores: cores)
        results.append(shielding_of(WIDE, {"count": 600, "seed": seed}))
    assert results[0] == results[1]
    assert results[1].failure_rate != results[2].failure_rate


def test_halving_the_substep_moves_rates_by_less_than_their_interval():
    coarse, fine = (shielding_of(WIDE, {"count": 1000, "substep_m": substep_m}) for substep_m in (2, 1))
    for rate in ("failure_rate", "flashover_rate"):
        low, high = getattr(coarse, f"{rate}_interval")
        assert abs(getattr(coarse, rate) - getattr(fine, rate)) < (high - low) / 4


def test_the_interval_is_as_wide_as_the_scatter_between_runs():
    storm = storm_over(LineStudy(**content(WIDE, {"current_bins": 16, "substep_m": 10})), LIGHTNING)
    tallies = [storm.count(250, stream, "") for stream in range(30)]
    variances = [tally.squares_m2[:, 0].sum() - tally.sums_m[0] ** 2 / 250 for tally in tallies]
    assert np.std([tally.sums_m[0] for tally in tallies]) == pytest.approx(np.mean(variances) ** 0.5, rel=0.3)


def test_intervals_of_even_weights_are_poissons():
    assert rate_interval(0, 0, 1) == pytest.approx((0, 2.996), abs=1e-3)
    assert rate_interval(10, 10, 1) == pytest.approx((5.425, 16.96), abs=1e-2)


def test_the_downhill_phase_is_the_exposed_one():
    left, right = shielding_of(WIDE, {"count": 1500}, side_slope_deg=30).phases
    assert left.failure_rate > 2 * right.failure_rate


def test_failures_gather_where_the_shield_wire_sags(line, tmp_path):
    tower = WIDE | {"shield_wires": [WIDE["shield_wires"][0] | {"sag_m": 3}]}
    study = content(tower, {"count": 1500}, span_m=400, footing={"resistance_ohm": 20}, backflashover={"draws": 100})
    outcome = line(study, "--out", tmp_path / "report", "--language", "es")
    assert outcome.code == 0 and "Progresión del líder" in outcome.out
    result = json.loads((tmp_path / "report" / "result.json").read_text(encoding="utf-8"))
    shielding, back = result["shielding"], result["backflashover"]
    along = [stretch["failure_rate"] for stretch in shielding["leader"]["along_span"]]
    assert sum(along) == pytest.approx(shielding["failure_rate"])
    assert sum(along[-3:]) > 2 * sum(along[:3])
    assert shielding["leader"]["tower_rate"] > 0 and "drawn" not in shielding["leader"]
    assert result["outage_rate"] == pytest.approx(shielding["flashover_rate"] + back["rate"])
    assert back["strokes_counted"] == pytest.approx(0.6 * (result["strokes_to_line"] - shielding["flashover_rate"]))
    assert "Progresión del líder" in (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "report" / "leader_span.csv").exists()


def test_no_failure_still_has_an_interval_and_a_report(line, tmp_path):
    roof = [{"x_m": x_m, "height_m": 30, "diameter_mm": 10} for x_m in (-12, 0, 12)]
    tower = {"phases": [{"phase": "A", "x_m": 0, "height_m": 6, "diameter_mm": 20}], "shield_wires": roof}
    result = line(content(tower, {"count": 100, "form": "simple"}), "--json", "--out", tmp_path / "report").json
    assert result["shielding"]["failure_rate"] == 0 < result["shielding"]["failure_rate_interval"][1]
    assert "few_failing_leaders" in [notice["code"] for notice in result["notices"]]


def test_what_cannot_apply_is_never_ignored(line):
    refused = line(content(WIDE, {}, route="towers.csv"))
    assert refused.code == 2 and "shielding.model is leader" in refused.err
    misspelt = line(content(WIDE, {"branchs": 2}))
    assert misspelt.code == 2 and "unknown key shielding.leader.branchs" in misspelt.err
    unused = line(content(WIDE, {}, shielding={"model": "egm", "leader": {"count": 500}}))
    assert unused.code == 0 and "shielding.leader.count" in unused.err
