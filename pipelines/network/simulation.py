"""Simulated sensor reports: what a network with hidden site errors would send for a table of true strokes."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
from pydantic import Field

from keraunic.pipelines.network.location.geometry import harmonics, on_the_ellipsoid, paths_from
from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.model import Model
from keraunic.schemas.base.progress import progress
from keraunic.schemas.network.sensors import (
    AZIMUTH_TERMS,
    DELAY_TERMS,
    LIGHT_KM_US,
    REPORTS,
    Correction,
    LocatorSettings,
    Sensor,
)

_RECMA_TOA = {
    "Sabanalarga": (10.65, -74.903889),
    "Cerromatoso": (7.940278, -75.488333),
    "San Carlos": (6.214167, -74.811389),
    "San Marcos": (3.607222, -76.488056),
    "Torca": (4.788611, -74.036944),
    "Los Palos": (7.171944, -73.133889),
}
_RECMA_DF = {
    "Troneras": (6.778333, -75.252028),
    "Rio Grande II": (6.5045, -75.448306),
    "La Fe": (6.095917, -75.491278),
    "Playas": (6.293444, -74.940056),
    "TSS-420": (4.641167, -74.092528),
}
RECMA = (
    *(Sensor(sensor=name, kind="TOA", lat=lat, lon=lon, timing_sd_us=0.7) for name, (lat, lon) in _RECMA_TOA.items()),
    *(
        Sensor(sensor=name, kind="DF", lat=lat, lon=lon, timing_sd_us=400, azimuth_sd_deg=0.8)
        for name, (lat, lon) in _RECMA_DF.items()
    ),
)
"""Colombia's network of the 1990s. The places are real; the random errors are typical ones."""

Columns = tuple[Ints, Ints, Floats, Floats]  # sensor, time_ns, azimuth_deg, signal


class Detection(Model):
    """How simulated sensors hear, and mishear."""

    threshold_signal: float = Field(10.0, gt=0)  # 1.85 kA at 100 km
    saturation_signal: float = Field(4000.0, gt=0)  # for a sensor that states none; stronger signals are clipped
    df_range_km: float = Field(370.0, gt=0)
    toa_range_km: float = Field(1500.0, gt=0)
    missed: float = Field(0.05, ge=0, le=1)  # the share of audible strokes that a sensor does not report
    signal_sd: float = Field(0.12, ge=0)  # of the logarithm
    outliers: float = Field(0.01, ge=0, le=1)  # times 10 to 200 µs late, and azimuths 10° to 90° off
    false_reports: float = Field(0.05, ge=0)  # for each true one


def random_site_errors(sensors: Sequence[Sensor], seed: int = 0) -> tuple[Correction, ...]:
    """Errors of a few degrees and µs. As in a calibration, clocks and gains count from their means."""
    random = np.random.default_rng(seed)
    timed = np.array([sensor.timed for sensor in sensors])
    clocks_us, log_gains = random.normal(0, 4, len(sensors)), random.normal(0, 0.15, len(sensors))
    clocks_us = timed * (clocks_us - (clocks_us * timed).sum() / max(timed.sum(), 1))
    bends_deg = random.normal(0, [1.0, 0.7, 0.7, 1.8, 1.8], (len(sensors), 5))
    speed = random.uniform(0.997, 0.999)
    return tuple(
        Correction(
            sensor=sensor.sensor,
            clock_us=clock_us,
            gain=np.exp(log_gain - log_gains.mean()),
            ground_wave_speed=speed,
            **dict(zip(AZIMUTH_TERMS, bend_deg * sensor.directional, strict=True)),
        )
        for sensor, clock_us, log_gain, bend_deg in zip(sensors, clocks_us, log_gains, bends_deg, strict=True)
    )


def simulate_reports(
    strokes: pa.Table,
    sensors: Sequence[Sensor] = RECMA,
    errors: Sequence[Correction] = (),
    detection: Detection | None = None,
    settings: LocatorSettings | None = None,
    seed: int = 0,
) -> pa.Table:
    """`REPORTS` in order of time, from `time`, `lat`, `lon` and `peak_current_ka`. Dates on the rows are not heeded."""
    detection, settings = detection or Detection(), settings or LocatorSettings()
    error_of = {error.sensor: error for error in errors}
    time_ns = strokes["time"].cast(TIME).to_numpy().view(np.int64)
    current_ka = strokes["peak_current_ka"].to_numpy()
    points, verticals = on_the_ellipsoid(strokes["lat"].to_numpy(), strokes["lon"].to_numpy())

    def reports_of(row: int) -> Columns:
        sensor, random = sensors[row], np.random.default_rng([seed, row])
        error = error_of.get(sensor.sensor) or Correction(sensor=sensor.sensor)
        range_km, east_km, north_km = paths_from(sensor.lat, sensor.lon, points, verticals)
        near = np.flatnonzero(range_km < (detection.toa_range_km if sensor.timed else detection.df_range_km))
        signal = current_ka[near] * settings.signal_per_ka(range_km[near]) * error.gain
        signal *= np.exp(random.normal(0, detection.signal_sd, len(near)))
        loud = (abs(signal) >= detection.threshold_signal) & (random.random(len(near)) >= detection.missed)
        heard, limit = near[loud], sensor.saturation_signal or detection.saturation_signal
        travel_us = range_km[heard] / (LIGHT_KM_US * (error.ground_wave_speed or settings.ground_wave_speed))
        late_us, azimuth_deg = _misheard(east_km[heard], north_km[heard], sensor, error, detection, random)
        arrival_ns = time_ns[heard] + ((travel_us + late_us) * 1000).round().astype(np.int64)
        false_ns, false_deg, false_signal = _false_reports(
            time_ns, round(len(heard) * detection.false_reports), detection, random
        )
        arrival_ns = np.append(arrival_ns, false_ns)
        azimuth_deg, signal = np.append(azimuth_deg, false_deg), np.append(signal[loud], false_signal)
        azimuth_deg = azimuth_deg.round(2) % 360 if sensor.directional else azimuth_deg * np.nan
        advance(1)
        return np.full(len(signal), row, np.int32), arrival_ns, azimuth_deg, signal.clip(-limit, limit).round(1)

    with progress("Simulating sensors' reports", len(sensors)) as advance, ThreadPoolExecutor(os.cpu_count()) as pool:
        columns = list(pool.map(np.concatenate, zip(*pool.map(reports_of, range(len(sensors))), strict=True)))
        order = np.argsort(columns[1], kind="stable")
        row, arrival_ns, azimuth_deg, signal = pool.map(lambda column: column[order], columns)
    names = pa.DictionaryArray.from_arrays(row, [sensor.sensor for sensor in sensors])
    return pa.table(
        [names, pa.array(arrival_ns, TIME), pa.array(azimuth_deg, from_pandas=True), signal], schema=REPORTS
    )


def _misheard(
    east_km: Floats,
    north_km: Floats,
    sensor: Sensor,
    error: Correction,
    detection: Detection,
    random: np.random.Generator,
) -> tuple[Floats, Floats]:
    """How late each report is, in µs, and the azimuth that it gives."""
    count, (timing_sd_us, azimuth_sd_deg) = len(east_km), sensor.noise
    late_us = random.normal(error.clock_us, timing_sd_us, count)
    azimuth_deg = np.zeros(count)
    delays_us = [0.0, *(getattr(error, term) for term in DELAY_TERMS)]
    if sensor.directional or any(delays_us):
        azimuth = np.arctan2(east_km, north_km)
        terms = harmonics(np.sin(azimuth), np.cos(azimuth))
        late_us += np.einsum("ij,j", terms, delays_us)
        bend_deg = np.einsum("ij,j", terms, [getattr(error, term) for term in AZIMUTH_TERMS])
        azimuth_deg = random.normal(np.degrees(azimuth) + bend_deg, azimuth_sd_deg)
    echoes, reflections = (np.flatnonzero(random.random(count) < detection.outliers) for _ in range(2))
    late_us[echoes] += random.uniform(10, 200, len(echoes))
    azimuth_deg[reflections] += random.uniform(10, 90, len(reflections)) * random.choice([-1, 1], len(reflections))
    return late_us, azimuth_deg


def _false_reports(
    time_ns: Ints, count: int, detection: Detection, random: np.random.Generator
) -> tuple[Ints, Floats, Floats]:
    """Weak reports from nowhere. Like real ones they come while storms last: within a second of some stroke."""
    near_ns = time_ns[random.integers(max(len(time_ns), 1), size=count)] + random.integers(-(10**9), 10**9, count)
    signal = detection.threshold_signal * random.uniform(1, 4, count) * random.choice([-1, 1], count)
    return near_ns, random.uniform(0, 360, count), signal
