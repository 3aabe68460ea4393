"""What the reader of a distribution line's study should know before signing it."""

from collections.abc import Iterator, Sequence

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.line.parts import Footing
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.distribution.induced import POOR_SOIL_OHM_M, InducedFlashovers, known_soil_ohm_m
from keraunic.studies.line.electrogeometric import CrossSection
from keraunic.studies.line.insulators import phase_cfos_kv

WEAK_CFO_KV, STRONG_CFO_KV = 300.0, 600.0  # induced surges always matter up to the first, and never from the second
TELLING_SHARE = 0.05  # of the outage rate, between those two
TYPICAL_FOOTING = Footing(resistance_ohm=20)
NEAREST_VALID_M, POOREST_VALID_OHM_M = 50.0, 1000.0  # of Cooray and Rubinstein's approximation
STRONGEST_STANDARD_KA = 200.0


def distribution_notices(studies: Sequence[LineStudy], result: LineResult) -> Iterator[Notice]:
    """`studies` are the reference tower's, then each of a route's."""
    if lowered := next((each.tower for each in studies if each.tower.low_shield_wires), None):
        yield notice("low_shield_wire:neutral", height_m=lowered.bonded_wires[0].height_m)
    study = studies[0]
    if study.shielding.trees and not CrossSection.of(study).trees:
        yield notice("trees_not_credited")
    if study.induced or (study.stroke and study.stroke.distance_m):
        yield from _of_soils(studies)
    if study.induced:
        yield from _of_limits(study, result)
    else:
        yield from _left_out(min(studies, key=lambda each: phase_cfos_kv(each).min()), result)


def _left_out(weakest: LineStudy, result: LineResult) -> Iterator[Notice]:
    if (cfo_kv := phase_cfos_kv(weakest).min()) >= STRONG_CFO_KV:
        return
    plain = {"arresters": None, "footing": weakest.footing or TYPICAL_FOOTING}
    induced = InducedFlashovers(weakest.model_copy(update=plain))
    rate = induced.rate(result.lightning)
    if cfo_kv <= WEAK_CFO_KV or rate > TELLING_SHARE * (result.outage_rate or result.strokes_to_line):
        yield notice("induced_left_out", cfo_kv=cfo_kv, soil_ohm_m=induced.settings.soil_ohm_m, rate=rate)


def _of_soils(studies: Sequence[LineStudy]) -> Iterator[Notice]:
    study, soils_ohm_m = studies[0], [known_soil_ohm_m(each) for each in studies[1:] or studies]
    settings, poorest_ohm_m = InducedFlashovers(study).settings, max(each or 0 for each in soils_ohm_m)
    if None in soils_ohm_m:
        yield notice("induced_soil_assumed" + ":rusck" * (settings.model == "rusck"), soil_ohm_m=POOR_SOIL_OHM_M)
    if poorest_ohm_m and settings.model == "rusck":
        yield notice("rusck_over_lossy_ground")
    if poorest_ohm_m > POOREST_VALID_OHM_M:
        yield notice("induced_beyond_range:soil", limit=POOREST_VALID_OHM_M, soil_ohm_m=poorest_ohm_m)
    if poorest_ohm_m or settings.soil_ohm_m:
        if any(abs(row.x_m) < NEAREST_VALID_M for row in study.shielding.trees):
            trees = Words("strokes to the trees", "los rayos a los árboles")
            yield notice("induced_beyond_range:near", limit=NEAREST_VALID_M, what=trees)
        if study.stroke and (study.stroke.distance_m or NEAREST_VALID_M) < NEAREST_VALID_M:
            followed = Words("the stroke that is followed", "el rayo que se estudia")
            yield notice("induced_beyond_range:near", limit=NEAREST_VALID_M, what=followed)


def _of_limits(study: LineStudy, result: LineResult) -> Iterator[Notice]:
    induced = InducedFlashovers(study)
    rates, farthest_m = induced.rates(result.lightning), induced.settings.max_distance_m
    if rates.sum() > 0:
        if (share := rates[induced.currents_ka > STRONGEST_STANDARD_KA].sum() / rates.sum()) > 0.25:
            yield notice("induced_by_extreme_currents", share=share, limit=STRONGEST_STANDARD_KA)
        if rates[induced.flashover_m(induced.currents_ka).max(axis=0) > 0.999 * farthest_m].sum() > 0.15 * rates.sum():
            yield notice("induced_cut_short", distance_m=farthest_m)
    if study.elevation:
        yield notice("induced_on_level_ground")
