"""The doubts that every study has about its lightning, and the names of the accepted models."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from keraunic.schemas.lightning.currents import CURVE_NAMES, CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.verdict import Variation

Figure: TypeAlias = Callable[[Lightning], float | None]  # a study's figure under other lightning

DENSITY = Words("Flash density", "Densidad de rayos")
CURRENTS = Words("Curve of currents", "Curva de corrientes")
STRIKING_DISTANCE = Words("Striking distance", "Distancia de impacto")
FIRST_STROKE_CURVES = tuple(
    CurrentCurve(name=name) for name in ("anderson", "cigre", "popolansky", "burgsdorf", "aiee")
)


def times(factor: float) -> Words:
    """The name of a choice that scales an input: × 0.5."""
    return Words(f"× {factor:.3g}", f"× {factor:.3g}".replace(".", ","))


def density_factors(lightning: Lightning) -> tuple[float, float]:
    """How far the density is in doubt.

    A measured one has its 90% interval. A given one has the ±20% of a cell that just meets IEC 62858. A bad year's runs
    from the mean to 20% more than its own. Any other is an estimate, and is halved and doubled.
    """
    if lightning.flash_density_interval and lightning.flash_density:
        low, high = lightning.flash_density_interval
        return low / lightning.flash_density, high / lightning.flash_density
    if lightning.mean_flash_density and lightning.flash_density:
        return lightning.mean_flash_density / lightning.flash_density, 1.2
    return (0.8, 1.2) if lightning.source == "given" else (0.5, 2)


def over_densities(lightning: Lightning, figure: Figure) -> Iterator[Variation]:
    for factor in density_factors(lightning):
        other = lightning.model_copy(update={"flash_density": lightning.flash_density * factor})
        yield Variation(input=DENSITY, choice=times(factor), value=figure(other))


def in_proportion(lightning: Lightning, rate: float) -> Iterator[Variation]:
    """`over_densities`, for a figure that is proportional to the density."""
    for factor in density_factors(lightning):
        yield Variation(input=DENSITY, choice=times(factor), value=rate * factor)


def over_currents(lightning: Lightning, figure: Figure) -> Iterator[Variation]:
    """Each published curve of first strokes, but the study's own."""
    for curve in FIRST_STROKE_CURVES:
        if curve != lightning.currents:
            value = figure(lightning.model_copy(update={"currents": curve}))
            yield Variation(input=CURRENTS, choice=CURVE_NAMES[curve.name], value=value)
