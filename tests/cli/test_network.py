import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from keraunic.pipelines.network.simulation import RECMA, random_site_errors, simulate_reports
from keraunic.schemas.archive.strokes import TIME

ERRORS = random_site_errors(RECMA)


@pytest.fixture(scope="module")
def simulated():
    random = np.random.default_rng(0)
    lat, lon = random.uniform((4, -76.5), (9, -73), (600, 2)).T
    time = pa.array(10**18 + np.arange(600) * 10**9, TIME)
    truth = pa.table({"time": time, "lat": lat, "lon": lon, "peak_current_ka": np.full(600, -30.0)})
    return truth.to_pandas(), simulate_reports(truth, RECMA, ERRORS).to_pandas()


@pytest.fixture
def network(simulated, tmp_path, monkeypatch, keraunic):
    """Runs a `network` command in a folder that holds reports.csv and sensors.csv."""
    monkeypatch.chdir(tmp_path)
    simulated[1].to_csv("reports.csv", index=False)
    pd.DataFrame(each.model_dump(exclude_none=True) for each in RECMA).to_csv("sensors.csv", index=False)
    return lambda command, *flags: keraunic("network", command, "reports.csv", "--sensors", "sensors.csv", *flags)


def edit(name, change):
    change(pd.read_csv(name)).to_csv(name, index=False)


def test_calibrating_and_then_locating(network, simulated, tmp_path):
    calibration = network("calibrate", "--to", "errors.csv", "--json").json
    assert calibration["after"]["azimuth_deg"] < calibration["before"]["azimuth_deg"] / 2
    written = pd.read_csv("errors.csv")
    assert list(written)[:8] == ["sensor", "a0_deg", "a1_deg", "b1_deg", "a2_deg", "b2_deg", "clock_us", "gain"]
    assert list(written.clock_us) == pytest.approx([each.clock_us for each in ERRORS], abs=0.2)
    assert "Azimuth errors" in (tmp_path / "errors.html").read_text(encoding="utf-8")

    location = network("locate", "--corrections", "errors.csv", "--to", "strokes.csv", "--json").json
    strokes = pd.read_csv("strokes.csv")
    assert location["flags"]["ok"] == len(strokes) == 600 and not location["notices"]
    assert np.median(np.hypot(strokes.lat - simulated[0].lat, strokes.lon - simulated[0].lon)) * 111 < 0.3
    assert strokes.peak_current_ka.median() == pytest.approx(-30, rel=0.02)


def test_the_report_in_spanish_keeps_a_sensors_name_as_text(network, tmp_path):
    for name in ("sensors.csv", "reports.csv"):
        edit(name, lambda table: table.replace("Playas", "<b>$x^$"))
    outcome = network("calibrate", "--to", "errors.csv", "--out", "informe", "--language", "es")
    page = (tmp_path / "informe" / "report.html").read_text(encoding="utf-8")
    assert "<b>$x^$" in outcome.out and "&lt;b&gt;$x^$" in page and "Errores de acimut" in page


def test_locating_says_what_it_lacked(network):
    edit("sensors.csv", lambda table: table[1:].replace({"kind": {"DF": "TOA"}}))
    edit("reports.csv", lambda table: table.assign(time=table.time.mask(table.index == 5, "never")))
    outcome = network("locate", "--to", "strokes.parquet", "--current-ka-per-signal", 0.37)
    for words in ("unknown sensors were left out: Sabanalarga", "No corrections", "row 7", "were not used: La Fe"):
        assert words in outcome.err
    assert pd.read_parquet("strokes.parquet").peak_current_ka.median() == pytest.approx(-60, rel=0.15)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("reports.csv", lambda table: table[:200], "Too few events"),
        ("reports.csv", lambda table: table[:0], "There are no reports"),
        ("reports.csv", lambda table: table.assign(time=table.time.str[:23]), "rounded to 0.1 ms"),
        ("sensors.csv", lambda table: table.assign(sensor=table.sensor + "2"), "unknown sensors"),
        ("sensors.csv", lambda table: table.assign(lat=5, lon=-75), "at one spot"),
    ],
)
def test_bad_input_gets_a_message_and_no_corrections(network, tmp_path, name, change, message):
    edit(name, change)
    outcome = network("calibrate", "--to", "errors.csv")
    assert outcome.code == 2 and message in outcome.err and not (tmp_path / "errors.csv").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--to", "reports.csv"), "would overwrite"),
        (("--to", "strokes.doc"), "extension"),
        (("--to", "strokes.csv", "--ground-wave-speed", 299792), "ground_wave_speed is 299792"),
    ],
)
def test_bad_flags(network, flags, message):
    outcome = network("locate", *flags)
    assert outcome.code == 2 and message in outcome.err


def test_the_advice_on_swapped_sensors_can_be_followed(network):
    edit("sensors.csv", lambda table: table.rename(columns={"lat": "lon", "lon": "lat"}))
    assert '--column "lat=lon"' in network("locate", "--to", "strokes.csv").err
    outcome = network("locate", "--to", "strokes.csv", "--column", "lat=lon", "--column", "lon=lat", "--json")
    assert [each["code"] for each in outcome.json["notices"]] == ["no_corrections"]
    assert pd.read_csv("strokes.csv").lat.median() == pytest.approx(6.5, abs=0.5)


def test_locating_says_when_most_fixes_are_flagged(network):
    assert "fixes are flagged" in network("locate", "--to", "strokes.csv", "--max-semi-major-km", 0.05).err


def test_plain_reports_need_their_sensors(network, keraunic):
    outcome = keraunic("network", "locate", "reports.csv", "--to", "strokes.csv")
    assert outcome.code == 2 and "--sensors FILE is needed" in outcome.err
