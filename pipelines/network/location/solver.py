"""The compiled locator: from a run of reports in order of time to fixes. Its kernels call each other, hence one file.

The earliest free report anchors a search. Reports that could share a stroke with it give first guesses in closed form,
all together and then in threes. Each guess is fitted to all free reports nearby, and the best fit claims its own.
Lengths are in km, times in µs from the anchor, and angles in radians.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import cpu

from keraunic.pipelines.network.location.geometry import MEAN_RADIUS_KM
from keraunic.schemas.base.arrays import Floats, Ints, Records
from keraunic.schemas.climate.grid import WGS84_E2, WGS84_RADIUS_KM

GATE = 4.2  # standard deviations, beyond which an observation is likelier an outlier than not
OUTLIER_SHARE, MANY_OUTLIERS = 0.02, 3  # as `GATE` supposes; and so many in one fix show heavy tails
ECHO_US = 300.0  # a time this far out is still the stroke's: a sky wave or a reflection
REPEAT_NS = 1000  # no sensor triggers twice so fast
WIDEST_US, WIDEST_AZIMUTH = 10.0, 3.0  # what a stroke's errors may be widened to: in µs, and times the stated ones
RIVAL_SCORE, RIVAL_KM = 3.0, 10.0  # a second answer counts if it is a twentieth as likely, and this far off
SIGNAL_GATE = 1.8  # the ratio to the others' mean at which a signal is left out
HALF_ELLIPSE = math.sqrt(2 * math.log(2))  # standard deviations to the ellipse that holds 50%
CORE = 12  # reports that first guesses are drawn from
SUBSETS = np.array([2**CORE - 1] + [bits for bits in range(2**CORE) if bits.bit_count() in (2, 3)])

FLAGS = ("ok", "ambiguous", "poor_geometry", "unconfirmed")
OK, AMBIGUOUS, POOR_GEOMETRY, UNCONFIRMED = range(4)
FREE, IGNORED = -1, -2  # the `stroke` of a report that has none


def _record(**names_by_type: str) -> np.dtype[np.void]:
    return np.dtype([(name, kind) for kind, names in names_by_type.items() for name in names.split()], align=True)


SITE = _record(
    f8="x y z up_x up_y up_z east_x east_y north_x north_y north_z us_per_km clock_us per_us per_radian gain "
    "saturation a0 a1 b1 a2 b2 delay_a1 delay_b1 delay_a2 delay_b2",  # per_us, per_radian: one over the random errors
    i4="row",
    bool="timed directional",
)
"""A sensor as it stood at one time, with its corrections."""
OUTCOME = _record(
    i4="stroke",
    f4="late_us turned signal_ratio km sin cos away_east away_north turn_per_km",
    bool="time_used azimuth_used",
)
"""A report against its fix: residuals, the stroke's azimuth at the sensor, and the path's direction at the stroke."""
HEARD = _record(
    f8="time_us azimuth_sin azimuth_cos late_us turned km sin cos away_east away_north turn_per_km merit current_ka",
    i8="report site first_twin best_twin",  # twins are reports of one sensor, of which a stroke takes the best
    bool="timed has_azimuth joined time_used azimuth_used",
)
"""A free report near the anchor, as last measured against a place."""
STROKE = _record(
    i8="time_ns", f8="lat lon current_ka", f4="var_east covariance var_north chi2 scale", i2="sensors spare flag"
)


class Rules(NamedTuple):
    window_us: float  # the longest that the reports of one stroke can span
    widest: float  # how many times its sensors' stated errors a stroke's may be
    max_range_km: float
    max_variance_km2: float
    ka_per_signal: float
    exponent: float
    attenuation_km: float


class Place(NamedTuple):
    """A point of the ellipsoid, by its vertical's direction, and a time. This has no seam at the date line."""

    up_x: float
    up_y: float
    up_z: float
    time_us: float


class Fix(NamedTuple):
    place: Place
    score: float  # log-likelihood, against all its reports being strays
    scale: float  # by which the sensors' random errors were multiplied
    chi2: float
    var_east: float
    covariance: float
    var_north: float
    times: int  # sharp times used
    spare: int  # observations beyond the unknowns
    outliers: int  # observations of its own reports that it leaves out
    late: int  # those of them that are times
    near_misses: int  # and those that the widest gate would let in
    strangers: int  # other free reports at about that time


NOWHERE = Place(0.0, 0.0, 0.0, math.nan)
NO_FIX = Fix(NOWHERE, -math.inf, 1.0, 0.0, 0.0, 0.0, 0.0, 0, -1, 0, 0, 0, 0)

F = TypeVar("F", bound=Callable[..., Any])


def _if_offered(**options: bool) -> dict[str, Any]:
    """Those of some undocumented options that this numba has. They save time, and change no result."""
    return {name: value for name, value in options.items() if hasattr(getattr(cpu, "CPUTargetOptions", None), name)}


_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_OPTIONS |= _if_offered(_nrt=False, no_cfunc_wrapper=True)  # counting references costs 8% of the kernel's time


def _inner(function: F) -> F:
    """A kernel that only kernels call, and that is cached as part of them. None allocates or counts references."""
    return cast(F, njit(**_OPTIONS, **_if_offered(no_cpython_wrapper=True))(function))


def _entry(function: F) -> F:
    return cast(F, njit(cache=True, **_OPTIONS)(function))


@_inner
def _moved(place: Place, east_km: float, north_km: float, later_us: float) -> Place:
    """The place that a step along the tangent plane looks down on."""
    x, y, z, time_us = place
    flattened = 1 - WGS84_E2 * z * z
    cos_lat = math.sqrt(x * x + y * y) + 1e-300
    curvature = math.sqrt(flattened) / (WGS84_RADIUS_KM * cos_lat)
    east, north = east_km * curvature, north_km * curvature * flattened / (1 - WGS84_E2)
    x, y, z = x - east * y - north * z * x, y + east * x - north * z * y, z + north * cos_lat * cos_lat
    unit = 1 / math.sqrt(x * x + y * y + z * z)
    return Place(x * unit, y * unit, z * unit, time_us + later_us)


@_inner
def _adjugate(xx: float, xy: float, xz: float, yy: float, yz: float, zz: float) -> tuple[float, ...]:
    """Of a symmetric matrix, in the same order, and then the determinant."""
    a, b, c = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy
    return a, b, c, xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy, xx * a + xy * b + xz * c


@_inner
def _times(m: tuple[float, ...], x: float, y: float, z: float) -> tuple[float, float, float]:
    return m[0] * x + m[1] * y + m[2] * z, m[1] * x + m[3] * y + m[4] * z, m[2] * x + m[4] * y + m[5] * z


@_inner
def _with_row(s: tuple[float, ...], x: float, y: float, z: float, value: float) -> tuple[float, ...]:
    """Normal equations (six terms of the matrix, three of the right side), with one more weighted observation."""
    matrix = s[0] + x * x, s[1] + x * y, s[2] + x * z, s[3] + y * y, s[4] + y * z, s[5] + z * z
    return matrix + (s[6] + x * value, s[7] + y * value, s[8] + z * value)  # noqa: RUF005


@_inner
def _measure(place: Place, heard: Records, sites: Records) -> None:
    """Each report's path from `place`, and its residuals."""
    up_x, up_y, up_z, time_us = place
    radius = WGS84_RADIUS_KM / math.sqrt(1 - WGS84_E2 * up_z * up_z)
    cos_lat = math.sqrt(up_x * up_x + up_y * up_y) + 1e-300
    cos_lon, sin_lon = up_x / cos_lat, up_y / cos_lat
    for k in range(len(heard)):
        h = heard[k]
        s = sites[h["site"]]
        x, y, z = radius * up_x - s["x"], radius * up_y - s["y"], radius * (1 - WGS84_E2) * up_z - s["z"]
        # The geodesic is the chord, bent through the angle between the two verticals: a series for asin(u)/u.
        u2 = (1 - up_x * s["up_x"] - up_y * s["up_y"] - up_z * s["up_z"]) / 2
        bent = 1 + u2 * (1 / 6 + u2 * (3 / 40 + u2 * (5 / 112 + u2 * (35 / 1152 + u2 * 0.027))))
        h["km"] = km = math.sqrt(x * x + y * y + z * z + 1e-8) * bent
        east, north = y * cos_lon - x * sin_lon, z * cos_lat - up_z * (x * cos_lon + y * sin_lon)
        per_km = 1 / math.sqrt(east * east + north * north + 1e-8)
        h["away_east"], h["away_north"] = east * per_km, north * per_km
        h["sin"] = sin = (x * s["east_x"] + y * s["east_y"]) * per_km
        h["cos"] = cos = (x * s["north_x"] + y * s["north_y"] + z * s["north_z"]) * per_km
        sin2, cos2 = 2 * sin * cos, cos * cos - sin * sin
        delay_us = s["delay_a1"] * cos + s["delay_b1"] * sin + s["delay_a2"] * cos2 + s["delay_b2"] * sin2
        h["late_us"] = h["time_us"] - time_us - km * s["us_per_km"] - delay_us
        if h["has_azimuth"]:
            across = h["azimuth_sin"] * cos - h["azimuth_cos"] * sin
            along = h["azimuth_sin"] * sin + h["azimuth_cos"] * cos
            a2 = across * across
            angle = across * (1 + a2 * (1 / 6 + a2 * 0.077)) if along > 0.96 else math.atan2(across, along)
            h["turned"] = angle - (s["a1"] * cos + s["b1"] * sin + s["a2"] * cos2 + s["b2"] * sin2)
            slope = 1 - s["a1"] * sin + s["b1"] * cos - 2 * s["a2"] * sin2 + 2 * s["b2"] * cos2
            h["turn_per_km"] = slope * per_km


@_inner
def _choose(heard: Records, sites: Records, scale: float, gate: float, rules: Rules) -> None:
    """Which reports join the place last measured, one at most from each sensor, and which observations count."""
    azimuth_scale = min(scale, WIDEST_AZIMUTH)
    time_prize = GATE**2 / 2 - (math.log(scale) if scale > 1 else 0.0)
    azimuth_prize = max(time_prize, GATE**2 / 2 - math.log(WIDEST_AZIMUTH))
    per_scale, per_azimuth_scale = 1 / scale, 1 / azimuth_scale
    for k in range(len(heard)):
        h = heard[k]
        per_us = sites[h["site"]]["per_us"] * (per_scale if h["timed"] else 1.0)
        late = abs(h["late_us"]) * per_us
        turned = abs(h["turned"]) * sites[h["site"]]["per_radian"] * per_azimuth_scale
        h["joined"] = late < gate + ECHO_US * per_us and h["km"] < rules.max_range_km
        h["time_used"] = late < gate or not h["timed"]
        h["azimuth_used"] = h["has_azimuth"] and turned < gate
        merit = time_prize - late * late / 2 if h["timed"] and late < gate else -1e-6 * late
        if h["azimuth_used"]:
            merit += azimuth_prize - turned * turned / 2 - (0.0 if h["timed"] else min(late * late / 2, 4.0))
        h["merit"], h["best_twin"] = merit, k
        if h["joined"] and h["first_twin"] != k:
            first = heard[h["first_twin"]]
            other = heard[first["best_twin"]]
            if other["joined"] and other["merit"] >= merit:
                h["joined"] = False
            else:
                other["joined"], first["best_twin"] = False, k


@_inner
def _step(
    place: Place, scale: float, heavy_tails: bool, heard: Records, sites: Records, rules: Rules
) -> tuple[Fix, float]:
    """One step of Gauss and Newton over the chosen observations, and the χ² that it gains."""
    sums: tuple[float, ...] = (1e-6, 0.0, 0.0, 1e-6, 0.0, 1e-12, 0.0, 0.0, 0.0)  # never singular: 1,000 km at worst
    score = chi2 = 0.0
    times = azimuths = late = turned = near_misses = strangers = 0
    per_scale, per_azimuth_scale = 1 / scale, 1 / min(scale, WIDEST_AZIMUTH)
    for k in range(len(heard)):
        h = heard[k]
        if not h["joined"]:
            strangers += abs(h["late_us"]) < rules.window_us / 2
            continue
        s, east, north = sites[h["site"]], h["away_east"], h["away_north"]
        score += h["merit"]
        if h["time_used"]:
            weight = s["per_us"] * (per_scale if h["timed"] else 1.0)
            if heavy_tails:
                weight /= math.sqrt(1 + (weight * h["late_us"]) ** 2)  # Cauchy's
            pace = weight * s["us_per_km"]
            sums = _with_row(sums, pace * east, pace * north, weight, weight * h["late_us"])
            if h["timed"]:
                times += 1
                chi2 += (h["late_us"] * s["per_us"]) ** 2
        else:
            late += 1
            near_misses += abs(h["late_us"]) * s["per_us"] < GATE * rules.widest
        if h["azimuth_used"]:
            weight = s["per_radian"] * per_azimuth_scale
            pace = weight * h["turn_per_km"]
            sums = _with_row(sums, pace * north, -pace * east, 0.0, weight * h["turned"])
            azimuths += 1
            chi2 += (h["turned"] * s["per_radian"]) ** 2
        elif h["has_azimuth"]:
            turned += 1
            near_misses += abs(h["turned"]) * s["per_radian"] < GATE * WIDEST_AZIMUTH
    m = _adjugate(sums[0], sums[1], sums[2], sums[3], sums[4], sums[5])
    per = 1 / m[6]
    east, north, later = _times(m, sums[6] * per, sums[7] * per, sums[8] * per)
    gain = east * sums[6] + north * sums[7] + later * sums[8]
    if late >= MANY_OUTLIERS and times > MANY_OUTLIERS:  # then each is less of a surprise
        share = min(late / (late + times), 1 / 3)
        score += late * math.log(share / OUTLIER_SHARE) + times * math.log(1 - share) - RIVAL_SCORE
    ellipse = m[0] * per, m[1] * per, m[3] * per
    counts = times, max(times - 1, 0) + azimuths - 2, late + turned, late, near_misses, strangers
    return Fix(_moved(place, east, north, later), score, scale, chi2, *ellipse, *counts), gain


@_inner
def _fit(place: Place, scale: float, first_gate: float, heard: Records, sites: Records, rules: Rules) -> Fix:
    """The robust least-squares fix nearest to a guess. `heard` is left as measured against it."""
    fix = NO_FIX
    for attempt in range(12):
        _measure(place, heard, sites)
        _choose(heard, sites, scale, GATE if attempt else first_gate, rules)
        fix, gain = _step(place, scale, scale > 1 or fix.late >= MANY_OUTLIERS, heard, sites, rules)
        if fix.spare < 0 or not gain >= 0:
            return NO_FIX
        if attempt and gain < 0.01:
            break
        place = fix.place
    return fix


@_inner
def _guesses(subset: int, core: Ints, heard: Records, sites: Records) -> tuple[Place, Place]:
    """The two places, at most, that agree with some reports of the core, in closed form.

    On the plane that touches the first one's sensor, seen from the Earth's centre, an azimuth and a difference of times
    are both linear in (east, north, range). The least-known direction is a line, which cuts the cone of ranges twice.
    """
    sums: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    pivot, rows = -1, 0
    for k in range(len(core)):
        if not subset >> k & 1:
            continue
        pivot = core[k] if pivot < 0 else pivot
        h, first = heard[core[k]], heard[pivot]
        s, o = sites[h["site"]], sites[first["site"]]
        x, y, z = s["x"] - o["x"], s["y"] - o["y"], s["z"] - o["z"]
        if h["timed"] and core[k] != pivot:
            weight, farther = s["per_us"] * s["us_per_km"], (h["time_us"] - first["time_us"]) / s["us_per_km"]
            arc2 = (farther / MEAN_RADIUS_KM) ** 2
            east, north = x * o["east_x"] + y * o["east_y"], x * o["north_x"] + y * o["north_y"] + z * o["north_z"]
            value = (x * x + y * y + z * z - farther * farther * (1 - arc2 / 12)) / 2
            sums = _with_row(sums, weight * east, weight * north, weight * farther * (1 - arc2 / 6), weight * value)
            rows += 1
        if h["has_azimuth"]:
            sin, cos = h["azimuth_sin"], h["azimuth_cos"]
            bend = s["a1"] * cos + s["b1"] * sin + s["a2"] * (cos * cos - sin * sin) + s["b2"] * 2 * sin * cos
            sin, cos = (sin - bend * cos) * s["per_radian"], (cos + bend * sin) * s["per_radian"]
            a, b, c = (
                cos * s["east_x"] - sin * s["north_x"],
                cos * s["east_y"] - sin * s["north_y"],
                -sin * s["north_z"],
            )
            east, north = a * o["east_x"] + b * o["east_y"], a * o["north_x"] + b * o["north_y"] + c * o["north_z"]
            sums = _with_row(sums, east, north, 0.0, a * x + b * y + c * z)
            rows += 1
    if rows < 2:
        return NOWHERE, NOWHERE
    xx, xy, xz, yy, yz, zz = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    m = _adjugate(xx, xy, xz, yy, yz, zz)
    a, b, c = (
        (m[2], m[4], m[5]) if m[5] >= max(m[0], m[3]) else (m[0], m[1], m[2]) if m[0] > m[3] else (m[1], m[3], m[4])
    )
    pin = (xx + yy + zz) / (a * a + b * b + c * c)
    pinned = _adjugate(
        xx + pin * a * a, xy + pin * a * b, xz + pin * a * c, yy + pin * b * b, yz + pin * b * c, zz + pin * c * c
    )
    east, north, far = _times(pinned, sums[6] / pinned[6], sums[7] / pinned[6], sums[8] / pinned[6])
    a, b, c = _times(m, a, b, c)
    square, half = a * a + b * b - c * c, east * a + north * b - far * c
    root = math.sqrt(max(half * half - square * (east * east + north * north - far * far), 0.0))
    o = sites[heard[pivot]["site"]]
    origin = Place(o["up_x"], o["up_y"], o["up_z"], heard[pivot]["time_us"])
    found = other = NOWHERE
    for side in range(2 if root > 0 else 1):
        along = (root * (2 * side - 1) - half) / square
        x, y = east + along * a, north + along * b
        if far + along * c >= 0 or root == 0:
            km = MEAN_RADIUS_KM * math.atan(math.sqrt(x * x + y * y) / MEAN_RADIUS_KM)
            found, other = _moved(origin, x, y, -km * o["us_per_km"]), found
    return found, other


@_inner
def _is_strained(fix: Fix) -> bool:
    return fix.chi2 > 9 + 2 * fix.spare


@_inner
def _is_clear(fix: Fix) -> bool:
    """Whether no other reading of the reports could do better."""
    if fix.times >= 12:
        return fix.times > fix.outliers
    if fix.spare < 0 or fix.scale > 1 or _is_strained(fix):
        return False
    if fix.times >= 5:
        return fix.late <= 1
    return fix.late + fix.strangers == 0 and (fix.outliers == 0 or fix.spare >= 3)


@_inner
def _are_apart(fix: Fix, other: Fix) -> bool:
    """Whether `other` is far off, and outside the fix's own ellipse, which may be long and yet thin toward it."""
    a, b = fix.place, other.place
    km2 = ((a.up_x - b.up_x) ** 2 + (a.up_y - b.up_y) ** 2 + (a.up_z - b.up_z) ** 2) * MEAN_RADIUS_KM**2
    if km2 < RIVAL_KM**2:
        return False
    if not km2 < 9 * (fix.var_east + fix.var_north):
        return True
    east, north = a.up_x * b.up_y - a.up_y * b.up_x, b.up_z - a.up_z * (1 - km2 / (2 * MEAN_RADIUS_KM**2))
    spread = east * east * fix.var_north - 2 * east * north * fix.covariance + north * north * fix.var_east
    return km2 * spread > GATE**2 * (east * east + north * north) * (fix.var_east * fix.var_north - fix.covariance**2)


@_inner
def _widened(fix: Fix, heard: Records, sites: Records, rules: Rules) -> Fix:
    """The fix, or a likelier one with larger random errors: sensors may be uncorrected, or worse than they claim."""
    best, scale = fix, 3.0
    while scale <= rules.widest and (fix.near_misses or (fix.scale == 1 and _is_strained(fix))):
        fix = _fit(fix.place, scale, 2 * GATE, heard, sites, rules)
        best = fix if fix.score > best.score else best
        scale *= 3
    if best.scale > 1:
        fix = _fit(best.place, best.scale / 3, 2 * GATE, heard, sites, rules)
    return fix if fix.score > best.score else best


@_inner
def _search(core: Ints, heard: Records, sites: Records, rules: Rules) -> tuple[Fix, Fix]:
    """The likeliest fix, with `heard` measured against it, and the likeliest one somewhere else."""
    best = rival = fix = NO_FIX
    best_narrow, timed = -math.inf, 0
    for k in core:
        timed += heard[k]["timed"]
    for trial in range(len(SUBSETS)):
        # The subsets run through the timed reports first. A fix that widens to take in all is tried against a few.
        worth = timed if best.times >= 4 else len(core)
        worth = min(worth, 5) if best.spare >= 3 and best.outliers + best.strangers == 0 else worth
        if trial and (SUBSETS[trial] >> worth or _is_clear(best)):
            break
        for guess in _guesses(SUBSETS[trial], core, heard, sites):
            if math.isnan(guess.time_us):
                continue
            fix = _fit(guess, 1.0, 2 * GATE if trial else 10 * GATE, heard, sites, rules)
            promising = fix.score > best_narrow + 1 or (fix.score > best_narrow - 1 and _are_apart(best, fix))
            best_narrow = max(best_narrow, fix.score)
            found = fix
            if promising and (fix.near_misses > fix.times // 10 or _is_strained(fix)):
                found, fix = _widened(fix, heard, sites, rules), NO_FIX
            if found.score > best.score:
                best, found = found, best
            if found.score > rival.score and _are_apart(best, found):
                rival = found
    if best.spare >= 0 and fix.score != best.score:
        best = _fit(best.place, best.scale, GATE, heard, sites, rules)
    return best, rival


@_inner
def _gather(
    anchor: int, time_ns: Ints, site: Ints, azimuth_deg: Floats, outcomes: Records, sites: Records, rules: Rules,
    heard: Records, slots: Ints,
) -> tuple[int, int]:  # fmt: skip
    """Fill `heard` with the free reports around the anchor. Returns their number, and that of all reports there."""
    window_ns, start = rules.window_us * 1000, anchor
    while start and time_ns[anchor] - time_ns[start - 1] <= window_ns and anchor - start < len(heard) // 3:
        start -= 1
    count = around = 0
    for k in range(start, len(time_ns)):
        since_ns = time_ns[k] - time_ns[anchor]
        if count == len(heard) or since_ns > 2 * window_ns or (k > anchor and time_ns[k] - time_ns[k - 1] > window_ns):
            break
        around += outcomes[k]["stroke"] != IGNORED
        if outcomes[k]["stroke"] != FREE:
            continue
        h, s = heard[count], sites[site[k]]
        h["report"], h["site"], h["timed"], h["turned"] = k, site[k], s["timed"], 0.0
        h["time_us"] = since_ns / 1000 - s["clock_us"]
        h["has_azimuth"] = s["directional"] and not math.isnan(azimuth_deg[k])
        if h["has_azimuth"]:
            azimuth = math.radians(azimuth_deg[k]) - s["a0"]
            h["azimuth_sin"], h["azimuth_cos"] = math.sin(azimuth), math.cos(azimuth)
        if not 0 <= slots[site[k]] < count or heard[slots[site[k]]]["site"] != site[k]:
            slots[site[k]] = count
        h["first_twin"] = slots[site[k]]
        count += 1
    return count, around


@_inner
def _pick_core(centre: int, earliest: int, heard: Records, sites: Records, core: Ints) -> int:
    """List the reports that travel times allow beside `centre`: timed ones first, and then by distance from it."""
    size, o = 0, sites[heard[centre]["site"]]
    for k in range(earliest, len(heard)):
        h, s = heard[k], sites[heard[k]["site"]]
        baseline2 = (s["x"] - o["x"]) ** 2 + (s["y"] - o["y"]) ** 2 + (s["z"] - o["z"]) ** 2
        excess_us = abs(h["time_us"] - heard[centre]["time_us"]) - ECHO_US - GATE * (1 / s["per_us"] + 1 / o["per_us"])
        too_late = excess_us > 0 and excess_us**2 > 1.1 * baseline2 * s["us_per_km"] ** 2
        if too_late or not (h["timed"] or h["has_azimuth"]):
            continue
        h["merit"] = baseline2 + (0.0 if h["timed"] else 1e9)
        at = size
        while at and heard[core[at - 1]]["merit"] > h["merit"]:
            core[at] = core[at - 1]
            at -= 1
        core[at] = k
        size += 1
    if size > CORE:  # mostly near ones, which are seldom there by chance, and a few far ones for a wide baseline
        for k in range(CORE):
            core[k] = core[k + (size - CORE) * k**3 // (CORE - 1) ** 3]
    return min(size, CORE)


@_inner
def _counts(h: Any) -> bool:
    return bool(h["joined"] and (h["azimuth_used"] or (h["timed"] and h["time_used"])))


@_inner
def _best_near(anchor: int, heard: Records, sites: Records, rules: Rules, core: Ints) -> tuple[Fix, Fix]:
    """The best fix near the anchor, and its rival. One that leaves the anchor out is sought again from within."""
    first = 0
    while heard[first]["report"] != anchor:
        first += 1
    fix, rival, centre = NO_FIX, NO_FIX, first
    for _ in range(2):
        fix, rival = _search(core[: _pick_core(centre, first, heard, sites, core)], heard, sites, rules)
        if fix.spare < 0 or _counts(heard[first]) or _is_clear(fix):
            break
        while centre < len(heard) - 1 and not _counts(heard[centre]):
            centre += 1
    return fix, rival


@_inner
def _evidence(fix: Fix, heard: Records, sites: Records, rules: Rules) -> float:
    """Minus the logarithm of how many fixes as good as this one so many stray reports would hold by chance."""
    if fix.strangers == 0:
        return math.inf
    surprise, observations = 0.0, 0
    for k in range(len(heard)):
        h, s = heard[k], sites[heard[k]["site"]]
        if h["joined"] and h["timed"] and h["time_used"]:
            surprise += math.log(rules.window_us * s["per_us"] / (4 * GATE * fix.scale))
            observations += 1
        if h["joined"] and h["azimuth_used"]:
            surprise += math.log(math.pi * s["per_radian"] / (GATE * min(fix.scale, WIDEST_AZIMUTH)))
            observations += 1
    choices = 0.0  # the logarithm of the ways to pick its observations from among the strangers
    for k in range(1, observations + 1):
        choices += math.log((fix.strangers + k) / k)
    return fix.spare * surprise / observations - choices


@_inner
def _peak_current(heard: Records, signal: Floats, sites: Records, rules: Rules) -> tuple[float, int]:
    """The mean of what the sensors give, with the majority's sign, and how many of them disagree with it."""
    total, votes, count = 0.0, 0.0, 0
    for k in range(len(heard)):
        h, s, strength = heard[k], sites[heard[k]["site"]], signal[heard[k]["report"]]
        h["current_ka"] = h["merit"] = math.nan
        if h["joined"] and 0 < abs(strength) < s["saturation"]:
            loss = math.exp(rules.exponent * math.log(h["km"] / 100) + (h["km"] - 100) / rules.attenuation_km)
            h["current_ka"] = h["merit"] = abs(strength) * loss * rules.ka_per_signal / s["gain"]
            total, count = total + h["current_ka"], count + 1
            votes += math.copysign(1 + 1e-6 / (1 + h["km"]), strength)  # the nearest breaks a tie
    discordant = round((count - abs(votes)) / 2)
    while count > 1:  # leave out, worst first, signals that saturated or belong to something else
        low, high, weakest, strongest = math.inf, 0.0, 0, 0
        for k in range(len(heard)):
            if heard[k]["merit"] < low:
                low, weakest = heard[k]["merit"], k
            if heard[k]["merit"] > high:
                high, strongest = heard[k]["merit"], k
        under, over = (total - low) / (count - 1) / low, high * (count - 1) / (total - high)
        if max(under, over) < SIGNAL_GATE:
            break
        discordant += 1
        if count == 2:
            break
        worst = heard[weakest if under > over else strongest]
        total, count, worst["merit"] = total - worst["merit"], count - 1, math.nan
    return (math.copysign(total / count, votes) if count else math.nan), discordant


@_inner
def _claim(heard: Records, number: int, current_ka: float, crowded: bool, outcomes: Records) -> int:
    """Give stroke `number` its reports, and count those that it rests on. In a crowd, the others may be another's."""
    sensors = 0
    for k in range(len(heard)):
        h = heard[k]
        if _counts(h) or (h["joined"] and not crowded):
            o = outcomes[h["report"]]
            o["stroke"], o["late_us"], o["turned"] = number, h["late_us"], h["turned"] if h["has_azimuth"] else math.nan
            o["signal_ratio"] = h["current_ka"] / abs(current_ka)
            o["km"], o["sin"], o["cos"] = h["km"], h["sin"], h["cos"]
            o["away_east"], o["away_north"], o["turn_per_km"] = h["away_east"], h["away_north"], h["turn_per_km"]
            o["time_used"], o["azimuth_used"] = h["time_used"], h["azimuth_used"]
            sensors += _counts(h)
    return sensors


@_inner
def _flag(fix: Fix, rival: Fix, evidence: float, doubts: int, rules: Rules) -> int:
    if rival.score > fix.score - RIVAL_SCORE and _are_apart(fix, rival):
        return AMBIGUOUS
    spread = math.sqrt((fix.var_east - fix.var_north) ** 2 / 4 + fix.covariance**2)
    if (fix.var_east + fix.var_north) / 2 + spread > rules.max_variance_km2:
        return POOR_GEOMETRY
    return UNCONFIRMED if evidence < RIVAL_SCORE or (fix.spare == 0 and doubts + fix.outliers) else OK


@_entry
def solve(
    time_ns: Ints, site: Ints, azimuth_deg: Floats, signal: Floats, sites: Records, rules: Rules,
    heard: Records, core: Ints, slots: Ints, outcomes: Records, strokes: Records,
) -> int:  # fmt: skip
    """Fill `outcomes` and `strokes`, and return the number of strokes. `heard`, `core` and `slots` are scratch."""
    for k in range(len(time_ns)):  # `slots` starts at -1, and here holds each site's last report
        last = slots[site[k]] if site[k] >= 0 else -1
        repeat = (
            last >= 0 and time_ns[k] - time_ns[last] < REPEAT_NS and not abs(azimuth_deg[k] - azimuth_deg[last]) > 0
        )
        outcomes[k]["stroke"] = IGNORED if repeat or site[k] < 0 else FREE
        if site[k] >= 0:
            slots[site[k]] = k
    found = 0
    for anchor in range(len(time_ns)):
        while outcomes[anchor]["stroke"] == FREE:
            count, around = _gather(anchor, time_ns, site, azimuth_deg, outcomes, sites, rules, heard, slots)
            near = heard[:count]
            fix, rival = _best_near(anchor, near, sites, rules, core)
            evidence = _evidence(fix, near, sites, rules)
            if fix.spare < 0 or evidence < 0:
                break
            current_ka, discordant = _peak_current(near, signal, sites, rules)
            stroke, (x, y, z, time_us) = strokes[found], fix.place
            stroke["sensors"] = sensors = _claim(
                near, found, current_ka, fix.strangers >= 2 and fix.times < 12, outcomes
            )
            stroke["time_ns"] = time_ns[anchor] + round(time_us * 1000)
            stroke["lat"], stroke["lon"] = math.degrees(math.asin(z)), math.degrees(math.atan2(y, x))
            stroke["var_east"], stroke["covariance"], stroke["var_north"] = fix.var_east, fix.covariance, fix.var_north
            stroke["current_ka"], stroke["spare"], stroke["scale"] = current_ka, fix.spare, fix.scale
            stroke["chi2"] = fix.chi2 / fix.spare if fix.spare else math.nan
            stroke["flag"] = _flag(fix, rival, evidence, discordant + around - sensors, rules)
            found += 1
    return found
