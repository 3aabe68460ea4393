import re

import numpy as np
import pandas as pd
import pytest
from storm_records import built
from workspaces import codes

import keraunic as api


def said(workspace, code):
    return " ".join(each.message for each in api.Workspace(workspace.folder).site(6, -74).notices if each.code == code)


@pytest.mark.parametrize(("unit", "flashes", "way"), [("s", 200, "too high"), ("min", 17, "too low")])
def test_coarse_times_are_said_to_err_the_way_that_they_do(tmp_path, unit, flashes, way):
    """100 flashes, ten seconds apart, each with a stroke on either side of a whole second."""
    seconds = (10 * np.arange(100)[:, None] + [1.9, 2.1]).ravel()
    times = (pd.Timestamp("2021-06-01", tz="UTC") + pd.to_timedelta(seconds, "s")).floor(unit)
    workspace = built(tmp_path, pd.DataFrame({"time": times, "lat": 6 + seconds / 1e5, "lon": -74}), flashes={})
    assert api.Workspace(tmp_path).build(rasters_only=True).flashes == flashes
    assert re.findall("flash density is (?:probably )?(too \\w+)", said(workspace, "coarse_times")) == [way]


@pytest.mark.parametrize(("second_year", "warned"), [(0.02, True), (1.0, True), (0.45, False)])
def test_a_sharp_change_in_the_ground_share_is_told(tmp_path, second_year, warned):
    times = pd.date_range("2020-01-01 01:00:00.3", "2021-12-31", freq="12h", tz="UTC")
    ground = np.random.default_rng(0).random(len(times)) < np.where(times.year == 2020, 0.4, second_year)
    workspace = built(tmp_path, pd.DataFrame({"time": times, "lat": 6.0, "lon": -74.0, "cloud": ~ground}))
    assert (f"{ground[times.year == 2021].mean():.0%} in" in said(workspace, "ground_share_changed")) == warned


@pytest.mark.parametrize(
    ("name", "code"), [("06_minutes", "coarse_times"), ("07_ground_share", "ground_share_changed")]
)
def test_the_awkward_files(shared_data, tmp_path, name, code):
    workspace = api.Workspace.init(tmp_path)
    workspace.ingest(shared_data / "awkward" / f"{name}.csv")
    summary = workspace.build(rasters_only=True)
    assert code in codes(summary) and not any("too high" in each.message for each in summary.notices)
