"""Ground flash density (flashes per km² and year) from thunderstorm days, by the published formulas."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice, validated
from keraunic.schemas.lightning.source import LightningSource
from keraunic.schemas.notices import notice


@dataclass(frozen=True)
class PowerLaw:
    """K · |Lat|^α · Td^β, with the latitudes (degrees north) that it was fitted on."""

    k: float
    beta: float
    alpha: float = 0.0
    latitudes: tuple[float, float] | None = None

    def __call__(self, thunderstorm_days: ArrayLike, lat: ArrayLike = 1.0) -> Floats:
        return np.asarray(self.k * np.abs(lat, dtype=float) ** self.alpha * np.power(thunderstorm_days, self.beta))

    def __str__(self) -> str:
        latitude = f" · |Lat|^{self.alpha:.3g}" if self.alpha else ""
        return f"{self.k:.3g}{latitude} · Td" + (f"^{self.beta:.3g}" if self.beta != 1 else "")


FORMULAS = {
    "cigre": PowerLaw(0.04, 1.25),  # also IEEE's and IEC's
    "eriksson": PowerLaw(0.023, 1.3),
    "linear": PowerLaw(0.16, 1.0),  # K lies between 0.1 and 0.2
    "torres": PowerLaw(0.0017, 1.56),  # NTC 4552-2
    "colombia-mountain": PowerLaw(5.4e-7, 2.5, alpha=1.6, latitudes=(3.3, 7.5)),
    "colombia-coast": PowerLaw(176, 1.0, alpha=-3.8, latitudes=(10.0, 11.1)),
}

_NO_LATITUDE = notice("no_latitude")


def density_by(name: str, law: PowerLaw, thunderstorm_days: float, lat: float | None) -> tuple[float, list[Notice]]:
    """The law's density at one place, with a notice if the place is outside its latitudes."""
    if law.alpha != 0 and lat is None:
        raise InputError(f"The formula {name} depends on latitude: give lat.")
    if law.alpha != 0 and lat == 0:
        raise InputError(f"The formula {name} has no value on the equator (lat 0), where Lat^α is singular.")
    with np.errstate(over="ignore", invalid="ignore"):
        density = float(law(thunderstorm_days, lat or 1.0))
    if lat is None or law.latitudes is None or law.latitudes[0] <= lat <= law.latitudes[1]:
        return density, []
    south, north = law.latitudes
    outside = notice("outside_latitudes", name=name, south=south, north=north, lat=lat)
    return density, [outside]


def densities(thunderstorm_days: float, lat: float | None = None) -> tuple[dict[str, float | None], list[Notice]]:
    """By every formula. One that depends on latitude has no value without one, or on the equator."""
    given = {"thunderstorm_days": thunderstorm_days, "formula": "cigre", "lat": lat}
    validated(LightningSource, given, "The options")
    values: dict[str, float | None] = dict.fromkeys(FORMULAS)
    notices = [] if lat else [_NO_LATITUDE]
    for name, law in FORMULAS.items():
        if lat or not law.alpha:
            values[name], said = density_by(name, law, thunderstorm_days, lat)
            notices += said
    return values, notices
