"""Heights for a first layout: Linck's sizing and Mousa's effective shielding."""

import math
from bisect import bisect_left

import numpy as np

from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.substation.results import LinckHeight, MousaAnswer
from keraunic.schemas.studies.substation.study import LinckPart, Mast, MousaCase, Station, StationShielding, Wire, Yard
from keraunic.studies.substation.failures import KM2_PER_M2, collect
from keraunic.studies.substation.scene import element_factors, striking_distance_m, yard_area_m2

LINCK_CURRENTS_KA = (3, 200)
LEAST_HEIGHT_M = 1.5  # given where Linck's equation is met with no height at all
TALLEST_CM = 50_000


def linck_protected_m2(part: LinckPart, height_m: float, shielding: StationShielding, lightning: Lightning) -> float:
    """The area that an element `height_m` above the equipment protects, averaged over the currents."""
    edges_ka = np.geomspace(*LINCK_CURRENTS_KA, 600)
    striking_m = striking_distance_m(shielding.striking_distance, np.sqrt(edges_ka[:-1] * edges_ka[1:]))
    factor = element_factors(shielding)[0] if part.kind == "mast" else 1
    reach_m = np.sqrt((factor * striking_m) ** 2 - np.maximum(striking_m - height_m, 0) ** 2)
    areas_m2 = np.pi * reach_m**2 if part.length_m is None else 2 * part.length_m * reach_m
    return float(areas_m2 @ lightning.currents.shares(edges_ka))


def linck_height_m(part: LinckPart, years: float, shielding: StationShielding, lightning: Lightning) -> float | None:
    """The height above the equipment, to the next centimetre: 0 if any will do, None if none will."""

    def enough(height_cm: int) -> bool:
        unprotected_m2 = part.area_m2 - linck_protected_m2(part, height_cm / 100, shielding, lightning)
        return lightning.flash_density * KM2_PER_M2 * unprotected_m2 <= 1 / years

    return bisect_left(range(TALLEST_CM), True, key=enough) / 100 if enough(TALLEST_CM) else None


def _part_alone(part: LinckPart, equipment_m: float, above_m: float) -> Station:
    """The layout that Linck's equation stands for: a wire along a rectangle, or a mast in the middle of a circle."""
    reach_m, top_m = part.protected_distance_m, equipment_m + above_m
    if part.length_m is None:
        circle = [(reach_m * math.cos(turn), reach_m * math.sin(turn)) for turn in np.arange(48) * math.tau / 48]
        yard = Yard.model_construct(outline_m=tuple(circle), height_m=equipment_m)
        return Station.model_construct(yards=(yard,), masts=(Mast.model_construct(x_m=0, y_m=0, height_m=top_m),))
    strip = ((0, -reach_m), (part.length_m, -reach_m), (part.length_m, reach_m), (0, reach_m))
    wire = Wire.model_construct(from_m=(0, 0, top_m), to_m=(part.length_m, 0, top_m))
    return Station.model_construct(yards=(Yard.model_construct(outline_m=strip, height_m=equipment_m),), wires=(wire,))


def size_by_linck(part: LinckPart, station: Station, shielding: StationShielding, lightning: Lightning) -> LinckHeight:
    """Linck's height, and how the three-dimensional model judges it over the station's tallest equipment."""
    parts = yard_area_m2(station) / part.area_m2
    years = part.years or (part.station_years or 0) * parts
    law = part.striking_distance or shielding.striking_distance
    shielding = shielding.model_copy(update={"striking_distance": law})
    height_m, years_3d = linck_height_m(part, years, shielding, lightning), None
    any_height = height_m == 0
    if height_m is not None:
        height_m = height_m or LEAST_HEIGHT_M
        alone = _part_alone(part, max(yard.height_m for yard in station.yards), height_m)
        years_3d = collect(alone, shielding).years(lightning)
    return LinckHeight(
        **part.model_dump(include={"kind", "protected_distance_m", "length_m"}),
        striking_distance=law,
        years=years,
        station_years=years / parts,
        height_m=height_m,
        any_height=any_height,
        years_3d=years_3d,
        optimistic=years_3d is not None and years_3d < years,
    )


def size_by_mousa(case: MousaCase) -> MousaAnswer:
    """The layout that lets no stroke above the critical current through."""
    sphere_m = 7.2 * case.critical_current_ka**0.65 * (1.2 if case.kind == "masts" else 1)
    answer = MousaAnswer(**case.model_dump(), striking_distance_m=sphere_m)

    def reach_m(height_m: float) -> float:
        return math.sqrt(sphere_m**2 - max(sphere_m - height_m, 0) ** 2)

    if case.wire_height_m and case.conductor_height_m:
        return answer.model_copy(update={"reach_m": reach_m(case.wire_height_m) - reach_m(case.conductor_height_m)})
    apart_m, widest_m = case.spacing_m or case.diagonal_m or 0, 1.5 * sphere_m
    height_m = sphere_m - math.sqrt(sphere_m**2 - (apart_m / 2) ** 2) if apart_m <= widest_m else None
    return answer.model_copy(update={"height_m": height_m, "widest_m": widest_m})
