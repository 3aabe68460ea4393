"""What a build publishes beside its main rasters."""

from pathlib import Path

from keraunic.flows.workspace import Workspace
from keraunic.pipelines.climate.climate import Climate
from keraunic.schemas.products import Summary


def write_publications(workspace: Workspace, climate: Climate, summary: Summary, folder: Path) -> Summary:
    """`folder` already holds the main rasters. Returns the summary with any further notices."""
    return summary
