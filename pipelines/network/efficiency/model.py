"""A network's detection efficiency and location error, modelled from where its sensors stand.

The same thousand strokes are tried at every place. Sensors hear them as the simulated ones do, and a stroke counts as
found if the locator would give it a fix with no flag.
"""

import math
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.special import ndtri
from scipy.stats import qmc

from keraunic.pipelines.network.efficiency.fixes import LISTENER, Trials, location_errors_km
from keraunic.pipelines.network.location.geometry import east_and_north, on_the_ellipsoid, paths_from
from keraunic.pipelines.network.location.stations import EVER_NS, Sites, lay_out, listed
from keraunic.pipelines.network.names import spelling
from keraunic.pipelines.network.outages import Uptime
from keraunic.pipelines.network.simulation import Detection
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.grid import Extent
from keraunic.schemas.network.efficiency import CoverageSettings
from keraunic.schemas.network.sensors import Correction, LocatorSettings, Sensor

TRIALS = 1024
PLACES = 4000  # at which a raster is computed, to be interpolated between them
LOUDEST, OTHERS = 24, 24  # in a large network: the sensors taken one by one, and those that stand for all the rest
FEWEST_FOR_MEDIAN = 0.02  # the share of strokes located, under which no error is given
MOST_LAYOUTS = 16  # of sensors up and down, that are modelled
_BATCH = 512  # places


class Expected(NamedTuple):
    """One value for each place."""

    flash_efficiency: Floats
    stroke_efficiency: Floats
    median_error_m: Floats


def detection_of(settings: CoverageSettings) -> Detection:
    return Detection(**settings.model_dump(include=set(Detection.model_fields), exclude_none=True))


def with_spelling(settings: CoverageSettings, sensors: Sequence[Sensor]) -> CoverageSettings:
    spell = spelling(each.sensor for each in sensors)
    return settings.model_copy(update={"thresholds": {spell(name): each for name, each in settings.thresholds.items()}})


@dataclass(frozen=True)
class Network:
    """Sensors, and which of their sites (`Sites.records`) are working."""

    sensors: Sequence[Sensor]
    sites: Sites
    working: Ints
    settings: CoverageSettings
    locator: LocatorSettings

    @classmethod
    def of(
        cls,
        sensors: Sequence[Sensor],
        settings: CoverageSettings,
        corrections: Sequence[Correction] = (),
        locator: LocatorSettings | None = None,
    ) -> "Network":
        """As it stood at its `usual_time_ns`."""
        locator = locator or LocatorSettings()
        sites = lay_out(sensors, corrections, locator)
        settings = with_spelling(settings, sensors)
        if unknown := sorted(settings.thresholds.keys() - sites.names.keys()):
            raise InputError(
                f"A threshold is set for {listed(unknown)}, but the sensors are {listed(list(sites.names))}."
            )
        network = cls(sensors, sites, np.empty(0, int), settings, locator)
        return network.at(network.usual_time_ns)

    @property
    def usual_time_ns(self) -> int:
        """When the network last changed or, if every sensor has since closed, when it was last at its fullest."""
        sizes = (self.sites.in_force >= 0).sum(axis=1)
        return int([-EVER_NS, *self.sites.changes_ns][-1 if sizes[-1] else -1 - sizes[::-1].argmax()])

    def at(self, time_ns: int) -> "Network":
        span = self.sites.in_force[np.searchsorted(self.sites.changes_ns, time_ns, side="right")]
        return replace(self, working=np.sort(span[span >= 0]))

    def without(self, *names: str) -> "Network":
        return replace(self, working=self.working[~np.isin([each.sensor for each in self.working_sensors], names)])

    @property
    def working_sensors(self) -> list[Sensor]:
        return [self.sensors[row] for row in self.sites.records["row"][self.working]]

    @property
    def thresholds(self) -> list[float]:
        usual = detection_of(self.settings).threshold_signal
        return [self.settings.thresholds.get(sensor.sensor, usual) for sensor in self.working_sensors]


def efficiency_on(
    extent: Extent,
    sensors: Sequence[Sensor],
    settings: CoverageSettings,
    *,
    corrections: Sequence[Correction] = (),
    locator: LocatorSettings | None = None,
    spans_ns: Sequence[tuple[int, int]] = (),
    uptime: Uptime | None = None,
) -> tuple[Floats, Floats]:
    """The shares of flashes, and of strokes, that the network finds: finest rasters, from 0 to 1.

    Where sensors' rows are dated, give the observed `spans_ns`: each layout then counts for as long as it stood. With
    `uptime`, a sensor is left out while it was down, and each layout counts for the lightning that fell in its time.
    """
    network = Network.of(sensors, settings, corrections, locator)
    flash, stroke = np.zeros((2, *extent.shape), np.float32)
    for layout, share in _few_of(_layouts(network, spans_ns, uptime)):
        expected = expected_on(extent, layout)
        flash += share * expected.flash_efficiency
        stroke += share * expected.stroke_efficiency
    return flash.clip(0, 1), stroke.clip(0, 1)


def _layouts(
    network: Network, spans_ns: Sequence[tuple[int, int]], uptime: Uptime | None
) -> list[tuple[Network, float]]:
    """One network for each set of sensors' rows that was at work, with its share."""
    sites, outages = network.sites, uptime.out_of_use if uptime else []
    ends_ns = np.array(spans_ns, np.int64).ravel()
    edges_ns = np.unique([*ends_ns, *sites.changes_ns, *(ns for each in outages for ns in each[1:])]).astype(np.int64)
    working = sites.in_force[np.searchsorted(sites.changes_ns, edges_ns, side="right")]
    for name, *span_ns in outages:
        working[slice(*np.searchsorted(edges_ns, span_ns)), sites.names[name]] = -1
    observed = np.searchsorted(ends_ns, edges_ns[:-1], side="right") % 2
    weights = np.diff(uptime.lightning_until(edges_ns) if uptime else edges_ns) * observed
    layouts: dict[bytes, tuple[Network, float]] = {}
    for span in np.flatnonzero(weights > 0):
        layout = replace(network, working=np.sort(working[span][working[span] >= 0]))
        rows = sites.records["row"][layout.working].tobytes()
        # It keeps its latest corrections, which matter too little to compute each.
        layouts[rows] = layout, layouts.get(rows, (layout, 0))[1] + weights[span] / weights.sum()
    return list(layouts.values()) or [(network, 1.0)]


def _few_of(layouts: list[tuple[Network, float]]) -> list[tuple[Network, float]]:
    """The commonest layouts, and a sample of the others by share and size to stand for them."""
    if len(layouts) <= MOST_LAYOUTS:
        return layouts
    half, layouts = MOST_LAYOUTS // 2, sorted(layouts, key=lambda each: -each[1])
    rare = sorted(layouts[half:], key=lambda each: len(each[0].working))
    shares = np.cumsum([share for _, share in rare])
    picks = np.searchsorted(shares, (np.arange(half) + 0.5) / half * shares[-1])
    return [*layouts[:half], *((rare[pick][0], shares[-1] / half) for pick in picks)]


def expected_on(extent: Extent, network: Network, places: int = PLACES) -> Expected:
    """Finest rasters, interpolated between about that many places."""
    step = max(math.sqrt(extent.rows * extent.columns / places), 1)
    rows, columns = (np.linspace(0.5, size - 0.5, max(round(size / step), 2)) for size in extent.shape)
    size_m, (west, _, _, north) = extent.grid.fine_km * 1000.0, extent.bounds_m
    lat, lon = extent.grid.unproject(*np.meshgrid(west + columns * size_m, north - rows * size_m))
    on_earth = np.isfinite(lat)
    coarse = np.zeros((3, *lat.shape))
    coarse[:, on_earth] = expected_at(lat[on_earth], lon[on_earth], network)
    known = coarse[2] > 0

    def fine(values: Floats) -> Floats:
        return np.asarray(
            ndimage.zoom(values, np.divide(extent.shape, values.shape), np.float32, order=1, mode="nearest")
        )

    known_share, log_error = fine(known * 1.0), fine(np.log(np.where(known, coarse[2], 1)))
    error_m = np.exp(log_error / np.where(known_share > 0.5, known_share, np.nan))
    return Expected(fine(coarse[0]), fine(coarse[1]), error_m)


def expected_at(lat: Floats, lon: Floats, network: Network) -> Expected:
    if len(network.working) < 2:
        return Expected(np.zeros(len(lat)), np.zeros(len(lat)), np.full(len(lat), np.nan))
    trials, first = _trials(network)

    def batch(start: int) -> Expected:
        listeners = _listeners(lat[start : start + _BATCH], lon[start : start + _BATCH], network)
        counts = np.isfinite(listeners["least_ka"]).sum(axis=1)
        return _summed_up(location_errors_km(listeners, counts, trials, network.sites.rules), first, network.settings)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return Expected(*np.concatenate(list(pool.map(batch, range(0, len(lat), _BATCH))), axis=1))


def _trials(network: Network) -> tuple[Trials, Bools]:
    """Evenly spread (Sobol) strokes, and which are first strokes. A sensor keeps its luck when another goes out."""
    settings, detection = network.settings, detection_of(network.settings)
    uniform = qmc.Sobol(3 + len(network.sensors), scramble=False).random(TRIALS) + 0.5 / TRIALS
    rank = uniform[:, 0] * settings.strokes_per_flash
    first = rank < 1
    current_ka = settings.first_currents.exceeded_by(rank)
    current_ka[~first] = settings.subsequent_currents.exceeded_by((rank[~first] - 1) / (settings.strokes_per_flash - 1))
    luck = np.maximum(uniform[:, 3:] - detection.missed, 0) / (1 - detection.missed)
    heard_as_ka = current_ka[:, None] * np.exp(detection.signal_sd * ndtri(luck))
    return Trials(heard_as_ka, ndtri(uniform[:, 1:3])), first


def _listeners(lat: Floats, lon: Floats, network: Network) -> Records:
    """For each place, the sensors from the one that hears it best."""
    sensors, detection = network.working_sensors, detection_of(network.settings)
    sites = network.sites.records[network.working]
    points, verticals = on_the_ellipsoid(lat, lon)
    range_km = np.column_stack([paths_from(sensor.lat, sensor.lon, points, verticals)[0] for sensor in sensors])
    reach_km = np.where(sites["timed"], detection.toa_range_km, detection.df_range_km)
    least_ka = network.thresholds / (network.locator.signal_per_ka(range_km) * sites["gain"])
    least_ka[range_km >= np.minimum(reach_km, network.locator.max_range_km)] = np.inf

    chosen, stands_for = _thinned(least_ka)
    chord = points[:, :, None] - np.stack([sites[axis][chosen] for axis in "xyz"])
    east, north = (np.einsum("ij,ijk->jk", unit, chord) + 1e-9 for unit in east_and_north(verticals))
    listeners = np.empty(chosen.shape, LISTENER)
    listeners["east"], listeners["north"] = np.stack([east, north]) / np.hypot(east, north)
    listeners["per_km"] = per_km = 1 / np.maximum(np.take_along_axis(range_km, chosen, 1), 1)
    listeners["time_weight"] = stands_for * (sites["per_us"] * sites["us_per_km"])[chosen] ** 2
    listeners["side_weight"] = stands_for * ((sites["per_radian"] * sites["directional"])[chosen] * per_km) ** 2
    listeners["least_ka"], listeners["timed"] = np.take_along_axis(least_ka, chosen, 1), sites["timed"][chosen]
    listeners["column"] = sites["row"][chosen]
    return listeners


def _thinned(least_ka: Floats) -> tuple[Ints, Floats]:
    """Which sensors to take at each place, and how many each stands for."""
    order = np.argsort(least_ka, axis=1, kind="stable")
    slots = np.arange(min(least_ka.shape[1], LOUDEST + OTHERS))
    stride = np.maximum((np.isfinite(least_ka).sum(axis=1, keepdims=True) - LOUDEST) / OTHERS, 1)
    ranks = np.where(slots < LOUDEST, slots, LOUDEST + (slots - LOUDEST + 0.5) * stride).astype(int)
    return np.take_along_axis(order, ranks, 1), np.where(slots < LOUDEST, 1, stride)


def _summed_up(errors_km: Floats, first: Bools, settings: CoverageSettings) -> Expected:
    """A flash is found if any of its strokes is. Their number is geometric, and their currents are independent."""
    found = np.isfinite(errors_km)
    count, firsts = found.sum(axis=1), found[:, first].sum(axis=1)
    subsequent_found = (settings.strokes_per_flash - 1) * (count - firsts) / max((~first).sum(), 1)  # in a mean flash
    flash = 1 - (1 - firsts / first.sum()) / (1 + subsequent_found)
    median_km = np.take_along_axis(np.sort(errors_km, axis=1), count[:, None] // 2, 1)[:, 0]
    return Expected(flash, count / TRIALS, np.where(count >= FEWEST_FOR_MEDIAN * TRIALS, median_km * 1000.0, np.nan))
