"""Figures that come with an interval, which is always of 90%."""

from keraunic.schemas.base.model import Model

Interval = tuple[float, float]


class MonteCarlo(Model):
    rate: float
    interval: Interval
    draws: int
    seed: int
