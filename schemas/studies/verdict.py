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
        judged = [check for check in checks if check.met is not None]
        verdict = cls(met=all(check.met for check in judged) if judged else None, checks=checks)
        varied = any(check.sensitivity for check in judged if check.met == verdict.met)
        return verdict.model_copy(update={"survives": not verdict.upsets if varied else None})

    @property
    def upsets(self) -> list[Variation]:
        """The variations that change the verdict: by failing any check that passed, or by passing all that failed."""
        turned = [
            {(case.input, case.choice): case for case in check.sensitivity if case.met != check.met}
            for check in self.checks
            if check.met == self.met
        ]
        every = {key: case for cases in turned for key, case in cases.items()}
        return [case for key, case in every.items() if self.met or all(key in cases for cases in turned)]
