"""The figures at the top of a report are those of its result."""

import json
import re

import pytest

HEADLINES = {
    "line": lambda result: {
        "Outage rate": result["outage_rate"],
        "By shielding": result["shielding"]["flashover_rate"],
        "By backflashover": result["backflashover"]["rate"],
    },
    "substation": lambda result: {
        "Years between failures": result["years_between_failures"],
        "Shielding failures": result["failures_per_year"],
    },
    "structure": lambda result: {
        "Collection area": result["collection_area_m2"],
        "Strikes if isolated": result["strikes_per_year"],
    },
    "insulation": lambda result: {
        "Highest risk": max(max(row["risk"], row["risk_from_peaks"] or 0) for row in result["risks"]),
        "Surge exceeded by 2%": result["stress"]["u2_kv"],
    },
}


@pytest.mark.parametrize("kind", HEADLINES)
def test_headlines_are_the_results(keraunic, tmp_path, kind):
    (tmp_path / "study.yaml").write_text(keraunic(kind, "--example").out, encoding="utf-8")
    assert keraunic(kind, tmp_path / "study.yaml", "--out", tmp_path).code == 0
    shown = dict(re.findall("<span>([^<]*)</span><b>([^<]*)</b>", (tmp_path / "report.html").read_text("utf-8")))
    for name, value in HEADLINES[kind](json.loads((tmp_path / "result.json").read_bytes())).items():
        assert float(shown[name].replace("\u202f", "")) == pytest.approx(value, rel=0.005), name
