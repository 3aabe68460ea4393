"""What the reader of a substation's result should be told."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.substation.results import SubstationResult
from keraunic.schemas.studies.substation.study import SubstationStudy
from keraunic.studies.notices import currents_far_apart
from keraunic.studies.substation.first_guesses import LEAST_HEIGHT_M
from keraunic.studies.substation.ieee998 import LOW_VOLTAGE_CURRENT_KA

MUCH_LEFT_OUT = 0.05  # of all strokes


def station_notices(study: SubstationStudy, result: SubstationResult) -> list[Notice]:
    return [
        *_about_ieee998(study, result),
        *_about_first_guesses(result),
        *_about_the_count(result),
        *_about_currents(result),
    ]


def _about_ieee998(study: SubstationStudy, result: SubstationResult) -> Iterator[Notice]:
    if result.ieee998 is None:
        return
    low_ka = result.shielding.min_current_ka
    for level, yard in zip(study.insulation_levels, result.ieee998.yards, strict=True):
        allowable = yard.allowable_current_ka
        if yard.shielded and yard.one_sphere_max_current_ka > allowable:
            yield notice(
                "one_sphere_fails", yard=yard.name, through=yard.one_sphere_max_current_ka, allowable=allowable
            )
        if allowable < low_ka:
            yield notice("damaging_strokes_left_out", yard=yard.name, allowable=allowable, low=low_ka)
        if allowable < LOW_VOLTAGE_CURRENT_KA and level.voltage_kv is None:
            yield notice("low_voltage_rule", yard=yard.name, allowable=allowable)


def _about_first_guesses(result: SubstationResult) -> Iterator[Notice]:
    for index, part in enumerate(result.linck):
        key = Words(f"linck[{index}]", f"Estimación {index + 1} de Linck")
        if part.height_m is None:
            yield notice("linck_no_height", key=key, distance=part.protected_distance_m, years=part.years)
        if part.any_height:
            yield notice("linck_any_height", key=key, height=LEAST_HEIGHT_M)
        if part.optimistic:
            yield notice(
                "linck_optimistic",
                key=key,
                years=part.years,
                station=part.station_years,
                real=part.years_3d or "∞",
                drawn=result.years_between_failures or "∞",
            )
    for index, answer in enumerate(result.mousa):
        if answer.widest_m and answer.height_m is None:
            yield notice("mousa_too_far_apart", index=index, number=index + 1, widest=answer.widest_m)


def _about_the_count(result: SubstationResult) -> Iterator[Notice]:
    if (search := result.search) and not search.met:
        yield notice("target_not_met", target=search.target_years, years=search.years_between_failures or "∞")
    if drawn := result.monte_carlo:
        low, high = drawn.failures_per_year_interval
        if not low - (high - low) <= result.failures_per_year <= high + (high - low):
            yield notice("monte_carlo_disagrees", drawn=drawn.failures_per_year, binned=result.failures_per_year)


def _about_currents(result: SubstationResult) -> Iterator[Notice]:
    low_ka, high_ka = result.shielding.min_current_ka, result.shielding.max_current_ka
    above_low, above_high = result.lightning.currents.exceedance([low_ka, high_ka])
    if result.max_current_ka >= high_ka:
        yield notice("strongest_strokes_get_in", top=high_ka, share=round(100 * above_high, 2))
    if 1 - above_low > MUCH_LEFT_OUT:
        yield notice("weak_strokes_left_out", low=low_ka, share=100 * (1 - above_low))
    if standard := result.standard_currents:
        rates = result.failures_per_year, standard.failures_per_year
        yield from currents_far_apart("yearly failure rate", "tasa anual de fallas", *rates)
