import numpy as np
import pytest
from ngspice import transient

from keraunic.schemas.studies.insulation.energisation import Energisation, Geometry
from keraunic.studies.insulation import energisation
from keraunic.studies.insulation.energisation import circuit_of, closing_times, energise, open_end_peaks, open_end_waves
from keraunic.studies.insulation.line_constants import deri_constants

CONSTANTS = {
    "r1_ohm_km": 0.02,
    "x1_ohm_km": 0.33,
    "c1_nf_km": 13.2,
    "r0_ohm_km": 0.3,
    "x0_ohm_km": 1.1,
    "c0_nf_km": 8.2,
}
LINE = {
    "voltage_kv": 500,
    "length_km": 126,
    "constants": CONSTANTS,
    "source": {"r1_ohm": 2, "x1_ohm": 30, "r0_ohm": 6, "x0_ohm": 48},
}
KARRENBAUER = np.array([[1, 1, 1], [1, -2, 1], [1, 1, -2]])  # not the solver's own modes


def netlist(given, closing_ms):
    """Coupled coils and real switches. Trapped charge is taken off the source here, and added to the answer later."""
    omega, source, line = 2 * np.pi * given.frequency_hz, given.source, given.constants
    own_h, mutual_h = (source.x0_ohm + 2 * source.x1_ohm) / 3 / omega, (source.x0_ohm - source.x1_ohm) / 3 / omega
    yield ".model pole sw vt=0.5 ron=1m roff=1e10"
    yield f"Rneutral n 0 {(source.r0_ohm - source.r1_ohm) / 3}"
    for p, at_ms in enumerate(closing_ms):
        trapped_kv = given.trapped_charge_pu[p] * given.crest_kv
        yield f"Ve{p} e{p} n sin({-trapped_kv} {given.crest_kv} {given.frequency_hz} 0 0 {90 - 120 * p})"
        yield from (f"Rs{p} e{p} f{p} {source.r1_ohm}", f"L{p} f{p} g{p} {own_h}", f"Rdamp{p} f{p} g{p} 1e6")
        yield f"K{p} L{p} L{(p + 1) % 3} {mutual_h / own_h}"
        if resistor := given.closing_resistor:
            yield from (f"Rp{p} g{p} h{p} {resistor.resistance_ohm}", f"Sr{p} h{p} s{p} cr{p} 0 pole")
            yield f"Vcr{p} cr{p} 0 pwl(0 0 {at_ms}m 0 {at_ms + 1e-4}m 1)"
            at_ms += resistor.insertion_ms
        yield from (f"Sm{p} g{p} s{p} cm{p} 0 pole", f"Vcm{p} cm{p} 0 pwl(0 0 {at_ms}m 0 {at_ms + 1e-4}m 1)")
        yield f"Vi{p} s{p} t{p} 0"
        yield f"Bv{p} t{p} 0 v=" + "+".join(f"({KARRENBAUER[p, m]})*v(m{m})" for m in range(3))
    for m, digit in enumerate("011"):
        ohm, henry, farad = (
            getattr(line, f"{key}{digit}_{unit}_km") for key, unit in zip("rxc", ("ohm", "ohm", "nf"), strict=True)
        )
        ohm, henry, farad = np.array([ohm, henry / omega, farad * 1e-9]) * given.length_km
        half = f"z0={np.sqrt(henry / farad)} td={np.sqrt(henry * farad) / 2} rel=10"
        yield f"Bi{m} 0 m{m} i=" + "+".join(f"({np.linalg.inv(KARRENBAUER)[m, p]})*i(Vi{p})" for p in range(3))
        yield from (f"Ra{m} m{m} a{m} {ohm / 4}", f"Ta{m} a{m} 0 b{m} 0 {half}", f"Rb{m} b{m} c{m} {ohm / 2}")
        yield from (f"Tb{m} c{m} 0 d{m} 0 {half}", f"Rend{m} d{m} 0 1e7")


@pytest.mark.parametrize(
    ("changes", "closing_ms"),
    [
        ({}, [0.5, 3.1, 5.2]),
        ({"trapped_charge_pu": [-1, 0.8, -0.5]}, [4.0, 1.0, 2.2]),
        (
            {
                "closing_resistor": {"resistance_ohm": 400, "insertion_ms": 8},
                "frequency_hz": 50,
                "length_km": 300,
                "constants": CONSTANTS | {"x1_ohm_km": 0.275},
            },
            [1.0, 2.0, 6.0],
        ),
    ],
)
def test_an_energisation_agrees_with_ngspice(changes, closing_ms):
    given = Energisation(**LINE | changes, duration_ms=15)
    circuit = circuit_of(given)
    times_ms, waves_kv = open_end_waves(circuit, np.array(closing_ms))

    on_the_grid_ms = np.rint(np.array(closing_ms) / circuit.step_ms) * circuit.step_ms
    times_s, *modes = transient(list(netlist(given, on_the_grid_ms)), ["d0", "d1", "d2"], 4e-6, times_ms[-1] / 1e3)
    phases_kv = KARRENBAUER @ np.array(modes) + np.array(given.trapped_charge_pu)[:, None] * given.crest_kv
    expected_kv = np.column_stack([np.interp(times_ms, times_s * 1e3, phase_kv) for phase_kv in phases_kv])

    peaks_kv = open_end_peaks(circuit, np.array([closing_ms]))[0]
    assert np.sqrt(np.mean((waves_kv - expected_kv) ** 2)) < 0.005 * given.crest_kv
    assert peaks_kv == pytest.approx(np.abs(expected_kv).max(axis=0), rel=0.005)


@pytest.mark.parametrize(("trapped_pu", "first_peak_pu"), [(0, 2), (-1, 3)])
def test_a_stiff_source_doubles_its_step_at_the_end_of_a_lossless_line(trapped_pu, first_peak_pu):
    lossless = {"constants": CONSTANTS | {"r1_ohm_km": 0, "r0_ohm_km": 0}, "source": {"x1_ohm": 0}, "length_km": 20}
    given = Energisation(**LINE | lossless, trapped_charge_pu=np.multiply(trapped_pu, [1, -0.5, -0.5]).tolist())
    times_ms, waves_kv = open_end_waves(circuit_of(given), np.zeros(3))
    assert waves_kv[times_ms < 0.2, 0].max() == pytest.approx(first_peak_pu * given.crest_kv, rel=1e-3)


def test_the_line_settles_at_ferrantis_rise():
    given = Energisation(**LINE | {"length_km": 300, "source": {"r1_ohm": 200, "x1_ohm": 0}}, duration_ms=200)
    times_ms, waves_kv = open_end_waves(circuit_of(given), np.array([0, 1, 2]))
    series, shunt = 0.02 + 0.33j, 2j * np.pi * 60 * 13.2e-9
    angle = np.sqrt(series * shunt) * 300
    rise = 1 / abs(np.cosh(angle) + 200 / np.sqrt(series / shunt) * np.sinh(angle))
    assert waves_kv[times_ms > 180].max(axis=0) == pytest.approx(rise * given.crest_kv, rel=1e-3)


def test_poles_scatter_about_one_command():
    aimed = closing_times(Energisation(**LINE, closing_ms=35), 20_000, seed=1)
    assert (aimed.mean(), aimed.std()) == pytest.approx((35, 2), rel=0.01)
    anywhere = closing_times(Energisation(**LINE), 20_000, seed=1)
    assert np.cov(anywhere.T) == pytest.approx((1000 / 60) ** 2 / 12 + 4 * np.eye(3), rel=0.03)


def test_one_seed_gives_the_same_peaks_on_any_number_of_cores(monkeypatch):
    given = Energisation(**LINE, duration_ms=5)
    on_all = energise(given, 250, seed=4)
    monkeypatch.setattr(energisation, "cpu_count", lambda: 1)
    assert np.array_equal(energise(given, 250, seed=4).peaks_kv, on_all.peaks_kv)
    assert np.abs(on_all.worst_wave[1]).max() == on_all.peaks_kv.max()


def test_line_constants_match_the_textbook_formulas():
    wire = {"height_m": 24, "diameter_mm": 30, "resistance_ohm_km": 0.06, "bundle": 4, "spacing_m": 0.45}
    phases = [wire | {"phase": name, "x_m": x_m} for name, x_m in zip("ABC", (-10, 0, 10), strict=True)]
    found = deri_constants(Geometry(phases=phases), 60)

    apart_m, image_m = 10 * 2 ** (1 / 3), (np.hypot(10, 48) ** 2 * np.hypot(20, 48)) ** (1 / 3)
    gmr_m, radius_m = (1.0905 * (share * 0.015 * 0.45**3) ** 0.25 for share in (0.7788, 1))
    carson_depth_m = 658.4 * np.sqrt(100 / 60)
    assert found.x1_ohm_km == pytest.approx(0.0754 * np.log(apart_m / gmr_m), rel=1e-3)
    assert found.x0_ohm_km == pytest.approx(0.0754 * np.log(carson_depth_m**3 / gmr_m / apart_m**2), rel=0.03)
    assert (found.r1_ohm_km, found.r0_ohm_km) == pytest.approx((0.015, 0.015 + 0.1777), rel=0.06)
    assert found.c1_nf_km == pytest.approx(55.63 / np.log(apart_m / radius_m * 48 / image_m), rel=1e-3)
    assert found.c0_nf_km == pytest.approx(55.63 / np.log(48 * image_m**2 / radius_m / apart_m**2), rel=1e-3)

    shield = {"x_m": 0, "height_m": 32, "diameter_mm": 12, "resistance_ohm_km": 0.5}
    shielded = deri_constants(Geometry(phases=phases, shield_wires=[shield]), 60)
    assert shielded.x0_ohm_km < found.x0_ohm_km and shielded.c0_nf_km > found.c0_nf_km
