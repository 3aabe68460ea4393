"""Site errors from the reports alone: which of them the data settle, how well, and what correcting them gains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from keraunic.pipelines.network.location.geometry import harmonics
from keraunic.pipelines.network.location.locator import in_order
from keraunic.pipelines.network.location.stations import lay_out, one_spot_notices, sharing_a_spot
from keraunic.pipelines.network.site_errors import calibration_notices
from keraunic.pipelines.network.site_errors.calibration_fit import (
    FEWEST_REPORTS,
    Round,
    as_corrections,
    by_sensor,
    fit,
    no_errors,
    typical_noise,
    usable_noise,
    well_spread_sample,
)
from keraunic.pipelines.network.site_errors.dated import instant
from keraunic.pipelines.network.site_errors.least_squares import (
    AZIMUTH,
    CLOCK,
    DELAY,
    GAIN,
    TERMS,
    TIMING,
    Posterior,
    median_by,
)
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.network.sensors import (
    AZIMUTH_TERMS,
    DELAY_TERMS,
    Calibrated,
    Calibration,
    Correction,
    ErrorCurve,
    LocatorSettings,
    Quantity,
    Scatter,
    Sensor,
    SensorCalibration,
)

# The largest standard deviations at which an estimate counts as settled.
AZIMUTH_SD_DEG, TIMING_SD_US, GAIN_SD, SPEED_SD = 1.0, 1.5, 0.1, 0.001
MISFIT, MISFIT_AT_ONE_SPOT = 5.0, 1.5  # a sensor's scatter over that of its like, at which its position is in doubt
AIMLESS_DEG = 15.0  # a scatter or a harmonic that no site causes, even if all the sensors share it
SIGNIFICANT = 4.0  # standard deviations, for the offset of a coarse clock
NOISE_AS_STATED = 0.15  # a measured random error this close to the stated one does not replace it
COLUMNS: dict[Quantity, slice] = {
    "azimuth": AZIMUTH,
    "clock": slice(CLOCK, CLOCK + 1),
    "delay": DELAY,
    "gain": slice(GAIN, GAIN + 1),
}


@dataclass(frozen=True)
class Verdict:
    """What the data settle. The arrays have an entry for each row of the sensors."""

    terms: Floats  # all the estimates, settled or not, with clocks and gains counted from their means
    posterior: Posterior
    sought: dict[Quantity, Bools]
    settled: dict[Quantity, Bools]
    curve_sd: Floats  # of time in µs and of azimuth in degrees: RMS over the directions that strokes came from
    twins: Bools
    misfits: Bools
    speed_sd: float | None  # None if not settled


def calibrate(reports: pa.Table, sensors: Sequence[Sensor], settings: LocatorSettings | None = None) -> Calibrated:
    """Each sensor's corrections, from `REPORTS` with no known strokes. A sensor with dated rows gets one for each."""
    settings = settings or LocatorSettings()
    stream, _, notices = in_order(reports, lay_out(sensors, (), settings))
    sample = well_spread_sample(stream, sensors, settings)
    delayed = np.array([sensor.timed and settings.delay_by_direction for sensor in sensors])
    last = fit(sample, sensors, settings, delayed)
    verdict = _verdict(last, sensors, delayed)
    if (delayed & ~verdict.settled["delay"]).any():  # a clock may still be settled, once it is not asked for more
        last = fit(sample, sensors, settings, delayed & verdict.settled["delay"])
        verdict = _verdict(last, sensors, delayed)

    applied = _applied(verdict, sensors, settings)
    corrections = _corrections(last, verdict, applied, sensors)
    before, after = (_Residuals.of(last, terms, sensors) for terms in (no_errors(sensors, settings), applied))
    summaries = _summaries(last, verdict, before, after, sensors)
    curves = _curves(last, verdict)
    notices += one_spot_notices(sensors)
    notices += calibration_notices.about(
        summaries, curves, verdict.twins, verdict.misfits, verdict.speed_sd is not None
    )
    if verdict.settled["azimuth"].any() or verdict.settled["clock"].any():
        notices += calibration_notices.about_the_map(*last.geometry.map_uncertainty(last.posterior))
    if not any(settled.any() for settled in verdict.settled.values()):
        raise NoDataError("No correction could be made. " + " ".join(each.message for each in notices))
    calibration = Calibration(
        corrections=corrections,
        sensors=summaries,
        ground_wave_speed=corrections[0].ground_wave_speed,
        ground_wave_speed_sd=verdict.speed_sd,
        reports=len(reports),
        strokes=len(last.strokes),
        before=before.scatters(by_row=False)[0],
        after=after.scatters(by_row=False)[0],
        first_report=instant(int(stream.time_ns[0])),
        last_report=instant(int(stream.time_ns[-1])),
        build_id=build_id(sensors, settings, corrections),
        notices=tuple(notices),
    )
    places = pa.table({axis: last.strokes[axis] for axis in ("lat", "lon")})
    return Calibrated(calibration, tuple(sensors), curves, before.values, after.values, places)


def _terms(rows: Ints | int, columns: slice | int) -> Ints:
    return np.add.outer(np.multiply(rows, TERMS), np.arange(TERMS)[columns]).ravel()


def _verdict(last: Round, sensors: Sequence[Sensor], delayed: Bools) -> Verdict:
    rows = np.arange(len(sensors))
    timed, directional = np.array([(sensor.timed, sensor.directional) for sensor in sensors]).T
    counts = np.bincount(last.group, last.geometry.weight > 0, 2 * len(rows)).reshape(-1, 2)
    signals = np.bincount(last.signals.row, minlength=len(rows)) if last.signals else 0 * rows
    twins, misfits = _in_doubt(last, sensors)
    sound = ~twins & ~misfits & (counts[:, 0] >= FEWEST_REPORTS)
    timing_limit_us = np.maximum(TIMING_SD_US, usable_noise(last.noise, sensors)[:, 0])

    clocks, gains = sound & (timed | ~timed.any()), sound & (signals >= FEWEST_REPORTS)
    terms, posterior = last.improved, last.posterior
    for _ in range(2):  # first from the mean of all that might be settled, then from the mean of those that are
        for column, reference in ((CLOCK, clocks), (GAIN, gains)):
            if reference.any():
                by_sensor(terms)[:, column] -= by_sensor(terms)[reference, column].mean()
                posterior = posterior.about_the_mean(_terms(rows, column), _terms(rows[reference], column))
        curve_sd = _curve_sd(last, posterior, len(rows))
        clocks &= (curve_sd[:, 0] <= timing_limit_us) & (clocks.sum() > 1)
        gains &= (by_sensor(posterior.sd())[:, GAIN] <= GAIN_SD) & (gains.sum() > 1)

    sd, aimed = posterior.sd(), sound & (counts[:, 1] >= FEWEST_REPORTS)
    coarse_and_off = sound & ~timed & (abs(by_sensor(terms)[:, CLOCK]) > SIGNIFICANT * by_sensor(sd)[:, CLOCK])
    settled: dict[Quantity, Bools] = {
        "azimuth": aimed & (curve_sd[:, 1] <= AZIMUTH_SD_DEG) & (aimed.sum() >= 4 or (sound & timed).sum() >= 2),
        "clock": (clocks & timed) | coarse_and_off,
        "delay": clocks & (by_sensor(sd)[:, DELAY.start] > 0),
        "gain": gains,
    }
    sought: dict[Quantity, Bools] = {
        "azimuth": directional,
        "clock": timed,
        "delay": delayed,
        "gain": np.full(len(rows), signals.any()),
    }
    speed_sd = round(float(sd[-1]), 7) if 0 < sd[-1] <= SPEED_SD and (clocks & timed).any() else None
    return Verdict(terms, posterior, sought, settled, curve_sd, twins, misfits, speed_sd)


def _in_doubt(last: Round, sensors: Sequence[Sensor]) -> tuple[Bools, Bools]:
    """The sensors that share a spot, and those that do not fit. A wrong position must not pass for a site error."""
    excess = np.nan_to_num(last.noise / typical_noise(last.noise, sensors)).max(axis=1)
    twins = np.zeros(len(sensors), bool)
    for a, b in sharing_a_spot(sensors):
        one_mast = {sensors[a].kind, sensors[b].kind} == {"DF", "TOA"} and excess[[a, b]].max() < MISFIT_AT_ONE_SPOT
        twins[[a, b]] |= not one_mast
    bend_deg = abs(by_sensor(last.improved)[:, AZIMUTH][:, 1:]).max(axis=1)  # a turned antenna may have any a0
    return twins, (excess > MISFIT) | (np.fmax(last.noise[:, 1], bend_deg) > AIMLESS_DEG)


def _curve_sd(last: Round, posterior: Posterior, rows: int) -> Floats:
    group, direction = last.group, last.geometry.direction.T
    moments = np.array([[np.bincount(group, a * b, 2 * rows) for a in direction] for b in direction]).T
    moments /= np.maximum(moments[:, :1, :1], 1)
    covariances = [posterior.of(_terms(row, columns)) for row in range(rows) for columns in (TIMING, AZIMUTH)]
    return np.asarray(np.sqrt((moments * covariances).sum(axis=(1, 2)).clip(0)).reshape(rows, 2))


def _rms(last: Round, terms: Floats) -> Floats:
    """What some terms amount to in each sensor's times and azimuths."""
    group, groups = last.group, last.noise.size
    squares = np.bincount(group, (last.geometry.by_term @ terms) ** 2, groups)
    return np.sqrt(squares / np.maximum(np.bincount(group, minlength=groups), 1)).reshape(-1, 2)


def _applied(verdict: Verdict, sensors: Sequence[Sensor], settings: LocatorSettings) -> Floats:
    """The terms, with nothing in place of what is not settled."""
    applied = no_errors(sensors, settings)
    for quantity, columns in COLUMNS.items():
        by_sensor(applied)[:, columns] = by_sensor(verdict.terms)[:, columns] * verdict.settled[quantity][:, None]
    if verdict.speed_sd is not None:
        applied[-1] = verdict.terms[-1]
    return applied


def _corrections(last: Round, verdict: Verdict, applied: Floats, sensors: Sequence[Sensor]) -> tuple[Correction, ...]:
    # An error that stays uncorrected has to count as a random one, or the ellipses would be too small.
    left = _rms(last, verdict.terms - applied)
    noise = np.sqrt(usable_noise(last.noise, sensors) ** 2 + left**2 + verdict.curve_sd**2)
    stated = np.array([(sensor.timing_sd_us, sensor.azimuth_sd_deg) for sensor in sensors], float)
    noise[abs(noise / stated - 1) < NOISE_AS_STATED] = np.nan

    names: dict[Quantity, Sequence[str]] = {
        "azimuth": [term.replace("_deg", "_sd_deg") for term in AZIMUTH_TERMS],
        "clock": ["clock_sd_us"],
        "delay": [term.replace("_us", "_sd_us") for term in DELAY_TERMS],
        "gain": ["gain_sd"],
    }
    sd = by_sensor(verdict.posterior.sd())
    sd[:, GAIN] *= np.exp(by_sensor(applied)[:, GAIN])
    speed = {"ground_wave_speed_sd": verdict.speed_sd} if verdict.speed_sd is not None else {"ground_wave_speed": None}
    return tuple(
        correction.model_copy(
            update=speed
            | {
                name: round(float(value), 4)
                for quantity, columns in COLUMNS.items()
                if verdict.settled[quantity][row]
                for name, value in zip(names[quantity], sd[row, columns], strict=True)
            }
        )
        for row, correction in enumerate(as_corrections(sensors, applied, noise))
    )


@dataclass(frozen=True)
class _Residuals:
    """Of the sample's own observations, fitted again under other terms. Keyed by the fields of `Scatter`."""

    values: dict[str, Floats]
    row: dict[str, Ints]
    rows: int

    @classmethod
    def of(cls, last: Round, terms: Floats, sensors: Sequence[Sensor]) -> "_Residuals":
        residual, row = last.geometry.residual_after(terms - last.terms), last.geometry.row
        sharp = ~last.is_azimuth & np.array([sensor.timed for sensor in sensors])[row]
        parts = {
            "time_us": (residual[sharp], row[sharp]),
            "azimuth_deg": (residual[last.is_azimuth], row[last.is_azimuth]),
        }
        if last.signals:
            parts["signal_percent"] = 100 * last.signals.residual_after(terms - last.terms), last.signals.row
        return cls({k: part[0] for k, part in parts.items()}, {k: part[1] for k, part in parts.items()}, len(sensors))

    def scatters(self, by_row: bool) -> list[Scatter]:
        groups = self.rows if by_row else 1
        medians = {k: median_by(self.row[k] * by_row, abs(values), groups)[0] for k, values in self.values.items()}
        return [
            Scatter(**{name: round(median[k], 4) for name, median in medians.items() if not np.isnan(median[k])})
            for k in range(groups)
        ]


def _summaries(
    last: Round, verdict: Verdict, before: _Residuals, after: _Residuals, sensors: Sequence[Sensor]
) -> tuple[SensorCalibration, ...]:
    reports = np.bincount(last.geometry.row[~last.is_azimuth], minlength=len(sensors))
    bend_deg = _rms(last, verdict.terms)[:, 1]
    scatters = zip(sensors, before.scatters(by_row=True), after.scatters(by_row=True), strict=True)
    return tuple(
        SensorCalibration(
            sensor=sensor.sensor,
            kind=sensor.kind,
            reports=reports[row],
            before=was,
            after=now,
            unsettled=tuple(each for each in COLUMNS if verdict.sought[each][row] and not verdict.settled[each][row]),
            azimuth_error_deg=round(bend_deg[row], 4) if verdict.settled["azimuth"][row] else None,
            azimuth_curve_sd_deg=round(verdict.curve_sd[row, 1], 4) or None,
        )
        for row, (sensor, was, now) in enumerate(scatters)
    )


def _curves(last: Round, verdict: Verdict) -> tuple[ErrorCurve, ...]:
    """The settled curves. A report's error is the curve at its direction, plus its residual."""
    direction_deg = np.arange(0.0, 361, 2)
    basis = harmonics(np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg)))
    residual, curves = last.geometry.residual_after(last.posterior.change), []
    drawn: dict[Quantity, slice] = {"azimuth": AZIMUTH, "delay": TIMING}
    for quantity, columns in drawn.items():
        for row in np.flatnonzero(verdict.settled[quantity]).tolist():
            own = np.flatnonzero((last.geometry.row == row) & (last.is_azimuth == (quantity == "azimuth")))
            own = own[:: len(own) // 1500 + 1]
            seen, terms = last.geometry.direction[own], _terms(row, columns)
            sd = np.sqrt(((basis @ verdict.posterior.of(terms)) * basis).sum(axis=1).clip(0))
            seen_deg = np.degrees(np.arctan2(seen[:, 2], seen[:, 1])) % 360
            fitted, errors = basis @ verdict.terms[terms], seen @ verdict.terms[terms] + residual[own]
            curves.append(ErrorCurve(row, quantity, direction_deg, fitted, sd, seen_deg, errors))
    return tuple(curves)
