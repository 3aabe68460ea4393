"""What a substation study gives. A period of None is endless: nothing fails."""

import math
from dataclasses import dataclass
from typing import Literal

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.source import Lightning, StudyResult
from keraunic.schemas.studies.substation.ieee998 import Ieee998Result
from keraunic.schemas.studies.substation.study import Mast, MousaCase, StationShielding, Wire

ElementKind = Literal["yard", "margin", "wire", "mast", "structure"]


class Collected(Model):
    """The strokes that end on one element. Those of yards and of the margin are the failures."""

    kind: ElementKind
    name: str
    strokes_per_year: float


class Exposure(Model):
    current_ka: float
    exposed_area_m2: float
    unshielded_area_m2: float


class MonteCarloCount(Model):
    count: int
    failures_drawn: int
    failures_per_year: float
    failures_per_year_interval: tuple[float, float]  # 90%


class LinckHeight(Model):
    kind: Literal["wire", "mast"]
    protected_distance_m: float
    length_m: float | None
    striking_distance: str
    years: float  # what Linck's method promises for this part
    station_years: float  # and for the whole station, covered by such parts
    height_m: float | None  # above the equipment; None if no height is enough
    any_height: bool  # the equation is met at zero height, so height_m is a nominal one
    years_3d: float | None  # of that element alone over its part, in three dimensions
    optimistic: bool


class MousaAnswer(MousaCase):
    striking_distance_m: float
    height_m: float | None = None  # above the equipment; None if the elements stand too far apart
    widest_m: float | None = None  # the largest spacing or diagonal
    reach_m: float | None = None  # of `side`


class SearchResult(Model):
    """The lowest shield that meets the target, or else the highest allowed."""

    target_years: float
    met: bool
    rise_m: float
    failures_per_year: float
    years_between_failures: float | None
    wires: tuple[Wire, ...]
    masts: tuple[Mast, ...]


class SweepCase(Model):
    currents: str
    striking_distance: str
    failures_per_year: float
    years_between_failures: float | None


class SubstationResult(StudyResult):
    lightning: Lightning
    shielding: StationShielding  # with the factors that were used
    area_m2: float
    failures_per_year: float
    years_between_failures: float | None
    unshielded_failures_per_year: float  # with no wires or masts; structures stay
    effectiveness: float | None  # the share of those that the shield prevents
    max_current_ka: float  # the largest that gets through, up to shielding.max_current_ka
    standard_currents: SweepCase | None  # beside `measured` ones
    elements: tuple[Collected, ...]
    exposure: tuple[Exposure, ...]
    ieee998: Ieee998Result | None
    monte_carlo: MonteCarloCount | None
    search: SearchResult | None
    linck: tuple[LinckHeight, ...]
    mousa: tuple[MousaAnswer, ...]
    sweep: tuple[SweepCase, ...]

    @property
    def effectiveness_percent(self) -> float | None:
        """Rounded down, so that only a station that never fails shows 100."""
        return self.effectiveness and math.floor(10_000 * self.effectiveness) / 100

    def swept_years(self) -> dict[str, dict[str, float | None]]:
        """The sweep as a table: by curve, the study's own first, and then by striking distance."""
        years: dict[str, dict[str, float | None]] = {}
        for case in self.sweep:
            years.setdefault(case.currents, {})[case.striking_distance] = case.years_between_failures
        return years


@dataclass(frozen=True)
class FailurePlan:
    """The chance that a stroke coming down on each pixel is a failure. Rows run from south to north."""

    chance: Floats
    west_m: float
    south_m: float
    side_m: float
