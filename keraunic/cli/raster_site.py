"""`keraunic site --raster`."""

from pathlib import Path

from keraunic.cli.console import err, number, present, print_table
from keraunic.flows.design.raster_sites import raster_sites
from keraunic.flows.design.sites import read_places
from keraunic.flows.workspace.outputs import check_not_overwritten
from keraunic.maps.spreadsheets import write_csv
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated
from keraunic.schemas.design.raster_site import RasterSite, RasterSites
from keraunic.schemas.design.site import Place, RefusedPlace
from keraunic.schemas.lightning.source import LightningSource

_COLUMNS = (
    "name", "lat", "lon", "flash_density", "flash_density_low", "flash_density_high", "raster_density", "counted",
    "raster_factor", "cell_km", "notices", "refused",
)  # fmt: skip


def site_on_raster(
    raster: Path | None,
    raster_factor: float | None,
    where: str | tuple[float | None, float | None],
    reading: ReadOptions,
    to: Path | None,
    as_json: bool,
) -> None:
    """`where` is a table of places, or a latitude and a longitude."""
    if raster is None:
        raise InputError("--raster-factor is only for a --raster.")
    validated(LightningSource, {"raster": raster, "raster_factor": raster_factor}, "The options")
    if to is not None and to.suffix.lower() != ".csv":
        raise InputError(f"--to {to} should be a .csv file.")
    if isinstance(where, str):
        check_not_overwritten([Path(where)], [to] if to else [])
        places, notices = read_places(Path(where), reading)
        result = raster_sites(raster, places, raster_factor)
        present(result.model_copy(update={"notices": (*notices, *result.notices)}), as_json, _show)
    else:
        result = raster_sites(
            raster, [validated(Place, {"lat": where[0], "lon": where[1]}, "The place")], raster_factor
        )
        present(result.sites[0], as_json, lambda _: _show(result))
    if to is not None:
        err.print(f"Table: {write_csv(to, map(_row, result.sites), _COLUMNS)}")


def _show(result: RasterSites) -> None:
    counted = next(site.counted for site in result.sites if isinstance(site, RasterSite))
    rows: list[tuple[object, ...]] = []
    for site in result.sites:
        name = site.name or f"{site.lat:g}, {site.lon:g}"
        if isinstance(site, RasterSite):
            interval = " to ".join(map(number, site.flash_density_interval or ())) or None
            rows.append((name, site.flash_density, interval, site.raster_density))
        else:
            rows.append((name, None, "no data", None))
    print_table("Lightning per km² and year", ("site", "ground flashes", "interval", f"{counted} in the raster"), rows)


def _row(site: RasterSite | RefusedPlace) -> dict[str, object]:
    row = dict(site)
    if isinstance(site, RasterSite):
        row["flash_density_low"], row["flash_density_high"] = site.flash_density_interval or (None, None)
        row["notices"] = " ".join(each.code for each in site.notices)
    return {name: row.get(name) for name in _COLUMNS}
