"""From a study's `lightning:` block to the value that the study works with."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from keraunic.pipelines.design.formulas import FORMULAS, density_by
from keraunic.schemas.currents import CurrentCurve
from keraunic.schemas.lightning import Lightning, LightningSource, Study


def lightning_for(study: Study, source: LightningSource, folder: Path) -> Lightning:
    """The lightning at the study's own `lat` and `lon`. `folder` is the study file's, which its paths start from."""
    return lightning_at(study, source, folder, [(source.lat, source.lon)])[0]


def lightning_at(
    study: Study, source: LightningSource, folder: Path, places: Sequence[tuple[float | None, float | None]]
) -> list[Lightning]:
    """The lightning at each (lat, lon), such as a route's towers."""
    return [_unmeasured(source, lat, lon) for lat, lon in places]


def _unmeasured(source: LightningSource, lat: float | None, lon: float | None) -> Lightning:
    named = isinstance(source.currents, str)
    currents = CurrentCurve.model_validate(
        {"name": source.currents} if named else {"name": "table", "table": source.currents}
    )
    if source.flash_density is not None:
        return Lightning(flash_density=source.flash_density, currents=currents, lat=lat, lon=lon)
    assert source.formula is not None and source.thunderstorm_days is not None
    law = FORMULAS[source.formula]
    if source.linear_factor is not None:
        law = replace(law, k=source.linear_factor)
    density, notices = density_by(source.formula, law, source.thunderstorm_days, lat)
    return Lightning(
        flash_density=density,
        currents=currents,
        source="formula",
        thunderstorm_days=source.thunderstorm_days,
        formula=source.formula,
        lat=lat,
        lon=lon,
        notices=tuple(notices),
    )
