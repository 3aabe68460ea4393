"""A building as drawn against what its standards tolerate, and what could change the answer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from keraunic.schemas.notices import Words
from keraunic.schemas.studies.building import LOCATION_FACTORS
from keraunic.schemas.studies.iec62305 import RISK_NAMES, Iec62305, RiskName
from keraunic.schemas.studies.structure import StructureResult, StructureStudy
from keraunic.schemas.studies.verdict import Check, Variation, Verdict
from keraunic.studies.sensitivity import in_proportion, times
from keraunic.studies.structure.iec62305 import total
from keraunic.studies.structure.risk_components import Flashes
from keraunic.studies.structure.standards import negligible_risk

A_YEAR = Words("a year", "al año")
FIRE_LOADS = ("low", "ordinary", "high")


def verdict(study: StructureStudy, result: StructureResult, flashes: Flashes | None) -> Verdict:
    """By IEC 62305-2 where the study has it. The older standards judge a building with no protection."""
    if study.iec62305 and (found := result.iec62305) and flashes:
        return Verdict.of(
            *(
                Check.of(
                    f"iec62305.{name}.total",
                    RISK_NAMES[name],
                    risk.total,
                    risk.tolerable,
                    unit=A_YEAR,
                    edition=found.edition,
                    sensitivity=[*in_proportion(result.lightning, risk.total), *_doubts(name, study.iec62305, flashes)],
                )
                for name, risk in found.risks.items()
            )
        )
    return Verdict.of(*_older_checks(study, result))


def _doubts(name: RiskName, design: Iec62305, flashes: Flashes) -> Iterator[Variation]:
    """The inputs that rest on judgement, each a class lower and a class higher."""
    yield from _locations(
        design.location_factor,
        lambda ratio: total(name, design, replace(flashes, to_building=flashes.to_building * ratio)),
    )
    for step, choice in (
        (-1, Words("a class lower", "una clase menos")),
        (1, Words("a class higher", "una clase más")),
    ):
        zones = tuple(
            zone.model_copy(update={"fire_risk": _stepped(FIRE_LOADS, zone.fire_risk, step)}) for zone in design.zones
        )
        if zones != design.zones:
            value = total(name, design.model_copy(update={"zones": zones}), flashes)
            yield Variation(input=Words("Risk of fire", "Riesgo de incendio"), choice=choice, value=value)
    for factor in (0.5, 2) if design.lines else ():
        lines = []
        for line in design.lines:
            own, *further = (each.model_copy(update={"length_m": each.length_m * factor}) for each in line.sections)
            lines.append(own.model_copy(update={"further_sections": tuple(further)}))
        value = total(name, design.model_copy(update={"lines": tuple(lines)}), flashes)
        yield Variation(input=Words("Length of the lines", "Longitud de las líneas"), choice=times(factor), value=value)


def _stepped(classes: Sequence[str], own: str, step: int) -> str:
    return classes[min(max(classes.index(own) + step, 0), len(classes) - 1)] if own in classes else own


def _locations(own: float, figure: Callable[[float], float]) -> Iterator[Variation]:
    """`figure` takes the ratio of a neighbouring location factor to the study's."""
    for ratio in (0.5, 2):
        if words := LOCATION_FACTORS.get(own * ratio):
            yield Variation(input=Words("Location", "Ubicación"), choice=Words(*words), value=figure(ratio))


def _older_checks(study: StructureStudy, result: StructureResult) -> Iterator[Check]:
    if study.iec61024 and (iec := result.iec61024):
        strikes = iec.strikes_per_year
        yield Check.of(
            "iec61024.strikes_per_year",
            Words("Direct strikes, with no protection", "Impactos directos, sin protección"),
            strikes,
            study.iec61024.tolerable_per_year,
            unit=A_YEAR,
            edition=iec.edition,
            sensitivity=[
                *in_proportion(result.lightning, strikes),
                *_locations(study.iec61024.location_factor, lambda ratio: strikes * ratio),
            ],
        )
    if study.bs6651 and (bs := result.bs6651):
        yield Check.of(
            "bs6651.risk",
            Words("Risk to electronics, with no protection", "Riesgo de los equipos electrónicos, sin protección"),
            bs.risk,
            negligible_risk(study.bs6651.loss_class),
            edition=bs.edition,
            sensitivity=in_proportion(result.lightning, bs.risk),
        )
    if not study.iec61024 and not study.bs6651:
        strikes = result.strikes_per_year
        name, doubts = Words("Direct strikes", "Impactos directos"), in_proportion(result.lightning, strikes)
        yield Check.of("strikes_per_year", name, strikes, None, unit=A_YEAR, sensitivity=doubts)
