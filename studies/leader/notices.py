"""What the reader of the leader model's rates should be told."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.studies.line.results import ShieldingResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.notices import FAR_APART

FEW_FAILURES = 100


def leader_notices(study: LineStudy, shielding: ShieldingResult) -> Iterator[Notice]:
    leader, egm, interval = shielding.leader, shielding.egm, shielding.flashover_rate_interval
    if leader is None or egm is None or interval is None:
        return
    if leader.span_m and study.span_m is None:
        yield notice("leader_span_assumed", span_m=leader.span_m)
    if leader.failing_leaders < FEW_FAILURES:
        yield notice("few_failing_leaders", failing_leaders=leader.failing_leaders)
    if interval[0] <= shielding.target_rate < interval[1]:
        yield notice("target_within_interval")
    verdicts_differ = shielding.meets_target != (egm.flashover_rate <= shielding.target_rate)
    if verdicts_differ or not interval[0] / FAR_APART <= egm.flashover_rate <= interval[1] * FAR_APART:
        yield notice("shielding_models_differ", own=shielding.flashover_rate, other=egm.flashover_rate)
