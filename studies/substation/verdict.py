"""A station as drawn against its targets, under each accepted model."""

from collections.abc import Iterator, Mapping

from keraunic.schemas.notices import Words
from keraunic.schemas.studies.substation.ieee998 import YardShielding
from keraunic.schemas.studies.substation.results import SubstationResult
from keraunic.schemas.studies.substation.study import Station, StrikingLaw, SubstationStudy
from keraunic.schemas.studies.verdict import STRIKING_NAMES, Check, Variation, Verdict
from keraunic.studies.line.electrogeometric import STRIKING_DISTANCES
from keraunic.studies.sensitivity import STRIKING_DISTANCE, over_currents, over_densities
from keraunic.studies.substation import ieee998
from keraunic.studies.substation.failures import Collection, collect
from keraunic.studies.substation.scene import element_factors, striking_distance_m

MASTS = Words("Masts and wires' ends", "Mástiles y extremos de cables")


def verdict(study: SubstationStudy, result: SubstationResult, by_law: Mapping[StrikingLaw, Collection]) -> Verdict:
    years = Check.of(
        "years_between_failures",
        Words("Time between shielding failures", "Tiempo entre fallas de apantallamiento"),
        result.years_between_failures,
        study.search.years if study.search else None,
        unit=Words("years", "años"),
        at_least=True,
        sensitivity=_other_periods(study, result, by_law),
    )
    yards = zip(ieee998.yards_alone(study), result.ieee998.yards, strict=True) if result.ieee998 else ()
    return Verdict.of(years, *(_yard_check(place, *pair) for place, pair in enumerate(yards)))


def _other_periods(
    study: SubstationStudy, result: SubstationResult, by_law: Mapping[StrikingLaw, Collection]
) -> Iterator[Variation]:
    lightning, own = result.lightning, by_law[study.shielding.striking_distance]
    for law, collection in by_law.items():
        if collection is not own:
            yield Variation(input=STRIKING_DISTANCE, choice=STRIKING_NAMES[law], value=collection.years(lightning))
    yield from over_currents(lightning, own.years)
    yield from over_densities(lightning, own.years)
    if study.shield() and element_factors(study.shielding) != (1, 1):
        plain = collect(study, study.shielding.model_copy(update={"mast_factor": 1, "wire_end_factor": 1}))
        yield Variation(input=MASTS, choice=Words("no extra reach", "sin alcance extra"), value=plain.years(lightning))


def _yard_check(place: int, station: Station, yard: YardShielding) -> Check:
    sphere_m = float(striking_distance_m("mousa", yard.max_current_ka))  # the largest that gets in
    cases = [
        Variation(input=STRIKING_DISTANCE, choice=STRIKING_NAMES[law], value=(sphere_m / factor) ** (1 / exponent))
        for law, (factor, exponent) in STRIKING_DISTANCES.items()
        if law != "mousa"
    ]
    if station.masts:
        one_sphere = Words("one sphere for all", "una sola esfera")
        cases.append(Variation(input=MASTS, choice=one_sphere, value=yard.one_sphere_max_current_ka))
    name = Words(*[yard.name] * 2) if station.yards[0].name else Words(f"yard {yard.name}", f"patio {yard.name}")
    return Check.of(
        f"ieee998.yards[{place}].max_current_ka",
        Words(f"IEEE 998, current let in: {name.english}", f"IEEE 998, corriente que entra: {name.spanish}"),
        yard.max_current_ka,
        yard.allowable_current_ka,
        unit=Words("kA", "kA"),
        edition=ieee998.EDITION,
        sensitivity=cases,
    )
