"""From a study's `lightning:` block to the value that the study works with."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from keraunic.pipelines.design.formulas import FORMULAS, density_by
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning, LightningSource, Study

Coordinates = tuple[float | None, float | None]


def lightning_for(study: Study, source: LightningSource, folder: Path) -> Lightning:
    """The lightning at the study's own `lat` and `lon`. `folder` is the study file's, which its paths start from."""
    return lightning_at(study, source, folder, [(source.lat, source.lon)])[0]


def lightning_at(study: Study, source: LightningSource, folder: Path, places: Sequence[Coordinates]) -> list[Lightning]:
    """The lightning at each (lat, lon), such as a route's towers."""
    parts = [[_as_given(source, lat, lon) for lat, lon in places]]
    if source.workspace is not None:
        from keraunic.flows.studies.measured_lightning import from_workspace

        allow_provisional = study.allow_provisional or source.allow_provisional
        parts += from_workspace(folder / source.workspace, source, places, allow_provisional)
    if source.raster is not None:
        parts.append(_from_raster(folder / source.raster, source.raster_factor, places))
    return [_joined(its_parts) for its_parts in zip(*parts, strict=True)]


def _as_given(source: LightningSource, lat: float | None, lon: float | None) -> dict[str, Any]:
    """All that needs no workspace."""
    given = source.model_dump(include={"flash_density", "thunderstorm_days", "formula"}) | {"lat": lat, "lon": lon}
    if not isinstance(source.currents, str):
        given["currents"] = CurrentCurve(name="table", table=source.currents)
    elif source.currents != "measured":
        given["currents"] = CurrentCurve(name=source.currents)
    if source.formula in FORMULAS and source.thunderstorm_days is not None:
        law = FORMULAS[source.formula]
        law = law if source.linear_factor is None else replace(law, k=source.linear_factor)
        density, notices = density_by(source.formula, law, source.thunderstorm_days, lat)
        given |= {"flash_density": density, "source": "formula", "notices": notices}
    return given


def _from_raster(path: Path, raster_factor: float | None, places: Sequence[Coordinates]) -> list[dict[str, Any]]:
    from keraunic.pipelines.design.raster_density import missing, no_data_at, raster_densities

    lat, lon = np.array(places, float).T
    if np.isnan(lat + lon).any():
        raise InputError(f"lightning: to read the raster {path.name}, give lat and lon.")
    found = raster_densities(path, raster_factor, lat, lon)
    for at in missing(found):
        raise NoDataError(no_data_at(path, lat[at], lon[at]))
    return [found.at(at) | {"source": "raster"} for at in range(len(places))]


def _joined(parts: Sequence[dict[str, Any]]) -> Lightning:
    notices: dict[Notice, None] = {each: None for part in parts for each in part.get("notices", ())}
    return Lightning(**{key: value for part in parts for key, value in part.items()} | {"notices": tuple(notices)})
