"""A recording's offset and noise, from the quiet stretch before its stroke."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import detrend

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.network.ground_truth import Instrument

FEWEST_QUIET = 8
_BLOCKS = 32


class Baseline(NamedTuple):
    samples: int  # before the stroke; 0 where the recording starts too late to have any
    pulse_end: int  # where the strongest swing is over: on a differentiating coil, the end of the front
    offset_v: float
    offset_error_v: float
    noise_v: float
    summed_noise_v: float  # the noise as a long sum feels it: more, where neighbouring samples err alike

    def drift_v(self, length: int) -> Floats:
        """The standard deviation of the recording's running sum: steady from the offset, and a random walk."""
        since = np.maximum(np.arange(length) - self.samples, 0)
        return np.asarray(np.hypot(self.offset_error_v * since, self.summed_noise_v * np.sqrt(since)))


def find_baseline(volts: Floats, instrument: Instrument) -> Baseline:
    hiss_v = 1.4826 * float(np.median(np.abs(np.diff(volts, 2)))) / np.sqrt(6)
    swing_v = np.abs(median_filter(volts - np.median(volts[:5]), 3, mode="mirror"))
    strongest = int(swing_v.argmax())
    pulse_end = strongest + int(np.argmax(swing_v[strongest:] < swing_v.max() / 10))
    quiet = _quiet_stretch(volts, swing_v, pulse_end if instrument.differentiates else None)
    noise_v = float(quiet.std(ddof=1)) if len(quiet) else hiss_v
    if swing_v.max() <= 8 * noise_v:
        raise InputError(f"no stroke stands out from its noise of {noise_v:.2g} V. Is it the right column?")
    unknown = Baseline(0, pulse_end, instrument.offset_v or 0, 0, hiss_v, hiss_v)
    if not len(quiet):
        return unknown
    summed_v = max(noise_v, _noise_of_blocks(quiet))
    found = Baseline(len(quiet), pulse_end, float(quiet.mean()), summed_v / np.sqrt(len(quiet)), noise_v, summed_v)
    if instrument.offset_v is not None:
        return found._replace(offset_v=instrument.offset_v, offset_error_v=0)
    return (_ending_near_zero(found, volts) or unknown) if instrument.differentiates else found


def _noise_of_blocks(quiet: Floats) -> float:
    if not (size := len(quiet) // _BLOCKS):
        return 0
    return float(quiet[: size * _BLOCKS].reshape(_BLOCKS, size).mean(axis=1).std(ddof=1) * np.sqrt(size))


def _quiet_stretch(volts: Floats, swing_v: Floats, sum_up_to: int | None) -> Floats:
    """The level samples before the first stroke, found from a rough current that takes the earliest for zero."""
    top_v = swing_v.max()
    rough = volts - np.median(volts[: np.argmax(swing_v > top_v / 2) // 3 + 1])
    if sum_up_to is None:
        rough = np.abs(median_filter(rough, 3, mode="mirror"))
    else:  # a rough zero makes a sum drift, so a coil's is taken only around the front
        rough[: max(sum_up_to - 30 * np.count_nonzero(swing_v > top_v / 2), 0)] = 0
        rough = np.abs(np.cumsum(rough[: sum_up_to + 1]))
    stirs = int(np.argmax(swing_v > top_v / 10 + 5 * np.median(np.abs(np.diff(volts)))))
    at_half = int(np.argmax(rough > rough.max() / 2))
    at_tenth = int(np.flatnonzero(rough[:at_half] <= rough.max() / 10).max(initial=0))
    rise = at_half - at_tenth
    for end in (*(min(at_tenth, stirs) - margin * rise for margin in (3, 1.5, 0.75)), stirs / 2):
        quiet = volts[: max(int(end), 0)]
        # A short stretch that slopes is the foot of the wave. A long one may wander a little, with the mains' hum.
        wander_v = top_v * (0.01 if len(quiet) > 10 * rise else 1e-9)
        if len(quiet) >= FEWEST_QUIET and quiet.std() <= 1.5 * detrend(quiet).std() + wander_v:
            return quiet
    return volts[:0]


def _ending_near_zero(found: Baseline, volts: Floats) -> Baseline | None:
    """A current that has died away sums to nothing, which gives a differentiating coil's offset a second time.

    The two are weighted by their errors. Where they cannot both be right, either the first is less sure than it seemed
    (a recorder's coarse steps hide it), or the recording ends at another level and the stretch was not quiet at all.
    """
    rest = volts[found.samples :]
    current = np.abs(np.cumsum(rest - rest.mean()))
    halvings = len(rest) / np.count_nonzero(current > current.max() / 2)
    still_flowing = current.max() * max(3 * 0.5**halvings, 0.02)
    after_v = float(np.hypot(still_flowing, found.summed_noise_v * np.sqrt(len(rest)))) / len(rest)
    before_v, gap_v = found.offset_error_v, float(rest.mean()) - found.offset_v
    if abs(gap_v) > 10 * np.hypot(before_v, after_v):
        if abs(np.median(rest[-len(rest) // 10 :]) - found.offset_v) > 0.02 * np.ptp(volts):
            return None
        before_v = abs(gap_v)
    both_v = float(np.hypot(before_v, after_v))
    return found._replace(
        offset_v=found.offset_v + gap_v * (before_v / both_v) ** 2, offset_error_v=before_v * after_v / both_v
    )
