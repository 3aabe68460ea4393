"""A building's study file, and its result."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.lightning.source import Lightning, LightningSource, Study, StudyResult

Level = Literal["none", "IV", "III", "II", "I"]
Exposure = Literal["negligible", "low", "medium", "high"]
LightningClass = Literal["low", "moderate", "high", "severe"]
Severity = Literal["slight", "low", "moderate", "high", "severe"]
Risk = Literal["low", "medium", "high"]

Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]  # room for any projected grid
Outline = tuple[tuple[Coordinate, Coordinate], ...]
Steps = tuple[tuple[float, float], ...]  # (from this value on, this index)

# Each table of factors: its meanings in English and Spanish.
LOCATION_FACTORS = {
    0.25: ("among taller objects", "entre objetos más altos"),
    0.5: ("among equal ones", "entre objetos de igual altura"),
    1: ("isolated", "aislada"),
    2: ("on a hilltop", "en una cima"),
}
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


def _listed_in(table: dict[float, tuple[str, str]]) -> AfterValidator:
    def check(value: float) -> float:
        if value not in table:
            raise ValueError("use one of " + ", ".join(f"{key:g} ({words[0]})" for key, words in table.items()))
        return value

    return AfterValidator(check)


def _encloses_ground(corners: Outline) -> Outline:
    import shapely

    if len(set(corners)) < 3:
        raise ValueError("a footprint needs three corners or more, each as [x, y] in metres")
    polygon = shapely.Polygon(corners)
    if not polygon.is_valid:
        raise ValueError(
            f"the footprint crosses itself ({shapely.is_valid_reason(polygon)}): list its corners in order"
        )
    if polygon.area < 0.001:
        raise ValueError(f"the footprint encloses {polygon.area:.1g} m²: give its corners in metres, not degrees")
    return corners


class Block(Model):
    """A piece of a building with a flat top: a box with one corner at (x_m, y_m), or any footprint."""

    height_m: float | None = Field(None, gt=0, le=1000)  # above the ground, even where it stands on another part
    length_m: float | None = Field(None, gt=0, le=10_000)  # along x
    width_m: float | None = Field(None, gt=0, le=10_000)
    x_m: Coordinate = 0
    y_m: Coordinate = 0
    footprint: Annotated[Outline, AfterValidator(_encloses_ground)] | None = None

    @model_validator(mode="after")
    def _has_shape(self) -> Self:
        box_keys = sorted(self.model_fields_set & {"length_m", "width_m", "x_m", "y_m"})
        if self.footprint is not None and box_keys:
            raise ValueError(f"a footprint gives the whole outline, so leave out {' and '.join(box_keys)}")
        needed = ["height_m"] if self.footprint else ["length_m", "width_m", "height_m"]
        missing = [key for key in needed if getattr(self, key) is None]
        if missing and self.model_fields_set != {"parts"}:
            raise ValueError(f"{' and '.join(missing)} missing: give height_m, and length_m and width_m or a footprint")
        return self

    @property
    def corners(self) -> Outline:
        x, y, length, width = self.x_m, self.y_m, self.length_m or 0, self.width_m or 0
        return self.footprint or ((x, y), (x + length, y), (x + length, y + width), (x, y + width))


class Building(Block):
    """One block, or several `parts`, or a block with parts added: wings, towers, chimneys."""

    parts: tuple[Block, ...] = Field((), min_length=1, max_length=1000)

    @property
    def blocks(self) -> list[tuple[Outline, float]]:
        """The corners and height of each."""
        return [(block.corners, block.height_m) for block in (self, *self.parts) if block.height_m is not None]


class Iec61024(Model):
    tolerable_per_year: float = Field(gt=0)  # Nc
    location_factor: Annotated[float, _listed_in(LOCATION_FACTORS)] = 1  # of IEC 62305-2


class Bs6651(Model):
    structure_factor: Annotated[float, _listed_in(STRUCTURE_FACTORS)]  # F
    isolation_factor: Annotated[float, _listed_in(ISOLATION_FACTORS)]  # G
    terrain_factor: Annotated[float, _listed_in(TERRAIN_FACTORS)]  # H
    loss_class: Annotated[int, _listed_in(LOSS_CLASSES)]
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
    iec61024: Iec61024 | None = None
    bs6651: Bs6651 | None = None
    ntc4552: Ntc4552 | None = None


class Iec61024Result(Model):
    strikes_per_year: float  # Nd, with the location factor
    efficiency: float  # that the protection needs; 0 when none is called for
    level: Level
    further_measures: bool  # even level I is not enough
    protection: Notice


class Bs6651Result(Model):
    collection_area_m2: float  # with the extra area
    risk: float
    exposure: Exposure
    protection: Notice


class Ntc4552Result(Model):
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
    iec61024: Iec61024Result | None
    bs6651: Bs6651Result | None
    ntc4552: Ntc4552Result | None
