"""Products in the making. They are published in one switch, or not at all."""

import shutil
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.published import (
    SUMMARY,
    load_climate,
    product_settings,
    published_summary,
    wanted_build_id,
)
from keraunic.pipelines.files import flush, switch, write_text
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.build_id import keraunic_version
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import tell
from keraunic.schemas.products.summary import Summary


@dataclass
class Draft:
    """Each stage writes its files in `folder`, and notes what it found. Leaving `with draft:` discards the folder."""

    workspace: WorkspaceFolder
    manifest: Manifest
    folder: Path
    earlier: Summary | None  # the published build, if it is whole
    summary: Summary

    def note(self, notices: Iterable[Notice] = (), **found: object) -> None:
        """Adds to the summary: `found` are its fields."""
        new = [each for each in notices if each not in self.summary.notices]
        self.summary = self.summary.model_copy(update={**found, "notices": (*self.summary.notices, *new)})
        tell(*new)

    def __enter__(self) -> None:
        self.folder.mkdir()

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def start_draft(workspace: WorkspaceFolder, rasters_only: bool = False) -> Draft | None:
    """None if the products are up to date. The archive must stay locked until the draft is published."""
    manifest, settings = workspace.archive.manifest(), workspace.settings
    _check_network(workspace, manifest)
    products = workspace.products.resolve()  # it may be a link to a web server's folder
    for abandoned in products.parent.glob(f".{products.name}-{'[0-9a-f]' * 32}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    earlier, build_id = _intact(workspace, published_summary(workspace)), wanted_build_id(workspace, manifest)
    if earlier is not None and earlier.build_id == build_id and (rasters_only or not earlier.rasters_only):
        tell(f"Nothing has changed since build {build_id}.")
        return None
    if workspace.products.is_symlink() and any(products.glob("*")) and not (products / SUMMARY).exists():
        raise InputError(f"{workspace.products} leads to {products}, which has other files that a build would delete.")
    summary = Summary(
        build_id=build_id,
        version=keraunic_version(),
        name=settings.name,
        network=workspace.network(manifest),
        simulated=settings.simulated,
        reach_assumed=settings.bounds is None and settings.region is None,
        rasters_only=rasters_only,
        settings=product_settings(settings),
    )
    tell("The archive or the settings have changed, so the products are made again.")
    return Draft(workspace, manifest, products.with_name(f".{products.name}-{uuid.uuid4().hex}"), earlier, summary)


def publish(draft: Draft) -> None:
    folder, workspace = draft.folder, draft.workspace
    draft.note(files=tuple(sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())))
    write_text(folder / SUMMARY, draft.summary.model_dump_json(indent=2))
    for path in (*folder.rglob("*"), folder):
        flush(path)
    switch(folder, workspace.products.resolve())
    _prune_cache(workspace, [each for each in (draft.summary, draft.earlier) if each])
    tell(f"{len(draft.summary.files)} files are in {workspace.products}.")


def _check_network(workspace: WorkspaceFolder, manifest: Manifest) -> None:
    if manifest.networks and workspace.network(manifest) not in manifest.networks:
        raise InputError(
            f"keraunic.toml names the network {workspace.settings.network}, which has no strokes. "
            f"The archive has: {', '.join(manifest.networks)}."
        )


def _intact(workspace: WorkspaceFolder, summary: Summary | None) -> Summary | None:
    """A build that has lost a file, or its part of the cache, is made again from nothing."""
    if summary is None or not all((workspace.products / name).is_file() for name in summary.files):
        return None
    return summary if summary.extent is None or load_climate(workspace, summary) else None


def _prune_cache(workspace: WorkspaceFolder, builds: list[Summary]) -> None:
    """The build before stays too, since someone may be reading it."""
    climates = [climate for summary in builds if (climate := load_climate(workspace, summary))]
    kept = {each.build_id for each in climates} | {
        tally.path.name for each in climates for tally in each.tallies.values()
    }
    for path in (*workspace.cache.glob("builds/*"), *workspace.cache.glob("tallies/*")):
        if path.stem not in kept:
            path.unlink()
