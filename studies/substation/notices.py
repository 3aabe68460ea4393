"""What the reader of a substation's result should be told."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.studies.substation.results import SubstationResult
from keraunic.studies.notices import currents_far_apart, notice_of_figures
from keraunic.studies.substation.first_guesses import LEAST_HEIGHT_M

MUCH_LEFT_OUT = 0.05  # of all strokes


def _told(code: str, english: str, spanish: str, **values: float | str) -> Notice:
    """Fills the {names} of both texts, with figures written as each reader writes them."""

    written = {
        name: value if isinstance(value, str) else format(value, ".0f" if abs(value) >= 100 else ".3g")
        for name, value in values.items()
    }
    return notice_of_figures(code, english.format(**written), spanish.format(**written))


def station_notices(result: SubstationResult) -> list[Notice]:
    return [*_about_first_guesses(result), *_about_the_count(result), *_about_currents(result)]


def _about_first_guesses(result: SubstationResult) -> Iterator[Notice]:
    for index, part in enumerate(result.linck):
        key = f"linck[{index}]"
        if part.height_m is None:
            yield _told(
                "linck_no_height",
                "{key}: no height protects {distance} m for {years} years. Put the elements closer together.",
                "{key}: ninguna altura protege {distance} m durante {years} años. Acerque los elementos.",
                key=key,
                distance=part.protected_distance_m,
                years=part.years,
            )
        if part.any_height:
            yield _told(
                "linck_any_height",
                "{key}: Linck's equation is met even at zero height, so it has no solution. {height} m is given.",
                "{key}: la ecuación de Linck se cumple aun con altura cero, y no tiene solución. Se da {height} m.",
                key=key,
                height=LEAST_HEIGHT_M,
            )
        if part.optimistic:
            yield _told(
                "linck_optimistic",
                "{key}: Linck's period is optimistic. It promises {years} years between failures ({station} for the "
                "whole station). In three dimensions that element, alone over its part, fails every {real} years, and "
                "the station as drawn every {drawn}. Design on the three-dimensional result.",
                "{key}: el periodo de Linck es optimista. Promete {years} años entre fallas ({station} para toda la "
                "subestación). En tres dimensiones ese elemento, solo sobre su parte, falla cada {real} años, y la "
                "subestación dibujada cada {drawn}. Diseñe con el resultado tridimensional.",
                key=key,
                years=part.years,
                station=part.station_years,
                real=part.years_3d or "∞",
                drawn=result.years_between_failures or "∞",
            )
    for index, answer in enumerate(result.mousa):
        if answer.widest_m and answer.height_m is None:
            yield _told(
                "mousa_too_far_apart",
                "mousa[{index}]: Mousa's rule gives no height for elements more than {widest} m apart.",
                "mousa[{index}]: la regla de Mousa no da altura para elementos a más de {widest} m entre sí.",
                index=index,
                widest=answer.widest_m,
            )


def _about_the_count(result: SubstationResult) -> Iterator[Notice]:
    if (search := result.search) and not search.met:
        yield _told(
            "target_not_met",
            "Height alone cannot give {target} years: at search.max_height_m the station still fails every {years} "
            "years. Add wires or masts where the plan shows that strokes get in.",
            "La altura sola no da {target} años: en search.max_height_m la subestación aún falla cada {years} años. "
            "Añada cables o mástiles donde el plano muestra que entran los rayos.",
            target=search.target_years,
            years=search.years_between_failures or "∞",
        )
    if drawn := result.monte_carlo:
        low, high = drawn.failures_per_year_interval
        if not low - (high - low) <= result.failures_per_year <= high + (high - low):
            yield _told(
                "monte_carlo_disagrees",
                "Monte Carlo counts {drawn} failures a year and the bins {binned}: further apart than chance explains.",
                "Monte Carlo cuenta {drawn} fallas al año y los intervalos {binned}: más diferencia que la del azar.",
                drawn=drawn.failures_per_year,
                binned=result.failures_per_year,
            )


def _about_currents(result: SubstationResult) -> Iterator[Notice]:
    low_ka, high_ka = result.shielding.min_current_ka, result.shielding.max_current_ka
    above_low, above_high = result.lightning.currents.exceedance([low_ka, high_ka])
    if result.max_current_ka >= high_ka:
        yield _told(
            "strongest_strokes_get_in",
            "Even strokes of {top} kA, the top of the range, get in. The {share}% that are stronger are not counted.",
            "Entran incluso rayos de {top} kA, el tope del rango. No se cuenta el {share} % que es más fuerte.",
            top=high_ka,
            share=round(100 * above_high, 2),
        )
    if 1 - above_low > MUCH_LEFT_OUT:
        yield _told(
            "weak_strokes_left_out",
            "{share}% of strokes are under min_current_ka ({low} kA) and are not counted, though they get in most.",
            "El {share} % de los rayos no llega a min_current_ka ({low} kA) y no se cuenta, aunque entran más.",
            low=low_ka,
            share=100 * (1 - above_low),
        )
    if standard := result.standard_currents:
        rates = result.failures_per_year, standard.failures_per_year
        yield from currents_far_apart("yearly failure rate", "tasa anual de fallas", *rates)
