"""What the reader of the leader model's rates should be told."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.studies.line.results import ShieldingResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.notices import FAR_APART, notice_of_figures

FEW_FAILURES = 100


def leader_notices(study: LineStudy, shielding: ShieldingResult) -> Iterator[Notice]:
    leader, egm, interval = shielding.leader, shielding.egm, shielding.flashover_rate_interval
    if leader is None or egm is None or interval is None:
        return
    if leader.span_m and study.span_m is None:
        yield notice(
            "leader_span_assumed",
            f"The wires sag, but span_m is not given: leaders fall over spans of {leader.span_m:g} m.",
            f"Los cables tienen flecha, pero no se da span_m: los líderes caen sobre vanos de {leader.span_m:g} m.",
        )
    if leader.failing_leaders < FEW_FAILURES:
        yield notice(
            "few_failing_leaders",
            f"Only {leader.failing_leaders} leaders reached a phase. Go by the intervals, or raise "
            "shielding.leader.count.",
            f"Solo {leader.failing_leaders} líderes alcanzaron una fase. Guíese por los intervalos, o aumente "
            "shielding.leader.count.",
        )
    if interval[0] <= shielding.target_rate < interval[1]:
        yield notice(
            "target_within_interval",
            "The target lies within the flashover rate's interval, so chance decides whether it is met. "
            "Raise shielding.leader.count.",
            "La meta cae dentro del intervalo de la tasa de flameo: el azar decide si se cumple. "
            "Aumente shielding.leader.count.",
        )
    verdicts_differ = shielding.meets_target != (egm.flashover_rate <= shielding.target_rate)
    if verdicts_differ or not interval[0] / FAR_APART <= egm.flashover_rate <= interval[1] * FAR_APART:
        own, other = f"{shielding.flashover_rate:.3g}", f"{egm.flashover_rate:.3g}"
        yield notice_of_figures(
            "shielding_models_differ",
            f"The leader model gives {own} shielding flashovers, and the electrogeometric model {other}. The interval "
            "covers chance alone, not the choice of model: the higher figure is the safer.",
            f"El modelo de líderes da {own} flameos por falla de apantallamiento, y el "
            f"electrogeométrico {other}. El intervalo solo cubre el azar, no la elección del modelo: "
            "la cifra mayor es la más segura.",
        )
