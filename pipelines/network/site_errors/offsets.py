"""How far each sensor's clock, antenna and gain are off, against the fixes that the other sensors give.

A sensor has three *series*, one for each of `MEASURED`, in µs, in degrees and as a logarithm. Series 3·k is the clock
of the k-th name in alphabetical order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, get_args

import numpy as np
from numpy.lib.recfunctions import repack_fields

from keraunic.pipelines.network.location import solver
from keraunic.pipelines.network.location.geometry import on_the_ellipsoid, paths_from
from keraunic.pipelines.network.location.locator import Solved, Stream
from keraunic.pipelines.network.location.stations import Sites
from keraunic.pipelines.network.site_errors.calibration_fit import MAD_TO_SD
from keraunic.pipelines.network.site_errors.dated import latest_rows
from keraunic.pipelines.network.site_errors.least_squares import Equations, geometry_equations, signal_equations
from keraunic.schemas.base.arrays import Floats, Ints, Records
from keraunic.schemas.climate.observed import DAY_NS
from keraunic.schemas.network.sensors import Correction, Measured, Sensor

MEASURED: tuple[Measured, ...] = get_args(Measured)
CLOCK, AZIMUTH, GAIN = range(3)
LEAST_WEIGHT = 0.05  # under this, the other sensors hardly check an observation
FAR_CLOCK_US, FAR_CLOCK_SCATTER = 20_000, 30  # the most that a clock is sought off by; and its times' scatter, in SDs


class Tolerances(NamedTuple):
    """For each series."""

    stated: Floats
    measured: Floats  # the same, or the random error that calibration found if that is larger

    @classmethod
    def of(cls, sensors: Sequence[Sensor], corrections: Sequence[Correction]) -> Self:
        """Of a sensor's several rows, the latest counts."""
        stated = {each.sensor: tuple(each.tolerances.values()) for each in latest_rows(sensors)}
        found = {
            each.sensor: (each.timing_sd_us or 0, each.azimuth_sd_deg or 0, 0) for each in latest_rows(corrections)
        }
        both = np.array([(stated[name], found.get(name, (0, 0, 0))) for name in sorted(stated)])
        return cls(both[:, 0].ravel(), both.max(axis=1).ravel())


class Medians(NamedTuple):
    """Of groups of offsets, such as each day's of each series. An empty group has zeros."""

    value: Floats
    weight: Floats  # as so many reports that the other sensors check fully
    scatter: Floats  # the standard deviation of one such report


@dataclass(frozen=True)
class Offsets:
    """One entry for each time, azimuth or signal that other sensors check."""

    time_ns: Ints
    series: Ints
    value: Floats
    weight: Floats  # its redundancy: 1 if the fix would be just the same without it

    def __getitem__(self, rows: Ints) -> "Offsets":
        return Offsets(self.time_ns[rows], self.series[rows], self.value[rows], self.weight[rows])

    def medians(self, group: Ints, groups: int) -> Medians:
        turned = self.series % 3 == AZIMUTH
        value = self.value
        if turned.any():  # around half a turn, azimuths fall on both sides of the seam
            angle = np.radians(value[turned])
            sums = (np.bincount(group[turned], part, groups) for part in (np.sin(angle), np.cos(angle)))
            middle = np.degrees(np.arctan2(*sums))[group]
            value = np.where(turned, value - 360 * np.round((value - middle) / 360), value)
        median = _weighted_medians(group, value, self.weight, groups)
        spread = _weighted_medians(group, abs(value - median[group]) * np.sqrt(self.weight), self.weight, groups)
        return Medians(median, np.bincount(group, self.weight, groups).astype(float), MAD_TO_SD * spread)

    def by_day(self, starts_ns: Ints, series: int) -> Medians:
        """A row for each of the days that start then, and a column for each series."""
        day = np.searchsorted(starts_ns, self.time_ns, side="right") - 1
        medians = self.medians(day * series + self.series, len(starts_ns) * series)
        return Medians(*(each.reshape(-1, series) for each in medians))


def _weighted_medians(group: Ints, values: Floats, weights: Floats, groups: int) -> Floats:
    order = np.argsort(values)
    order = order[np.argsort(group[order].astype(np.min_scalar_type(groups)), kind="stable")]
    whole = np.rint(weights * 1000).astype(np.int64)  # so that no group's median hangs on the rounding of another's sum
    totals = np.bincount(group, whole, groups)
    middle = np.searchsorted(whole[order].cumsum(), totals.cumsum() - totals / 2)
    return np.where(totals > 0, np.append(values[order], 0)[middle], 0)


def luck(time_ns: Ints) -> Floats:
    """A number from 0 to 1 for each second, to sample whole strokes by. Multiples of the golden ratio fall evenly."""
    return np.asarray((time_ns >> 30) * 40_503 % 2**16 / 2**16)


def offsets_of(stream: Stream, solved: Solved, sites: Sites, sensors: Sequence[Sensor]) -> Offsets:
    """A residual shows only part of an error, since the fix gives way. Divided by its redundancy, it shows all."""
    checked = (solved.strokes["flag"] == solver.OK) & (solved.strokes["spare"] > 0)
    joined = np.flatnonzero(np.append(checked, False)[solved.outcomes["stroke"].clip(-1)])
    parts: list[tuple[Ints, Ints, Floats, Floats]] = [(joined[:0], joined[:0], np.empty(0), np.empty(0))]

    def add(equations: Equations, report: Ints, quantity: Ints) -> None:
        residual, weight = equations.residual_after(np.zeros(equations.by_term.shape[1])), equations.redundancy()
        kept = (weight > LEAST_WEIGHT) & np.isfinite(residual)
        parts.append((report[kept], quantity[kept], residual[kept] / weight[kept], weight[kept].clip(max=1)))

    if len(joined):
        outcomes = solved.outcomes[joined]
        site = repack_fields(sites.records[["row", "us_per_km", "per_us", "per_radian"]])[solved.site[joined]]
        scale = solved.strokes["scale"][outcomes["stroke"]]
        geometry, is_azimuth = geometry_equations(outcomes, site, scale, len(sensors))
        add(geometry, joined[geometry.report], np.where(is_azimuth, AZIMUTH, CLOCK))
        if signals := signal_equations(outcomes, site, len(sensors)):
            add(signals, joined[signals.report], np.full(len(signals.report), GAIN))
        report, late_us = _far_clocks(stream, solved, solved.strokes[checked], sites, sensors)
        parts.append((report, np.full(len(report), CLOCK), late_us, np.ones(len(report))))
    report, quantity, value, weight = map(np.concatenate, zip(*parts, strict=True))
    return Offsets(stream.time_ns[report], 3 * stream.sensor[report] + quantity, value, weight)


def _far_clocks(
    stream: Stream, solved: Solved, strokes: Records, sites: Sites, sensors: Sequence[Sensor]
) -> tuple[Ints, Floats]:
    """A clock that is far off leaves no residuals, since its reports join no stroke. They show by being equally late,
    one after another, on the nearest stroke's time of arrival. Returns those reports, and how late they are."""
    stray = np.flatnonzero(solved.outcomes["stroke"] == solver.FREE)
    places = on_the_ellipsoid(strokes["lat"], strokes["lon"])
    found = [(stray[:0], np.empty(0))]
    for number in np.unique(solved.site[stray]):
        site, own = sites.records[number], stray[solved.site[stray] == number]
        travel_us = paths_from(sensors[site["row"]].lat, sensors[site["row"]].lon, *places)[0] * site["us_per_km"]
        due_ns = np.sort(strokes["time_ns"] + ((travel_us + site["clock_us"]) * 1000).astype(np.int64))
        nearest = np.searchsorted(due_ns[:-1] + np.diff(due_ns) // 2, stream.time_ns[own])
        late_us = (stream.time_ns[own] - due_ns[nearest]) / 1000
        alike = (abs(np.diff(late_us)) * site["per_us"] < FAR_CLOCK_SCATTER) & (abs(late_us[1:]) < FAR_CLOCK_US)
        alike &= np.diff(stream.time_ns[own] // DAY_NS) == 0
        found.append((own[1:][alike], late_us[1:][alike]))
    report, late_us = map(np.concatenate, zip(*found, strict=True))
    return report, late_us
