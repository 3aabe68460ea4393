"""How density is fitted: `[regression]` in keraunic.toml."""

from typing import Literal

from keraunic.schemas.base.model import Model

FitMethod = Literal["relative", "count_model", "least_squares"]
Counted = Literal["flashes", "strokes"]


class RegressionSettings(Model):
    method: FitMethod = "relative"
    free_alpha: bool = False  # keep the power of latitude even where the data cannot settle it
    of: Counted = "flashes"
