import numpy as np
import pandas as pd
import pytest

TIMES_US = np.arange(-10, 110, 0.05)
AMPERES = np.interp(TIMES_US, [0, 2, 98], [0, -30_000, 0])


@pytest.mark.parametrize(
    ("header", "time_scale", "volt_scale", "flags"),
    [
        ("time_s,voltage_v", 1e-6, 1, []),
        ("Tiempo (µs),Tensión (mV)", 1, 1000, []),
        ("Model,DPO4000\nRecord Length,2400\n\nTIME,CH1", 1e-6, 0.01, ["--attenuation", 100]),
        ("", 1000, 1, ["--time-unit", "ns"]),
        ("t_ms,sonda", 1e-3, 2, ["--column", "signal=sonda", "--sensitivity", 1.042e-3]),
    ],
)
def test_a_recording_as_recorders_save_it(keraunic, tmp_path, header, time_scale, volt_scale, flags):
    rows = np.column_stack([TIMES_US * time_scale, AMPERES * 521e-6 * volt_scale])
    np.savetxt(tmp_path / "wave.csv", rows, "%.8e", ",", header=header, comments="", encoding="utf-8")
    found = keraunic("network", "waveform", tmp_path / "wave.csv", "--instrument", "shunt", "--json", *flags).json
    keys = ("peak_current_ka", "front_us", "time_to_half_us", "charge_c")
    assert [found[key] for key in keys] == pytest.approx([-30, 1.6, 50, 1.47], rel=1e-4)


def test_a_recordings_report_and_its_refusals(keraunic, tmp_path):
    def run(rows, *flags):
        np.savetxt(tmp_path / "wave.csv", rows, delimiter=",", header="time,signal", comments="")
        return keraunic("network", "waveform", tmp_path / "wave.csv", "--instrument", *flags)

    rows = np.column_stack([TIMES_US, AMPERES / 1000])
    assert "-30" in run(rows, "pearson", "--time-unit", "us", "--out", tmp_path).out
    assert "<img" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "current.csv")["current_ka"].min() == pytest.approx(-30)
    for outcome, words in (
        (run(rows, "pearson"), "Give --time-unit"),
        (run(rows, "rogowski"), "rogowski-integrating"),
        (run(rows[::-1], "pearson"), "row 3"),
    ):
        assert outcome.code == 2 and words in outcome.err


@pytest.fixture
def truth(keraunic, tmp_path):
    """Twelve flashes of two strokes, an hour apart. The network misses a flash and a stroke, and ends after ten."""
    times = pd.Timestamp("2021-04-03T01:00Z") + pd.to_timedelta(
        np.add.outer(np.arange(12) * 3600, [0, 0.06]).ravel(), "s"
    )
    known = pd.DataFrame({"time": times, "lat": 6.0, "lon": -75.0, "peak_current_ka": -20.0})
    known.loc[20:, "time"] += pd.Timedelta(hours=6)
    network = known[:20].drop([6, 7, 11]).assign(lat=6.003, peak_current_ka=-16.0)
    network.assign(time=network["time"] + pd.Timedelta(microseconds=30)).to_csv(tmp_path / "network.csv", index=False)

    def run(*flags, shift_s=0, zone="UTC", network=("--strokes", tmp_path / "network.csv")):
        local = (known["time"] + pd.Timedelta(seconds=shift_s)).dt.tz_convert(zone).dt.tz_localize(None)
        known.assign(time=local).to_csv(tmp_path / "known.csv", index=False)
        return keraunic("network", "truth", tmp_path / "known.csv", *network, "--input-timezone", zone, *flags)

    return run


def counts(found):
    return [
        found[key] for key in ("found_strokes", "known_strokes", "found_flashes", "known_flashes", "unobserved_strokes")
    ]


def test_known_strokes_against_a_file(truth, tmp_path):
    found = truth("--json", "--out", tmp_path, "--language", "es", zone="America/Bogota").json
    assert counts(found) == [17, 20, 9, 10, 4]
    figures = found["median_error_m"], found["time_offset_us"], found["current_factor"]
    assert figures == pytest.approx((331.8, 30, 0.185 / 0.8), rel=1e-3)
    assert pd.read_csv(tmp_path / "matches.csv").query("not found").index.tolist() == [6, 7, 11]
    assert "<img" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_declared_period_makes_its_silence_count(truth):
    assert counts(truth("--json", "--period", "2021-04-03/2021-04-03").json) == [17, 24, 9, 12, 0]


def test_a_wrong_clock_is_suspected_and_can_be_set_right(truth):
    assert "check the clocks" in truth(shift_s=18).err
    assert "17 of 20" in truth("--clock-offset-s", 18, shift_s=18).out


def test_known_strokes_of_another_year_are_refused(truth):
    outcome = truth(shift_s=86_400 * 365)
    assert outcome.code == 2 and "no data at those times" in outcome.err


def test_known_strokes_against_a_workspace(truth, keraunic, tmp_path):
    assert keraunic("init", tmp_path / "w", "--timezone", "Asia/Tokyo").code == 0  # its day ends at 15:00 UTC
    assert keraunic("ingest", tmp_path / "network.csv", "-w", tmp_path / "w").code == 0
    assert counts(truth("--json", network=("-w", tmp_path / "w")).json) == [17, 20, 9, 10, 4]
