"""The study's `stroke`: one stroke followed to the end of its wave, with no power frequency and no flashover."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import brentq

from keraunic.schemas.studies.line.arresters import Stroke
from keraunic.schemas.studies.line.drawings import StrokeWaves
from keraunic.schemas.studies.line.results import StrokeResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import waves
from keraunic.studies.line.bergeron import Waves
from keraunic.studies.line.critical_currents import STRONGEST_KA, CriticalCurrents
from keraunic.studies.line.shielding_study import finite
from keraunic.studies.line.struck_tower import Strike, StruckTower

HALVES_TO_END = {"double_ramp": 2, "heidler": 7, "cigre": 7}  # times to half, until under 1% of the crest is left


@dataclass(frozen=True)
class OneStroke:
    stroke: Stroke
    tower: StruckTower

    @classmethod
    def of(cls, study: LineStudy) -> Self | None:
        """None if the study follows no stroke to the line itself."""
        stroke, settings = study.stroke, study.backflashover
        if stroke is None or stroke.distance_m is not None or study.footing is None:
            return None
        wave = settings.wave.model_copy(update=stroke.model_dump(include={"front_us", "half_us"}, exclude_none=True))
        study = study.model_copy(update={"backflashover": settings.model_copy(update={"wave": wave})})
        return cls(stroke, StruckTower.of(study, place=stroke.tower))

    @property
    def strike(self) -> Strike:
        return Strike(phase=None if self.stroke.to == "tower" else self.stroke.to)

    def result(self) -> StrokeResult:
        wave, (_, solved) = self.tower.study.backflashover.wave, self._followed
        crests_kv, struck = np.abs(solved.strings_kv).max(axis=2), len(solved.strings_kv) // 2
        critical_ka = finite(CriticalCurrents(self.tower, self.strike).lowest_ka())
        return StrokeResult(
            current_ka=self.stroke.current_ka,
            front_us=waves.front_us(wave, self.stroke.current_ka),
            half_us=wave.half_us,
            string_kv=crests_kv[struck].tolist(),
            other_towers_kv=np.delete(crests_kv, struck, axis=0).max(),
            arrester_ka=np.abs(solved.arresters_ka).max(axis=1).tolist(),
            arrester_charge_c=solved.charges_c[struck].tolist(),
            arrester_energy_kj=solved.energies_kj[struck].tolist(),
            critical_current_ka=critical_ka,
            flashes_towers_away=None if critical_ka is None else self._flashes_towers_away(critical_ka),
            failure_current_ka=self._failure_current_ka(),
        )

    def waves(self) -> StrokeWaves:
        return self._followed[0]

    @cached_property
    def _followed(self) -> tuple[StrokeWaves, Waves]:
        return self._follow(self.stroke.current_ka)

    def _follow(self, current_ka: float) -> tuple[StrokeWaves, Waves]:
        wave, circuit = self.tower.study.backflashover.wave, self.tower.circuit
        stroke_ka, step_us = self.tower.stroke_ka(current_ka, self.strike, HALVES_TO_END[wave.shape] * wave.half_us)
        solved = circuit.strike(stroke_ka, step_us, phase=self.strike.phase, watch_all=True)
        return StrokeWaves(
            np.arange(len(stroke_ka)) * step_us, stroke_ka, solved.struck_kv, solved.arresters_ka
        ), solved

    def _flashes_towers_away(self, critical_ka: float) -> int:
        surge = self.tower.surge(critical_ka, self.strike)
        scales = self.tower.strings.scales_to_flash(surge.voltages_kv, surge.step_us, 0 * surge.factors[:, None])
        return int(surge.towers_away[scales.argmin()])

    def _failure_current_ka(self) -> float | None:
        rating_c = next((own.charge_rating_c for own in self.tower.circuit.arresters if own), None)

        def excess(log_ka: float) -> float:
            return math.sqrt(self._follow(math.exp(log_ka))[1].charges_c.max() / (rating_c or 1)) - 1

        weakest, strongest = math.log(1e-3), math.log(STRONGEST_KA)
        if rating_c is None or excess(strongest) < 0:
            return None
        return math.exp(brentq(excess, weakest, strongest, xtol=1e-3))
