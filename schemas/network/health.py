"""How a workspace's sensors have been doing lately, and what mending their corrections reports."""

from datetime import datetime
from typing import Literal

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.network.sensors import Calibration


class SensorHealth(Model):
    """Over the latest reports. Residuals are medians of measured minus fitted, after the corrections."""

    sensor: str
    kind: str
    lat: float
    lon: float
    state: Literal["ok", "silent", "drifted"] = "ok"
    reports: int = 0
    last_report: datetime | None = None
    time_residual_us: float | None = None
    azimuth_residual_deg: float | None = None


class Relocated(Model):
    days: int
    strokes_before: int  # in the whole archive
    strokes: int
    notices: tuple[Notice, ...] = ()


class Recalibration(Model):
    calibration: Calibration
    valid_from: datetime | None
    valid_to: datetime | None
    report: str
    relocated: Relocated
