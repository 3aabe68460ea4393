"""Each zone's regression: whether latitude has a place in it, and how it scores beside the published formulas."""

from collections.abc import Iterator, Mapping

import numpy as np

from keraunic.pipelines.design.formulas import FORMULAS, PowerLaw
from keraunic.pipelines.design.power_fit import POWERS, Fitted, Sample, fit_law, spatial_blocks
from keraunic.pipelines.design.regression_findings import of_latitude, of_the_fit
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Notice
from keraunic.schemas.design.regression import EQUATOR_DEG, FittedSite, Law, Regression, Score, ZoneFit, zone_words
from keraunic.schemas.design.settings import RegressionSettings
from keraunic.schemas.notices import notice

FEWEST_BLOCKS, MOST_BLOCKS = 5, 16
SURE_ALPHA, LOOSE_ALPHA = 0.5, 2.0  # margins: α is kept if known to the first, or to the second and clear of 0
AS_USUAL = RegressionSettings()


def fit_zones(
    samples: Mapping[str, Sample], how: RegressionSettings = AS_USUAL, *, block_cells: int, fewest: int
) -> Regression:
    """`block_cells` is about how many neighbours go together, and `fewest` how many stormy cells a fit needs."""
    fits = {name: _fit_zone(name, sample, how, block_cells, fewest) for name, sample in samples.items()}
    zones = {name: fit for name, fit in fits.items() if isinstance(fit, ZoneFit)}
    unfitted = {name: why for name, why in fits.items() if isinstance(why, Notice)}
    notices = (*(each for fit in zones.values() for each in fit.notices), *unfitted.values())
    counted = [notice("fit_of_strokes")] * (how.of == "strokes")
    return Regression(zones=zones, unfitted=unfitted, of=how.of, notices=(*counted, *notices))


def _fit_zone(name: str, whole: Sample, how: RegressionSettings, block_cells: int, fewest: int) -> ZoneFit | Notice:
    off_equator = np.abs(whole.lat) >= EQUATOR_DEG
    has_latitudes = np.count_nonzero(off_equator) >= max(fewest, len(whole) / 2)
    sample = whole[off_equator] if has_latitudes else whole
    if (stormy := np.count_nonzero(sample.thunderstorm_days * sample.flash_density)) < fewest:
        return notice("no_fit:few", zone=zone_words(name), stormy=stormy, fewest=fewest)
    block = spatial_blocks(sample, min(len(sample), max(FEWEST_BLOCKS, min(len(sample) // block_cells, MOST_BLOCKS))))
    plain = fit_law(sample, block, POWERS[how.method], with_latitude=False)
    free = fit_law(sample, block, POWERS[how.method], with_latitude=True) if has_latitudes else None
    settled = free is not None and _settles_alpha(free.law)
    with_latitude = settled or (free is not None and how.free_alpha)
    if (fitted := free if with_latitude else plain) is None:
        return notice("no_fit:flat", zone=zone_words(name))
    methods: dict[str, Fitted | None] = {
        method: fitted if method == how.method else fit_law(sample, block, power, with_latitude=with_latitude)
        for method, power in POWERS.items()
    }
    rival = {"without_latitude": plain} if with_latitude else {"with_latitude": free}
    taking_part = sample[sample.thunderstorm_days > 0]
    zone = ZoneFit(
        **dict(fitted.law),
        **{method: fit and fit.law for method, fit in methods.items()},
        method=how.method,
        alpha_held=not with_latitude,
        latitudes=(np.floor(taking_part.lat.min() * 100) / 100, np.ceil(taking_part.lat.max() * 100) / 100),
        thunderstorm_days=(taking_part.thunderstorm_days.min(), taking_part.thunderstorm_days.max()),
        cells=len(sample),
        scores=_scores(sample, {key: fit.held_out for key, fit in {**methods, **rival}.items() if fit}),
        best=None,
        sites=tuple(_sites(sample, fitted.law, fitted.held_out)),
    )
    notices = (
        *of_latitude(name, zone, free.law if free else None, settled, len(whole) - len(sample)),
        *of_the_fit(name, zone, sample),
    )
    best = min(zone.scores, key=zone.error_of) if how.method in zone.scores else None
    return zone.model_copy(update={"best": best, "notices": notices})


def _sites(sample: Sample, law: Law, held_out: Floats) -> Iterator[FittedSite]:
    days = sample.thunderstorm_days
    by_law = PowerLaw(law.k, law.beta, law.alpha)(np.where(days > 0, days, 1), sample.lat) * (days > 0)
    rows = zip(sample.names, days, sample.flash_density, by_law, held_out, strict=False)  # cells have no names
    for name, its_days, measured, fitted, unseen in rows:
        yield FittedSite(
            name=name,
            thunderstorm_days=its_days,
            measured=measured,
            fitted=fitted,
            relative_error=fitted / measured - 1 if measured else None,
            unseen=None if np.isnan(unseen) else unseen,
        )


def _settles_alpha(law: Law) -> bool:
    """Over a narrow band of latitude any trend from north to south passes for a huge α, so it must be sharp too."""
    if law.alpha_interval is None:
        return False
    margin = (law.alpha_interval[1] - law.alpha_interval[0]) / 2
    return margin <= SURE_ALPHA or margin <= min(LOOSE_ALPHA, abs(law.alpha) / 1.5)


def _scores(sample: Sample, held_out: Mapping[str, Floats]) -> dict[str, Score]:
    with np.errstate(all="ignore"):
        published = {name: law(sample.thunderstorm_days, sample.lat) for name, law in FORMULAS.items()}
        scores = {
            name: _score(predicted, sample.flash_density) for name, predicted in {**held_out, **published}.items()
        }
    return {name: score for name, score in scores.items() if score}


def _score(predicted: Floats, measured: Floats) -> Score | None:
    """The relative error is the root of the mean gamma deviance, which does not favour a law that runs low."""
    miss, ratio = predicted - measured, (measured / predicted)[measured > 0]
    rmse, relative = np.sqrt(np.mean(miss**2)), np.sqrt(2 * np.mean(np.abs(ratio - 1 - np.log(ratio))))
    if not np.isfinite(rmse):
        return None
    known = relative if np.isfinite(relative) else None
    return Score(rmse=rmse, mean_absolute_error=np.abs(miss).mean(), bias=miss.mean(), relative_error=known)
