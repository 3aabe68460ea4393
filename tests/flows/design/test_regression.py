import json

import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx
from scipy.optimize import curve_fit, minimize
from storm_records import GRID, built, frame_of, stormy_west
from workspaces import codes

from keraunic.flows.climate.stored import open_published
from keraunic.flows.design.regression import fit_table, write_regression
from keraunic.flows.design.zones import read_zones
from keraunic.pipelines.design.fit_for_design import design_density
from keraunic.pipelines.design.power_fit import Sample
from keraunic.pipelines.design.regression import fit_zones
from keraunic.pipelines.design.zones import NO_ZONE, ZoneCells, Zones
from keraunic.schemas.design.settings import RegressionSettings
from keraunic.schemas.settings import ZoneSettings

MOUNTAIN, COAST = (5.4e-7, 1.6, 2.5), (176, -3.8, 1)


def law(place, k, alpha, beta):
    lat, days = place
    return k * np.abs(lat) ** alpha * days**beta


def table(constants, latitudes, rows=40, noise=0.0, seed=0):
    random = np.random.default_rng(seed)
    lat, days = random.uniform(*latitudes, rows), random.uniform(60, 280, rows)
    density = law((lat, days), *constants) * random.lognormal(-(noise**2) / 2, noise, rows)
    return pd.DataFrame({"lat": lat, "thunderstorm_days": days, "flash_density": density})


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "table.csv", index=False, float_format="%.6g")
        return tmp_path / "table.csv"

    return save


@pytest.mark.parametrize("rows", [4, 40])
def test_noiseless_tables_return_the_colombian_constants(keraunic, saved, rows):
    parts = (
        table(MOUNTAIN, (3.3, 7.5), rows).assign(zone="mountain"),
        table(COAST, (10, 11.1), rows).assign(zone="coast"),
    )
    result = keraunic("fit", saved(pd.concat(parts)), "--json").json
    for name, constants in (("mountain", MOUNTAIN), ("coast", COAST)):
        assert [result["zones"][name][key] for key in ("k", "alpha", "beta")] == approx(constants, rel=1e-3)
    assert result["notices"] == []


def test_the_equator_the_south_and_empty_cells_break_nothing(saved):
    odd = pd.DataFrame({"lat": [0, -2], "thunderstorm_days": [100, 0], "flash_density": [3, 0]})
    fit = fit_table(saved(pd.concat([table(MOUNTAIN, (-7, 7)), odd]))).zones["all"]
    assert (fit.k, fit.alpha, fit.beta) == approx(MOUNTAIN, rel=1e-3)
    assert fit.latitudes[0] < -6 and "equator_left_out" in codes(fit)
    on_it = fit_table(saved(table((0.04, 0, 1.25), (0, 0)))).zones["all"]
    assert (on_it.k, on_it.alpha, on_it.beta, on_it.alpha_held) == approx((0.04, 0, 1.25, True), rel=1e-3)


def test_the_three_fits_agree_with_scipy(saved):
    frame = table((0.002, 0.8, 1.4), (2, 11), 200, noise=0.3)
    frame.loc[:20, "flash_density"] = 0
    fit = fit_table(saved(frame)).zones["all"]
    place, density = frame.to_numpy().T[:2], frame["flash_density"].to_numpy()
    squares = fit.least_squares
    assert (squares.k, squares.alpha, squares.beta) == approx(
        curve_fit(law, place, density, (0.002, 1, 1))[0], rel=1e-3
    )

    def deviance(guess, loss):
        return np.sum(loss(law(place, np.exp(guess[0]), *guess[1:])))

    for found, loss in ((fit.count_model, lambda m: m - density * np.log(m)), (fit, lambda m: density / m + np.log(m))):
        best = minimize(deviance, (-6, 1, 1), loss, method="Nelder-Mead", tol=1e-7).x
        assert (np.log(found.k), found.alpha, found.beta) == approx(best, rel=1e-3)


def test_the_calm_sites_of_colombia_count_too(keraunic, tmp_path):
    rows = "Bogotá,4.53,128,1.0", "Bagre,7.5,282,27", "Samaná,5.26,251,6", "Medellín,6.07,263,10.3", "Cali,3.33,194,1.4"
    (path := tmp_path / "mountain.csv").write_text("\n".join(["sitio,lat,thunderstorm_days,measured", *rows]), "utf-8")

    def fitted(*flags):
        result = keraunic("fit", path, *flags, "--json").json
        errors = {site["name"]: site["relative_error"] for site in result["zones"]["all"]["sites"]}
        return result["zones"]["all"], errors, {each["code"]: each["message"] for each in result["notices"]}

    fit, errors, said = fitted()
    assert errors["Bogotá"] == approx(fit["k"] * 128 ** fit["beta"] - 1) and abs(errors["Bogotá"]) < 0.3
    assert "At Cali" in said["misses_sites"]
    fit, errors, said = fitted("--free-alpha", "--of", "strokes")
    assert max(map(abs, errors.values())) < 0.25 and {"alpha_unsettled", "fit_of_strokes"} <= said.keys()
    assert "At Bogotá" in fitted("--method", "least_squares")[2]["misses_sites"]
    assert "+160%" in keraunic("fit", path, "--out", tmp_path).out


def test_a_narrow_band_holds_alpha_at_nought_even_with_a_trend_across_it(saved):
    fit = fit_table(saved(table((0.04 * 42.5**17, -17, 1.25), (42, 43.5), 150, noise=0.4))).zones["all"]
    assert fit.alpha == 0 and fit.alpha_interval is None and "alpha_held" in codes(fit)
    assert fit.beta_interval[0] < 1.25 < fit.beta_interval[1]


def test_it_says_when_latitude_adds_nothing_and_when_a_formula_wins(saved):
    frame = table((0.04, 0, 1.25), (2, 12), 12, noise=0.1)
    fit = fit_table(saved(frame)).zones["all"]
    assert {"latitude_adds_nothing", "formula_wins"} <= codes(fit) and fit.best == "cigre"
    misses = 0.04 * frame["thunderstorm_days"] ** 1.25 - frame["flash_density"]
    assert fit.scores["cigre"].rmse == approx(np.sqrt((misses**2).mean()), rel=1e-3)


def test_intervals_allow_for_cells_that_err_together():
    from scipy.ndimage import gaussian_filter

    random, (lat, lon), held = np.random.default_rng(0), np.mgrid[2:10:30j, -78:-70:30j], []

    def smooth():
        field = gaussian_filter(random.normal(size=lat.shape), 1.2, mode="wrap")
        return field / field.std()

    for _ in range(50):
        days = 100 * np.exp(0.35 * smooth())
        density = law((lat, days), 0.002, 0.8, 1.4) * np.exp(0.25 * smooth())
        sample = Sample(lat.ravel(), lon.ravel(), days.ravel(), density.ravel())
        fit = fit_zones({"all": sample}, block_cells=16, fewest=8).zones["all"]
        held += [low < truth < high for (low, high), truth in ((fit.alpha_interval, 0.8), (fit.beta_interval, 1.4))]
    assert 0.8 <= np.mean(held) <= 0.97


def test_the_pipeline_gives_back_the_law_that_storms_follow(tmp_path):
    random, corner_km = np.random.default_rng(0), np.mgrid[-90:90:30, -390:390:30].reshape(2, -1).T
    lat, days = GRID.unproject(*(corner_km.T + 15) * 1000.0)[0], random.uniform(30, 200, len(corner_km))
    cell, day = np.nonzero(random.random((len(days), 1095)) < days[:, None] / 365)
    mean = (900 * law((lat, days), 1e-4, 0.8, 1.5) / days)[cell]
    storm = np.repeat(np.arange(len(cell)), random.geometric(1 / mean.clip(1)))
    places_km = corner_km[cell[storm]] + random.uniform(0, 30, (len(storm), 2))
    frame = frame_of(day[storm] + random.random(len(storm)), places_km, random)
    workspace = built(tmp_path, frame, bounds=(-74.7, 2.6, -73.3, 9.4), period="2001-01-01/2003-12-31", language="es")

    write_regression(workspace, open_published(workspace).climate, tmp_path)

    fit = json.loads((tmp_path / "regression.json").read_text())["zones"]["all"]
    assert fit["cells"] == 4 * 24  # none of those that the bounds cut
    for name, truth in (("alpha", 0.8), ("beta", 1.5)):
        low, high = fit[f"{name}_interval"]
        assert truth - 0.2 < low < truth < high < truth + 0.2
    assert (tmp_path / "regression.png").stat().st_size > 20_000


def test_zones_by_height_and_distance_to_the_sea(tmp_path):
    heights_m = np.repeat([[50.0], [2000.0]], 10, axis=1)  # low north of 7° N
    placing = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, -80, 0, -6, 13)}
    with rasterio.open(tmp_path / "dem.tif", "w", "GTiff", 10, 2, 1, dtype="float64", **placing) as file:
        file.write(heights_m, 1)
    zones = read_zones(tmp_path, ZoneSettings(elevation="dem.tif"))
    places = {"mountain": (4.6, -74.1), "coast": (10.9, -74.8), "lowland": (9.2, -74.4)}  # Bogotá, Barranquilla, Mompós
    *inland, at_sea, off_raster = zones.index_at(*np.transpose([*places.values(), (12, -77), (5, -65)]))
    assert [zones.names[index] for index in inland] == list(places)
    assert at_sea == off_raster == NO_ZONE


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("5,100,2,a\n6,120,3,a", "needs 3"),
        ("5,100,2,a\n6,100,3,a\n7,100,4,a\n8,100,4,a", "vary too little"),
        ("5,100,2,a\n6,400,3,a", "row 3: thunderstorm_days is 400"),
        ("5,100,2,a\n6,0,3,a", "row 3: flash_density is 3, but thunderstorm_days is 0"),
        ("5,100,-2,a", "row 2: flash_density is -2"),
        ("5,100,2,a\n6,120,3,", "row 3: zone is empty"),
    ],
)
def test_bad_tables_are_explained(keraunic, tmp_path, rows, said):
    (tmp_path / "table.csv").write_text(f"lat,thunderstorm_days,flash_density,zone\n{rows}\n")
    run = keraunic("fit", tmp_path / "table.csv")
    assert run.code == 2 and said in run.err


def test_a_zone_with_too_few_rows_leaves_the_others_fitted(keraunic, saved):
    run = keraunic("fit", saved(table(MOUNTAIN, (3, 8)).assign(zone=["[red]"] * 39 + ["lone"])))
    assert run.code == 0 and "Zone [red]: 39 rows" in run.out and "Zone lone has no fit" in run.err


def test_it_warns_where_a_fit_falls_far_under_the_calm_cells_or_the_stormy_ones(saved):
    days = np.geomspace(20, 329, 60)
    saturating = -np.log1p(-days / 330) * np.maximum(days / 80, 1)  # near every day, density climbs and days cannot
    path = saved(pd.DataFrame({"lat": 5, "thunderstorm_days": days, "flash_density": saturating}))
    fit = fit_table(path, how=RegressionSettings(method="least_squares")).zones["all"]
    assert fit.k * 50**fit.beta < saturating[days > 50][0] / 2 and "too_low_where_calm" in codes(fit)
    fit = fit_table(path).zones["all"]
    assert fit.k * 329**fit.beta < saturating[-1] / 2 and "too_low_where_stormy" in codes(fit)


def test_intervals_allow_for_the_luck_in_a_count_of_days():
    """With storms of even size the fit is so sharp that this luck alone would put the true β outside."""
    random, (lat, lon), held = np.random.default_rng(0), np.mgrid[2:10:30j, -78:-70:30j].reshape(2, -1), []
    for _ in range(20):
        true_days = random.uniform(30, 200, len(lat))
        days = random.binomial(1095, true_days / 365) / 3
        density = law((lat, true_days), 1e-4, 0.8, 1.8) * days / true_days
        fit = fit_zones({"all": Sample(lat, lon, days, density, 3)}, block_cells=16, fewest=8).zones["all"]
        held.append([each.beta_interval[0] < 1.8 < each.beta_interval[1] < 1.83 for each in (fit, fit.count_model)])
        assert fit.beta < 1.8
    assert np.mean(held, axis=0).min() >= 0.85


def test_rows_with_no_storms_do_not_stretch_the_range_in_which_a_fit_is_valid(saved):
    calm = pd.DataFrame({"lat": [12], "thunderstorm_days": [0], "flash_density": [0]})
    fit = fit_table(saved(pd.concat([table(MOUNTAIN, (3, 7)), calm]))).zones["all"]
    assert fit.latitudes[1] <= 7 and fit.thunderstorm_days[0] >= 60


@pytest.mark.parametrize("days", [25, 50, 100, 200, 300])
def test_a_study_gets_the_true_density_whether_or_not_a_power_law_suits_the_zone(days):
    def saturating(place):
        return -np.log1p(-place[1] / 330) * (1 + place[1] / 300) * place[0] ** 0.5

    random = np.random.default_rng(0)
    lat, lon, counted = random.uniform((-3, -78, 20), (10, -70, 329), (900, 3)).T
    luck = random.lognormal(-0.02, 0.2, len(lat))
    for truth in (saturating, lambda place: law(place, 0.002, 0.5, 1.4)):
        cells = Sample(lat, lon, counted, truth((np.abs(lat), counted)) * luck)
        fit = fit_zones({"all": cells}, block_cells=16, fewest=8).zones["all"]
        density, notices = design_density("all", fit, cells, days, 6)
        by_fit = law((6, days), fit.k, fit.alpha, fit.beta)
        assert density == approx(truth((6, days)), rel=0.25)  # a fit this near is kept
        assert ("fit_replaced" in {each.code for each in notices}) == (density != approx(by_fit))
        if truth is not saturating:
            assert density == approx(by_fit)
        elif days <= 50:
            assert law((6, days), fit.least_squares.k, fit.least_squares.alpha, fit.least_squares.beta) < density / 3


def test_a_cell_that_two_zones_share_is_in_the_fit_of_neither(tmp_path_factory):
    def stripes(second):
        """In each 30 km cell, the western three fifths are of the first zone."""
        return lambda lat, lon: np.where(GRID.project(lat, lon)[0] % 30_000 < 18_000, 0, second)

    ground = open_published(stormy_west(tmp_path_factory.getbasetemp())[0]).climate.ground
    for second, share in ((1, 0), (NO_ZONE, 1)):
        cells = ZoneCells.of(ground, Zones(("west", "east"), stripes(second)))
        samples = cells.samples(cells.lat, cells.lat, 1)
        assert len(samples["west"]) == share * len(samples["all"]) and len(samples["all"]) > 8
        assert np.array_equal(cells.by_zone()["west"], cells.sound)
