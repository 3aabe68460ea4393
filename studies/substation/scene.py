"""A station as the simple bodies that leaders strike, in a frame of its own."""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from keraunic.schemas.base.arrays import Bools, Floats, Records
from keraunic.schemas.studies.substation.results import ElementKind
from keraunic.schemas.studies.substation.study import Block, Point, Station, StationShielding
from keraunic.studies.line.electrogeometric import STRIKING_DISTANCES
from keraunic.studies.substation.surfaces import APRON, BODY, GROUND, ROD, SLAB

SKEW_RAD = 0.5535743589  # atan(0.618…): no row of cells runs along a fence, so cells on a border err evenly
Part = tuple[int, float, Sequence[Point]]  # a body's shape, its factor on the striking distance, and its corners


@dataclass(frozen=True)
class Scene:
    bodies: Records
    owners: tuple[tuple[ElementKind, str], ...]  # the ground comes after the last
    centre_m: complex  # of the yards, in the study's coordinates

    @property
    def fails(self) -> Bools:
        """Whether a stroke to each owner is a failure."""
        return np.array([kind in ("yard", "margin") for kind, _ in self.owners])

    def half_sides_m(self, failing_only: bool) -> tuple[float, float]:
        """Of the box around the origin that holds the bodies and the margin, in plan."""
        bodies = self.bodies[self.bodies["fails"] == 1] if failing_only else self.bodies
        half_x, half_y = (max(np.abs(bodies[corner + axis]).max() for corner in "abc") for axis in "xy")
        margin_m = bodies["margin_m"].max()
        return float(half_x + margin_m), float(half_y + margin_m)


def striking_distance_m(law: str, current_ka: ArrayLike) -> Floats:
    factor, exponent = STRIKING_DISTANCES[law]
    return np.asarray(factor * np.asarray(current_ka, dtype=float) ** exponent)


def element_factors(shielding: StationShielding) -> tuple[float, float]:
    """How much farther than a wire a mast and a wire's end attract. Whitehead's distances go with no such factors."""
    mast, wire_end = (1.2, 1.1) if shielding.striking_distance in ("love", "mousa") else (1.0, 1.0)
    return shielding.mast_factor or mast, shielding.wire_end_factor or wire_end


def yard_area_m2(station: Station) -> float:
    return float(shapely.union_all([shapely.Polygon(yard.outline_m) for yard in station.yards]).area)


def _triangles(block: Block, shape: int) -> Iterator[Part]:
    pieces = shapely.constrained_delaunay_triangles(shapely.remove_repeated_points(shapely.Polygon(block.outline_m)))
    for triangle in shapely.get_parts(shapely.orient_polygons(pieces)):
        if triangle.area > 1e-6:  # three corners in a line have no inside to tell from the outside
            yield shape, 1.0, [(x, y, block.height_m) for x, y in triangle.exterior.coords[:3]]


def _elements(station: Station, shielding: StationShielding) -> Iterator[tuple[ElementKind, str, list[Part]]]:
    """Yards come first, so that a tie counts against the station."""
    mast_factor, end_factor = element_factors(shielding)
    for index, yard in enumerate(station.yards):
        yield "yard", yard.name or f"yards[{index}]", list(_triangles(yard, SLAB))
    if shielding.margin_m:
        yield "margin", "margin_m", [part for yard in station.yards for part in _triangles(yard, APRON)]
    for index, wire in enumerate(station.wires):
        spans: list[Part] = [(ROD, 1.0, ends) for ends in pairwise(wire.points())]
        ends: list[Part] = [(ROD, end_factor, [end]) for end in (wire.from_m, wire.to_m)]
        yield "wire", wire.name or f"wires[{index}]", spans + ends
    for index, mast in enumerate(station.masts):
        yield "mast", mast.name or f"masts[{index}]", [(ROD, mast_factor, [(mast.x_m, mast.y_m, mast.height_m)])]
    for index, structure in enumerate(station.structures):
        yield "structure", structure.name or f"structures[{index}]", list(_triangles(structure, SLAB))


def build_scene(station: Station, shielding: StationShielding, north_up: bool = False) -> Scene:
    """Unless `north_up`, the frame turns with the first yard, so that turning or moving the station changes nothing."""
    corners = np.array([complex(*corner) for yard in station.yards for corner in yard.outline_m])
    first_edge = next(corner - corners[0] for corner in corners if corner != corners[0])
    turn = 1 if north_up else cmath.rect(1, SKEW_RAD - cmath.phase(first_edge))
    turned = (corners - corners[0]) * turn
    centre = (
        corners[0] + complex(turned.real.min() + turned.real.max(), turned.imag.min() + turned.imag.max()) / 2 / turn
    )

    def placed(point: Point) -> Point:
        place = (complex(*point[:2]) - centre) * turn
        return place.real, place.imag, point[2]

    elements, rows = list(_elements(station, shielding)), []
    for owner, (kind, _, parts) in enumerate(elements):
        for shape, factor, points in parts:
            a, b, c = (placed(points[index % len(points)]) for index in range(3))
            rows.append((shape, owner, kind in ("yard", "margin"), factor, shielding.margin_m, *a, *b, *c[:2]))
    ground = np.zeros(1, BODY)
    ground["shape"], ground["owner"] = GROUND, len(elements)
    owners = tuple((kind, name) for kind, name, _ in elements)
    return Scene(np.concatenate([np.array(rows, BODY), ground]), owners, complex(centre))
