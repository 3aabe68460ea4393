"""One building under each standard that its study names, side by side."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.building import Building
from keraunic.schemas.studies.iec62305 import Iec62305
from keraunic.schemas.studies.structure import StructureResult, StructureStudy
from keraunic.studies.structure import iec62305
from keraunic.studies.structure.collection_area import area_within, collection_area, plan
from keraunic.studies.structure.risk_components import Flashes
from keraunic.studies.structure.standards import bs6651, iec61024, ntc4552
from keraunic.studies.structure.verdict import verdict

TALL_M = 60
NEAR_M = 500  # a flash this near the walls can upset the systems inside
USUAL_SOIL_OHM_M = 100  # what BS 6651 takes where the soil is unknown


def assess(study: StructureStudy, lightning: Lightning) -> StructureResult:
    result = _assess_at(study, lightning, lightning.flash_density)
    flashes = _flashes(study.building, study.iec62305, lightning.flash_density) if study.iec62305 else None
    notices = (*lightning.notices, *_cautions(study, result))
    return result.model_copy(update={"verdict": verdict(study, result, flashes), "notices": notices})


def _assess_at(study: StructureStudy, lightning: Lightning, density: float) -> StructureResult:
    building, design = study.building, study.iec62305
    area_m2, plan_m2, height_m = collection_area(building), plan(building).area, building.top_m
    strikes = density * area_m2 / 1e6
    return StructureResult(
        name=study.name,
        lightning=lightning,
        height_m=height_m,
        plan_area_m2=plan_m2,
        collection_area_m2=area_m2,
        strikes_per_year=strikes,
        iec62305=iec62305.iec62305(design, _flashes(building, design, density)) if design else None,
        iec61024=iec61024(strikes, study.iec61024) if study.iec61024 else None,
        bs6651=bs6651(density, building, study.bs6651) if study.bs6651 else None,
        ntc4552=ntc4552(density, _median_ka(lightning), height_m, plan_m2, study.ntc4552) if study.ntc4552 else None,
    )


def _flashes(building: Building, design: Iec62305, density: float) -> Flashes:
    per_m2, around_m2 = density / 1e6, area_within(building, NEAR_M) - plan(building).area
    return Flashes(per_m2, per_m2 * collection_area(building) * design.location_factor, per_m2 * around_m2)


def _median_ka(lightning: Lightning) -> float:
    """As measured at the site, or else the median of the study's curve."""
    return lightning.median_current_ka or round(float(lightning.currents.exceeded_by(0.5)), 2)


def _protections(result: StructureResult) -> dict[str, Notice]:
    verdicts = {"IEC 61024-1-1": result.iec61024, "BS 6651": result.bs6651, "NTC 4552": result.ntc4552}
    return {standard: verdict.protection for standard, verdict in verdicts.items() if verdict}


def _cautions(study: StructureStudy, result: StructureResult) -> Iterator[Notice]:
    lightning, protections = result.lightning, _protections(result)
    if study.iec62305:
        yield from iec62305.cautions(study.iec62305)
    elif protections:
        yield notice("superseded_standards", standards=", ".join(protections))
    else:
        yield notice("no_standard")
    if study.bs6651 and study.bs6651.soil_ohm_m is None:
        usual = study.bs6651.model_copy(update={"soil_ohm_m": USUAL_SOIL_OHM_M})
        risk = bs6651(lightning.flash_density, study.building, usual).risk
        yield notice("surrounding_ground_left_out", soil_ohm_m=USUAL_SOIL_OHM_M, risk=risk)
    if lightning.flash_density_interval and protections:
        upper = lightning.flash_density_interval[1]
        for standard, protection in _protections(_assess_at(study, lightning, upper)).items():
            if protection != protections[standard]:
                yield notice(
                    "stricter_within_interval",
                    upper=upper,
                    standard=standard,
                    protection=Words(protection.message, protection.message_es),
                )
    if result.height_m > TALL_M:
        yield notice("tall_structure", tall_m=TALL_M)
    if (pieces := len(getattr(plan(study.building).buffer(0.01), "geoms", ()))) > 1:
        yield notice("separate_parts", pieces=pieces)
    if study.ntc4552 and study.ntc4552.lightning_index:
        density, median_ka = lightning.flash_density, _median_ka(lightning)
        yield notice("ntc_index_inputs", density=density, median_ka=median_ka)
