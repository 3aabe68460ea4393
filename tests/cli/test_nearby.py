import csv

import numpy as np
import pytest
from along_a_line import beside, stroke, workspace_of
from pytest import approx
from reports import foreign_words, no_pictures, text_of

from keraunic.pipelines.along_line.nearby import chance_within

LAT, LON = beside(10)
SHARP = {"semi_major_km": 0.2, "semi_minor_km": 0.1, "ellipse_angle_deg": 0}
EASTWARD = {"semi_major_km": 3.0, "semi_minor_km": 0.2, "ellipse_angle_deg": 90}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """Each day of May 2019 is one case. Strokes 30 km away show that the network ran."""
    strokes = [
        *(stroke(f"2019-05-{day:02} 18:00", 40, 0, **SHARP) for day in range(1, 21) if day != 9),
        stroke("2019-05-02 20:00:01.5", 10, 0.3, -31, **SHARP),
        stroke("2019-05-02 20:10", 14, 0, **SHARP),
        stroke("2019-05-03 20:00", 10, 3, **EASTWARD),
        stroke("2019-05-04 20:00", 13, 0, **EASTWARD),
        *(stroke(f"2019-05-05 20:00:00.{tenth}", 10, 3, **EASTWARD) for tenth in range(5)),
        stroke("2019-05-05 21:00", 10, -3, **EASTWARD),
        stroke("2019-05-06 20:00", 10, 0.1, cloud=True, **SHARP),
        stroke("2019-05-07 20:00", 10, 0.1),
        stroke("2019-05-08 20:00", 10, 0.1, semi_major_km=8.0),
        stroke("2019-05-12 20:00", 10, 0, 4.0, **SHARP),
        stroke("2019-05-11 03:00", 10, 0, **SHARP),  # on the evening of the 10th, in Bogotá
    ]
    strokes = [{"cloud": False} | each for each in strokes]
    settings = {"timezone": "America/Bogota", "reach": "region", "outages": ["2019-05-15/2019-05-15"]}
    return workspace_of(tmp_path_factory.mktemp("nearby"), strokes, **settings)


@pytest.fixture
def nearby(keraunic, workspace):
    def ask(period, *flags, lat=LAT):
        return keraunic("nearby", "-w", workspace, "--lat", lat, "--lon", LON, "--period", period, *flags)

    return ask


def codes(result):
    return {each["code"] for each in result["notices"]}


def drawn_chance(radius_km, along_km, across_km, major_km, minor_km):
    errors = np.random.default_rng(1).normal(size=(2, 400_000)) * np.array([[major_km], [minor_km]]) / 1.1774
    return np.mean(np.hypot(errors[0] - along_km, errors[1] - across_km) < radius_km)


@pytest.mark.parametrize(
    "case",
    [(1, 0, 0, 1, 1), (1, 2, 0.9, 4, 0.05), (20, 14, 14.3, 0.3, 0.1), (0.2, 0.3, -0.2, 0.5, 0.3), (1, 0, 9, 1, 0.1)],
)
def test_the_chance_against_drawn_errors(case):
    radius_km, *rest = case
    assert chance_within(radius_km, *np.array(rest, float)[:, None]) == approx([drawn_chance(*case)], abs=0.003)


def test_a_stroke_beside_the_place(nearby):
    result = nearby("2019-05-02", "--json").json
    assert (result["answer"], result["strokes_in_radius"], result["chance"]) == ("likely", 1, approx(1, abs=0.001))
    near, far = result["strokes"]
    assert (near["time"], near["peak_current_ka"], near["semi_major_km"]) == ("2019-05-02T20:00:01.5Z", -31, 0.2)
    assert (near["distance_km"], near["bearing_deg"], far["distance_km"], far["chance"]) == approx((0.3, 90, 4, 0))
    assert result["watching"]["strokes_in_region"] == 3 and result["start"] == "2019-05-02T00:00:00-05:00"


def test_an_ellipse_counts_by_which_way_it_points(nearby):
    towards, across = (nearby(day, "--json").json for day in ("2019-05-03", "2019-05-04"))
    assert (towards["answer"], across["answer"]) == ("possible", "no_lightning")
    assert towards["chance"] == approx(drawn_chance(1, 3, 0, 3, 0.2), abs=0.003)
    assert len(nearby("2019-05-03", "--within-km", 1, "--json").json["strokes"]) == 1


def test_the_strokes_of_one_flash_are_one_chance(nearby):
    one = drawn_chance(1, 3, 0, 3, 0.2)
    assert nearby("2019-05-05", "--json").json["chance"] == approx(1 - (1 - one) ** 2, abs=0.005)


@pytest.mark.parametrize(
    ("period", "answer", "code"),
    [
        ("2019-05-06", "no_lightning", "doubtful_records_nearby"),
        ("2019-05-07", "likely", "ellipse_assumed"),
        ("2019-05-08", "possible", "radius_under_error"),
        ("2019-05-09T01:00/2019-05-09T12:00", "no_lightning", "silent_day"),
        ("2019-05-12", "likely", "weak_events"),
        ("2019-05-14/2019-05-15", "partial_data", "period_partly_watched"),
        ("2019-05-15", "no_data", "period_partly_watched"),
        ("2021-01-01", "no_data", "period_partly_watched"),
    ],
)
def test_each_doubt_is_told(nearby, period, answer, code):
    result = nearby(period, "--json").json
    assert result["answer"] == answer and code in codes(result)
    assert (result["chance"] is None) == (answer == "no_data")


def test_unwatched_ground_is_never_called_calm(nearby):
    result = nearby("2019-05-02", "--json", lat=9).json
    assert result["answer"] == "no_data" and "place_unwatched" in codes(result)


def test_the_period_is_local_unless_it_says_otherwise(nearby):
    asked = (["2019-05-10"], ["2019-05-10", "--timezone", "UTC"], ["2019-05-11T02:59Z/2019-05-11T03:01Z"])
    assert [nearby(*each, "--json").json["answer"] for each in asked] == ["likely", "no_lightning", "likely"]


@pytest.mark.parametrize(
    "period", ["02/05/2019", "2019-05-03/2019-05-02", "2019-05-02T10:00", "2019-05-02/", "9999-12-31"]
)
def test_a_wrong_period_is_refused(nearby, period):
    outcome = nearby(period)
    assert outcome.code == 2 and period in outcome.err


def test_the_report(nearby, tmp_path, monkeypatch):
    outcome = nearby("2019-05-02/2019-05-08", "--out", tmp_path, "--name", "<b>Caso 7", "--language", "es")
    assert outcome.code == 0 and "Lightning probably struck within 1 km" in outcome.out
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;Caso 7" in page and "Es probable que cayera un rayo" in page and "<img" in page
    assert foreign_words(text_of(page)) <= {"nearby_strokes.csv"}
    with (tmp_path / "nearby_strokes.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 13 and "2019-05-02 15:00:01.500" in {row["local_time"] for row in rows}

    no_pictures(monkeypatch)
    assert nearby("2021-01-01", "--out", tmp_path).code == 0
    assert "There are no data to say" in (tmp_path / "report.html").read_text("utf-8")
