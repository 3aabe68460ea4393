from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from pyproj import Geod
from scipy.optimize import least_squares

from keraunic.pipelines.network.location import locator
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.location.stations import lay_out
from keraunic.pipelines.network.simulation import RECMA, Detection, random_site_errors, simulate_reports
from keraunic.schemas.archive.strokes import STROKES, TIME
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.network.sensors import REPORTS, Correction, LocatorSettings, Sensor

WGS84 = Geod(ellps="WGS84")
TOA, DF = RECMA[:6], RECMA[6:]
ERRORS = random_site_errors(RECMA)
CLEAN = Detection(outliers=0, false_reports=0, missed=0)
US_PER_M = 1 / (299.792458 * 0.9985)


def exact_reports(sensors, lat, lon, late_us=(), turned_deg=()):
    """Of one stroke of −20 kA, by pyproj. The first sensors may be given errors."""
    rows = []
    for sensor, late, turned in zip(sensors, [*late_us, *[0] * 99], [*turned_deg, *[0] * 99], strict=False):
        azimuth, _, metres = WGS84.inv(sensor.lon, sensor.lat, lon, lat)
        rows.append(
            {
                "sensor": sensor.sensor,
                "time": 10**18 + round((metres * US_PER_M + late) * 1000),
                "azimuth_deg": (azimuth + turned) % 360 if sensor.directional else None,
                "signal": -20 / 0.185 / (metres / 1e5) ** 1.13 / np.exp((metres / 1000 - 100) / 1e5),
            }
        )
    return pa.Table.from_pylist(rows, REPORTS)


def only_fix(reports, sensors, **settings):
    (fix,) = locate(reports, sensors, (), LocatorSettings(**settings)).strokes.drop_columns("time").to_pylist()
    return fix


def miss_m(fix, lat, lon):
    return WGS84.inv(fix["lon"], fix["lat"], lon, lat)[2]


def network(kind, *places):
    return [Sensor(sensor=f"S{k}", kind=kind, lat=lat, lon=lon) for k, (lat, lon) in enumerate(places)]


@pytest.mark.parametrize(
    ("sensors", "lat", "lon"),
    [
        (RECMA, 7.3, -74.2),
        (TOA, 2.0, -70.0),
        (DF, 5.5, -74.6),
        (RECMA[2:4] + DF[:2], 5.5, -75.9),
        (network("TOA", (-35, 174), (-41, 175), (-44, -176.5), (-29, -178), (-46, 168)), -38.0, -179.99),
        (network("TOA", (78, 15), (82, -62), (71, -156), (73, 80), (71, 128)), 88.0, 100.0),
        (network("both", (45, 5), (46, 8)), 47.0, 6.0),
    ],
)
def test_exact_reports_give_the_stroke(sensors, lat, lon):
    located = locate(exact_reports(sensors, lat, lon), sensors)
    (fix,) = located.strokes.drop_columns("time").to_pylist()
    assert located.strokes.schema == STROKES
    assert miss_m(fix, lat, lon) < 5
    assert abs(located.strokes["time"][0].value - 10**18) < 30
    assert (fix["peak_current_ka"], fix["sensors"], fix["flag"]) == (-20, len(sensors), "ok")


def test_the_fix_and_its_ellipse_are_those_of_plain_least_squares():
    late_us, turned_deg = [0.5, -0.9, 0.3, 1.1, -0.2, 0, 300, -200], [0] * 6 + [0.7, -1.1, 0.4, 0.9, -0.3]
    reports = exact_reports(RECMA, 8.8, -73.4, late_us, turned_deg)
    time_us = (reports["time"].cast(pa.int64()).to_numpy() - 10**18) / 1000
    lat, lon, sd_us = np.array([(each.lat, each.lon, each.timing_sd_us) for each in RECMA]).T

    def place(x):
        return WGS84.fwd(-73.4, 8.8, np.degrees(np.arctan2(x[0], x[1])), 1000 * np.hypot(x[0], x[1]))[:2]

    def residuals(x):  # km east, km north, µs
        azimuth, _, metres = WGS84.inv(lon, lat, *(np.full(11, each) for each in place(x)))
        turned = (reports["azimuth_deg"].to_numpy() - azimuth + 180) % 360 - 180
        return np.append((time_us - x[2] - metres * US_PER_M) / sd_us, turned[6:] / 0.8)

    plain = least_squares(residuals, [1.0, 1.0, 1.0], "3-point", diff_step=1e-3)
    variances, axes = np.linalg.eigh(np.linalg.inv(plain.jac.T @ plain.jac)[:2, :2])
    fix = only_fix(reports, RECMA)
    assert miss_m(fix, *reversed(place(plain.x))) < 1
    assert [fix["semi_minor_km"], fix["semi_major_km"]] == pytest.approx(1.1774 * np.sqrt(variances), rel=0.005)
    assert fix["ellipse_angle_deg"] == pytest.approx(np.degrees(np.arctan2(*axes[:, 1])) % 180, abs=0.3)
    assert fix["chi2"] == pytest.approx((np.delete(plain.fun, range(6, 11)) ** 2).sum() / 8, rel=0.01)


def test_outliers_are_left_out_and_named():
    reports = exact_reports(RECMA, 7.3, -74.2, late_us=[0, 60], turned_deg=[0] * 7 + [40])
    located = locate(reports, RECMA)
    assert miss_m(only_fix(reports, RECMA), 7.3, -74.2) < 5
    residuals = located.residuals.to_pandas()
    assert list(residuals.index[residuals.outlier]) == [1, 7]
    assert (residuals.time_residual_us[1], residuals.azimuth_residual_deg[7]) == pytest.approx((60, 40), abs=0.05)


def test_a_saturated_or_reversed_signal_does_not_spoil_the_current():
    reports = exact_reports(RECMA, 6.3, -74.8)
    signal = reports["signal"].to_numpy() * [-1, 1, 0.2, *[1] * 8]
    assert only_fix(reports.set_column(3, "signal", [signal]), RECMA)["peak_current_ka"] == -20


@pytest.mark.parametrize(
    ("sensors", "lat", "lon", "flag"),
    [
        (TOA[1:3] + TOA[5:], 7.0, -74.5, "ok"),  # three times, from inside their triangle
        (TOA[1:3] + TOA[5:], 5.6, -74.95, "ambiguous"),  # and from behind a corner
        (network("TOA", *[(lat, -75) for lat in (3, 5, 6, 8, 10)]), 6.5, -74.0, "ambiguous"),  # a mirror image
        (network("DF", (5, -75), (6, -75)), 8.0, -74.95, "poor_geometry"),
    ],
)
def test_doubtful_fixes_are_flagged(sensors, lat, lon, flag):
    assert only_fix(exact_reports(sensors, lat, lon), sensors)["flag"] == flag


def test_a_mirror_image_is_a_rival_even_within_the_ellipses_length():
    line = network("TOA", *[(lat, -75) for lat in (3, 4, 5, 6, 7, 8)])
    fix = only_fix(exact_reports(line, 8.9, -74.7), line)
    assert fix["flag"] == "ambiguous" and 66 / 3 < fix["semi_major_km"] / 1.1774 < 40  # the two are 66 km apart


def test_west_longitudes_without_their_sign_are_betrayed_by_the_azimuths(storms):
    mirrored = [each.model_copy(update={"lon": -each.lon}) for each in RECMA]
    (said,) = locate(simulate_reports(storms(300), RECMA, ERRORS), mirrored, ERRORS).notices
    assert said.code == "sensor_disagrees" and "La Fe" in said.message and "Torca" not in said.message


def test_four_times_with_an_outlier_cannot_say_which_it_is():
    assert only_fix(exact_reports(TOA[1:5], 6.0, -74.9, late_us=[150]), TOA)["flag"] != "ok"


def test_strokes_whose_reports_interleave_are_told_apart():
    second = exact_reports(RECMA, 4.2, -75.9, late_us=[400] * 11)
    fixes = locate(pa.concat_tables([exact_reports(RECMA, 8.5, -74.0), second]), RECMA).strokes
    first, second = fixes.drop_columns("time").to_pylist()
    assert max(miss_m(first, 8.5, -74.0), miss_m(second, 4.2, -75.9)) < 5


@pytest.mark.parametrize(("sensors", "per_second"), [(RECMA, 1), (RECMA, 100), (TOA, 10)])
def test_a_noisy_stream_gives_its_strokes_with_honest_ellipses(storms, score, sensors, per_second):
    truth = storms(4000, per_second=per_second)
    result = score(locate(simulate_reports(truth, sensors, ERRORS), sensors, ERRORS).strokes, truth)
    assert result.found > 0.97 and result.false < 0.002 and result.fixes <= len(truth)
    assert 0.45 < result.inside < 0.55
    assert result.current == pytest.approx(1, abs=0.02)


def test_a_thousand_sensors(storms, score):
    sensors = network("TOA", *np.random.default_rng(0).uniform((30, -10), (60, 40), (1000, 2)))
    truth = storms(300, (0, 35, 30, 55), per_second=20)
    result = score(locate(simulate_reports(truth, sensors, (), Detection(toa_range_km=600)), sensors).strokes, truth)
    assert result.found == 1 and result.false < 0.01 and result.median_km < 0.15


def test_noise_alone_gives_next_to_no_good_fix():
    random = np.random.default_rng(0)
    columns = {
        "sensor": random.choice([each.sensor for each in RECMA], 20_000),
        "time": pa.array(10**18 + random.integers(0, 10**12, 20_000), TIME),
        "azimuth_deg": random.uniform(0, 360, 20_000),
        "signal": random.uniform(10, 40, 20_000) * random.choice([-1, 1], 20_000),
    }
    assert locate(pa.table(columns), RECMA).strokes["flag"].to_pylist().count("ok") < 50


def test_order_repeats_threads_and_cuts_change_nothing(storms, monkeypatch):
    reports = simulate_reports(storms(1500, per_second=40), RECMA, ERRORS)
    time_ns = reports["time"].cast(pa.int64()).to_numpy()
    coarse_ns = np.where(reports["azimuth_deg"].is_valid().to_numpy(), time_ns // 10**6 * 10**6, time_ns)  # for ties
    reports = reports.set_column(1, "time", pa.array(coarse_ns, TIME)).take(np.argsort(coarse_ns))
    whole = locate(reports, RECMA, ERRORS, threads=1)

    monkeypatch.setattr(locator, "PIECE_REPORTS", 500)
    order = np.random.default_rng(0).permutation(len(reports))
    shuffled = locate(reports.take(order), RECMA[::-1], ERRORS, threads=3)
    assert shuffled.strokes.equals(whole.strokes)
    assert shuffled.residuals.equals(whole.residuals.take(order))
    assert locate(pa.concat_tables([reports, reports[::3]]), RECMA, ERRORS).strokes.equals(whole.strokes)

    cut = (
        np.flatnonzero(
            np.diff(np.sort(coarse_ns)) > 1000 * lay_out(RECMA, ERRORS, LocatorSettings()).rules.window_us + 1
        )[100]
        + 1
    )
    halves = [locate(half, RECMA, ERRORS).strokes for half in (reports[:cut], reports[cut:])]
    assert pa.concat_tables(halves).equals(whole.strokes)


def test_each_report_gets_the_position_and_correction_of_its_time(storms, score):
    moved_at = datetime(2001, 9, 9, 2, tzinfo=UTC)
    truth = storms(1600)
    early = pc.less(truth["time"], moved_at)
    moved = RECMA[2].model_copy(update={"lat": 6.3, "valid_from": moved_at})
    later = [each.model_copy(update={"valid_from": moved_at}) for each in random_site_errors(RECMA, seed=5)]
    reports = pa.concat_tables(
        [
            simulate_reports(truth.filter(early), RECMA, ERRORS, CLEAN),
            simulate_reports(truth.filter(pc.invert(early)), [*RECMA[:2], moved, *RECMA[3:]], later, CLEAN),
        ]
    )
    dated = locate(reports, [moved, *RECMA], [*later, *ERRORS])
    assert score(dated.strokes, truth).median_km < 0.3 and not dated.notices
    assert pc.mean(dated.residuals["outlier"]).as_py() < 0.001
    undated = locate(reports, RECMA, later)
    assert undated.solution != dated.solution
    assert [each.code for each in undated.notices] == ["uncorrected_reports", "sensor_disagrees"]


def test_unknown_sensors_are_named_and_left_out():
    located = locate(exact_reports(RECMA, 7.3, -74.2), RECMA[1:], [Correction(sensor="Nowhere")])
    messages = {each.code: each.message for each in located.notices}
    assert "Sabanalarga (1)" in messages["unknown_sensor"] and "Nowhere" in messages["unknown_corrected_sensor"]
    assert located.residuals["stroke"].to_pylist() == [None] + [0] * 10
    with pytest.raises(InputError, match="All the reports come from unknown sensors"):
        locate(exact_reports(TOA, 7.3, -74.2), DF)


def test_sensors_at_one_spot_count_once():
    with pytest.raises(InputError, match=r"one spot \(S0 = S1\)"):
        locate(REPORTS.empty_table(), network("TOA", (5, -75), (5, -75), (7, -74)))


def test_no_reports_give_no_strokes():
    assert locate(REPORTS.empty_table(), RECMA).strokes.equals(STROKES.empty_table())
