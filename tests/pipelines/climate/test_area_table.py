import numpy as np
import pytest
import shapely
from storm_records import GRID, built, clustered

from keraunic.flows.climate.stored import open_published
from keraunic.pipelines.climate.area_table import areas_table
from keraunic.pipelines.climate.map_layers import MapLayers

DENSITY = 0.5


def square(east_km, north_km, side_km):
    box = shapely.box(east_km, north_km, east_km + side_km, north_km + side_km)
    return shapely.transform(box, lambda km: np.column_stack(GRID.unproject(*km.T * 1000)[::-1]))


@pytest.fixture(scope="module")
def layers(tmp_path_factory):
    workspace = built(tmp_path_factory.mktemp("areas"), clustered(DENSITY, 3), period="2001-01-01/2003-12-31")
    return MapLayers(open_published(workspace).climate)


@pytest.mark.parametrize("side_km", [15, 30, 75])
def test_intervals_hold_the_true_density_about_nine_times_in_ten(layers, side_km):
    corners = np.mgrid[-150:150:side_km, -150:150:side_km].reshape(2, -1).T[:200]
    rows = areas_table(layers, ["area"] * len(corners), [square(*corner, side_km) for corner in corners], ())
    assert 0.85 <= np.mean([row.flash_density_low < DENSITY < row.flash_density_high for row in rows]) <= 0.98


def test_an_area_that_the_network_barely_saw_has_no_density(layers):
    areas = {"inside": square(0, 0, 60), "half out": square(135, 0, 60), "a sliver in": square(165, 0, 30)}
    rows = areas_table(layers, [*areas, "out"], [*areas.values(), square(300, 0, 60)], (), ["05", "08", None, None])
    inside, half, sliver, out = (row for row in rows if row.year == "all")
    assert (inside.code, inside.flags, half.flags) == ("05", (), ("partly_watched",))
    assert half.flash_density == pytest.approx(DENSITY, rel=0.5)
    assert sliver.watched_km2 > 0 and sliver.flash_density is None and "few_flashes" in sliver.flags
    assert (out.flashes, out.flags) == (None, ("not_watched",))
