"""Sensors' thresholds from their own reports, and what the reader of a modelled coverage must be told."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from keraunic.pipelines.network.efficiency.model import Network, detection_of
from keraunic.pipelines.network.location.stations import listed
from keraunic.schemas.base.model import Notice
from keraunic.schemas.network.efficiency import CoverageSettings
from keraunic.schemas.network.sensors import Sensor
from keraunic.schemas.notices import notice

FEWEST_SIGNALS = 100
WEAKEST_SHARE = 0.002  # not the very weakest signal, which may be a fault of the file
PLAUSIBLE_KA = (0.1, 20.0)  # for a threshold, as a current at 100 km


def thresholds_of(reports: pa.Table, sensors: Sequence[Sensor]) -> dict[str, float]:
    """The weak end of each sensor's signals. It errs high where all the storms were near."""
    signals = reports.select(["sensor", "signal"]).to_pandas()
    strengths = signals["signal"].abs()[signals["signal"].abs() > 0].groupby(signals["sensor"], observed=True)
    weakest = strengths.quantile(WEAKEST_SHARE)[strengths.size() >= FEWEST_SIGNALS]
    return {each.sensor: float(f"{weakest[each.sensor]:.3g}") for each in sensors if each.sensor in weakest.index}


def with_thresholds(settings: CoverageSettings, measured: Mapping[str, float]) -> CoverageSettings:
    """A threshold set by name stands. A sensor with too few reports takes the general one, or the others' median."""
    usual = settings.threshold_signal or (float(np.median(list(measured.values()))) if measured else None)
    return settings.model_copy(update={"threshold_signal": usual, "thresholds": {**measured, **settings.thresholds}})


def unmeasured_notices(sensors: Sequence[Sensor], settings: CoverageSettings) -> Iterator[Notice]:
    if names := listed(sorted({each.sensor for each in sensors} - settings.thresholds.keys())):
        yield notice("thresholds_not_measured", fewest_signals=FEWEST_SIGNALS, names=names)


def model_notices(network: Network) -> Iterator[Notice]:
    """What the model assumes. A workspace that corrects its densities should pass these on."""
    settings, detection = network.settings, detection_of(network.settings)
    low_ka, high_ka = (end(network.thresholds) * network.locator.current_ka_per_signal for end in (min, max))
    heard = "–".join(dict.fromkeys((f"{low_ka:.3g}", f"{high_ka:.3g}")))
    first_ka, later_ka = (curve.exceeded_by(0.5) for curve in (settings.first_currents, settings.subsequent_currents))
    yield notice(
        "coverage_is_modelled",
        heard=heard,
        df_range_km=detection.df_range_km,
        toa_range_km=detection.toa_range_km,
        missed=detection.missed,
        first_ka=first_ka,
        later_ka=later_ka,
        strokes_per_flash=settings.strokes_per_flash,
    )
    if settings.threshold_signal is None and any(
        each.sensor not in settings.thresholds for each in network.working_sensors
    ):
        yield notice("thresholds_assumed")
    if low_ka < PLAUSIBLE_KA[0] or high_ka > PLAUSIBLE_KA[1]:
        yield notice("thresholds_implausible", heard=heard)
