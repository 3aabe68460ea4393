"""The outage rate of a line of like towers: shielding flashovers plus backflashovers, per 100 km and year."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.sampling import Interval
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.distribution.induced import induced_rate
from keraunic.studies.line import duty, monte_carlo
from keraunic.studies.line.backflashover import CYCLE_BINS, SatoBins, Towers, counted_share
from keraunic.studies.line.circuits import FEW_ROWS, CircuitShares, circuit_shares
from keraunic.studies.line.phase_strokes import PhaseStrokes
from keraunic.studies.line.shielding import Exposure, critical_currents_ka, phase_rates, strokes_to_line
from keraunic.studies.line.shielding_study import finite
from keraunic.studies.line.stroke_kinds import FIRST, SUBSEQUENT, StrokeKind, any_subsequent, flash_shares
from keraunic.studies.line.struck_tower import Neighbours, StruckTower

STANDARD_CURVE = CurrentCurve(name="anderson")
FEWEST_DRAWS = 4
TOWER_EDGES_KA = np.geomspace(2, 1000, 241)


@dataclass(frozen=True)
class _Solved:
    """What the solver finds, by kind of stroke. It holds for any lightning, and waits until it is asked for."""

    study: LineStudy
    neighbours: Neighbours | None
    _bins: dict[StrokeKind, SatoBins] = field(default_factory=dict)
    _phases: dict[StrokeKind, PhaseStrokes] = field(default_factory=dict)

    @cached_property
    def towers(self) -> Towers:
        return StruckTower.each_of(self.study, self.neighbours)

    @property
    def has_arresters(self) -> bool:
        return bool(
            self.study.footing and (self.study.arresters or (self.neighbours and any(self.neighbours.arresters)))
        )

    def bins(self, kind: StrokeKind) -> SatoBins:
        if kind not in self._bins:
            self._bins[kind] = SatoBins([(tower.under(kind), share) for tower, share in self.towers])
        return self._bins[kind]

    def phase_critical_ka(self, kind: StrokeKind, wanted: Bools) -> tuple[list[float], Floats]:
        """The share of strokes at each place on the line, and the critical currents there: (places, phases)."""
        if not self.has_arresters:
            return [1.0], critical_currents_ka(self.study)[None]
        if kind not in self._phases:
            self._phases[kind] = PhaseStrokes(self.bins(kind).towers, critical_currents_ka(self.study))
        return self._phases[kind].shares, self._phases[kind].critical_ka(wanted)


@dataclass(frozen=True)
class Outages:
    """Its costly parts are kept, so that other lightning or another footing redoes only what it must."""

    study: LineStudy
    lightning: Lightning
    strokes_to_line: float
    exposure: Exposure  # of the phases
    solved: _Solved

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
        return cls(study, lightning, _flashes_to_line(study, lightning, exposure), exposure, _Solved(study, neighbours))

    def refitted(self, study: LineStudy, neighbours: Neighbours | None = None) -> Self:
        """The same conductors, with the insulation, footing and arresters of `study`."""
        return replace(self, study=study, solved=_Solved(study, neighbours))

    def exposed(self, study: LineStudy, exposure: Exposure) -> Self:
        """The same towers, where `study` has other rules for where strokes land."""
        return replace(self, study=study, exposure=exposure).under()

    def under(self, **changes: object) -> Self:
        """With another `flash_density` or other `currents`."""
        lightning = self.lightning.model_copy(update=changes)
        return replace(
            self, lightning=lightning, strokes_to_line=_flashes_to_line(self.study, lightning, self.exposure)
        )

    @property
    def bins(self) -> SatoBins | None:
        """Of first negative strokes. None in a study of shielding alone."""
        return self.solved.bins(FIRST) if self.study.footing else None

    @cached_property
    def phase_failure_rates(self) -> Floats:
        """Flashes that reach each phase."""
        return np.asarray(sum(share * self._to_phases(kind) for kind, share in _leading(self.study).items()))

    @property
    def failure_rate(self) -> float:
        return float(self.phase_failure_rates.sum())

    @cached_property
    def shielding_by_kind(self) -> dict[StrokeKind, Floats]:
        """Flashovers from strokes to each phase. Subsequent strokes count where the first has caused none."""
        exposed, rates = self.exposure.widths_m.sum(axis=0) > 0, {}
        for kind, share in flash_shares(self.study).items():
            shares, critical_ka = self.solved.phase_critical_ka(kind, exposed)
            if kind is SUBSEQUENT:
                first_ka = self.solved.phase_critical_ka(FIRST, exposed)[1]
                spared = self._to_phases(FIRST) - [self._to_phases(FIRST, row) for row in first_ka]
                by_place = spared * any_subsequent(self._currents(kind).exceedance(critical_ka))
            else:
                by_place = np.array([self._to_phases(kind, row) for row in critical_ka])
            rates[kind] = share * np.dot(shares, by_place)
        return rates

    @property
    def phase_shielding_rates(self) -> Floats:
        return np.asarray(sum(self.shielding_by_kind.values()))

    @cached_property
    def shielding_rate(self) -> float:
        return float(self.phase_shielding_rates.sum())

    @property
    def strokes_counted(self) -> float:
        if self.bins is None:
            return 0.0
        return counted_share(self.bins.tower) * max(self.strokes_to_line - self.shielding_rate, 0)

    @cached_property
    def backflashover_by_kind(self) -> dict[StrokeKind, float]:
        """The chance that a counted flash causes a backflashover through a stroke of each kind."""
        if self.bins is None or not self.study.tower.shield_wires:
            return dict.fromkeys(flash_shares(self.study), 0.0)
        return self._of_flash(
            {kind: self.solved.bins(kind).chance(self._currents(kind)) for kind in flash_shares(self.study)}
        )

    @property
    def backflashover_chance(self) -> float:
        return sum(self.backflashover_by_kind.values())

    @property
    def backflashover_rate(self) -> float | None:
        return self.strokes_counted * self.backflashover_chance if self.bins else None

    @property
    def phase_backflashover_shares(self) -> Floats:
        """Which string flashes first."""
        shares = np.zeros(len(self.study.tower.phases))
        for kind, share in self._kind_shares.items():
            shares += share * self.solved.bins(kind).phase_shares(self._currents(kind))
        return shares

    @property
    def critical_current_ka(self) -> float | None:
        """The weakest first stroke to a tower that flashes a string over, without power frequency."""
        return finite(min(each.lowest_ka() for each in self.bins.at_towers)) if self.bins else None

    @cached_property
    def induced_rate(self) -> float:
        return induced_rate(self.study, self.lightning, self.solved.neighbours)

    @property
    def rate(self) -> float:
        return self.shielding_rate + (self.backflashover_rate or 0) + self.induced_rate

    @property
    def rate_interval(self) -> Interval | None:
        """From the density's."""
        if self.lightning.flash_density_interval is None:
            return None
        low, high = (self.under(flash_density=density).rate for density in self.lightning.flash_density_interval)
        return low, high

    @cached_property
    def circuit_shares(self) -> CircuitShares:
        each, several = np.zeros(max(self.study.tower.circuits)), 0.0
        for kind, share in self._kind_shares.items():
            own = circuit_shares(
                self.solved.bins(kind), self._currents(kind), CYCLE_BINS if kind is FIRST else FEW_ROWS
            )
            each, several = each + share * own.each, several + share * own.several
        return CircuitShares(each, several)

    @property
    def circuit_shielding_rates(self) -> Floats:
        return np.bincount(self.study.tower.circuits, self.phase_shielding_rates)[1:].astype(float)

    @property
    def circuit_rates(self) -> tuple[float, ...]:
        """Each circuit's outages, with those that it shares. Induced flashovers count for every circuit."""
        back_rates = (self.backflashover_rate or 0) * self.circuit_shares.each
        return tuple((self.circuit_shielding_rates + back_rates + self.induced_rate).tolist())

    @property
    def double_circuit_rate(self) -> float:
        return (self.backflashover_rate or 0) * self.circuit_shares.several

    @cached_property
    def arrester_duties(self) -> duty.Duties:
        """Every flash to a shield wire is taken to hit a tower."""
        flashes, to_shields = [], max(self.strokes_to_line - self.failure_rate, 0)
        for kind, share in _leading(self.study).items():
            if self.study.tower.shield_wires:
                rates = share * to_shields * self._currents(kind).shares(TOWER_EDGES_KA)
                flashes.append(duty.Flashes(kind, None, TOWER_EDGES_KA, rates))
            binned, totals = self.exposure.binned_rates(kind.in_place_of(self.lightning)), self._to_phases(kind)
            for phase in map(int, np.flatnonzero(totals)):
                rates = share * totals[phase] * binned[:, phase] / binned[:, phase].sum()
                flashes.append(duty.Flashes(kind, phase, self.exposure.edges_ka, rates))
        return duty.duties(self.study, self.solved.neighbours, flashes)

    @property
    def arrester_failure_rate(self) -> float:
        """Flashes that take an arrester past its rating of charge."""
        return self.arrester_duties.failure_rate if self.solved.has_arresters else 0.0

    def drawn_chance(self, draws: int, stream: int = 0) -> monte_carlo.Estimate:
        """That a counted flash causes a backflashover, by Monte Carlo. Each `stream` is independent of the others.

        First strokes get all the `draws`, and each other kind a fifth as many more.
        """
        if not self.study.tower.shield_wires:
            return monte_carlo.Estimate(0.0, 0.0, draws)
        random, drawn = np.random.default_rng([self.study.backflashover.seed, stream]), {}
        for kind in flash_shares(self.study):
            count = draws if kind is FIRST else max(draws // 5, FEWEST_DRAWS)
            drawn[kind] = monte_carlo.flashover_chance(
                self.solved.bins(kind).towers, self._currents(kind), count, random
            )
        means = {kind: each.mean for kind, each in drawn.items()}
        mean = sum(self._of_flash(means).values())
        moved = (self._of_flash(means | {kind: each.mean + math.sqrt(each.variance)}) for kind, each in drawn.items())
        return monte_carlo.Estimate(mean, sum((sum(each.values()) - mean) ** 2 for each in moved), draws)

    @property
    def _kind_shares(self) -> dict[StrokeKind, float]:
        """Of the backflashovers."""
        return {kind: own / self.backflashover_chance for kind, own in self.backflashover_by_kind.items() if own}

    def _of_flash(self, of_stroke: dict[StrokeKind, float]) -> dict[StrokeKind, float]:
        """From the chance that one stroke of each kind flashes over, the chance that a flash first does so by it."""
        chances = dict(of_stroke)
        if SUBSEQUENT in chances:
            chances[SUBSEQUENT] = (1 - chances[FIRST]) * float(any_subsequent(chances[SUBSEQUENT]))
        return {kind: share * chances[kind] for kind, share in flash_shares(self.study).items()}

    def _currents(self, kind: StrokeKind) -> CurrentCurve:
        return kind.currents or self.lightning.currents

    def _to_phases(self, kind: StrokeKind, above_ka: Floats | float = 0.0) -> Floats:
        return phase_rates(self.study, kind.in_place_of(self.lightning), self.exposure, above_ka)


def _leading(study: LineStudy) -> dict[StrokeKind, float]:
    """The kinds of stroke that start a flash and choose where it lands, with their shares."""
    return {kind: share for kind, share in flash_shares(study).items() if kind is not SUBSEQUENT}


def _flashes_to_line(study: LineStudy, lightning: Lightning, exposure: Exposure) -> float:
    return sum(
        share * strokes_to_line(study, kind.in_place_of(lightning), exposure) for kind, share in _leading(study).items()
    )
