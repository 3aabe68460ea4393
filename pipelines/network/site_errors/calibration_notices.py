"""What a calibration has to say of the errors that it left uncorrected, or corrected only roughly."""

from collections.abc import Sequence
from typing import get_args

from keraunic.pipelines.network.location.stations import listed
from keraunic.schemas.base.arrays import Bools
from keraunic.schemas.base.model import Notice
from keraunic.schemas.network.sensors import ErrorCurve, Quantity, SensorCalibration
from keraunic.schemas.notices import notice

ROUGH_DEG = 0.5  # vendors promise better than this after correction
ROUGH_US = 1
ROUGH_VARIANCE = 0.16  # added to a fix's, this leaves 45% of true places in their 50% ellipses


def about(
    sensors: Sequence[SensorCalibration], curves: Sequence[ErrorCurve], twins: Bools, misfits: Bools, has_speed: bool
) -> list[Notice]:
    def of(code: str, rows: Sequence[int], limit: float = 0) -> list[Notice]:
        names = listed(list(dict.fromkeys(sensors[row].sensor for row in rows)))
        return [notice(code, names=names, limit=limit)] if rows else []

    notices = of("uncorrected_at_one_spot", twins.nonzero()[0].tolist())
    notices += of("sensor_does_not_fit", (misfits & ~twins).nonzero()[0].tolist())
    for quantity in get_args(Quantity):
        rows = [row for row, each in enumerate(sensors) if quantity in each.unsettled and not (twins | misfits)[row]]
        notices += of(f"unsettled_{quantity}", rows)
    rough = [curve.row for curve in curves if curve.quantity == "azimuth" and curve.sd.max() > ROUGH_DEG]
    notices += of("rough_azimuth_curve", rough, ROUGH_DEG)
    rough = [curve.row for curve in curves if curve.quantity == "delay" and curve.sd.max() > ROUGH_US]
    notices += of("rough_delay_curve", rough, ROUGH_US)
    if not has_speed and any(each.kind != "DF" for each in sensors):
        notices.append(notice("unsettled_speed"))
    return notices


def about_the_map(shift_km: float, added_variance: float) -> list[Notice]:
    """A correction's own error moves a whole storm one way, and an ellipse counts random errors only."""
    metres = round(shift_km * 1000, -1)
    message = notice("uncertain_corrections", metres=metres)
    return [message] if added_variance > ROUGH_VARIANCE else []
