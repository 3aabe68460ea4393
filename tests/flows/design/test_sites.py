import csv
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from storm_records import GRID, built, cells_from, clustered, frame_of, stormy_west
from workspaces import codes

from keraunic.flows.climate.stored import open_published
from keraunic.flows.design import sites
from keraunic.flows.design.curves import curves
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.design.site_fields import site_fields
from keraunic.schemas.base.errors import NoDataError
from keraunic.schemas.design.site import SITE_WARNINGS, Place


@pytest.fixture
def west(tmp_path_factory):
    return stormy_west(tmp_path_factory.getbasetemp())


def weights(frame):
    """January to June were observed twice."""
    return np.where(frame["time"].dt.month <= 6, 0.5, 1)


@pytest.mark.parametrize(("lat", "lon"), [(6.21, -74.53), (5.03, -73.71), (6.8, -73.22)])
def test_a_site_equals_a_plain_recount(west, lat, lon):
    workspace, frame = west
    north, east = cells_from(frame, lat, lon)
    disc = np.sort(np.add.outer(np.arange(-15, 16) ** 2, np.arange(-15, 16) ** 2).ravel())
    for squared in np.unique(disc):
        near = frame[north**2 + east**2 <= squared]
        if near.groupby(near["time"].dt.date).size().clip(upper=8).sum() >= 80:
            break
    km2, current_ka = 9 * np.sum(disc <= squared), near["peak_current_ka"]

    site = sites.site(workspace, lat, lon)

    assert (site.window.area_km2, site.window.flashes) == (km2, len(near))
    assert site.window.storm_days == near["time"].dt.date.nunique() >= 10
    assert site.flash_density == approx(weights(near).sum() / km2) == site.stroke_density
    assert site.flash_density_without_weak_positives == approx(weights(near)[~current_ka.between(0, 9.99)].sum() / km2)
    low, high = site.flash_density_without_weak_positives_interval
    assert low < site.flash_density_without_weak_positives < high
    assert site.median_current_ka == approx(current_ka.abs().median()) == site.currents["first"].median_ka
    assert [ka for ka, _ in site.current_exceedances] == approx(
        [current_ka.abs().quantile(1 - share) for _, share in site.current_exceedances]
    )
    assert site.positive_share == approx((current_ka > 0).mean())
    assert site.share_by_month == approx(
        np.bincount(near["time"].dt.month - 1, weights(near), 12) / weights(near).sum()
    )
    assert site.share_by_hour == approx(np.bincount(near["time"].dt.hour, weights(near), 24) / weights(near).sum())
    assert [(each.year, each.flash_density) for each in site.by_year] == [
        (2001, approx((near["time"].dt.year == 2001).sum() / km2))
    ]
    assert site.years == 1.5 and "short_record" in codes(site)
    assert site.iec62858.flashes.met and not site.iec62858.years.met and site.iec62858.location_error_m.met is None

    squares = [
        frame[(north >= n) & (north < n + 10) & (east >= e) & (east < e + 10)] for n, e in product((-5, -4), (-5, -4))
    ]
    days = [weights(square[~square["time"].dt.date.duplicated()]).sum() for square in squares]
    assert site.thunderstorm_days == approx(np.mean(days))


def test_the_rasters_hold_exactly_what_site_gives(west):
    climate = open_published(west[0]).climate
    fields, random = site_fields(climate), np.random.default_rng(0)
    places = [Place(lat=lat, lon=lon) for lat, lon in random.uniform((4.5, -75.5), (7.5, -72.5), (60, 2))]
    alone = sites.site(west[0], places[0].lat, places[0].lon)
    for site in (alone, *sites.sites(west[0], places).sites):
        cell = climate.position_of(site.lat, site.lon)
        rasters = fields.flash_density, fields.flash_density_low, fields.flash_density_high, fields.thunderstorm_days
        values = site.flash_density, *site.flash_density_interval, site.thunderstorm_days
        assert [raster[cell] for raster in rasters] == list(np.float32(values))
        said = {each.code for each in site.notices}
        assert fields.warnings[cell] == sum(bit for bit, each in SITE_WARNINGS.items() if each.code in said)
    assert (np.isnan(fields.flash_density) == (climate.ground.area_km2 == 0)).all()


def test_a_calm_place_is_low_with_an_upper_bound_and_an_unwatched_one_is_refused(west):
    calm, beside_storms = sites.site(west[0], 6, -72.6), sites.site(west[0], 6, -73.1)
    assert calm.flash_density == 0 < calm.flash_density_interval[1] < 0.05
    assert calm.median_current_ka is None and "few_flashes" in codes(calm)
    assert beside_storms.flash_density_interval[0] == 0 and "calmer_inside" in codes(beside_storms)
    with pytest.raises(NoDataError, match="wrong sign"):
        sites.site(west[0], 6, 74)


@pytest.mark.parametrize(("years", "half_km"), [(3, 380), (10, 260)])
def test_intervals_hold_the_truth_nine_times_in_ten(tmp_path, years, half_km):
    span = (half_km - 25) / 111
    bounds, period = (-74 - span, 6 - span, -74 + span, 6 + span), f"2001-01-01/{2000 + years}-12-31"
    workspace = built(tmp_path, clustered(0.3, years, half_km), bounds=bounds, period=period)
    fields = site_fields(open_published(workspace).climate)
    watched = np.isfinite(fields.flash_density)
    assert 0.85 < np.mean(((fields.flash_density_low <= 0.3) & (fields.flash_density_high >= 0.3))[watched]) < 0.95
    assert fields.flash_density[watched].mean() == approx(0.3, rel=0.05)


def test_one_great_storm_neither_stops_the_window_nor_passes_for_sure(tmp_path):
    random = np.random.default_rng(1)
    storm = frame_of(random.uniform(100, 100.1, 3000), random.uniform(0.5, 2.5, (3000, 2)), random)
    workspace = built(tmp_path, pd.concat([clustered(0.2, 1), storm]), period="2001-01-01/2001-12-31")
    site = sites.site(workspace, *map(float, GRID.unproject(1500, 1500)))
    assert site.window.storm_days >= 10
    assert site.flash_density_interval[0] < site.flash_density / 2


def test_a_provisional_workspace_gives_totals_even_across_the_date_line(tmp_path):
    random, grid = np.random.default_rng(2), GRID.model_copy(update={"centre_lat": 0, "centre_lon": 180})
    frame = frame_of(random.uniform(0, 0.1, 18_000), random.uniform(-30, 30, (18_000, 2)), random, grid)
    workspace = built(tmp_path, frame.assign(peak_current_ka=np.nan), rasters_only=False, bounds=(179, -1, -179, 1))
    site = sites.site(workspace, 0, -180)
    assert site.provisional and "provisional" in codes(site)
    assert (site.flash_density, site.thunderstorm_days) == (approx(5, rel=0.2), 1)
    assert site.median_current_ka is None and site.by_year == ()
    assert curves(workspace, 0, 180).flash_density.at_probability is None
    assert "no regression until" in (workspace.products / "regression.json").read_text()


def test_a_site_says_when_the_products_are_out_of_date(west):
    changed = WorkspaceFolder(west[0].folder, west[0].settings.model_copy(update={"timezone": "America/Bogota"}))
    assert "out_of_date" in codes(sites.site(changed, 6, -74))
    assert "out_of_date" not in codes(sites.site(west[0], 6, -74))


def test_a_table_of_places_keeps_its_order_and_its_names_as_text(west, keraunic, tmp_path):
    (tmp_path / "places.csv").write_text("name,lat,lon\nMadrid,40.4,-3.7\n=1+1,6.2,-74.5\n")
    run = keraunic("site", "-w", west[0].folder, "--places", tmp_path / "places.csv", "--to", tmp_path / "t.csv")
    refused, found = csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())
    assert run.code == 0 and "not covered" in run.out
    assert refused["flash_density"] == "" and "do not cover Madrid" in refused["refused"]
    assert found["name"] == "'=1+1"
    listed = keraunic("site", "-w", west[0].folder, "--places", "yards", "--json").json["sites"]
    assert listed[0]["flash_density"] == float(found["flash_density"]) == sites.site(west[0], 6.2, -74.5).flash_density


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("site", "Give --lat and --lon"),
        ("site --lat 6", "go together"),
        ("site --lat 96 --lon -74", "lat is 96"),
        ("site --lat nan --lon -74", "finite"),
        ("site --lat 40.4 --lon -3.7", "do not cover"),
        ("site --lat 6 --lon -74 --sheet A", "only for a table"),
        ("site --places nowhere", "which has yards"),
        ("curves --probability 90", "between 0 and 1"),
        ("curves --zone west", "only: all, south"),
        ("curves --zone south --lat 6 --lon -74", "only one"),
    ],
)
def test_bad_requests_are_explained(west, keraunic, arguments, said):
    run = keraunic(*arguments.split(), "-w", west[0].folder)
    assert run.code == 2 and said in run.err


def test_a_zones_curves_are_those_of_its_cells_and_strokes(west, keraunic, tmp_path):
    workspace, frame = west
    north, east = np.floor(np.array(GRID.project(frame["lat"], frame["lon"]))[::-1] / 30_000)
    south = frame.assign(north=north, east=east).query("-5 <= north < 0 and -5 <= east < 3")  # its 40 sound cells
    counts = south[south["time"].dt.year == 2001].groupby(["north", "east"]).size()
    density = np.append(counts / 900, np.zeros(40 - len(counts)))
    negative_ka = -south["peak_current_ka"][south["peak_current_ka"] < 0]

    flags = "--zone", "south", "--probability", 0.9, "--out", tmp_path, "--lang", "es", "--json"
    result = keraunic("curves", "-w", workspace.folder, *flags).json

    assert result["flash_density"]["values"] == approx(np.sort(density))
    assert result["flash_density"]["at_probability"] == approx(np.interp(0.9 * 41, np.arange(1, 41), np.sort(density)))
    currents = result["currents"]["first_negative"]
    assert currents["count"] == len(negative_ka)
    assert currents["at_probability_ka"] == approx(negative_ka.quantile(0.9))
    assert (currents["lognormal"]["median_ka"], currents["lognormal"]["sigma"]) == approx((30, 0.5), rel=0.02)
    table = pd.read_csv(tmp_path / "current_curves.csv").query("strokes == 'first_negative'")
    assert list(table["measured"]) == approx([(negative_ka > ka + 1e-4).mean() for ka in table["current_ka"]])
    assert list(table["anderson"]) == approx(list(1 / (1 + (table["current_ka"] / 31) ** 2.6)), abs=1e-6)
    assert (tmp_path / "curves.png").stat().st_size > 20_000


def test_a_list_pools_its_sites_years_and_makes_up_no_tail(west):
    densities = [site.by_year[0].flash_density for site in sites.sites(west[0], "yards").sites]
    assert curves(west[0], places="yards").flash_density.at_probability == approx(np.mean(densities))
    far_out = curves(west[0], places="yards", probability=0.9)
    assert far_out.flash_density.at_probability is None and "too_few_years" in codes(far_out)


def test_galicia(shared_data, keraunic, tmp_path):
    from keraunic.flows.design.regression import write_regression

    flags = "--period", "2017-01-01/2017-12-31", "--timezone", "Europe/Madrid", "--rasters-only"
    assert keraunic("run", shared_data / "galicia_2017/rayos_2017.csv", "--out", tmp_path, *flags).code == 0
    assert keraunic("site", "-w", tmp_path, "--lat", 40.42, "--lon", -3.7).code == 2
    lugo = keraunic("site", "-w", tmp_path, "--lat", 42.6, "--lon", -7.7)
    assert "16.5" in lugo.out and "too coarse" in lugo.err and "record is short" in lugo.err
    workspace = WorkspaceFolder.open(tmp_path)
    fit = write_regression(workspace, open_published(workspace).climate, tmp_path).zones["all"]
    assert fit.alpha_held and fit.scores["least_squares"].rmse < fit.scores["cigre"].rmse / 2


def test_a_window_is_no_wider_than_the_ground_that_was_watched(tmp_path):
    workspace = built(
        tmp_path, clustered(0.5, 1, 40), bounds=(-74.03, 5.97, -73.97, 6.03), period="2001-01-01/2001-12-31"
    )
    site = sites.site(workspace, 6.01, -73.99)
    assert site.window.area_km2 == approx(44, abs=0.5) and site.window.radius_km < 10
    assert {"few_flashes", "partial_square"} <= codes(site) and "wide_window" not in codes(site)
