"""The lightning in a line's corridor, by kilometre, by tower and by year."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from keraunic.pipelines.along_line.corridor_line import Line
from keraunic.pipelines.along_line.corridor_strokes import left_out_of
from keraunic.pipelines.along_line.corridor_watch import Watch
from keraunic.pipelines.climate.cautions import coarse_times, provisional_notice
from keraunic.schemas.along_line.corridor import AlongALine, Corridor, CorridorTower, CorridorYear, Kilometre
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import SECOND_NS, Observed, midnight_ns, month_days
from keraunic.schemas.notices import notice
from keraunic.schemas.settings import Period

LEAST_WATCHED = 0.5  # of a stretch, for it to have a density
ENOUGH_FLASHES = 80  # IEC 62858's, for a density good to about 20%


def corridor_of(records: pd.DataFrame, line: Line, watch: Watch, about: AlongALine) -> Corridor:
    """`records` are those of `Search.with_flashes`, in the time that `watch` observed."""
    observed, strokes = watch.observed, records[records["left_out"] == ""]
    ground = pd.DataFrame(line.ground(about.within_km)._asdict())
    ground["efficiency"], strokes = _efficiency(ground, watch), _weighted(strokes, watch)
    if not len(strokes) and not ground["efficiency"].any():
        raise NoDataError(
            f"There are no data for {about.route}: all of it lies outside the ground that this workspace watches. "
            "That does not mean that it has no lightning. Check its coordinates, and the workspace's region."
        )
    (whole,) = _stretches(strokes, np.zeros(len(strokes), int), ground, np.zeros(len(ground), int), 1)
    first_ka = strokes["peak_current_ka"][strokes["first_stroke"]].abs()
    corridor = Corridor(
        **dict(about) | watch.ends(),
        **whole | {"strokes": whole["strokes"] or 0, "flashes": whole["flashes"] or 0},
        flashes_per_year=None if observed.provisional else strokes["yearly"].sum(),
        median_current_ka=first_ka[first_ka > 0].median() if (first_ka > 0).any() else None,
        provisional=observed.provisional,
        years=observed.years,
        period=observed.period,
        left_out=left_out_of(records),
        by_year=tuple(_years(strokes, observed)),
        kilometres=tuple(_kilometres(strokes, ground, line.length_km)),
        towers=tuple(
            CorridorTower(**tower, **stretch)
            for tower, stretch in zip(
                line.towers[["tower", "lat", "lon", "km"]].to_dict("records"),
                _stretches(strokes, strokes["tower"].to_numpy(), ground, ground["tower"].to_numpy(), len(line.towers)),
                strict=True,
            )
        ),
    )
    notices = (*about.notices, *_cautions(corridor, strokes, watch), *ground_notices(line, watch))
    return corridor.model_copy(update={"notices": notices})


def _efficiency(places: pd.DataFrame, watch: Watch) -> Floats:
    return watch.efficiency_at(places["lat"].to_numpy(), places["lon"].to_numpy())


def _weighted(strokes: pd.DataFrame, watch: Watch) -> pd.DataFrame:
    """With each one's local `year`, what it adds to the `yearly` flashes, and whether its cell is `watched`."""
    weights = watch.observed.weights()
    starts_ns = [midnight_ns(month_days(month)[0], watch.observed.timezone) for month in weights]
    month = np.searchsorted(starts_ns, strokes["time_ns"], side="right") - 1
    return strokes.assign(
        year=np.array([year for year, _ in weights], np.int16)[month],
        yearly=np.array(list(weights.values()))[month] * strokes["first_stroke"],
        watched=_efficiency(strokes, watch) > 0,
    )


def _stretches(
    strokes: pd.DataFrame, of_stroke: Ints, ground: pd.DataFrame, of_ground: Ints, count: int
) -> Iterator[dict[str, Any]]:
    """The fields of `Stretch` for each of `count` stretches, given the one that each stroke and point belongs to."""
    counts, flashes, yearly = (
        np.bincount(of_stroke, values, count)
        for values in (strokes["strokes"], strokes["first_stroke"], strokes["yearly"] * strokes["watched"])
    )
    area_km2, watched_km2, effective_km2 = (
        np.bincount(of_ground, ground["area_km2"] * share, count)
        for share in (1, ground["efficiency"] > 0, ground["efficiency"])
    )
    strongest_ka = np.zeros(count)
    np.fmax.at(strongest_ka, of_stroke, strokes["peak_current_ka"].abs().to_numpy())
    for k in range(count):
        watched = watched_km2[k] / area_km2[k] if area_km2[k] else float(watched_km2[max(k - 1, 0) : k + 2].any())
        known = counts[k] or watched >= LEAST_WATCHED
        yield {
            "strokes": int(counts[k]) if known else None,
            "flashes": int(flashes[k]) if known else None,
            "flash_density": yearly[k] / effective_km2[k] if watched >= LEAST_WATCHED and area_km2[k] else None,
            "max_current_ka": strongest_ka[k] or None,
            "area_km2": round(area_km2[k], 6),
            "watched": round(watched, 4),
        }


def _kilometres(strokes: pd.DataFrame, ground: pd.DataFrame, length_km: float) -> Iterator[Kilometre]:
    count = max(math.ceil(length_km - 0.001), 1)
    of_stroke, of_ground = (np.minimum(each["km"].to_numpy().astype(int), count - 1) for each in (strokes, ground))
    for km, stretch in enumerate(_stretches(strokes, of_stroke, ground, of_ground, count)):
        yield Kilometre(from_km=km, to_km=km + 1 if km + 1 < count else length_km, **stretch)


def _years(strokes: pd.DataFrame, observed: Observed) -> Iterator[CorridorYear]:
    sums = strokes.groupby("year")[["strokes", "first_stroke"]].sum().reindex(observed.calendar_years, fill_value=0)
    for year, count, flashes in sums.itertuples():
        yield CorridorYear(year=year, strokes=count, flashes=flashes, observed=observed.of_year(year).years)


def _cautions(corridor: Corridor, strokes: pd.DataFrame, watch: Watch) -> Iterator[Notice]:
    if corridor.provisional:
        yield provisional_notice(watch.observed)
    times_ns = strokes["time_ns"][~strokes["whole_flash"]]
    yield from coarse_times(len(strokes), *((times_ns % (step_s * SECOND_NS) == 0).sum() for step_s in (1, 60)))
    if watch.ground is not None and watch.ground.efficiency is not None:
        yield notice("corrected_for_efficiency")
    if 0 < corridor.flashes < ENOUGH_FLASHES * corridor.length_km:
        yield notice("few_flashes_by_km", usual=corridor.flashes / corridor.length_km, enough_flashes=ENOUGH_FLASHES)
    if corridor.watched < 1:
        yield notice("corridor_partly_unwatched", watched=corridor.watched)


def time_notices(watch: Watch, asked: Period | None) -> Iterator[Notice]:
    """Word of days that were asked for and not observed, and of records that lie in such days."""
    observed = watch.observed
    if asked is not None and asked.last is not None:
        days = sum((last - first).days + 1 for first, last in observed.within(asked.first, asked.last).intervals)
        if missing := (asked.last - asked.first).days + 1 - days:
            yield notice("period_partly_observed", missing=missing, asked=asked)
    if asked is None and not observed.covers([ns for day in watch.days for ns in (day.first_ns, day.last_ns)]).all():
        yield notice("outside_period")


def ground_notices(line: Line, watch: Watch) -> Iterator[Notice]:
    """Word of the parts of the line that are not watched, or only poorly."""
    if unwatched := _runs_km(line, watch.efficiency_at(line.lat, line.lon) == 0):
        yield notice("route_partly_unwatched", unwatched=unwatched)
    if fringe := _runs_km(line, watch.is_fringe(line.lat, line.lon)):
        yield notice("route_in_fringe", fringe=fringe)


def _runs_km(line: Line, marked: Bools, most: int = 6) -> str:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{math.floor(line.km[start])}–{math.ceil(line.km[stop - 1])}" for start, stop in edges]
    return ", ".join(runs[:most]) + "…" * (len(runs) > most)
