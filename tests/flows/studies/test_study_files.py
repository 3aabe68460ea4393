"""Study files as people type them."""

import pytest

from keraunic.flows.studies.files import load_study
from keraunic.schemas.base.errors import InputError, LimitError
from keraunic.schemas.studies.line.study import LineStudy

STUDY = """\
name: Guarne CIGRE
voltage_kv: 110
span_m: 320
lightning: {flash_density: 7.5, currents: cigre}
tower:
  shape: cone
  base_radius_m: 2.5
  phases: [{phase: A, x_m: -3.2, height_m: 24, sag_m: 6, diameter_mm: 21.8}]
insulation: {discs: 10, disc_m: 0.146}
footing: {resistance_ohm: 20, soil_ohm_m: 1200}
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        (tmp_path / "study.yaml").write_text(text)
        return load_study(tmp_path / "study.yaml", LineStudy)

    return load_text


def test_words_and_keys_match_in_any_case_and_names_keep_theirs(load):
    assert load(STUDY.upper().replace("GUARNE", "Guarne")) == load(STUDY)


def test_the_awkward_study(load, shared_data):
    text = (shared_data / "awkward" / "18_study.yaml").read_text()
    assert load(text) == load(text.replace("CIGRE", "cigre"))


def test_a_key_in_two_cases_is_refused(load):
    with pytest.raises(InputError, match="Span_m"):
        load(STUDY + "Span_m: 400\n")


def test_a_missing_file_is_called_that(tmp_path):
    with pytest.raises(InputError, match=r"^\S+ cannot be read"):
        load_study(tmp_path / "none.yaml", LineStudy)


@pytest.mark.parametrize("text", ["span_m: [" + "1, " * 1_200_000 + "1]", "span_m:\n" + "- 1\n" * 900_000])
def test_a_study_that_is_one_long_list_is_refused_unparsed(load, text):
    with pytest.raises(LimitError, match="in keys and values"):
        load(text)
