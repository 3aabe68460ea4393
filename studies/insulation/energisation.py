"""Energising an open, transposed three-phase line through a breaker whose poles close at random times.

Each of the line's three modes is two lossless halves, with a quarter of the resistance at each end and a half in the
middle (Bergeron's method, as in EMTP). The source, the breaker and the line's surge impedance form a coupled R–L
circuit, which is stepped by its exact solution: nothing rings after a pole closes, and a source may have no inductance.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import product
from os import cpu_count
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.linalg import eigh

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.base.progress import progress
from keraunic.schemas.studies.insulation.energisation import Energisation
from keraunic.schemas.studies.insulation.results import Surges
from keraunic.studies.insulation.line_constants import sequence_constants

# Phases from modes: the ground mode, then the two aerial ones. It is orthonormal, so its transpose undoes it.
CLARKE = np.array([[1, 2, 0], [1, -1, 1], [1, -1, -1]]) / np.sqrt([3, 6, 2])
OPEN, THROUGH_RESISTOR, CLOSED = range(3)
MOST_STEPS = 20_000_000_000  # of all closings together
_BATCH = 100


class Circuit(NamedTuple):
    step_ms: float
    turn_rad: float  # of the source, in one step
    crest_kv: float
    trapped_kv: Floats  # by mode, like the next three
    travel_steps: Floats
    impedance_ohm: Floats  # the surge impedance, plus a quarter of the resistance
    passing: Floats  # Dommel's h: 1 for a lossless mode
    updates: Floats  # for each state of the three poles: new currents from old currents, old and new driving voltages
    resistor_steps: int
    after_steps: int  # how long to go on after the breaker's last move


def energise(given: Energisation, draws: int, seed: int) -> Surges:
    """Each energisation's peak is the highest of its three phases'."""
    circuit = circuit_of(given)
    steps = draws * (circuit.resistor_steps + circuit.after_steps)
    check_limit("stress.energisation, in time steps", steps, MOST_STEPS, "Use fewer draws, or a shorter duration_ms.")
    closings_ms = closing_times(given, draws, seed)
    peaks_kv = open_end_peaks(circuit, closings_ms).max(axis=1)
    worst_wave = open_end_waves(circuit, closings_ms[peaks_kv.argmax()])
    return Surges(peaks_kv, line_constants=sequence_constants(given), worst_wave=worst_wave)


def circuit_of(given: Energisation) -> Circuit:
    line, source = sequence_constants(given), given.source
    omega = 2 * np.pi * given.frequency_hz
    henry_km = np.array([line.x0_ohm_km, line.x1_ohm_km, line.x1_ohm_km]) / omega
    farad_km = np.array([line.c0_nf_km, line.c1_nf_km, line.c1_nf_km]) * 1e-9
    quarter_ohm = np.array([line.r0_ohm_km, line.r1_ohm_km, line.r1_ohm_km]) * given.length_km / 4
    surge_ohm, travel_s = np.sqrt(henry_km / farad_km), given.length_km * np.sqrt(henry_km * farad_km)

    # Aerial waves take a whole number of steps, so that interpolation never rounds their fronts.
    step_s = travel_s[1] / np.ceil(travel_s[1] / min(given.step_us * 1e-6, travel_s.min() / 8))
    (r0, x0), (r1, x1) = source.zero_sequence, (source.r1_ohm, source.x1_ohm)
    ohm = CLARKE * (np.array([r0, r1, r1]) + surge_ohm + quarter_ohm) @ CLARKE.T
    ohm_steps = CLARKE * (np.array([x0, x1, x1]) / omega / step_s) @ CLARKE.T
    resistor = given.closing_resistor
    resistor_ohm = resistor.resistance_ohm if resistor else 0
    return Circuit(
        step_ms=step_s * 1e3,
        turn_rad=omega * step_s,
        crest_kv=given.crest_kv,
        trapped_kv=CLARKE.T @ given.trapped_charge_pu * given.crest_kv,
        travel_steps=(travel_s / step_s).round(9),
        impedance_ohm=surge_ohm + quarter_ohm,
        passing=(surge_ohm - quarter_ohm) / (surge_ohm + quarter_ohm),
        updates=np.array([_update(poles, ohm, ohm_steps, resistor_ohm) for poles in product(range(3), repeat=3)]),
        resistor_steps=round(resistor.insertion_ms / 1e3 / step_s) if resistor else 0,
        after_steps=round(given.duration_ms / 1e3 / step_s),
    )


def _update(poles: tuple[int, ...], ohm: Floats, inductance_ohm_steps: Floats, resistor_ohm: float) -> Floats:
    """One step of L di/dt + R i = u on the poles that conduct, exact for a u that changes in a straight line."""
    update, states = np.zeros((3, 3, 3)), np.array(poles)
    if (states == OPEN).all():
        return update
    conducting = np.ix_(states != OPEN, states != OPEN)
    resistance = (ohm + np.diag(resistor_ohm * (states == THROUGH_RESISTOR)))[conducting]
    time_constants, shapes = eigh(inductance_ohm_steps[conducting], resistance)
    time_constants = time_constants.clip(min=1e-12)
    decay = np.exp(-1 / time_constants)
    lag = time_constants * (1 - decay)
    update[0][conducting] = shapes * decay @ shapes.T @ resistance
    update[1][conducting] = shapes * (lag - decay) @ shapes.T
    update[2][conducting] = shapes * (1 - lag) @ shapes.T
    return update


def closing_times(given: Energisation, draws: int, seed: int) -> Floats:
    """When each pole closes, in ms after a crest of phase A: one row for each energisation."""
    random = np.random.default_rng(seed)
    scatter_ms = given.closing_sd_ms * random.standard_normal((draws, 3))
    if given.closing_ms is None:
        return scatter_ms + random.uniform(0, 1e3 / given.frequency_hz, (draws, 1))
    return np.asarray(scatter_ms + given.closing_ms)


def open_end_peaks(circuit: Circuit, closings_ms: Floats) -> Floats:
    """The highest voltage to ground in kV that each phase reaches at the far end, for each energisation."""
    closings = np.rint(closings_ms / circuit.step_ms).astype(np.int64)
    peaks_kv = np.zeros((len(closings), 3))

    def run(start: int) -> int:
        batch = slice(start, start + _BATCH)
        _energise(circuit, closings[batch], peaks_kv[batch], np.zeros((0, 3)))
        return len(closings[batch])

    with progress("Energising the line", len(closings)) as advance, ThreadPoolExecutor(cpu_count()) as threads:
        for done in threads.map(run, range(0, len(closings), _BATCH)):
            advance(done)
    return peaks_kv


def open_end_waves(circuit: Circuit, closing_ms: Floats) -> tuple[Floats, Floats]:
    """One energisation from its first closing on: the times in ms, and the three voltages at the far end in kV."""
    closings = np.rint(closing_ms / circuit.step_ms).astype(np.int64)
    steps = np.arange(closings.min(), closings.max() + circuit.resistor_steps + circuit.after_steps)
    waves_kv = np.zeros((len(steps), 3))
    _energise(circuit, closings[None], np.zeros((1, 3)), waves_kv)
    return (steps + 1) * circuit.step_ms, waves_kv


@njit(cache=True, nogil=True)
def _energise(circuit: Circuit, closings: Ints, peaks_kv: Floats, waves_kv: Floats) -> None:
    """Fills `peaks_kv`, and `waves_kv` too if it has rows."""
    updates, travel, impedance, passing = circuit.updates, circuit.travel_steps, circuit.impedance_ohm, circuit.passing
    mask = 1
    while mask < max(travel[0], travel[1]) + 2:
        mask = 2 * mask + 1
    sent = np.zeros((mask + 1, 3, 2))  # a ring of the waves that left the near and far ends, by mode
    arriving, drive, current = np.zeros((3, 2)), np.zeros((2, 3)), np.zeros((2, 3))
    turn = np.exp(1j * circuit.turn_rad)
    lags = (1 + 0j, np.exp(-2j * np.pi / 3), np.exp(2j * np.pi / 3))

    for draw in range(len(closings)):
        a, b, c = closings[draw, 0], closings[draw, 1], closings[draw, 2]
        first = min(a, b, c)
        for mode in range(3):
            current[0, mode] = current[1, mode] = 0
            for slot in range(mask + 1):
                sent[slot, mode, 0] = sent[slot, mode, 1] = circuit.trapped_kv[mode]
        source = circuit.crest_kv * np.exp(1j * circuit.turn_rad * first)

        # The first pass has every pole open: it only sets the driving voltages that the next one starts from.
        for step in range(first - 1, max(a, b, c) + circuit.resistor_steps + circuit.after_steps):
            new, old = step & 1, 1 - (step & 1)
            for mode in range(3):
                whole = int(travel[mode])
                part, later, earlier = travel[mode] - whole, (step - whole) & mask, (step - whole - 1) & mask
                near = (1 - part) * sent[later, mode, 0] + part * sent[earlier, mode, 0]
                far = (1 - part) * sent[later, mode, 1] + part * sent[earlier, mode, 1]
                arriving[mode, 0] = (near + far + passing[mode] * (far - near)) / 2
                arriving[mode, 1] = near + far - arriving[mode, 0]

            state = 0
            for phase in range(3):
                near = far = 0.0
                for mode in range(3):
                    near += CLARKE[phase, mode] * arriving[mode, 0]
                    far += CLARKE[phase, mode] * arriving[mode, 1]
                drive[new, phase] = (source * lags[phase]).real - near
                peaks_kv[draw, phase] = max(peaks_kv[draw, phase], abs(far))
                if len(waves_kv) and step >= first:
                    waves_kv[step - first, phase] = far
                since = step - closings[draw, phase]
                state = 3 * state + (
                    OPEN if since < 0 else THROUGH_RESISTOR if since < circuit.resistor_steps else CLOSED
                )

            for phase in range(3):
                total = 0.0
                for other in range(3):
                    total += (
                        updates[state, 0, phase, other] * current[old, other]
                        + updates[state, 1, phase, other] * drive[old, other]
                        + updates[state, 2, phase, other] * drive[new, other]
                    )
                current[new, phase] = total

            for mode in range(3):
                total = 0.0
                for phase in range(3):
                    total += CLARKE[phase, mode] * current[new, phase]
                sent[step & mask, mode, 0] = arriving[mode, 0] + (1 + passing[mode]) * impedance[mode] * total
                sent[step & mask, mode, 1] = arriving[mode, 1]
            source *= turn
