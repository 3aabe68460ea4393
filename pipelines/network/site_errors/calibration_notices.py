"""What a calibration has to say of the errors that it left uncorrected, or corrected only roughly."""

from collections.abc import Sequence

from keraunic.pipelines.network.location.stations import listed
from keraunic.schemas.base.arrays import Bools
from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.network.sensors import ErrorCurve, Quantity, SensorCalibration

ROUGH_DEG = 0.5  # vendors promise better than this after correction
ROUGH_US = 1
ROUGH_VARIANCE = 0.16  # added to a fix's, this leaves 45% of true places in their 50% ellipses

_UNSETTLED: dict[Quantity, tuple[str, str]] = {
    "azimuth": (
        "The data cannot settle the azimuth errors of {}, which are left uncorrected. It takes many strokes from "
        "several directions, seen also by TOA sensors or by four DF sensors in all.",
        "Los datos no determinan los errores de acimut de {}, que quedan sin corregir. Hacen falta muchas descargas de "
        "varias direcciones, vistas también por sensores TOA o por cuatro sensores DF en total.",
    ),
    "clock": (
        "The data cannot settle the clock offsets of {}, which are left uncorrected. It takes more strokes, from "
        "storms in several places.",
        "Los datos no determinan el desfase del reloj de {}, que queda sin corregir. Hacen falta más descargas, de "
        "tormentas en varios lugares.",
    ),
    "delay": (
        "The data cannot settle the delay by direction of {}, which is left uncorrected.",
        "Los datos no determinan el retardo según la dirección de {}, que queda sin corregir.",
    ),
    "gain": (
        "The data cannot settle the gains of {}, which are left at 1.",
        "Los datos no determinan la ganancia de {}, que queda en 1.",
    ),
}
_TWINS = (
    "Sensors at one spot are left uncorrected, since a wrong position would pass for a site error: {}.",
    "Los sensores de un mismo punto quedan sin corregir, pues una posición errónea pasaría por error de sitio: {}.",
)
_MISFITS = (
    "These sensors disagree with the rest by far more than a site error, and are left uncorrected: {}. Check their "
    "positions (west longitudes are negative), clocks and antennas.",
    "Estos sensores discrepan del resto mucho más que por un error de sitio, y quedan sin corregir: {}. Revise su "
    "posición (la longitud oeste es negativa), su reloj y su antena.",
)
_ROUGH = (
    f"In some directions, from which few strokes came, the azimuth curve is uncertain by over {ROUGH_DEG}°: {{}}. "
    "Calibrate again with more storms.",
    "En algunas direcciones, de las que llegaron pocas descargas, la curva de acimut tiene una incertidumbre de más "
    "de medio grado: {}. Calibre de nuevo con más tormentas.",
)
_ROUGH_DELAY = (
    f"In some directions, from which few strokes came, the delay is uncertain by over {ROUGH_US} µs: {{}}.",
    f"En algunas direcciones, con pocas descargas, el retardo es incierto en más de {ROUGH_US} µs: {{}}.",
)
_SPEED = notice(
    "unsettled_speed",
    "The data cannot settle the ground wave's speed. The locator's setting stands.",
    "Los datos no determinan la velocidad de la onda de superficie. Se mantiene la del localizador.",
)


def about(
    sensors: Sequence[SensorCalibration], curves: Sequence[ErrorCurve], twins: Bools, misfits: Bools, has_speed: bool
) -> list[Notice]:
    def of(code: str, texts: tuple[str, str], rows: Sequence[int]) -> list[Notice]:
        names = listed(list(dict.fromkeys(sensors[row].sensor for row in rows)))
        return [notice(code, texts[0].format(names), texts[1].format(names))] if rows else []

    notices = of("uncorrected_at_one_spot", _TWINS, twins.nonzero()[0].tolist())
    notices += of("sensor_does_not_fit", _MISFITS, (misfits & ~twins).nonzero()[0].tolist())
    for quantity, texts in _UNSETTLED.items():
        rows = [row for row, each in enumerate(sensors) if quantity in each.unsettled and not (twins | misfits)[row]]
        notices += of(f"unsettled_{quantity}", texts, rows)
    rough = [curve.row for curve in curves if curve.quantity == "azimuth" and curve.sd.max() > ROUGH_DEG]
    notices += of("rough_azimuth_curve", _ROUGH, rough)
    rough = [curve.row for curve in curves if curve.quantity == "delay" and curve.sd.max() > ROUGH_US]
    notices += of("rough_delay_curve", _ROUGH_DELAY, rough)
    if not has_speed and any(each.kind != "DF" for each in sensors):
        notices.append(_SPEED)
    return notices


def about_the_map(shift_km: float, added_variance: float) -> list[Notice]:
    """A correction's own error moves a whole storm one way, and an ellipse counts random errors only."""
    metres = round(shift_km * 1000, -1)
    message = notice(
        "uncertain_corrections",
        f"The corrections' own uncertainty may shift whole storms by about {metres:,.0f} m, so the ellipses may be "
        "too small. Calibrate again with more storms, from all around.",
        f"La incertidumbre de las correcciones puede desplazar tormentas enteras unos {metres:.0f} m, así que "
        "las elipses pueden quedarse cortas. Calibre de nuevo con más tormentas, de todas las direcciones.",
    )
    return [message] if added_variance > ROUGH_VARIANCE else []
