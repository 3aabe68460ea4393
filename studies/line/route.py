"""A real line, tower by tower."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Any, Self

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.parts import Footing, Tower, Wire
from keraunic.schemas.studies.line.route import TowerSite
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.schemas.studies.line.terrain import Terrain
from keraunic.studies.line.grounding import grounded
from keraunic.studies.line.shielding import Exposure
from keraunic.studies.line.struck_tower import Neighbours
from keraunic.studies.line.terrain import HalfSpan, mean_exposure

SHORTEST_SPAN_M = 10.0  # in the circuit, for two points that a table gives one place


def study_at(site: TowerSite, study: LineStudy, on_terrain: bool = False) -> LineStudy:
    """The study of one tower: its own values where it has them, and the study's elsewhere."""
    kind = study.tower_types.get(site.type or "")
    insulation = (kind and kind.insulation) or study.insulation
    try:
        own = {
            "tower": _raised(kind or study.tower, site.height_m) if site.height_m else kind,
            "span_m": kind and kind.span_m,
            "insulation": insulation.with_length(site.discs * insulation.disc_m) if site.discs else insulation,
            "footing": _footing_at(site, study.footing),
            "altitude_m": site.altitude_m,
            "side_slope_deg": site.side_slope_deg,
        }
        at_site = study.model_copy(update={key: value for key, value in own.items() if value is not None})
        if not on_terrain:
            at_site.tower.check_clears(at_site.side_slope_deg)
    except ValueError as error:
        raise InputError(f"{study.route}, tower {site.tower}: {error}.") from None
    return grounded(at_site)


def _raised(tower: Tower, height_m: float) -> Tower:
    """On longer or shorter legs."""
    by_m = height_m - tower.height_m
    if min(wire.height_m - wire.sag_m for wire in tower.wires) + by_m <= 0:
        raise ValueError(
            f"height_m is {height_m:g}, where its type has {tower.height_m:g}, which puts a wire under the ground. "
            "It must be the height of the tower's top"
        )

    def moved(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(moved, part))
        heights = {key: value + by_m for key, value in part if key.endswith("height_m") and value}
        return part.model_copy(update=heights)

    return tower.model_copy(update={key: moved(part) for key, part in tower if isinstance(part, tuple | Wire)})


def _footing_at(site: TowerSite, usual: Footing | None) -> Footing | None:
    own: dict[str, Any] = {}
    if site.footing_ohm is not None:
        own["resistance_ohm"] = site.footing_ohm
    if site.soil_ohm_m is not None:
        own |= {"soil_ohm_m": site.soil_ohm_m, "wenner_ohm": ()}
    return (usual or Footing.model_construct()).model_copy(update=own) if own else usual


@dataclass(frozen=True)
class Route:
    """Towers in order along the line, each with its own study and lightning."""

    sites: Sequence[TowerSite]
    studies: Sequence[LineStudy]
    lightning: Sequence[Lightning]
    terrain: Terrain | None = None

    @classmethod
    def of(
        cls,
        study: LineStudy,
        sites: Sequence[TowerSite],
        lightning: Sequence[Lightning],
        terrain: Terrain | None = None,
    ) -> Self:
        if study.span_m is None:  # which is also the span in which the wires have their sag_m
            study = study.model_copy(
                update={"span_m": max(median(site.span_m or 0 for site in sites[:-1]), SHORTEST_SPAN_M)}
            )
        studies = [study_at(site, study, _is_on(terrain, index)) for index, site in enumerate(sites)]
        bare = [site.tower for site, own in zip(sites, studies, strict=True) if own.footing is None]
        if 0 < len(bare) < len(sites):
            raise InputError(
                f"{study.route}: {len(bare)} of {len(sites)} towers have no footing_ohm (the first is {bare[0]}). "
                "Fill them in, or give the study a footing for them."
            )
        return cls(sites, studies, lightning, terrain)

    @cached_property
    def spans_m(self) -> Floats:
        return np.array([site.span_m for site in self.sites[:-1]], dtype=float)

    @cached_property
    def distances_km(self) -> Floats:
        return np.cumsum([0, *self.spans_m / 1000])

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

    @cached_property
    def half_spans(self) -> list[list[HalfSpan]]:
        """Each tower's: none where the terrain is not known."""
        lowest_m = [min(phase.height_m for phase in own.tower.phases) for own in self.studies]
        return [
            [
                HalfSpan(own, self.terrain, span, span == index, self.spans_m[span], lowest_m[far] - lowest_m[index])
                for span, far in ((index - 1, index - 1), (index, index + 1))
                if self.terrain and _is_on(self.terrain, index) and 0 <= span < len(self.spans_m)
            ]
            for index, own in enumerate(self.studies)
        ]

    def exposure(self, index: int) -> Exposure | None:
        """Of a tower's own stretch of line, where the terrain is known."""
        halves = self.half_spans[index]
        lengths_m = [max(half.length_m, SHORTEST_SPAN_M) for half in halves]
        return mean_exposure([half.exposure for half in halves], lengths_m) if halves else None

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


def _is_on(terrain: Terrain | None, index: int) -> bool:
    """Whether it covers the spans beside a tower."""
    return terrain is not None and bool(terrain.covered[max(index - 1, 0) : index + 1].all())


def _tidy(mean: float) -> float:
    """The mean of equal values should be that value."""
    return float(f"{mean:.12g}")
