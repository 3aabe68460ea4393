"""The ground whose flashes a building takes: all that lies within three heights of any part of it."""

import math

import shapely

from keraunic.schemas.studies.building import Building

REACH = 3  # in heights: a line at a slope of 1 in 3, swept around the roof's edge
_QUARTER_CIRCLE_SIDES = 512  # loses under two millionths of a circle's area


def box_collection_area(length_m: float, width_m: float, height_m: float) -> float:
    """IEC 61024-1-1's closed form, in m²."""
    return length_m * width_m + 6 * height_m * (length_m + width_m) + 9 * math.pi * height_m**2


def plan(building: Building) -> shapely.Geometry:
    """The ground under the building, with overlapping parts counted once."""
    return shapely.union_all([shapely.Polygon(corners) for corners, _ in building.blocks])


def collecting_ground(building: Building) -> shapely.Geometry:
    return shapely.union_all(
        [
            shapely.Polygon(corners).buffer(REACH * height_m, quad_segs=_QUARTER_CIRCLE_SIDES)
            for corners, height_m in building.blocks
        ]
    )


def collection_area(building: Building) -> float:
    """In m²."""
    if building.length_m and building.width_m and building.height_m and not building.parts:
        return box_collection_area(building.length_m, building.width_m, building.height_m)
    return float(collecting_ground(building).area)


def area_within(building: Building, distance_m: float) -> float:
    """The plan and the ground within a distance of the walls, in m². For a box, L W + 2 D (L + W) + π D²."""
    return float(plan(building).buffer(distance_m, quad_segs=_QUARTER_CIRCLE_SIDES).area)
