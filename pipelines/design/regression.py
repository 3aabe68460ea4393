"""Each zone's regression: whether latitude has a place in it, and how it scores beside the published formulas."""

from collections.abc import Mapping

import numpy as np

from keraunic.pipelines.design.formulas import FORMULAS
from keraunic.pipelines.design.power_fit import LEAST_SQUARES, QUASI_POISSON, Sample, fit_law, spatial_blocks
from keraunic.pipelines.design.regression_findings import of_latitude, of_the_fit
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Notice
from keraunic.schemas.design.regression import EQUATOR_DEG, Law, Regression, Score, ZoneFit
from keraunic.schemas.notices import notice

FEWEST_BLOCKS, MOST_BLOCKS = 5, 16
SURE_ALPHA, LOOSE_ALPHA = 0.5, 2.0  # margins: α is kept if known to the first, or to the second and clear of 0


def fit_zones(samples: Mapping[str, Sample], *, block_cells: int, fewest: int) -> Regression:
    """`block_cells` is about how many neighbours go together, and `fewest` how many stormy cells a fit needs."""
    fits = {name: _fit_zone(name, sample, block_cells, fewest) for name, sample in samples.items()}
    zones = {name: fit for name, fit in fits.items() if isinstance(fit, ZoneFit)}
    unfitted = {name: why for name, why in fits.items() if isinstance(why, Notice)}
    notices = (*(each for fit in zones.values() for each in fit.notices), *unfitted.values())
    return Regression(zones=zones, unfitted=unfitted, notices=notices)


def _fit_zone(name: str, whole: Sample, block_cells: int, fewest: int) -> ZoneFit | Notice:
    off_equator = np.abs(whole.lat) >= EQUATOR_DEG
    has_latitudes = np.count_nonzero(off_equator) >= max(fewest, len(whole) / 2)
    sample = whole[off_equator] if has_latitudes else whole
    if (stormy := np.count_nonzero(sample.thunderstorm_days * sample.flash_density)) < fewest:
        return notice("no_fit:few", zone=name, stormy=stormy, fewest=fewest)
    block = spatial_blocks(sample, min(len(sample), max(FEWEST_BLOCKS, min(len(sample) // block_cells, MOST_BLOCKS))))
    plain = fit_law(sample, block, LEAST_SQUARES, with_latitude=False)
    free = fit_law(sample, block, LEAST_SQUARES, with_latitude=True) if has_latitudes else None
    settled = free is not None and _settles_alpha(free.law)
    if (fitted := free if settled else plain) is None:
        return notice("no_fit:flat", zone=name)
    counts = fit_law(sample, block, QUASI_POISSON, with_latitude=settled)
    rival = {"without_latitude": plain} if settled else {"with_latitude": free}
    fits = {"least_squares": fitted, "count_model": counts, **rival}
    scores = _scores(sample, {key: fit.held_out for key, fit in fits.items() if fit})
    taking_part = sample[sample.thunderstorm_days > 0]
    zone = ZoneFit(
        **dict(fitted.law),
        alpha_held=not settled,
        latitudes=(np.floor(taking_part.lat.min() * 100) / 100, np.ceil(taking_part.lat.max() * 100) / 100),
        thunderstorm_days=(taking_part.thunderstorm_days.min(), taking_part.thunderstorm_days.max()),
        cells=len(sample),
        count_model=counts.law if counts else None,
        scores=scores,
        best=min(scores, key=lambda key: scores[key].rmse) if "least_squares" in scores else None,
    )
    notices = (
        *of_latitude(name, zone, free.law if free else None, len(whole) - len(sample)),
        *of_the_fit(name, zone, sample),
    )
    return zone.model_copy(update={"notices": notices})


def _settles_alpha(law: Law) -> bool:
    """Over a narrow band of latitude any trend from north to south passes for a huge α, so it must be sharp too."""
    if law.alpha_interval is None:
        return False
    margin = (law.alpha_interval[1] - law.alpha_interval[0]) / 2
    return margin <= SURE_ALPHA or margin <= min(LOOSE_ALPHA, abs(law.alpha) / 1.5)


def _scores(sample: Sample, held_out: Mapping[str, Floats]) -> dict[str, Score]:
    with np.errstate(all="ignore"):
        published = {name: law(sample.thunderstorm_days, sample.lat) for name, law in FORMULAS.items()}
        misses = {name: predicted - sample.flash_density for name, predicted in {**held_out, **published}.items()}
        return {
            name: Score(rmse=rmse, mean_absolute_error=np.abs(miss).mean(), bias=miss.mean())
            for name, miss in misses.items()
            if np.isfinite(rmse := np.sqrt(np.mean(miss**2)))
        }
