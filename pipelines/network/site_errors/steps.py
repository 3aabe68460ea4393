"""Which sensors are off their corrections, from what moment, and by how much."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.columns import floats, times_ns
from keraunic.pipelines.network.location.locator import in_order, solve_stream
from keraunic.pipelines.network.location.stations import lay_out
from keraunic.pipelines.network.names import respelt_reports
from keraunic.pipelines.network.site_errors.levels import levels_of
from keraunic.pipelines.network.site_errors.offsets import (
    AZIMUTH,
    MEASURED,
    Medians,
    Offsets,
    Tolerances,
    offsets_of,
)
from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.climate.observed import DAY_NS, SECOND_NS
from keraunic.schemas.network.sensors import REPORTS, Correction, LocatorSettings, Measured, Sensor

MOST_CULPRITS = 8  # each costs one more pass over the reports
LEAST_STEP = 0.5  # in tolerances
WILD_SD = 3.0  # a report counts for no more than this, in placing a step
ROUND_MOMENT_COST = 14.0  # the χ² that a moment must save over a midnight, to be preferred


@dataclass(frozen=True)
class Steps:
    """One series' offset through time: `values[0]` until the first of `moments_ns`, and so on."""

    sensor: str
    quantity: Measured
    values: tuple[float, ...]
    moments_ns: tuple[int, ...] = ()

    def at(self, time_ns: Ints | int) -> Floats:
        return np.asarray(np.array(self.values)[np.searchsorted(self.moments_ns, time_ns, side="right")])


class Found(NamedTuple):
    steps: list[Steps]
    names: list[str]
    starts_ns: Ints  # of the days that have reports
    daily: Medians  # in which no sensor shows another's offset


def find_steps(
    reports: pa.Table,
    sensors: Sequence[Sensor],
    corrections: Sequence[Correction],
    settings: LocatorSettings,
    known_ns: Collection[int] = (),
) -> Found:
    """One sensor's offset moves the fixes, and so shows in the others' too. So the series that explains most is taken
    out of the reports, and they are located again, until the rest agree. `known_ns` are when earlier steps came."""
    sites, tolerances = lay_out(sensors, corrections, settings), Tolerances.of(sensors, corrections)
    names, starts_ns = list(sites.names), np.unique(times_ns(reports) // DAY_NS) * DAY_NS
    reports, found = respelt_reports(reports, sensors), dict[int, Steps]()
    while True:
        stream = in_order(without_steps(reports, list(found.values())), sites)[0]
        offsets = offsets_of(stream, solve_stream(stream, sites), sites, sensors)
        offsets = replace(offsets, time_ns=offsets.time_ns.clip(starts_ns[0]))
        for series, steps in found.items():
            own = offsets.series == series
            offsets.value[own] += steps.at(offsets.time_ns[own])
        daily = offsets.by_day(starts_ns, 3 * len(names))
        levels = levels_of(daily, tolerances)
        others = ~np.isin(np.arange(3 * len(names)), list(found))
        agreed = not levels.off[:, others].any() or len(found) == MOST_CULPRITS
        suspects = [*found] if agreed else [*found, int(np.argmax(levels.score.sum(axis=0) * others))]
        for series in suspects:
            own_offsets = offsets[np.flatnonzero(offsets.series == series)]
            values, moments_ns = _steps(
                own_offsets, starts_ns, levels.value[:, series], tolerances.stated[series], known_ns
            )
            found[series] = Steps(names[series // 3], MEASURED[series % 3], values, moments_ns)
        if agreed:
            return Found(
                [steps for series, steps in found.items() if levels.off[:, series].any()], names, starts_ns, daily
            )


def _steps(
    offsets: Offsets, starts_ns: Ints, levels: Floats, tolerance: float, known_ns: Collection[int]
) -> tuple[tuple[float, ...], tuple[int, ...]]:
    """From one series' levels by day to its values, and to the moments between them."""
    offsets, days = offsets[np.argsort(offsets.time_ns)], np.flatnonzero(np.isfinite(levels))
    runs = np.split(days, np.flatnonzero(np.diff(levels[days])) + 1) if len(days) else []
    for before, run, after in list(zip(runs, runs[1:], runs[2:], strict=False)):
        if len(run) == 1 and (levels[run[0]] - levels[before[0]]) * (levels[after[0]] - levels[run[0]]) > 0:
            runs = [each for each in runs if each is not run]  # the day of the step itself, which has some of each
    moments_ns = []
    for before, after in pairwise(runs):
        # A day with few reports may have gone to the wrong side, so the search takes in some on either hand.
        start_ns, stop_ns = starts_ns[before[-3:][0]], starts_ns[after[:3][-1]] + DAY_NS
        near = offsets[np.flatnonzero((offsets.time_ns >= start_ns) & (offsets.time_ns < stop_ns))]
        moments_ns.append(_moment(near, levels[before[0]], levels[after[0]], known_ns))
    moments_ns = sorted(set(moments_ns))
    while True:
        medians = offsets.medians(np.searchsorted(moments_ns, offsets.time_ns, side="right"), len(moments_ns) + 1)
        sizes = abs(np.diff(medians.value)) * (medians.weight[1:] * medians.weight[:-1] > 0)
        if not moments_ns or sizes.min() >= LEAST_STEP * tolerance:
            return tuple(medians.value.tolist()), tuple(moments_ns)
        del moments_ns[sizes.argmin()]


def _moment(offsets: Offsets, before: float, after: float, known_ns: Collection[int]) -> int:
    """When the offsets, in order of time, went from one level to the other."""
    misses = offsets.value - np.array([[before], [after]])
    if offsets.series[0] % 3 == AZIMUTH:
        misses = (misses + 180) % 360 - 180
    misses = abs(misses) * np.sqrt(offsets.weight)
    sd = max(1.5 * np.median(misses.min(axis=0)), abs(after - before) / 100)
    as_before, as_after = (misses / sd).clip(max=WILD_SD) ** 2
    cost = np.append(0, np.cumsum(as_before - as_after))  # of the step coming just before each report
    midnights_ns = np.unique(offsets.time_ns // DAY_NS) * DAY_NS
    for moments_ns in (np.array(sorted(known_ns), np.int64), midnights_ns[1:]):
        costs = cost[np.searchsorted(offsets.time_ns, moments_ns)]
        if len(costs) and costs.min() < cost.min() + ROUND_MOMENT_COST:
            return int(moments_ns[costs.argmin()])
    return int(offsets.time_ns[min(int(cost.argmin()), len(cost) - 2)] // SECOND_NS * SECOND_NS)


def without_steps(reports: pa.Table, all_steps: Sequence[Steps]) -> pa.Table:
    """The reports as the sensors would have made them, without those offsets."""
    if not all_steps:
        return reports
    time_ns, names = times_ns(reports), reports["sensor"].cast(pa.string())
    taken = {quantity: np.zeros(len(reports)) for quantity in MEASURED}
    for steps in all_steps:
        own = np.asarray(pc.equal(names, steps.sensor))
        taken[steps.quantity][own] += steps.at(time_ns[own])
    columns = [
        reports["sensor"],
        pa.array(time_ns - np.rint(taken["clock"] * 1000).astype(np.int64), TIME),
        (floats(reports, "azimuth_deg") - taken["azimuth"]) % 360,
        floats(reports, "signal") / np.exp(taken["gain"]),
    ]
    return pa.table(columns, names=REPORTS.names)
