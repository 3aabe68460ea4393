"""What the reader of a zone's regression must be told."""

from collections.abc import Iterator

import numpy as np

from keraunic.pipelines.design.formulas import FORMULAS, PowerLaw
from keraunic.pipelines.design.power_fit import Sample
from keraunic.schemas.design.regression import EQUATOR_DEG, Law, ZoneFit

CLEARLY_BETTER = 0.98  # an error, against another
FAR_APART = 1.5  # two densities
Finding = tuple[str, str, str]  # a notice's code, and its words in English and Spanish


def of_latitude(zone: ZoneFit, free: Law | None, on_equator: int) -> Iterator[Finding]:
    """`free` is the fit that α took part in."""
    if on_equator:
        yield (
            "equator_left_out",
            f"{on_equator} cells or rows within {EQUATOR_DEG}° of the equator are left out: Lat^α is singular there.",
            f"se omiten {on_equator} celdas o filas sobre el ecuador, donde Lat^α es singular.",
        )
    with_it, without = zone.scores.get("least_squares"), zone.scores.get("without_latitude")
    if zone.alpha_held:
        tried = ""
        if free is not None and free.alpha_interval is not None:
            tried = f" (α = {free.alpha:.2g} ± {np.ptp(free.alpha_interval) / 2:.2g})"
        yield (
            "alpha_held",
            f"the data cannot settle the power of latitude{tried}, so α is held at 0: latitude adds nothing.",
            f"los datos no determinan la potencia de la latitud{tried.replace('.', ',')}, así que α se fija en 0.",
        )
    elif with_it and without and (with_it.rmse > CLEARLY_BETTER * without.rmse or abs(zone.alpha) < 0.01):
        yield (
            "latitude_adds_nothing",
            "latitude adds nothing: a fit without it predicts unseen cells as well.",
            "la latitud no aporta nada: un ajuste sin ella predice igual de bien las celdas no vistas.",
        )


def of_the_fit(zone: ZoneFit, sample: Sample) -> Iterator[Finding]:
    if zone.beta_interval is None or zone.beta_interval[0] <= 0:
        yield (
            "beta_unsettled",
            "the data do not show that density rises with thunderstorm days. Do not design on this fit.",
            "los datos no muestran que la densidad crezca con los días de tormenta. No diseñe con este ajuste.",
        )
    stormy = sample[sample.thunderstorm_days > 0]
    calmer = stormy[stormy.thunderstorm_days <= (days := np.median(stormy.thunderstorm_days))]
    predicted = PowerLaw(zone.k, zone.beta, zone.alpha)(calmer.thunderstorm_days, calmer.lat).sum()
    if (measured := calmer.flash_density.sum()) > FAR_APART * predicted:
        share = f"{max(predicted / measured, 0.01):.0%}"
        yield (
            "too_low_where_calm",
            f"least squares follows the stormiest cells: up to {days:.0f} thunderstorm days it gives only "
            f"{share} of the measured density. Do not apply it by hand there: a study with "
            "formula: workspace checks it against the cells.",
            f"los mínimos cuadrados siguen a las celdas más tormentosas: hasta {days:.0f} días de tormenta dan solo "
            f"el {share} de la densidad medida. No lo aplique a mano allí: un estudio con "
            "formula: workspace lo contrasta con las celdas.",
        )
    rmse = {name: score.rmse for name, score in zone.scores.items()}
    formula, rounding = min(FORMULAS, key=lambda name: rmse.get(name, np.inf)), 1e-3 * sample.flash_density.mean()
    if rmse[formula] + rounding < CLEARLY_BETTER * rmse.get("least_squares", 0):
        errors = f"{rmse[formula]:.3g} / {rmse['least_squares']:.3g}"
        yield (
            "formula_wins",
            f"the formula {formula} predicts unseen cells better than the fit (their errors: {errors}).",
            f"la fórmula {formula} predice mejor que el ajuste (sus errores: {errors.replace('.', ',')}).",
        )
