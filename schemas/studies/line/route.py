"""What the tables beside a line study hold, once they are read."""

from pydantic import Field

from keraunic.schemas.base.model import Latitude, Longitude, Model
from keraunic.schemas.studies.line.parts import Discs, Ohms, Resistivity


class TowerSite(Model):
    """One row of a route. None leaves a value to the study."""

    tower: str
    lat: Latitude
    lon: Longitude
    span_m: float | None = Field(None, ge=0, le=20_000)  # to the next tower: only the last has none
    type: str | None = None
    footing_ohm: Ohms | None = None
    soil_ohm_m: Resistivity | None = None
    discs: Discs | None = None
    altitude_m: float | None = Field(None, ge=-500, le=7000)
    side_slope_deg: float | None = Field(None, ge=-70, le=70)


class OutageLog(Model):
    outages: int
    years: float
