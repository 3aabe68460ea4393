"""Sensors' thresholds from their own reports, and what the reader of a modelled coverage must be told."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from keraunic.pipelines.network.efficiency.model import Network, detection_of
from keraunic.pipelines.network.location.stations import listed
from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.network.efficiency import CoverageSettings
from keraunic.schemas.network.sensors import Sensor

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
        yield notice(
            "thresholds_not_measured",
            f"These sensors have under {FEWEST_SIGNALS} reports with a signal, too few to tell a threshold: {names}. "
            "They are taken to work like the others.",
            f"Estos sensores tienen menos de {FEWEST_SIGNALS} reportes con señal, pocos para estimar su umbral: "
            f"{names}. Se supone que funcionan como los demás.",
        )


def model_notices(network: Network) -> Iterator[Notice]:
    """What the model assumes. A workspace that corrects its densities should pass these on."""
    settings, detection = network.settings, detection_of(network.settings)
    low_ka, high_ka = (end(network.thresholds) * network.locator.current_ka_per_signal for end in (min, max))
    heard = "–".join(dict.fromkeys((f"{low_ka:.3g}", f"{high_ka:.3g}")))
    first_ka, later_ka = (curve.exceeded_by(0.5) for curve in (settings.first_currents, settings.subsequent_currents))
    yield notice(
        "coverage_is_modelled",
        f"Efficiency and error are modelled, not measured. The model assumes that sensors hear from {heard} kA at "
        f"100 km, up to {detection.df_range_km:g} km (DF) or {detection.toa_range_km:g} km (TOA), and miss "
        f"{detection.missed:.0%} of those strokes; that median currents are {first_ka:.0f} kA (first strokes) and "
        f"{later_ka:.0f} kA (subsequent), with {settings.strokes_per_flash:g} strokes in a flash; and that there are "
        "no site errors and no mountains.",
        f"La eficiencia y el error son modelados, no medidos. El modelo supone que los sensores detectan desde {heard} "
        f"kA a 100 km, hasta {detection.df_range_km:g} km (DF) o {detection.toa_range_km:g} km (TOA), y pierden el "
        f"{detection.missed:.0%} de esas descargas; que las corrientes medianas son {first_ka:.0f} kA (primeras) y "
        f"{later_ka:.0f} kA (subsiguientes), con {settings.strokes_per_flash:g} descargas por rayo; y que no hay "
        "errores de sitio ni montañas.",
    )
    if settings.threshold_signal is None and any(
        each.sensor not in settings.thresholds for each in network.working_sensors
    ):
        yield notice(
            "thresholds_assumed",
            "Thresholds that were not given are a guess, and far from the sensors the efficiency hangs on them. "
            "Set them, or have them estimated from real reports.",
            "Los umbrales no indicados son supuestos, y lejos de los sensores la eficiencia depende de su valor. "
            "Indíquelos, o haga que se estimen de reportes reales.",
        )
    if low_ka < PLAUSIBLE_KA[0] or high_ka > PLAUSIBLE_KA[1]:
        yield notice(
            "thresholds_implausible",
            f"Thresholds of {heard} kA at 100 km are far from the usual few kA. If signals are in other units, set "
            "current_ka_per_signal: until then these figures are wrong.",
            f"Umbrales de {heard} kA a 100 km distan de los pocos kA habituales. Si las señales vienen en otras "
            "unidades, ajuste current_ka_per_signal: hasta entonces estas cifras son erróneas.",
        )
