"""The strokes near one place, each with its chance of having truly fallen within a radius."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from pyproj import Geod
from scipy.special import ndtr, ndtri

from keraunic.pipelines.along_line.corridor_line import Line
from keraunic.pipelines.along_line.corridor_strokes import ELLIPSE
from keraunic.pipelines.along_line.corridor_watch import Watch, iso_time
from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.flashes import weak_events
from keraunic.pipelines.design.site import watched_positions
from keraunic.pipelines.design.site_fields import fields_at
from keraunic.pipelines.network.location.solver import HALF_ELLIPSE
from keraunic.schemas.along_line.corridor import AlongALine
from keraunic.schemas.along_line.nearby import LIKELY, POSSIBLE, Answer, Nearby, NearbyQuestion, NearbyStroke, Watching
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.grid import NOWHERE
from keraunic.schemas.climate.observed import DAY_NS, SECOND_NS
from keraunic.schemas.climate.settings import FlashRules
from keraunic.schemas.design.site import LOW_EFFICIENCY, Place
from keraunic.schemas.network.health import SensorHealth
from keraunic.schemas.notices import notice

LISTED_CHANCE = 0.001  # a stroke with this much is listed, however far off it was located
TYPICAL_ERROR_KM = 0.5
MOST_LISTED = 100_000
_NODES = 64


def point_as_line(lat: float, lon: float) -> Line:
    """A line of a centimetre, so that a place is searched as a route is."""
    onward_lat = lat - np.copysign(9e-8, lat)
    return Line(pd.DataFrame({"tower": ["", ""], "lat": [lat, onward_lat], "lon": lon, "km": [0, 1e-5]}))


def chance_within(radius_km: float, along_km: Floats, across_km: Floats, major_km: Floats, minor_km: Floats) -> Floats:
    """The share of a normal error, with this 50% ellipse, that falls within `radius_km` of a place.

    The place lies `along_km` and `across_km` from the ellipse's middle, on its major and its minor axis. Each chord of
    the circle along the major axis has its share exactly; the chords are spaced by the quantiles of the other error.
    """
    along, across, sd_along, sd_across = (
        np.abs(each)[:, None] for each in (along_km, across_km, major_km / HALF_ELLIPSE, minor_km / HALF_ELLIPSE)
    )
    low, high = (ndtr((side * radius_km - across) / sd_across) for side in (-1, 1))
    angles = np.pi * (np.arange(_NODES) + 0.5) / _NODES  # crowded at the ends, where the chords shrink fast
    shares = np.sin(angles) / np.sin(angles).sum()
    off_centre_km = across + sd_across * ndtri(low + (high - low) * (1 - np.cos(angles)) / 2)
    half_chord_km = np.sqrt(np.maximum(radius_km**2 - off_centre_km**2, 0))
    on_chord = ndtr((half_chord_km - along) / sd_along) - ndtr((-half_chord_km - along) / sd_along)
    return np.asarray((high - low)[:, 0] * (on_chord @ shares))


def nearby_of(
    question: NearbyQuestion, records: pd.DataFrame, rules: FlashRules, watch: Watch, about: AlongALine
) -> Nearby:
    """`records` are those of `Search.with_ellipses`, around the place and in the period."""
    within_km, error_km = max(question.within_km, question.radius_km), question.location_error_km or TYPICAL_ERROR_KM
    strokes = _listed(records, question, within_km, error_km)
    watching = _watching(watch, question, records)
    answer, chance = _answer(strokes, watching)
    is_weak = np.logical_or(*weak_events(strokes["peak_current_ka"].to_numpy(), rules))
    start, end = question.ends
    result = Nearby(
        **question.model_dump(include={"name", "lat", "lon", "timezone", "radius_km"}),
        **about.model_dump(include={"network", "simulated", "build_id"}),
        start=start.isoformat(),
        end=end.isoformat(),
        within_km=within_km,
        location_error_km=error_km,
        answer=answer,
        chance=chance,
        chance_without_weak_events=chance and _chance_of_any(strokes[(strokes["left_out"] == "") & ~is_weak]),
        strokes_in_radius=((strokes["left_out"] == "") & (strokes["distance_km"] <= question.radius_km)).sum(),
        watching=watching,
        strokes=tuple(_rows(strokes)),
    )
    of_record = (each for each in about.notices if each.code in ("simulated", "reach_assumed"))
    return result.model_copy(update={"notices": (*of_record, *_cautions(result, strokes))})


def _listed(records: pd.DataFrame, question: NearbyQuestion, within_km: float, error_km: float) -> pd.DataFrame:
    """With the fields of `NearbyStroke`. An axis of nought stands for none."""
    lat, lon, radius_km = question.lat, question.lon, question.radius_km
    records = records.assign(**{name: records[name].where(records[name] > 0) for name in ELLIPSE[:2]})
    major_km = records["semi_major_km"].fillna(error_km)
    records = records[records["distance_km"] <= np.maximum(within_km, radius_km + 4 * major_km)]
    major_km, angle_deg = major_km[records.index], records["ellipse_angle_deg"]
    minor_km = records["semi_minor_km"].where(angle_deg.notna()).fillna(major_km).clip(upper=major_km)
    place = np.full(len(records), lon), np.full(len(records), lat)
    bearing_deg, back_deg, metres = Geod(ellps="WGS84").inv(
        *place, records["lon"].to_numpy(), records["lat"].to_numpy()
    )
    offset_km = metres / 1000 * np.exp(1j * np.radians(back_deg - angle_deg.fillna(0).to_numpy()))
    chance = chance_within(radius_km, offset_km.real, offset_km.imag, major_km.to_numpy(), minor_km.to_numpy())
    reach = np.hypot(offset_km.real / (radius_km + 2 * major_km), offset_km.imag / (radius_km + 2 * minor_km))
    records = records.assign(
        distance_km=metres / 1000, bearing_deg=bearing_deg % 360, chance=chance.round(4), may_be_within=reach <= 1
    )
    is_near = (records["left_out"] == "") & (records["distance_km"] <= within_km)
    listed = records[is_near | records["may_be_within"] | (records["chance"] >= LISTED_CHANCE)]
    check_limit("Strokes to list", len(listed), MOST_LISTED, "Take a shorter period, or a smaller --within-km.")
    return listed.sort_values(["chance", "distance_km"], ascending=[False, True])


def _chance_of_any(strokes: pd.DataFrame) -> float:
    """A flash's strokes share their place and their errors, so of strokes under a second apart the likeliest counts."""
    in_time = strokes.sort_values("time_ns")
    flash = (in_time["time_ns"].diff() > SECOND_NS).cumsum()
    return round(float(1 - np.prod(1 - in_time.groupby(flash)["chance"].max())), 4)


def _watching(watch: Watch, question: NearbyQuestion, records: pd.DataFrame) -> Watching:
    place, (start_ns, stop_ns) = (np.array([question.lat]), np.array([question.lon])), question.span_ns
    days = [day for day in watch.days if start_ns // DAY_NS <= day.first_ns // DAY_NS <= (stop_ns - 1) // DAY_NS]
    return Watching(
        place=watch.efficiency_at(*place)[0] > 0,
        fringe=watch.is_fringe(*place)[0],
        time_share=watch.share_of(np.array([start_ns]), np.array([stop_ns]))[0],
        records_anywhere=sum(day.rows for day in days),
        strokes_in_region=(records["left_out"] == "").sum(),
        **watch.ends(),
    )


def _answer(strokes: pd.DataFrame, watching: Watching) -> tuple[Answer, float | None]:
    """With its chance. A doubtful record makes lightning possible at most; an absence needs data to vouch for it."""
    chance = _chance_of_any(strokes[strokes["left_out"] == ""])
    if chance >= LIKELY:
        return "likely", chance
    if chance >= POSSIBLE or strokes["may_be_within"][strokes["left_out"] != "cloud_pulses"].any():
        return "possible", chance
    if not watching.place or not watching.time_share:
        return "no_data", None
    return "no_lightning" if watching.time_share > 1 - 1e-9 else "partial_data", chance


def _rows(strokes: pd.DataFrame) -> Iterator[NearbyStroke]:
    rounded = strokes.astype(dict.fromkeys(ELLIPSE, float)).round(dict.fromkeys((*ELLIPSE, "distance_km"), 4))
    for row in rounded.round({"bearing_deg": 1}).to_dict("records"):
        row |= {"time": iso_time(row["time_ns"]), "left_out": row["left_out"] or None}
        yield NearbyStroke(**{name: None if pd.isna(row[name]) else row[name] for name in NearbyStroke.model_fields})


def _cautions(result: Nearby, strokes: pd.DataFrame) -> Iterator[Notice]:
    watching, counted = result.watching, strokes[strokes["left_out"] == ""]
    if not watching.place:
        yield notice("place_unwatched")
    elif watching.fringe:
        yield notice("place_in_fringe")
    if watching.time_share < 1 - 1e-9:
        first, last = (f"{each or '–':.10}" for each in (watching.data_from, watching.data_until))
        yield notice("period_partly_watched", share=np.floor(100 * watching.time_share), first=first, last=last)
    if watching.time_share and not watching.records_anywhere:
        yield notice("silent_day:nearby")
    if doubtful := int(((strokes["left_out"] != "") & strokes["may_be_within"]).sum()):
        yield notice("doubtful_records_nearby", count=doubtful)
    if (result.chance or 0) - (result.chance_without_weak_events or 0) >= POSSIBLE:
        yield notice("weak_events:nearby", chance=result.chance_without_weak_events)
    if counted["semi_major_km"].isna().any():
        yield notice("ellipse_assumed:nearby", location_error_km=result.location_error_km)
    if counted["whole_flash"].any():
        yield notice("whole_flashes:nearby")
    nearest = counted.nsmallest(1, "distance_km")
    if (nearest["semi_major_km"].fillna(result.location_error_km) > result.radius_km).any():
        yield notice("radius_under_error", radius_km=result.radius_km)


def network_cautions(
    question: NearbyQuestion, sensors: Iterable[SensorHealth], climate: Climate | None
) -> Iterator[Notice]:
    """Of how well the network saw that place, and then."""
    silent = (each for each in sensors if each.state == "silent")
    if names := [each.sensor for each in silent if each.last_report and each.last_report < question.ends[1]]:
        yield notice("sensors_silent_then", names=", ".join(names))
    if climate is not None:
        position = watched_positions(climate, [Place(lat=question.lat, lon=question.lon)])
        if position[0] != NOWHERE and (fields := fields_at(climate, position)).warnings[0] & LOW_EFFICIENCY:
            yield notice("low_efficiency:nearby", missed=1 - fields.relative_efficiency[0])
