"""A verdict, whether it survives, and how it is put in words."""

import pytest

from keraunic.maps.reports.studies import verdict as words
from keraunic.maps.reports.studies.sensitivity_chart import sensitivity_chart
from keraunic.maps.style import Say
from keraunic.schemas.notices import Words
from keraunic.schemas.studies.verdict import Check, Variation, Verdict

SOIL = Words("Soil", "Suelo")


def check(value, *others, target=1, **keys):
    cases = [Variation(input=SOIL, choice=Words(str(at), str(at)), value=each) for at, each in enumerate(others)]
    return Check.of("rate", Words("Rate", "Tasa"), value, target, sensitivity=cases, **keys)


@pytest.mark.parametrize(
    ("checks", "met", "survives"),
    [
        ([check(1, 0.5, 1)], True, True),
        ([check(0.5, 0.1), check(0.5, 2)], True, False),
        ([check(0.5, 2), check(3, 2)], False, True),
        ([check(3, 0.5, 3), check(3, 3, 0.5)], False, True),
        ([check(3, 0.5, 3), check(3, 0.5, 0.5)], False, False),
        ([check(None, 9, at_least=True)], True, True),
        ([check(None)], False, None),
        ([check(5, 9, target=None)], None, None),
    ],
)
def test_a_verdict_survives_unless_one_variation_turns_it(checks, met, survives):
    verdict = Verdict.of(*checks)
    assert (verdict.met, verdict.survives) == (met, survives)
    assert Verdict.model_validate_json(verdict.model_dump_json()) == verdict


def test_the_most_hopeful_choice_is_pointed_out():
    said = " ".join(words.reservations(Verdict.of(check(1.54, 2, 6.71, target=3)), Say()))
    assert "would fail on changing: soil (1)" in said and "most hopeful of 3" in said and "6.71, not 1.54" in said
    assert "hopeful" not in " ".join(words.reservations(Verdict.of(check(1.54, 1, 6.71)), Say()))


def test_a_near_miss_does_not_read_as_its_target():
    assert words.checks_table([check(1.0004)], Say())[1] == [["Rate", "1.0004", "≤ 1.0000", "not met"]]


@pytest.mark.parametrize("figures", [(0, 0, 0), (None, 5, 0), (1e-40, 1e-3)])
def test_the_chart_has_room_for_nought_and_infinity(figures):
    axes = sensitivity_chart(check(*figures), Say()).axes[0]
    left, right = axes.get_xlim()
    assert all(0 < left < place < right for line in axes.lines for place in line.get_xdata())
