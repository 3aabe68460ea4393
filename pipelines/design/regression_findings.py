"""What the reader of a zone's regression must be told."""

from collections.abc import Iterator

import numpy as np

from keraunic.pipelines.design.formulas import FORMULAS, PowerLaw
from keraunic.pipelines.design.power_fit import Sample
from keraunic.schemas.base.model import Notice
from keraunic.schemas.design.regression import EQUATOR_DEG, Law, ZoneFit
from keraunic.schemas.notices import notice

CLEARLY_BETTER = 0.98  # an error, against another
FAR_APART = 1.5  # two densities


def of_latitude(name: str, zone: ZoneFit, free: Law | None, on_equator: int) -> Iterator[Notice]:
    """`free` is the fit that α took part in."""
    if on_equator:
        yield notice("equator_left_out", zone=name, count=on_equator, degrees=EQUATOR_DEG)
    with_it, without = zone.scores.get("least_squares"), zone.scores.get("without_latitude")
    if zone.alpha_held:
        if free is not None and free.alpha_interval is not None:
            yield notice("alpha_held:tried", zone=name, alpha=free.alpha, doubt=np.ptp(free.alpha_interval) / 2)
        else:
            yield notice("alpha_held", zone=name)
    elif with_it and without and (with_it.rmse > CLEARLY_BETTER * without.rmse or abs(zone.alpha) < 0.01):
        yield notice("latitude_adds_nothing", zone=name)


def of_the_fit(name: str, zone: ZoneFit, sample: Sample) -> Iterator[Notice]:
    if zone.beta_interval is None or zone.beta_interval[0] <= 0:
        yield notice("beta_unsettled", zone=name)
    stormy = sample[sample.thunderstorm_days > 0]
    calmer = stormy[stormy.thunderstorm_days <= (days := np.median(stormy.thunderstorm_days))]
    predicted = PowerLaw(zone.k, zone.beta, zone.alpha)(calmer.thunderstorm_days, calmer.lat).sum()
    if (measured := calmer.flash_density.sum()) > FAR_APART * predicted:
        yield notice("too_low_where_calm", zone=name, days=days, share=max(predicted / measured, 0.01))
    rmse = {each: score.rmse for each, score in zone.scores.items()}
    formula, rounding = min(FORMULAS, key=lambda each: rmse.get(each, np.inf)), 1e-3 * sample.flash_density.mean()
    if rmse[formula] + rounding < CLEARLY_BETTER * rmse.get("least_squares", 0):
        yield notice("formula_wins", zone=name, formula=formula, its=rmse[formula], fit=rmse["least_squares"])
