"""The terms of a risk under IEC 62305-2:2010. Each is events a year × probability of damage × loss.

Names in capitals are the standard's symbols.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from keraunic.schemas.studies.iec62305 import Arresters, Component, Iec62305, Line, Mesh, RiskName, Section, Zone
from keraunic.studies.structure.collection_area import box_collection_area

CI = {"aerial": 1, "buried": 0.5, "meshed": 0.01}
CE = {"rural": 1, "suburban": 0.5, "urban": 0.1, "tall_urban": 0.01}
CT = {False: 1, True: 0.2}
LINE_BAND_M, NEAR_LINE_BAND_M = 40, 4000

PB = {"none": 1, "IV": 0.2, "III": 0.1, "II": 0.05, "I": 0.02, "I_frame": 0.01, "I_metal_roof": 0.001}
PSPD = {"none": 1, "IV": 0.05, "III": 0.05, "II": 0.02, "I": 0.01}  # and PEB
PTA = {"notices": 0.1, "insulation": 0.01, "grading": 0.01, "barrier": 0}  # and PTU
KS3 = {"loose": 1, "routed": 0.2, "tight": 0.01, "shielded": 1e-4}
CLI = {"none": 1, "multigrounded": 0.2, "unbonded": 0.3, "bonded": 0, "isolated": 0}
CLI_AERIAL = CLI | {"unbonded": 0.1}

WITHSTANDS_KV = (1, 1.5, 2.5, 4, 6)  # the columns of PLD and PLI
PLD = {  # of a bonded shield, by the most Ω/km that it has
    1: (0.6, 0.4, 0.2, 0.04, 0.02),
    5: (0.9, 0.8, 0.6, 0.3, 0.1),
    20: (1, 1, 0.95, 0.9, 0.8),
    math.inf: (1, 1, 1, 1, 1),
}
PLI = {"power": (1, 0.6, 0.3, 0.16, 0.1), "telecom": (1, 0.5, 0.2, 0.08, 0.04)}

LT, LF_HERITAGE = 0.01, 0.1
RT = {
    **dict.fromkeys(("concrete", "soil"), 1e-2),
    **dict.fromkeys(("ceramic", "marble"), 1e-3),
    **dict.fromkeys(("gravel", "carpet"), 1e-4),
    **dict.fromkeys(("wood", "asphalt", "linoleum"), 1e-5),
}
RF = {"none": 0, "low": 1e-3, "ordinary": 1e-2, "high": 0.1, "explosion_2": 1e-3, "explosion_1": 0.1, "explosion_0": 1}
RP = {"none": 1, "manual": 0.5, "automatic": 0.2}
HZ = {"none": 1, "low_panic": 2, "average_panic": 5, "hard_evacuation": 5, "high_panic": 10}


@dataclass(frozen=True)
class Flashes:
    """Those that reach a building and its lines in a year."""

    per_m2: float
    to_building: float  # ND
    near_building: float  # NM

    def to_line(self, section: Section) -> float:
        """NL"""
        factors = CI[section.installation] * CE[section.environment] * CT[section.transformer]
        return self.per_m2 * LINE_BAND_M * section.length_m * factors

    def near_line(self, section: Section) -> float:
        """NI"""
        return self.to_line(section) * NEAR_LINE_BAND_M / LINE_BAND_M

    def to_adjacent(self, line: Line) -> float:
        """NDJ"""
        if (far := line.adjacent) is None:
            return 0.0
        area_m2 = box_collection_area(far.length_m, far.width_m, far.height_m)
        return self.per_m2 * area_m2 * far.location_factor * CT[line.sections[-1].transformer]


class Term(NamedTuple):
    component: Component
    zone: int
    line: int | None
    risk: float


class Losses(NamedTuple):
    """Shares of the whole that one event costs."""

    shock: float = 0  # LA
    fire: float = 0  # LB
    systems: float = 0  # LC


def terms(risk: RiskName, design: Iec62305, flashes: Flashes) -> Iterator[Term]:
    surges = [_surges_per_year(line, flashes) for line in design.lines]
    building = building_factors(design)
    for place, (zone, loss) in enumerate(zip(design.zones, _losses(risk, design), strict=True)):
        own = zone_factors(design, zone)
        yield Term("RA", place, None, flashes.to_building * building["PB"] * own["PTA"] * loss.shock)
        if zone.outside:
            continue
        yield Term("RB", place, None, flashes.to_building * building["PB"] * loss.fire)
        yield Term("RC", place, None, flashes.to_building * building["PC"] * loss.systems)
        yield Term("RM", place, None, flashes.near_building * own["PM"] * loss.systems)
        for index, (line, (direct, induced)) in enumerate(zip(design.lines, surges, strict=True)):
            yield Term("RU", place, index, direct * building["PEB"] * own["PTU"] * loss.shock)
            yield Term("RV", place, index, direct * building["PEB"] * loss.fire)
            yield Term("RW", place, index, direct * let_through(line.spd) * loss.systems)
            yield Term("RZ", place, index, induced * let_through(line.spd) * loss.systems)


def building_factors(design: Iec62305) -> dict[str, float]:
    return {"PB": PB[design.lps], "PEB": let_through(design.bonding_used), "PC": _pc(design)}


def zone_factors(design: Iec62305, zone: Zone) -> dict[str, float]:
    outdoors = {"rt": RT[zone.floor], "PTA": math.prod(PTA[each] for each in zone.touch_protection)}
    if zone.outside:
        return outdoors
    return outdoors | {
        "PTU": math.prod(PTA[each] for each in zone.line_touch_protection),
        "PM": _pm(design, zone),
        "rf": RF[zone.fire_risk],
        "rp": _rp(zone),
        "hz": HZ[zone.hazard],
    }


def line_factors(line: Line, section: Section) -> dict[str, float]:
    """A withstand between the tables' columns takes the lower one. Under the first, every surge does harm."""
    column = bisect_right(WITHSTANDS_KV, line.withstand_kv) - 1
    ohm_km = section.shield_ohm_km if section.shield == "bonded" else None
    row = list(PLD.values())[-1 if ohm_km is None else bisect_left(list(PLD), ohm_km)]
    return {
        "PLD": row[column] if column >= 0 else 1,
        "CLD": _cld(section),
        "PLI": PLI[line.kind][max(column, 0)],
        "CLI": (CLI_AERIAL if section.installation == "aerial" else CLI)[section.shield],
        "PSPD": let_through(line.spd),
        "KS3": KS3[line.wiring],
    }


def let_through(arresters: Arresters) -> float:
    """PEB or PSPD."""
    return PSPD[arresters] if isinstance(arresters, str) else arresters


def _cld(section: Section) -> float:
    return 0 if section.shield == "isolated" else 1


def _rp(zone: Zone) -> float:
    return 1 if zone.may_explode else RP[zone.fire_protection]


def _surges_per_year(line: Line, flashes: Flashes) -> tuple[float, float]:
    """Those that the line's shield lets in: (NL + NDJ) · PLD · CLD, and NI · PLI · CLI."""
    direct = induced = 0.0
    for section in line.sections:
        factors, far_end = line_factors(line, section), flashes.to_adjacent(line) if section is line.sections[-1] else 0
        direct += (flashes.to_line(section) + far_end) * factors["PLD"] * factors["CLD"]
        induced += flashes.near_line(section) * factors["PLI"] * factors["CLI"]
    return direct, induced


def arresters_lower_pc(design: Iec62305) -> bool:
    """A flash to the building needs a path to earth before coordinated arresters can cope with it."""
    return design.lps != "none" or design.continuous_frame


def _pc(design: Iec62305) -> float:
    """The chance that a flash to the building makes any internal system fail."""
    return _any_of(
        (let_through(line.spd) if arresters_lower_pc(design) else 1) * (_cld(line) if line.wiring == "shielded" else 1)
        for line in design.lines
    )


def _pm(design: Iec62305, zone: Zone) -> float:
    """The same, for a flash near the building."""
    screens = _screening(design.mesh_m) * _screening(zone.mesh_m)
    return _any_of(
        let_through(line.spd) * (screens * KS3[line.wiring] / max(line.withstand_kv, 1)) ** 2 for line in design.lines
    )


def _any_of(chances: Iterator[float]) -> float:
    """1 − Π(1 − p), in a form that keeps very small chances."""
    total = 0.0
    for chance in chances:
        total += chance * (1 - total)
    return total


def _screening(mesh_m: Mesh | None) -> float:
    """KS1 or KS2."""
    return 1 if mesh_m is None else 1e-4 if mesh_m == "continuous" else min(0.12 * mesh_m, 1)


def _losses(risk: RiskName, design: Iec62305) -> Iterator[Losses]:
    """Of each zone."""
    people = sum(zone.people or 0 for zone in design.zones)
    users = sum(zone.service.users for zone in design.zones if zone.service)
    value = design.total_value
    for zone in design.zones:
        shock, fire = LT * RT[zone.floor], RF[zone.fire_risk] * _rp(zone)
        if risk == "r1" and zone.people:
            share = zone.people / people * zone.hours_per_year / 8760
            yield Losses(shock * share, fire * HZ[zone.hazard] * zone.damage_loss * share, zone.system_loss * share)
        elif risk == "r2" and (service := zone.service):
            share = service.users / users
            yield Losses(0, fire * service.damage_loss * share, service.system_loss * share)
        elif risk == "r3" and zone.heritage_share:
            yield Losses(0, fire * LF_HERITAGE * zone.heritage_share, 0)
        elif risk == "r4" and (worth := zone.economic):
            animals, whole, systems = (
                (worth.animals / value, worth.value / value, worth.systems / value) if value else (0, 1, 1)
            )
            yield Losses(shock * animals, fire * worth.damage_loss * whole, worth.system_loss * systems)
        else:
            yield Losses()
