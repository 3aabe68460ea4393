"""A real line, tower by tower."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Self

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.parts import Footing
from keraunic.schemas.studies.line.route import TowerSite
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.grounding import grounded
from keraunic.studies.line.struck_tower import Neighbours

SHORTEST_SPAN_M = 10.0  # in the circuit, for two points that a table gives one place


def study_at(site: TowerSite, study: LineStudy) -> LineStudy:
    """The study of one tower: its own values where it has them, and the study's elsewhere."""
    kind = study.tower_types.get(site.type or "")
    insulation = (kind and kind.insulation) or study.insulation
    own = {
        "tower": kind,
        "insulation": insulation.with_length(site.discs * insulation.disc_m) if site.discs else insulation,
        "footing": _footing_at(site, study.footing),
        "altitude_m": site.altitude_m,
        "side_slope_deg": site.side_slope_deg,
    }
    at_site = study.model_copy(update={key: value for key, value in own.items() if value is not None})
    try:
        at_site.tower.check_clears(at_site.side_slope_deg)
    except ValueError as error:
        raise InputError(f"{study.route}, tower {site.tower}: {error}.") from None
    return grounded(at_site)


def _footing_at(site: TowerSite, usual: Footing | None) -> Footing | None:
    values = usual.model_dump() if usual else {}
    if site.footing_ohm is not None:
        values["resistance_ohm"] = site.footing_ohm
    if site.soil_ohm_m is not None:
        values |= {"soil_ohm_m": site.soil_ohm_m, "wenner_ohm": ()}
    return Footing.model_construct(**values) if values else None


@dataclass(frozen=True)
class Route:
    """Towers in order along the line, each with its own study and lightning."""

    sites: Sequence[TowerSite]
    studies: Sequence[LineStudy]
    lightning: Sequence[Lightning]

    @classmethod
    def of(cls, study: LineStudy, sites: Sequence[TowerSite], lightning: Sequence[Lightning]) -> Self:
        studies = [study_at(site, study) for site in sites]
        bare = [site.tower for site, own in zip(sites, studies, strict=True) if own.footing is None]
        if 0 < len(bare) < len(sites):
            raise InputError(
                f"{study.route}: {len(bare)} of {len(sites)} towers have no footing_ohm (the first is {bare[0]}). "
                "Fill them in, or give the study a footing for them."
            )
        return cls(sites, studies, lightning)

    @cached_property
    def spans_m(self) -> Floats:
        return np.array([site.span_m for site in self.sites[:-1]], dtype=float)

    @cached_property
    def lengths_m(self) -> Floats:
        """Each tower answers for half of each span beside it."""
        return np.convolve(self.spans_m, (0.5, 0.5))

    @cached_property
    def hundreds_of_km(self) -> Floats:
        """What turns each tower's rate into its outages a year."""
        return self.lengths_m / 100_000

    def mean(self, values: Sequence[float]) -> float:
        """Over the line's length."""
        return float(np.average(values, weights=self.lengths_m))

    def neighbours(self, index: int) -> Neighbours | None:
        """Past either end, the line is taken to go on as it ends."""
        reach, last = self.studies[index].backflashover.adjacent_towers, len(self.sites) - 1
        around = range(index - reach, index + reach + 1)
        footings = [self.studies[min(max(other, 0), last)].footing for other in around if other != index]
        spans_m = tuple(max(self.spans_m[min(max(other, 0), last - 1)], SHORTEST_SPAN_M) for other in around[:-1])
        return Neighbours(spans_m, tuple(filter(None, footings))) if all(footings) else None

    def mean_lightning(self) -> Lightning:
        """The mean density. Its interval is the mean of the towers', since they saw the same storms."""
        middle = sorted(self.lightning, key=lambda each: each.median_current_ka or 0)[len(self.lightning) // 2]
        intervals = [each.flash_density_interval for each in self.lightning if each.flash_density_interval]
        days = [each.thunderstorm_days for each in self.lightning if each.thunderstorm_days is not None]
        means = {
            "flash_density": _tidy(self.mean([each.flash_density for each in self.lightning])),
            "thunderstorm_days": _tidy(self.mean(days)) if len(days) == len(self.sites) else None,
            "flash_density_interval": (
                tuple(map(self.mean, zip(*intervals, strict=True))) if len(intervals) == len(self.sites) else None
            ),
            "provisional": any(each.provisional for each in self.lightning),
            "notices": tuple({note.code: note for each in self.lightning for note in each.notices}.values()),
        }
        return middle.model_copy(update={**means, "lat": None, "lon": None})

    def reference(self, study: LineStudy) -> LineStudy:
        """The study's own tower, with the route's median span, altitude and footing where the study gives none."""
        typical: dict[str, object] = {"span_m": study.span_m or float(np.median(self.spans_m))}
        if "altitude_m" not in study.model_fields_set:
            typical["altitude_m"] = median(own.altitude_m for own in self.studies)
        footings = [own.footing for own in self.studies if own.footing]
        if study.footing is None and footings:
            typical["footing"] = sorted(footings, key=lambda each: each.resistance_ohm or math.inf)[len(footings) // 2]
        return study.model_copy(update=typical)


def _tidy(mean: float) -> float:
    """The mean of equal values should be that value."""
    return float(f"{mean:.12g}")
