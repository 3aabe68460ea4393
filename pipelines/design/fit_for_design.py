"""The density that a study takes from a zone's regression: the fit's, wherever the zone's own cells bear it out.

Thunderstorm days stop at 365 and density does not, so no one power law suits a zone with both calm and very stormy
cells. Each way of fitting then follows some of them, and can fall far under the rest.
"""

import numpy as np

from keraunic.pipelines.design.formulas import PowerLaw, density_by
from keraunic.pipelines.design.power_fit import Sample
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.design.regression import EQUATOR_DEG, ZoneFit, zone_words
from keraunic.schemas.notices import notice

LIKE_CELLS = 30  # that a fit is checked against: those nearest in thunderstorm days
BORNE_OUT = 1.25  # the factor by which it may differ from them


def design_density(
    zone: str, fit: ZoneFit, cells: Sample, days: float, lat: float | None
) -> tuple[float, list[Notice]]:
    """At a place with that many thunderstorm days. `cells` are those that the zone was fitted on."""
    if fit.alpha and lat is not None and abs(lat) < EQUATOR_DEG:
        raise NoDataError(
            f"The fit of zone {zone} has no value at lat {lat:g}: Lat^α is singular on the equator. "
            "Measure the density there with workspace, lat and lon alone, or use formula: torres."
        )
    fewest, most = fit.thunderstorm_days
    notices = [*([] if fewest <= days <= most else [_outside_days(zone, fewest, most, days)]), *fit.notices]
    if days == 0:
        return 0.0, notices
    fitted, said = density_by(f"workspace ({zone})", PowerLaw(fit.k, fit.beta, fit.alpha, fit.latitudes), days, lat)
    measured = _by_like_cells(fit, cells, days, lat)
    if max(fitted, measured) <= BORNE_OUT * min(fitted, measured):
        return fitted, [*said, *notices]
    return measured, [_replaced(zone, days), *said, *notices]


def _by_like_cells(fit: ZoneFit, cells: Sample, days: float, lat: float | None) -> float:
    """Their measured density, which the count model carries over to the place's own days and latitude."""
    usable = cells[(cells.thunderstorm_days > 0) & (np.abs(cells.lat) >= (EQUATOR_DEG if fit.alpha else 0))]
    apart = np.abs(np.log(usable.thunderstorm_days / days))
    like = usable[apart <= np.sort(apart)[:LIKE_CELLS][-1]]
    counts = fit.count_model or fit
    law = PowerLaw(counts.k, counts.beta, counts.alpha)
    return float(law(days, lat or 1.0) * like.flash_density.sum() / law(like.thunderstorm_days, like.lat).sum())


def _outside_days(zone: str, fewest: float, most: float, days: float) -> Notice:
    return notice("outside_thunderstorm_days", zone=zone_words(zone), fewest=fewest, most=most, days=days)


def _replaced(zone: str, days: float) -> Notice:
    """It gives no density, so that a route's towers share one notice."""
    return notice("fit_replaced", zone=zone_words(zone), margin=BORNE_OUT - 1, days=days)
