"""The lightning stress on a line's insulation, as a sample that a distribution can be fitted to."""

import numpy as np

from keraunic.schemas.arrays import Floats
from keraunic.schemas.errors import InputError
from keraunic.schemas.lightning import Lightning
from keraunic.schemas.limits import MONTE_CARLO_DRAWS, check_limit
from keraunic.schemas.line import LineStudy
from keraunic.studies.leader.study import leader_exposure
from keraunic.studies.line.grounding import grounded
from keraunic.studies.line.monte_carlo import random_surges
from keraunic.studies.line.shielding import Exposure, phase_impedances_ohm, strokes_to_line
from keraunic.studies.line.struck_tower import StruckTower


def lightning_surge_peaks(study: LineStudy, lightning: Lightning, count: int = 2000, seed: int = 1) -> Floats:
    """The highest voltage across any string, in kV, for each of `count` strokes to the line, with no flashover.

    Strokes reach the phases as often as the study's shielding model says. The others fall evenly along the shield
    wires, or on the towers alone if the study's `tower_share` is 1. The sample stands for `strokes_to_line`.
    """
    check_limit("The strokes to draw", count, MONTE_CARLO_DRAWS, "Ask for fewer.")
    if study.tower.shield_wires and study.footing is None:
        raise InputError("The line study has no footing, which the voltages on its towers depend on: give it one.")
    random, study = np.random.default_rng(seed), grounded(study)
    lightning = lightning.model_copy(update={"flash_density": 1.0})
    exposure = leader_exposure(study, lightning) if study.shielding.model == "leader" else Exposure.of_phases(study)
    to_phases = exposure.binned_rates(lightning)
    direct_share = to_phases.sum() / strokes_to_line(study, lightning) if study.tower.shield_wires else 1
    direct = random.random(count) < direct_share
    peaks_kv = np.empty(count)
    if direct.any():
        drawn = random.choice(to_phases.size, direct.sum(), p=to_phases.ravel() / to_phases.sum())
        bins, phases = np.unravel_index(drawn, to_phases.shape)
        currents_ka = random.uniform(exposure.edges_ka[bins], exposure.edges_ka[bins + 1])
        offsets_kv = study.phase_crest_kv * np.cos(2 * np.pi * random.random(len(drawn)))
        peaks_kv[direct] = np.abs(currents_ka * phase_impedances_ohm(study)[phases] / 2 + offsets_kv)
    if not direct.all():
        strokes_ka = lightning.currents.exceeded_by(random.random(count - direct.sum()))
        surges = random_surges(StruckTower.of(study), strokes_ka, random, study.backflashover.tower_share != 1)
        peaks_kv[~direct] = [np.abs(surge.voltages_kv).max() for surge in surges]
    return peaks_kv
