import geopandas
import numpy as np
import pandas as pd
import pytest
from along_a_line import beside, north_line, stroke, workspace_of
from workspaces import write

FAR_OFF = [stroke("2019-05-01 06:00:00.1", 0, 40), stroke("2019-05-20 18:00:00.1", 0, 40)]  # the record's two ends


@pytest.fixture
def faults(keraunic, tmp_path):
    def run(strokes, times, *flags, **settings):
        folder, log = workspace_of(tmp_path, FAR_OFF + strokes, **settings), tmp_path / "log.csv"
        write(log, *(f"E{k},{time}" for k, time in enumerate(times)), header="id,time\n")
        command = "faults", "-w", folder, "--route", north_line(tmp_path), "--outages", log
        return keraunic(*command, "--json", *flags).json

    return run


def codes(result):
    return {notice["code"] for notice in result["notices"]}


def towers(outage):
    return [each["tower"] for each in outage["candidates"]]


def statuses(result):
    return [outage["status"] for outage in result["outages"]]


def test_the_colombian_log(keraunic, shared_data, tmp_path):
    data = shared_data / "colombia"
    assert keraunic("run", data / "descargas.csv", "--out", tmp_path, "--rasters-only").code == 0
    command = "faults", "-w", tmp_path, "--route", data / "towers.csv", "--outages", data / "outages.csv", "--json"
    result = keraunic(*command).json
    assert statuses(result) == ["candidates"] + ["no_data"] * 11
    assert result["outages"][0]["candidates"][0]["peak_current_ka"] == -194.5
    assert result["suggested_shift_h"] is None
    assert keraunic(*command, "--input-timezone", "America/Bogota").json["suggested_shift_h"] == -5


def test_a_minute_may_be_cut_or_rounded_but_a_second_is_sharp(faults):
    strokes = [
        stroke("2019-05-02 10:00:55.1", 3, 0.2),  # the log was cut
        stroke("2019-05-02 10:00:00.1", 6, 1.5),
        stroke("2019-05-02 09:59:35.1", 9, 0.3),  # it was rounded
        stroke("2019-05-02 09:59:05.1", 12, 0.2),  # neither
        stroke("2019-05-02 10:01:00.1", 15, 0),  # too late
        stroke("2019-05-02 10:00:10.1", 18, 2.5),  # too far
        stroke("2019-05-03 10:00:20.4", 6, 1.0),
        stroke("2019-05-03 10:00:45.4", 9, 0),
    ]
    to_the_minute, to_the_second = faults(strokes, ["2019-05-02 10:00", "2019-05-03 10:00:20"])["outages"]
    assert set(towers(to_the_minute)[:2]) == {"T6", "T18"}
    assert set(towers(to_the_minute)[2:]) == {"T12", "T24"}
    assert towers(to_the_second) == ["T12", "T18"]
    best = to_the_second["candidates"][0]
    assert (best["offset_s"], best["distance_km"], best["km"]) == pytest.approx((0.4, 1, 6), abs=0.001)
    assert sum(each["score"] for each in to_the_minute["candidates"]) == pytest.approx(1)


def test_an_ellipse_counts_by_its_direction(faults, tmp_path):
    def with_ellipse(km, east_km, angle_deg):
        ellipse = {"semi_major_km": 3, "semi_minor_km": 0.2, "ellipse_angle_deg": angle_deg}
        return stroke("2019-05-02 10:00:10.1", km, east_km, **ellipse)

    strokes = [with_ellipse(3, 1.5, 0), with_ellipse(6, 1.5, 90), with_ellipse(9, 6, 90), with_ellipse(12, 6, 0)]
    strokes.append(with_ellipse(15, 3, 45))
    (outage,) = faults(strokes, ["2019-05-02 10:00"], "--out", tmp_path / "out")["outages"]
    growths = {each["tower"]: each["ellipse_to_line"] for each in outage["candidates"]}
    slanting = 3 / np.sqrt((3**2 + 0.2**2) / 2)
    assert growths == pytest.approx({"T6": 7.5, "T12": 0.5, "T18": 2, "T30": slanting}, rel=0.002)
    assert towers(outage) == ["T12", "T30", "T18", "T6"]
    west, south, east, north = geopandas.read_file(tmp_path / "out" / "faults.gpkg", layer="ellipses").bounds.iloc[0]
    assert ((east - west) * 110.5, (north - south) * 110.6) == pytest.approx((6, 0.4), rel=0.01)


def test_the_true_stroke_is_mostly_first_and_scores_are_honest(faults):
    """Among decoys in a storm over the line, with a log cut to the minute."""
    random, strokes, truths = np.random.default_rng(4), [], []
    minutes = pd.date_range("2019-05-02", periods=150, freq="2h")
    for minute in minutes:
        truths.append(minute + pd.Timedelta(milliseconds=random.integers(1, 60_000)))
        strokes.append(stroke(truths[-1], random.uniform(0, 20), random.normal(0, 0.5 / 1.177)))
        for after_ms in random.integers(-60_000, 60_000, 10):
            strokes.append(stroke(minute + pd.Timedelta(milliseconds=after_ms), *random.uniform((0, -15), (20, 15))))
    best = [outage["candidates"][0] for outage in faults(strokes, minutes)["outages"]]
    right = np.mean([pd.Timestamp(each["time"][:-1]) == truth for each, truth in zip(best, truths, strict=True)])
    assert right > 0.7
    assert np.mean([each["score"] for each in best]) == pytest.approx(right, abs=0.12)


TIMES = ["2019-05-01 03:00", "2019-05-01 06:00", "2019-05-10 12:00", "2019-05-20 21:00", "2019-07-01 12:00"]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "no_data partial_data no_lightning no_data no_data"),
        ({"period": "2019-05-01/2019-05-31"}, "no_lightning no_lightning no_lightning no_lightning no_data"),
        ({"period": "2019-05-01/"}, "no_lightning no_lightning no_lightning no_data no_data"),
        ({"outages": ["2019-05-10/2019-05-10"]}, "no_data partial_data no_data no_data no_data"),
        ({"bounds": [-75.5, 6.5, -74.5, beside(10)[0]]}, "no_data partial_data partial_data no_data no_data"),
        ({"bounds": [-74.8, 6.5, -74.5, 7.5]}, "no_data no_data no_data no_data no_data"),
    ],
)
def test_no_data_is_not_no_lightning(faults, settings, expected):
    result = faults([], TIMES, **settings)
    assert statuses(result) == expected.split()
    assert all(outage["candidates"] == [] for outage in result["outages"])
    assert ("silent_day" in codes(result)) == (statuses(result)[2] == "no_lightning")


def test_the_hours_around_a_long_silence_have_no_data(faults):
    later = [stroke(f"2019-08-0{day} 12:00:00.1", 0, 40) for day in (1, 2, 3)]
    result = faults(later, ["2019-05-20 17:00", "2019-05-20 19:00", "2019-08-01 11:00", "2019-08-01 13:00"])
    assert statuses(result) == ["no_lightning", "no_data", "no_data", "no_lightning"]


def test_doubtful_records_are_mentioned_and_not_ranked(faults, tmp_path):
    strokes = [stroke("2019-05-02 10:00:01", 3, 0, cloud=True), stroke("2019-05-02 10:00:02", 3, 0, flag="ambiguous")]
    result = faults(strokes, ["2019-05-02 10:00"], "--out", tmp_path / "out", "--lang", "es")
    assert result["outages"][0]["left_out"] == {"cloud_pulses": 1, "flagged": 1, "weak_positives_dropped": 0}
    assert statuses(result) == ["no_lightning"]
    assert "only_doubtful_records" in codes(result)
    assert pd.read_csv(tmp_path / "out" / "faults_candidates.csv").empty
    assert "Sin rayos detectados" in (tmp_path / "out" / "report.html").read_text()


def test_a_log_in_local_time(faults):
    strokes = [stroke(f"2019-05-0{day} 15:00:10.1", day, 0.1) for day in (2, 3, 4)]
    times = [f"2019-05-0{day} 10:00" for day in (2, 3, 4)]
    misread = faults(strokes, times)
    assert (misread["suggested_shift_h"], statuses(misread)) == (5, ["no_lightning"] * 3)
    result = faults(strokes, times, "--input-timezone", "America/Bogota")
    assert [towers(outage) for outage in result["outages"]] == [["T4"], ["T6"], ["T8"]]
    assert result["suggested_shift_h"] is None


def test_one_storm_some_hours_off_is_no_sign_of_a_wrong_zone(faults):
    assert faults([stroke("2019-05-02 13:00:10.1", 3, 0)], ["2019-05-02 10:00"])["suggested_shift_h"] is None


def test_a_bad_row_is_named_and_an_input_is_never_overwritten(keraunic, tmp_path):
    log = write(tmp_path / "faults_by_outage.csv", "2019-05-02 10:00", "yesterday", header="time\n")
    command = "faults", "-w", workspace_of(tmp_path, FAR_OFF), "--route", north_line(tmp_path), "--outages", log
    for flags, words in (((), "row 3"), (("--out", tmp_path), "would overwrite")):
        outcome = keraunic(*command, *flags)
        assert outcome.code == 2
        assert words in outcome.err
