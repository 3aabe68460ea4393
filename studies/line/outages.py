"""The outage rate of a line of like towers: shielding flashovers plus backflashovers, per 100 km and year."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.results import BackflashoverResult, PhaseBackflashover
from keraunic.schemas.studies.line.sampling import Interval
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import monte_carlo
from keraunic.studies.line.backflashover import SatoBins, counted_share
from keraunic.studies.line.critical_currents import CriticalCurrents
from keraunic.studies.line.shielding import Exposure, critical_currents_ka, phase_rates, strokes_to_line
from keraunic.studies.line.shielding_study import finite
from keraunic.studies.line.struck_tower import Neighbours, StruckTower

STANDARD_CURVE = CurrentCurve(name="anderson")


@dataclass(frozen=True)
class Outages:
    """Its costly parts are kept, so that other lightning or another footing redoes only what it must."""

    study: LineStudy
    lightning: Lightning
    strokes_to_line: float
    exposure: Exposure  # of the phases
    bins: SatoBins | None  # None in a study of shielding alone

    @classmethod
    def of(
        cls,
        study: LineStudy,
        lightning: Lightning,
        neighbours: Neighbours | None = None,
        exposure: Exposure | None = None,
    ) -> Self:
        """`exposure` is that over real terrain, where it is known."""
        exposure = exposure or Exposure.of_phases(study)
        exposed = cls(study, lightning, strokes_to_line(study, lightning, exposure), exposure, None)
        return exposed.refitted(study, neighbours)

    def refitted(self, study: LineStudy, neighbours: Neighbours | None = None) -> Self:
        """The same conductors, with the insulation and footing of `study`."""
        bins = SatoBins.of(StruckTower.of(study, neighbours)) if study.footing else None
        return replace(self, study=study, bins=bins)

    def under(self, **changes: object) -> Self:
        """With another `flash_density` or other `currents`."""
        lightning = self.lightning.model_copy(update=changes)
        return replace(self, lightning=lightning, strokes_to_line=strokes_to_line(self.study, lightning, self.exposure))

    @cached_property
    def shielding_rate(self) -> float:
        return float(phase_rates(self.study, self.lightning, self.exposure, critical_currents_ka(self.study)).sum())

    @property
    def strokes_counted(self) -> float:
        if self.bins is None:
            return 0.0
        return counted_share(self.bins.tower) * max(self.strokes_to_line - self.shielding_rate, 0)

    @cached_property
    def backflashover_rate(self) -> float | None:
        return self.strokes_counted * self.bins.chance(self.lightning.currents) if self.bins else None

    @property
    def rate(self) -> float:
        return self.shielding_rate + (self.backflashover_rate or 0)

    @property
    def rate_interval(self) -> Interval | None:
        """From the density's."""
        if self.lightning.flash_density_interval is None:
            return None
        low, high = (self.under(flash_density=density).rate for density in self.lightning.flash_density_interval)
        return low, high

    def drawn_chance(self, draws: int, stream: int = 0) -> monte_carlo.Estimate:
        """That a counted stroke causes a backflashover, by Monte Carlo. Each `stream` is independent of the others."""
        assert self.bins is not None
        random = np.random.default_rng([self.study.backflashover.seed, stream])
        return monte_carlo.flashover_chance(self.bins.tower, self.lightning.currents, draws, random)


def study_backflashover(outages: Outages) -> BackflashoverResult | None:
    if outages.bins is None:
        return None
    settings, tower = outages.study.backflashover, outages.bins.tower
    circuit, critical_ka = tower.circuit, CriticalCurrents(tower).of_each_phase_ka()
    shares = outages.bins.phase_shares(outages.lightning.currents)
    return BackflashoverResult(
        rate=outages.backflashover_rate or 0,
        monte_carlo=monte_carlo.summed(
            [outages.drawn_chance(settings.draws)], [outages.strokes_counted], settings.seed
        ),
        critical_current_ka=finite(critical_ka.min()),
        strokes_counted=outages.strokes_counted,
        footing_ohm=circuit.footings_ohm[len(circuit.footings_ohm) // 2],
        tower_impedance_ohm=circuit.tower_ohm,
        shield_impedance_ohm=finite(circuit.shield_ohm),
        phases=tuple(
            PhaseBackflashover(
                phase=phase.phase,
                x_m=phase.x_m,
                height_m=phase.height_m,
                coupling=circuit.coupling[index],
                critical_current_ka=finite(critical_ka[index]),
                share=shares[index],
            )
            for index, phase in enumerate(outages.study.tower.phases)
        ),
    )
