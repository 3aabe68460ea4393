"""The tables by year and by area."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import shapely

from keraunic.flows.climate.stored import open_published
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.maps.spreadsheets import write_csv
from keraunic.pipelines.climate.area_table import areas_table, years_table
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.pipelines.climate.odd_years import odd_years
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.climate.map_products import AreaTable, AreaYear

_DECIMALS = {"observed_years": 3, "area_km2": 1, "watched_km2": 1}


@dataclass(frozen=True)
class Areas:
    names: tuple[str, ...] = ()
    polygons: tuple[shapely.Geometry, ...] = ()  # in longitude and latitude
    codes: tuple[str | None, ...] = ()

    @classmethod
    def read(
        cls, path: Path, name_field: str | None, options: ReadOptions = NO_OPTIONS, code_field: str | None = None
    ) -> "Areas":
        from keraunic.pipelines.readers.layers import read_polygons

        features = read_polygons(path, name_field, options, code_field)
        return cls(tuple(features["name"]), tuple(features.geometry), tuple(code or None for code in features["code"]))

    @classmethod
    def of(cls, workspace: WorkspaceFolder) -> "Areas":
        """Those that the settings name, or else the region's own polygons."""
        settings = workspace.settings
        file = settings.areas or settings.region
        return (
            cls()
            if file is None
            else cls.read(workspace.folder / file, settings.area_names, code_field=settings.area_codes)
        )


def write_table(rows: Iterable[AreaYear], simulated: bool, path: Path) -> Path:
    if path.suffix.lower() != ".csv":
        raise InputError(f"--to {path}: the table is a CSV file. End the name in .csv.")

    def cell(name: str, value: object) -> object:
        if isinstance(value, float):
            return round(value, _DECIMALS[name]) if name in _DECIMALS else float(f"{value:.5g}")
        if isinstance(value, tuple):
            return " ".join(value)
        return str(value).lower() if isinstance(value, bool) else value

    return write_csv(path, ({name: cell(name, v) for name, v in [*row, ("simulated", simulated)]} for row in rows))


def table_on_demand(
    folder: Path, file: Path | None, name_field: str | None, options: ReadOptions, code_field: str | None = None
) -> AreaTable:
    """For the polygons in `file`, or with none for all the watched ground."""
    if file is None and (name_field or code_field or options != NO_OPTIONS):
        raise InputError(
            "--name-field, --code-field and --crs describe a file of polygons. Give one: keraunic table FILE."
        )
    published = open_published(WorkspaceFolder.open(folder))
    layers, summary = MapLayers(published.climate), published.summary
    odd = odd_years(layers.monthly, summary.observed)
    if file is None:
        rows = years_table(layers, odd)
    else:
        areas = Areas.read(file, name_field, options, code_field)
        rows = areas_table(layers, areas.names, areas.polygons, odd, areas.codes)
        if not any(row.watched_km2 for row in rows):
            raise NoDataError(f"No polygon of {file} touches the ground that the workspace {folder} watched.")
    notices = tuple(dict.fromkeys((*published.notices, *summary.notices, *odd.values())))
    return AreaTable(rows=tuple(rows), simulated=summary.simulated, build_id=summary.build_id, notices=notices)
