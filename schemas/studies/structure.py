"""A building's study file, and its result."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.lightning.source import Lightning, LightningSource, Study, StudyResult
from keraunic.schemas.studies.building import Building, LocationFactor, listed_in
from keraunic.schemas.studies.iec62305 import Iec62305, Iec62305Result, Level
from keraunic.schemas.studies.verdict import Edition

Exposure = Literal["negligible", "low", "medium", "high"]
LightningClass = Literal["low", "moderate", "high", "severe"]
Severity = Literal["slight", "low", "moderate", "high", "severe"]
Risk = Literal["low", "medium", "high"]

Steps = tuple[tuple[float, float], ...]  # (from this value on, this index)

# Each table of factors: its meanings in English and Spanish.
STRUCTURE_FACTORS: dict[float, tuple[str, str]] = {
    1: ("bonded to BS 6651", "equipotencializada según BS 6651"),
    1.2: ("bonded to CP 326", "equipotencializada según CP 326"),
    2: ("hard to bond", "difícil de equipotencializar"),
}
ISOLATION_FACTORS = {
    0.4: ("among things as tall", "entre objetos igual de altos"),
    1: ("few nearby", "pocos objetos cerca"),
    2: ("isolated", "aislada"),
}
TERRAIN_FACTORS = {
    0.3: ("flat", "llano"),
    1: ("hills", "colinas"),
    1.3: ("mountains of 300–900 m", "montañas de 300 a 900 m"),
    1.7: ("mountains above 900 m", "montañas de más de 900 m"),
}
LOSS_CLASSES: dict[float, tuple[str, str]] = {
    1: ("homes", "viviendas"),
    2: ("commerce", "comercio"),
    3: ("costly loss of data or control", "pérdida costosa de datos o de control"),
    4: ("danger to life or the environment", "peligro para la vida o el ambiente"),
}


class Iec61024(Model):
    tolerable_per_year: float = Field(gt=0)  # Nc
    location_factor: LocationFactor = 1  # of IEC 62305-2


class Bs6651(Model):
    structure_factor: Annotated[float, listed_in(STRUCTURE_FACTORS)]  # F
    isolation_factor: Annotated[float, listed_in(ISOLATION_FACTORS)]  # G
    terrain_factor: Annotated[float, listed_in(TERRAIN_FACTORS)]  # H
    loss_class: Annotated[int, listed_in(LOSS_CLASSES)]
    soil_ohm_m: float | None = Field(None, gt=0, le=1e6)  # sets how far the surrounding ground collects
    extra_area_m2: float = Field(0, ge=0, le=1e10)  # adjoining structures, mains and data lines


class LightningIndex(Model):
    """The tables of NTC 4552 that class a site's lightning, from the user's copy of the standard."""

    density_steps: Steps  # (from this density on, this R_DDT)
    current_steps: Steps  # (from this median current on, this R_I)
    class_bounds: tuple[float, float, float]  # the index is low, moderate or high up to each of these

    @model_validator(mode="after")
    def _rises(self) -> Self:
        for key, steps in (("density_steps", self.density_steps), ("current_steps", self.current_steps)):
            if not steps or steps[0][0] != 0 or any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(steps)):
                raise ValueError(f"{key} is {list(map(list, steps))}: list rising [from, index] rows, starting from 0")
        if any(upper <= lower for lower, upper in pairwise(self.class_bounds)):
            raise ValueError(f"class_bounds is {list(self.class_bounds)}: the three bounds must rise")
        return self


class Ntc4552(Model):
    use_index: float = Field(ge=0, le=100)
    type_index: float = Field(ge=0, le=100)
    lightning_class: LightningClass | None = None
    lightning_index: LightningIndex | None = None
    open_venue: bool = False

    @model_validator(mode="after")
    def _one_class(self) -> Self:
        if (self.lightning_class is None) == (self.lightning_index is None):
            raise ValueError("give either lightning_class (low, moderate, high or severe) or lightning_index")
        return self


class StructureStudy(Study):
    lightning: LightningSource
    building: Building
    iec62305: Iec62305 | None = None
    iec61024: Iec61024 | None = None
    bs6651: Bs6651 | None = None
    ntc4552: Ntc4552 | None = None


class Iec61024Result(Model):
    edition: Edition
    strikes_per_year: float  # Nd, with the location factor
    efficiency: float  # that the protection needs; 0 when none is called for
    level: Level
    further_measures: bool  # even level I is not enough
    protection: Notice


class Bs6651Result(Model):
    edition: Edition
    ground_reach_m: float | None  # D; None where the soil is not given, and three heights stand for it
    collection_area_m2: float  # with the extra area
    risk: float
    exposure: Exposure
    protection: Notice


class Ntc4552Result(Model):
    edition: Edition
    lightning_index: float | None  # where it was worked out from the user's tables
    lightning_class: LightningClass
    size_index: float
    severity_index: float
    severity: Severity
    risk: Risk
    storm_alarm: bool
    protection: Notice


class StructureResult(StudyResult):
    lightning: Lightning
    height_m: float
    plan_area_m2: float
    collection_area_m2: float
    strikes_per_year: float  # to the building standing alone on flat ground
    iec62305: Iec62305Result | None
    iec61024: Iec61024Result | None
    bs6651: Bs6651Result | None
    ntc4552: Ntc4552Result | None
