"""Each zone's regression: whether latitude has a place in it, and how it scores beside the published formulas."""

from collections.abc import Iterator, Mapping

import numpy as np

from keraunic.pipelines.design.formulas import FORMULAS
from keraunic.pipelines.design.power_fit import LEAST_SQUARES, QUASI_POISSON, Sample, fit_law, spatial_blocks
from keraunic.schemas.arrays import Floats
from keraunic.schemas.model import Notice, notice
from keraunic.schemas.regression import Law, Regression, Score, ZoneFit

EQUATOR_DEG = 0.1  # nearer than this, |Lat|^α is all singularity
FEWEST_BLOCKS, MOST_BLOCKS = 5, 16
SURE_ALPHA, LOOSE_ALPHA = 0.5, 2.0  # margins: α is kept if known to the first, or to the second and clear of 0
CLEARLY_BETTER = 0.98  # an error, against another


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
        return _no_fit(
            name,
            f"it has {stormy} cells or rows with lightning that can be used, and needs {fewest}",
            f"tiene {stormy} celdas o filas utilizables con rayos, y necesita {fewest}",
        )
    block = spatial_blocks(sample, min(len(sample), max(FEWEST_BLOCKS, min(len(sample) // block_cells, MOST_BLOCKS))))
    plain = fit_law(sample, block, LEAST_SQUARES, with_latitude=False)
    free = fit_law(sample, block, LEAST_SQUARES, with_latitude=True) if has_latitudes else None
    settled = free is not None and _settles_alpha(free.law)
    if (fitted := free if settled else plain) is None:
        return _no_fit(
            name,
            "its thunderstorm days vary too little, or its densities follow no power of them",
            "sus días de tormenta varían muy poco, o sus densidades no siguen una potencia de ellos",
        )
    counts = fit_law(sample, block, QUASI_POISSON, with_latitude=settled)
    rival = {"without_latitude": plain} if settled else {"with_latitude": free}
    fits = {"least_squares": fitted, "count_model": counts, **rival}
    scores = _scores(sample, {key: fit.held_out for key, fit in fits.items() if fit})
    zone = ZoneFit(
        **dict(fitted.law),
        alpha_held=not settled,
        latitudes=(np.floor(sample.lat.min() * 100) / 100, np.ceil(sample.lat.max() * 100) / 100),
        thunderstorm_days=(sample.thunderstorm_days.min(), sample.thunderstorm_days.max()),
        cells=len(sample),
        count_model=counts.law if counts else None,
        scores=scores,
        best=min(scores, key=lambda key: scores[key].rmse) if "least_squares" in scores else None,
    )
    findings = _findings(zone, free.law if free else None, len(whole) - len(sample), sample.flash_density.mean())
    notices = (notice(code, f"Zone {name}: {text}", f"Zona {name}: {texto}") for code, text, texto in findings)
    return zone.model_copy(update={"notices": tuple(notices)})


def _settles_alpha(law: Law) -> bool:
    """Over a narrow band of latitude any trend from north to south passes for a huge α, so it must be sharp too."""
    if law.alpha_interval is None:
        return False
    margin = law.alpha_interval[1] - law.alpha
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


def _no_fit(name: str, english: str, spanish: str) -> Notice:
    return notice("no_fit", f"Zone {name} has no fit: {english}.", f"La zona {name} no tiene ajuste: {spanish}.")


def _findings(zone: ZoneFit, free: Law | None, on_equator: int, mean_density: float) -> Iterator[tuple[str, str, str]]:
    if on_equator:
        yield (
            "equator_left_out",
            f"{on_equator} cells or rows within {EQUATOR_DEG}° of the equator are left out: Lat^α is singular there.",
            f"se omiten {on_equator} celdas o filas sobre el ecuador, donde Lat^α es singular.",
        )
    if zone.alpha_held:
        tried = (
            f" (α = {free.alpha:.2g} ± {free.alpha_interval[1] - free.alpha:.2g})"
            if free and free.alpha_interval
            else ""
        )
        yield (
            "alpha_held",
            f"the data cannot settle the power of latitude{tried}, so α is held at 0: latitude adds nothing.",
            f"los datos no determinan la potencia de la latitud{tried.replace('.', ',')}, así que α se fija en 0.",
        )
    if zone.beta_interval is None or zone.beta_interval[0] <= 0:
        yield (
            "beta_unsettled",
            "the data do not show that density rises with thunderstorm days. Do not design on this fit.",
            "los datos no muestran que la densidad crezca con los días de tormenta. No diseñe con este ajuste.",
        )
    if zone.best is None:
        return
    rmse = {name: score.rmse + 1e-3 * mean_density for name, score in zone.scores.items()}  # so that exact fits tie
    if rmse["least_squares"] > CLEARLY_BETTER * rmse.get("without_latitude", np.inf):
        yield (
            "latitude_adds_nothing",
            "latitude adds nothing: a fit without it predicts unseen cells as well.",
            "la latitud no aporta nada: un ajuste sin ella predice igual de bien las celdas no vistas.",
        )
    formula = min(FORMULAS, key=lambda name: rmse.get(name, np.inf))
    if rmse[formula] < CLEARLY_BETTER * rmse["least_squares"]:
        errors = f"{zone.scores[formula].rmse:.3g} / {zone.scores['least_squares'].rmse:.3g}"
        yield (
            "formula_wins",
            f"the formula {formula} predicts unseen cells better than the fit (their errors: {errors}).",
            f"la fórmula {formula} predice mejor que el ajuste (sus errores: {errors.replace('.', ',')}).",
        )
