"""A substation study: yards, what shields them, and what is asked. Heights are above the ground, which is level."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from keraunic.schemas.base import limits
from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.source import LightningSource, Study
from keraunic.schemas.studies.substation.ieee998 import InsulationLevel

TALLEST_SHIELD_M = 100
WIDEST_STATION_M = 20_000
MOST_ELEMENTS = 2_000
PIECES_OF_A_SAGGING_WIRE = 16

StrikingLaw = Literal["love", "mousa", "whitehead", "whitehead-1974"]
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]
Height = Annotated[float, Field(gt=0, le=1000)]
Distance = Annotated[float, Field(gt=0, le=WIDEST_STATION_M)]
Current = Annotated[float, Field(ge=0.5, le=1000)]
Years = Annotated[float, Field(gt=0, le=1e9)]
Name = Annotated[str, Field(coerce_numbers_to_str=True)]
Point = tuple[float, float, float]
Outline = tuple[tuple[Coordinate, Coordinate], ...]


def _simple_polygon(outline: Outline) -> Outline:
    import shapely

    if len(set(outline)) < 3:
        raise ValueError("an outline needs three different corners or more")
    polygon = shapely.Polygon(outline)
    if polygon.convex_hull.area < 0.1:
        raise ValueError("it encloses no area. Corners are in metres, not in degrees, and must not lie in one line")
    if not polygon.is_valid:
        raise ValueError(f"it crosses itself ({shapely.is_valid_reason(polygon)}). List the corners in order around it")
    return outline


class Block(Model):
    """A yard or a building: a flat top over an outline."""

    name: Name = ""
    outline_m: Annotated[Outline, Field(max_length=MOST_ELEMENTS), AfterValidator(_simple_polygon)]
    height_m: Height


class Yard(Block):
    ieee998: InsulationLevel | None = None  # in place of the station's


class Wire(Model):
    name: Name = ""
    from_m: tuple[Coordinate, Coordinate, Height]
    to_m: tuple[Coordinate, Coordinate, Height]
    sag_m: float = Field(0, ge=0)

    @model_validator(mode="after")
    def _hangs(self) -> Self:
        if math.dist(self.from_m[:2], self.to_m[:2]) < 0.01:
            raise ValueError(
                f"from_m {list(self.from_m)} and to_m {list(self.to_m)} are the same place in plan. "
                "Give both ends of the wire, or list it under masts"
            )
        if min(z for _, _, z in self.points()) <= 0:
            raise ValueError(f"with sag_m {self.sag_m:g} the wire touches the ground. Give less sag or higher ends")
        return self

    @property
    def heights_m(self) -> tuple[float, ...]:
        return self.from_m[2], self.to_m[2]

    def points(self) -> list[Point]:
        """Its ends, and with sag the points of a parabola between them."""
        pieces = PIECES_OF_A_SAGGING_WIRE if self.sag_m else 1
        (x0, y0, z0), (x1, y1, z1) = self.from_m, self.to_m
        return [
            (x0 + (x1 - x0) * t, y0 + (y1 - y0) * t, z0 + (z1 - z0) * t - 4 * self.sag_m * t * (1 - t))
            for t in (piece / pieces for piece in range(pieces + 1))
        ]

    def lowest_over(self, yard: Block) -> float:
        """Its least height over a yard; infinite if it does not cross that yard."""
        import shapely

        outline, lowest_m = shapely.Polygon(yard.outline_m), math.inf
        for start, end in pairwise(self.points()):
            slope = (end[2] - start[2]) / math.dist(start[:2], end[:2])
            over = outline.intersection(shapely.LineString([start[:2], end[:2]]))
            if over.length > 0.001:
                heights_m = (start[2] + slope * math.dist(start[:2], at) for at in shapely.get_coordinates(over))
                lowest_m = min(lowest_m, *heights_m)
        return lowest_m


class Mast(Model):
    name: Name = ""
    x_m: Coordinate
    y_m: Coordinate
    height_m: Height

    @property
    def heights_m(self) -> tuple[float, ...]:
        return (self.height_m,)

    def lowest_over(self, yard: Block) -> float:
        """Its height if it stands inside a yard; otherwise infinite."""
        import shapely

        return self.height_m if shapely.contains_xy(shapely.Polygon(yard.outline_m), self.x_m, self.y_m) else math.inf


class StationShielding(Model):
    striking_distance: StrikingLaw = "love"
    min_current_ka: Current = 3
    max_current_ka: Current = 200
    margin_m: float = Field(0, ge=0, le=500)  # strokes to the ground this near a yard are failures too
    mast_factor: float | None = Field(None, ge=1, le=2)  # None: the one that goes with the striking distance
    wire_end_factor: float | None = Field(None, ge=1, le=2)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.min_current_ka >= self.max_current_ka:
            raise ValueError(
                f"min_current_ka ({self.min_current_ka:g}) must be under max_current_ka ({self.max_current_ka:g})"
            )
        return self


class MonteCarlo(Model):
    count: int = Field(1_000_000, ge=1000, le=limits.MONTE_CARLO_DRAWS)
    seed: int = Field(1, ge=0)


class Search(Model):
    """Raise or lower every wire and mast together, until the station fails once in `years`."""

    years: Years
    max_height_m: Height = TALLEST_SHIELD_M


class LinckPart(Model):
    """One wire or mast, and the part of the station that it is to protect."""

    kind: Literal["wire", "mast"]
    protected_distance_m: Annotated[Distance, Field(ge=0.5)]
    length_m: Annotated[Distance, Field(ge=0.5)] | None = None
    years: Years | None = None  # between failures of this part
    station_years: Years | None = None  # or of the whole station, shared out by area
    striking_distance: StrikingLaw | None = None  # None: that of `shielding`

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind == "wire" and self.length_m is None:
            raise ValueError("a wire needs length_m")
        if self.kind == "mast" and self.length_m is not None:
            raise ValueError(f"a mast has no length_m (found {self.length_m:g})")
        if (self.years is None) == (self.station_years is None):
            raise ValueError("give either years, for this part, or station_years, for the whole station")
        return self

    @property
    def area_m2(self) -> float:
        distance_m = self.protected_distance_m
        return math.pi * distance_m**2 if self.length_m is None else 2 * self.length_m * distance_m


MOUSA_KEYS = {"wires": {"spacing_m"}, "masts": {"diagonal_m"}, "side": {"wire_height_m", "conductor_height_m"}}


class MousaCase(Model):
    """Two wires, four masts, or one wire seen from the side."""

    kind: Literal["wires", "masts", "side"]
    critical_current_ka: Current
    spacing_m: Distance | None = None
    diagonal_m: Distance | None = None
    wire_height_m: Height | None = None
    conductor_height_m: Height | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = {key for keys in MOUSA_KEYS.values() for key in keys if getattr(self, key) is not None}
        if given != MOUSA_KEYS[self.kind]:
            needed, found = (" and ".join(sorted(keys)) for keys in (MOUSA_KEYS[self.kind], given))
            raise ValueError(f"kind: {self.kind} takes {needed}, but has {found or 'none of that'}")
        if self.wire_height_m and self.conductor_height_m and self.wire_height_m < self.conductor_height_m:
            raise ValueError(
                f"wire_height_m ({self.wire_height_m:g}) is under conductor_height_m ({self.conductor_height_m:g})"
            )
        return self


class Station(Model):
    """What stands on the ground."""

    yards: tuple[Yard, ...] = Field(max_length=MOST_ELEMENTS)
    wires: tuple[Wire, ...] = Field((), max_length=MOST_ELEMENTS)
    masts: tuple[Mast, ...] = Field((), max_length=MOST_ELEMENTS)
    structures: tuple[Block, ...] = Field((), max_length=MOST_ELEMENTS)

    @field_validator("wires", "masts", "structures", mode="before")
    @classmethod
    def _left_empty(cls, elements: object) -> object:
        """A key whose items are all commented out."""
        return () if elements is None else elements

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if not self.yards:
            raise ValueError("yards is empty. Give at least one, with its outline_m and height_m")
        origin = self.yards[0].outline_m[0]
        for key, places in self._places().items():
            if (distance_m := max(math.dist(origin, place) for place in places)) > WIDEST_STATION_M:
                raise ValueError(
                    f"{key} reaches {distance_m / 1000:,.0f} km from the first corner of yards[0]. "
                    "Give everything in the same coordinates, in metres"
                )
        for key, element in self.shield().items():
            for index, yard in enumerate(self.yards):
                if (lowest_m := element.lowest_over(yard)) < yard.height_m - 1e-6:
                    raise ValueError(
                        f"{key} is only {lowest_m:.4g} m high in yards[{index}], whose equipment is "
                        f"{yard.height_m:g} m high. Heights are above the ground, not above the equipment"
                    )
        return self

    def shield(self) -> dict[str, Wire | Mast]:
        """The wires and masts, each under its key in the file."""
        wires: dict[str, Wire | Mast] = {f"wires[{index}]": wire for index, wire in enumerate(self.wires)}
        return wires | {f"masts[{index}]": mast for index, mast in enumerate(self.masts)}

    def _places(self) -> dict[str, Outline]:
        return {
            **{f"yards[{index}]": yard.outline_m for index, yard in enumerate(self.yards)},
            **{f"wires[{index}]": (wire.from_m[:2], wire.to_m[:2]) for index, wire in enumerate(self.wires)},
            **{f"masts[{index}]": ((mast.x_m, mast.y_m),) for index, mast in enumerate(self.masts)},
            **{f"structures[{index}]": block.outline_m for index, block in enumerate(self.structures)},
        }


class SubstationStudy(Study, Station):
    lightning: LightningSource
    shielding: StationShielding = StationShielding()
    ieee998: InsulationLevel | None = None  # of every yard that has none of its own
    monte_carlo: MonteCarlo | None = None
    search: Search | None = None
    linck: tuple[LinckPart, ...] = Field((), max_length=100)
    mousa: tuple[MousaCase, ...] = Field((), max_length=100)

    @model_validator(mode="after")
    def _something_to_raise(self) -> Self:
        if self.search and not self.shield():
            raise ValueError("search raises the wires and masts, and there are none. Add some, or take search out")
        return self

    @model_validator(mode="after")
    def _no_yard_unchecked(self) -> Self:
        unchecked = [index for index, yard in enumerate(self.yards) if not (yard.ieee998 or self.ieee998)]
        if 0 < len(unchecked) < len(self.yards):
            raise ValueError(f"yards[{unchecked[0]}] has no ieee998, though others do. Give it one, or the station")
        return self

    @property
    def insulation_levels(self) -> list[InsulationLevel]:
        """Of each yard; empty if the study does not use IEEE 998."""
        return [level for yard in self.yards if (level := yard.ieee998 or self.ieee998)]
