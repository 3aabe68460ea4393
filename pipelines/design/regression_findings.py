"""What the reader of a zone's regression must be told."""

from collections.abc import Iterator

import numpy as np

from keraunic.pipelines.design.formulas import FORMULAS, PowerLaw
from keraunic.pipelines.design.power_fit import Sample
from keraunic.schemas.base.model import Notice
from keraunic.schemas.design.regression import EQUATOR_DEG, FittedSite, Law, ZoneFit, zone_words
from keraunic.schemas.notices import notice

CLEARLY_BETTER = 0.98  # an error, against another
FAR_APART = 1.5  # two densities
FAR_OFF = 2  # a fit, from one site's own density
STORMIEST_SHARE, FEWEST_STORMIEST = 0.1, 5


def of_latitude(name: str, zone: ZoneFit, free: Law | None, settled: bool, on_equator: int) -> Iterator[Notice]:
    """`free` is the fit that α took part in."""
    if on_equator:
        yield notice("equator_left_out", zone=zone_words(name), count=on_equator, degrees=EQUATOR_DEG)
    with_it, without = zone.error_of(zone.method), zone.error_of("without_latitude")
    if zone.alpha_held:
        if free is None or free.alpha_interval is None:
            yield notice("alpha_held", zone=zone_words(name))
            return
        held = notice(
            "alpha_held:tried", zone=zone_words(name), alpha=free.alpha, doubt=np.ptp(free.alpha_interval) / 2
        )
        yield held + notice("alpha_held:helps") if zone.error_of("with_latitude") < CLEARLY_BETTER * with_it else held
    elif not settled:
        yield notice("alpha_unsettled", zone=zone_words(name), south=zone.latitudes[0], north=zone.latitudes[1])
    elif np.inf > with_it > CLEARLY_BETTER * without or abs(zone.alpha) < 0.01:
        yield notice("latitude_adds_nothing", zone=zone_words(name))


def of_the_fit(name: str, zone: ZoneFit, sample: Sample) -> Iterator[Notice]:
    if zone.beta_interval is None or zone.beta_interval[0] <= 0:
        yield notice("beta_unsettled", zone=zone_words(name))
    stormy = sample[sample.thunderstorm_days > 0]
    median, top = np.quantile(stormy.thunderstorm_days, [0.5, 1 - STORMIEST_SHARE])
    calmer, stormiest = stormy[stormy.thunderstorm_days <= median], stormy[stormy.thunderstorm_days >= top]
    if (share := _share_given(zone, calmer)) < 1 / FAR_APART:
        yield notice("too_low_where_calm", zone=zone_words(name), days=median, share=max(share, 0.01))
    if len(stormiest) >= FEWEST_STORMIEST and (share := _share_given(zone, stormiest)) < 1 / FAR_APART:
        yield notice("too_low_where_stormy", zone=zone_words(name), days=top, share=max(share, 0.01))
    yield from _of_sites(name, zone)
    formula, own = min(FORMULAS, key=zone.error_of), zone.error_of(zone.method)
    rounding = 1e-3 * (1 if zone.method == "relative" else sample.flash_density.mean())
    if zone.error_of(formula) + rounding < CLEARLY_BETTER * own < np.inf:
        yield notice("formula_wins", zone=zone_words(name), formula=formula, its=zone.error_of(formula), fit=own)


def _share_given(zone: ZoneFit, cells: Sample) -> float:
    """Of their measured density."""
    predicted = PowerLaw(zone.k, zone.beta, zone.alpha)(cells.thunderstorm_days, cells.lat).sum()
    return float(predicted / measured) if (measured := cells.flash_density.sum()) else 1.0


def _of_sites(name: str, zone: ZoneFit) -> Iterator[Notice]:
    def factor(site: FittedSite) -> float:
        return max(site.fitted / site.measured, site.measured / site.fitted) if site.measured and site.fitted else 1

    if off := [site for site in zone.sites if factor(site) > FAR_OFF]:
        worst = max(off, key=factor)
        yield notice(
            "misses_sites", zone=zone_words(name), count=len(off), sites=len(zone.sites), factor=FAR_OFF, **dict(worst)
        )
