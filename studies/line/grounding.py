"""From Wenner readings to the soil's resistivity, and to the set of electrodes that meets a target."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from statistics import fmean

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.parts import Footing
from keraunic.schemas.studies.line.results import ElectrodeFactor, GroundingResult, TowerGrounding
from keraunic.schemas.studies.line.study import ElectrodeFormulas, ElectrodeSet, Grounding, LineStudy

ROD_M, ROD_DIAMETER_M = 1.8, 0.0254
COUNTERPOISE_M, COUNTERPOISE_DIAMETER_M, DEPTH_M = 30.0, 0.0095, 0.5


def wenner_resistivity_ohm_m(reading_ohm: float, spacing_m: float) -> float:
    return 2 * math.pi * spacing_m * reading_ohm


def dwight_rod_ohm(soil_ohm_m: float, length_m: float = ROD_M, diameter_m: float = ROD_DIAMETER_M) -> float:
    """A driven rod: ρ/(2π l) · (ln(8 l/d) − 1).

    >>> round(dwight_rod_ohm(100), 1)
    47.2
    """
    return soil_ohm_m / (2 * math.pi * length_m) * (math.log(8 * length_m / diameter_m) - 1)


def sunde_counterpoise_ohm(
    soil_ohm_m: float,
    length_m: float = COUNTERPOISE_M,
    diameter_m: float = COUNTERPOISE_DIAMETER_M,
    depth_m: float = DEPTH_M,
) -> float:
    """A buried wire: ρ/(π l) · (ln(2 l/√(d · depth)) − 1).

    >>> round(sunde_counterpoise_ohm(100), 2)
    6.12
    """
    return soil_ohm_m / (math.pi * length_m) * (math.log(2 * length_m / math.sqrt(diameter_m * depth_m)) - 1)


# One standard rod and one standard counterpoise, in soil of 1 Ω·m. The simplified forms are 7% and 12% low.
STANDARD_PARTS_PER_M: dict[ElectrodeFormulas, tuple[float, float]] = {
    "dwight_sunde": (dwight_rod_ohm(1), sunde_counterpoise_ohm(1)),
    "simplified": (
        math.log(2 * ROD_M / ROD_DIAMETER_M) / (2 * math.pi * ROD_M),
        sunde_counterpoise_ohm(1, depth_m=4 * DEPTH_M),
    ),
}


def electrode_ends_m(electrodes: ElectrodeSet, base_m: float) -> Floats:
    """Rods stand evenly on the circle through the tower's legs, and counterpoises run outward from it.

    The shape is (electrodes, 2 ends, 3), with the rods first and depth as the last coordinate.
    """
    legs_m = base_m / math.sqrt(2)

    def around(count: int, *ends: tuple[float, float]) -> list[list[tuple[float, float, float]]]:
        bearings = [2 * math.pi * index / count for index in range(count)]
        return [[(out * math.cos(b), out * math.sin(b), depth) for out, depth in ends] for b in bearings]

    rods = around(electrodes.rods, (legs_m, 0), (legs_m, ROD_M))
    return np.array(rods + around(electrodes.counterpoises, (legs_m, DEPTH_M), (legs_m + COUNTERPOISE_M, DEPTH_M)))


def mutual_resistances_per_m(ends_m: Floats) -> Floats:
    """The mean potential along each electrode for an ampere leaking evenly from another, in soil of 1 Ω·m.

    The surface is a mirror. A segment's potential has a closed form, which is averaged by Gauss's rule.
    """
    nodes, weights = np.polynomial.legendre.leggauss(32)
    points = ends_m[:, None, 0] + (nodes[:, None] + 1) / 2 * (ends_m[:, None, 1] - ends_m[:, None, 0])
    lengths_m = np.linalg.norm(ends_m[:, 1] - ends_m[:, 0], axis=1)
    potentials = np.zeros((len(ends_m), len(nodes), len(ends_m)))
    for sources in (ends_m, ends_m * (1, 1, -1)):
        squares = ((points[:, :, None, None] - sources) ** 2).sum(axis=-1)
        to_ends_m = np.sqrt(squares + ROD_DIAMETER_M**2).sum(axis=-1)
        potentials += np.log((to_ends_m + lengths_m) / (to_ends_m - lengths_m)) / (4 * np.pi * lengths_m)
    mean = np.einsum("n,inj->ij", weights / 2, potentials)
    return np.asarray((mean + mean.T) / 2)


@cache
def electrode_factor(
    electrodes: ElectrodeSet, base_m: float, formulas: ElectrodeFormulas = "dwight_sunde"
) -> ElectrodeFactor:
    own = np.repeat(STANDARD_PARTS_PER_M[formulas], (electrodes.rods, electrodes.counterpoises))
    among = mutual_resistances_per_m(electrode_ends_m(electrodes, base_m))
    np.fill_diagonal(among, own)
    return ElectrodeFactor(
        rods=electrodes.rods,
        counterpoises=electrodes.counterpoises,
        parallel_per_m=1 / (1 / own).sum(),
        mutual_per_m=1 / np.linalg.solve(among, np.ones(len(own))).sum(),
    )


def ground_tower(name: str, readings_ohm_m: Sequence[float], settings: Grounding) -> TowerGrounding:
    """The first set that meets the target, or else the one that comes nearest."""
    soil_ohm_m = fmean(readings_ohm_m)
    factors = [electrode_factor(electrodes, settings.base_m, settings.formulas) for electrodes in settings.sets]
    sets_ohm = [soil_ohm_m * (f.mutual_per_m if settings.mutual_resistance else f.parallel_per_m) for f in factors]
    chosen_ohm = next((ohm for ohm in sets_ohm if ohm <= settings.target_ohm), min(sets_ohm))
    chosen = factors[sets_ohm.index(chosen_ohm)]
    return TowerGrounding(
        tower=name,
        readings_ohm_m=tuple(readings_ohm_m),
        soil_ohm_m=soil_ohm_m,
        rods=chosen.rods,
        counterpoises=chosen.counterpoises,
        resistance_ohm=chosen_ohm,
        parallel_ohm=soil_ohm_m * chosen.parallel_per_m,
        mutual_ohm=soil_ohm_m * chosen.mutual_per_m,
        meets_target=chosen_ohm <= settings.target_ohm,
        sets_ohm=tuple(sets_ohm),
    )


def study_grounding(soils_ohm_m: Mapping[str, Sequence[float]], settings: Grounding) -> GroundingResult | None:
    """For each tower whose soil is known."""
    towers = tuple(ground_tower(name, readings, settings) for name, readings in soils_ohm_m.items() if readings)
    if not towers:
        return None
    sets = tuple(electrode_factor(electrodes, settings.base_m, settings.formulas) for electrodes in settings.sets)
    return GroundingResult(target_ohm=settings.target_ohm, sets=sets, towers=towers)


def resistivities_ohm_m(footing: Footing | None, settings: Grounding) -> tuple[float, ...]:
    if footing is None:
        return ()
    if footing.soil_ohm_m is not None:
        return (footing.soil_ohm_m,)
    return tuple(wenner_resistivity_ohm_m(reading, settings.spacing_m) for reading in footing.wenner_ohm)


def grounded(study: LineStudy) -> LineStudy:
    """The study with its footing worked out: the soil from its readings, and the resistance from the soil."""
    if study.footing is None or not (readings_ohm_m := resistivities_ohm_m(study.footing, study.grounding)):
        return study
    designed = ground_tower("", readings_ohm_m, study.grounding)
    worked_out: dict[str, object] = {"soil_ohm_m": designed.soil_ohm_m, "wenner_ohm": ()}
    if study.footing.resistance_ohm is None:
        counterpoise_m = COUNTERPOISE_M if designed.counterpoises else None
        worked_out |= {"resistance_ohm": designed.resistance_ohm, "counterpoise_m": counterpoise_m}
    return study.model_copy(update={"footing": study.footing.model_copy(update=worked_out)})
