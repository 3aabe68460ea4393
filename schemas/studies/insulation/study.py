"""An insulation study's file: the overvoltages that stress a gap, and the gap's strength."""

from itertools import product
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base import limits
from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.source import LightningSource, Study
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.insulation.energisation import Energisation

Family = Literal["normal", "lognormal", "weibull", "gev"]
Origin = Literal["given", "file", "line", "energisation"]

DISTRIBUTION_NAMES = {
    "normal": Words("normal", "normal"),
    "lognormal": Words("lognormal", "lognormal"),
    "weibull": Words("Weibull", "Weibull"),
    "gev": Words("extreme value", "valores extremos"),
    "best": Words("the best fit", "el mejor ajuste"),
    "empirical": Words("no fit", "sin ajuste"),
}
SHORTEST_M, LONGEST_M = 0.01, 30.0
ENERGISATIONS, STROKES = 2000, 5000  # unless the study gives `draws`
MOST_COMBINATIONS = 20_000

PARAMETERS: dict[str, tuple[str, ...]] = {
    "normal": ("mean_kv", "sd_kv"),
    "lognormal": ("mu", "sigma"),
    "weibull": ("shape", "scale_kv", "location_kv"),
    "gev": ("shape", "scale_kv", "location_kv"),
}
_ORIGIN_KEYS: dict[Origin, tuple[str, ...]] = {
    "file": ("file", "column", "base_kv", "input"),
    "line": ("line", "draws", "seed"),
    "energisation": ("energisation", "draws", "seed"),
}
_ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Lengths = Annotated[tuple[Annotated[float, Field(ge=SHORTEST_M, le=LONGEST_M)], ...], _ONE_OR_MORE]
Altitudes = Annotated[tuple[Annotated[float, Field(ge=-500, le=9000)], ...], _ONE_OR_MORE]
Exponents = Annotated[tuple[Annotated[float, Field(ge=0, le=2)], ...], _ONE_OR_MORE]


class Stress(Model):
    """A distribution with its parameters, or else peaks to fit one to: from a file, a line study or energisations."""

    distribution: Family | Literal["best", "empirical"] = "best"
    up_to_kv: float | None = Field(None, gt=0)  # where the integral stops

    mean_kv: float | None = Field(None, gt=0, le=1e6)
    sd_kv: float | None = Field(None, gt=0, le=1e6)
    mu: float | None = Field(None, ge=-5, le=15)  # the mean of ln(U in kV)
    sigma: float | None = Field(None, gt=0, le=10)
    shape: float | None = Field(None, ge=-10, le=1000)  # of `gev`: positive for a heavy tail
    scale_kv: float | None = Field(None, gt=0, le=1e6)
    location_kv: float | None = Field(None, ge=-1e6, le=1e6)

    file: Path | None = None
    column: str | None = None
    base_kv: float | None = Field(None, gt=0)  # what one unit of the file is worth: per unit, or 0.001 for volts
    input: ReadOptions = ReadOptions()
    line: Path | None = None  # a line study
    energisation: Energisation | None = None
    draws: int | None = Field(None, ge=1, le=limits.MONTE_CARLO_DRAWS)
    seed: int = Field(0, ge=0)

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.origin != "given":
            keys, owner = _ORIGIN_KEYS[self.origin], f"peaks from {self.origin}"
        elif self.distribution in PARAMETERS:
            keys, owner = PARAMETERS[self.distribution], f"a {self.distribution} given by its parameters"
        else:
            raise ValueError("give a distribution (normal, lognormal, weibull or gev), or file, line or energisation")
        for key in sorted(self.model_fields_set - {"distribution", "up_to_kv", *keys}):
            raise ValueError(f"{key} does not go with {owner}: use only {', '.join(keys)}")
        if self.origin == "given":
            optional = {"location_kv"} if self.distribution == "weibull" else set()
            if missing := [key for key in keys if key not in self.parameters and key not in optional]:
                raise ValueError(f"{owner} needs {' and '.join(missing)}")
            if self.distribution == "weibull" and self.parameters["shape"] < 0.1:
                raise ValueError(f"shape is {self.shape}, but a weibull's is 0.1 or more")
        return self

    @property
    def origin(self) -> Origin:
        return next((origin for origin in _ORIGIN_KEYS if getattr(self, origin) is not None), "given")

    @property
    def draws_used(self) -> int:
        return self.draws or (STROKES if self.line else ENERGISATIONS)

    @property
    def parameters(self) -> dict[str, float]:
        return self.model_dump(include=set(PARAMETERS.get(self.distribution, ())), exclude_none=True)


class Strength(Model):
    formula: Literal["switching", "lightning"]
    length_m: Lengths = Field(min_length=1)
    altitude_m: Altitudes = Field((0,), min_length=1)
    altitude_exponent: Exponents = Field((1,), min_length=1)
    gap_factor: float = Field(1, ge=0.5, le=3)  # K, for switching impulses
    sigma: float | None = Field(None, ge=0.001, le=0.25)  # as a share of U50
    gaps: int = Field(1, ge=1, le=100_000)  # that meet each surge together
    gradient_kv_m: float = Field(530, ge=100, le=3000)
    scale_height_m: float = Field(8150, ge=1000)  # of the air's density, as in IEC 60071-2

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if "gradient_kv_m" in self.model_fields_set and self.formula != "lightning":
            raise ValueError(f"gradient_kv_m ({self.gradient_kv_m}) is only for formula: lightning")
        count = len(self.length_m) * len(self.altitude_m) * len(self.altitude_exponent)
        limits.check_limit("lengths × altitudes × exponents", count, MOST_COMBINATIONS, "Use shorter lists.")
        return self

    @property
    def spread(self) -> float:
        """`sigma`, or the usual one for this kind of impulse."""
        return self.sigma or (0.06 if self.formula == "switching" else 0.03)

    @property
    def sites(self) -> list[tuple[float, float]]:
        """Each altitude with each exponent."""
        return list(product(self.altitude_m, self.altitude_exponent))


class InsulationStudy(Study):
    stress: Stress
    strength: Strength
    target_risk: float | None = Field(None, ge=1e-100, lt=1)
    lightning: LightningSource | None = None
    surges_per_year: float | None = Field(None, ge=0, le=1e9)
    collection_area_km2: float | None = Field(None, gt=0, le=1e6)  # each flash to it brings one surge

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.collection_area_km2 is None:
            return self
        if self.surges_per_year is not None:
            raise ValueError("give surges_per_year or collection_area_km2, not both")
        if self.stress.energisation is not None:
            raise ValueError("collection_area_km2 counts flashes: for energisations, give surges_per_year")
        if self.lightning is None and self.stress.line is None:
            raise ValueError("collection_area_km2 needs lightning, for the flash density")
        return self
