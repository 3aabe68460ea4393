"""Association and location of a million strokes, beside a loop over SciPy's least_squares with the events given."""

import numpy as np
import pyarrow as pa
from pyproj import Geod
from scipy.optimize import least_squares

from benchmarks.measure import seconds, show
from keraunic.pipelines.network.location.geometry import harmonics
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.simulation import RECMA, random_site_errors, simulate_reports
from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.network.sensors import AZIMUTH_TERMS, LIGHT_KM_US

STROKES, LOOPED = 1_000_000, 2000  # the loop's time is in proportion to its strokes, so it runs on a few
ERRORS = random_site_errors(RECMA)
KM_PER_DEG = 111.0
WGS84 = Geod(ellps="WGS84")


def storms(count):
    """Two hundred storms over the network, at two strokes a second."""
    random = np.random.default_rng(0)
    centres = random.uniform((3.5, -77), (10.2, -72.7), (200, 2))
    lat, lon = (centres[random.integers(200, size=count)] + random.normal(0, 0.08, (count, 2))).T
    time_ns = 10**18 + random.exponential(5e8, count).astype(np.int64).cumsum()
    current_ka = -random.lognormal(np.log(20), 0.7, count)
    return pa.table({"time": pa.array(time_ns, TIME), "lat": lat, "lon": lon, "peak_current_ka": current_ka})


def given_events(reports, located):
    """The loop's head start: each stroke's reports, corrected, without outliers, and a first guess 10 km off."""
    stroke, events = located.residuals["stroke"].to_numpy(), []
    rows = reports.append_column("stroke", [stroke]).filter(located.residuals["outlier"].to_numpy() == False)  # noqa: E712
    place = {sensor.sensor: row for row, sensor in enumerate(RECMA)}
    for number, event in rows.to_pandas().groupby("stroke"):
        sensors, errors = ([table[place[name]] for name in event["sensor"]] for table in (RECMA, ERRORS))
        time_ns, azimuth = event["time"].astype("int64").to_numpy(), np.radians(event["azimuth_deg"].to_numpy())
        terms = np.array([[getattr(error, term) for term in AZIMUTH_TERMS] for error in errors])
        bend_deg = (harmonics(np.sin(azimuth), np.cos(azimuth)) * terms).sum(axis=1)
        fix = located.strokes.slice(int(number), 1).select(["lat", "lon"]).to_pylist()[0]
        events.append(
            (
                np.array([fix["lat"] + 0.06, fix["lon"] + 0.06, -500.0]),
                *np.array([(sensor.lat, sensor.lon, *sensor.noise) for sensor in sensors]).T,
                (time_ns - time_ns[0]) / 1000 - [error.clock_us for error in errors],
                np.degrees(azimuth) - bend_deg,
            )
        )
    return events


def scipy_fix(guess, lat, lon, timing_sd_us, azimuth_sd_deg, time_us, azimuth_deg):
    """The same weighted fit on the ellipsoid, by Levenberg and Marquardt with an analytic Jacobian."""
    aimed, us_per_km, paths = ~np.isnan(azimuth_deg), 1 / (LIGHT_KM_US * ERRORS[0].ground_wave_speed), {}

    def geodesics(x):  # the residuals and the Jacobian share them
        if (key := (x[0], x[1])) not in paths:
            paths[key] = WGS84.inv(lon, lat, np.full(len(lat), x[1]), np.full(len(lat), x[0]))
        return paths[key]

    def residuals(x):
        forward_deg, _, metres = geodesics(x)
        late = (x[2] + metres / 1000 * us_per_km - time_us) / timing_sd_us
        return np.concatenate([late, (((forward_deg - azimuth_deg + 180) % 360 - 180) / azimuth_sd_deg)[aimed]])

    def jacobian(x):
        _, back_deg, metres = geodesics(x)
        north, east = -np.cos(np.radians(back_deg)), -np.sin(np.radians(back_deg))
        km = np.array([KM_PER_DEG, KM_PER_DEG * np.cos(np.radians(x[0])), 1])
        by_time = np.array([north * us_per_km, east * us_per_km, np.ones(len(lat))]) / timing_sd_us
        by_azimuth = np.array([-east, north, 0 * east]) * np.degrees(1000 / metres) / azimuth_sd_deg
        return np.concatenate([by_time.T, by_azimuth.T[aimed]]) * km

    return least_squares(residuals, guess, jacobian, method="lm", xtol=1e-6, ftol=1e-6).x


def main():
    reports = simulate_reports(storms(STROKES), RECMA, ERRORS)
    tenth, few = reports[: len(reports) // 10], reports[: len(reports) * LOOPED // STROKES]
    located = locate(few, RECMA, ERRORS)
    events, fixes = given_events(few, located), []
    loop_s = seconds(lambda: fixes.append([scipy_fix(*event) for event in events]), 3) / len(events) * STROKES
    tenth_s, all_s = (seconds(lambda part=part: locate(part, RECMA, ERRORS), 3) for part in (tenth, reports))
    lat, lon, _ = np.array(fixes[0]).T
    apart_m = WGS84.inv(lon, lat, located.strokes["lon"].to_numpy(), located.strokes["lat"].to_numpy())[2]

    show(f"a loop over least_squares, scaled from {len(events):,} strokes", loop_s, "s")
    show(f"association and location, from {len(reports):,} reports", all_s, "s")
    show("times as fast", loop_s / all_s, "×", at_least=30)
    show("ten times the reports take", all_s / tenth_s, "×", at_most=12)
    show("median distance between the two fixes of a stroke", np.median(apart_m), "m")
