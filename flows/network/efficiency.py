"""From a table of sensors to maps of what they detect, and how well."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np
import shapely

from keraunic.flows.network.loose_files import read_inputs
from keraunic.maps.reports.network.efficiency import write_coverage_report
from keraunic.maps.reports.network.efficiency_maps import CoverageMaps
from keraunic.maps.style import Say
from keraunic.pipelines.borders import backdrop
from keraunic.pipelines.climate.rasters import write_raster
from keraunic.pipelines.climate.region import outline_of_bounds, outline_of_polygons
from keraunic.pipelines.network.efficiency import scenarios, thresholds
from keraunic.pipelines.network.efficiency.model import Network, detection_of, with_spelling
from keraunic.pipelines.network.files import read_corrections, read_sensors
from keraunic.pipelines.network.location.stations import check_network, listed, one_spot_notices
from keraunic.pipelines.network.names import respelt_rows
from keraunic.pipelines.readers.layers import read_polygons
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Language, Notice, validated
from keraunic.schemas.base.progress import progress
from keraunic.schemas.climate.observed import midnight_ns
from keraunic.schemas.network.efficiency import CoverageLayers, CoverageSensor, CoverageSettings, NetworkCoverage
from keraunic.schemas.network.sensors import LocatorSettings, Sensor
from keraunic.schemas.notices import notice
from keraunic.schemas.settings import Settings

RESULT = "result.json"


@dataclass(frozen=True)
class CoverageQuestion:
    sensors: Path
    corrections: Path | None = None  # for their gains and measured random errors
    reports: Sequence[Path] = ()  # to estimate thresholds from
    without: Sequence[str] = ()
    each_out: bool = False
    add: Sequence[Sensor] = ()
    bounds: Sequence[float | str] | None = None  # west, south, east, north
    region: Path | None = None
    cell_km: int = 10
    on: date | None = None  # where sensors' rows are dated
    settings: CoverageSettings = field(default_factory=CoverageSettings)
    locator: LocatorSettings = field(default_factory=LocatorSettings)
    reading: ReadOptions = NO_OPTIONS  # of the sensors' file


def map_coverage(question: CoverageQuestion, out: Path, language: Language = "en") -> NetworkCoverage:
    """Writes rasters, maps and report.html to `out`, and those of each sensor out or added to a folder of its own."""
    polygons = _polygons(question)
    standing, enlarged, measured, notices = _networks(question)
    names = [sensor.sensor for sensor in standing.working_sensors]
    changes = scenarios.changes_of(standing, [*question.without, *names * question.each_out], question.add)
    if polygons:
        area = scenarios.Area.of_region(outline_of_polygons(polygons), question.cell_km)
    else:
        area = scenarios.Area.around(standing, question.add, question.cell_km)

    new = {sensor.sensor for sensor in question.add}
    networks = {"": standing}
    for each in changes:
        left_out = new - {each.sensor} if each.change == "with" else new | {each.sensor}
        networks[each.folder] = enlarged.without(*left_out)
    layers: dict[str, CoverageLayers] = {}
    with progress("Trying strokes", len(networks)) as advance:
        for folder, network in networks.items():
            layers[folder] = scenarios.layers_of(network, area)
            advance(1)

    performances = {folder: scenarios.performance_of(each, area) for folder, each in layers.items()}
    used = detection_of(standing.settings).model_dump(include=set(CoverageSettings.model_fields))
    result = NetworkCoverage(
        **dict(performances[""]),
        area_km2=area.judged_km2.sum(dtype=float),
        cell_km=question.cell_km,
        sensors=tuple(_described(enlarged, question, measured)),
        scenarios=tuple(scenarios.scenario_of(each, performances[each.folder], performances[""]) for each in changes),
        settings=enlarged.settings.model_copy(update=used),
        locator=question.locator,
        build_id="",
        notices=(*thresholds.model_notices(standing), *notices, *one_spot_notices(enlarged.working_sensors)),
    )
    result = result.model_copy(update={"build_id": build_id(result, area.extent)})
    maps = CoverageMaps(result, area.extent, backdrop(area.extent, polygons), Say(language))
    return _write(result, layers, maps, out, has_region=bool(polygons))


def _polygons(question: CoverageQuestion) -> list[shapely.Geometry]:
    bounds = validated(Settings, {"bounds": question.bounds, "region": question.region}, "The options").bounds
    if question.region is not None:
        return list(read_polygons(question.region).geometry)
    return [] if bounds is None else [outline_of_bounds(*bounds)]


def _networks(question: CoverageQuestion) -> tuple[Network, Network, Mapping[str, float], list[Notice]]:
    """The network as it stands, the same with all the added sensors, and the thresholds that reports gave."""
    sensors, notices = read_sensors(question.sensors, question.reading)
    as_read, of_corrections = read_corrections(question.corrections) if question.corrections else ((), [])
    corrections, settings, measured = respelt_rows(as_read, sensors), with_spelling(question.settings, sensors), {}
    if question.reports:
        inputs = read_inputs(question.reports, question.sensors, ReadOptions(timezone="UTC"))  # times are not used
        measured = thresholds.thresholds_of(inputs.reports, sensors)
        settings = thresholds.with_thresholds(settings, measured)
        notices += [*inputs.notices, *thresholds.unmeasured_notices(sensors, settings)]

    plain = Network.of(sensors, CoverageSettings(), corrections, question.locator)
    time_ns = plain.usual_time_ns if question.on is None else midnight_ns(question.on, "UTC")
    plain = plain.at(time_ns)
    if not len(plain.working):
        raise InputError(f"No sensor of {question.sensors} is at work on {question.on}.")
    check_network(plain.working_sensors)
    added = scenarios.newcomers(question.add, plain)
    enlarged = Network.of([*sensors, *added], settings, corrections, question.locator).at(time_ns)
    standing = enlarged.without(*(each.sensor for each in added))
    notices += [*of_corrections, *_unused(plain, [each.sensor for each in corrections])]
    return standing, enlarged, measured, notices


def _unused(network: Network, corrected: Sequence[str]) -> Iterator[Notice]:
    if idle := listed(sorted(network.sites.names.keys() - {each.sensor for each in network.working_sensors})):
        yield notice("sensor_not_in_force", idle=idle)
    if strange := listed(sorted(set(corrected) - network.sites.names.keys())):
        yield notice("unknown_corrected_sensor", strange=strange)


def _described(network: Network, question: CoverageQuestion, measured: Mapping[str, float]) -> Iterator[CoverageSensor]:
    given, sites = with_spelling(question.settings, network.sensors), network.sites.records[network.working]
    for sensor, site, threshold in zip(network.working_sensors, sites, network.thresholds, strict=True):
        is_given = sensor.sensor in given.thresholds or (given.threshold_signal and sensor.sensor not in measured)
        yield CoverageSensor(
            **sensor.model_dump(include={"sensor", "kind", "lat", "lon"}),
            threshold_signal=threshold,
            threshold_from="given" if is_given else "reports" if sensor.sensor in measured else "assumed",
            timing_sd_us=round(1 / site["per_us"], 4),
            azimuth_sd_deg=round(np.degrees(1 / site["per_radian"]), 4) if sensor.directional else None,
            added=site["row"] >= len(network.sensors) - len(question.add),
        )


def _write(
    result: NetworkCoverage, layers: Mapping[str, CoverageLayers], maps: CoverageMaps, out: Path, *, has_region: bool
) -> NetworkCoverage:
    _clear(out)
    tags = {"build_id": result.build_id, "assumes": result.notices[0].message}
    files = []
    with progress("Drawing maps", len(layers) + 1) as advance:
        for folder, scenario in zip(layers, (None, *result.scenarios), strict=True):
            for layer in layers[folder]:
                files.append(write_raster(layer, maps.extent, out / folder, tags))
                files.append(maps.of(layer, scenario).save(out / folder / f"{layer.name}.png"))
            advance(1)
        files += write_coverage_report(result, layers, maps, out, has_region=has_region)
    result = result.model_copy(update={"files": tuple(file.relative_to(out).as_posix() for file in files)})
    (out / RESULT).write_text(result.model_dump_json(indent=2) + "\n", encoding="utf-8")
    return result


def _clear(out: Path) -> None:
    """An earlier run's files go, so that none is taken for this one's."""
    try:
        earlier = set(NetworkCoverage.model_validate_json((out / RESULT).read_bytes()).files)
    except (FileNotFoundError, ValueError):
        return
    for path in sorted([*out.glob("*"), *out.glob("with*_*/*")], reverse=True):
        if path.relative_to(out).as_posix() in earlier:
            path.unlink()
        elif path.is_dir() and any(name.startswith(f"{path.name}/") for name in earlier) and not any(path.iterdir()):
            path.rmdir()
