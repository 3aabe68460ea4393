"""The strokes of a flash: a first negative one and those that follow it, or one positive stroke."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line import waves

# The shares of negative flashes with 1 to 10 strokes (Anderson and Eriksson)
STROKES_IN_FLASH = np.array([45, 14, 9, 8, 8, 4, 3, 3, 2, 4]) / 100


@dataclass(frozen=True, eq=False)
class StrokeKind:
    """Medians, and σ of the logarithm, from CIGRE brochures 63 and 549."""

    name: Literal["first", "subsequent", "positive"]
    currents: CurrentCurve | None  # None for the study's own
    current_ka: float
    front_us: float
    half_us: float
    half_sigma: float
    charge_c: float

    def in_place_of(self, lightning: Lightning) -> Lightning:
        return lightning.model_copy(update={"currents": self.currents}) if self.currents else lightning

    def striking(self, study: LineStudy) -> LineStudy:
        """The study with this kind's wave. A positive stroke reverses the strings' polarity."""
        if self is FIRST:
            return study
        settings, leader = study.backflashover, study.backflashover.leader
        if self is POSITIVE:
            leader = leader.model_copy(update={"polarity": "negative"})
        wave = settings.wave.model_copy(update={"front_us": self.front_us, "half_us": self.half_us})
        return study.model_copy(update={"backflashover": settings.model_copy(update={"wave": wave, "leader": leader})})


def _lognormal(median_ka: float, sigma: float) -> CurrentCurve:
    table = tuple((median_ka * math.exp(sigma * z), float(ndtr(-z))) for z in np.arange(-3.5, 4.6, 0.1))
    return CurrentCurve.model_construct(name="table", table=table)


FIRST = StrokeKind("first", None, waves.CURRENT_KA, waves.FRONT_US, 77, 0.58, 4.65)
SUBSEQUENT = StrokeKind("subsequent", CurrentCurve.model_construct(name="subsequent"), 12.3, 0.67, 30, 0.93, 0.938)
POSITIVE = StrokeKind("positive", _lognormal(35, 1.21), 35, 22, 230, 1.33, 80)


def flash_shares(study: LineStudy) -> dict[StrokeKind, float]:
    """The share of flashes that has strokes of each kind that the study counts, or may have."""
    positive = study.lightning.positive_share
    shares = {FIRST: 1 - positive, SUBSEQUENT: (1 - positive) * study.lightning.subsequent_strokes, POSITIVE: positive}
    return {kind: share for kind, share in shares.items() if share or kind is FIRST}


def any_subsequent(chance: ArrayLike) -> Floats:
    """The chance that one of a flash's subsequent strokes does what each does with this chance.

    >>> float(any_subsequent(1).round(2))
    0.55
    """
    spared = 1 - np.asarray(chance, dtype=float)[..., None]
    return np.asarray((1 - spared ** np.arange(len(STROKES_IN_FLASH))) @ STROKES_IN_FLASH)
