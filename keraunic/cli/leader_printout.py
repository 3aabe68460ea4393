"""The leader model's part of a line study, for the terminal."""

from keraunic.cli.console import number, print_facts, print_table
from keraunic.schemas.studies.line.results import ShieldingResult


def print_leaders(shielding: ShieldingResult) -> None:
    leader, egm = shielding.leader, shielding.egm
    if leader is None or egm is None:
        return
    rates = [
        ("Strokes to phases", shielding.failure_rate, shielding.failure_rate_interval, egm.failure_rate),
        ("Flashover rate", shielding.flashover_rate, shielding.flashover_rate_interval, egm.flashover_rate),
    ]
    print_table(
        f"Shielding by both models ({leader.failing_leaders:,} of {leader.settings.count:,} leaders reached a phase)",
        ("", "leader", "its 90% interval", "electrogeometric"),
        [(name, rate, " to ".join(map(number, interval or ())), other) for name, rate, interval, other in rates],
    )
    if leader.along_span and shielding.failure_rate:
        print_facts(
            "Where failures fall, from the nearer tower",
            [
                (
                    f"{near.from_m:.0f} to {far.to_m:.0f} m",
                    f"{(near.failure_rate + far.failure_rate) / shielding.failure_rate:.0%}",
                )
                for near, far in zip(leader.along_span[::2], leader.along_span[1::2], strict=True)
            ],
        )
