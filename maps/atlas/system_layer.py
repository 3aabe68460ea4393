"""A power system as a layer of the atlas. It is ranked after the page is written, and so is added to it."""

import hashlib
import re
from collections.abc import Sequence
from typing import Any

import shapely
from pydantic_core import to_json

from keraunic.maps.outage_files import RateScale
from keraunic.maps.reports.studies.line_route import assumed_text
from keraunic.maps.reports.studies.system_words import UNRATED
from keraunic.maps.style import Say
from keraunic.schemas.studies.line.route import Trace
from keraunic.schemas.studies.system import SystemLine, SystemResult

WORST_TOWERS = 12
STRAIGHT_DEG = 0.0005  # about 50 m, which is less than a pixel at the closest zoom
_SAYS = Say("en"), Say("es")
_SCRIPT = '<script type="module">'


def with_system(page: str, study: str, result: SystemResult, traces: Sequence[Trace]) -> str:
    """In the place of that study's earlier layer, if the page has one."""
    start = (
        f'<script type="application/json" class="system" id="system:{hashlib.sha256(study.encode()).hexdigest()[:8]}">'
    )
    content = to_json(_layer(result, traces)).decode().replace("<", r"\u003c")
    before, script, after = re.sub(f"{re.escape(start)}[^<]*</script>\n", "", page).partition(_SCRIPT)
    return f"{before}{start}{content}</script>\n{script}{after}"


def _layer(result: SystemResult, traces: Sequence[Trace]) -> dict[str, Any]:
    scale, runs = RateScale.of(traces), dict[str, list[Any]]()
    for trace in traces:
        for own, places in scale.runs(trace):
            outline = shapely.get_coordinates(shapely.simplify(shapely.linestrings(places), STRAIGHT_DEG))
            runs.setdefault(trace.line, []).append((own, outline.round(4).tolist()))
    return {
        "name": result.name,
        "outages_per_year": result.outages_per_year,
        "colours": scale.colours,
        "labels": list(zip(*map(scale.labels, _SAYS), strict=True)),
        "lines": [
            dict(line) | {"runs": runs.get(line.name, []), "remark": [_remark(line, say) for say in _SAYS]}
            for line in result.lines
        ],
        "towers": result.towers[:WORST_TOWERS],
    }


def _remark(line: SystemLine, say: Say) -> str:
    if line.unrated:
        return say("No rate, since ", "Sin tasa, pues ") + say(*UNRATED[line.unrated]) + "."
    return say("Assumed: ", "Se supone: ") + assumed_text(line.assumed, say) + "." if line.assumed else ""
