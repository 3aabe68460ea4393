"""The curves for a report's pictures."""

import numpy as np

from keraunic.schemas.studies.line.drawings import Envelope, LineDrawings, StringWaves
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.electrogeometric import CrossSection
from keraunic.studies.line.insulators import withstand_kv
from keraunic.studies.line.one_stroke import OneStroke
from keraunic.studies.line.shielding import critical_currents_ka
from keraunic.studies.line.struck_tower import StruckTower
from keraunic.studies.line.waves import CURRENT_KA


def envelope(section: CrossSection, current_ka: float) -> Envelope:
    radius_m = float(section.striking_distance_m(current_ka))
    starts_m, ends_m = (each[0] for each in section.stretches_m(np.array([current_ka])))
    arcs = []
    for x_m, height_m, start_m, end_m in zip(section.x_m, section.height_m, starts_m, ends_m, strict=True):
        first, last = np.arcsin(np.clip([start_m / radius_m, end_m / radius_m], -1, 1))
        angles = np.linspace(first, last, 60 if last > first else 0)
        arcs.append(np.array([x_m + radius_m * np.sin(angles), height_m + radius_m * np.cos(angles)]))
    along_m = np.linspace(section.x_m.min() - 1.4 * radius_m, section.x_m.max() + 1.4 * radius_m, 1500)
    plane_m = along_m * np.tan(section.slope_rad) + section.ground_factors.min() * radius_m / np.cos(section.slope_rad)
    covered = ((along_m[:, None] > section.x_m + starts_m) & (along_m[:, None] < section.x_m + ends_m)).any(axis=1)
    ground = np.array([along_m, np.where(covered, np.nan, plane_m)])
    return Envelope(current_ka, arcs[: section.phases], arcs[section.phases :], ground)


def string_waves(study: LineStudy, current_ka: float) -> StringWaves:
    tower = StruckTower.of(study)
    stroke_ka, step_us = tower.stroke_ka(current_ka)
    time_us = np.arange(len(stroke_ka)) * step_us
    voltages_kv = tower.circuit.strike(stroke_ka, step_us).struck_kv
    return StringWaves(current_ka, time_us, stroke_ka, voltages_kv, withstand_kv(study, time_us))


def line_drawings(reference: LineStudy, result: LineResult) -> LineDrawings:
    """Arcs at the critical current and at the strongest that reaches a phase; waves at the critical current."""
    section, shielding, back = CrossSection.of(reference), result.shielding, result.backflashover
    critical_ka = float(critical_currents_ka(reference).min())
    strong_ka = min(shielding.max_current_ka or CURRENT_KA, CURRENT_KA)  # wider arcs would dwarf the tower
    envelopes = [envelope(section, current_ka) for current_ka in sorted({critical_ka, strong_ka})]
    waves = string_waves(reference, back.critical_current_ka or CURRENT_KA) if back else None
    stroke = OneStroke.of(reference)
    return LineDrawings(envelopes, waves, stroke.waves() if stroke else None)
