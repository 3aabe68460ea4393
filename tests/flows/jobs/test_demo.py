import json

import pytest
import rasterio
from workspaces import codes

import keraunic as api
from keraunic.flows.jobs.demo import demo


def test_a_small_demo_runs_the_whole_chain_and_says_that_it_is_simulated(tmp_path):
    result = demo(tmp_path, years=2, strokes_a_year=20_000)
    assert result.error_after_m < 350 < 600 < result.error_before_m
    assert (result.run.years, result.run.provisional) == (2, False)
    assert result.line.lightning.flash_density == api.Workspace(tmp_path).site(7.4, -74.9).flash_density
    assert "simulated" in codes(result.run) & codes(result.line)
    assert json.loads((tmp_path / "products/summary.json").read_text())["simulated"]
    with rasterio.open(tmp_path / "products/flash_density_30km.tif") as raster:
        assert raster.tags()["simulated"] == "true"


def test_the_demo_keeps_out_of_a_real_workspace(tmp_path):
    api.Workspace.init(tmp_path)
    with pytest.raises(api.InputError, match="real data"):
        demo(tmp_path)
