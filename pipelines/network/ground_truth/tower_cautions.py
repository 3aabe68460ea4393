"""What to doubt in the figures of a tower's recording."""

from collections.abc import Iterator

import numpy as np

from keraunic.pipelines.network.ground_truth.tower_baseline import Baseline
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Notice
from keraunic.schemas.network.ground_truth import Instrument, Waveform
from keraunic.schemas.notices import notice


def about_the_recorder(volts: Floats, baseline: Baseline, front: float, instrument: Instrument) -> Iterator[Notice]:
    """`front` is in samples."""
    if not baseline.samples and instrument.offset_v is None:
        yield notice("offset_assumed")
    swing_v = np.abs(volts - baseline.offset_v)
    held = np.count_nonzero(swing_v == swing_v.max())
    next_down = np.count_nonzero(swing_v == swing_v[swing_v < swing_v.max()].max(initial=0))
    # A smooth crest lingers on its highest level up to 2.4 times as long as on the next one; a clipped one, far longer.
    ideal_ramp = instrument.differentiates and baseline.noise_v < 1e-6 * swing_v.max()
    if held >= 5 and held > 4 * next_down and not ideal_ramp:
        yield notice("clipped", held=held)
    steps_v = np.diff(np.unique(volts)) if instrument.differentiates else np.zeros(0)
    if len(steps_v) >= 16 and steps_v.min() > max(3 * baseline.noise_v, swing_v.max() / 5000):
        yield notice("coarse_steps", step_v=steps_v.min())
    if front < 5:
        yield notice("front_undersampled", front=front)


def about_the_wave(waveform: Waveform, current_ka: Floats, noise_ka: float) -> Iterator[Notice]:
    """`current_ka` is positive at its peak, and ends where the integrals do."""
    peak_ka, error_c = abs(waveform.peak_current_ka), waveform.charge_error_c
    left = float(np.mean(current_ka[-max(len(current_ka) // 100, 1) :])) / peak_ka
    if left > 0.02:
        yield notice("tail_cut_short", left=left)
    if left < -0.02:
        yield notice("tail_reversed", left=-left)
    if error_c > 0.05 * abs(waveform.charge_c):
        yield notice("tail_uncertain", error_c=error_c)
    flowing = np.abs(current_ka) > 0.2 * peak_ka + 3 * noise_ka
    decided = flowing[flowing | (np.abs(current_ka) < 0.1 * peak_ka)]
    if (pulses := np.count_nonzero(np.diff(decided.astype(int), prepend=0) == 1)) > 1:
        yield notice("several_pulses", pulses=pulses)
    if not 0.5 <= peak_ka <= 600 or not 0.02 <= waveform.front_us <= 500 or (waveform.time_to_half_us or 4) < 4:
        yield notice("unlike_lightning")
