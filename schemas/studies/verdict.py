"""What an engineer signs: the design as drawn against its targets, and how far each figure could move."""

import math
from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import PlainSerializer

from keraunic.schemas.base.model import Model
from keraunic.schemas.notices import Words

Text = Annotated[Words, PlainSerializer(Words._asdict)]
NO_UNIT = Words("", "")
STRIKING_NAMES = {
    "love": Words("Love", "Love"),
    "mousa": Words("Mousa", "Mousa"),
    "whitehead": Words("Whitehead", "Whitehead"),
    "whitehead-1974": Words("Whitehead 1974", "Whitehead 1974"),
}


class Edition(Model):
    """The standard that a result follows."""

    standard: str
    replaced_by: str | None = None


class Variation(Model):
    """A figure with one doubtful input changed, or under another accepted model."""

    input: Text  # what was changed, such as the striking distance. The chart has a row for each
    choice: Text  # to what
    value: float | None  # None is endless
    met: bool | None = None  # `Check.of` fills this in


class Check(Model):
    """One figure of the design as drawn, against its target."""

    code: str  # for scripts: the figure's key in the result
    name: Text
    unit: Text
    value: float | None  # None is endless
    target: float | None
    at_least: bool  # the target is a floor, not a ceiling
    met: bool | None  # None with no target
    edition: Edition | None
    sensitivity: tuple[Variation, ...]
    survives: bool | None  # every variation gives the same answer; None with no target, or none tried

    @classmethod
    def of(
        cls,
        code: str,
        name: Words,
        value: float | None,
        target: float | None,
        *,
        unit: Words = NO_UNIT,
        at_least: bool = False,
        edition: Edition | None = None,
        sensitivity: Iterable[Variation] = (),
    ) -> Self:
        def meets(figure: float | None) -> bool | None:
            figure = math.inf if figure is None else figure
            return None if target is None else bool(figure >= target if at_least else figure <= target)

        cases = tuple(case.model_copy(update={"met": meets(case.value)}) for case in sensitivity)
        survives = all(case.met == meets(value) for case in cases) if cases and target is not None else None
        return cls(
            code=code,
            name=name,
            unit=unit,
            value=value,
            target=target,
            at_least=at_least,
            met=meets(value),
            edition=edition,
            sensitivity=cases,
            survives=survives,
        )


class Verdict(Model):
    met: bool | None = None  # every target is; None where the study sets none
    survives: bool | None = None  # no single variation would change `met`
    checks: tuple[Check, ...] = ()

    @classmethod
    def of(cls, *checks: Check) -> Self:
        """A pass survives if every check does. A failure survives if any failed check does."""
        judged = [check for check in checks if check.met is not None]
        if not judged:
            return cls(checks=checks)
        failed = [check for check in judged if not check.met]
        tried = [check.survives for check in failed or judged if check.survives is not None]
        return cls(met=not failed, survives=(any if failed else all)(tried) if tried else None, checks=checks)
