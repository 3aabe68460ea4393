"""The stages of a build that make the main rasters, and all the stages in order. `flows/nightly.py` runs the same."""

from keraunic.flows.climate.count import count_climate
from keraunic.flows.climate.rasters import write_rasters
from keraunic.flows.products.draft import Draft, publish, start_draft
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.published import published_summary, save_climate, settings_id, wanted_build_id
from keraunic.pipelines.climate.cautions import cautions
from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.files import write_text
from keraunic.schemas.base.progress import tell
from keraunic.schemas.products.summary import Summary

OBSERVED = "_observed.json"


def build(workspace: WorkspaceFolder, *, rasters_only: bool = False) -> Summary:
    """`rasters_only` leaves out all but the rasters of density and thunderstorm days."""
    with workspace.archive.locked():
        if draft := start_draft(workspace, rasters_only):
            with draft:
                check_sensors(draft)
                if climate := group_and_count_flashes(draft):
                    grid_density_and_thunderstorm_days(draft, climate)
                    if draft.summary.strokes_on_maps and not rasters_only:
                        _present(draft, climate)
                publish(draft)
        summary = published_summary(workspace)
    assert summary is not None
    return summary


def _present(draft: Draft, climate: Climate) -> None:
    from keraunic.flows.products import presentation
    from keraunic.pipelines.climate.map_layers import MapLayers

    layers = MapLayers(climate)
    fits = presentation.fit_regressions(draft, layers)
    presentation.fit_cumulative_curves(draft, layers)
    drawn = presentation.draw_maps_and_tables(draft, layers)
    presentation.write_atlas(draft, drawn, fits)


def check_sensors(draft: Draft) -> None:
    if draft.manifest.located and draft.workspace.settings.sensors is not None:
        from keraunic.flows.network.health import sensors_health

        health, notices = sensors_health(draft.workspace, draft.manifest)
        tell(f"{sum(each.state == 'ok' for each in health)} of {len(health)} sensors are well.")
        draft.note(notices, sensors=health)
    else:
        tell("There are no sensors' reports to judge by.")


def group_and_count_flashes(draft: Draft) -> Climate | None:
    """None while there is no ground to map."""
    workspace, manifest = draft.workspace, draft.manifest
    observed, time_notices = workspace.observed_time(manifest)
    write_text(workspace.archive.folder / OBSERVED, observed.model_dump_json(indent=2))
    climate, totals, reach_notices = count_climate(workspace, manifest, observed)
    unobserved = sum(partition.rows for partition in workspace.partitions(manifest)) - totals.records
    on_maps = int(climate.sums("strokes")[0].sum()) if climate else 0
    tell(f"{totals.strokes:,} ground strokes make {totals.flashes:,} flashes, in {observed.years:.2f} years.")
    draft.note(
        (*cautions(totals, unobserved, on_maps, observed, workspace.settings), *time_notices, *reach_notices),
        build_id=wanted_build_id(workspace, manifest),  # anew, since a first count lays the grid
        strokes=totals.strokes,
        flashes=totals.flashes,
        strokes_on_maps=on_maps,
        years=observed.years,
        provisional=observed.provisional,
        period=observed.period,
        observed=observed,
        area_km2=float(climate.coverage.area_km2.sum(dtype=float)) if climate else 0.0,
        left_out={"unobserved": unobserved, **totals.left_out},
        extent=climate.extent if climate else None,
    )
    return climate


def grid_density_and_thunderstorm_days(draft: Draft, climate: Climate) -> None:
    workspace = draft.workspace
    save_climate(workspace, climate)
    by_year = write_rasters(climate, settings_id(workspace), draft.folder, draft.earlier, workspace.products)
    draft.note(by_year=tuple(by_year))
    tell(f"The rasters cover {draft.summary.area_km2:,.0f} km², for the whole record and {len(by_year)} year(s).")
