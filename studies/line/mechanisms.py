"""Whether a located stroke was strong enough to trip a line, and how it would have done so."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Self

from keraunic.schemas.along_line.faults import Candidate, Faults, Mechanism
from keraunic.studies.line.electrogeometric import CrossSection
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.shielding import critical_currents_ka

DOUBT = 1.25  # either way: a network's currents, and the phases' own voltage, are good to about this
INDUCED_BELOW_KV = 420.0  # of CFO: nearby strokes hardly flash stronger insulation over, even on poor soil


class Strength(NamedTuple):
    """What one tower withstands, in kA."""

    to_phase_ka: float
    passing_ka: float  # the strongest stroke that gets past its shield wires
    to_tower_ka: float | None
    is_shielded: bool
    is_weak: bool  # enough for induced surges

    @classmethod
    def of(cls, tower: Outages) -> Self:
        study, section = tower.study, CrossSection.of(tower.study)
        reached = tower.exposure.edges_ka[1:][tower.exposure.widths_m[:, : section.phases].any(axis=1)]
        is_shielded = bool(study.tower.shield_wires)
        return cls(
            to_phase_ka=float(critical_currents_ka(study).min()),
            passing_ka=float(reached.max(initial=0)),
            to_tower_ka=tower.critical_current_ka if is_shielded else None,
            is_shielded=is_shielded,
            is_weak=cfo_kv(study) < INDUCED_BELOW_KV,
        )

    def mechanism(self, current_ka: float) -> Mechanism:
        if self.to_tower_ka and current_ka * DOUBT >= self.to_tower_ka:
            return "backflashover"
        if current_ka * DOUBT < self.to_phase_ka:
            return "none"
        if not self.is_shielded:
            return "direct_or_induced" if self.is_weak else "direct"
        return "shielding_failure" if current_ka <= DOUBT * self.passing_ka else "none"


def with_mechanisms(faults: Faults, tower_near: Callable[[float, float], Outages]) -> Faults:
    """`tower_near` gives the line's tower at a latitude and longitude."""
    strength_near = cache(lambda lat, lon: Strength.of(tower_near(lat, lon)))

    def judged(stroke: Candidate) -> Candidate:
        if not stroke.peak_current_ka:
            return stroke
        strength = strength_near(stroke.lat, stroke.lon)
        mechanism = strength.mechanism(abs(stroke.peak_current_ka))
        critical_ka = strength.to_tower_ka if mechanism in ("backflashover", "none") else None
        verdict = {"mechanism": mechanism, "strong_enough": mechanism != "none"}
        return stroke.model_copy(update=verdict | {"critical_current_ka": critical_ka or strength.to_phase_ka})

    outages = (each.model_copy(update={"candidates": tuple(map(judged, each.candidates))}) for each in faults.outages)
    return faults.model_copy(update={"outages": tuple(outages)})
