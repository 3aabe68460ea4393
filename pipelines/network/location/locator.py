"""From a stream of sensors' reports to strokes."""

import hashlib
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pydantic_core import to_json

from keraunic.pipelines.columns import floats
from keraunic.pipelines.network.location import solver
from keraunic.pipelines.network.location.stations import Sites, lay_out, listed, one_spot_notices
from keraunic.pipelines.network.names import respelt_rows, spelling
from keraunic.schemas.archive.strokes import TIME, complete
from keraunic.schemas.base.arrays import Floats, Ints, Records
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import progress
from keraunic.schemas.network.sensors import RESIDUALS, Correction, Located, LocatorSettings, Sensor
from keraunic.schemas.notices import notice

PIECE_REPORTS = 50_000  # what one thread takes at a time
FEWEST_OUTLIERS = 30  # of one sensor, before it is named
T = TypeVar("T")


@dataclass(frozen=True)
class Stream:
    """Reports in order of time. `sensor` counts in `Sites.names`, and is -1 for one that is not there."""

    time_ns: Ints
    sensor: Ints
    azimuth_deg: Floats
    signal: Floats

    def __len__(self) -> int:
        return len(self.time_ns)

    def __getitem__(self, rows: slice | Ints) -> "Stream":
        return Stream(self.time_ns[rows], self.sensor[rows], self.azimuth_deg[rows], self.signal[rows])


@dataclass(frozen=True)
class Solved:
    """The kernel's records for some reports. An outcome's `stroke` counts in these `strokes`."""

    strokes: Records
    outcomes: Records
    site: Ints


def locate(
    reports: pa.Table,
    sensors: Sequence[Sensor],
    corrections: Sequence[Correction] = (),
    settings: LocatorSettings | None = None,
    *,
    network: str = "default",
    threads: int | None = None,
) -> Located:
    """Find the strokes in `REPORTS`, which may come in any order and more than once.

    The result is the same for any number of threads, and for a stream cut at any silence longer than a stroke's window.
    """
    settings, corrections = settings or LocatorSettings(), respelt_rows(corrections, sensors)
    sites = lay_out(sensors, corrections, settings)
    stream, order, notices = in_order(reports, sites)
    with progress("Locating strokes", len(stream)) as advance:
        pieces = _in_pieces(stream, sites, lambda solved: _tabulated(solved, sites), advance, threads)
    strokes = pa.concat_tables(piece[0] for piece in pieces)
    residuals = _numbered([piece[1] for piece in pieces], [len(piece[0]) for piece in pieces])
    if (by_time := _sorting(strokes["time"].to_numpy().view(np.int64))) is not None:
        strokes = strokes.take(by_time)
        residuals = residuals.set_column(0, "stroke", pc.take(_inverse(by_time), residuals["stroke"]))
    solution = solution_id(sensors, corrections, settings)
    strokes = strokes.append_column(
        "solution", pa.DictionaryArray.from_arrays(np.zeros(len(strokes), "i4"), [solution])
    )
    notices += one_spot_notices(sensors)
    tally = np.sum([piece[2] for piece in pieces], axis=0)
    notices += _mismatches(tally.sum(axis=1), stream, sites, corrections) + _dissenters(tally[1:], sites, sensors)
    residuals = residuals if order is None else residuals.take(_inverse(order))
    return Located(complete(strokes, network), residuals, solution, tuple(notices))


def solution_id(sensors: Sequence[Sensor], corrections: Sequence[Correction], settings: LocatorSettings) -> str:
    """A short hash of all that a fix depends on besides the reports. The order of the rows does not matter."""
    rows = [sorted(row.model_dump_json() for row in table) for table in (sensors, corrections)]
    return hashlib.sha256(to_json([rows, settings.model_dump(exclude={"delay_by_direction"})])).hexdigest()[:10]


def in_order(reports: pa.Table, sites: Sites) -> tuple[Stream, Ints | None, list[Notice]]:
    """The reports as a stream, the rows that it took them from (None if as they came), and word of unknown sensors."""
    labels = pc.dictionary_encode(reports["sensor"]).combine_chunks()
    names, codes = [str(name) for name in labels.dictionary.to_pylist()], labels.indices.to_numpy()
    columns = np.array([sites.names.get(name, -1) for name in map(spelling(sites.names), names)], np.int32)

    with ThreadPoolExecutor() as pool:
        azimuth_deg, signal = pool.map(partial(floats, reports), ("azimuth_deg", "signal"))
    stream = Stream(reports["time"].cast(TIME).to_numpy().view(np.int64), columns[codes], azimuth_deg, signal)
    order = _sorting(stream.time_ns)
    return stream if order is None else stream[order], order, _unknown_sensors(names, codes, columns)


def _sorting(time_ns: Ints) -> Ints | None:
    return np.argsort(time_ns, kind="stable") if (time_ns[1:] < time_ns[:-1]).any() else None


def _inverse(order: Ints) -> Ints:
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


def solve_stream(stream: Stream, sites: Sites) -> Solved:
    """The kernel's own records for a whole stream."""
    pieces = _in_pieces(stream, sites, lambda solved: solved, lambda _: None, None)
    first = 0
    for piece in pieces:
        piece.outcomes["stroke"][piece.outcomes["stroke"] >= 0] += first
        first += len(piece.strokes)
    return Solved(*(np.concatenate([getattr(piece, field.name) for piece in pieces]) for field in fields(Solved)))


def _in_pieces(
    stream: Stream, sites: Sites, then: Callable[[Solved], T], advance: Callable[[float], None], threads: int | None
) -> list[T]:
    """Cut the stream at silences, and on all cores solve each piece and pass it to `then`."""
    cuts = [0, *_silences_after(stream.time_ns, range(PIECE_REPORTS, len(stream), PIECE_REPORTS), sites), len(stream)]

    def work(span: tuple[int, int]) -> T:
        result = then(_solved(stream[span[0] : span[1]], sites))
        advance(span[1] - span[0])
        return result

    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        return list(pool.map(work, pairwise(cuts)))


def _silences_after(time_ns: Ints, starts: range, sites: Sites) -> list[int]:
    """For each of `starts`, the first report before the next start that follows a silence, if there is one."""
    found = []
    for start in starts:
        for reach in (256, starts.step):
            quiet = np.diff(time_ns[start - 1 : start + min(reach, starts.step)]) > sites.rules.window_us * 1000
            if quiet.any():
                found.append(start + int(quiet.argmax()))
                break
    return found


def _solved(stream: Stream, sites: Sites) -> Solved:
    site = sites.at(stream.sensor, stream.time_ns)
    # Reports with equal times go in an order that does not depend on how they came.
    ties = np.flatnonzero(stream.time_ns[1:] == stream.time_ns[:-1])
    ties = np.union1d(ties, ties + 1)
    tied = stream[ties]
    sorted_ties = ties[np.lexsort((tied.signal, tied.azimuth_deg, tied.sensor, tied.time_ns))]

    def untied(column: NDArray[Any]) -> NDArray[Any]:
        copy = np.array(column)
        copy[ties] = column[sorted_ties]
        return copy

    room = 96 + 3 * len(sites.names)
    scratch = np.zeros(room, solver.HEARD), np.zeros(room, np.int64), np.full(len(sites.records), -1, np.int64)
    outcomes, strokes = np.zeros(len(stream), solver.OUTCOME), np.empty(len(stream) // 2 + 1, solver.STROKE)
    reports = untied(stream.time_ns), untied(site), untied(stream.azimuth_deg), untied(stream.signal)
    found = solver.solve(*reports, sites.records, sites.rules, *scratch, outcomes, strokes)
    outcomes[sorted_ties] = outcomes[ties]
    return Solved(strokes[:found], outcomes, site)


def _tabulated(solved: Solved, sites: Sites) -> tuple[pa.Table, pa.Table, Ints]:
    """The strokes, the residuals, and each site's stray, used and outlying reports (after those of no site)."""
    strokes, outcomes = solved.strokes, solved.outcomes
    east, both, north = (strokes[name].astype(float) for name in ("var_east", "covariance", "var_north"))
    mean, spread = (east + north) / 2, np.hypot((east - north) / 2, both)
    table = pa.table(
        {
            "time": pa.array(strokes["time_ns"], TIME),
            "lat": strokes["lat"].round(6),
            "lon": ((strokes["lon"].round(6) + 180) % 360 - 180).round(6),
            "peak_current_ka": pa.array(strokes["current_ka"].round(2), from_pandas=True),
            "semi_major_km": (solver.HALF_ELLIPSE * np.sqrt(mean + spread)).astype("f4"),
            "semi_minor_km": (solver.HALF_ELLIPSE * np.sqrt(np.maximum(mean - spread, 0))).astype("f4"),
            "ellipse_angle_deg": (np.degrees(np.arctan2(2 * both, north - east) / 2) % 180).astype("f4"),
            "sensors": strokes["sensors"],
            "chi2": pa.array(strokes["chi2"], from_pandas=True),
            "flag": pa.DictionaryArray.from_arrays(strokes["flag"].astype("i4"), solver.FLAGS),
        }
    )
    stray = outcomes["stroke"] < 0
    turned_deg = np.degrees(outcomes["turned"])
    outlier = ~(stray | outcomes["time_used"] & (outcomes["azimuth_used"] | np.isnan(turned_deg)))
    residuals = {
        "stroke": pa.array(outcomes["stroke"].astype(np.int64), mask=stray),
        "time_residual_us": pa.array(outcomes["late_us"], mask=stray),
        "azimuth_residual_deg": pa.array(turned_deg, mask=stray | np.isnan(turned_deg)),
        "signal_ratio": pa.array(outcomes["signal_ratio"], mask=stray | np.isnan(outcomes["signal_ratio"])),
        "outlier": pa.array(outlier, mask=stray),
    }
    tally = np.bincount(3 * (solved.site + 1) + ~stray + outlier, minlength=3 * (len(sites.records) + 1))
    return table, pa.table(residuals, RESIDUALS), tally.reshape(-1, 3)


def _numbered(pieces: Sequence[pa.Table], strokes: Sequence[int]) -> pa.Table:
    """The pieces' residuals as one table, with their strokes numbered through."""
    firsts = np.cumsum([0, *strokes[:-1]]).tolist()
    return pa.concat_tables(
        piece.set_column(0, "stroke", pc.add(piece["stroke"], first))
        for piece, first in zip(pieces, firsts, strict=True)
    )


def _unknown_sensors(names: Sequence[str], codes: Ints, columns: Ints) -> list[Notice]:
    if (columns >= 0).all():
        return []
    counts = np.bincount(codes, minlength=len(names))
    unknown = [f"{names[k]} ({counts[k]:,})" for k in np.argsort(-counts) if columns[k] < 0 and counts[k]]
    if unknown and not counts[columns >= 0].any():
        raise InputError(
            f"All the reports come from unknown sensors: {listed(unknown)}. Their names must match the sensors' file."
        )
    message = notice("unknown_sensor", names=listed(unknown))
    return [message] if unknown else []


def _dissenters(tally: Ints, sites: Sites, sensors: Sequence[Sensor]) -> list[Notice]:
    """Robust fits hide a sensor that is always wrong, and a mirrored map that only the azimuths contradict."""
    _, used, outlying = tally.T
    rows = sites.records["row"][outlying > np.maximum(used, FEWEST_OUTLIERS)]
    names = listed(sorted({sensors[row].sensor for row in rows}))
    message = notice("sensor_disagrees", names=names)
    return [message] if names else []


def _mismatches(per_site: Ints, stream: Stream, sites: Sites, corrections: Sequence[Correction]) -> list[Notice]:
    """Word of reports that no row of the sensors, or of the corrections, was in force for."""
    notices = []
    if per_site[0] and (undated := per_site[0] - (stream.sensor < 0).sum()):
        notices.append(notice("sensor_not_in_force:reports", undated=undated))
    if corrections and (bare := (per_site[1:] > 0) & ~sites.corrected).any():
        names = listed([name for name, k in sites.names.items() if np.isin(sites.in_force[:, k], bare.nonzero()).any()])
        notices.append(notice("uncorrected_reports", count=per_site[1:][bare].sum(), names=names))
    if strange := listed(sorted({each.sensor for each in corrections} - sites.names.keys())):
        notices.append(notice("unknown_corrected_sensor", strange=strange))
    return notices
