import numpy as np
import pytest

from keraunic.schemas.studies.building import Building
from keraunic.studies.structure.collection_area import collection_area, plan


def test_a_turned_footprint_on_a_national_grid_matches_the_box():
    turn = np.array([[np.cos(0.7), np.sin(0.7)], [-np.sin(0.7), np.cos(0.7)]])
    corners = np.array([[0, 0], [40, 0], [40, 20], [0, 20], [0, 0]]) @ turn + [4_880_000, 2_070_000]
    assert collection_area(Building(footprint=corners.tolist(), height_m=15)) == pytest.approx(12561.725, rel=1e-5)


def test_a_courtyard_and_a_chimney_match_a_count_of_points():
    boxes = [(0, 0, 60, 8, 3), (0, 0, 8, 50, 3), (52, 0, 8, 50, 3), (55, 44, 2, 2, 9)]
    u_shape = [[0, 0], [60, 0], [60, 50], [52, 50], [52, 8], [8, 8], [8, 50], [0, 50]]
    chimney = {"x_m": 55, "y_m": 44, "length_m": 2, "width_m": 2, "height_m": 9}
    building = Building(footprint=u_shape, height_m=3, parts=[chimney])

    x, y = np.meshgrid(np.arange(-19.95, 90, 0.1), np.arange(-19.95, 80, 0.1), sparse=True)
    reached = [
        np.hypot(x - np.clip(x, x0, x0 + length), y - np.clip(y, y0, y0 + width)) <= 3 * height
        for x0, y0, length, width, height in boxes
    ]
    assert collection_area(building) == pytest.approx(np.any(reached, axis=0).sum() * 0.01, rel=2e-4)
    assert plan(building).area == 60 * 50 - 44 * 42
