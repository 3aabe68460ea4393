"""The heights at which the wires and masts really meet a target period."""

import math
from bisect import bisect_left
from functools import cache

from keraunic.schemas.base.progress import progress
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.substation.results import SearchResult
from keraunic.schemas.studies.substation.study import Search, Station, StationShielding
from keraunic.studies.substation.failures import collect, period_years


def raised(station: Station, rise_m: float) -> Station:
    def lift(height_m: float) -> float:
        return round(height_m + rise_m, 6)

    wires = [
        wire.model_copy(
            update={end: (x, y, lift(z)) for end, (x, y, z) in (("from_m", wire.from_m), ("to_m", wire.to_m))}
        )
        for wire in station.wires
    ]
    masts = [mast.model_copy(update={"height_m": lift(mast.height_m)}) for mast in station.masts]
    return station.model_copy(update={"wires": tuple(wires), "masts": tuple(masts)})


def rises_dm(station: Station, max_height_m: float) -> range:
    """From where an element would touch the equipment or the ground, to where one reaches the greatest height."""
    heights_m = [z for wire in station.wires for _, _, z in wire.points()] + [mast.height_m for mast in station.masts]
    clearances_m = [
        each.lowest_over(yard) - yard.height_m for each in station.shield().values() for yard in station.yards
    ]
    lowest_dm = min(1 - math.floor(10 * min(heights_m + clearances_m) + 1e-6), 0)
    return range(lowest_dm, max(math.floor(10 * (max_height_m - max(heights_m)) + 1e-6), lowest_dm) + 1)


def search_heights(station: Station, shielding: StationShielding, lightning: Lightning, search: Search) -> SearchResult:
    """To 0.1 m. A higher shield never lets more in, so halving finds the lowest that does."""
    rises = rises_dm(station, search.max_height_m)

    @cache
    def failures_per_year(rise_dm: int) -> float:
        advance(1)
        return collect(raised(station, rise_dm / 10), shielding).failures_per_year(lightning)

    def meets(rise_dm: int) -> bool:
        return failures_per_year(rise_dm) <= 1 / search.years

    with progress("Searching for heights", len(rises).bit_length() + 1) as advance:
        met = meets(rises[-1])
        rise_dm = rises[bisect_left(rises, True, key=meets) if met else -1]
    found = raised(station, rise_dm / 10)
    return SearchResult(
        target_years=search.years,
        met=met,
        rise_m=rise_dm / 10,
        failures_per_year=failures_per_year(rise_dm),
        years_between_failures=period_years(failures_per_year(rise_dm)),
        wires=found.wires,
        masts=found.masts,
    )
