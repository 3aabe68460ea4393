"""The shielding of one tower, with the classic short methods beside it."""

import math

import numpy as np

from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.results import BurgsdorfKostenko, PhaseShielding, ShieldingResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import shielding
from keraunic.studies.line.electrogeometric import CrossSection
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.shield_placement import perfect_angle_deg, shield_positions

FLASHES_PER_THUNDERSTORM_DAY = 0.16  # per km²: the formula `linear`, for a study that knows only its density


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def study_shielding(study: LineStudy, lightning: Lightning) -> ShieldingResult:
    """By the electrogeometric model."""
    tower, section, exposure = study.tower, CrossSection.of(study), shielding.Exposure.of_phases(study)
    critical_ka, impedances_ohm = shielding.critical_currents_ka(study), shielding.phase_impedances_ohm(study)
    failures, flashovers = (shielding.phase_rates(study, lightning, exposure, above) for above in (0, critical_ka))
    max_ka = np.array([section.max_current_ka(slice(index, index + 1)) for index in range(section.phases)])
    shielded = bool(tower.shield_wires)
    angles = shielding.shielding_angles_deg(tower) if shielded else []
    meets_target = bool(flashovers.sum() <= study.shielding.target_rate)
    positions = shield_positions(study, lambda moved: float(moved.rates(lightning, critical_ka).sum()))
    return ShieldingResult(
        failure_rate=failures.sum(),
        flashover_rate=flashovers.sum(),
        max_current_ka=finite(max_ka.max()),
        critical_current_ka=critical_ka.min(),
        cfo_kv=cfo_kv(study),
        angle_deg=max(angles, default=None),
        perfect_angle_deg=perfect_angle_deg(study) if shielded else None,
        target_rate=study.shielding.target_rate,
        meets_target=meets_target,
        positions=tuple(positions) if shielded and not meets_target else (),
        anderson_flashover_rate=shielding.anderson_flashover_rate(study, lightning, max_ka) if shielded else None,
        burgsdorf_kostenko=_burgsdorf_kostenko(study, lightning, max(angles), critical_ka.min()) if shielded else None,
        phases=tuple(
            PhaseShielding(
                phase=phase.phase,
                x_m=phase.x_m,
                height_m=phase.height_m,
                angle_deg=angles[index] if shielded else None,
                surge_impedance_ohm=impedances_ohm[index],
                critical_current_ka=critical_ka[index],
                max_current_ka=finite(max_ka[index]),
                failure_rate=failures[index],
                flashover_rate=flashovers[index],
            )
            for index, phase in enumerate(tower.phases)
        ),
    )


def _burgsdorf_kostenko(
    study: LineStudy, lightning: Lightning, angle_deg: float, critical_ka: float
) -> BurgsdorfKostenko:
    days = lightning.thunderstorm_days or lightning.flash_density / FLASHES_PER_THUNDERSTORM_DAY
    height_m = max(wire.mean_height_m for wire in study.tower.shield_wires)
    return shielding.burgsdorf_kostenko(angle_deg, height_m, days, critical_ka)
