import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import Transformer

from keraunic.pipelines.network.efficiency.model import Network, expected_at
from keraunic.pipelines.network.simulation import RECMA, Detection, simulate_reports
from keraunic.pipelines.simulated_storms import simulate_year
from keraunic.schemas.network.efficiency import CoverageSettings

COARSE = "--cell-km", 50


@pytest.fixture
def coverage(keraunic, tmp_path):
    def run(*flags, sensors=RECMA):
        pd.DataFrame([each.model_dump(exclude_none=True) for each in sensors]).to_csv(tmp_path / "s.csv", index=False)
        return keraunic("network", "coverage", "--sensors", tmp_path / "s.csv", "--out", tmp_path / "out", *flags)

    return run


def value_at(path, lat, lon):
    with rasterio.open(path) as raster:
        return next(raster.sample([Transformer.from_crs(4326, raster.crs, always_xy=True).transform(lon, lat)]))[0]


def codes(result):
    return {notice["code"] for notice in result["notices"]}


def test_one_out_and_one_added(coverage, tmp_path):
    out = tmp_path / "out"
    flags = "--without", "San Marcos", "--add", "../<script>,toa,1.2,-77.3", "--lang", "es", "--json"
    result = coverage(*flags, "--cell-km", 30).json
    without, added = result["scenarios"]
    assert without["trusted_change_km2"] < 0 < added["trusted_change_km2"]
    assert (without["folder"], added["folder"]) == ("without_san_marcos", "with_script")
    assert result["sensors"][-1]["timing_sd_us"] == 0.7
    assert codes(result) == {"coverage_is_modelled", "thresholds_assumed"}
    assert all((out / name).is_file() for name in result["files"])
    assert "<script>" not in (out / "report.html").read_text()

    for folder, sensors in (("", RECMA), (without["folder"], RECMA[:3] + RECMA[4:])):
        exact = expected_at(np.array([3.0]), np.array([-72.0]), Network.of(sensors, CoverageSettings()))
        assert value_at(out / folder / "flash_efficiency_30km.tif", 3, -72) == pytest.approx(exact[0][0], abs=0.03)
        assert value_at(out / folder / "median_error_30km.tif", 3, -72) == pytest.approx(exact[2][0], rel=0.2)

    (out / "notes.txt").write_text("mine")
    again = coverage(*COARSE, "--json").json
    assert {path.name for path in out.iterdir()} == {*again["files"], "result.json", "notes.txt"}


def test_thresholds_come_from_reports_unless_named(coverage, tmp_path):
    reports = simulate_reports(simulate_year(2019, 4000, 1), RECMA[:-1], detection=Detection(threshold_signal=24))
    reports.to_pandas().to_csv(tmp_path / "reports.csv", index=False)
    flags = "--reports", tmp_path / "reports.csv", "--threshold", "Torca=7", "--bounds=-76,4,-73,8", "--json"
    result = coverage(*COARSE, *flags).json
    found = {each["sensor"]: (each["threshold_signal"], each["threshold_from"]) for each in result["sensors"]}
    assert found.pop("Torca") == (7, "given")
    assert found.pop("TSS-420") == (pytest.approx(24, rel=0.05), "assumed")
    assert list(found.values()) == [(pytest.approx(24, rel=0.1), "reports")] * 9
    assert "thresholds_not_measured" in codes(result)
    assert result["area_km2"] == pytest.approx(332 * 442.4, rel=0.005)


def test_a_pair_of_sensors_finds_nothing_with_either_out(coverage):
    result = coverage(*COARSE, "--each-out", "--json", sensors=RECMA[-2:]).json
    assert result["flash_efficiency"] > 0.3
    assert [(each["flash_efficiency"], each["median_error_m"]) for each in result["scenarios"]] == [(0, None)] * 2


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--without", "Torka"), "no such sensor"),
        (("--add", "Torca,TOA,5,-74"), "already a sensor named Torca"),
        (("--add", "5,-74"), "NAME,KIND,LAT,LON"),
        (("--add", "New,TOA,95,-74"), "lat is '95'"),
        (("--add", "New,TOA,5,74"), "Check their coordinates"),
        (("--threshold", "loud"), "threshold_signal is 'loud'"),
        (("--first-currents", "0"), "from 1 to 100 kA"),
        (("--bounds=1,2,3",), "bounds"),
    ],
)
def test_bad_input(coverage, tmp_path, flags, words):
    outcome = coverage(*flags)
    assert outcome.code == 2
    assert words in outcome.err
    assert not (tmp_path / "out").exists()
