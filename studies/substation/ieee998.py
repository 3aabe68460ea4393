"""IEEE 998: strokes that a yard's insulation withstands may get in, and the shield must stop all stronger ones."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from keraunic.schemas.studies.substation.ieee998 import Ieee998Result, InsulationLevel, YardShielding
from keraunic.schemas.studies.substation.study import TALLEST_SHIELD_M, Station, StationShielding, SubstationStudy, Yard
from keraunic.schemas.studies.verdict import Edition
from keraunic.studies.line.conductors import corona_radius_m
from keraunic.studies.substation.failures import largest_through_ka, shuts_out
from keraunic.studies.substation.scene import build_scene, striking_distance_m
from keraunic.studies.substation.search import raised, rises_dm

EDITION = Edition(standard="IEEE 998-2012")
USUAL_IMPEDANCE_OHM = 300.0
LOW_VOLTAGE_KV, LOW_VOLTAGE_CURRENT_KA = 115, 2.0
MAST_FACTOR = 1.2
MODEL = StationShielding(striking_distance="mousa", mast_factor=MAST_FACTOR, wire_end_factor=1, max_current_ka=1000)


def bus_impedance(level: InsulationLevel, yard_height_m: float) -> tuple[float | None, float]:
    """The corona radius in m, and the surge impedance in Ω: Zs = 60 √(ln(2h/Rc) · ln(2h/r))."""
    if level.bus_radius_m is None:
        return None, level.surge_impedance_ohm or USUAL_IMPEDANCE_OHM
    height_m = level.bus_height_m or max(yard_height_m, 1)
    corona_m = max(corona_radius_m(height_m, level.bil_kv or level.cfo_kv or 0), level.bus_radius_m)
    return corona_m, 60 * math.sqrt(math.log(2 * height_m / corona_m) * math.log(2 * height_m / level.bus_radius_m))


def allowable_current_ka(level: InsulationLevel, impedance_ohm: float) -> float:
    """A stroke runs both ways along a bus, and raises it to I · Zs/2. A BIL of 900 kV on 300 Ω allows 6.6 kA."""
    if level.voltage_kv is not None and level.voltage_kv < LOW_VOLTAGE_KV:
        return LOW_VOLTAGE_CURRENT_KA
    return (2.2 * level.bil_kv if level.bil_kv else 2.068 * (level.cfo_kv or 0)) / impedance_ohm


def yards_alone(study: SubstationStudy) -> Iterator[Station]:
    """Each yard with the whole shield, but without the other yards: live equipment is never counted as a shield."""
    return (study.model_copy(update={"yards": (yard,)}) for yard in study.yards)


def check_yards(study: SubstationStudy) -> Ieee998Result | None:
    if not study.insulation_levels:
        return None
    stations = list(yards_alone(study))
    yards = [
        _check_yard(station, yard, level, yard.name or str(place))
        for place, (station, yard, level) in enumerate(
            zip(stations, study.yards, study.insulation_levels, strict=True), 1
        )
    ]
    worst = max(yards, key=lambda yard: yard.max_current_ka / yard.allowable_current_ka)
    rise_m = 0.0 if worst.shielded else _rise_m(study, stations, yards)
    return Ieee998Result(**dict(worst), edition=EDITION, yards=tuple(yards), rise_m=rise_m)


def _check_yard(station: Station, yard: Yard, level: InsulationLevel, name: str) -> YardShielding:
    corona_m, impedance_ohm = bus_impedance(level, yard.height_m)
    allowable_ka, through_ka = allowable_current_ka(level, impedance_ohm), _through_ka(station, MODEL)
    sphere_m = float(striking_distance_m("mousa", allowable_ka))
    return YardShielding(
        name=name,
        corona_radius_m=corona_m,
        surge_impedance_ohm=impedance_ohm,
        allowable_current_ka=allowable_ka,
        wire_sphere_m=sphere_m,
        mast_sphere_m=MAST_FACTOR * sphere_m,
        max_current_ka=through_ka,
        shielded=through_ka <= allowable_ka,
        one_sphere_max_current_ka=_through_one_sphere_ka(station) if station.masts else through_ka,
    )


def _through_ka(station: Station, shielding: StationShielding) -> float:
    return largest_through_ka(build_scene(station, shielding), shielding)


def _through_one_sphere_ka(station: Station) -> float:
    """The rolling sphere as it is drawn by hand: the masts' radius where there are only masts, or else the wires'."""
    through_ka = _through_ka(station, MODEL.model_copy(update={"mast_factor": 1}))
    if station.wires or through_ka == MODEL.max_current_ka:
        return through_ka
    return math.ceil(100 * through_ka / math.pow(MAST_FACTOR, 1 / 0.65)) / 100


def _rise_m(study: SubstationStudy, stations: list[Station], yards: list[YardShielding]) -> float | None:
    if not study.shield():
        return None

    def enough(rise_dm: int) -> bool:
        return all(
            shuts_out(
                build_scene(raised(station, rise_dm / 10), MODEL),
                MODEL,
                math.floor(100 * yard.allowable_current_ka) / 100,
            )
            for station, yard in zip(stations, yards, strict=True)
        )

    rises = range(rises_dm(study, study.search.max_height_m if study.search else TALLEST_SHIELD_M).stop)
    return bisect_left(rises, True, key=enough) / 10 if rises and enough(rises[-1]) else None
