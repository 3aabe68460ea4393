"""The regression of density on thunderstorm days: of a workspace's cells, of a user's table, and for a study."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from keraunic.flows.design.zones import read_zones
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.design.fit_for_design import design_density
from keraunic.pipelines.design.formulas import FORMULAS
from keraunic.pipelines.design.power_fit import Sample
from keraunic.pipelines.design.record import record_notices
from keraunic.pipelines.design.regression import AS_USUAL, fit_zones
from keraunic.pipelines.design.zones import NO_ZONE, ZoneCells
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.base.model import Language, Notice
from keraunic.schemas.climate.map_products import Quantity
from keraunic.schemas.design.regression import ALL, Regression, ZoneFit
from keraunic.schemas.design.settings import Counted, RegressionSettings
from keraunic.schemas.lightning.source import LightningSource
from keraunic.schemas.notices import notice

BLOCK_CELLS = 16  # 120 km square, at 30 km: wider than a storm's track
FEWEST_CELLS, FEWEST_ROWS = 8, 3

_DENSITY: dict[Counted, Quantity] = {"flashes": "flash_density", "strokes": "stroke_density"}
_PROVISIONAL = notice("no_fit")
_NO_ZONE = notice("no_zone")


def write_regression(
    workspace: WorkspaceFolder, climate: Climate, folder: Path, layers: MapLayers | None = None
) -> Regression:
    """regression.json and regression.png. `layers` saves gathering the climate's cells again."""
    regression, samples = regression_of(workspace, layers or MapLayers(climate))
    _write(regression, samples, folder, climate.settings.language)
    return regression


def regression_of(
    workspace: WorkspaceFolder, layers: MapLayers, of: Counted | None = None
) -> tuple[Regression, dict[str, Sample]]:
    """With the cells behind each zone's fit. `of` takes the place of what the settings say to fit."""
    climate = layers.climate
    how = climate.settings.regression.model_copy(update={"of": of or climate.settings.regression.of})
    cells = ZoneCells.of(climate.ground, read_zones(workspace.folder, climate.settings.zones))
    density = layers.layer(_DENSITY[how.of], cell_km=climate.extent.grid.cells_km[1])
    samples = cells.samples(layers.layer("thunderstorm_days").values, density.values, climate.observed.years)
    if climate.observed.provisional:
        fitted = Regression(unfitted=dict.fromkeys(samples, _PROVISIONAL), notices=(_PROVISIONAL,))
    else:
        fitted = fit_zones(samples, how, block_cells=BLOCK_CELLS, fewest=FEWEST_CELLS)
    behind = {"simulated": climate.settings.simulated, "period": climate.observed.period, "build_id": climate.build_id}
    return fitted.model_copy(update=behind | {"notices": (*record_notices(climate), *fitted.notices)}), samples


def fit_table(
    path: Path,
    options: ReadOptions = NO_OPTIONS,
    out: Path | None = None,
    language: Language = "en",
    how: RegressionSettings = AS_USUAL,
) -> Regression:
    """Of a table of lat, thunderstorm_days and a density, by its zones. With `out`, also writes and plots it."""
    from keraunic.pipelines.design.sample_table import read_samples

    samples, notices = read_samples(path, options, how.of)
    fitted = fit_zones(samples, how, block_cells=1, fewest=FEWEST_ROWS)
    if not fitted.zones:
        raise InputError(f"{path}: " + " ".join(why.message for why in fitted.unfitted.values()))
    regression = fitted.model_copy(update={"notices": (*notices, *fitted.notices)})
    if out is not None:
        _write(regression, samples, out, language)
    return regression


def _write(regression: Regression, samples: Mapping[str, Sample], folder: Path, language: Language) -> None:
    from keraunic.maps.regression import Points, regression_figure
    from keraunic.maps.style import Say

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "regression.json").write_text(regression.model_dump_json(indent=2), encoding="utf-8")
    points = {name: Points(each.lat, each.thunderstorm_days, each.flash_density) for name, each in samples.items()}
    published = {name: law for name, law in FORMULAS.items() if not law.alpha}
    regression_figure(regression, points, published, Say(language), folder / "regression.png")


def fitted_densities(
    workspace: WorkspaceFolder,
    climate: Climate,
    source: LightningSource,
    places: Sequence[tuple[float | None, float | None]],
) -> list[tuple[float, list[Notice]]]:
    """By the workspace's fit for the study's zone, or else for the zone that each place is in."""
    regression, samples = regression_of(workspace, MapLayers(climate), "flashes")
    names, zones = [source.zone] * len(places), read_zones(workspace.folder, climate.settings.zones)
    if source.zone is None and not np.isnan(located := np.array(places, float)).any():
        names = [None if index == NO_ZONE else zones.names[index] for index in zones.index_at(*located.T)]
    found = []
    for name, (lat, _) in zip(names, places, strict=True):
        zone, days = name or ALL, source.thunderstorm_days or 0
        density, notices = design_density(zone, _fit_of(regression, zone), samples[zone], days, lat)
        found.append((density, [_NO_ZONE, *notices] if name is None and zones.names else notices))
    return found


def _fit_of(regression: Regression, zone: str) -> ZoneFit:
    if zone in regression.unfitted:
        raise NoDataError(f"formula: workspace: {regression.unfitted[zone].message} Choose another zone or formula.")
    if zone not in regression.zones:
        raise InputError(f"lightning.zone is {zone!r}, but the workspace's zones are: {', '.join(regression.zones)}.")
    return regression.zones[zone]
