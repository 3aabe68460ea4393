"""The charge and the energy that flashes drive through a line's arresters.

The solver fills a small table for each conductor that is struck: the duty of the arrester that takes most, by current
and by time to half. Flashes are then drawn, and their strokes' duties are looked up and added. No string flashes over
to relieve an arrester, and each stroke of a flash is taken to load the same one, which is the safe side.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.stroke_kinds import FIRST, STROKES_IN_FLASH, SUBSEQUENT, StrokeKind
from keraunic.studies.line.struck_tower import Neighbours, StruckTower
from keraunic.studies.line.waves import double_ramp

REACH = 10  # towers on each side: the far ones draw the current of a long wave through the struck tower's arresters
TABLE_US = (30.0, 150.0)
TOWER_TABLE_KA, PHASE_TABLE_KA = np.geomspace(12, 400, 8), np.geomspace(1.5, 192, 8)
TAILS = 24  # drawn for each bin of current
CHARGE_SIGMA = 0.72  # of ln(charge ÷ current), which gives the charge itself CIGRE's 0.88


class Flashes(NamedTuple):
    """Those of one kind to one conductor."""

    kind: StrokeKind
    phase: int | None  # None for the towers and shield wires
    edges_ka: Floats
    rates: Floats  # in each bin of the first stroke's current


class Duties(NamedTuple):
    """A sample of flashes, each standing for so many per 100 km and year."""

    rates: Floats
    charges_c: Floats
    energies_kj: Floats
    ratings_c: Floats  # infinite where none is given

    @property
    def failure_rate(self) -> float:
        return float(self.rates[self.charges_c > self.ratings_c].sum())

    def exceeded_at(self, rate: float) -> tuple[float, float]:
        """The charge and the energy that flashes exceed this often."""

        def of(values: Floats) -> float:
            order = np.argsort(-values)
            return float(np.interp(rate, np.cumsum(self.rates[order]), values[order], right=0))

        return of(self.charges_c), of(self.energies_kj)


class DutyTable(NamedTuple):
    currents_ka: Floats
    duties: Floats  # (charge and energy, times to half, currents)

    @classmethod
    def of(cls, tower: StruckTower, phase: int | None) -> Self:
        """Duty builds up over tens of µs, so one step to a tower is enough."""
        circuit, currents_ka = tower.circuit, TOWER_TABLE_KA if phase is None else PHASE_TABLE_KA
        duties = np.zeros((2, len(TABLE_US), len(currents_ka) + 1))
        for row, half_us in enumerate(TABLE_US):
            wave = double_ramp(np.arange(0, 2 * half_us, circuit.tower_us), FIRST.front_us, half_us)
            for column, current_ka in enumerate(currents_ka, 1):
                solved = circuit.strike(current_ka * wave, circuit.tower_us, phase=phase)
                duties[:, row, column] = solved.charges_c.max(), solved.energies_kj.max()
        return cls(np.append(0, currents_ka), duties)

    def at(self, current_ka: Floats, half_us: Floats) -> Floats:
        """Straight in the current, and a power of the time to half, also beyond the table."""
        upper = np.clip(np.searchsorted(self.currents_ka, current_ka), 1, len(self.currents_ka) - 1)
        past = (current_ka - self.currents_ka[upper]) / np.diff(self.currents_ka)[upper - 1]
        duties = self.duties[..., upper] + past * np.diff(self.duties)[..., upper - 1]
        short, long = np.maximum(duties, 1e-12).swapaxes(0, 1)
        power = np.clip(np.log(long / short) / math.log(TABLE_US[1] / TABLE_US[0]), 0, 1)
        return np.asarray(long * (half_us / TABLE_US[1]) ** power)


def duties(study: LineStudy, neighbours: Neighbours | None, flashes: list[Flashes]) -> Duties:
    random, samples = np.random.default_rng(study.backflashover.seed), [np.zeros((4, 1))]
    for tower, share in _towers(study, neighbours):
        rating_c = min(own.charge_rating_c or math.inf for own in tower.circuit.arresters if own)
        tables = {phase: DutyTable.of(tower, phase) for phase in dict.fromkeys(each.phase for each in flashes)}
        for each in flashes:
            rates = np.repeat(share * each.rates / TAILS, TAILS)
            drawn = _drawn(each, tables[each.phase], study.lightning.subsequent_strokes, random)
            samples.append(np.array([rates, *drawn, np.full(len(rates), rating_c)]))
    return Duties(*np.concatenate(samples, axis=1))


def _towers(study: LineStudy, neighbours: Neighbours | None) -> Iterator[tuple[StruckTower, float]]:
    """Those with an arrester within reach. Past the neighbours that are known, the line goes on as the last ones."""
    reach = max(REACH, study.backflashover.adjacent_towers)
    for tower, share in StruckTower.each_of(study, neighbours, reach):
        more = max(reach - len(tower.neighbours.spans_m) // 2, 0)
        longer = Neighbours._make((*each[:1] * more, *each, *each[-1:] * more) for each in tower.neighbours)
        if tower.has_arresters:
            yield replace(tower, neighbours=longer), share


def _drawn(flashes: Flashes, table: DutyTable, with_subsequent: bool, random: np.random.Generator) -> Floats:
    """The charge and the energy of `TAILS` flashes in each bin of current."""

    def half_us(kind: StrokeKind, shares: Floats) -> Floats:
        """A phase sheds all of a stroke's charge through arresters. From a tower, only the strong part enters them."""
        if flashes.phase is None:
            return np.asarray(kind.half_us * np.exp(kind.half_sigma * ndtri(shares)))
        return np.asarray(1e3 * kind.charge_c / kind.current_ka * np.exp(CHARGE_SIGMA * ndtri(shares)))

    current_ka = np.repeat(np.sqrt(flashes.edges_ka[:-1] * flashes.edges_ka[1:]), TAILS)
    strata = np.arange(len(current_ka)) % TAILS
    total = table.at(current_ka, half_us(flashes.kind, (strata + random.random(len(strata))) / TAILS))
    if with_subsequent and flashes.kind is FIRST:
        assert SUBSEQUENT.currents is not None
        flash = np.repeat(np.arange(len(strata)), random.choice(len(STROKES_IN_FLASH), len(strata), p=STROKES_IN_FLASH))
        current_shares, tail_shares = random.random((2, len(flash)))
        strokes = table.at(SUBSEQUENT.currents.exceeded_by(current_shares), half_us(SUBSEQUENT, tail_shares))
        total += [np.bincount(flash, each, len(strata)) for each in strokes]
    return total
