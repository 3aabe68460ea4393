import numpy as np
import pytest
from pytest import approx
from storm_records import built, clustered, stormy_west
from workspaces import codes

from keraunic.flows.climate.stored import open_published
from keraunic.flows.design import sites
from keraunic.flows.design.regression import write_regression
from keraunic.flows.studies.lightning import lightning_at, lightning_for
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.lightning.source import LightningSource, Study


@pytest.fixture
def workspace(tmp_path_factory):
    return stormy_west(tmp_path_factory.getbasetemp())[0]


def lightning(workspace, study=None, **keys):
    source = LightningSource(workspace=workspace.folder.name, **keys)
    return lightning_for(study or Study(), source, workspace.folder.parent)


def test_a_route_gets_what_site_gives_at_each_tower(workspace):
    places = list(zip(np.linspace(4.8, 7.2, 300), np.linspace(-75.3, -73.6, 300), strict=True))
    towers = lightning_at(Study(), LightningSource(workspace="."), workspace.folder, places)
    for index in (0, 151, 299):
        site, tower = sites.site(workspace, *places[index]), towers[index]
        assert (tower.flash_density, tower.flash_density_interval) == (site.flash_density, site.flash_density_interval)
        assert (tower.median_current_ka, tower.build_id) == (site.median_current_ka, site.build_id)
        assert tower.simulated and {"simulated", "short_record"} <= codes(tower)
    with pytest.raises(NoDataError, match="lat 9, lon -74"):
        lightning_at(Study(), LightningSource(workspace="."), workspace.folder, [*places, (9, -74)])
    with pytest.raises(InputError, match="give lat and lon"):
        lightning(workspace, lat=6)


def test_a_study_never_takes_a_calm_record_for_no_risk(workspace):
    calm = lightning(workspace, lat=6, lon=-72.6)
    assert calm.flash_density == calm.flash_density_interval[1] > 0 and "no_flashes" in codes(calm)
    with pytest.raises(NoDataError, match="too few first strokes"):
        lightning(workspace, lat=6, lon=-72.6, currents="measured")


def test_measured_currents_follow_the_simulated_law(workspace):
    from scipy.stats import lognorm

    measured = lightning(workspace, lat=6, lon=-74.5, flash_density=7, currents="measured")
    currents_ka = np.array([5, 15, 30, 60, 90])
    truth = 0.75 * lognorm.sf(currents_ka, 0.5, scale=30) + 0.25 * lognorm.sf(currents_ka, 0.5, scale=10)
    assert measured.flash_density == 7 and measured.currents.name == "measured"
    assert measured.currents.exceedance(currents_ka) == approx(truth, rel=0.05, abs=0.008)


def test_a_provisional_workspace_is_refused_unless_allowed_at_either_level(tmp_path):
    workspace = built(tmp_path, clustered(1, 0.1))
    with pytest.raises(InputError, match=r"provisional.*allow_provisional"):
        lightning(workspace, lat=6, lon=-74)
    inner = lightning(workspace, lat=6, lon=-74, allow_provisional=True)
    assert inner == lightning(workspace, Study(allow_provisional=True), lat=6, lon=-74)
    assert inner.provisional and "provisional" in codes(inner)
    with pytest.raises(NoDataError, match="no regression until"):
        lightning(workspace, thunderstorm_days=50, formula="workspace", allow_provisional=True)


def test_the_workspaces_formula_is_the_published_fit_of_the_places_zone(workspace, tmp_path):
    zones = write_regression(workspace, open_published(workspace).climate, tmp_path).zones
    by_fit = {"thunderstorm_days": 90, "formula": "workspace"}
    for name, keys in (("south", {"lon": -74}), ("=north$", {"zone": "=north$"}), ("all", {})):
        fit, found = zones[name], lightning(workspace, lat=5.2, **by_fit, **keys)
        assert found.flash_density == approx(fit.k * 5.2**fit.alpha * 90**fit.beta)
        assert ("outside_latitudes" in codes(found)) == (name == "=north$")
        assert ("no_zone" in codes(found)) == (name == "all")
    assert "outside_thunderstorm_days" in codes(lightning(workspace, lat=5, **by_fit | {"thunderstorm_days": 360}))
    with pytest.raises(InputError, match="zones are: all, south"):
        lightning(workspace, lat=5, zone="coast", **by_fit)


def test_a_bad_year_comes_from_the_sites_own_years(workspace):
    site = sites.site(workspace, 6, -74.5)
    (year,) = site.by_year
    median, beyond = (lightning(workspace, lat=6, lon=-74.5, year_probability=chance) for chance in (0.5, 0.9))
    assert median.flash_density == approx(year.flash_density, rel=0.002) != site.flash_density
    assert median.mean_flash_density == site.flash_density and "too_few_years" not in codes(median)
    assert beyond.flash_density == approx(max(year.flash_density, site.flash_density_interval[1]), rel=0.002)
    assert any("takes 9 full years, and it has 1" in each.message for each in beyond.notices)
    calm = lightning(workspace, lat=6, lon=-72.6, year_probability=0.5)
    assert calm.flash_density > 0 and "calm_year" in codes(calm)
    with pytest.raises(ValueError, match="must come from a workspace"):
        LightningSource(flash_density=4, year_probability=0.9)
