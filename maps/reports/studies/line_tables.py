"""A line study's tables: CSV files for a spreadsheet, and a GeoPackage for a GIS."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from keraunic.maps.spreadsheets import write_csv
from keraunic.schemas.studies.line.drawings import StringWaves
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.route_results import TowerResult, TowerUpgrade

Rows = list[dict[str, object]]


def _tables(result: LineResult, waves: StringWaves | None) -> Iterator[tuple[str, Rows]]:
    yield "shielding_phases.csv", [phase.model_dump() for phase in result.shielding.phases]
    if (leader := result.shielding.leader) is not None:
        yield "leader_currents.csv", [each.model_dump() for each in leader.by_current]
        if leader.along_span:
            yield "leader_span.csv", [each.model_dump() for each in leader.along_span]
    if result.backflashover is not None and waves is not None:
        yield "backflashover_phases.csv", [phase.model_dump() for phase in result.backflashover.phases]
        strings = [f"string_{n}_{phase.phase}_kv" for n, phase in enumerate(result.backflashover.phases, 1)]
        headers = ("time_us", "stroke_ka", "withstand_kv", *strings)
        steps = zip(waves.time_us, waves.stroke_ka, waves.withstand_kv, *waves.voltages_kv, strict=True)
        yield "string_voltages.csv", [{key: round(x, 4) for key, x in zip(headers, row, strict=True)} for row in steps]
    if result.towers:
        yield "tower_outages.csv", [tower.model_dump() for tower in result.towers]
    if result.grounding is not None:
        lists = {"readings_ohm_m", "sets_ohm"}
        yield "electrodes.csv", [tower.model_dump(exclude=lists) for tower in result.grounding.towers]
    if result.design is not None:
        yield "design_table.csv", [choice.model_dump() for choice in result.design.table]
        if result.design.upgrades is not None:
            yield "upgrade_plan.csv", [tower.model_dump() for tower in result.design.upgrades.towers]


def write_line_tables(result: LineResult, waves: StringWaves | None, folder: Path) -> None:
    for name, rows in _tables(result, waves):
        write_csv(folder / name, rows, None if rows else TowerUpgrade.model_fields)
    if result.towers:
        _write_layers(result.towers, folder / "tower_outages.gpkg")


def _write_layers(towers: Sequence[TowerResult], path: Path) -> None:
    """The towers as points, and the stretch of line that each answers for."""
    import geopandas
    import numpy as np
    import pandas as pd
    import shapely

    table = pd.DataFrame([tower.model_dump() for tower in towers])
    table = table.astype(dict.fromkeys(set(table) - {"tower", "type"}, float))
    places = np.column_stack([np.unwrap(table["lon"], period=360), table["lat"]])
    middles = np.concatenate([places[:1], (places[1:] + places[:-1]) / 2, places[-1:]])
    stretches = shapely.linestrings(np.stack([middles[:-1], places, middles[1:]], axis=1))
    path.unlink(missing_ok=True)
    for layer, geometry in (("towers", shapely.points(table[["lon", "lat"]].to_numpy())), ("line", stretches)):
        geopandas.GeoDataFrame(table, geometry=geometry, crs="EPSG:4326").to_file(path, layer=layer)
