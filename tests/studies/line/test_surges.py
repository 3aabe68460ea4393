import numpy as np
import pytest
from line_studies import EPRI_345, LOPSIDED, changed, line
from ngspice import transient
from pytest import approx
from scipy.integrate import solve_ivp
from tower_netlist import LIGHT_M_US, TowerNetlist

from keraunic.schemas.studies.line.waves import Wave
from keraunic.studies.line import waves
from keraunic.studies.line.conductors import bonded, tower_impedance_ohm
from keraunic.studies.line.flashover import Strings
from keraunic.studies.line.insulators import volt_time_kv
from keraunic.studies.line.struck_tower import Neighbours, Strike, StruckTower

UNEVEN_M, UNEVEN_OHM = (410, 120, 520, 250), (60, 40, 25, 8, 40)
GAPLESS = {"curve": [[0, 200], [1, 250], [10, 300], [40, 380]]}


def beside_ngspice(keys, point=0.0, phase=None, offsets_kv=None, uneven=False):
    """Our waves of an 80 kA stroke, and ngspice's at the same instants: `probe(gap, late_us)`."""
    keys = changed(keys, backflashover={"corona": False, "adjacent_towers": 2})
    study, _ = line(keys)
    spans_m = UNEVEN_M if uneven else (keys["span_m"],) * 4
    ohms = UNEVEN_OHM if uneven else (keys["footing"]["resistance_ohm"],) * 5
    footings = tuple(study.footing.model_copy(update={"resistance_ohm": ohm}) for ohm in ohms[:2] + ohms[3:])
    tower = StruckTower.of(study, Neighbours(spans_m, footings) if uneven else None)
    stroke_ka, step_us = tower.stroke_ka(80)
    time_us = np.arange(int(6 / step_us)) * step_us
    solved = tower.circuit.strike(stroke_ka[: len(time_us)], step_us, point, phase, offsets_kv)
    corners = (np.arange(len(stroke_ka)) * step_us)[::3], stroke_ka[::3]
    netlist = TowerNetlist(keys, spans_m, ohms, corners, point, phase, offsets_kv)
    spice_s, *voltages = transient(netlist.lines, netlist.nodes, 8e-9, 7.2e-6)
    at = dict(zip(netlist.nodes, voltages, strict=True))

    def probe(gap, late_us=0.0):
        return np.interp(time_us + late_us, 1e6 * spice_s, at[gap[0]] - at[gap[1]])

    return tower, solved, netlist, probe


@pytest.mark.parametrize(
    ("changes", "uneven", "point"),
    [
        ({}, True, 0),
        ({"backflashover": {"wave": {"shape": "cigre"}, "tower_speed": 0.85}}, True, -0.3),
        ({"tower": {"shield_wires": []}, "backflashover": {"wave": {"shape": "heidler"}}}, False, 0),
    ],
)
def test_waves_agree_with_ngspice(changes, uneven, point):
    _, solved, netlist, probe = beside_ngspice(changed(LOPSIDED, **changes), point, uneven=uneven)
    theirs = [probe(gap, abs(point) * UNEVEN_M[1] / LIGHT_M_US) for gap in netlist.strings[2]]
    assert np.abs(solved.struck_kv - theirs).max() < 0.02 * solved.struck_kv.max()


@pytest.mark.parametrize(
    ("arresters", "point", "phase"),
    [({"phases": [1, 2]}, 0, None), ({"phases": [0, 2], "every": 2, "lead_m": 2}, 0.25, 0)],
)
def test_arresters_agree_with_ngspice_from_the_studys_keys_alone(arresters, point, phase):
    offsets_kv = np.array([100.0, -20, -80])
    keys = changed(LOPSIDED, arresters=GAPLESS | arresters, backflashover={"wave": {"front_us": 2}})
    _, solved, netlist, probe = beside_ngspice(keys, point, phase, offsets_kv)
    late_us = point * 280 / LIGHT_M_US
    theirs = np.array([probe(gap, late_us) for gap in netlist.strings[2]])
    assert np.abs(solved.struck_kv - theirs).mean() < 0.003 * np.abs(theirs).max()
    assert np.abs(solved.struck_kv).max(axis=1) == approx(np.abs(theirs).max(axis=1), rel=0.02)
    theirs_ka = np.array([probe(netlist.shunts[place], late_us) / netlist.SHUNT_OHM for place in arresters["phases"]])
    assert np.abs(theirs_ka).max() > 5
    assert np.abs(solved.arresters_ka[arresters["phases"]] - theirs_ka).max() < 0.02 * np.abs(theirs_ka).max()
    behind = np.array([np.abs(probe(gap, late_us)).max() for gap in netlist.strings[1]])
    assert np.abs(solved.strings_kv[1]).max(axis=1) == approx(behind, rel=0.03)


def test_the_air_at_midspan_agrees_with_ngspice_when_one_of_two_wires_is_struck():
    wires = [{"x_m": x_m, "height_m": 29, "sag_m": 4, "diameter_mm": 10} for x_m in (3, -3)]
    keys = changed(LOPSIDED, span_m=700, tower={"shield_wires": wires, "phases": LOPSIDED["tower"]["phases"][:1]})
    tower, solved, netlist, probe = beside_ngspice(keys, point=0.3)
    surge, theirs = tower.surge(80, Strike(0.3, in_air=True)), probe(netlist.midspan[0])
    ours = surge.voltages_kv[1, : len(theirs)] / surge.factors[1]
    assert np.abs(ours - theirs).max() < 0.02 * theirs.max()
    assert solved.midspan_kv.max() < 0.8 * theirs.max(), "as if the wires were bonded all along"
    assert 1 / surge.factors[1] == approx(np.hypot(0.5, 5 + 0.84) / 1.46)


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

    shield_ohm, coupling, _ = bonded(line(EPRI_345)[0].tower)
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

    critical_kv = strings.scales_to_flash(impulse(time_us)[None], 0.01, np.array([[50.0]]))[0, 0]
    assert bridges(1.005 * critical_kv) and not bridges(0.995 * critical_kv)
