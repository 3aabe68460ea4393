"""A user's table of sites, each with its thunderstorm days and its measured density, as samples for a regression."""

from pathlib import Path

import numpy as np

from keraunic.pipelines.design.power_fit import Sample
from keraunic.pipelines.readers.tables import Column, read_table
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.grid import wrap_longitude
from keraunic.schemas.design.regression import ALL
from keraunic.schemas.design.settings import Counted

_EITHER = ("ddt", "density", "densidad", "measured")
_DENSITIES = {
    "flashes": Column("flash_density", aliases=("ng", "densidad de rayos", "gfd", *_EITHER)),
    "strokes": Column("stroke_density", aliases=("densidad de descargas", *_EITHER)),
}
_OTHERS = (
    Column("lat", "latitude"),
    Column("lon", "longitude", required=False),
    Column(
        "thunderstorm_days",
        aliases=("td", "nc", "nivel ceraunico", "keraunic level", "dias de tormenta", "dias tormenta"),
    ),
    Column("zone", "text", ("zona",), required=False),
    Column("name", "text", ("nombre", "site", "sitio", "station", "estacion", "place", "lugar"), required=False),
)


def read_samples(path: Path, options: ReadOptions, of: Counted) -> tuple[dict[str, Sample], list[Notice]]:
    """One for each zone. A site with no name goes by its row."""
    table, density = read_table(path, (*_OTHERS, _DENSITIES[of]), options), _DENSITIES[of].name
    rows = table.rows
    for name, most in (("thunderstorm_days", 366), (density, 1000)):
        if len(bad := rows[name][~rows[name].between(0, most)]):
            raise InputError(f"{path}, row {bad.index[0]}: {name} is {bad.iloc[0]:g}, and should be from 0 to {most}.")
    if len(bad := rows[density][(rows["thunderstorm_days"] == 0) & (rows[density] > 0)]):
        raise InputError(
            f"{path}, row {bad.index[0]}: {density} is {bad.iloc[0]:g}, but thunderstorm_days is 0. "
            "If the days are not known, remove that row."
        )
    zones = rows["zone"] if "zone" in rows and rows["zone"].notna().any() else None
    if zones is not None and zones.isna().any():
        raise InputError(f"{path}, row {zones.index[zones.isna()][0]}: zone is empty. Give every row a zone, or none.")
    lon = rows["lon"].to_numpy(float) if "lon" in rows and rows["lon"].notna().all() else np.zeros(len(rows))
    lat, days, measured = (rows[name].to_numpy(float) for name in ("lat", "thunderstorm_days", density))
    given = rows["name"].dropna().to_dict() if "name" in rows else {}
    names = tuple(given.get(row, f"row {row}") for row in rows.index)
    whole = Sample(lat, wrap_longitude(lon, lon[0]), days, measured, names=names)
    samples = {ALL: whole} if zones is None else {name: whole[(zones == name).to_numpy()] for name in zones.unique()}
    return samples, table.notices
