"""The worst of a study's gaps against its target, and how far the doubts about stress and strength move its risk."""

from collections.abc import Callable, Iterator

from keraunic.schemas.notices import Words
from keraunic.schemas.studies.insulation.results import InsulationResult, RiskRow
from keraunic.schemas.studies.insulation.study import DISTRIBUTION_NAMES, InsulationStudy, Strength
from keraunic.schemas.studies.verdict import Check, Variation, Verdict
from keraunic.studies.insulation.distributions import LAWS
from keraunic.studies.insulation.risk import Risk, risk_under_law, u50
from keraunic.studies.sensitivity import times


def verdict(study: InsulationStudy, result: InsulationResult, risk_with: Callable[[Strength], Risk]) -> Verdict:
    """`risk_with` gives the higher of the fit's risk and that of the peaks alone, for any strength."""
    worst = result.worst
    return Verdict.of(
        Check.of(
            "risks[].risk",
            Words("Highest risk of flashover", "Mayor riesgo de flameo"),
            worst.safer_risk,
            study.target_risk,
            unit=Words("for each surge", "por sobretensión"),
            sensitivity=[*_other_laws(study, result, worst), *_other_strengths(study.strength, worst, risk_with)],
        )
    )


def _other_laws(study: InsulationStudy, result: InsulationResult, worst: RiskRow) -> Iterator[Variation]:
    law = Words("Distribution of the surges", "Distribución de sobretensiones")
    for fit in result.stress.fits:
        risk = risk_under_law(LAWS[fit.distribution](**fit.parameters), study.strength, study.stress.up_to_kv)
        yield Variation(input=law, choice=DISTRIBUTION_NAMES[fit.distribution], value=risk(worst.u50_kv))
    if result.stress.fits:
        yield Variation(input=law, choice=DISTRIBUTION_NAMES["empirical"], value=worst.risk_from_peaks)


def _other_strengths(strength: Strength, worst: RiskRow, risk_with: Callable[[Strength], Risk]) -> Iterator[Variation]:
    for factor in (0.95, 1.05):  # stronger surges are to the risk what weaker insulation is
        value = risk_with(strength)(worst.u50_kv / factor)
        yield Variation(
            input=Words("Size of the surges", "Magnitud de las sobretensiones"), choice=times(factor), value=value
        )
    for key, name, factors in (
        ("gap_factor", Words("Gap factor", "Factor de forma"), (0.9, 1.1)),
        ("sigma", Words("Scatter of the strength", "Dispersión de la rigidez"), (0.7, 1.3)),
    ):
        for factor in factors:
            other = strength.model_copy(update={key: factor * (getattr(strength, key) or strength.spread)})
            u50_kv = u50(other, worst.length_m, worst.altitude_m, worst.altitude_exponent)
            yield Variation(input=name, choice=times(factor), value=risk_with(other)(u50_kv))
    if worst.altitude_m and worst.altitude_exponent != 1:
        value = risk_with(strength)(u50(strength, worst.length_m, worst.altitude_m, 1))
        yield Variation(input=Words("Altitude exponent", "Exponente de altitud"), choice=Words("1", "1"), value=value)
