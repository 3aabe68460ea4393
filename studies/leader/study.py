"""A line's shielding by the leader progression model. Rates are per 100 km and year."""

import numpy as np

from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.leader import CurrentBin, EgmRates, LeaderResult, SpanStretch
from keraunic.schemas.studies.line.results import ShieldingResult
from keraunic.schemas.studies.line.sampling import Interval
from keraunic.schemas.studies.line.study import LineStudy, Shielding
from keraunic.studies.intervals import rate_interval
from keraunic.studies.leader.picture import drawn_leaders
from keraunic.studies.leader.sampling import COUNT, STRETCHES, Aim, Storm, Tally
from keraunic.studies.leader.spans import hang
from keraunic.studies.line.electrogeometric import CrossSection
from keraunic.studies.line.shielding import Exposure, critical_currents_ka
from keraunic.studies.line.spans import TYPICAL_SPAN_M


def _edges_ka(settings: Shielding) -> Floats:
    """In equal ratios, except that all currents under 1 kA share the first bin."""
    low_ka = max(settings.min_current_ka, min(1, settings.max_current_ka / 2))
    edges_ka = np.geomspace(low_ka, settings.max_current_ka, settings.leader.current_bins + 1)
    return np.array([settings.min_current_ka, *edges_ka[1:]])


def _span_m(study: LineStudy) -> float | None:
    return (study.span_m or TYPICAL_SPAN_M) if study.leaders_see_spans else None


def storm_over(study: LineStudy, lightning: Lightning) -> Storm:
    settings, edges_ka = study.shielding.leader, _edges_ka(study.shielding)
    line = hang(study.tower, _span_m(study), study.side_slope_deg, settings.towers)
    critical_ka = critical_currents_ka(study)
    counted_above_ka = np.stack([np.zeros_like(critical_ka), critical_ka])[:, None]
    shares = -np.diff(lightning.currents.exceedance(np.maximum(edges_ka[:, None], counted_above_ka)), axis=1)
    return Storm(line, settings, (edges_ka[:-1] + edges_ka[1:]) / 2, shares, Aim.at(line))


def _count(study: LineStudy, lightning: Lightning) -> tuple[Storm, Tally, Exposure]:
    """The exposure is of every conductor: the phases, the shield wires, then the towers."""
    storm = storm_over(study, lightning).aimed()
    tally = storm.count(storm.settings.count, COUNT, "Following leaders")
    return storm, tally, Exposure(_edges_ka(study.shielding), tally.widths_m / storm.settings.count)


def _of_phases(study: LineStudy, exposure: Exposure) -> Exposure:
    return Exposure(exposure.edges_ka, exposure.widths_m[:, : len(study.tower.phases)])


def leader_exposure(study: LineStudy, lightning: Lightning) -> Exposure:
    """The phases' exposed widths, to stand in for the electrogeometric ones."""
    return _of_phases(study, _count(study, lightning)[2])


def _intervals(storm: Storm, tally: Tally, lightning: Lightning) -> list[Interval]:
    """Of failures, and of flashovers."""
    count, intervals = storm.settings.count, []
    rate_per_m = lightning.flash_density / 10 / count
    for sum_m, squares_m2, shares in zip(tally.sums_m, tally.squares_m2.sum(axis=0), storm.shares, strict=True):
        # Rare leaders fail at most currents at once, so one that was missed may weigh more than any that was seen.
        one_more_m = max(squares_m2 / (sum_m or 1), np.pi * storm.aim.spread_m * shares.sum(axis=0).max())
        variance = max(squares_m2 - sum_m**2 / count, 0) * rate_per_m**2
        intervals.append(rate_interval(sum_m * rate_per_m, variance, one_more_m * rate_per_m))
    return intervals


def _details(study: LineStudy, lightning: Lightning, storm: Storm, tally: Tally, exposure: Exposure) -> LeaderResult:
    phases, wires, span_m = len(study.tower.phases), len(study.tower.wires), _span_m(study)
    binned_rates, exposed_m = exposure.binned_rates(lightning), exposure.widths_m[:, :phases].sum(axis=1)
    egm_m = CrossSection.of(study).exposed_widths_m(storm.currents_ka)[:, :phases].sum(axis=1)
    ends_m = np.linspace(0, storm.line.span_m / 2, STRETCHES + 1)
    along_span = zip(
        ends_m, ends_m[1:], tally.along_span_m * lightning.flash_density / 10 / storm.settings.count, strict=False
    )
    failures = binned_rates[:, :phases].sum(axis=1).cumsum()
    often_failing_ka = storm.currents_ka[np.searchsorted(failures, failures[-1] / 4)]
    return LeaderResult(
        settings=storm.settings,
        failing_leaders=tally.failing,
        max_current_ka=max(storm.currents_ka[exposed_m > 0], default=None),
        shield_wire_rate=binned_rates[:, phases:wires].sum(),
        tower_rate=binned_rates[:, wires:].sum(),
        span_m=span_m,
        along_span=tuple(SpanStretch(from_m=a, to_m=b, failure_rate=rate) for a, b, rate in along_span if span_m),
        by_current=tuple(
            CurrentBin(current_ka=current_ka, exposed_width_m=own_m, egm_exposed_width_m=other_m)
            for current_ka, own_m, other_m in zip(storm.currents_ka, exposed_m, egm_m, strict=True)
        ),
        drawn=drawn_leaders(storm, often_failing_ka),
    )


def study_leaders(study: LineStudy, lightning: Lightning, egm: ShieldingResult) -> tuple[ShieldingResult, Exposure]:
    """The electrogeometric result with the leader model's rates in place of its own, and the phases' exposure."""
    storm, tally, exposure = _count(study, lightning)
    of_phases = _of_phases(study, exposure)
    failures, flashovers = of_phases.rates(lightning), of_phases.rates(lightning, critical_currents_ka(study))
    failure_interval, flashover_interval = _intervals(storm, tally, lightning)
    by_leaders = {
        "model": "leader",
        "failure_rate": float(failures.sum()),
        "failure_rate_interval": failure_interval,
        "flashover_rate": float(flashovers.sum()),
        "flashover_rate_interval": flashover_interval,
        "meets_target": bool(flashovers.sum() <= egm.target_rate),
        "positions": (),  # they meet the target by the other model
        "phases": tuple(
            phase.model_copy(update={"failure_rate": float(failure), "flashover_rate": float(flashover)})
            for phase, failure, flashover in zip(egm.phases, failures, flashovers, strict=True)
        ),
        "egm": EgmRates(failure_rate=egm.failure_rate, flashover_rate=egm.flashover_rate),
        "leader": _details(study, lightning, storm, tally, exposure),
    }
    return egm.model_copy(update=by_leaders), of_phases
