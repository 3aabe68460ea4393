"""A building's zones, lines and protection under IEC 62305-2:2010, and the risks that they give."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from keraunic.schemas.base.model import Model
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.building import LocationFactor
from keraunic.schemas.studies.verdict import Edition

Level = Literal["none", "IV", "III", "II", "I"]
Lps = Literal[Level, "I_frame", "I_metal_roof"]
Arresters = Level | Annotated[float, Field(ge=0.001, le=0.005)]  # a number is the probability of better ones than I
FireProtection = Literal["none", "manual", "automatic"]
Mesh = Annotated[float, Field(gt=0, le=1000)] | Literal["continuous"]
Component = Literal["RA", "RB", "RC", "RM", "RU", "RV", "RW", "RZ"]
RiskName = Literal["r1", "r2", "r3", "r4"]
Name = Annotated[str, Field(coerce_numbers_to_str=True)]
Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0, le=1e18)]

RISK_NAMES: dict[RiskName, Words] = {
    "r1": Words("R1, loss of life", "R1, pérdida de vidas"),
    "r2": Words("R2, loss of public service", "R2, pérdida de servicio público"),
    "r3": Words("R3, loss of heritage", "R3, pérdida de patrimonio cultural"),
    "r4": Words("R4, economic loss", "R4, pérdida económica"),
}


def _each_once(measures: tuple[str, ...]) -> tuple[str, ...]:
    if len(set(measures)) < len(measures):
        raise ValueError("a measure counts once: list it once")
    return measures


class Adjacent(Model):
    """The building at a line's far end."""

    length_m: float = Field(gt=0, le=10_000)
    width_m: float = Field(gt=0, le=10_000)
    height_m: float = Field(gt=0, le=1000)
    location_factor: LocationFactor = 1


class Section(Model):
    """A stretch of a line. Each default is the worst case."""

    length_m: float = Field(1000, ge=0, le=100_000)
    installation: Literal["aerial", "buried", "meshed"] = "aerial"
    environment: Literal["rural", "suburban", "urban", "tall_urban"] = "rural"
    transformer: bool = False  # at high voltage, with a transformer before the building
    shield: Literal["none", "multigrounded", "unbonded", "bonded", "isolated"] = "none"
    shield_ohm_km: float | None = Field(None, ge=0)  # counts only where the shield is bonded


class Line(Section):
    """A line from the building to its first node, and the internal system that it feeds."""

    name: Name = ""
    kind: Literal["power", "telecom"] = "power"
    withstand_kv: float = Field(1, gt=0, le=100)  # UW, of the weakest equipment on it
    wiring: Literal["loose", "routed", "tight", "shielded"] = "loose"
    spd: Arresters = "none"
    adjacent: Adjacent | None = None
    further_sections: tuple[Section, ...] = Field((), max_length=20)  # beyond its own length, outwards

    @property
    def sections(self) -> tuple[Section, ...]:
        return (self, *self.further_sections)


class Service(Model):
    users: Amount
    damage_loss: Share = 0
    system_loss: Share = 0


class Economic(Model):
    """Values in any one currency."""

    animals: Amount = 0
    building: Amount = 0
    contents: Amount = 0
    systems: Amount = 0
    damage_loss: Share = 0
    system_loss: Share = 0

    @property
    def value(self) -> float:
        return self.animals + self.building + self.contents + self.systems


class Zone(Model):
    name: Name = ""
    outside: bool = False
    people: Amount | None = None
    hours_per_year: float = Field(8760, ge=0, le=8760)
    floor: Literal["concrete", "soil", "ceramic", "marble", "gravel", "carpet", "wood", "asphalt", "linoleum"] = (
        "concrete"
    )
    touch_protection: Annotated[
        tuple[Literal["notices", "insulation", "grading", "barrier"], ...], AfterValidator(_each_once)
    ] = ()
    line_touch_protection: Annotated[
        tuple[Literal["notices", "insulation", "barrier"], ...], AfterValidator(_each_once)
    ] = ()
    fire_risk: Literal["none", "low", "ordinary", "high", "explosion_2", "explosion_1", "explosion_0"] = "none"
    fire_protection: FireProtection = "none"
    hazard: Literal["none", "low_panic", "average_panic", "hard_evacuation", "high_panic"] = "none"
    damage_loss: Share = 0  # LF, of life
    system_loss: Share = 0  # LO, of life
    mesh_m: Mesh | None = None  # of a screen around the zone
    service: Service | None = None
    heritage_share: Share | None = None
    economic: Economic | None = None

    @property
    def idle_keys(self) -> set[str]:
        """Those that can have no effect on this zone."""
        of_life = {"hours_per_year", "hazard", "damage_loss", "system_loss"}
        indoors = {"fire_risk", "fire_protection", "line_touch_protection", "mesh_m", "service", "heritage_share"}
        return (set() if self.people else of_life) | (indoors | of_life - {"hours_per_year"} if self.outside else set())

    @property
    def may_explode(self) -> bool:
        return self.fire_risk.startswith("explosion")


class Iec62305(Model):
    location_factor: LocationFactor = 1
    lps: Lps = "none"
    bonding: Arresters | None = None  # by default, the level of `lps`
    continuous_frame: bool = False  # of metal or reinforced concrete, bonded and earthed
    mesh_m: Mesh | None = None  # of a screen around the building
    lines: tuple[Line, ...] = Field((), max_length=50)
    zones: tuple[Zone, ...] = Field(min_length=1, max_length=200)

    @model_validator(mode="after")
    def _something_to_lose(self) -> Self:
        if not self.risks:
            raise ValueError("no zone has anything to lose: give people, service, heritage_share or economic")
        if (heritage := sum(zone.heritage_share or 0 for zone in self.zones)) > 1 + 1e-6:
            raise ValueError(f"the zones' heritage_share add up to {heritage:g}, which is more than the whole")
        return self

    @property
    def risks(self) -> list[RiskName]:
        """Those that some zone has something to lose to."""
        at_stake: dict[RiskName, bool] = {
            "r1": any(zone.people for zone in self.zones),
            "r2": any(zone.service and zone.service.users for zone in self.zones),
            "r3": any(zone.heritage_share for zone in self.zones),
            "r4": any(zone.economic for zone in self.zones),
        }
        return [name for name, counts in at_stake.items() if counts]

    @property
    def lps_level(self) -> Level:
        return "I" if self.lps == "I_frame" or self.lps == "I_metal_roof" else self.lps

    @property
    def bonding_used(self) -> Arresters:
        return self.lps_level if self.bonding is None else self.bonding

    @property
    def total_value(self) -> float:
        return sum(zone.economic.value for zone in self.zones if zone.economic)


class LineEvents(Model):
    name: str
    strikes_per_year: float  # NL
    near_strikes_per_year: float  # NI
    adjacent_strikes_per_year: float  # NDJ
    factors: dict[str, float]  # by the standard's symbols; those of the shield are of its first section


class ZoneFactors(Model):
    name: str
    factors: dict[str, float]


class PartOfRisk(Model):
    """What one zone bears, or one line brings in."""

    name: str
    total: float
    components: dict[Component, float]


class Driver(Model):
    """The largest component of a risk, with the zone and the line that give most of it."""

    component: Component
    zone: str
    line: str | None
    share: float  # of the risk, that the whole component has


class RiskResult(Model):
    total: float
    tolerable: float
    exceeded: bool
    components: dict[Component, float]
    zones: tuple[PartOfRisk, ...]
    lines: tuple[PartOfRisk, ...]
    driver: Driver | None  # None where the risk is 0


class Needed(Model):
    """The least protection system and bonding that make R1 tolerable."""

    lps: Level
    bonding: Level
    r1: float
    further_measures: bool  # even level I is not enough


class Remedy(Model):
    """Measures that, added to the design as drawn, make every risk tolerable. None is a measure left as drawn."""

    lps: Lps | None
    bonding: Arresters | None
    spd: Arresters | None  # on every line
    fire_protection: FireProtection | None  # in every inside zone
    risks: dict[RiskName, float]
    saving_per_year: float | None  # the economic loss that it spares


class Iec62305Result(Model):
    edition: Edition
    strikes_per_year: float  # ND
    near_strikes_per_year: float  # NM
    factors: dict[str, float]  # PB, PEB and PC
    lines: tuple[LineEvents, ...]
    zones: tuple[ZoneFactors, ...]
    r1: RiskResult | None = None
    r2: RiskResult | None = None
    r3: RiskResult | None = None
    r4: RiskResult | None = None
    loss_per_year: float | None  # R4 times the total value
    needed: Needed | None
    remedies: tuple[Remedy, ...]

    @property
    def risks(self) -> dict[RiskName, RiskResult]:
        every: dict[RiskName, RiskResult | None] = {"r1": self.r1, "r2": self.r2, "r3": self.r3, "r4": self.r4}
        return {name: risk for name, risk in every.items() if risk}
