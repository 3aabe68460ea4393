"""The rolling sphere in section, where it comes nearest to a yard's equipment. Places in plan are complex numbers."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import shapely

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.substation.ieee998 import Ieee998Result, SphereSection
from keraunic.schemas.studies.substation.study import Block, Station, SubstationStudy
from keraunic.studies.substation.ieee998 import MODEL, yards_alone
from keraunic.studies.substation.scene import build_scene
from keraunic.studies.substation.surfaces import envelope

Resting: TypeAlias = Callable[[Any], Floats]  # the height of the sphere's centre over each place
STEPS_IN_A_RADIUS = 60


def sphere_section(study: SubstationStudy, checked: Ieee998Result, place: int) -> SphereSection:
    """Of the yard at that place. The sphere rests on the shield and the ground, and passes through the equipment."""
    station, found = list(yards_alone(study))[place], checked.yards[place]
    radius_m, scene = found.wire_sphere_m, build_scene(station, MODEL, north_up=True)
    shield = scene.bodies[scene.bodies["fails"] == 0]

    def resting(places: Any) -> Floats:
        local, heights_m = np.ravel(places) - scene.centre_m, np.empty(np.size(places))
        envelope(shield, local.real.copy(), local.imag.copy(), radius_m, heights_m)
        return heights_m.reshape(np.shape(places))

    centre = _nearest_place(station.yards[0], resting, radius_m)
    heading = _heading(station, centre)
    steps_m = np.arange(-3 * STEPS_IN_A_RADIUS, 3 * STEPS_IN_A_RADIUS + 1) * radius_m / STEPS_IN_A_RADIUS
    along_m = steps_m[STEPS_IN_A_RADIUS:-STEPS_IN_A_RADIUS]
    offsets = steps_m[:, None] + 1j * steps_m[np.abs(steps_m) <= radius_m]
    centres_m, untouched_m = resting(centre + heading * offsets), []
    for at_m in along_m:
        spare_m2 = radius_m**2 - np.abs(offsets - at_m) ** 2
        untouched_m.append((centres_m[spare_m2 >= 0] - np.sqrt(spare_m2[spare_m2 >= 0])).min())

    start, end = (_xy(centre + heading * at_m) for at_m in along_m[[0, -1]])
    masts = [((complex(mast.x_m, mast.y_m) - centre) / heading, mast.height_m) for mast in station.masts]
    wires = [[((complex(x, y) - centre) / heading, z) for x, y, z in wire.points()] for wire in station.wires]
    return SphereSection(
        yard=found,
        ends_m=(start, end),
        along_m=along_m - along_m[0],
        untouched_m=np.array(untouched_m),
        centre_m=(2 * radius_m, float(resting(centre))),
        equipment=list(_blocks_cut(station.yards, shapely.LineString([start, end]))),
        structures=list(_blocks_cut(station.structures, shapely.LineString([start, end]))),
        wires=[(2 * radius_m + at_m, height_m) for at_m, height_m in _wires_cut(wires)],
        wires_beside=[
            [(2 * radius_m + at.real, height_m) for at, height_m in points]
            for points in wires
            if all(abs(at.imag) < radius_m for at, _ in points)
        ],
        masts=[(2 * radius_m + at.real, height_m) for at, height_m in masts if abs(at.imag) < 1.2 * radius_m],
    )


def _xy(place: complex) -> tuple[float, float]:
    return place.real, place.imag


def _nearest_place(yard: Block, resting: Resting, radius_m: float) -> complex:
    """Where the sphere's centre comes nearest to the equipment, on ever finer grids. A tie goes to the middle."""
    outline = shapely.Polygon(yard.outline_m)
    west, south, east, north = outline.bounds
    place, half_m = complex(west + east, south + north) / 2, max(east - west, north - south) / 2 + radius_m
    for count in (301, 41, 41):
        steps_m = np.linspace(-half_m, half_m, count)
        places = (place + steps_m + 1j * steps_m[:, None]).ravel()
        above_m, beside_m = (
            resting(places) - yard.height_m,
            shapely.distance(outline, shapely.points(places.real, places.imag)),
        )
        gaps_m = np.where(above_m > 0, np.hypot(above_m, beside_m), beside_m + above_m)
        place = places[np.argmin(gaps_m + 1e-4 * np.abs(places - place))]
        half_m = 2 * (steps_m[1] - steps_m[0])
    return complex(place)


def _heading(station: Station, centre: complex) -> complex:
    """Across the nearest wire, or towards the nearest mast. Outside the yard, towards the yard."""
    here, outline = shapely.Point(_xy(centre)), shapely.Polygon(station.yards[0].outline_m)
    shield = [shapely.LineString([wire.from_m[:2], wire.to_m[:2]]) for wire in station.wires]
    shield += [shapely.Point(mast.x_m, mast.y_m) for mast in station.masts]
    nearest = min(shield, key=here.distance) if shield and outline.intersects(here) else outline
    towards = complex(*shapely.shortest_line(here, nearest).coords[1]) - centre
    heading = towards / abs(towards) if towards else 1
    return heading if heading.real + heading.imag > 0 else -heading


def _blocks_cut(blocks: Sequence[Block], cut: shapely.LineString) -> Iterator[tuple[float, float, float]]:
    for block in blocks:
        for piece in shapely.get_parts(shapely.Polygon(block.outline_m).intersection(cut)):
            if piece.length:
                along_m = [cut.project(shapely.Point(corner)) for corner in piece.coords]
                yield min(along_m), max(along_m), block.height_m


def _wires_cut(wires: list[list[tuple[complex, float]]]) -> Iterator[tuple[float, float]]:
    """Each wire's points are placed so that the cut is the real axis."""
    for points in wires:
        for (start, start_m), (end, end_m) in pairwise(points):
            if start.imag * end.imag <= 0 and start.imag != end.imag:
                share = start.imag / (start.imag - end.imag)
                yield start.real + share * (end - start).real, start_m + share * (end_m - start_m)
