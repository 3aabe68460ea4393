"""The rounds of a calibration: locate a sample with the corrections so far, improve them, and narrow the gates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.recfunctions import repack_fields

from keraunic.pipelines.network.location import solver
from keraunic.pipelines.network.location.locator import Stream, solve_stream
from keraunic.pipelines.network.location.stations import Sites, lay_out
from keraunic.pipelines.network.site_errors.least_squares import (
    AZIMUTH,
    CLOCK,
    DELAY,
    GAIN,
    TERMS,
    Equations,
    Posterior,
    adjust,
    geometry_equations,
    median_by,
    signal_equations,
)
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.base.progress import progress
from keraunic.schemas.network.sensors import AZIMUTH_TERMS, DELAY_TERMS, Correction, LocatorSettings, Sensor

FEWEST_STROKES, FEWEST_REPORTS = 100, 15  # in all, and of one sensor
MOST_UNPLACED = 10  # for each good fix; beyond that, the good ones are those that their errors happened to favour
SURVEY_REPORTS, SAMPLE_REPORTS = 1_000_000, 200_000
CELL_DEG = 0.25  # the sample takes no more from a busy cell than it has to
MOST_ROUNDS = 12
FIRST_GATES = (8.0, 2000.0, 4.0)  # standard deviations to start from: µs of a sharp clock, of a coarse one, and degrees
WIDENING = (2.0, 1.3)  # of the measured ones, in the next rounds
PRIOR_SD = (3.0, 2.0, 2.0, 4.0, 4.0, 10.0, 3.0, 3.0, 3.0, 3.0, 0.5)  # of each term, before any data
USUAL_BENDS_DEG, USUAL_SENSORS = (1.0, 0.6, 0.6, 2.0, 2.0), 4  # a few sensors show their spread poorly: these join them
COARSE_CLOCK_PRIOR_US, SLOWNESS_PRIOR = 5000.0, 0.003
LARGEST = (180, 45, 45, 45, 45, 1e5, 1e3, 1e3, 1e3, 1e3, 20)  # that a correction may hold
SKY_WAVE_SHARE, SLOWEST_GROUND_WAVE = 0.05, 0.996  # of times that are outliers, 1–2% at short range; of light's speed
SLIGHT_CORRELATION = 0.03  # no more than chance gives
MANY_CLOCKS = 30
MAD_TO_SD = 1.4826
CORE_SD, CORE_TO_WHOLE = 2.0, 1.055  # a Gaussian's median error is this much over that of its core


@dataclass(frozen=True)
class Round:
    """A sample located with `terms`, and how they should change."""

    terms: Floats
    posterior: Posterior
    strokes: Records
    geometry: Equations
    is_azimuth: Bools
    signals: Equations | None
    noise: Floats  # each sensor's random errors as measured, in µs and degrees; NaN where it has too few reports

    @property
    def group(self) -> Ints:
        """For each equation of the geometry, its place in `noise` when that is flat."""
        return 2 * self.geometry.row + self.is_azimuth

    @property
    def improved(self) -> Floats:
        return self.terms + self.posterior.change


def by_sensor(terms: Floats) -> Floats:
    """A view of the terms, a row for each sensor."""
    return terms[:-1].reshape(-1, TERMS)


def as_corrections(sensors: Sequence[Sensor], terms: Floats, noise: Floats) -> list[Correction]:
    """`noise` holds NaN where the sensor's own random error is to stand."""
    names = (*AZIMUTH_TERMS, "clock_us", *DELAY_TERMS, "gain")
    values = by_sensor(terms).clip(np.negative(LARGEST), LARGEST)
    values[:, GAIN] = np.exp(values[:, GAIN])
    noise = noise.clip(0.001, [20_000, 45])
    return [
        Correction(
            **sensor.model_dump(include={"sensor", "valid_from", "valid_to"}),
            **dict(zip(names, row.round(4) + 0.0, strict=True)),
            ground_wave_speed=round(1 / terms[-1].clip(0.95, 1.05), 6),
            timing_sd_us=None if np.isnan(sd_us) else round(sd_us, 3),
            azimuth_sd_deg=None if np.isnan(sd_deg) or not sensor.directional else round(sd_deg, 3),
        )
        for sensor, row, (sd_us, sd_deg) in zip(sensors, values, noise, strict=True)
    ]


def no_errors(sensors: Sequence[Sensor], settings: LocatorSettings) -> Floats:
    return np.append(np.zeros(len(sensors) * TERMS), 1 / settings.ground_wave_speed)


def first_gates(sensors: Sequence[Sensor]) -> Floats:
    sharp_us, coarse_us, degrees = FIRST_GATES
    return np.maximum(
        [each.noise for each in sensors], [(sharp_us if s.timed else coarse_us, degrees) for s in sensors]
    )


def well_spread_sample(stream: Stream, sensors: Sequence[Sensor], settings: LocatorSettings) -> Stream:
    """Whole bursts of reports, from all through the stream, and as evenly as may be over the ground."""
    wanted = max(SAMPLE_REPORTS, 300 * len(sensors))
    if len(stream) <= wanted:
        return stream
    sites = lay_out(sensors, as_corrections(sensors, no_errors(sensors, settings), first_gates(sensors)), settings)
    random = np.random.default_rng(0)
    burst = _bursts(stream, sites)
    survey = stream[np.flatnonzero((random.random(burst[-1] + 1) < max(SURVEY_REPORTS, wanted) / len(stream))[burst])]
    solved = solve_stream(survey, sites)
    _check_enough(solved.strokes, narrowed=False)
    useful = random.permutation(np.flatnonzero(_is_useful(solved.strokes)))
    cell = _cells(solved.strokes)
    useful = useful[np.argsort(cell[useful], kind="stable")]
    turn = np.arange(len(useful)) - np.searchsorted(cell[useful], cell[useful])  # each cell gives one, then a second…
    chosen = useful[np.argsort(turn, kind="stable")][: wanted * len(solved.strokes) // len(survey)]
    burst = _bursts(survey, sites)
    return survey[np.flatnonzero(np.isin(burst, burst[np.isin(solved.outcomes["stroke"], chosen)]))]


def _cells(strokes: Records) -> Ints:
    row, column = (np.floor(strokes[axis] / CELL_DEG) for axis in ("lat", "lon"))
    return np.unique(row + 1000 * column, return_inverse=True)[1]


def _bursts(stream: Stream, sites: Sites) -> Ints:
    """A number for each run of reports between silences. A stream that has none is cut each second."""
    starts = (np.diff(stream.time_ns) > sites.rules.window_us * 1000) | (np.diff(stream.time_ns >> 30) > 0)
    return np.append(0, starts.cumsum())


def _is_useful(strokes: Records) -> Bools:
    return np.asarray((strokes["flag"] == solver.OK) & (strokes["spare"] > 0))


def fit(sample: Stream, sensors: Sequence[Sensor], settings: LocatorSettings, delayed: Bools) -> Round:
    """The last round, once the terms have stopped moving. `delayed` marks the sensors that get delays by direction."""
    timed, directional = np.array([(sensor.timed, sensor.directional) for sensor in sensors]).T
    prior = no_errors(sensors, settings)
    prior_sd = np.append(np.tile(PRIOR_SD, len(sensors)), SLOWNESS_PRIOR * timed.any())
    by_sensor(prior_sd)[~timed, CLOCK] = COARSE_CLOCK_PRIOR_US
    by_sensor(prior_sd)[~directional, AZIMUTH] = 0
    by_sensor(prior_sd)[~delayed, DELAY] = 0
    terms, gates = prior, first_gates(sensors)
    with progress("Fitting site errors"):
        for number in range(MOST_ROUNDS):
            narrowed = number > len(WIDENING)
            last = _round(sample, sensors, settings, terms, gates, prior, prior_sd, narrowed)
            moves = abs(last.posterior.change[last.posterior.free]) / np.sqrt(last.posterior.covariance.diagonal())
            sky_waves = number >= len(WIDENING) and prior_sd[-1] > 0 and _is_sky_wave_speed(last)
            if narrowed and np.quantile(moves, 0.95) < 0.3 and not sky_waves:
                break
            terms = last.improved
            by_sensor(prior_sd)[timed, CLOCK] = _spread_of_clocks(last, timed)
            by_sensor(prior_sd)[directional, AZIMUTH] = _spread_of_bends(last, directional)
            if sky_waves:
                terms[-1], prior_sd[-1] = prior[-1], 0
            gates = usable_noise(last.noise, sensors) * (WIDENING[number] if number < len(WIDENING) else 1)
    return last


def _spread_of_clocks(last: Round, timed: Bools) -> float:
    """A large network shows how far its own clocks stray. As their prior, that keeps them from drifting together."""
    clocks_us = by_sensor(last.improved)[timed & ~np.isnan(last.noise[:, 0]), CLOCK]
    if len(clocks_us) < MANY_CLOCKS:
        return PRIOR_SD[CLOCK]
    return max(MAD_TO_SD * float(np.median(abs(clocks_us))), 2.0)


def _spread_of_bends(last: Round, directional: Bools) -> Floats:
    """Likewise for each harmonic of the azimuths. Direction finders alone can hardly tell a stretch of the map."""
    seen = directional & ~np.isnan(last.noise[:, 1])
    if seen.sum() < 4:
        return np.array(PRIOR_SD[AZIMUTH])
    squares = by_sensor(last.improved**2 + last.posterior.sd() ** 2)[seen, AZIMUTH].sum(axis=0)
    a0, a1, b1, a2, b2 = (squares + USUAL_SENSORS * np.square(USUAL_BENDS_DEG)) / (seen.sum() + USUAL_SENSORS)
    return np.sqrt([a0, *[(a1 + b1) / 2] * 2, *[(a2 + b2) / 2] * 2]).clip(max=PRIOR_SD[AZIMUTH])


def _is_sky_wave_speed(last: Round) -> bool:
    """Far sensors that often trigger on a sky wave pass for a slow ground wave. The speed is then held."""
    outliers = (last.geometry.weight[~last.is_azimuth] == 0).mean()
    return bool(outliers > SKY_WAVE_SHARE and 1 / last.improved[-1] < SLOWEST_GROUND_WAVE)


def _round(
    sample: Stream, sensors: Sequence[Sensor], settings: LocatorSettings, terms: Floats, gates: Floats,
    prior: Floats, prior_sd: Floats, narrowed: bool,
) -> Round:  # fmt: skip
    sites = lay_out(sensors, as_corrections(sensors, terms, gates), settings)
    solved = solve_stream(sample, sites)
    _check_enough(solved.strokes, narrowed)
    useful = _is_useful(solved.strokes)
    joined = np.flatnonzero(np.isin(solved.outcomes["stroke"], np.flatnonzero(useful)))
    outcomes = solved.outcomes[joined]
    site = repack_fields(sites.records[["row", "us_per_km", "per_us", "per_radian"]])[solved.site[joined]]
    scale = solved.strokes["scale"][outcomes["stroke"]]
    geometry, is_azimuth = geometry_equations(outcomes, site, scale, len(sensors))
    signals = signal_equations(outcomes, site, len(sensors))
    others = [signals.robust()] if signals else []
    weighed = geometry if narrowed and not geometry.has_heavy_tails() else geometry.robust()
    posterior = adjust([weighed, *others], terms - prior, prior_sd)
    cell = _cells(solved.strokes)
    if (alike := _correlation(geometry, is_azimuth, posterior.change, cell)) > SLIGHT_CORRELATION:
        repeats = np.bincount(cell, useful)[cell][geometry.stroke] - 1
        posterior = adjust([weighed.counting_for(1 / (1 + alike * repeats)), *others], terms - prior, prior_sd)
    noise = _measured_noise(geometry, is_azimuth, posterior.change, len(sensors))
    return Round(terms, posterior, solved.strokes[useful], geometry, is_azimuth, signals, noise)


def _check_enough(strokes: Records, narrowed: bool) -> None:
    """Until the gates have narrowed, many a fix is flagged that will turn out good."""
    useful = _is_useful(strokes).sum()
    unplaced = (np.isin(strokes["flag"], (solver.AMBIGUOUS, solver.POOR_GEOMETRY)) & (strokes["spare"] > 0)).sum()
    if unplaced > max(FEWEST_STROKES, MOST_UNPLACED * useful) and (narrowed or useful < FEWEST_STROKES):
        raise NoDataError(
            f"The sensors' geometry allows no calibration: {unplaced:,} strokes have two possible places or a "
            f"hopeless ellipse, and only {useful:,} have one good place. No correction was made. Check the sensors' "
            "positions: sensors in a line cannot tell its two sides apart, and need another away from it."
        )
    if useful < FEWEST_STROKES:
        raise NoDataError(
            f"Too few events to calibrate: {useful} strokes were seen by more sensors than it takes to locate "
            f"them, and at least {FEWEST_STROKES} are needed. No correction was made. Give reports of more storms; "
            "and a network needs at least four DF sensors, or four TOA, that see the same ones."
        )


def _correlation(geometry: Equations, is_azimuth: Bools, change: Floats, cell: Ints) -> float:
    """Between a sensor's residuals for strokes of one cell. Errors of a path repeat, and do not average out."""
    error = (geometry.residual_after(change) * np.sqrt(geometry.weight)).clip(-3, 3)
    path = np.unique((2 * geometry.row + is_azimuth) * len(cell) + cell[geometry.stroke], return_inverse=True)[1]
    count, total, squares = (np.bincount(path, each) for each in (geometry.weight > 0, error, error**2))
    pairs = (count - 1).clip(0)
    return float(((total**2 - squares) / count.clip(1)).sum() / max((squares * pairs / count.clip(1)).sum(), 1e-9))


def _measured_noise(geometry: Equations, is_azimuth: Bools, change: Floats, rows: int) -> Floats:
    redundancy = geometry.redundancy()
    telling = redundancy > 0.1
    errors = abs(geometry.residual_after(change)[telling]) / np.sqrt(redundancy[telling])
    group = (2 * geometry.row + is_azimuth)[telling]
    median, count = median_by(group, errors, 2 * rows)
    for _ in range(3):  # heavy tails, such as sky waves, must not widen the gate that is to keep them out
        core = errors <= CORE_SD * MAD_TO_SD * median[group]
        median = median_by(group[core], errors[core], 2 * rows)[0] * CORE_TO_WHOLE
    return np.where(count >= FEWEST_REPORTS, MAD_TO_SD * median, np.nan).reshape(rows, 2)


def typical_noise(noise: Floats, sensors: Sequence[Sensor]) -> Floats:
    """Each sensor's stated random errors, times the factor by which its like are better or worse than they state."""
    typical, timed = np.array([sensor.noise for sensor in sensors]), np.array([sensor.timed for sensor in sensors])
    for like, column in ((timed, 0), (~timed, 0), (timed | ~timed, 1)):
        ratios = noise[like, column] / typical[like, column]
        if not np.isnan(ratios).all():
            typical[like, column] *= max(np.nanmedian(ratios), 0.01)
    return typical


def usable_noise(noise: Floats, sensors: Sequence[Sensor]) -> Floats:
    """Measured random errors to weigh by. None is far under the typical: a sensor trusted too much fits itself."""
    typical = typical_noise(noise, sensors)
    return np.where(np.isnan(noise), typical, np.maximum(noise, 0.6 * typical))
