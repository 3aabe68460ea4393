"""Design parameters as rows for a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path

from keraunic.maps.spreadsheets import write_csv
from keraunic.schemas.design import RefusedPlace, Site

_AS_THEY_ARE = (
    "flash_density_with_weak_positives",
    "flash_density_without_weak_positives",
    "stroke_density",
    "thunderstorm_days",
    "median_current_ka",
    "positive_share",
    "multiplicity",
)
_OF_THE_RECORD = ("years", "provisional", "simulated", "period", "build_id")


def write_sites(sites: Iterable[Site | RefusedPlace], path: Path) -> Path:
    return write_csv(path, map(_row, sites))


def _row(site: Site | RefusedPlace) -> dict[str, object]:
    place = {"name": site.name, "lat": site.lat, "lon": site.lon}
    if isinstance(site, RefusedPlace):
        return {**place, "flash_density": None, "refused": site.refused}
    return {
        **place,
        "flash_density": site.flash_density,
        **dict(zip(("flash_density_low", "flash_density_high"), site.flash_density_interval, strict=True)),
        **{name: getattr(site, name) for name in _AS_THEY_ARE},
        **dict(site.window),
        **{name: getattr(site, name) for name in _OF_THE_RECORD},
        "notices": " ".join(each.code for each in site.notices),
    }
