"""A building's risks under IEC 62305-2:2010, what drives them, and the protection that makes them tolerable."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import get_args

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.iec62305 import (
    Arresters,
    Component,
    Driver,
    FireProtection,
    Iec62305,
    Iec62305Result,
    Level,
    Line,
    LineEvents,
    Lps,
    Needed,
    PartOfRisk,
    Remedy,
    RiskName,
    RiskResult,
    Zone,
    ZoneFactors,
)
from keraunic.schemas.studies.verdict import Edition
from keraunic.studies.structure.risk_components import (
    PB,
    RP,
    WITHSTANDS_KV,
    Flashes,
    Term,
    arresters_lower_pc,
    building_factors,
    let_through,
    line_factors,
    terms,
    zone_factors,
)

EDITION = Edition(standard="IEC 62305-2:2010", replaced_by="IEC 62305-2:2024")
TOLERABLE: dict[RiskName, float] = {"r1": 1e-5, "r2": 1e-3, "r3": 1e-4, "r4": 1e-3}

# Each ladder rises from no protection. The first has a protection system's level, and its bonding.
SYSTEMS: tuple[tuple[Level, Level], ...] = (
    ("none", "none"),
    ("none", "IV"),
    ("IV", "IV"),
    ("III", "III"),
    ("II", "II"),
    ("I", "I"),
)
BETTER_SYSTEMS: tuple[tuple[Lps, Arresters], ...] = (("I", 0.001), ("I_frame", 0.001), ("I_metal_roof", 0.001))
COORDINATED: tuple[Arresters, ...] = ("none", "IV", "II", "I", 0.005, 0.002, 0.001)
MOST_REMEDIES = 5


def iec62305(design: Iec62305, flashes: Flashes) -> Iec62305Result:
    risks = {name: _risk(name, design, flashes) for name in design.risks}
    lines = tuple(
        LineEvents(
            name=name,
            strikes_per_year=sum(map(flashes.to_line, line.sections)),
            near_strikes_per_year=sum(map(flashes.near_line, line.sections)),
            adjacent_strikes_per_year=flashes.to_adjacent(line),
            factors=line_factors(line, line),
        )
        for name, line in zip(_names(design.lines), design.lines, strict=True)
    )
    return Iec62305Result(
        edition=EDITION,
        strikes_per_year=flashes.to_building,
        near_strikes_per_year=flashes.near_building,
        factors=building_factors(design),
        lines=lines,
        zones=tuple(
            ZoneFactors(name=name, factors=zone_factors(design, zone))
            for name, zone in zip(_names(design.zones), design.zones, strict=True)
        ),
        loss_per_year=risks["r4"].total * design.total_value if design.total_value else None,
        needed=_needed(design, flashes) if "r1" in risks else None,
        remedies=tuple(_remedies(design, flashes)) if any(risk.exceeded for risk in risks.values()) else (),
        **risks,
    )


def total(name: RiskName, design: Iec62305, flashes: Flashes) -> float:
    return sum(term.risk for term in terms(name, design, flashes))


def _names(items: Sequence[Zone | Line]) -> list[str]:
    return [item.name or str(place) for place, item in enumerate(items, 1)]


def _part(name: str, its_terms: Iterable[Term]) -> PartOfRisk:
    components = dict.fromkeys(get_args(Component), 0.0)
    for term in its_terms:
        components[term.component] += term.risk
    return PartOfRisk(name=name, total=sum(components.values()), components=components)


def _risk(name: RiskName, design: Iec62305, flashes: Flashes) -> RiskResult:
    every, zones, lines = list(terms(name, design, flashes)), _names(design.zones), _names(design.lines)
    whole, driver = _part(name, every), None
    by_zone = [_part(zone, (term for term in every if term.zone == at)) for at, zone in enumerate(zones)]
    by_line = [_part(line, (term for term in every if term.line == at)) for at, line in enumerate(lines)]
    if whole.total:
        component = max(whole.components, key=whole.components.__getitem__)
        zone, line = (_largest(parts, component) for parts in (by_zone, by_line))
        driver = Driver(
            component=component, zone=zone or "", line=line, share=whole.components[component] / whole.total
        )
    return RiskResult(
        total=whole.total,
        tolerable=TOLERABLE[name],
        exceeded=whole.total > TOLERABLE[name],
        components=whole.components,
        zones=tuple(by_zone),
        lines=tuple(by_line),
        driver=driver,
    )


def _largest(parts: Sequence[PartOfRisk], component: Component) -> str | None:
    sizes = [(part.components[component], part.name) for part in parts if part.components[component]]
    return max(sizes)[1] if sizes else None


def _needed(design: Iec62305, flashes: Flashes) -> Needed:
    """In place of the design's own system and bonding, with all else as drawn."""
    for lps, bonding in SYSTEMS:
        r1 = total("r1", design.model_copy(update={"lps": lps, "bonding": bonding}), flashes)
        if r1 <= TOLERABLE["r1"]:
            break
    return Needed(lps=lps, bonding=bonding, r1=r1, further_measures=r1 > TOLERABLE["r1"])


def _raised(design: Iec62305, lps: Lps, bonding: Arresters, spd: Arresters, fire: FireProtection) -> Iec62305:
    """With at least these measures. Whatever is better already stays."""
    lines = [line.model_copy(update={"spd": min(line.spd, spd, key=let_through)}) for line in design.lines]
    zones = [
        zone.model_copy(update={"fire_protection": min(zone.fire_protection, fire, key=RP.__getitem__)})
        for zone in design.zones
    ]
    system = {
        "lps": min(design.lps, lps, key=PB.__getitem__),
        "bonding": min(design.bonding_used, bonding, key=let_through),
    }
    return design.model_copy(update={"lines": tuple(lines), "zones": tuple(zones), **system})


def _remedies(design: Iec62305, flashes: Flashes) -> Iterator[Remedy]:
    """The sets of measures that are enough, and of which no measure could be a step lower. The slightest come first."""
    systems, fires = (*SYSTEMS, *BETTER_SYSTEMS), get_args(FireProtection)
    found: list[tuple[int, ...]] = []
    for steps in sorted(product(*(range(len(ladder)) for ladder in (systems, COORDINATED, fires))), key=sum):
        if any(all(lower <= step for lower, step in zip(other, steps, strict=True)) for other in found):
            continue
        spd, fire = COORDINATED[steps[1]], fires[steps[2]]
        raised = _raised(design, *systems[steps[0]], spd, fire)
        if any(total(name, raised, flashes) > TOLERABLE[name] for name in design.risks):
            continue
        risks = {name: total(name, raised, flashes) for name in design.risks}
        value = design.total_value
        yield Remedy(
            lps=raised.lps if raised.lps != design.lps else None,
            bonding=raised.bonding if raised.bonding != design.bonding_used else None,
            spd=spd if raised.lines != design.lines else None,
            fire_protection=fire if raised.zones != design.zones else None,
            risks=risks,
            saving_per_year=(total("r4", design, flashes) - risks["r4"]) * value if value else None,
        )
        found.append(steps)
        if len(found) == MOST_REMEDIES:
            return


def cautions(design: Iec62305) -> Iterator[Notice]:
    """Where a key that was left out, or lies outside the standard's tables, bears on a risk."""
    for name, zone in zip(_names(design.zones), design.zones, strict=True):
        if idle := [key for key in sorted(zone.idle_keys) if getattr(zone, key) != Zone.model_fields[key].default]:
            yield notice(
                "idle_zone_keys:outside" if zone.outside else "idle_zone_keys", zone=name, keys=", ".join(idle)
            )
        if not zone.outside:
            yield from _about_a_zone(name, zone)
    for name, line in zip(_names(design.lines), design.lines, strict=True):
        if line.withstand_kv not in WITHSTANDS_KV:
            yield notice("withstand_between_columns", line=name, withstand_kv=line.withstand_kv)
        if any(section.shield == "bonded" and section.shield_ohm_km is None for section in line.sections):
            yield notice("shield_resistance_unknown", line=name)
        if any(section.shield != "bonded" and section.shield_ohm_km is not None for section in line.sections):
            yield notice("shield_not_bonded", line=name)
    if "r1" not in design.risks:
        yield notice("life_not_assessed")
    if not design.lines:
        yield notice("no_lines")
    if any(line.spd != "none" for line in design.lines) and not arresters_lower_pc(design):
        yield notice("spd_without_lps")
    if let_through(design.bonding_used) > let_through(design.lps_level):
        yield notice("bonding_below_lps")
    if "r4" in design.risks and not design.total_value:
        yield notice("values_unknown")


def _about_a_zone(name: str, zone: Zone) -> Iterator[Notice]:
    losses = {"R1": zone if zone.people else None, "R2": zone.service, "R4": zone.economic}
    unset = [risk for risk, block in losses.items() if block and "damage_loss" not in block.model_fields_set]
    if "fire_risk" not in zone.model_fields_set:
        yield notice("no_fire_risk", zone=name)
    elif unset and zone.fire_risk != "none":
        yield notice("no_damage_loss", zone=name, risks=Words(" and ".join(unset), " y ".join(unset)))
    if zone.may_explode and zone.fire_protection != "none":
        yield notice("fire_protection_not_counted", zone=name)
    if zone.may_explode and zone.people and "system_loss" not in zone.model_fields_set:
        yield notice("no_system_loss", zone=name)
