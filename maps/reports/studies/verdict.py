"""A verdict in words."""

import math
from collections.abc import Iterator, Sequence

from keraunic.maps.style import Say
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.verdict import Check, Edition, Variation, Verdict

Table = tuple[list[str], list[list[str]]]
MARKS = {True: "met", False: "unmet", None: ""}


def sentence(verdict: Verdict, say: Say) -> str:
    if verdict.met is None:
        return say("No verdict: the study sets no target.", "Sin veredicto: el estudio no fija ningún objetivo.")
    if verdict.met:
        return say("The design as drawn meets its target.", "El diseño evaluado cumple el objetivo.")
    return say("The design as drawn does not meet its target.", "El diseño evaluado no cumple el objetivo.")


def reservations(verdict: Verdict, say: Say) -> Iterator[str]:
    """What belongs beside the verdict: whether it survives, where it is at its most hopeful, and by which standard."""
    if verdict.survives:
        yield say(
            "This verdict survives every variation tried.", "El veredicto se mantiene en todas las variantes probadas."
        )
    elif verdict.survives is False:
        yield say(
            "This verdict does not survive every variation tried. ",
            "El veredicto no se mantiene en todas las variantes probadas. ",
        ) + _upsets(verdict, say)
    if deciding := deciding_check(verdict):
        yield from dict.fromkeys(text for check in (verdict.checks[0], deciding) for text in _most_hopeful(check, say))
    if editions := dict.fromkeys(check.edition for check in verdict.checks if check.edition):
        yield say("Standard: ", "Norma: ") + "; ".join(edition_text(edition, say) for edition in editions) + "."


def edition_text(edition: Edition, say: Say) -> str:
    replaced = say(f", replaced by {edition.replaced_by}", f", reemplazada por {edition.replaced_by}")
    return edition.standard + (replaced if edition.replaced_by else "")


def deciding_check(verdict: Verdict) -> Check | None:
    """Of those that were varied: the first that shares the verdict, and survives or falls with it."""
    varied = [check for check in verdict.checks if check.sensitivity]
    return min(varied, key=lambda check: (check.met != verdict.met, check.survives != verdict.survives), default=None)


def by_input(cases: Sequence[Variation]) -> dict[Words, list[Variation]]:
    groups: dict[Words, list[Variation]] = {}
    for case in cases:
        groups.setdefault(case.input, []).append(case)
    return groups


def size(figure: Check | Variation) -> float:
    return math.inf if figure.value is None else figure.value


def shown(value: float | None, say: Say, target: float | None = None) -> str:
    """With as many figures as it takes to tell it from the target."""
    if value is None:
        return "∞"
    return say.number(value, _digits(value, target, say))


def _digits(value: float | None, target: float | None, say: Say) -> int:
    return next((digits for digits in range(3, 8) if say.number(value, digits) != say.number(target, digits)), 3)


def titled(check: Check, say: Say) -> str:
    return say(*check.name) + (f" ({say(*check.unit)})" if say(*check.unit) else "")


def checks_table(checks: Sequence[Check], say: Say) -> Table:
    headers = [
        say("Figure", "Magnitud"),
        say("As drawn", "Diseño evaluado"),
        say("Target", "Objetivo"),
        say("Verdict", "Veredicto"),
    ]
    return headers, [
        [
            titled(check, say),
            shown(check.value, say, check.target),
            ("≥ " if check.at_least else "≤ ") + shown(check.target, say, check.value),
            meets(check.met, say),
        ]
        for check in checks
    ]


def meets(met: bool | None, say: Say) -> str:
    return {True: say("met", "cumple"), False: say("not met", "no cumple"), None: "–"}[met]


def cases_table(check: Check, say: Say) -> Table:
    """A row for each input. A choice that would give the other verdict says so."""

    def told(case: Variation) -> str:
        other = f" ({meets(case.met, say)})" if case.met != check.met else ""
        return f"{say(*case.choice)}: {shown(case.value, say, check.target)}{other}"

    headers = [say("Changing", "Al cambiar"), f"{titled(check, say)}: {shown(check.value, say, check.target)}"]
    return headers, [[say(*name), "; ".join(map(told, cases))] for name, cases in by_input(check.sensitivity).items()]


def _upsets(verdict: Verdict, say: Say) -> str:
    listed = "; ".join(
        f"{say(*name).lower()} ({', '.join(say(*case.choice) for case in cases)})"
        for name, cases in by_input(verdict.upsets).items()
    )
    if verdict.met:
        return say(f"It would fail on changing: {listed}.", f"No cumpliría al cambiar: {listed}.")
    return say(f"It would pass on changing: {listed}.", f"Cumpliría al cambiar: {listed}.")


def _most_hopeful(check: Check, say: Say) -> Iterator[str]:
    """Each input for which every other choice is clearly worse than the study's own: twice, if there is only one."""
    own = size(check)
    for name, cases in by_input(check.sensitivity).items():
        ratio = 1.02 if len(cases) > 1 else 2
        if all(size(case) < own / ratio if check.at_least else size(case) > own * ratio for case in cases):
            worst = (min if check.at_least else max)(cases, key=size)
            figure = f"{shown(worst.value, say)} {say(*check.unit)}".strip()
            count, choice, instead = len(cases) + 1, say(*worst.choice), shown(check.value, say)
            yield say(
                f"{name.english}: the study's choice is the most hopeful of {count}. "
                f"With {choice}, “{check.name.english}” is {figure}, not {instead}.",
                f"{name.spanish}: la opción del estudio es la más optimista de {count}. "
                f"Con {choice}, «{check.name.spanish}» da {figure}, y no {instead}.",
            )
