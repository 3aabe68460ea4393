"""Real networks' exports, whose counts are known."""

import numpy as np
import pandas as pd
import pytest
from workspaces import codes, raster, recount

import keraunic as api

STUDY = """
lightning: {{workspace: {}, lat: {}, lon: {}}}
tower:
  phases: [{{phase: A, x_m: 2.8, height_m: 23.77, sag_m: 0, diameter_mm: 25.16}}]
  shield_wires: [{{x_m: 0, height_m: 28.82, sag_m: 0, diameter_mm: 9.78}}]
insulation: {{cfo_kv: 1225}}
"""


@pytest.fixture(scope="module")
def galicia(shared_data, tmp_path_factory):
    folder, file = tmp_path_factory.mktemp("galicia"), shared_data / "galicia_2017/rayos_2017.csv"
    return folder, file, api.run(file, folder, period="2017-01-01/2017-12-31", timezone="Europe/Madrid")


def test_galicia_equals_a_plain_recount(galicia):
    folder, file, run = galicia
    assert (run.read, run.duplicates, run.provisional) == (120_314, 1_993, False)
    assert run.flashes == pytest.approx(64_400, abs=50)
    assert {"coarse_times", "reach_assumed", "beyond_reach"} <= codes(run)

    frame = pd.read_csv(file).drop(columns="id").drop_duplicates()
    for km in (3, 30):
        density = raster(folder, f"stroke_density_{km}km")
        covered = ~np.isnan(density)
        assert covered.sum() * km**2 > 100_000
        np.testing.assert_allclose(
            density[covered], recount(folder, f"stroke_density_{km}km", frame)[covered] / km**2, rtol=1e-6
        )
    local_days = pd.to_datetime(frame["Date"] + " " + frame["horaUTC"], utc=True).dt.tz_convert("Europe/Madrid").dt.date
    expected = recount(folder, "thunderstorm_days_30km", frame, local_days)
    np.testing.assert_array_equal(raster(folder, "thunderstorm_days_30km")[covered], expected[covered])


def test_a_line_in_galicia_uses_the_sites_density_and_madrid_is_refused(galicia, tmp_path):
    workspace = api.Workspace(galicia[0])
    (tmp_path / "line.yaml").write_text(STUDY.format(workspace.folder, 42.6, -7.7))
    assert api.study(tmp_path / "line.yaml").lightning.flash_density == workspace.site(42.6, -7.7).flash_density > 0
    with pytest.raises(api.NoDataError, match="reach"):
        workspace.site(40.42, -3.70)


def test_two_hours_in_colombia_are_provisional_and_a_study_refuses_them(shared_data, tmp_path):
    run = api.run(shared_data / "colombia/descargas.csv", tmp_path / "w")
    assert (run.strokes, run.flashes, run.provisional) == (6_582, 2_861, True)
    assert api.Workspace(tmp_path / "w").strokes()["peak_current_ka"].abs().median() == 8.1
    (tmp_path / "line.yaml").write_text(STUDY.format("w", 6.6, -74.1))
    with pytest.raises(api.InputError, match="allow_provisional"):
        api.study(tmp_path / "line.yaml")
