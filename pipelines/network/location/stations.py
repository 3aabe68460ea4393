"""Sensors and their dated corrections, laid out for the locator: a site is a sensor as it stood at one time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.spatial import cKDTree

from keraunic.pipelines.network.location import solver
from keraunic.pipelines.network.location.geometry import east_and_north, on_the_ellipsoid
from keraunic.pipelines.network.names import respelt_rows
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.base.model import Notice
from keraunic.schemas.network.sensors import (
    AZIMUTH_TERMS,
    DELAY_TERMS,
    LIGHT_KM_US,
    Correction,
    Dated,
    LocatorSettings,
    Sensor,
)
from keraunic.schemas.notices import notice

MOST_SENSORS = 5000
ONE_SPOT_M = 100  # nearer than this, two sensors add no baseline
EVER_NS = 2**63 - 1


@dataclass(frozen=True)
class Sites:
    names: dict[str, int]  # each sensor's column in `in_force`
    changes_ns: Ints  # when any row starts or ends
    in_force: Ints  # the site of each sensor (and, last, of an unknown one: -1) in each span between changes
    records: Records  # `solver.SITE`
    corrected: Bools  # for each site, whether a correction was in force
    rules: solver.Rules

    def at(self, sensor: Ints, time_ns: Ints) -> Ints:
        """The site of each report, or -1."""
        if not len(self.changes_ns):
            return np.asarray(self.in_force[0][sensor])
        return self.in_force[np.searchsorted(self.changes_ns, time_ns, side="right"), sensor]


def lay_out(sensors: Sequence[Sensor], corrections: Sequence[Correction], settings: LocatorSettings) -> Sites:
    check_network(sensors)
    names = {name: column for column, name in enumerate(sorted({sensor.sensor for sensor in sensors}))}
    corrections = [correction for correction in respelt_rows(corrections, sensors) if correction.sensor in names]
    changes_ns = np.array(
        sorted({ns for row in (*sensors, *corrections) for ns in _span_ns(row)} - {-EVER_NS, EVER_NS})
    )
    sensor_rows, correction_rows = (_rows_in_force(rows, names, changes_ns) for rows in (sensors, corrections))

    # The wave's speed belongs to the ground, so a sensor with none of its own takes that of the others at the time.
    speeds = np.array([each.ground_wave_speed or np.nan for each in corrections] + [np.nan])[correction_rows]
    for span in speeds:
        span[np.isnan(span)] = settings.ground_wave_speed if np.isnan(span).all() else np.nanmedian(span)

    present = sensor_rows >= 0
    triples = np.stack([sensor_rows[present], correction_rows[present], speeds[present]], axis=1)
    triples, site = np.unique(triples, axis=0, return_inverse=True)
    in_force = np.full(sensor_rows.shape, -1, np.int32)
    in_force[present] = site.ravel()
    rows, corrected_by = triples[:, 0].astype(int), triples[:, 1].astype(int)
    none = Correction(sensor="none")
    records = _records([sensors[row] for row in rows], [corrections[k] if k >= 0 else none for k in corrected_by])
    records["row"], records["us_per_km"] = rows, 1 / (LIGHT_KM_US * triples[:, 2])
    return Sites(names, changes_ns, in_force, records, corrected_by >= 0, _rules(records, settings))


def _span_ns(row: Dated) -> tuple[int, int]:
    def nanoseconds(instant: datetime) -> int:
        since_us = (instant - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1)
        return max(-EVER_NS, min(since_us * 1000, EVER_NS))

    return (
        nanoseconds(row.valid_from) if row.valid_from else -EVER_NS,
        nanoseconds(row.valid_to) if row.valid_to else EVER_NS,
    )


def _rows_in_force(rows: Sequence[Dated], names: dict[str, int], changes_ns: Ints) -> Ints:
    starts_ns = np.array([-EVER_NS, *changes_ns], np.int64)
    table = np.full((len(starts_ns), len(names) + 1), -1)
    for (from_ns, to_ns), index in sorted((_span_ns(row), index) for index, row in enumerate(rows)):
        table[(from_ns <= starts_ns) & (starts_ns < to_ns), names[rows[index].sensor]] = index
    return table


def _places(sensors: Sequence[Sensor]) -> tuple[Floats, Floats]:
    return on_the_ellipsoid(*np.array([(sensor.lat, sensor.lon) for sensor in sensors]).T)


def _records(sensors: Sequence[Sensor], corrections: Sequence[Correction]) -> Records:
    sites = np.zeros(len(sensors), solver.SITE)
    points, up = _places(sensors)
    east, north = east_and_north(up)
    sites["x"], sites["y"], sites["z"] = points
    sites["up_x"], sites["up_y"], sites["up_z"] = up
    sites["east_x"], sites["east_y"], _ = east
    sites["north_x"], sites["north_y"], sites["north_z"] = north
    for site, sensor, correction in zip(sites, sensors, corrections, strict=True):
        timing_sd_us, azimuth_sd_deg = sensor.noise
        site["per_us"] = 1 / (correction.timing_sd_us or timing_sd_us)
        site["per_radian"] = 1 / np.radians(correction.azimuth_sd_deg or azimuth_sd_deg)
        site["timed"], site["directional"] = sensor.timed, sensor.directional
        site["clock_us"], site["gain"] = correction.clock_us, correction.gain
        site["saturation"] = sensor.saturation_signal or np.inf
        for term in AZIMUTH_TERMS:
            site[term.removesuffix("_deg")] = np.radians(getattr(correction, term))
        for term in DELAY_TERMS:
            site[term.removesuffix("_us")] = getattr(correction, term)
    return sites


def _rules(sites: Records, settings: LocatorSettings) -> solver.Rules:
    across_km = np.linalg.norm([np.ptp(sites[axis]) for axis in "xyz"]) * 1.05  # no baseline in range is longer
    slack_us = solver.ECHO_US + (solver.GATE / sites["per_us"] + abs(sites["clock_us"])).max()
    return solver.Rules(
        window_us=float(min(across_km, settings.max_range_km) * sites["us_per_km"].max() + 2 * slack_us),
        widest=float(
            max(
                solver.WIDEST_AZIMUTH,
                solver.WIDEST_US * np.median(sites["per_us"][sites["timed"]]) if sites["timed"].any() else 0,
            )
        ),
        max_range_km=float(settings.max_range_km),
        max_variance_km2=(settings.max_semi_major_km / solver.HALF_ELLIPSE) ** 2,
        ka_per_signal=float(settings.current_ka_per_signal),
        exponent=float(settings.attenuation_exponent),
        attenuation_km=float(settings.attenuation_length_km),
    )


def sharing_a_spot(sensors: Sequence[Sensor]) -> list[tuple[int, int]]:
    """The pairs of rows that put two sensors at one spot at the same time."""
    near = cKDTree(_places(sensors)[0].T).query_pairs(ONE_SPOT_M / 1000)
    spans = [_span_ns(sensor) for sensor in sensors]
    return sorted(
        (a, b)
        for a, b in near
        if sensors[a].sensor != sensors[b].sensor and spans[a][0] < spans[b][1] and spans[b][0] < spans[a][1]
    )


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" (+{len(names) - most})" if len(names) > most else "")


def _pairs(sensors: Sequence[Sensor]) -> str:
    return listed([f"{sensors[a].sensor} = {sensors[b].sensor}" for a, b in sharing_a_spot(sensors)])


def one_spot_notices(sensors: Sequence[Sensor]) -> list[Notice]:
    if not (pairs := _pairs(sensors)):
        return []
    return [notice("sensors_at_one_spot", one_spot_m=ONE_SPOT_M, pairs=pairs)]


def check_network(sensors: Sequence[Sensor]) -> None:
    """Refuse a set of sensors that could locate nothing."""
    check_limit("The sensors", len({each.sensor for each in sensors}), MOST_SENSORS, "Take one region at a time.")
    if not sensors:
        raise InputError("There are no sensors. Locating takes two DF sensors, or three TOA.")
    pairs = sharing_a_spot(sensors)

    def spots(able: Sequence[bool]) -> int:
        twins = {b for a, b in pairs if able[a]}
        return len({sensor.sensor for row, sensor in enumerate(sensors) if able[row] and row not in twins})

    times, azimuths = spots([each.timed for each in sensors]), spots([each.directional for each in sensors])
    if max(times - 1, 0) + azimuths < 2:
        shared = f" Some stand at one spot ({_pairs(sensors)}): check their coordinates." if pairs else ""
        raise InputError(
            f"The sensors give times at {times} place(s) and azimuths at {azimuths}, which cannot locate a stroke. "
            f"It takes two DF sensors, or three TOA, at different places.{shared}"
        )
