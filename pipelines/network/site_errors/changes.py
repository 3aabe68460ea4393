"""Calibrating through the moments at which sensors changed, with corrections for before and after each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa

from keraunic.pipelines.columns import times_ns
from keraunic.pipelines.network.location.stations import listed
from keraunic.pipelines.network.site_errors.calibration import calibrate
from keraunic.pipelines.network.site_errors.dated import DAWN, DUSK, continued, in_force, instant, redated, row_at
from keraunic.pipelines.network.site_errors.offsets import MEASURED, luck
from keraunic.pipelines.network.site_errors.steps import Steps, find_steps, without_steps
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import SECOND_NS
from keraunic.schemas.network.sensors import (
    Calibrated,
    Correction,
    LocatorSettings,
    Measured,
    Sensor,
    SensorChange,
)
from keraunic.schemas.notices import notice

MOST_FITS = 3
CHECKED_REPORTS = 150_000
FAR_OFF: dict[Measured, float] = {"clock": 30, "azimuth": 10}  # in tolerances; a calibration may not find as much
SAME = 0.2  # in tolerances: two corrections this close need no choosing between
MOST_CHANGES = 2  # of one sensor, before it is called unsteady


@dataclass(frozen=True)
class Recalibrated:
    calibrated: Calibrated  # of the sensors as they last stood, with the changes that the old corrections miss
    corrections: list[Correction]  # for all time, with a new row at each change
    wrong_from: datetime | None  # when the old corrections first fail; DAWN if from the first of the reports


def calibrate_through_changes(
    reports: pa.Table, sensors: Sequence[Sensor], old: Sequence[Correction], settings: LocatorSettings
) -> Recalibrated:
    """`reports` are in order of time, and `sensors` and `old` are the rows in force over them.

    A turned antenna keeps the errors that its surroundings cause. So each step is taken out of the reports, all of
    them go into one calibration, and the step is put back into the corrections.
    """
    if not len(reports):
        raise NoDataError("There are no reports to calibrate on.")
    first, last = (instant(int(times_ns(reports)[end])) for end in (0, -1))
    known_ns = [int(row.valid_from.timestamp()) * SECOND_NS for row in (*old, *sensors) if row.valid_from]
    latest = in_force(old, last, last + timedelta(seconds=1))
    far = list(_far_off(latest, sensors))
    nearer = [_at(row, [replace(each, values=(-each.values[0],)) for each in far], last) for row in latest]
    rows = _undated(old, sensors, last) or list(calibrate(reports, sensors, settings).calibration.corrections)
    steps = find_steps(reports, sensors, rows, settings, known_ns).steps
    for _ in range(MOST_FITS):  # corrections that were fitted across a step show it only roughly
        calibrated = calibrate(without_steps(reports, [*steps, *far]), sensors, settings)
        rows = [_at(row, far, last) for row in continued(calibrated.calibration, nearer)]
        rough, steps = steps, find_steps(reports, sensors, rows, settings, known_ns).steps if steps else []
        if _alike(rough, steps, sensors):
            break

    corrections = [piece for row in rows for piece in _pieces(row, steps)]
    changes = [change for each in steps for change in _missed(each, old)]
    failures = [
        moment for each in steps for moment in _failures(each, old, corrections, calibrated, (first, last), changes)
    ]
    stood = _as_last_stood(calibrated, [*steps, *far], last)
    changes.sort(key=lambda each: each.at)
    stood = replace(stood, before_it=latest, changes=tuple(changes), told=tuple(_in_words(changes)))
    return Recalibrated(stood, corrections, min(failures, default=None))


def _undated(old: Sequence[Correction], sensors: Sequence[Sensor], last: datetime) -> list[Correction]:
    """For each row of the sensors, its latest correction, as if that had always held."""
    ends = (min(last, (sensor.valid_to or DUSK) - timedelta(seconds=1)) for sensor in sensors)
    latest = ((sensor, row_at(old, sensor.sensor, end)) for sensor, end in zip(sensors, ends, strict=True))
    return [redated(row, sensor.valid_from or DAWN, sensor.valid_to or DUSK) for sensor, row in latest if row]


def _offset(row: Correction, quantity: Measured) -> float:
    return {"clock": row.clock_us, "azimuth": row.a0_deg, "gain": math.log(row.gain)}[quantity]


def _tolerance(sensors: Sequence[Sensor], name: str, quantity: Measured) -> float:
    return min((each.tolerances[quantity] for each in sensors if each.sensor == name), default=np.inf)


def _far_off(latest: Sequence[Correction], sensors: Sequence[Sensor]) -> Iterator[Steps]:
    for row in latest:
        for quantity, far in FAR_OFF.items():
            if abs(_offset(row, quantity)) > far * _tolerance(sensors, row.sensor, quantity):
                yield Steps(row.sensor, quantity, (_offset(row, quantity),))


def _added(all_steps: Sequence[Steps], name: str, quantity: Measured, moment: datetime) -> float:
    own = (each for each in all_steps if (each.sensor, each.quantity) == (name, quantity))
    return sum(float(each.at(int(moment.timestamp()) * SECOND_NS)) for each in own)


def _at(row: Correction, all_steps: Sequence[Steps], moment: datetime) -> Correction:
    """The correction with its sensor's offsets of that moment added."""
    clock, turn, gain = (_added(all_steps, row.sensor, quantity, moment) for quantity in MEASURED)
    added = {"clock_us": row.clock_us + clock, "a0_deg": _wrapped(row.a0_deg + turn), "gain": row.gain * math.exp(gain)}
    return row.model_copy(update={name: round(value, 4) for name, value in added.items()})


def _wrapped(angle_deg: float) -> float:
    return (angle_deg + 180) % 360 - 180


def _pieces(row: Correction, all_steps: Sequence[Steps]) -> Iterator[Correction]:
    start, stop = row.valid_from or DAWN, row.valid_to or DUSK
    moments = {instant(ns) for each in all_steps if each.sensor == row.sensor for ns in each.moments_ns}
    for since, until in pairwise([start, *sorted(each for each in moments if start < each < stop), stop]):
        yield redated(_at(row, all_steps, max(since, instant(0))), since, until)


def _alike(rough: Sequence[Steps], fine: Sequence[Steps], sensors: Sequence[Sensor]) -> bool:
    sizes = {(each.sensor, each.quantity, each.moments_ns): np.diff(each.values) for each in rough}
    return len(rough) == len(fine) and all(
        (was := sizes.get((each.sensor, each.quantity, each.moments_ns))) is not None
        and (abs(np.diff(each.values) - was) < SAME / 2 * _tolerance(sensors, each.sensor, each.quantity)).all()
        for each in fine
    )


def _missed(steps: Steps, old: Sequence[Correction]) -> Iterator[SensorChange]:
    """The changes for which the old corrections have no like step."""
    for moment, step in zip(map(instant, steps.moments_ns), np.diff(steps.values).tolist(), strict=True):
        before, after = (row_at(old, steps.sensor, moment - timedelta(seconds=back)) for back in (1, 0))
        known = _offset(after, steps.quantity) - _offset(before, steps.quantity) if before and after else 0
        step, missed = map(_wrapped, (step, step - known)) if steps.quantity == "azimuth" else (step, step - known)
        if abs(missed) > abs(step) / 2:
            size = math.exp(step) if steps.quantity == "gain" else step
            yield SensorChange(sensor=steps.sensor, quantity=steps.quantity, at=moment, step=round(size, 3))


def _failures(
    steps: Steps, old: Sequence[Correction], new: Sequence[Correction], calibrated: Calibrated,
    span: tuple[datetime, datetime], changes: Sequence[SensorChange],
) -> Iterator[datetime]:  # fmt: skip
    """The moments from which that series' old corrections are wrong. Once it has changed, less is put up with."""
    (first, last), name, quantity = span, steps.sensor, steps.quantity
    limit = _tolerance(calibrated.sensors, name, quantity)
    if any((each.sensor, each.quantity) == (name, quantity) for each in changes):
        doubt = max(each.azimuth_curve_sd_deg or 0 for each in calibrated.calibration.sensors if each.sensor == name)
        limit = min(limit, max(SAME * limit, 3 * doubt * (quantity == "azimuth")))
    starts = {row.valid_from for row in (*old, *new) if row.sensor == name and row.valid_from}
    for moment in (first, *(each for each in starts if first < each <= last)):
        now = row_at(new, name, moment)
        if now and calibrated.gaps(now, row_at(old, name, moment))[quantity] > limit:
            yield DAWN if moment == first else moment


def _as_last_stood(calibrated: Calibrated, all_steps: Sequence[Steps], last: datetime) -> Calibrated:
    curves = []
    for curve in calibrated.curves:
        name = calibrated.sensors[curve.row].sensor
        added = _added(all_steps, name, "azimuth" if curve.quantity == "azimuth" else "clock", last)
        curves.append(replace(curve, fitted=curve.fitted + added, seen_error=curve.seen_error + added))
    corrections = tuple(_at(row, all_steps, last) for row in calibrated.calibration.corrections)
    calibration = calibrated.calibration.model_copy(update={"corrections": corrections})
    return replace(calibrated, calibration=calibration, curves=tuple(curves))


def _in_words(changes: Sequence[SensorChange]) -> Iterator[Notice]:
    for name in dict.fromkeys(each.sensor for each in changes):
        own = [each for each in changes if each.sensor == name]
        if len(moments := sorted({each.at for each in own})) > MOST_CHANGES:
            yield notice("sensor_unsteady", name=name, times=len(moments), first=moments[0].date())
            continue
        for each in own:
            when = each.at.strftime("%Y-%m-%d %H:%M UTC" if each.at.timestamp() % 86_400 else "%Y-%m-%d")
            yield notice(f"sensor_changed:{each.quantity}", name=name, when=when, step=each.step)


def checked_calibration(
    reports: pa.Table, sensors: Sequence[Sensor], settings: LocatorSettings | None = None
) -> Calibrated:
    """One correction for all the reports, with a word on any sensor that changed among them."""
    settings = settings or LocatorSettings()
    calibrated = calibrate(reports, sensors, settings)
    corrections, sample = calibrated.calibration.corrections, luck(times_ns(reports)) * len(reports) < CHECKED_REPORTS
    all_steps = find_steps(reports.filter(sample), sensors, corrections, settings).steps
    changes = tuple(change for each in all_steps for change in _missed(each, corrections))
    names = listed(list(dict.fromkeys(each.sensor for each in changes)))
    notices = [*_in_words(changes), notice("still_drifted:one_correction", names=names)]
    return calibrated.with_notices(notices if changes else [])
