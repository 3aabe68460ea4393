"""What to doubt in the figures of a tower's recording."""

from collections.abc import Iterator

import numpy as np

from keraunic.pipelines.network.ground_truth.tower_baseline import Baseline
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.network.ground_truth import Instrument, Waveform


def about_the_recorder(volts: Floats, baseline: Baseline, front: float, instrument: Instrument) -> Iterator[Notice]:
    """`front` is in samples."""
    if not baseline.samples and instrument.offset_v is None:
        yield notice(
            "offset_assumed",
            "The recording has no quiet stretch before the stroke, so its offset is taken as 0 V. Give --offset.",
            "El registro no tiene un tramo en reposo antes del rayo, así que su offset se toma como 0 V. Use --offset.",
        )
    swing_v = np.abs(volts - baseline.offset_v)
    held = np.count_nonzero(swing_v == swing_v.max())
    next_down = np.count_nonzero(swing_v == swing_v[swing_v < swing_v.max()].max(initial=0))
    # A smooth crest lingers on its highest level up to 2.4 times as long as on the next one; a clipped one, far longer.
    ideal_ramp = instrument.differentiates and baseline.noise_v < 1e-6 * swing_v.max()
    if held >= 5 and held > 4 * next_down and not ideal_ramp:
        yield notice(
            "clipped",
            f"{held} samples sit at the same extreme, as when a recorder saturates. The true current may be higher.",
            f"{held} muestras tienen el mismo valor extremo, como al saturarse. La corriente puede ser mayor.",
        )
    steps_v = np.diff(np.unique(volts)) if instrument.differentiates else np.zeros(0)
    if len(steps_v) >= 16 and steps_v.min() > max(3 * baseline.noise_v, swing_v.max() / 5000):
        yield notice(
            "coarse_steps",
            f"The recorder's steps of {steps_v.min():.2g} V hide the coil's faint signal on the tail. Trust the peak "
            "and the front, but not the time to half, the charge or the action integral.",
            f"Los escalones de {steps_v.min():.2g} V del equipo ocultan la débil señal de la bobina en la cola. Valen "
            "el pico y el frente, pero no el tiempo al valor medio, la carga ni la integral de acción.",
        )
    if front < 5:
        yield notice(
            "front_undersampled",
            f"The front spans only {front:.1f} samples, so its time is overstated and its steepness understated.",
            f"El frente abarca solo {front:.1f} muestras: su duración se sobrestima y su pendiente se subestima.",
        )


def about_the_wave(waveform: Waveform, current_ka: Floats, noise_ka: float) -> Iterator[Notice]:
    """`current_ka` is positive at its peak, and ends where the integrals do."""
    peak_ka, error_c = abs(waveform.peak_current_ka), waveform.charge_error_c
    left = float(np.mean(current_ka[-max(len(current_ka) // 100, 1) :])) / peak_ka
    if left > 0.02:
        yield notice(
            "tail_cut_short",
            f"The current is still at {left:.0%} of its peak where the recording ends, or is lost in a coil's drift. "
            "The charge and the action integral cover only the time up to there.",
            f"La corriente sigue en el {left:.0%} de su pico donde el registro acaba o se pierde en la deriva de la "
            "bobina. La carga y la integral de acción cubren solo hasta ahí.",
        )
    if left < -0.02:
        yield notice(
            "tail_reversed",
            f"The current ends reversed, at {-left:.0%} of its peak, so the charge and the time to half are too low. "
            "If the instrument droops, give --droop-ms; otherwise check --offset.",
            f"La corriente acaba invertida, en el {-left:.0%} de su pico: la carga y el tiempo al valor medio quedan "
            "bajos. Si la respuesta del instrumento decae, use --droop-ms; si no, revise --offset.",
        )
    if error_c > 0.05 * abs(waveform.charge_c):
        yield notice(
            "tail_uncertain",
            f"Noise leaves the charge uncertain by ±{error_c:.2g} C, and the tail's other figures with it.",
            f"El ruido deja la carga incierta en ±{error_c:.2g} C, y con ella las demás cifras de la cola.",
        )
    flowing = np.abs(current_ka) > 0.2 * peak_ka + 3 * noise_ka
    decided = flowing[flowing | (np.abs(current_ka) < 0.1 * peak_ka)]
    if (pulses := np.count_nonzero(np.diff(decided.astype(int), prepend=0) == 1)) > 1:
        yield notice(
            "several_pulses",
            f"The recording has {pulses} pulses. Cut it to one stroke: the figures may mix them.",
            f"El registro tiene {pulses} pulsos. Recórtelo a una descarga: las cifras pueden mezclarlos.",
        )
    if not 0.5 <= peak_ka <= 600 or not 0.02 <= waveform.front_us <= 500 or (waveform.time_to_half_us or 4) < 4:
        yield notice(
            "unlike_lightning",
            "This wave is unlike a stroke's, in size or in time. Check --instrument, --sensitivity, --attenuation and "
            "--time-unit.",
            "Esta onda no parece de un rayo, por su tamaño o sus tiempos. Revise --instrument, --sensitivity, "
            "--attenuation y --time-unit.",
        )
