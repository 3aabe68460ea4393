import re
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.simulation import RECMA, random_site_errors, simulate_reports
from keraunic.pipelines.network.site_errors import calibration_fit
from keraunic.pipelines.network.site_errors.calibration import calibrate
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.network.sensors import AZIMUTH_TERMS, LocatorSettings

TOA, DF = RECMA[:6], RECMA[6:]
IN_DF_RANGE = (-76.8, 4, -73.2, 8)


def changed(rows, row, **values):
    return [each.model_copy(update=values) if k == row else each for k, each in enumerate(rows)]


def is_untouched(correction):
    return not any(getattr(correction, term) for term in (*AZIMUTH_TERMS, "clock_us")) and correction.gain == 1


def messages(calibration):
    return {each.code: each.message for each in calibration.notices}


@pytest.mark.parametrize(("seed", "north", "east"), [(1, 0, 0), (2, 0, 0), (3, -55, 255)])
def test_hidden_errors_are_found_within_their_uncertainties(storms, score, curve_error_deg, seed, north, east):
    sensors = [each.model_copy(update={"lat": each.lat + north, "lon": each.lon + east}) for each in RECMA]
    truth = storms(4000, np.add((-76.8, 3.4, -72.8, 10.2), (east, north) * 2), seed)
    errors = random_site_errors(sensors, seed)
    reports = simulate_reports(truth, sensors, errors, seed=seed)
    result = calibrate(reports, sensors).calibration

    deviations = [(result.ground_wave_speed - errors[0].ground_wave_speed) / result.ground_wave_speed_sd]
    for sensor, found, true in zip(sensors, result.corrections, errors, strict=True):
        assert abs(found.clock_us - true.clock_us) < 0.1 and found.gain == pytest.approx(true.gain, rel=0.02)
        if sensor.timed:
            deviations.append((found.clock_us - true.clock_us) / found.clock_sd_us)
        else:
            assert curve_error_deg(found, true, sensor, truth) < 0.1
            sds = [getattr(found, term.replace("_deg", "_sd_deg")) for term in AZIMUTH_TERMS]
            deviations += [
                (getattr(found, t) - getattr(true, t)) / sd for t, sd in zip(AZIMUTH_TERMS, sds, strict=True)
            ]
    assert 0.6 < np.sqrt(np.mean(np.square(deviations))) < 1.6
    assert result.after.time_us < result.before.time_us / 2 and not result.notices

    calibrated, best = (score(locate(reports, sensors, each).strokes, truth) for each in (result.corrections, errors))
    assert calibrated.median_km < 1.03 * best.median_km and 0.45 < calibrated.inside < 0.55


def test_five_direction_finders_calibrate_one_another(storms, score, curve_error_deg):
    """Azimuths hardly fix a stretch of the map, so the cost varies by draw. The uncertainties have to show that."""
    costs = []
    for seed in (1, 2, 3):
        truth, errors = storms(6000, IN_DF_RANGE, seed), random_site_errors(DF, seed)
        reports = simulate_reports(truth, DF, errors, seed=seed)
        result = calibrate(reports, DF).calibration
        for sensor, found, true, summary in zip(DF, result.corrections, errors, result.sensors, strict=True):
            assert curve_error_deg(found, true, sensor, truth) < 3 * summary.azimuth_curve_sd_deg
        calibrated, best = (score(locate(reports, DF, each).strokes, truth) for each in (result.corrections, errors))
        assert calibrated.found > 0.97
        costs.append(calibrated.median_km / best.median_km)
    assert np.mean(costs) < 1.25


def test_the_cost_of_uncertain_corrections_is_told(storms, score):
    """Direction finders in a line hardly know their errors. What is foretold must be near what is then found."""
    line = [each.model_copy(update={"lat": 4.5 + 0.7 * k, "lon": -75.0}) for k, each in enumerate(DF)]
    ratios = []
    for seed in range(4):
        errors = random_site_errors(line, seed)
        reports = simulate_reports(storms(2000, IN_DF_RANGE, seed), line, errors, seed=seed)
        result = calibrate(reports, line).calibration
        told_m = int(re.sub(r"\D", "", messages(result)["uncertain_corrections"]))
        fixes, best = (locate(reports, line, each).strokes for each in (result.corrections, errors))
        ratios.append(score(fixes, best).median_km * 1000 / told_m)
    assert 0.5 < np.sqrt(np.mean(np.square(ratios))) < 1.5


def test_toa_sensors_in_a_line_get_no_correction(storms):
    line = [each.model_copy(update={"lat": 4.0 + k, "lon": -75.0}) for k, each in enumerate(TOA)]
    with pytest.raises(NoDataError, match="sensors in a line"):
        calibrate(simulate_reports(storms(2000), line, random_site_errors(line)), line)


def test_a_mirrored_map_is_not_bent_into_azimuth_curves(storms):
    mirrored = [each.model_copy(update={"lon": -each.lon}) for each in RECMA]
    result = calibrate(simulate_reports(storms(600), RECMA, random_site_errors(RECMA)), mirrored).calibration
    assert all(
        is_untouched(each) and each.sensor in messages(result)["sensor_does_not_fit"] for each in result.corrections[6:]
    )


def test_three_direction_finders_cannot(storms):
    result = calibrate(simulate_reports(storms(2000, IN_DF_RANGE), DF[2:], random_site_errors(DF)), DF[2:]).calibration
    assert [each.unsettled for each in result.sensors] == [("azimuth",)] * 3
    assert not any(getattr(each, term) for each in result.corrections for term in AZIMUTH_TERMS)
    assert "La Fe, Playas, TSS-420" in messages(result)["unsettled_azimuth"]


def test_one_far_storm_does_not_settle_the_clocks(storms):
    reports = simulate_reports(storms(1000, (-71.5, 6, -71.5, 6), cells=1), TOA, random_site_errors(TOA))
    result = calibrate(reports, TOA).calibration
    unsettled = [each for each, row in zip(result.corrections, result.sensors, strict=True) if "clock" in row.unsettled]
    assert len(unsettled) >= 3 and all(each.clock_us == 0 and each.clock_sd_us is None for each in unsettled)
    assert result.ground_wave_speed is None and messages(result).keys() >= {"unsettled_clock", "unsettled_speed"}


def test_errors_far_outside_the_first_gates_are_found(storms):
    errors = changed(changed(random_site_errors(RECMA), 0, clock_us=120.0), 7, a0_deg=25.0, clock_us=4000.0)
    found = calibrate(simulate_reports(storms(2000), RECMA, errors), RECMA).calibration.corrections
    assert found[0].clock_us - found[1].clock_us == pytest.approx(120 - errors[1].clock_us, abs=0.2)
    assert found[7].a0_deg == pytest.approx(25, abs=0.1) and found[7].clock_us == pytest.approx(4000, abs=60)


def test_random_errors_are_measured_where_none_are_stated(storms, score):
    truth = storms(4000)
    reports = simulate_reports(truth, RECMA, random_site_errors(RECMA))
    bare = [each.model_copy(update={"timing_sd_us": None, "azimuth_sd_deg": None}) for each in RECMA]
    found = calibrate(reports, bare).calibration.corrections
    assert [each.timing_sd_us for each in found] == pytest.approx([each.timing_sd_us for each in RECMA], rel=0.2)
    assert [each.azimuth_sd_deg for each in found[6:]] == pytest.approx([0.8] * 5, rel=0.1)
    assert 0.45 < score(locate(reports, bare, found).strokes, truth).inside < 0.55


def test_delay_by_direction(storms):
    errors = changed(random_site_errors(RECMA), 2, delay_a2_us=2.0, delay_b2_us=-1.5)
    reports = simulate_reports(storms(3000), RECMA, errors)
    plain, full = (
        calibrate(reports, RECMA, LocatorSettings(delay_by_direction=on)).calibration for on in (False, True)
    )
    assert (full.corrections[2].delay_a2_us, full.corrections[2].delay_b2_us) == pytest.approx((2, -1.5), abs=0.2)
    assert plain.corrections[2].delay_a2_us == 0
    assert "Sabanalarga" in messages(full)["rough_delay_curve"]  # every storm lies south of it
    assert full.sensors[2].after.time_us < plain.sensors[2].after.time_us / 2


@pytest.mark.parametrize("row", [1, 7])
def test_a_sensor_given_anothers_position_gets_no_correction(storms, row):
    errors = random_site_errors(RECMA)
    mistaken = changed(RECMA, row, lat=RECMA[2].lat, lon=RECMA[2].lon)
    result = calibrate(simulate_reports(storms(2000), RECMA, errors), mistaken).calibration
    assert is_untouched(result.corrections[row]) and is_untouched(result.corrections[2])
    assert RECMA[row].sensor in messages(result)["sensors_at_one_spot"]
    assert result.corrections[8].a2_deg == pytest.approx(errors[8].a2_deg, abs=0.2)


def test_a_df_and_a_toa_sensor_may_share_a_mast(storms):
    sensors, errors = changed(RECMA, 9, lat=RECMA[2].lat, lon=RECMA[2].lon), random_site_errors(RECMA)
    result = calibrate(simulate_reports(storms(2000), sensors, errors), sensors).calibration
    assert result.corrections[9].a2_deg == pytest.approx(errors[9].a2_deg, abs=0.2)
    assert list(messages(result)) == ["sensors_at_one_spot"]


def test_a_misplaced_sensor_is_named_and_not_corrected(storms):
    reports = simulate_reports(storms(2000), RECMA, random_site_errors(RECMA))
    result = calibrate(reports, changed(RECMA, 1, lat=RECMA[1].lat + 0.1)).calibration
    assert is_untouched(result.corrections[1]) and "Cerromatoso" in messages(result)["sensor_does_not_fit"]


def test_a_moved_antenna_gets_a_correction_for_each_of_its_rows(storms):
    moved_at, truth = datetime(2001, 9, 9, 2, 10, tzinfo=UTC), storms(3000)
    early, errors = pc.less(truth["time"], moved_at), random_site_errors(RECMA)
    moved = changed(RECMA, 8, lat=6.0, valid_from=moved_at)
    halves = [(early, RECMA, errors), (pc.invert(early), moved, changed(errors, 8, a0_deg=4.0))]
    reports = pa.concat_tables(simulate_reports(truth.filter(rows), *network) for rows, *network in halves)
    found = calibrate(reports, [*RECMA, moved[8]]).calibration.corrections
    assert (found[8].a0_deg, found[11].a0_deg) == pytest.approx((errors[8].a0_deg, 4), abs=0.15)
    assert found[11].valid_from == moved_at


def test_a_sample_keeps_the_rare_storms(storms, monkeypatch):
    monkeypatch.setattr(calibration_fit, "SAMPLE_REPORTS", 15_000)
    busy, rare = storms(15_000, (-74, 6, -74, 6), cells=1), storms(1000, seed=1, per_second=0.07)
    errors = random_site_errors(RECMA)
    calibrated = calibrate(simulate_reports(pa.concat_tables([busy, rare]), RECMA, errors), RECMA)
    elsewhere = np.hypot(calibrated.strokes["lat"].to_numpy() - 6, calibrated.strokes["lon"].to_numpy() + 74) > 0.5
    assert calibrated.calibration.strokes < 2500 and elsewhere.sum() > 850
    assert calibrated.calibration.corrections[0].clock_us == pytest.approx(errors[0].clock_us, abs=0.2)


@pytest.mark.parametrize("strokes", [0, 1, 30])
def test_too_few_events_get_no_correction(storms, strokes):
    with pytest.raises(NoDataError, match="Too few events"):
        calibrate(simulate_reports(storms(strokes), RECMA, random_site_errors(RECMA)), RECMA)
