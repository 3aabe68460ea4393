"""A system's tables and layers."""

from collections.abc import Sequence
from pathlib import Path

import shapely

from keraunic.maps.outage_files import rows_of
from keraunic.maps.reports.studies.route_files import plan_tables, write_maps, write_tables
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.route import Trace
from keraunic.schemas.studies.system import SystemResult


def write_system_tables(result: SystemResult, traces: Sequence[Trace], folder: Path, say: Say) -> None:
    tables = {
        "line_outages": rows_of(result.lines),
        "tower_outages": rows_of(result.towers),
        **plan_tables(result.design),
        "outage_records": rows_of(result.records),
        "tower_classes": rows_of(result.classes),
    }
    write_tables(tables, folder)
    parts: dict[str, list[shapely.LineString]] = {line.name: [] for line in result.lines}
    for trace in traces:
        parts[trace.line].append(shapely.linestrings(trace.stretches[:, 1]))
    lines = tables["line_outages"], [shapely.MultiLineString(own) for own in parts.values()]
    write_maps(result.name, tables, traces, {"lines": lines}, folder, say)
