import numpy as np
import pytest
from line_studies import EPRI_345, LINEAR_220, LOPSIDED, line
from ngspice import transient
from pytest import approx
from scipy.integrate import solve_ivp
from tower_netlist import tower_netlist

from keraunic.schemas.studies.line.study import Wave
from keraunic.studies.line import waves
from keraunic.studies.line.conductors import shield_coupling, tower_impedance_ohm
from keraunic.studies.line.flashover import Strings
from keraunic.studies.line.insulators import volt_time_kv
from keraunic.studies.line.struck_tower import Neighbours, StruckTower


def uneven_neighbours(study):
    footings = tuple(study.footing.model_copy(update={"resistance_ohm": ohm}) for ohm in (5, 80, 150, 8, 40, 12))
    return Neighbours((300, 410, 120, 520, 250, 330), footings)


@pytest.mark.parametrize(
    ("keys", "changes", "uneven", "point"),
    [
        (LINEAR_220, {}, False, 0),
        (EPRI_345, {"backflashover": {"tower_speed": 0.85, "span_speed": 0.9}}, False, 0.5),
        (LOPSIDED, {}, True, 0),
        (LOPSIDED, {"backflashover": {"wave": {"shape": "cigre"}}}, True, -0.3),
        (LOPSIDED, {"tower": {"shield_wires": []}, "backflashover": {"wave": {"shape": "heidler"}}}, False, 0),
    ],
)
def test_waves_agree_with_ngspice(keys, changes, uneven, point):
    study, _ = line(keys, **changes)
    tower = StruckTower.of(study, uneven_neighbours(study) if uneven else None)
    circuit, (stroke_ka, step_us) = tower.circuit, tower.stroke_ka(80)
    time_us = np.arange(len(stroke_ka)) * step_us
    ohms = (5, 80, 150, 25, 8, 40, 12) if uneven else [keys["footing"]["resistance_ohm"]] * len(circuit.footings_ohm)
    netlist = tower_netlist(
        circuit, [(ohm, keys["footing"].get("soil_ohm_m")) for ohm in ohms], time_us, stroke_ka, point
    )
    spice_s, top_kv, *arms_kv = transient(*netlist, 5e-9, 12e-6)
    arrival_us = abs(point) * circuit.spans_us[3 if point > 0 else 2] if point else 0
    shown = time_us < 10
    theirs = [
        np.interp(time_us[shown] + arrival_us, 1e6 * spice_s, arm - k * top_kv)
        for arm, k in zip(arms_kv, circuit.coupling, strict=True)
    ]
    ours = circuit.string_voltages_kv(stroke_ka, step_us, point)[:, shown]
    assert np.abs(ours - theirs).max() < 0.02 * ours.max()


def test_impedances_and_coupling():
    def impedance(shape, height_m, radius_m):
        wires = [{"x_m": 0, "height_m": height_m, "diameter_mm": 10}]
        phases = [{"phase": "A", "x_m": 3, "height_m": 15, "diameter_mm": 20}]
        keys = {"shape": shape, "base_radius_m": radius_m, "phases": phases, "shield_wires": wires}
        return tower_impedance_ohm(line(LOPSIDED, tower=keys)[0].tower)

    assert impedance("cone", 23, 2.8) == approx(147.6, abs=0.05)
    assert impedance("cone", 22, 1) == approx(206.3, abs=0.05)
    assert impedance("jordan", 30, 3) == approx(87.16, abs=0.01)
    assert impedance("cylinder", 30, 3) == approx(140.54, abs=0.01)

    shield_ohm, coupling = shield_coupling(line(EPRI_345)[0].tower)
    high, phase = 39.3 - 14 / 3, 33.8 - 14 / 3
    own, between = 60 * np.log(2 * high / 0.0045), 60 * np.log(np.hypot(2 * high, 11) / 11)
    to_phase = 60 * np.log((high + phase) / 5.5) + 60 * np.log(np.hypot(high + phase, 11) / np.hypot(5.5, 11))
    assert (shield_ohm, coupling[0]) == approx(((own + between) / 2, to_phase / (own + between)))


@pytest.mark.parametrize(("front_us", "half_us"), [(1.2, 50), (3.83, 77), (8, 20)])
@pytest.mark.parametrize("shape", waves.SHAPES)
def test_each_wave_has_its_peak_front_and_tail(shape, front_us, half_us):
    time_us = np.linspace(0, 200, 200_001)
    wave = waves.SHAPES[shape](time_us, front_us, half_us)
    top = wave.argmax()
    at_30, at_90 = np.interp([0.3, 0.9], wave[:top], time_us[:top])
    origin_us = at_30 - 0.3 * front_us if shape == "heidler" else 0
    loose = 0.2 if (shape, front_us) == ("cigre", 8) else 0.03  # CIGRE's formulas are for tails far longer than fronts
    assert wave[top] == approx(1, rel=loose / 2)
    assert (at_90 - at_30) / 0.6 == approx(front_us, rel=0.06 if shape == "cigre" else 0.005)
    assert np.interp(half_us + origin_us, time_us, wave) == approx(0.5, rel=loose)


def test_fronts_go_with_the_current():
    assert waves.front_us(Wave(), 100) == approx(2.726, abs=1e-3)
    time_us = np.linspace(0, 20, 20_001)
    concave = waves.cigre(time_us, waves.front_us(Wave(shape="cigre"), 100), 77)
    assert np.gradient(concave, time_us).max() == approx(1 / 2.726, rel=0.01)

    of_current, own = np.random.default_rng(1).standard_normal((2, 20_000))
    fronts = np.log(
        [waves.lognormal_front_us(31.1 * np.exp(0.484 * a), b) for a, b in zip(of_current, own, strict=True)]
    )
    assert (np.exp(fronts.mean()), fronts.std(), np.corrcoef(of_current, fronts)[0, 1]) == approx(
        (3.83, 0.55, 0.47), 0.03
    )


def test_the_volt_time_curve_gives_the_emtp_withstand_voltages():
    lengths_m = 0.146 * np.arange(7, 13)
    assert volt_time_kv(lengths_m, 2.726) == approx([751, 858, 965, 1073, 1180, 1287], abs=1)
    assert volt_time_kv(lengths_m, 0.561) == approx([1528, 1746, 1964, 2183, 2401, 2619], abs=1.5)


@pytest.mark.parametrize(("polarity", "gap", "k", "e0"), [("positive", None, 1.2, 520), ("negative", 1.2, 1.0, 670)])
def test_leader_growth_against_an_ode_solver(polarity, gap, k, e0):
    settings = {"insulator_model": "leader", "leader": {"polarity": polarity}}
    strings = Strings.of(line(LOPSIDED, insulation={"air_gap_m": gap}, backflashover=settings)[0])
    length_m, time_us = gap or 1.46, np.arange(0, 30, 0.01)

    def impulse(t):
        return np.exp(-t / 68.2) - np.exp(-t / 0.405)

    def bridges(peak_kv):
        def growth(t, leader_m):
            volts = 1e3 * (peak_kv * impulse(t) + 50)
            return max(k * 1e-6 * volts * (volts / max(length_m - leader_m[0], 0.01) - 1e3 * e0), 0) * 1e-6

        return solve_ivp(growth, (0, 30), [0], max_step=0.2, rtol=1e-6).y[0, -1] > length_m

    critical_kv = strings.scales_to_flash(impulse(time_us)[None], 0.01, np.array([50.0]))[0, 0]
    assert bridges(1.005 * critical_kv) and not bridges(0.995 * critical_kv)
