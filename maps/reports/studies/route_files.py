"""The files of ranked towers that a line and a system have in common."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from keraunic.maps.outage_files import RateScale, Row, rows_of, write_geopackage, write_kmz, write_workbook
from keraunic.maps.spreadsheets import write_csv
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.route import Trace
from keraunic.schemas.studies.line.route_results import DesignResult, TowerUpgrade

Tables = Mapping[str, Sequence[Row]]


def plan_tables(design: DesignResult | None, without: Sequence[str] = ()) -> Tables:
    if design is None or design.upgrades is None:
        return {}
    return {"upgrade_plan": rows_of(design.upgrades.towers, without), "upgrade_curve": rows_of(design.upgrades.curve)}


def write_tables(tables: Tables, folder: Path) -> None:
    """Each as CSV, and all in one workbook. An empty plan is a result too, and keeps its header."""
    for name, rows in tables.items():
        if rows or name == "upgrade_plan":
            write_csv(folder / f"{name}.csv", rows, None if rows else TowerUpgrade.model_fields)
    write_workbook(folder / "tables.xlsx", tables)


def write_maps(
    title: str,
    tables: Tables,
    traces: Sequence[Trace],
    lines: Mapping[str, tuple[Sequence[Row], Any]],
    folder: Path,
    say: Say,
) -> None:
    """`lines` are the GeoPackage's layers of lines."""
    import shapely

    towers, plan = tables["tower_outages"], tables.get("upgrade_plan", [])
    points = {
        name: (rows, shapely.points(np.reshape([(row["lon"], row["lat"]) for row in rows], (-1, 2))))
        for name, rows in (("towers", towers), ("plan", plan))
    }
    write_geopackage(folder / "tower_outages.gpkg", {**points, **lines}, RateScale.of(traces), say)
    write_kmz(folder / "tower_outages.kmz", title, traces, towers, plan, say)
