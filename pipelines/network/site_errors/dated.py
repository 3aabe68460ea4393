"""Dated sensors and corrections: which rows are in force when, and how a new calibration joins the old ones."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from statistics import fmean
from typing import TypeVar

from keraunic.schemas.network.sensors import AZIMUTH_TERMS, DELAY_TERMS, Calibration, Correction, Dated, Quantity

D = TypeVar("D", bound=Dated)

DAWN, DUSK = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_FIELDS: dict[Quantity, list[str]] = {
    "azimuth": [*AZIMUTH_TERMS, *(term.replace("_deg", "_sd_deg") for term in AZIMUTH_TERMS), "azimuth_sd_deg"],
    "clock": ["clock_us", "clock_sd_us", "timing_sd_us"],
    "delay": [*DELAY_TERMS, *(term.replace("_us", "_sd_us") for term in DELAY_TERMS)],
    "gain": ["gain", "gain_sd"],
}


def instant(time_ns: int) -> datetime:
    return datetime.fromtimestamp(time_ns // 10**9, UTC)


def _start(row: Dated) -> datetime:
    return row.valid_from or DAWN


def _end(row: Dated) -> datetime:
    return row.valid_to or DUSK


def in_force(rows: Sequence[D], start: datetime, stop: datetime) -> tuple[D, ...]:
    """The rows that apply at some moment from `start` up to `stop`: those not wholly overruled by a later one."""
    present = [row for row in rows if _start(row) < stop and _end(row) > start]
    throughout: dict[str, datetime] = {}
    for row in present:
        if _start(row) <= start and _end(row) >= stop:
            throughout[row.sensor] = max(_start(row), throughout.get(row.sensor, DAWN))
    return tuple(row for row in present if _start(row) >= throughout.get(row.sensor, DAWN))


def latest_rows(rows: Sequence[D]) -> list[D]:
    """Each sensor's last row to start, in alphabetical order."""
    latest = {row.sensor: row for row in sorted(rows, key=_start)}
    return [latest[name] for name in sorted(latest)]


def row_at(rows: Sequence[D], sensor: str, moment: datetime) -> D | None:
    own = (row for row in rows if row.sensor == sensor and _start(row) <= moment < _end(row))
    return max(own, key=_start, default=None)


def redated(row: D, start: datetime, stop: datetime) -> D:
    dates = {"valid_from": start if start > DAWN else None, "valid_to": stop if stop < DUSK else None}
    return row.model_copy(update=dates)


def continued(calibration: Calibration, before: Sequence[Correction]) -> list[Correction]:
    """The new corrections, keeping those `before` where the new reports settle nothing.

    Reports fix clocks only up to a common offset, and gains up to a common factor. Both are taken from the
    corrections before, or a sensor's absence would shift every time and current.
    """
    old = {row.sensor: row for row in sorted(before, key=_start)}
    pairs = [
        (new, old[new.sensor], summary)
        for new, summary in zip(calibration.corrections, calibration.sensors, strict=True)
        if new.sensor in old and _start(old[new.sensor]) >= _start(new)  # else the sensor has moved since
    ]
    clocks = [was.clock_us - new.clock_us for new, was, each in pairs if new.clock_sd_us and each.kind != "DF"]
    gains = [math.log(was.gain / new.gain) for new, was, _ in pairs if new.gain_sd]
    offset_us, factor = fmean(clocks or [0]), math.exp(fmean(gains or [0]))

    kept = {
        id(new): {name: getattr(was, name) for quantity in each.unsettled for name in _FIELDS[quantity]}
        for new, was, each in pairs
    }
    speeds = [row for row in old.values() if row.ground_wave_speed and calibration.ground_wave_speed is None]
    speed = speeds[-1].model_dump(include={"ground_wave_speed", "ground_wave_speed_sd"}) if speeds else {}
    return [
        new.model_copy(
            update={
                "clock_us": round(new.clock_us + offset_us * bool(new.clock_sd_us), 4),
                "gain": round(new.gain * (factor if new.gain_sd else 1), 4),
                **kept.get(id(new), {}),
                **speed,
            }
        )
        for new in calibration.corrections
    ]


def superseded(
    old: Sequence[Correction], new: Sequence[Correction], start: datetime, stop: datetime
) -> list[Correction]:
    """One list in which `new` is in force from `start` up to `stop`, and `old` as it was at all other times."""
    rows = [row for row in old if not start <= _start(row) < stop]
    resumed = in_force(
        [row for row in old if start <= _start(row) < stop < _end(row)], stop, stop.replace(microsecond=1)
    )
    taken = {row.sensor for row in rows if row.valid_from == stop}
    rows += [row.model_copy(update={"valid_from": stop}) for row in resumed if row.sensor not in taken]
    rows += [redated(row, max(_start(row), start), min(_end(row), stop)) for row in in_force(new, start, stop)]
    return sorted(rows, key=_start)
