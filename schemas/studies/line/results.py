"""What a line study gives. Every `rate` is per 100 km and year; every interval is of 90%."""

from typing import Literal

from pydantic import JsonValue

from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.source import Lightning, StudyResult
from keraunic.schemas.studies.line.leader import EgmRates, LeaderResult
from keraunic.schemas.studies.line.parts import Wire
from keraunic.schemas.studies.line.route_results import DesignResult, RouteResult, TowerResult
from keraunic.schemas.studies.line.sampling import Interval, MonteCarlo
from keraunic.schemas.studies.line.study import ElectrodeSet


class PhaseShielding(Model):
    phase: str
    x_m: float
    height_m: float
    angle_deg: float | None  # at the tower
    surge_impedance_ohm: float
    critical_current_ka: float
    max_current_ka: float | None  # None where no current is too strong to reach it
    failure_rate: float
    flashover_rate: float


class ShieldPosition(Model):
    """Shield wires that meet the target, after the least move of one kind."""

    move: Literal["outward", "upward"]
    by_m: float
    shield_wires: tuple[Wire, ...]
    angle_deg: float
    flashover_rate: float


class BurgsdorfKostenko(Model):
    thunderstorm_days: float
    strokes_to_line: float
    failure_percent: float
    flashover_rate: float


class ShieldingResult(Model):
    model: str = "egm"
    failure_rate: float  # strokes to the phases
    flashover_rate: float  # those of them that flash over
    max_current_ka: float | None
    critical_current_ka: float  # the lowest
    cfo_kv: float  # at the line's altitude
    angle_deg: float | None  # the largest
    perfect_angle_deg: float | None
    target_rate: float
    meets_target: bool
    positions: tuple[ShieldPosition, ...] = ()  # where the target is not met
    anderson_flashover_rate: float | None
    burgsdorf_kostenko: BurgsdorfKostenko | None
    phases: tuple[PhaseShielding, ...]
    # With the leader model, the rates above are its own; the largest currents and the perfect angle stay the EGM's.
    failure_rate_interval: Interval | None = None
    flashover_rate_interval: Interval | None = None
    egm: EgmRates | None = None
    leader: LeaderResult | None = None


class PhaseBackflashover(Model):
    phase: str
    x_m: float
    height_m: float
    coupling: float
    critical_current_ka: float | None  # None where no stroke is strong enough
    share: float  # of the backflashovers


class BackflashoverResult(Model):
    rate: float  # by Sato's bins
    monte_carlo: MonteCarlo
    critical_current_ka: float | None  # the lowest, for a stroke to the tower, without power frequency
    strokes_counted: float  # to towers, or to towers and spans, per 100 km and year
    footing_ohm: float
    tower_impedance_ohm: float
    shield_impedance_ohm: float | None
    phases: tuple[PhaseBackflashover, ...]

    @property
    def is_counted(self) -> bool:
        """With no shield wire the rates are 0, since strokes to towers count with those to phases."""
        return self.shield_impedance_ohm is not None


class ElectrodeFactor(ElectrodeSet):
    """A set's resistance in soil of 1 Ω·m."""

    parallel_per_m: float
    mutual_per_m: float


class TowerGrounding(Model):
    tower: str
    readings_ohm_m: tuple[float, ...]
    soil_ohm_m: float
    rods: int
    counterpoises: int
    resistance_ohm: float  # by the study's own method, which is one of the next two
    parallel_ohm: float
    mutual_ohm: float
    meets_target: bool
    sets_ohm: tuple[float, ...]  # with each of the sets


class GroundingResult(Model):
    target_ohm: float
    sets: tuple[ElectrodeFactor, ...]
    towers: tuple[TowerGrounding, ...]


class StandardCurrents(Model):
    """The same line under a standard curve of currents, beside a measured one."""

    currents: str
    shielding_rate: float
    backflashover_rate: float | None
    outage_rate: float
    outages_per_year: float | None = None


class LineResult(StudyResult):
    """With a route, `outage_rate` is the route's, and `shielding` and `backflashover` are its reference tower's."""

    lightning: Lightning
    strokes_to_line: float
    outage_rate: float | None  # None in a study of shielding alone
    outage_rate_interval: Interval | None = None  # where the density has one, and for a route
    shielding: ShieldingResult
    backflashover: BackflashoverResult | None = None
    standard_currents: StandardCurrents | None = None
    outages_per_year: float | None = None
    outages_per_year_interval: Interval | None = None
    route: RouteResult | None = None
    towers: tuple[TowerResult, ...] = ()
    grounding: GroundingResult | None = None
    design: DesignResult | None = None
    defaults: dict[str, JsonValue] = {}  # each key that the study left out, with the value used

    @property
    def shielding_rate(self) -> float:
        """Of the whole line."""
        return self.route.shielding_rate if self.route else self.shielding.flashover_rate

    @property
    def backflashover_rate(self) -> float | None:
        """Of the whole line. None where backflashovers are not counted apart."""
        if self.route:
            return self.route.backflashover_rate or None
        return self.backflashover.rate if self.backflashover and self.backflashover.is_counted else None
