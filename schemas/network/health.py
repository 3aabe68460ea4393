"""How a workspace's sensors have been doing, and what mending their corrections reports."""

from datetime import date, datetime
from typing import Literal

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.network.sensors import Calibration, SensorChange

SENSOR_DAYS, CALIBRATION_REPORT = "sensor_days.csv", "calibration.html"  # among the products
DAY_STATES = {"o": "ok", ".": "quiet", "p": "partly_silent", "s": "silent", "d": "drifted", " ": "not_in_force"}
"""A sensor's day, by its letter in `SensorHealth.days`. On a quiet day it had nothing to report."""


class Spell(Model):
    """UTC days, both included."""

    first: date
    last: date


class SensorHealth(Model):
    """Counts and residuals are of the latest days. A residual is the corrected report less what the others give."""

    sensor: str
    kind: str
    lat: float
    lon: float
    state: Literal["ok", "silent", "drifted"] = "ok"
    since: date | None = None  # the UTC day on which it fell silent or drifted
    reports: int = 0
    last_report: datetime | None = None
    time_residual_us: float | None = None
    azimuth_residual_deg: float | None = None
    signal_ratio: float | None = None
    time_tolerance_us: float | None = None
    azimuth_tolerance_deg: float | None = None
    signal_tolerance: float | None = None  # a factor, either way
    uptime: float | None = None  # from 0 to 1, over all the days on which any sensor reported
    outages: tuple[Spell, ...] = ()
    drifts: tuple[Spell, ...] = ()  # that the corrections do not cover
    last_day: date | None = None
    days: str = ""  # a letter of `DAY_STATES` for each UTC day up to `last_day`, for ten years at most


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
    changes: tuple[SensorChange, ...] = ()  # that the corrections had missed
    still_drifted: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()  # of both of those; none if nothing was wrong
