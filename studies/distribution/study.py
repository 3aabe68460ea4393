"""What a line study's result says of nearby strokes and of trees."""

from collections.abc import Iterator, Sequence

import numpy as np

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.line.distribution import InducedAtCfo, InducedResult, Reach, TreesResult
from keraunic.schemas.studies.line.results import LineResult, StrokeResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.schemas.studies.verdict import Variation
from keraunic.studies.distribution.cautions import distribution_notices
from keraunic.studies.distribution.crests import NearbyStrokes
from keraunic.studies.distribution.induced import POOR_SOIL_OHM_M, InducedFlashovers, induced_rate
from keraunic.studies.line import waves
from keraunic.studies.line.insulators import phase_cfos_kv
from keraunic.studies.line.shielding import share_past_trees, strokes_to_line
from keraunic.studies.sensitivity import times

CFOS_KV = (50, 75, 100, 125, 150, 200, 250, 300, 350, 420, 500)
STEPS_IN_RISE = 40  # for the one stroke that a study follows


def with_distribution(result: LineResult, studies: Sequence[LineStudy]) -> LineResult:
    """With its `induced`, its `trees`, a `stroke` to the ground, and their notices.

    `studies` are the reference tower's, then each of a route's.
    """
    study = studies[0]
    induced, to_ground = _induced(study, result.lightning), study.stroke and study.stroke.distance_m
    if induced and result.towers:
        rates, lengths_m = np.array([(each.induced_rate, each.length_m) for each in result.towers]).T
        induced = induced.model_copy(update={"rate": float(np.average(rates, weights=lengths_m))})
    parts = {
        "induced": induced,
        "trees": _trees(study, result.lightning),
        "stroke": nearby_stroke(study) if to_ground else result.stroke,
        "notices": (*result.notices, *distribution_notices(studies, result)),
    }
    return result.model_copy(update=parts)


def _induced(study: LineStudy, lightning: Lightning) -> InducedResult | None:
    if study.induced is None:
        return None
    induced, own_kv = InducedFlashovers(study), float(phase_cfos_kv(study).min())
    on_perfect_ground = study.model_copy(update={"induced": study.induced.model_copy(update={"soil_ohm_m": 0.0})})
    unprotected = study.model_copy(update={"arresters": None})
    return InducedResult(
        model=study.induced.model,
        rate=induced.rate(lightning),
        soil_ohm_m=induced.settings.soil_ohm_m or 0,
        stroke_speed=study.induced.speed,
        strength_kv=induced.strengths_kv.min(),
        perfect_ground_rate=induced_rate(on_perfect_ground, lightning),
        rate_without_arresters=induced_rate(unprotected, lightning) if study.arresters else None,
        by_cfo=tuple(
            InducedAtCfo(cfo_kv=each_kv, rate=InducedFlashovers(study, cfo_times=each_kv / own_kv).rate(lightning))
            for each_kv in sorted({*CFOS_KV, own_kv})
        ),
        reach=_reach(induced),
    )


def _reach(induced: InducedFlashovers) -> tuple[Reach, ...]:
    currents_ka = np.linspace(induced.edges_ka[0], min(induced.edges_ka[-1], 200), 34)
    starts_m, ends_m = induced.taken_m(currents_ka)[..., : len(induced.study.tower.wires)]
    rows = currents_ka, (ends_m - starts_m).sum(axis=1) / 2, induced.table.shares @ induced.flashover_m(currents_ka) / 2
    return tuple(
        Reach(current_ka=current_ka, direct_m=direct_m, flashover_m=flashover_m)
        for current_ka, direct_m, flashover_m in zip(*rows, strict=True)
    )


def induced_variations(study: LineStudy, lightning: Lightning, outage_rate: float) -> Iterator[Variation]:
    """The outage rate with another soil, and under the other model. On a route, the reference pole sets the change."""
    if study.induced is None:
        return
    induced = InducedFlashovers(study)
    soil_ohm_m, others = induced.settings.soil_ohm_m, outage_rate - induced.rate(lightning)

    def varied(name: Words, choice: Words, **changes: object) -> Variation:
        other = study.model_copy(update={"induced": induced.settings.model_copy(update=changes)})
        return Variation(input=name, choice=choice, value=max(others + induced_rate(other, lightning), 0))

    soil = Words("Soil, for induced surges", "Suelo, en las inducidas")
    if soil_ohm_m:
        yield from (varied(soil, times(factor), soil_ohm_m=factor * soil_ohm_m) for factor in (0.5, 2))
    else:
        yield varied(soil, Words("1000 Ω·m", "1000 Ω·m"), soil_ohm_m=POOR_SOIL_OHM_M)
    model = Words("Model of induced surges", "Modelo de las inducidas")
    if study.induced.model == "rusck":
        yield varied(model, Words("coupling", "acoplamiento"), model="coupling")
    else:
        yield varied(model, Words("Rusck–Paulino", "Rusck–Paulino"), model="rusck")


def _trees(study: LineStudy, lightning: Lightning) -> TreesResult | None:
    if not study.shielding.trees:
        return None
    cleared = study.model_copy(update={"shielding": study.shielding.model_copy(update={"trees": ()})})
    return TreesResult(
        shielding_factor=1 - share_past_trees(study, lightning), strokes_in_the_open=strokes_to_line(cleared, lightning)
    )


def nearby_stroke(study: LineStudy) -> StrokeResult:
    """The crests at the pole that the study's `stroke` lands beside, on the side of positive x."""
    stroke, induced = study.stroke, InducedFlashovers(study)
    assert stroke is not None and stroke.distance_m is not None
    poles, given = induced.poles, stroke.model_dump(include={"front_us", "half_us"}, exclude_none=True)
    wave = induced.settings.wave.model_copy(update=given)
    if stroke.to != "tower":
        raise InputError(f"A stroke goes to a phase (to: {stroke.to}) or to the ground (distance_m). Give only one.")
    if stroke.distance_m - poles.middle_m < poles.nearest_m:
        raise InputError(
            f"stroke.distance_m is {stroke.distance_m:g}, which is among the wires. For a stroke to a phase, give "
            "stroke.to in its place."
        )
    front_us = waves.front_us(wave, stroke.current_ka)
    settings = induced.settings.model_copy(update={"wave": wave})
    strokes = NearbyStrokes(poles, settings, stroke.distance_m - poles.middle_m, front_us, STEPS_IN_RISE)
    crests_kv = strokes.crests_kv(stroke.current_ka, 1, stroke.tower)
    return StrokeResult(
        current_ka=stroke.current_ka, front_us=front_us, half_us=wave.half_us, string_kv=tuple(crests_kv[poles.reach])
    )
