"""The regression of flash density on latitude and thunderstorm days, K · |Lat|^α · Td^β, and how well it does."""

from keraunic.schemas.base.model import Model, Notice

ALL = "all"  # the zone that holds every cell
EQUATOR_DEG = 0.1  # nearer than this, |Lat|^α is all singularity
Interval = tuple[float, float]  # 90%


class Law(Model):
    """Intervals are None where the data are too few to give one, and for an α that is held at 0."""

    k: float
    alpha: float
    beta: float
    k_interval: Interval | None = None
    alpha_interval: Interval | None = None
    beta_interval: Interval | None = None


class Score(Model):
    """The errors of predicted densities, per km² and year. A fit is scored only on cells that it did not see."""

    rmse: float
    mean_absolute_error: float
    bias: float  # predicted less measured


class ZoneFit(Law):
    """By nonlinear least squares."""

    alpha_held: bool  # at 0, because the data cannot settle it
    latitudes: tuple[float, float]  # where the fit is valid
    thunderstorm_days: tuple[float, float]
    cells: int  # or rows of a table
    count_model: Law | None  # quasi-Poisson
    scores: dict[str, Score]  # of least_squares, count_model, without_latitude and each formula that has a value
    best: str | None  # by rmse
    notices: tuple[Notice, ...] = ()


class Regression(Model):
    zones: dict[str, ZoneFit] = {}
    unfitted: dict[str, Notice] = {}  # why each of the other zones has no fit
    simulated: bool = False
    period: str | None = None  # of a workspace's record
    build_id: str | None = None
    notices: tuple[Notice, ...] = ()
