"""What an insulation study finds, and the curves that its report draws."""

from dataclasses import dataclass
from typing import Literal

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.lightning.source import Lightning, StudyResult
from keraunic.schemas.studies.insulation.energisation import SequenceConstants
from keraunic.schemas.studies.insulation.study import Family, Origin


class Fit(Model):
    distribution: Family
    parameters: dict[str, float]
    bic: float  # the Bayesian information criterion: lower is better
    ks_distance: float  # the widest gap between the fitted and the observed shares
    anderson_darling: float
    good: bool  # Anderson and Darling's test does not reject it


class StressResult(Model):
    source: Origin
    distribution: Family | Literal["empirical"]
    parameters: dict[str, float]
    median_kv: float
    u2_kv: float  # exceeded by 2% of surges
    peaks: int | None = None
    highest_kv: float | None = None
    fits: tuple[Fit, ...] = ()  # best first
    line_constants: SequenceConstants | None = None  # of an energised line


class RiskRow(Model):
    length_m: float
    altitude_m: float
    altitude_exponent: float
    u50_kv: float
    risk: float  # for each surge
    risk_from_peaks: float | None  # with no distribution fitted
    failures_per_year: float | None
    failures_per_100km_year: float | None  # for a line's own surges

    @property
    def safer_risk(self) -> float:
        return max(self.risk, self.risk_from_peaks or 0)


class LengthRow(Model):
    altitude_m: float
    altitude_exponent: float
    length_m: float | None  # None where no length meets the target
    length_from_peaks_m: float | None  # with no distribution fitted


class InsulationResult(StudyResult):
    lightning: Lightning | None
    stress: StressResult
    risks: tuple[RiskRow, ...]
    target_risk: float | None
    lengths: tuple[LengthRow, ...]  # that meet the target
    surges_per_year: float | None
    surges_per_100km_year: float | None

    @property
    def worst(self) -> RiskRow:
        return max(self.risks, key=lambda row: row.safer_risk)


@dataclass(frozen=True)
class Surges:
    """Peaks that were read or simulated, with what is known of them."""

    peaks_kv: Floats
    notices: tuple[Notice, ...] = ()
    per_100km_year: float | None = None
    line_constants: SequenceConstants | None = None
    worst_wave: tuple[Floats, Floats] | None = None  # times in ms, and three phases in kV


@dataclass(frozen=True)
class Curves:
    voltages_kv: Floats
    exceeded: dict[str, Floats]  # the share of surges above each voltage, by distribution
    flashover: dict[tuple[float, float], Floats]  # F(U) of the first length, by altitude and exponent
    lengths_m: Floats
    risks: dict[tuple[float, float], Floats]  # at each of those lengths, by altitude and exponent
