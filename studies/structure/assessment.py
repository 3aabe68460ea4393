"""One building under the three standards, side by side."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.structure import StructureResult, StructureStudy
from keraunic.studies.structure.collection_area import collection_area, plan
from keraunic.studies.structure.standards import bs6651, iec61024, ntc4552

TALL_M = 60


def assess(study: StructureStudy, lightning: Lightning) -> StructureResult:
    result = _assess_at(study, lightning, lightning.flash_density)
    return result.model_copy(update={"notices": (*lightning.notices, *_cautions(study, result))})


def _assess_at(study: StructureStudy, lightning: Lightning, density: float) -> StructureResult:
    area_m2, plan_m2 = collection_area(study.building), plan(study.building).area
    height_m = max(height_m for _, height_m in study.building.blocks)
    strikes = density * area_m2 / 1e6
    return StructureResult(
        name=study.name,
        lightning=lightning,
        height_m=height_m,
        plan_area_m2=plan_m2,
        collection_area_m2=area_m2,
        strikes_per_year=strikes,
        iec61024=iec61024(strikes, study.iec61024) if study.iec61024 else None,
        bs6651=bs6651(density, area_m2, study.bs6651) if study.bs6651 else None,
        ntc4552=ntc4552(density, _median_ka(lightning), height_m, plan_m2, study.ntc4552) if study.ntc4552 else None,
    )


def _median_ka(lightning: Lightning) -> float:
    """As measured at the site, or else the median of the study's curve."""
    return lightning.median_current_ka or round(float(lightning.currents.exceeded_by(0.5)), 2)


def _protections(result: StructureResult) -> dict[str, Notice]:
    verdicts = {"IEC 61024-1-1": result.iec61024, "BS 6651": result.bs6651, "NTC 4552": result.ntc4552}
    return {standard: verdict.protection for standard, verdict in verdicts.items() if verdict}


def _cautions(study: StructureStudy, result: StructureResult) -> Iterator[Notice]:
    lightning, protections = result.lightning, _protections(result)
    if not protections:
        yield notice("no_standard")
    if lightning.flash_density_interval:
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
