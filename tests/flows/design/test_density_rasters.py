"""Densities from rasters. The climatologies are files in the published layouts, with invented values."""

import csv

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from pytest import approx
from rasterio.transform import from_origin
from scipy.io import netcdf_file

from keraunic.flows.design.raster_sites import raster_sites
from keraunic.pipelines.design.formula_choice import suited_formula
from keraunic.pipelines.design.formulas import FORMULAS
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.design.site import Place

# Each is a cell's centre, in each hemisphere and beside the date line.
PLACES = [Place(lat=6.25, lon=-75.75), Place(lat=-27.25, lon=152.75), Place(lat=-16.75, lon=180.25)]


def field(lat, lon):
    """Different in every cell, and under every mirroring."""
    return 50 + lat / 2 + ((lon + 180) % 360 - 180) / 100


TRUE = [field(place.lat, place.lon) for place in PLACES]


def climatology(path, variable, axes=("Latitude", "Longitude"), months=None, north=90, step=1, units="", zero=False):
    lat, lon = np.arange(0.25 - north, north, 0.5)[::step], np.arange(-179.75, 180, 0.5)
    values = field(lat[:, None], lon) * (not zero)
    with netcdf_file(path, "w") as file:
        for name, centres in zip(axes, (lat, lon), strict=True):
            file.createDimension(name, len(centres))
            file.createVariable(name, "f", (name,))[:] = centres
        if months is not None:
            file.createDimension("time", len(months))
            axes, values = ("time", *axes), np.multiply.outer(months, values)
        else:
            file.createVariable("HRFC_AREA", "f", axes)[:] = 3000
        density = file.createVariable(variable, "f", axes)
        density[:], density.units, density._FillValue = values, units or "count/km^2/year", np.float32(0)
    return path


def geotiff(path, value=4.0, count=1, unit=None, **tags):
    """60 km square around Medellín, in Colombia's national grid. Its western half has no data."""
    profile = {"width": 20, "height": 20, "count": count, "dtype": "float32", "nodata": -1, "crs": "EPSG:9377"}
    with rasterio.open(path, "w", transform=from_origin(4_680_000, 2_280_000, 3000, 3000), **profile) as raster:
        raster.write(np.broadcast_to(np.repeat([-1, value], 10), (count, 20, 20)))
        raster.update_tags(**tags)
        raster.units = [unit] * count
    return path


MEDELLIN, WEST_OF_IT = Place(lat=6.25, lon=-75.5), Place(lat=6.25, lon=-75.75)


@pytest.fixture(scope="module")
def lis(tmp_path_factory):
    return climatology(tmp_path_factory.mktemp("lis") / "a.nc", "HRFC_COM_FR")


@pytest.mark.parametrize("layout", [{}, {"step": -1}, {"north": 38}])
@pytest.mark.parametrize("variable", ["HRFC_COM_FR", "VHRFC_LIS_FRD"])
def test_a_quarter_of_a_satellite_s_flashes_within_a_factor_of_two(tmp_path, variable, layout):
    found = raster_sites(climatology(tmp_path / "a.nc", variable, **layout), PLACES)
    assert [site.flash_density * 4 for site in found.sites] == approx(TRUE)
    assert found.sites[0].flash_density_interval == approx((TRUE[0] / 8, TRUE[0] / 2))
    assert [each.code for each in found.notices] == ["density_estimated"]


def test_a_climatology_in_netcdf_4(tmp_path):
    profile = {"width": 720, "height": 360, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(tmp_path / "a.tif", "w", transform=from_origin(-180, 90, 0.5, 0.5), **profile) as raster:
        raster.write(field(np.arange(89.75, -90, -0.5)[:, None], np.arange(-179.75, 180, 0.5)), 1)
        raster.update_tags(1, NETCDF_VARNAME="HRFC_COM_FR")
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "a.nc", driver="netCDF", format="NC4C", compress="deflate")
    assert [site.flash_density * 4 for site in raster_sites(tmp_path / "a.nc", PLACES).sites] == approx(TRUE)
    with pytest.raises(InputError, match="seems to count all flashes"):
        raster_sites(tmp_path / "a.tif", PLACES)


def test_wglc_s_months_are_weighed_by_their_days_and_need_the_user_s_factor(tmp_path):
    february_and_july = [0, 0.001, 0, 0, 0, 0, 0.002, 0, 0, 0, 0, 0]
    path = climatology(tmp_path / "a.nc", "density", ("lat", "lon"), february_and_july, units="strokes km-2 d-1")
    with pytest.raises(InputError, match="no accepted factor"):
        raster_sites(path, PLACES)
    site = raster_sites(path, PLACES, raster_factor=3).sites[0]
    assert site.flash_density == approx(3 * TRUE[0] * (0.001 * 28.25 + 0.002 * 31))


def test_other_netcdf_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="not a time series"):
        raster_sites(climatology(tmp_path / "a.nc", "density", ("lat", "lon"), [1] * 24, north=5), PLACES, 1)
    with pytest.raises(InputError, match="none of the variables"):
        raster_sites(climatology(tmp_path / "b.nc", "rainfall", north=5), PLACES)


def test_beyond_the_tropics_lis_has_no_data_and_a_zero_is_remarked_on(tmp_path):
    path = climatology(tmp_path / "a.nc", "VHRFC_LIS_FRD", north=38, zero=True)
    with pytest.raises(NoDataError, match="lat 43"):
        raster_sites(path, [Place(lat=43, lon=-8)])
    assert "raster_has_zero" in [each.code for each in raster_sites(path, PLACES).notices]


def test_a_geotiff_in_its_own_crs_is_taken_as_it_stands(tmp_path):
    found = raster_sites(geotiff(tmp_path / "ddt.tif"), [MEDELLIN, WEST_OF_IT, PLACES[1]])
    assert (found.sites[0].flash_density, found.sites[0].flash_density_interval, found.sites[0].cell_km) == (4, None, 3)
    assert all("no data" in site.refused for site in found.sites[1:])


@pytest.mark.parametrize(
    ("raster", "cause"),
    [
        ({"value": 1500}, "no density of lightning"),
        ({"count": 3}, "several bands"),
        ({"unit": "flashes/km2/day"}, "per km² and year"),
        ({"unit": "days a year", "quantity": "thunderstorm_days"}, "thunderstorm days"),
        ({"unit": "strokes per km2 a year", "quantity": "stroke_density"}, "count strokes"),
    ],
)
def test_a_geotiff_of_something_else_is_refused(tmp_path, raster, cause):
    with pytest.raises(InputError, match=cause):
        raster_sites(geotiff(tmp_path / "a.tif", **raster), [MEDELLIN])


@pytest.mark.parametrize(
    ("lat", "name"),
    [(4.53, "colombia-mountain"), (10.5, "colombia-coast"), (-4.53, "torres"), (0, "torres"), (-40, "cigre")],
)
def test_the_formula_that_suits(lat, name):
    assert suited_formula(lat)[0] == name


def test_what_the_reasons_say_of_eight_measured_sites():
    lat = np.array([4.53, 7.5, 5.26, 6.07, 3.33, 11.08, 10.53, 10.27])
    days, measured = [128, 282, 251, 263, 194, 158, 196, 172], np.array([1.0, 27.0, 6.0, 10.3, 1.4, 2.3, 4.7, 3.5])
    suited = [FORMULAS[suited_formula(each)[0]](count, each) for each, count in zip(lat, days, strict=True)]
    assert suited == approx(measured, rel=0.4)
    assert np.abs(np.log(FORMULAS["torres"](days) / measured)).max() < np.log(5)
    assert round((FORMULAS["cigre"](days) / measured).max()) == 21


def test_site_needs_no_workspace(keraunic, lis, tmp_path):
    one = keraunic("site", "--raster", lis, "--lat", 6.25, "--lon", -75.75, "--raster-factor", 0.2, "--json").json
    assert (one["flash_density"], one["raster_density"]) == approx((TRUE[0] / 5, TRUE[0]))
    (tmp_path / "places.csv").write_text("name,lat,lon\nA,6.25,-75.5\nB,6.25,-75.75\n")
    flags = "--places", tmp_path / "places.csv", "--to", tmp_path / "out.csv"
    assert "no data" in keraunic("site", "--raster", geotiff(tmp_path / "a.tif"), *flags).out
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert [row["flash_density"] for row in rows] == ["4.0", ""]


def test_a_study_carries_the_factor_s_uncertainty_into_its_result(keraunic, lis, tmp_path):
    def study(lightning):
        (tmp_path / "a.yaml").write_text(f"lightning: {{{lightning}}}\n{LINE}")
        return keraunic("line", tmp_path / "a.yaml", "--json")

    given = study(f"flash_density: {TRUE[0] / 4}").json
    estimated = study(f"raster: '{lis}', lat: 6.25, lon: -75.75").json
    assert estimated["shielding"]["failure_rate"] == approx(given["shielding"]["failure_rate"], rel=1e-6)
    assert estimated["lightning"]["flash_density_interval"] == approx((TRUE[0] / 8, TRUE[0] / 2))
    assert "density_estimated" in [each["code"] for each in estimated["notices"]]
    assert "give lat and lon" in study(f"raster: '{lis}'").err


LINE = """\
voltage_kv: 110
span_m: 300
tower:
  phases: [{phase: A, x_m: 4, height_m: 24, sag_m: 6, diameter_mm: 21.8}]
  shield_wires: [{x_m: 0, height_m: 28, sag_m: 4.5, diameter_mm: 9.5}]
insulation: {discs: 10, disc_m: 0.146}
"""


def test_density_says_which_formula_suits(keraunic):
    assert keraunic("density", "--thunderstorm-days", 30, "--lat", 43, "--json").json["suited"] == "cigre"
    assert "use torres" in keraunic("density", "--thunderstorm-days", 90, "--lat", -12).out
