"""Efficiency from the currents, against a simulated network that misses weak strokes far from its middle."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from storm_records import GRID, built, frame_of
from workspaces import codes, raster, recount

import keraunic as api
from keraunic.flows.jobs import main_job
from keraunic.flows.studies.measured_lightning import from_workspace
from keraunic.pipelines.network.simulation import RECMA
from keraunic.schemas.lightning.source import LightningSource

DENSITY, YEAR = 1.2, "2001-01-01/2001-12-31"
BY_CURRENTS = {"correct": True, "method": "currents"}


def place(east_km):
    return map(float, GRID.unproject(east_km * 1000, 0))


def rebuilt(folder, **settings):
    main_job.init(folder, **settings)
    return api.Workspace(folder).build(rasters_only=True)


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """The truth has every ground flash. Cloud pulses, half as many, are weak and positive."""
    random, flashes = np.random.default_rng(5), round(DENSITY * 340**2)
    count = flashes * 3 // 2
    frame = frame_of(random.uniform(0, 365, count), random.uniform(-170, 170, (count, 2)), random)
    pulse = random.permutation(count) >= flashes
    frame["peak_current_ka"] = np.where(
        pulse, random.uniform(2, 8, count), -24 * random.lognormal(0, 0.6, count)
    ).round(1)
    out_km = np.hypot(*GRID.project(frame["lat"], frame["lon"])) / 1000
    frame["found"] = frame["peak_current_ka"].abs() > (2 + 30 * (out_km / 170) ** 2) * random.lognormal(0, 0.2, count)
    folder = tmp_path_factory.mktemp("efficiency")
    built(folder, frame[frame["found"]].drop(columns="found"), period=YEAR)
    return folder, frame[~pulse]


def test_a_site_is_warned_with_the_density_as_it_would_be_corrected(record):
    workspace, truth = api.Workspace(record[0]), record[1]
    rebuilt(record[0], efficiency={"correct": False})
    middle, far = workspace.site(*place(0)), workspace.site(*place(140))
    assert {"weak_events", "low_efficiency"} & codes(middle) == {"weak_events"} and "low_efficiency" in codes(far)
    assert middle.flash_density > 1.25 * DENSITY > 1.25 * 1.25 * far.flash_density
    assert [middle.corrected_flash_density, far.corrected_flash_density] == approx([DENSITY] * 2, rel=0.25)
    assert f"would be {far.corrected_flash_density:.2g} " in " ".join(each.message for each in far.notices)
    assert middle.strong_flash_density == approx(DENSITY * np.mean(truth["peak_current_ka"] <= -30), rel=0.4)


def test_a_study_of_several_places_gets_one_warning_for_them_all(record):
    rebuilt(record[0], efficiency={"correct": False})
    source, places = LightningSource(workspace=record[0]), [tuple(place(east_km)) for east_km in (130, 145)]
    densities = from_workspace(record[0], source, places, False)[-1]
    (said,) = {each.message for one in densities for each in one["notices"] if each.code == "low_efficiency"}
    assert "would be" in said


def test_corrected_maps_give_the_true_counts(record):
    folder, truth = record
    summary = rebuilt(folder, efficiency=BY_CURRENTS)
    true, found = (recount(folder, "flash_density_30km", each) for each in (truth, truth[truth["found"]]))
    density, whole = raster(folder, "flash_density_30km"), raster(folder, "watched_area_30km") > 899
    errors = np.abs(density[whole] * 900 / true[whole] - 1)
    assert whole.sum() > 80 and np.median(errors) < 0.08 and np.quantile(errors, 0.9) < 0.22
    assert np.isnan(density[(true > 500) & (found < 0.2 * true)]).all()
    assert raster(folder, "raw/flash_density_30km")[whole] * 900 == approx(found[whole], rel=0.03)
    site = api.Workspace(folder).site(*place(0))
    assert "efficiency_corrected" in codes(summary) & codes(site) and not {"weak_events", "low_efficiency"} & codes(
        site
    )
    assert site.iec62858.detection_efficiency.met is None  # it is only relative


def test_the_reference_can_be_named(record):
    rebuilt(record[0], efficiency={"correct": False, "reference": [-73.0, 5.6, -72.6, 6.4]})
    assert api.Workspace(record[0]).site(*place(130)).relative_efficiency > 0.9
    with pytest.raises(api.InputError, match="holds 0 watched flashes"):
        rebuilt(record[0], efficiency=BY_CURRENTS | {"reference": [10, 40, 12, 42]})
    rebuilt(record[0], efficiency={"correct": False, "reference": [-74.4, 5.6, -73.6, 6.4]})


def test_a_record_with_no_currents_is_left_uncorrected_and_says_so(record, tmp_path):
    built(tmp_path, record[1][["time", "lat", "lon"]][:3000], efficiency=BY_CURRENTS)
    site = api.Workspace(tmp_path).site(*place(0))
    assert "efficiency_unknown" in codes(site) and "efficiency_corrected" not in codes(site)
    assert site.relative_efficiency is site.corrected_flash_density is site.strong_flash_density is None


@pytest.mark.parametrize(("thresholds", "met"), [({}, None), ({"threshold_signal": 10}, True)])
def test_a_model_of_the_sensors_meets_the_standard_only_with_known_thresholds(record, tmp_path, thresholds, met):
    pd.DataFrame([each.model_dump(exclude_none=True) for each in RECMA]).to_csv(tmp_path / "sensors.csv", index=False)
    settings = {
        "sensors": tmp_path / "sensors.csv",
        "efficiency": {"correct": True, **thresholds},
        "bounds": (-75, 6, -74, 7),
    }
    built(tmp_path, record[1].drop(columns="found")[:20_000], **settings)
    site = api.Workspace(tmp_path).site(6.5, -74.5)
    assert site.iec62858.detection_efficiency.value > 0.8 and site.iec62858.detection_efficiency.met is met
    assert site.relative_efficiency and site.corrected_flash_density is None  # the two are never combined


def test_galicia_comes_out_level_and_keeps_its_watched_area(shared_data, tmp_path):
    workspace = api.Workspace.init(tmp_path, period="2017-01-01/2017-12-31", timezone="Europe/Madrid")
    workspace.ingest(shared_data / "galicia_2017/rayos_2017.csv")
    assert rebuilt(tmp_path).area_km2 == rebuilt(tmp_path, flashes={"drop_weak_positives": True}).area_km2 == 163_800
    extent = rebuilt(tmp_path, efficiency=BY_CURRENTS).extent
    out_km = np.hypot(*np.subtract(extent.centres_m(3), np.reshape(extent.grid.project(42.75, -7.9), (2, 1, 1)))) / 1000
    rings = pd.Series(raster(tmp_path, "flash_density_3km").ravel()).groupby(out_km.ravel() // 50).mean()[:4]
    assert rings.max() / rings.min() < 1.4
