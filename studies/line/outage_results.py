"""A tower's outages as the parts of a result."""

import numpy as np

from keraunic.schemas.studies.line.results import (
    ArresterResult,
    BackflashoverResult,
    CircuitRates,
    KindRates,
    PhaseBackflashover,
    ShieldingResult,
)
from keraunic.studies.line import monte_carlo
from keraunic.studies.line.footings import has_surge_counterpoises, under_surge
from keraunic.studies.line.outages import Outages
from keraunic.studies.line.shield_placement import shield_positions
from keraunic.studies.line.shielding_study import finite
from keraunic.studies.line.spans import TYPICAL_SPAN_M, stretches
from keraunic.studies.line.stroke_kinds import FIRST

RARE = 0.01  # of the flashes to the line


def with_all_strokes(bare: ShieldingResult, outages: Outages) -> ShieldingResult:
    """`bare` is of first negative strokes with no arresters. Its angles and short forms stay so."""
    if len(outages.shielding_by_kind) == 1 and not outages.solved.has_arresters:
        return bare
    critical_ka = outages.solved.phase_critical_ka(FIRST, np.ones(len(bare.phases), bool))[1].min(axis=0)
    by_phase = zip(bare.phases, critical_ka, outages.phase_failure_rates, outages.phase_shielding_rates, strict=True)
    rates = {"failure_rate": outages.failure_rate, "flashover_rate": outages.shielding_rate}
    intervals = {
        f"{key}_interval": tuple(end * (rate / getattr(bare, key) if getattr(bare, key) else 1) for end in interval)
        for key, rate in rates.items()
        if (interval := getattr(bare, f"{key}_interval"))
    }
    meets_target = outages.shielding_rate <= bare.target_rate
    may_move = bare.model == "egm" and outages.study.tower.shield_wires and not meets_target
    positions = shield_positions(outages.study, lambda moved: outages.exposed(outages.study, moved).shielding_rate)
    changes = {
        "critical_current_ka": finite(critical_ka.min()),
        "meets_target": meets_target,
        "positions": tuple(positions) if may_move else (),
        "phases": tuple(
            phase.model_copy(
                update={"critical_current_ka": finite(ka), "failure_rate": float(all_), "flashover_rate": float(over)}
            )
            for phase, ka, all_, over in by_phase
        ),
    }
    return bare.model_copy(update={**rates, **intervals, **changes})


def study_backflashover(outages: Outages) -> BackflashoverResult | None:
    study, bins = outages.study, outages.bins
    if bins is None or study.footing is None:
        return None
    settings, circuit, is_counted = study.backflashover, bins.tower.circuit, bool(study.tower.shield_wires)
    critical_ka = np.min([each.of_each_phase_ka() for each in bins.at_towers], axis=0)
    shares = outages.phase_backflashover_shares
    is_double = is_counted and max(study.tower.circuits) > 1
    by_counterpoises = has_surge_counterpoises(study.footing, study)
    return BackflashoverResult(
        rate=outages.backflashover_rate or 0,
        monte_carlo=monte_carlo.summed(
            [outages.drawn_chance(monte_carlo.draws_for(study))], [outages.strokes_counted], settings.seed
        ),
        critical_current_ka=finite(critical_ka.min()),
        strokes_counted=outages.strokes_counted,
        footing_ohm=study.footing.resistance_ohm or 0,
        surge_footing_ohm=under_surge(study.footing, study).steady_ohm if by_counterpoises else None,
        tower_impedance_ohm=circuit.tower_ohm,
        shield_impedance_ohm=circuit.shield_ohm if is_counted else None,
        midspan_rate=_midspan_rate(outages),
        double_circuit_rate=outages.double_circuit_rate if is_double else None,
        double_circuit_share=outages.circuit_shares.several if is_double else None,
        phases=tuple(
            PhaseBackflashover(
                phase=phase.phase,
                x_m=phase.x_m,
                height_m=phase.height_m,
                coupling=circuit.coupling[index],
                critical_current_ka=finite(critical_ka[index]),
                share=shares[index],
            )
            for index, phase in enumerate(study.tower.phases)
        ),
    )


def _midspan_rate(outages: Outages) -> float | None:
    """What the test of the air adds, where it is made."""
    study, settings = outages.study, outages.study.backflashover
    if not any(part.in_air for part in stretches(study, *[study.span_m or TYPICAL_SPAN_M] * 2)):
        return None
    untested = study.model_copy(update={"backflashover": settings.model_copy(update={"midspan_flashover": False})})
    return max(outages.rate - outages.refitted(untested).rate, 0)


def kind_rates(outages: Outages) -> tuple[KindRates, ...]:
    kinds = tuple(
        KindRates(
            kind=kind.name,
            shielding_rate=rates.sum(),
            backflashover_rate=outages.strokes_counted * outages.backflashover_by_kind[kind],
        )
        for kind, rates in outages.shielding_by_kind.items()
    )
    return kinds if len(kinds) > 1 else ()


def circuit_rates(outages: Outages) -> tuple[CircuitRates, ...]:
    if max(outages.study.tower.circuits) == 1:
        return ()
    rates = zip(outages.circuit_shielding_rates, outages.circuit_shares.each, outages.circuit_rates, strict=True)
    back_rate = outages.backflashover_rate or 0
    return tuple(
        CircuitRates(circuit=number, shielding_rate=shielding, backflashover_rate=share * back_rate, outage_rate=whole)
        for number, (shielding, share, whole) in enumerate(rates, 1)
    )


def study_arresters(outages: Outages) -> ArresterResult | None:
    study, arresters = outages.study, outages.study.arresters
    if arresters is None or outages.bins is None:
        return None
    without = outages.refitted(study.model_copy(update={"arresters": None}))
    charge_c, energy_kj = outages.arrester_duties.exceeded_at(RARE * outages.strokes_to_line)
    span_m = outages.bins.tower.neighbours.spans_m[0]
    return ArresterResult(
        count_per_100km=len(arresters.places(len(study.tower.phases))) * 100_000 / (span_m * arresters.every),
        shielding_rate_without=without.shielding_rate,
        backflashover_rate_without=without.backflashover_rate or 0,
        rare_charge_c=charge_c,
        rare_energy_kj=energy_kj,
        failure_rate=outages.arrester_failure_rate if arresters.charge_rating_c else None,
    )
