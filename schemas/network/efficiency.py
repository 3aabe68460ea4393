"""The model of what a network detects: its settings, and what `network coverage` reports."""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.climate.grid import Layer
from keraunic.schemas.lightning.currents import CurrentCurve, anderson
from keraunic.schemas.network.sensors import Kind, LocatorSettings, Positive

TRUSTED_EFFICIENCY, TRUSTED_ERROR_M = 0.8, 500.0  # IEC 62858 asks a network for both


class CoverageSettings(Model):
    """None leaves a value as the simulated sensors have it (`Detection`, in pipelines/network/simulation.py)."""

    threshold_signal: Positive | None = None  # the weakest signal that a sensor reports
    thresholds: dict[str, Positive] = {}  # of single sensors, by name
    df_range_km: float | None = Field(None, ge=10, le=6000)
    toa_range_km: float | None = Field(None, ge=10, le=6000)
    missed: float | None = Field(None, ge=0, le=0.95)  # the share of audible strokes that a sensor does not report
    first_currents: CurrentCurve = CurrentCurve(name="anderson")
    subsequent_currents: CurrentCurve = CurrentCurve(name="subsequent")
    strokes_per_flash: float = Field(1.44, ge=1, le=6)  # Colombia's: 1.6 in the 74% that are negative, else 1

    @field_validator("first_currents", "subsequent_currents", mode="before")
    @classmethod
    def _from_name_or_table(cls, curve: object) -> object:
        """A number is a median in kA, for a curve of the shape of Anderson's."""
        if isinstance(curve, int | float):
            if not 1 <= curve <= 100:
                raise ValueError("a median current should be from 1 to 100 kA")
            ratios = np.geomspace(1 / 16, 32, 37)
            curve = np.column_stack([curve * ratios, anderson(31 * ratios)]).round(6).tolist()
        if isinstance(curve, str):
            return {"name": curve}
        return {"name": "table", "table": curve} if isinstance(curve, list | tuple) else curve


class CoverageSensor(Model):
    sensor: str
    kind: Kind
    lat: float
    lon: float
    threshold_signal: float
    threshold_from: Literal["given", "reports", "assumed"]
    timing_sd_us: float
    azimuth_sd_deg: float | None
    added: bool = False


class Performance(Model):
    """Within the region, if one is given. If not, means are of the ground among the sensors, and areas of the map."""

    flash_efficiency: float  # the mean, from 0 to 1
    stroke_efficiency: float
    median_error_m: float | None  # the middle cell's, among those where strokes are located
    efficient_km2: float  # where at least 80% of flashes are found
    trusted_km2: float  # where, besides, the median error is under 500 m


class Scenario(Performance):
    """The network with one sensor out, or one added."""

    change: Literal["without", "with"]
    sensor: str
    folder: str  # of its rasters and maps
    flash_efficiency_change: float
    median_error_change_m: float | None
    trusted_change_km2: float


class NetworkCoverage(Performance):
    area_km2: float  # that the means are of
    cell_km: int
    sensors: tuple[CoverageSensor, ...]
    scenarios: tuple[Scenario, ...] = ()
    settings: CoverageSettings  # with nothing left to a default
    locator: LocatorSettings
    files: tuple[str, ...] = ()
    build_id: str
    notices: tuple[Notice, ...] = ()


class CoverageLayers(NamedTuple):
    flash_efficiency: Layer
    stroke_efficiency: Layer
    median_error: Layer  # NaN where hardly any stroke is located
