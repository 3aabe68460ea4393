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
from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.climate.observed import HOUR_NS, SECOND_NS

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
        f"With the log's times {hours} {'later' if later else 'earlier'}, {shift.matched} of {shift.tried} outages "
        f"would have a stroke near the line, and not {shift.as_read}. The log, or the strokes, may have been read in "
        "the wrong time zone: check --input-timezone.",
        f"Con las horas del registro {hours} {'más tarde' if later else 'más temprano'}, {shift.matched} de "
        f"{shift.tried} salidas tendrían una descarga cerca de la línea, y no {shift.as_read}. Quizá el registro, o "
        "las descargas, se leyeron en otra zona horaria: revise --input-timezone.",
    )


def cautions(faults: Faults, times_ns: Ints, records: pd.DataFrame, watch: Watch) -> Iterator[Notice]:
    outages = faults.outages
    if count := faults.statuses["no_data"]:
        yield notice(
            "outages_without_data",
            f"There are no data for {count} of the {len(outages)} outages. That does not mean that there was no "
            f"lightning. The data run from {faults.data_from or '–'} to {faults.data_until or '–'}.",
            f"No hay datos para {count} de las {len(outages)} salidas. Eso no significa que no hubiera rayos. "
            f"Los datos van de {faults.data_from or '–'} a {faults.data_until or '–'}.",
        )
    if rows := _rows([each for each in outages if each.time_watched < 1 and each.status != "no_data"]):
        yield notice(
            "window_partly_watched",
            f"The data cover only part of the time around the outages in rows {rows}. A stroke may be missing.",
            f"Los datos cubren solo parte del tiempo en torno a las filas {rows}. Puede faltar una descarga.",
        )
    silent = [each for each, is_silent in zip(outages, watch.is_silent(times_ns), strict=True) if is_silent]
    if rows := _rows([each for each in silent if each.status == "no_lightning"]):
        yield notice(
            "silent_day",
            f"The archive has no record at all on the days of rows {rows}. They count as observed and calm; if their "
            "files are missing or the network was down, list them under outages in keraunic.toml.",
            f"El archivo no tiene registros en los días de las filas {rows}. Cuentan como observados y sin rayos; "
            "si faltan sus archivos o la red no operó, anótelos en outages, en keraunic.toml.",
        )
    if rows := _rows([each for each in outages if not each.candidates and any(each.left_out.values())]):
        yield notice(
            "only_doubtful_records",
            f"Rows {rows} have no candidate, but cloud pulses, flagged fixes or dropped weak positives lie near the "
            "line at that time. Networks do mistake ground strokes for those.",
            f"Las filas {rows} no tienen candidatas, pero a esa hora hay cerca de la línea pulsos de nube, "
            "localizaciones dudosas o positivas débiles descartadas. A veces son en realidad descargas a tierra.",
        )
    yield from _about_the_inputs(faults, records)


def _about_the_inputs(faults: Faults, records: pd.DataFrame) -> Iterator[Notice]:
    coarsest_s = max(outage.resolution_s for outage in faults.outages)
    if faults.window_s < coarsest_s:
        yield notice(
            "window_under_resolution",
            f"The log seems to be kept to {coarsest_s:g} s, so a window of ±{faults.window_s:g} s can miss the stroke.",
            f"El registro parece llevarse a {coarsest_s:g} s: con ±{faults.window_s:g} s puede perderse la descarga.",
        )
    if any(each.semi_major_km is None for outage in faults.outages for each in outage.candidates):
        yield notice(
            "ellipse_assumed",
            f"Strokes with no error ellipse were taken to be off by a median of {faults.location_error_km:g} km "
            "(--location-error-km).",
            f"En las descargas sin elipse de error se supuso un error mediano de {faults.location_error_km:g} km "
            "(--location-error-km).",
        )
    if records["whole_flash"].any():
        yield notice(
            "whole_flashes",
            "Some records stand for whole flashes. Their later strokes may have hit several kilometres from the place "
            "given: try a larger --within-km.",
            "Algunos registros son rayos completos. Sus descargas subsiguientes pudieron caer a varios kilómetros del "
            "punto dado: pruebe un --within-km mayor.",
        )


def _rows(outages: Sequence[Outage]) -> str:
    return listed([str(outage.row) for outage in outages])
