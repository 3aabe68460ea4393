"""A line study's tables: for a spreadsheet, and with a route for a GIS and Google Earth."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from keraunic.maps.outage_files import Row, rows_of
from keraunic.maps.reports.studies.route_files import plan_tables, write_maps, write_tables
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.drawings import StringWaves
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.route import Trace

ENGLISH = Say()


def _tables(result: LineResult, waves: StringWaves | None) -> Iterator[tuple[str, Sequence[Row]]]:
    yield "shielding_phases", rows_of(result.shielding.phases)
    if (leader := result.shielding.leader) is not None:
        yield "leader_currents", rows_of(leader.by_current)
        if leader.along_span:
            yield "leader_span", rows_of(leader.along_span)
    if result.backflashover is not None and waves is not None:
        yield "backflashover_phases", rows_of(result.backflashover.phases)
        strings = [f"string_{n}_{phase.phase}_kv" for n, phase in enumerate(result.backflashover.phases, 1)]
        headers = ("time_us", "stroke_ka", "withstand_kv", *strings)
        steps = zip(waves.time_us, waves.stroke_ka, waves.withstand_kv, *waves.voltages_kv, strict=True)
        yield "string_voltages", [{key: round(x, 4) for key, x in zip(headers, row, strict=True)} for row in steps]
    yield "tower_outages", rows_of(result.towers)
    if result.route is not None:
        yield "worth_measuring", rows_of(result.route.worth_measuring)
    if result.route is not None and result.route.terrain is not None:
        yield "spans", rows_of(result.route.terrain.spans, ("ground_m", "lowest_wire_m", "top_wire_m"))
    if result.grounding is not None:
        yield "electrodes", rows_of(result.grounding.towers, ("readings_ohm_m", "sets_ohm"))
    if result.design is not None:
        yield "design_table", rows_of(result.design.table)
    yield from plan_tables(result.design, ["line"]).items()


def write_line_tables(result: LineResult, waves: StringWaves | None, folder: Path, say: Say = ENGLISH) -> None:
    tables = dict(_tables(result, waves))
    write_tables(tables, folder)
    if result.towers:
        import shapely

        trace = Trace(result.name, *np.array([(each.lat, each.lon, each.outage_rate) for each in result.towers]).T)
        stretches = tables["tower_outages"], shapely.linestrings(trace.stretches)
        write_maps(result.name, tables, [trace], {"line": stretches}, folder, say)
