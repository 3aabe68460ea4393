"""A line in a workspace: its route, and where and when the network watched it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from keraunic.flows.climate.count import count_climate
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.published import load_climate, published_summary, wanted_build_id
from keraunic.pipelines.along_line.corridor_line import Line
from keraunic.pipelines.along_line.corridor_strokes import Search
from keraunic.pipelines.along_line.corridor_watch import Watch
from keraunic.pipelines.climate.cautions import SIMULATED
from keraunic.pipelines.climate.climate import WatchedGround
from keraunic.pipelines.readers.routes import read_route
from keraunic.schemas.along_line.corridor import AlongALine
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.climate.observed import Observed


@dataclass(frozen=True)
class Setting:
    """A line in a workspace."""

    line: Line
    watch: Watch
    search: Search
    about: AlongALine


def set_out(
    workspace: WorkspaceFolder, path: Path, reading: ReadOptions, within_km: float, *inputs: Model | list[int]
) -> Setting:
    route = read_route(path, options=reading)
    line, manifest, settings = Line(route.towers), workspace.archive.settled_manifest(), workspace.settings
    network, partitions = workspace.network(manifest), workspace.partitions(manifest)
    if not partitions:
        raise NoDataError(f"The workspace {workspace.folder} has no strokes yet. Add some with `keraunic ingest`.")
    observed, gaps = workspace.observed_time(manifest)
    days = [day for _, day in sorted(manifest.days(network).items())]
    coverage, of_maps = _coverage(workspace, manifest, observed)
    watch = Watch(observed, settings.period, days, coverage)
    assumed = [each for each in of_maps if each.code == "reach_assumed"]
    about = AlongALine(
        route=path.name,
        length_km=line.length_km,
        within_km=within_km,
        network=network,
        simulated=settings.simulated,
        build_id=build_id(wanted_build_id(workspace, manifest), line.towers.to_numpy().tolist(), *inputs),
        notices=(*[SIMULATED] * settings.simulated, *route.notices, *gaps, *assumed),
        **watch.ends(),
    )
    return Setting(line, watch, Search(workspace.archive, partitions, settings.flashes, line, within_km), about)


def _coverage(
    workspace: WorkspaceFolder, manifest: Manifest, observed: Observed
) -> tuple[WatchedGround | None, Iterable[Notice]]:
    """The published build's or, if the archive has changed since, the one that the next build will have."""
    summary = published_summary(workspace)
    is_current = summary is not None and summary.build_id == wanted_build_id(workspace, manifest)
    if summary is not None and is_current and (climate := load_climate(workspace, summary)):
        return climate.coverage, summary.notices
    with workspace.archive.locked():
        climate, _, notices = count_climate(workspace, manifest, observed)
    return climate.coverage if climate else None, notices
