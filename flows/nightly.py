"""Every night: from the inbox to maps, design parameters and studies."""

from pathlib import Path

from keraunic.flows.jobs.review import NightFailed, as_markdown, review, take_inbox
from keraunic.flows.orchestration import flow, leave_summary, step
from keraunic.flows.products.build import build
from keraunic.flows.studies.run import rerun_studies
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.products.summary import Night


@flow(name="nightly", persist_result=False)
def nightly(workspace: str = ".", scheduler: str | None = None) -> Night:
    """Take what is new in the workspace's inbox, update the products that it touches, and rerun the studies."""
    here = WorkspaceFolder.open(Path(workspace))
    with here.archive.locked(), here.on_cluster(scheduler):
        ingested, waiting = step(take_inbox)(here)  # strokes are archived; sensors' reports are located first
        products = step(build)(here)  # flashes, density, thunderstorm days, regression, curves, maps, atlas
        studies = step(rerun_studies)(here)  # lines, substations, insulation, buildings
        night = review(here, ingested, waiting, products, studies)

    leave_summary("keraunic-nightly", as_markdown(night))
    if night.failures:  # only now, with all else done, so that Prefect's notifications fire
        raise NightFailed(night)
    return night
