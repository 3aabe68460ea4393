"""Bringing the products up to date, and publishing them in one switch."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from keraunic.flows.climate.count import count_climate
from keraunic.flows.climate.rasters import write_rasters
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.published import (
    SUMMARY,
    load_climate,
    product_settings,
    published_summary,
    save_climate,
    settings_id,
    wanted_build_id,
)
from keraunic.pipelines.climate.cautions import cautions
from keraunic.pipelines.files import flush, switch, write_text
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.build_id import keraunic_version
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.products.summary import Summary

OBSERVED = "_observed.json"


def build(workspace: WorkspaceFolder, *, rasters_only: bool = False) -> Summary:
    """`rasters_only` leaves out all but the rasters of density and thunderstorm days."""
    with workspace.archive.locked():
        manifest = workspace.archive.manifest()
        _check_network(workspace, manifest)
        products = workspace.products.resolve()
        for abandoned in products.parent.glob(f".{products.name}-{'[0-9a-f]' * 32}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        earlier = _intact(workspace, published_summary(workspace))
        is_current = earlier is not None and earlier.build_id == wanted_build_id(workspace, manifest)
        if earlier is not None and is_current and (rasters_only or not earlier.rasters_only):
            return earlier
        with _publishing(workspace) as folder:
            summary = _make_products(workspace, manifest, folder, earlier, rasters_only)
            files = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
            summary = summary.model_copy(update={"files": tuple(files)})
            write_text(folder / SUMMARY, summary.model_dump_json(indent=2))
        _prune_cache(workspace, [summary, earlier] if earlier else [summary])
        return summary


def _make_products(
    workspace: WorkspaceFolder, manifest: Manifest, folder: Path, earlier: Summary | None, rasters_only: bool
) -> Summary:
    settings, network = workspace.settings, workspace.network(manifest)
    observed, time_notices = workspace.observed_time(manifest)
    write_text(workspace.archive.folder / OBSERVED, observed.model_dump_json(indent=2))
    climate, totals, reach_notices = count_climate(workspace, manifest, observed)

    unobserved = sum(partition.rows for partition in workspace.partitions(manifest)) - totals.records
    on_maps = int(climate.sums("strokes")[0].sum()) if climate else 0
    summary = Summary(
        build_id=wanted_build_id(workspace, manifest),
        version=keraunic_version(),
        name=settings.name,
        network=network,
        simulated=settings.simulated,
        strokes=totals.strokes,
        flashes=totals.flashes,
        strokes_on_maps=on_maps,
        years=observed.years,
        provisional=observed.provisional,
        period=observed.period,
        observed=observed,
        reach_assumed=settings.bounds is None and settings.region is None,
        area_km2=float(climate.coverage.area_km2.sum(dtype=float)) if climate else 0.0,
        left_out={"unobserved": unobserved, **totals.left_out},
        extent=climate.extent if climate else None,
        rasters_only=rasters_only,
        settings=product_settings(settings),
        notices=(*cautions(totals, unobserved, on_maps, observed, settings), *time_notices, *reach_notices),
    )
    if manifest.located and settings.sensors is not None:
        from keraunic.flows.network.sensors import check_sensors

        health, notices = check_sensors(workspace, manifest)
        summary = summary.model_copy(update={"sensors": health, "notices": (*summary.notices, *notices)})
    if climate is None:
        return summary
    save_climate(workspace, climate)
    by_year = write_rasters(climate, settings_id(workspace), folder, earlier, workspace.products)
    summary = summary.model_copy(update={"by_year": tuple(by_year)})
    if rasters_only or not on_maps:
        return summary
    from keraunic.flows.products.publications import write_publications

    return write_publications(workspace, climate, summary, folder)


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


@contextmanager
def _publishing(workspace: WorkspaceFolder) -> Iterator[Path]:
    """An empty folder, which takes the place of `products` once the block has ended well."""
    products = workspace.products.resolve()  # it may be a link to a web server's folder
    if (
        products.is_dir()
        and any(products.iterdir())
        and workspace.products.is_symlink()
        and not (products / SUMMARY).exists()
    ):
        raise InputError(f"{workspace.products} leads to {products}, which has other files that a build would delete.")
    folder = products.with_name(f".{products.name}-{uuid.uuid4().hex}")
    folder.mkdir()
    try:
        yield folder
        for path in (*folder.rglob("*"), folder):
            flush(path)
        switch(folder, products)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _prune_cache(workspace: WorkspaceFolder, builds: list[Summary]) -> None:
    """The build before stays too, since someone may be reading it."""
    climates = [climate for summary in builds if (climate := load_climate(workspace, summary))]
    kept = {each.build_id for each in climates} | {
        tally.path.name for each in climates for tally in each.tallies.values()
    }
    for path in (*workspace.cache.glob("builds/*"), *workspace.cache.glob("tallies/*")):
        if path.stem not in kept:
            path.unlink()
