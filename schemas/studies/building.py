"""A building's shape, and how it stands among its neighbours."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from keraunic.schemas.base.model import Model

Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]  # room for any projected grid
Outline = tuple[tuple[Coordinate, Coordinate], ...]

# A table of factors has their meanings in English and Spanish.
LOCATION_FACTORS = {
    0.25: ("among taller objects", "entre objetos más altos"),
    0.5: ("among equal ones", "entre objetos de igual altura"),
    1: ("isolated", "aislada"),
    2: ("on a hilltop", "en una cima"),
}


def listed_in(table: Mapping[float, tuple[str, str]]) -> AfterValidator:
    def check(value: float) -> float:
        if value not in table:
            raise ValueError("use one of " + ", ".join(f"{key:g} ({words[0]})" for key, words in table.items()))
        return value

    return AfterValidator(check)


LocationFactor = Annotated[float, listed_in(LOCATION_FACTORS)]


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
    def top_m(self) -> float:
        return max(height_m for _, height_m in self.blocks)

    @property
    def blocks(self) -> list[tuple[Outline, float]]:
        """The corners and height of each."""
        return [(block.corners, block.height_m) for block in (self, *self.parts) if block.height_m is not None]
