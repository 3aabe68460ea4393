"""What the reader of a search for faults must be told, and whether the log looks to be in another time zone."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from keraunic.pipelines.along_line.corridor_watch import Watch
from keraunic.pipelines.network.location.stations import listed
from keraunic.schemas.along_line.faults import FaultOptions, Faults, Outage
from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import HOUR_NS, SECOND_NS
from keraunic.schemas.notices import Words, notice

FARTHEST_ZONE_H = 14
MOST_TRIED = 60  # outages, in trying other zones


class Shift(NamedTuple):
    hours: float
    matched: int  # outages with a stroke near the line, once moved
    as_read: int
    tried: int


def worth_trying(times_ns: Ints, watch: Watch) -> Ints:
    """Some of the outages that would have data in one zone or another."""
    reach_ns = FARTHEST_ZONE_H * HOUR_NS
    times_ns = np.unique(times_ns[watch.share_of(times_ns - reach_ns, times_ns + reach_ns) > 0])
    return times_ns[:: len(times_ns) // MOST_TRIED + 1]


def usual_shifts_h(times_ns: Ints, zones: Collection[str], lon: float) -> set[float]:
    """The mistakes to expect: local time taken for UTC, or the reverse, in those zones or by the line's longitude."""
    clocks = (datetime.fromtimestamp(ns // SECOND_NS, ZoneInfo(zone)) for ns in times_ns.tolist() for zone in zones)
    offsets_h = {offset.total_seconds() / 3600 for clock in clocks if (offset := clock.utcoffset())}
    return {sign * hours for hours in offsets_h or {round(lon / 15)} for sign in (-1, 1)}


def better_shift(
    times_ns: Ints, records: pd.DataFrame, usual_h: Collection[float], options: FaultOptions
) -> Shift | None:
    """A shift that more than doubles the outages with a stroke. An unusual one must gain three, to rule out chance."""
    strokes_ns = np.sort(records["time_ns"][records["left_out"] == ""].to_numpy())
    window_ns = round(options.window_s * SECOND_NS)

    def matched(hours: float) -> int:
        moved_ns = times_ns + round(hours * HOUR_NS)
        first, last = np.searchsorted(strokes_ns, [moved_ns - window_ns, moved_ns + window_ns + 1])
        return int((last > first).sum())

    as_read = matched(0)
    shifts = [
        Shift(hours, count, as_read, len(times_ns))
        for hours in sorted({*np.arange(-FARTHEST_ZONE_H, FARTHEST_ZONE_H + 0.1, 0.5).tolist(), *usual_h})
        if (count := matched(hours)) >= 2 * as_read + (1 if hours in usual_h else 3)
    ]
    return max(shifts, key=lambda shift: (shift.matched, shift.hours in usual_h), default=None)


def zone_notice(shift: Shift) -> Notice:
    hours, later = f"{abs(shift.hours):g} h", shift.hours > 0
    return notice(
        "log_in_another_zone",
        hours=hours,
        way=Words("later", "más tarde") if later else Words("earlier", "más temprano"),
        matched=shift.matched,
        tried=shift.tried,
        as_read=shift.as_read,
    )


def cautions(faults: Faults, times_ns: Ints, records: pd.DataFrame, watch: Watch) -> Iterator[Notice]:
    outages = faults.outages
    if count := faults.statuses["no_data"]:
        yield notice(
            "outages_without_data",
            count=count,
            outages=len(outages),
            first=faults.data_from or "–",
            last=faults.data_until or "–",
        )
    if rows := _rows([each for each in outages if each.time_watched < 1 and each.status != "no_data"]):
        yield notice("window_partly_watched", rows=rows)
    silent = [each for each, is_silent in zip(outages, watch.is_silent(times_ns), strict=True) if is_silent]
    if rows := _rows([each for each in silent if each.status == "no_lightning"]):
        yield notice("silent_day", rows=rows)
    if rows := _rows([each for each in outages if not each.candidates and any(each.left_out.values())]):
        yield notice("only_doubtful_records", rows=rows)
    yield from _about_the_inputs(faults, records)


def _about_the_inputs(faults: Faults, records: pd.DataFrame) -> Iterator[Notice]:
    coarsest_s = max(outage.resolution_s for outage in faults.outages)
    if faults.window_s < coarsest_s:
        yield notice("window_under_resolution", coarsest_s=coarsest_s, window_s=faults.window_s)
    if any(each.semi_major_km is None for outage in faults.outages for each in outage.candidates):
        yield notice("ellipse_assumed", location_error_km=faults.location_error_km)
    if records["whole_flash"].any():
        yield notice("whole_flashes")


def _rows(outages: Sequence[Outage]) -> str:
    return listed([str(outage.row) for outage in outages])
