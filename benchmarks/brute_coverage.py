"""Coverage the slow way, to check the model against."""

import numpy as np
import pyarrow as pa
from pyproj import Geod

from keraunic.pipelines.columns import floats, labelled, times_ns
from keraunic.pipelines.network.efficiency.model import Expected, Network, detection_of
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.simulation import simulate_reports
from keraunic.schemas.archive.strokes import GOOD, TIME
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.observed import SECOND_NS


def brute_force(lat: Floats, lon: Floats, network: Network, flashes: int) -> Expected:
    """That many flashes at each place, their strokes a second apart, through the simulator and the locator."""
    random, settings, sensors = np.random.default_rng(1), network.settings, network.working_sensors
    flash = np.repeat(
        np.arange(len(lat) * flashes), random.geometric(1 / settings.strokes_per_flash, len(lat) * flashes)
    )
    place, shares = flash // flashes, random.random(len(flash))
    first_ka, later_ka = (
        curve.exceeded_by(shares) for curve in (settings.first_currents, settings.subsequent_currents)
    )
    strokes = {
        "time": pa.array(np.arange(len(flash)) * SECOND_NS, TIME),
        "lat": lat[place],
        "lon": lon[place],
        "peak_current_ka": -np.where(np.diff(flash, prepend=-1), first_ka, later_ka),
    }
    fixes = locate(simulate_reports(pa.table(strokes), sensors, detection=detection_of(settings)), sensors).strokes
    second = times_ns(fixes) / SECOND_NS
    true = labelled(fixes, "flag", GOOD) & (abs(second - second.round()) < 0.02)
    stroke, error_m = second[true].round().astype(int), np.full(len(flash), np.nan)
    fixed_at = floats(fixes, "lon")[true], floats(fixes, "lat")[true]
    error_m[stroke] = Geod(ellps="WGS84").inv(lon[place[stroke]], lat[place[stroke]], *fixed_at)[2]
    found = np.isfinite(error_m)
    return Expected(
        (np.bincount(flash, found) > 0).reshape(len(lat), flashes).mean(axis=1),
        np.bincount(place, found) / np.bincount(place),
        np.array([np.median(each) if len(each := error_m[found & (place == k)]) else np.nan for k in range(len(lat))]),
    )
