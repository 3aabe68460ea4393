"""Vendors' layouts: what each one fixes, so that it need not be guessed."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from keraunic.pipelines.readers.names import spellings


class Layout(NamedTuple):
    name: str
    fields: tuple[str, ...] = ()  # of a layout with no header
    utc: bool = False
    date_order: str | None = None
    current_unit: Literal["kA", "A"] | None = None
    km_per_axis_unit: float | None = None  # from the ellipse's columns to semi-axes in km
    type_codes: dict[str, str] | None = None
    type_without_current: str | None = None  # whose rows have 0 for it
    marks_flashes: bool = False  # by a multiplicity above 0
    may_list_pulses: bool = False  # a flash's rows then stand together, and each repeats its multiplicity


_WHEN_AND_WHERE = "year month day hour minute second nanosecond lat lon"
_QUALITY = (
    "sensors degrees_of_freedom ellipse_angle_deg semi_major_km semi_minor_km chi2 rise_us peak_to_zero_us "
    "steepness_ka_us cloud angle_used signal_used timing_used"
)
_UALF_FIELDS = {
    25: f"version {_WHEN_AND_WHERE} peak_current_ka multiplicity {_QUALITY}",
    26: f"version {_WHEN_AND_WHERE} peak_current_ka multiplicity cloud_pulses {_QUALITY}",
    30: f"version network_type {_WHEN_AND_WHERE} altitude altitude_error peak_current_ka vhf_range multiplicity "
    f"cloud_pulses {_QUALITY}",
}
_NLDN_FIELDS = (
    "date time lat lon peak_current_ka unit multiplicity semi_major_km semi_minor_km ratio ellipse_angle_deg chi2 "
    "sensors type"
)


def _vaisala(name: str, fields: str, date_order: str | None = None) -> Layout:
    return Layout(name, tuple(fields.split()), True, date_order, "kA", 1, marks_flashes=True)


# Each pattern is matched against a row's cells, joined by single spaces.
_NUMBER = r"[-+]?\d+([.,]\d*)?"
_UALF_TIME = r"(19|20)\d\d( \d\d?){5} \d{1,9}"
UALF = {
    rf"[01] {_UALF_TIME}( \S+){{17}}": _vaisala("UALF", _UALF_FIELDS[25]),
    rf"1 {_UALF_TIME}( \S+){{18}}": _vaisala("UALF 1", _UALF_FIELDS[26]),
    rf"2 \S+ {_UALF_TIME}( \S+){{21}}": _vaisala("UALF 2", _UALF_FIELDS[30]),
}
HEADERLESS = UALF | {
    rf"\d\d/\d\d/\d\d(\d\d)? [\d:.]+( {_NUMBER}){{3}} kA( \S+){{7}} [GC]": _vaisala(
        "NLDN or GLD360 text", _NLDN_FIELDS, "mdy"
    ),
    rf"\d{{4}}-\d\d-\d\d [\d:.]+( {_NUMBER}){{3}} kA": _vaisala(
        "GLD360 text", "date time lat lon peak_current_ka unit"
    ),
    rf"\d{{4}}/\d\d?/\d\d? [\d:]+\.\d+( {_NUMBER}){{2}} \d+\.\d+ \d+": Layout(
        "WWLLN", ("date", "time", "lat", "lon", "residual_us", "sensors"), utc=True
    ),
}

# Layouts with a header, each told by names that no other has.
_EARTH_NETWORKS = Layout(
    "Earth Networks",
    utc=True,
    current_unit="A",
    km_per_axis_unit=1 / 2000,
    type_codes={"0": "ground", "1": "cloud", "9": "ignore", "40": "ground"},  # 9 is a heartbeat
    type_without_current="40",  # a stroke that WWLLN located
    may_list_pulses=True,
)
KERAUNIC = Layout("Keraunic")
_BY_HEADERS = {
    ("peakcurrentka", "record", "flag", "solution"): KERAUNIC,
    ("icheight", "peakcurrent"): _EARTH_NETWORKS,
    ("icheight", "peakamps"): _EARTH_NETWORKS,
    ("correntpic", "nuvolterra"): Layout("Meteocat", utc=True, current_unit="kA", km_per_axis_unit=1 / 1000),
    ("ellipsesemimajoraxis", "peak2zero"): Layout("Vaisala GLD360", current_unit="kA", km_per_axis_unit=1),
    ("mds", "mcg"): Layout("Blitzortung"),
}


def by_headers(headers: Sequence[str]) -> Layout | None:
    keys = {spelling for header in headers for spelling in spellings(header)}
    return next((layout for marks, layout in _BY_HEADERS.items() if keys.issuperset(marks)), None)


def by_rows(rows: Sequence[Sequence[str]], among: dict[str, Layout]) -> tuple[Layout, int] | None:
    """The layout that half of the full rows or more are in, and the position of the first of them."""
    texts = [" ".join(filter(None, row)) for row in rows]
    for pattern, layout in among.items():
        fitting = [position for position, text in enumerate(texts) if re.fullmatch(pattern, text)]
        fitting = [position for position in fitting if len(rows[position]) >= len(layout.fields)]
        if fitting and 2 * len(fitting) >= sum(len(row) >= len(layout.fields) for row in rows):
            numeric = (position for position, text in enumerate(texts) if re.match(r"[\d/]+ [\d:]", text))
            return layout, min(fitting[0], next(numeric, fitting[0]))
    return None
