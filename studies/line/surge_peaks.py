"""The lightning stress on a line's insulation, as a sample that a distribution can be fitted to."""

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.insulation.results import Surges
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.leader.study import leader_exposure
from keraunic.studies.line.backflashover import counted_share
from keraunic.studies.line.flashover import Strings
from keraunic.studies.line.grounding import grounded
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.monte_carlo import random_surges
from keraunic.studies.line.shielding import Exposure, phase_impedances_ohm, phase_rates, strokes_to_line
from keraunic.studies.line.struck_tower import StruckTower


def lightning_surges(study: LineStudy, lightning: Lightning, count: int, seed: int) -> Surges:
    """One peak for each of `count` strokes, among those that the line study counts: to the phases and to the towers."""
    if study.tower.shield_wires and study.footing is None:
        raise InputError("The line study has no footing, which the voltages on its towers depend on: give it one.")
    if study.arresters is not None:
        raise InputError("The line study has arresters, whose surges fit no distribution: study the line without them.")
    random, study = np.random.default_rng(seed), grounded(study)
    unit = lightning.model_copy(update={"flash_density": 1.0})
    exposure = leader_exposure(study, unit) if study.shielding.model == "leader" else Exposure.of_phases(study)
    to_phases, to_towers = float(phase_rates(study, unit, exposure).sum()), 0.0
    if study.tower.shield_wires:
        to_towers = counted_share(StruckTower.of(study)) * max(strokes_to_line(study, unit) - to_phases, 0)
    direct = round(count * to_phases / (to_phases + to_towers))
    peaks_kv = [
        _on_phases_kv(study, unit, exposure, direct, random) if direct else (),
        _on_towers_kv(study, unit, count - direct, random) if direct < count else (),
    ]
    return Surges(np.concatenate(peaks_kv), per_100km_year=lightning.flash_density * (to_phases + to_towers))


def _on_phases_kv(
    study: LineStudy, lightning: Lightning, exposure: Exposure, count: int, random: np.random.Generator
) -> Floats:
    rates = exposure.binned_rates(lightning)
    bins, phases = np.unravel_index(random.choice(rates.size, count, p=rates.ravel() / rates.sum()), rates.shape)
    currents_ka = random.uniform(exposure.edges_ka[bins], exposure.edges_ka[bins + 1])
    offsets_kv = study.phase_crest_kv * np.cos(2 * np.pi * random.random(count))
    return np.asarray(np.abs(currents_ka * phase_impedances_ohm(study)[phases] / 2 + offsets_kv))


def _on_towers_kv(study: LineStudy, lightning: Lightning, count: int, random: np.random.Generator) -> Floats:
    """A string stands a brief spike better than a long wave, so each gives the standard impulse that is as severe."""
    strings, settings = Strings.of(study), study.backflashover
    impulse_kv = cfo_kv(study) if settings.insulator_model == "fixed" else study.insulation.cfo_kv_m * strings.gap_m
    currents_ka = lightning.currents.exceeded_by((np.arange(count) + random.random(count)) / count)
    surges = random_surges([(StruckTower.of(study), 1.0)], currents_ka, random)
    return np.array([impulse_kv / strings.scales_to_flash(kv, step, 0 * kv[:, :1]).min() for kv, step in surges])
