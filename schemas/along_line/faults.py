"""The strokes that may have caused a line's outages, as `faults` reports them."""

from typing import Literal

from pydantic import Field

from keraunic.schemas.along_line.corridor import WIDEST_KM, AlongALine
from keraunic.schemas.base.model import Model

Status = Literal["candidates", "no_lightning", "partial_data", "no_data"]


class FaultOptions(Model):
    window_s: float = Field(60.0, ge=0.001, le=3600)  # before and after the logged time
    within_km: float = Field(
        2.0, ge=0.01, le=WIDEST_KM
    )  # a stroke farther off counts if its 99% ellipse is on the line
    location_error_km: float = Field(0.5, ge=0.01, le=20)  # the median, for strokes that have no ellipse


class Candidate(Model):
    time: str  # UTC
    offset_s: float  # after the logged time
    lat: float
    lon: float
    peak_current_ka: float | None
    distance_km: float  # to the line
    km: float  # along it, from the first tower
    tower: str  # the nearest
    tower_distance_km: float
    semi_major_km: float | None  # of the 50% ellipse
    semi_minor_km: float | None
    ellipse_angle_deg: float | None
    ellipse_to_line: float  # how many times that ellipse, or the assumed circle, must grow to touch the line
    score: float  # its share of the likelihood of this outage's candidates


class Outage(Model):
    row: int  # of the log
    outage: str | None  # its name or number there
    time: str  # UTC
    resolution_s: float  # to which that time seems to be kept
    status: Status
    time_watched: float  # the share of the window that the data cover
    left_out: dict[str, int]  # records near the line in the window that are not candidates, by reason
    candidates: tuple[Candidate, ...]  # the likeliest first


class Faults(AlongALine):
    window_s: float
    location_error_km: float
    line_watched: float  # the share of its length that the data cover
    statuses: dict[Status, int]
    suggested_shift_h: float | None  # to add to the log's times, if they look to be in another zone
    outages: tuple[Outage, ...]  # in the log's order
