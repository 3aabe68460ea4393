"""The published build: whether it is up to date, and the climate that it was made from."""

import zipfile
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.climate.climate import Climate, WatchedGround
from keraunic.pipelines.climate.tally import Tally
from keraunic.pipelines.files import sha256, whole
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.grid import Grid
from keraunic.schemas.notices import notice
from keraunic.schemas.products.summary import Summary
from keraunic.schemas.settings import Settings

SUMMARY = "summary.json"
GRID = "_grid.json"

_DOUBTS_OF_EVERY_FIGURE = ("silence_in_period", "empty_months", "months_elsewhere", "odd_year")
OUT_OF_DATE = notice("out_of_date")


def product_settings(settings: Settings) -> Settings:
    """The settings without those that leave the products as they are."""
    return settings.model_copy(update={name: getattr(Settings(), name) for name in Settings.NOT_OF_PRODUCTS})


def settings_id(workspace: WorkspaceFolder) -> str:
    """A hash of those settings, and of the files that they name."""
    files = workspace.settings.product_files()
    if missing := [file for file in files if not (workspace.folder / file).is_file()]:
        raise InputError(f"keraunic.toml names {missing[0]}, but {workspace.folder / missing[0]} does not exist.")
    return build_id(product_settings(workspace.settings), [sha256(workspace.folder / file) for file in files])


def stored_grid(workspace: WorkspaceFolder) -> Grid | None:
    path = workspace.archive.folder / GRID
    try:
        return Grid.model_validate_json(path.read_bytes()) if path.exists() else None
    except ValidationError:
        raise InputError(f"{path} is damaged. Restore it from a backup, or delete it to lay a new grid.") from None


def wanted_build_id(workspace: WorkspaceFolder, manifest: Manifest) -> str:
    """It goes by the strokes themselves, so the same strokes give the same build however they were cut into files."""
    network = workspace.network(manifest)
    digests = [day.digest for day in manifest.days(network).values()]
    ingredients = [
        network,
        digests,
        workspace.observed_time(manifest)[0],
        settings_id(workspace),
        stored_grid(workspace),
    ]
    if workspace.settings.sensors is not None:  # their health and efficiency are part of the build
        ingredients += [manifest.located, workspace.corrections.is_file() and sha256(workspace.corrections)]
    return build_id(*ingredients)


def published_summary(workspace: WorkspaceFolder) -> Summary | None:
    try:
        return Summary.model_validate_json((workspace.products / SUMMARY).read_bytes())
    except (FileNotFoundError, ValidationError):
        return None


def save_climate(workspace: WorkspaceFolder, climate: Climate) -> None:
    rasters = {name: value for name, value in vars(climate.coverage).items() if isinstance(value, np.ndarray)}
    with whole(workspace.cache / "builds" / f"{climate.build_id}.npz") as temporary, temporary.open("wb") as file:
        tallies = np.array([tally.path.name for tally in climate.tallies.values()], dtype=str)
        np.savez(file, allow_pickle=False, tallies=tallies, **rasters)


def load_climate(workspace: WorkspaceFolder, summary: Summary) -> Climate | None:
    """None if the build mapped nothing, or its part of the cache is gone."""
    path = workspace.cache / "builds" / f"{summary.build_id}.npz"
    if summary.extent is None or not zipfile.is_zipfile(path):
        return None
    with np.load(path) as file:
        arrays = dict(file)
    tallies = [Tally(workspace.cache / "tallies" / name) for name in arrays.pop("tallies").tolist()]
    if not all(tally.exists for tally in tallies):
        return None
    coverage = WatchedGround(summary.extent, assumed=summary.reach_assumed, **arrays)
    by_month = dict(zip(summary.observed.months(), tallies, strict=True))
    return Climate(summary.settings, summary.network, summary.observed, coverage, by_month, summary.build_id)


@dataclass(frozen=True)
class Published:
    summary: Summary
    climate: Climate
    notices: tuple[Notice, ...]  # that bear on any figure read from it


def open_published(workspace: WorkspaceFolder) -> Published:
    summary = published_summary(workspace)
    stale = summary is None or summary.build_id != wanted_build_id(workspace, workspace.archive.manifest())
    if summary is not None and not stale and not summary.strokes_on_maps:
        raise NoDataError(f"The workspace {workspace.folder} has no ground strokes in its region and period.")
    if summary is None or (climate := load_climate(workspace, summary)) is None:
        raise InputError(f"The workspace {workspace.folder} has no products to read. Run `keraunic build` there.")
    doubts = [each for each in summary.notices if each.code in _DOUBTS_OF_EVERY_FIGURE]
    return Published(summary, climate, (*([OUT_OF_DATE] if stale else []), *doubts))
