"""The tables of three superseded standards, IEC 61024-1-1, BS 6651 and NTC 4552, and what each calls for."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import get_args

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.building import Building
from keraunic.schemas.studies.iec62305 import Level
from keraunic.schemas.studies.structure import (
    Bs6651,
    Bs6651Result,
    Exposure,
    Iec61024,
    Iec61024Result,
    LightningClass,
    LightningIndex,
    Ntc4552,
    Ntc4552Result,
    Risk,
    Severity,
    Steps,
)
from keraunic.schemas.studies.verdict import Edition
from keraunic.studies.structure.collection_area import area_within, collection_area

IEC_61024 = Edition(standard="IEC 61024-1-1:1993", replaced_by="IEC 62305-2")
BS_6651 = Edition(standard="BS 6651:1992", replaced_by="BS EN 62305")
NTC_4552 = Edition(standard="NTC 4552:1999", replaced_by="NTC 4552-2:2023")

LEVEL_EFFICIENCIES: dict[Level, float] = {"none": 0, "IV": 0.80, "III": 0.90, "II": 0.95, "I": 0.98}

FARTHEST_GROUND_M = 500
EXPOSURE_BOUNDS = (0.005, 0.05, 0.5)
EXPOSURES: dict[int, tuple[Exposure, ...]] = {  # by loss class: under each bound, and above the last
    1: ("negligible", "negligible", "low", "medium"),
    2: ("negligible", "low", "medium", "high"),
    3: ("low", "medium", "high", "high"),
    4: ("medium", "high", "high", "high"),
}

SEVERITY_BOUNDS = (35, 50, 65, 80)
RISKS: dict[LightningClass, dict[Severity, Risk]] = {
    "severe": {"severe": "high", "high": "high", "moderate": "high", "low": "medium", "slight": "low"},
    "high": {"severe": "high", "high": "high", "moderate": "medium", "low": "medium", "slight": "low"},
    "moderate": {"severe": "medium", "high": "medium", "moderate": "low", "low": "low", "slight": "low"},
    "low": {"severe": "medium", "high": "low", "moderate": "low", "low": "low", "slight": "low"},
}


def _up_to(bounds: Sequence[float], value: float) -> int:
    """The class of a value, where a bound belongs to the class below. Rounding keeps 1 − 0.05 from passing 0.95."""
    return bisect_left(bounds, round(value, 9))


def _under(bounds: Sequence[float], value: float) -> int:
    """The class of a value, where a bound belongs to the class above."""
    return bisect_right(bounds, round(value, 9))


def iec61024(strikes_per_year: float, given: Iec61024) -> Iec61024Result:
    """The level of protection against direct strikes. `strikes_per_year` is Ng · Ae, for an isolated building."""
    expected = strikes_per_year * given.location_factor
    efficiency = 1 - given.tolerable_per_year / max(expected, given.tolerable_per_year)
    levels = list(LEVEL_EFFICIENCIES)
    needed = _up_to(list(LEVEL_EFFICIENCIES.values()), efficiency)
    further = needed == len(levels)
    level = levels[-1 if further else needed]
    return Iec61024Result(
        edition=IEC_61024,
        strikes_per_year=expected,
        efficiency=efficiency,
        level=level,
        further_measures=further,
        protection=_direct_protection(level, further),
    )


def _direct_protection(level: Level, further: bool) -> Notice:
    if level == "none":
        return notice("none")
    return notice("protection_system_and_further_measures" if further else "protection_system", level=level)


def bs6651(flash_density: float, building: Building, given: Bs6651) -> Bs6651Result:
    """The exposure of the electronics inside. The ground collects out to as many metres as the soil has Ω·m."""
    reach_m = given.soil_ohm_m and max(min(given.soil_ohm_m, FARTHEST_GROUND_M), building.top_m)
    area_m2 = (area_within(building, reach_m) if reach_m else collection_area(building)) + given.extra_area_m2
    risk = flash_density * area_m2 / 1e6 * given.structure_factor * given.isolation_factor * given.terrain_factor
    exposure = EXPOSURES[given.loss_class][_under(EXPOSURE_BOUNDS, risk)]
    return Bs6651Result(
        edition=BS_6651,
        ground_reach_m=reach_m,
        collection_area_m2=area_m2,
        risk=risk,
        exposure=exposure,
        protection=_surge_protection(exposure),
    )


def negligible_risk(loss_class: int) -> float:
    """The risk under which BS 6651 calls for no protection. The gravest losses have none."""
    return (0, *EXPOSURE_BOUNDS)[EXPOSURES[loss_class].count("negligible")]


def _surge_protection(exposure: Exposure) -> Notice:
    if exposure == "negligible":
        return notice("none:surges")
    spanish = {"low": "baja", "medium": "media", "high": "alta"}[exposure]
    return notice("surge_protection", exposure=Words(exposure, spanish))


def size_index(height_m: float, plan_area_m2: float) -> float:
    return 20 if height_m >= 25 else (5, 10)[_under([900], round(plan_area_m2, 3))]


def lightning_index(flash_density: float, median_current_ka: float, tables: LightningIndex) -> float:
    def index(steps: Steps, value: float) -> float:
        return steps[_under([start for start, _ in steps], value) - 1][1]

    return 0.7 * index(tables.density_steps, flash_density) + 0.3 * index(tables.current_steps, median_current_ka)


def ntc4552(
    flash_density: float, median_current_ka: float, height_m: float, plan_area_m2: float, given: Ntc4552
) -> Ntc4552Result:
    """The risk class, from the site's lightning and the severity of a strike."""
    index, lightning_class = None, given.lightning_class
    if given.lightning_index is not None:
        index = lightning_index(flash_density, median_current_ka, given.lightning_index)
        lightning_class = get_args(LightningClass)[_up_to(given.lightning_index.class_bounds, index)]
    assert lightning_class is not None
    size = size_index(height_m, plan_area_m2)
    severity_index = given.use_index + given.type_index + size
    severity = get_args(Severity)[_up_to(SEVERITY_BOUNDS, severity_index)]
    risk = RISKS[lightning_class][severity]
    alarm = given.open_venue and risk != "low"
    measures = notice(f"{risk}_risk_measures")
    return Ntc4552Result(
        edition=NTC_4552,
        lightning_index=index,
        lightning_class=lightning_class,
        size_index=size,
        severity_index=severity_index,
        severity=severity,
        risk=risk,
        storm_alarm=alarm,
        protection=measures + notice("storm_alarm") if alarm else measures,
    )
