"""The verdict and the figures at the top of a report are those of its result, in both languages."""

import pytest
import yaml
from reports import check_report, headlines, missing_terms, no_pictures, number, text_of

from keraunic.flows.studies.run import run_study, save_study
from keraunic.maps.reports.studies import insulation_words, structure_words, substation_words
from keraunic.schemas.studies.insulation.study import InsulationStudy
from keraunic.schemas.studies.structure import StructureStudy
from keraunic.schemas.studies.substation.study import SubstationStudy

HEAD = {"name": "Ejemplo", "document": {"project": "Río <Claro>", "author": "A. Pérez", "revision": 2}}
STATION = {
    "lightning": {"thunderstorm_days": 60, "formula": "colombia-mountain", "lat": 5},
    "yards": [{"outline_m": [[0, 0], [60, 0], [60, 30], [0, 30]], "height_m": 12}],
    "wires": [{"from_m": [-20, y, 18], "to_m": [80, y, 18]} for y in (0, 30)],
    "shielding": {"striking_distance": "mousa"},
    "mousa": [{"kind": "wires", "critical_current_ka": 2, "spacing_m": 30}],
}
HOUSE = {
    "lightning": {"flash_density": 4},
    "building": {"length_m": 15, "width_m": 20, "height_m": 6},
    "bs6651": {"structure_factor": 1, "isolation_factor": 1, "terrain_factor": 1, "loss_class": 1},
}
ZONES = {"lines": [{"installation": "buried"}], "zones": [{"people": 5, "fire_risk": "low", "damage_loss": 0.1}]}
GAP = {
    "stress": {"distribution": "gev", "shape": -0.1, "scale_kv": 60, "location_kv": 700, "up_to_kv": 1000},
    "strength": {"formula": "switching", "length_m": [4, 5], "altitude_m": [0, 2500]},
}

DESIGNS = {  # one that meets its target, and one that does not
    "substation": (
        STATION | {"ieee998": {"bil_kv": 900}},
        STATION | {"ieee998": {"bil_kv": 350}, "search": {"years": 1e6}},
    ),
    "structure": (HOUSE | {"iec62305": ZONES | {"lps": "III"}}, HOUSE | {"iec62305": ZONES}),
    "insulation": (GAP | {"target_risk": 0.9}, GAP | {"target_risk": 1e-6}),
}
HEADLINES = {
    "substation": lambda result: {
        ("Years between failures", "Años entre fallas"): result["years_between_failures"],
        ("Shielding failures", "Fallas de apantallamiento"): result["failures_per_year"],
    },
    "structure": lambda result: {
        ("Collection area", "Área de captación"): result["collection_area_m2"],
        ("Strikes if isolated", "Impactos si está aislado"): result["strikes_per_year"],
    },
    "insulation": lambda result: {
        ("Highest risk", "Mayor riesgo"): max(row["risk"] for row in result["risks"]),
        ("Surge exceeded by 2%", "Sobretensión del 2 %"): result["stress"]["u2_kv"],
    },
}


@pytest.mark.parametrize("met", [True, False])
@pytest.mark.parametrize("kind", DESIGNS)
def test_verdict_and_headlines_are_the_results(tmp_path, monkeypatch, kind, met):
    no_pictures(monkeypatch)
    (path := tmp_path / "study.yaml").write_text(yaml.safe_dump(HEAD | DESIGNS[kind][not met]))
    studied = run_study(path)
    for place, language in enumerate(("en", "es")):
        save_study(studied, path, tmp_path / language, language)
        page, result = check_report(tmp_path / language, language, met)
        for names, value in HEADLINES[kind](result).items():
            assert number(headlines(page)[names[place]]) == pytest.approx(value, rel=0.005), names
        assert "Río &lt;Claro&gt;" in page and text_of(page).count("A. Pérez") == 2
        assert met or ("Remedies", "Alternativas")[place] in page


@pytest.mark.parametrize(
    ("model", "words"),
    [(SubstationStudy, substation_words), (StructureStudy, structure_words), (InsulationStudy, insulation_words)],
)
def test_every_key_and_choice_has_words(model, words):
    assert [key for key in missing_terms(model, words.TERMS) if ".geometry." not in key] == []
