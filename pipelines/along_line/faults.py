"""Which strokes may have caused each outage, ranked by how well their times and places fit it."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import get_args

import numpy as np
import pandas as pd

from keraunic.pipelines.along_line.corridor_line import Line, nearest_on_segments
from keraunic.pipelines.along_line.corridor_strokes import ELLIPSE, left_out_of
from keraunic.pipelines.along_line.corridor_watch import Span, Watch, iso_time
from keraunic.pipelines.network.location.geometry import east_and_north, on_the_ellipsoid
from keraunic.pipelines.network.location.solver import HALF_ELLIPSE
from keraunic.schemas.along_line.corridor import AlongALine
from keraunic.schemas.along_line.faults import Candidate, FaultOptions, Faults, Outage, Status
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import progress
from keraunic.schemas.climate.observed import HOUR_NS, SECOND_NS
from keraunic.schemas.notices import notice

WIDEST_ELLIPSE = math.sqrt(math.log(100) / math.log(2))  # the 99% ellipse, over the 50% one
ATTRACTION_KM = 0.1  # a line draws strokes from about this far, so no ellipse is taken as sharper
TAILS = 4  # Student's degrees of freedom: networks miss by far more often than a normal law says
CLOCK_ERROR_S = {60.0: 5.0, 1.0: 1.0, 0.001: 0.1}  # typical, for each resolution of a log; relays' delays included
LOCATOR_LEAST_KM, LOCATOR_SHARE = 0.5, 0.02  # of the line's length
_READ_TOGETHER_NS = 6 * HOUR_NS


def spans_around(times_ns: Ints, reach_ns: int) -> list[Span]:
    """The times to read, with neighbours joined."""
    times_ns = np.sort(times_ns)
    runs = np.split(times_ns, np.flatnonzero(np.diff(times_ns) > 2 * reach_ns + _READ_TOGETHER_NS) + 1)
    return [(int(run[0]) - reach_ns, int(run[-1]) + reach_ns + 1) for run in runs if len(run)]


def faults_of(
    log: pd.DataFrame, records: pd.DataFrame, line: Line, watch: Watch, options: FaultOptions, about: AlongALine
) -> Faults:
    """`log` has `time_ns`, `outage` and `distance_km`. `records` are `Search.with_ellipses` around its times."""
    times_ns, window_ns = log["time_ns"].to_numpy(), round(options.window_s * SECOND_NS)
    line_watched = float(np.average(watch.efficiency_at(line.lat, line.lon)[1:] > 0, weights=np.diff(line.km)))
    time_watched = watch.share_of(times_ns - window_ns, times_ns + window_ns)
    records = _in_reach(records, options).sort_values("time_ns", kind="stable")
    starts, stops = np.searchsorted(records["time_ns"], [times_ns - window_ns, times_ns + window_ns + 1])

    located_km = log["distance_km"].to_numpy(float)
    located_km = located_km if options.locator_from == "first" else line.length_km - located_km

    def outage_of(k: int, resolution_s: float) -> Outage:
        near = _against_line(records.iloc[starts[k] : stops[k]], line, options)
        candidates = tuple(_ranked(near[near["left_out"] == ""], times_ns[k], resolution_s, located_km[k], line))
        advance(1)
        return Outage(
            row=log.index[k],
            outage=log["outage"].iloc[k],
            time=iso_time(times_ns[k]),
            resolution_s=resolution_s,
            status="candidates" if candidates else _status(time_watched[k] * line_watched),
            time_watched=time_watched[k],
            left_out=left_out_of(near),
            candidates=candidates,
            located_km=None if np.isnan(located_km[k]) else round(located_km[k], 4),
        )

    with progress("Ranking strokes", len(log)) as advance:
        outages = [outage_of(k, resolution_s) for k, resolution_s in enumerate(resolutions_s(times_ns))]
    statuses = Counter(outage.status for outage in outages)
    return Faults(
        **dict(about) | dict(options),
        line_watched=line_watched,
        statuses={status: statuses[status] for status in get_args(Status)},
        suggested_shift_h=None,
        outages=tuple(outages),
    )


def _status(watched: float) -> Status:
    return "no_data" if watched == 0 else "no_lightning" if watched > 1 - 1e-9 else "partial_data"


def resolutions_s(times_ns: Ints) -> Floats:
    """How finely each time is kept. A round time is chance, unless a quarter of the log is as round."""
    resolutions = np.full(len(times_ns), 0.001)
    for step_s in (1, 60):
        is_round = times_ns % (step_s * SECOND_NS) == 0
        resolutions[is_round & (is_round.mean() >= 0.25)] = step_s
    return resolutions


def time_likelihood(offset_s: Floats, resolution_s: float) -> Floats:
    """Of a stroke that long after the logged time, which is as likely cut as rounded, by a clock with Cauchy errors."""

    def between(start_s: float) -> Floats:
        ends = (offset_s - start_s, offset_s - start_s - resolution_s)
        return np.asarray(np.subtract(*np.arctan(np.array(ends) / CLOCK_ERROR_S[resolution_s])))

    return (between(0) + between(-resolution_s / 2)) / (2 * np.pi * resolution_s)


def locator_error_km(length_km: float) -> float:
    """The scale of its errors, which are taken as Cauchy's: a locator is now and then far out."""
    return math.hypot(LOCATOR_LEAST_KM, LOCATOR_SHARE * length_km)


def locator_cautions(faults: Faults) -> Iterator[Notice]:
    """Distances that no point of the line has, or that fit the strokes only when taken from its other end."""
    located = [(each, each.located_km) for each in faults.outages if each.located_km is not None]
    error_km, length_km = locator_error_km(faults.length_km), faults.length_km
    if off := [each.row for each, km in located if not -3 * error_km <= km <= length_km + 3 * error_km]:
        yield notice("located_off_the_line", count=len(off), row=off[0], length_km=length_km)
    here, there = (
        sum(any(abs(stroke.km - abs(end_km - km)) < 2 * error_km for stroke in each.candidates) for each, km in located)
        for end_km in (0, length_km)
    )
    if there > here:
        yield notice(
            "locator_from_other_end", here=here, there=there, end="last" if faults.locator_from == "first" else "first"
        )


def _in_reach(records: pd.DataFrame, options: FaultOptions) -> pd.DataFrame:
    """Those near enough to need a closer look. An axis of nought stands for none."""
    axes = {name: records[name].where(records[name] > 0) for name in ELLIPSE[:2]}
    reach_km = np.fmax(WIDEST_ELLIPSE * axes["semi_major_km"], options.within_km)
    return records.assign(**axes)[records["distance_km"] <= reach_km]


def _against_line(records: pd.DataFrame, line: Line, options: FaultOptions) -> pd.DataFrame:
    """Those near the line, or whose 99% ellipse touches it, with `ellipse_to_line` and `place_likelihood`."""
    if not len(records):
        return records
    major_km = records["semi_major_km"].fillna(options.location_error_km)
    minor_km = (
        records["semi_minor_km"].where(records["ellipse_angle_deg"].notna()).fillna(major_km).clip(upper=major_km)
    )
    places = zip(
        records["lat"], records["lon"], records["distance_km"], major_km, minor_km,
        np.radians(records["ellipse_angle_deg"].fillna(0)), strict=True,
    )  # fmt: skip
    growth, likelihood = np.array([_fit_to_line(line, *place) for place in places]).T
    near = (records["distance_km"] <= options.within_km) | (growth <= WIDEST_ELLIPSE)
    return records.assign(ellipse_to_line=growth, place_likelihood=likelihood)[near]


def _fit_to_line(
    line: Line, lat: float, lon: float, distance_km: float, major_km: float, minor_km: float, angle: float
) -> tuple[float, float]:
    """How many times a stroke's ellipse must grow to touch the line, and the density of its true place on the line."""
    point, up = on_the_ellipsoid(np.array([lat]), np.array([lon]))
    east, north = east_and_north(up[:, 0])
    axes = np.column_stack(
        [math.sin(angle) * east + math.cos(angle) * north, math.cos(angle) * east - math.sin(angle) * north]
    )
    pieces = line.pieces_near(lat, lon, min(distance_km * major_km / minor_km, distance_km + 20 * major_km))
    starts, ends = ((line.points[each] - point.T) @ axes for each in (pieces, pieces + 1))
    growth = nearest_on_segments(starts / (major_km, minor_km), ends / (major_km, minor_km))[1].min()

    sd_km = np.hypot(np.array([major_km, minor_km]) / HALF_ELLIPSE, ATTRACTION_KM)
    deviations = nearest_on_segments(starts / sd_km, ends / sd_km)[1]
    along = (ends - starts)[deviations.argmin()]
    across_sd_km = np.linalg.norm(along[::-1] * sd_km) / np.linalg.norm(along)
    return growth, (1 + deviations.min() ** 2 / TAILS) ** (-(TAILS + 1) / 2) / across_sd_km


def _ranked(
    strokes: pd.DataFrame, logged_ns: int, resolution_s: float, located_km: float, line: Line
) -> Iterator[Candidate]:
    if not len(strokes):
        return
    offset_s = (strokes["time_ns"].to_numpy() - logged_ns) / SECOND_NS
    likelihood = strokes["place_likelihood"] * time_likelihood(offset_s, resolution_s)
    from_locator_km = strokes["km"] - located_km
    likelihood *= (1 + (from_locator_km.fillna(0) / locator_error_km(line.length_km)) ** 2) ** -1
    strokes = strokes.assign(
        time=[iso_time(time_ns) for time_ns in strokes["time_ns"]],
        offset_s=offset_s,
        from_locator_km=from_locator_km.round(4),
        tower=line.towers["tower"].to_numpy()[strokes["tower"]],
        score=likelihood / likelihood.sum(),
    ).round(dict.fromkeys((*ELLIPSE, "distance_km", "km", "tower_distance_km", "ellipse_to_line"), 4))
    for row in strokes.sort_values("score", ascending=False, kind="stable").to_dict("records"):
        yield Candidate(**{name: None if pd.isna(row.get(name)) else row[name] for name in Candidate.model_fields})
