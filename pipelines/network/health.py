"""Sensors that fell silent or drifted, from the latest reports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.columns import floats, times_ns
from keraunic.pipelines.network.location.geometry import on_the_ellipsoid
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.location.stations import listed
from keraunic.pipelines.network.site_errors.dated import instant
from keraunic.pipelines.network.site_errors.least_squares import median_by
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.network.health import SensorHealth
from keraunic.schemas.network.sensors import Correction, LocatorSettings, Sensor
from keraunic.schemas.notices import notice

MISSED_IN_A_ROW = 30  # strokes that a farther sensor of its kind reported, to call a sensor silent
FEWEST_REPORTS = 50  # to judge a drift
GAIN_DRIFT = 0.25  # of ln signal. Times and azimuths have drifted once their median is off by their random error.
SUSPECTS, CULPRITS = 12, 3  # the most that are tried, and named


@dataclass(frozen=True)
class _Trial:
    """The reports located by some of the sensors. Arrays have one entry for each sensor, or each report."""

    strokes: pa.Table
    stroke_of: Ints  # -1 for a report that joined none
    time_us: Floats
    azimuth_deg: Floats
    drift: Floats  # 1 is the limit


@dataclass(frozen=True)
class _Check:
    reports: pa.Table
    sensors: Sequence[Sensor]
    corrections: Sequence[Correction]
    settings: LocatorSettings
    sensor_of: Ints

    def trial(self, without: Sequence[int]) -> _Trial:
        kept = ~np.isin(self.sensor_of, without)
        located = locate(self.reports.filter(kept), self.sensors, self.corrections, self.settings)
        sensor, residuals, count = self.sensor_of[kept], located.residuals, len(self.sensors)

        def medians(values: Floats) -> Floats:
            known = np.isfinite(values)
            median = median_by(sensor[known], values[known], count)[0]
            return np.where(np.bincount(sensor[known], minlength=count) >= FEWEST_REPORTS, median, np.nan)

        time_us, azimuth_deg = (
            medians(floats(residuals, name)) for name in ("time_residual_us", "azimuth_residual_deg")
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            gain = medians(np.log(np.abs(floats(residuals, "signal_ratio"))))
        stroke_of = residuals["stroke"].fill_null(-1).to_numpy()
        # A clock that is far off leaves no residuals: its reports stop joining strokes.
        strays = medians((stroke_of < 0).astype(float)) * 10 * (np.mean(stroke_of >= 0) > 0.5)
        drift = np.abs([time_us / self._noise[:, 0], azimuth_deg / self._noise[:, 1], gain / GAIN_DRIFT, strays])
        return _Trial(located.strokes, stroke_of, time_us, azimuth_deg, np.nan_to_num(drift).max(axis=0))

    @property
    def _noise(self) -> Floats:
        measured = {each.sensor: (each.timing_sd_us or 0, each.azimuth_sd_deg or 0) for each in self.corrections}
        return np.array([np.maximum(each.noise, measured.get(each.sensor, 0)) for each in self.sensors])


def sensor_health(
    reports: pa.Table, sensors: Sequence[Sensor], corrections: Sequence[Correction], settings: LocatorSettings
) -> tuple[SensorHealth, ...]:
    """`reports` are in order of time, and `sensors` has one row for each."""
    names = pa.array([sensor.sensor for sensor in sensors])
    sensor_of = pc.index_in(reports["sensor"].cast(pa.string()), names).fill_null(-1).to_numpy()
    check = _Check(reports.filter(sensor_of >= 0), sensors, corrections, settings, sensor_of[sensor_of >= 0])
    if not len(check.reports):
        return ()
    everyone = check.trial([])
    last_ns, counts = np.zeros(len(sensors), np.int64), np.bincount(check.sensor_of, minlength=len(sensors))
    np.maximum.at(last_ns, check.sensor_of, times_ns(check.reports))
    silent, drifted = _missed_since(last_ns, check, everyone) >= MISSED_IN_A_ROW, _drifted(check, everyone)
    return tuple(
        SensorHealth(
            **sensor.model_dump(include={"sensor", "kind", "lat", "lon"}),
            state="silent" if silent[row] else "drifted" if row in drifted else "ok",
            reports=counts[row],
            last_report=instant(int(last_ns[row])) if counts[row] else None,
            time_residual_us=_rounded(everyone.time_us[row]),
            azimuth_residual_deg=_rounded(everyone.azimuth_deg[row]),
        )
        for row, sensor in enumerate(sensors)
    )


def _rounded(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 2)


def _missed_since(last_ns: Ints, check: _Check, trial: _Trial) -> Ints:
    """A sensor may be quiet because the storms are far from it. So count only strokes that a farther one reported."""
    places = on_the_ellipsoid(floats(trial.strokes, "lat"), floats(trial.strokes, "lon"))[0].T
    sites = on_the_ellipsoid(*np.array([(sensor.lat, sensor.lon) for sensor in check.sensors]).T)[0].T
    timed = np.array([sensor.timed for sensor in check.sensors], int)
    stroke, sensor = trial.stroke_of[trial.stroke_of >= 0], check.sensor_of[trial.stroke_of >= 0]
    farthest_km = np.zeros((2, len(places)))
    np.maximum.at(farthest_km, (timed[sensor], stroke), np.linalg.norm(places[stroke] - sites[sensor], axis=1))
    later = np.searchsorted(times_ns(trial.strokes), last_ns)
    return np.array(
        [
            np.sum(np.linalg.norm(places[first:] - site, axis=1) < farthest_km[kind, first:])
            for site, kind, first in zip(sites, timed, later, strict=True)
        ]
    )


def _drifted(check: _Check, trial: _Trial) -> list[int]:
    """One sensor's drift moves the fixes, and so shows in the others' residuals. The culprit is the one without
    which the rest agree best. If they cannot do without any, it is the one that is farthest off."""
    culprits: list[int] = []
    while trial.drift.max() > 1 and len(culprits) < CULPRITS:
        suspects = [int(row) for row in np.argsort(-trial.drift)[:SUSPECTS] if trial.drift[row] > 0]
        trials = dict(_trials_without(check, culprits, suspects, len(trial.strokes) / 2))
        culprits.append(min(trials, key=lambda row: float(np.sum(trials[row].drift ** 2))) if trials else suspects[0])
        if not trials:
            break
        trial = trials[culprits[-1]]
    return sorted({*culprits, *np.flatnonzero(trial.drift > 1).tolist()})


def _trials_without(
    check: _Check, culprits: list[int], suspects: list[int], fewest_strokes: float
) -> Iterator[tuple[int, _Trial]]:
    for row in suspects:
        try:
            trial = check.trial([*culprits, row])
        except InputError:
            continue
        if len(trial.strokes) >= fewest_strokes:
            yield row, trial


def health_notices(sensors: Sequence[SensorHealth]) -> Iterator[Notice]:
    silent, drifted = (
        listed([each.sensor for each in sensors if each.state == state]) for state in ("silent", "drifted")
    )
    if silent:
        yield notice("sensors_silent", silent=silent)
    if drifted:
        yield notice("sensors_drifted", drifted=drifted)
