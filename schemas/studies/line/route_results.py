"""What a line study gives for its route and its plan. Every `rate` is per 100 km and year."""

from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.sampling import MonteCarlo


class TowerResult(Model):
    tower: str
    lat: float
    lon: float
    distance_km: float
    type: str | None
    height_m: float
    length_m: float  # of line that is its own: half of each span beside it
    altitude_m: float
    side_slope_deg: float
    footing_ohm: float | None
    cfo_kv: float
    flash_density: float
    critical_current_ka: float | None
    failure_rate: float  # strokes to the phases
    shielding_rate: float
    backflashover_rate: float | None
    induced_rate: float
    outage_rate: float
    outages_per_year: float
    arrester_phases: tuple[int, ...] = ()  # places in its tower's phases
    footing_is_lower_bound: bool = False
    assumed: tuple[str, ...] = ()  # the values that nobody gave for it


class Unmeasured(Model):
    """A tower whose footing is assumed, and what it would do with one as bad as is plausible."""

    tower: str
    assumed_ohm: float
    plausible_ohm: float
    hidden_outages_per_year: float


class Observed(Model):
    outages: int
    years: float
    outages_per_year: float
    predicted_outages: float  # in as many years
    predicted_interval: tuple[int, int]
    consistent: bool
    deviation: float  # of the count from the prediction, in standard deviations: positive is worse
    weighted_outages_per_year: float  # an estimate that weighs the record against the prediction
    circuits: tuple[int, ...] = ()  # whose outages are counted, where they are not the whole line's


class SpanResult(Model):
    """One span over its ground. The three profiles are heights above the sea, from its first tower to its last."""

    from_tower: str
    to_tower: str
    distance_km: float  # of its first tower
    length_m: float
    highest_m: float  # of its top wire above the ground
    failure_rate: float
    level_failure_rate: float  # of the same towers on level ground
    exposed: bool
    lifted_m: float  # where its wires would have hung too near the ground
    ground_m: tuple[float, ...]
    lowest_wire_m: tuple[float, ...]
    top_wire_m: tuple[float, ...]


class TerrainResult(Model):
    pixel_m: float
    strokes_factor: float  # strokes to the line, over those on level ground
    spans: tuple[SpanResult, ...]  # those that the raster covers


class RouteResult(Model):
    length_km: float
    failure_rate: float  # strokes to the phases
    shielding_rate: float
    backflashover_rate: float | None
    monte_carlo: MonteCarlo | None  # of the backflashover rate
    worst_towers: tuple[str, ...]  # the fewest that cause half of the outages, the worst first
    observed: Observed | None = None
    terrain: TerrainResult | None = None
    double_circuit_rate: float | None = None
    arresters: int = 0
    arrester_failure_rate: float | None = None  # flashes that take an arrester past its rating, if it has one
    assumed: dict[str, int] = {}  # at how many towers each value is
    worth_measuring: tuple[Unmeasured, ...] = ()  # the most first


class DesignChoice(Model):
    discs: int
    footing_ohm: float
    outage_rate: float
    meets_target: bool | None


class TowerUpgrade(Model):
    line: str | None = None  # in a system
    tower: str
    added_discs: int
    footing_ohm: float | None  # None where the footing stays as it is
    cost: float
    outages_per_year_before: float
    outages_per_year_after: float
    rods: int | None = None  # that give the new footing, where the soil is known
    counterpoises: int | None = None
    arrester_phases: tuple[int, ...] = ()  # places in its tower's phases
    lat: float
    lon: float
    assumed: tuple[str, ...] = ()  # values that this work rests on, and that should be measured first


class CurvePoint(Model):
    cost: float
    outages_per_year: float


class UpgradePlan(Model):
    meets_target: bool | None  # if it cannot be met, the plan is the one that comes nearest
    cost: float
    outage_rate: float
    outages_per_year: float
    outages_per_year_before: float
    towers: tuple[TowerUpgrade, ...]
    curve: tuple[CurvePoint, ...]  # the best plan at each cost, by its towers' separate gains


class DesignResult(Model):
    target_rate: float | None
    budget: float | None = None
    meets_target: bool | None  # as the line stands, if it has a footing
    table: tuple[DesignChoice, ...]
    soil_ohm_m: float | None = None  # in which every footing of the table ionises, where that is counted
    upgrades: UpgradePlan | None = None
