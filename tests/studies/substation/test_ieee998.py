"""IEEE 998 against the closed forms of the rolling sphere."""

import math

import numpy as np
import pytest
from pytest import approx

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated
from keraunic.schemas.studies.substation.study import SubstationStudy
from keraunic.studies.substation.ieee998 import check_yards
from keraunic.studies.substation.sphere_section import sphere_section

BUS = {"bil_kv": 900, "bus_height_m": 12, "bus_radius_m": 0.05}
YARD = {"outline_m": [[0, 0], [60, 0], [60, 30], [0, 30]], "height_m": 12}
WIRES = [{"from_m": [-20, y, 18], "to_m": [80, y, 18]} for y in (0, 30)]


def station(**keys):
    content = {"lightning": {"flash_density": 10}, "yards": [YARD], "wires": WIRES, "ieee998": BUS} | keys
    return validated(SubstationStudy, content, "study")


@pytest.mark.parametrize(
    ("level", "corona_m", "impedance_ohm", "allowable_ka", "sphere_m"),
    [
        (BUS, 0.1117, 345.5, 5.731, 24.89),
        ({"bil_kv": 550, "bus_radius_m": 0.05}, 0.0614, 364.2, 3.322, 17.46),
        ({"bil_kv": 350, "surge_impedance_ohm": 300}, 0, 300, 2.567, 14.76),
        ({"cfo_kv": 1200}, 0, 300, 8.272, 31.59),
        ({"bil_kv": 200, "voltage_kv": 34.5}, 0, 300, 2, 12.55),
    ],
)
def test_a_bus_under_two_wires(level, corona_m, impedance_ohm, allowable_ka, sphere_m):
    found = check_yards(station(ieee998=level))
    figures = found.corona_radius_m or 0, found.surge_impedance_ohm, found.allowable_current_ka, found.wire_sphere_m
    assert figures == approx((corona_m, impedance_ohm, allowable_ka, sphere_m), rel=0.001)
    assert found.max_current_ka == approx((21.75 / 8) ** (1 / 0.65), abs=0.01)
    assert found.shielded == (sphere_m > 21.75)
    sag_m = sphere_m - math.sqrt(sphere_m**2 - 15**2) if sphere_m > 15 else None
    assert found.rise_m == (sag_m and approx(max(sag_m - 6, 0), abs=0.13))


def test_each_yard_has_its_own_level_and_the_worst_leads():
    found = check_yards(station(yards=[YARD, YARD | {"name": "115 kV", "ieee998": {"bil_kv": 550}}]))
    assert [yard.shielded for yard in found.yards] == [True, False]
    assert (found.name, found.shielded) == ("115 kV", False)
    with pytest.raises(InputError, match=r"yards\[0\] has no ieee998"):
        station(yards=[YARD, YARD | {"ieee998": BUS}], ieee998=None)


@pytest.mark.parametrize(
    ("reach_m", "shielded", "by_hand"), [(5.4, True, True), (5.7, True, False), (8.7, False, False)]
)
def test_a_mast_reaches_8_6_m_and_5_5_m_by_hand(reach_m, shielded, by_hand):
    yard = {"outline_m": [[reach_m, 0], [0, 1], [0, -1]], "height_m": 12}
    found = check_yards(station(yards=[yard], wires=[], masts=[{"x_m": 0, "y_m": 0, "height_m": 25}]))
    assert (found.shielded, found.one_sphere_max_current_ka <= found.allowable_current_ka) == (shielded, by_hand)


def test_the_section_cuts_across_the_wires_where_the_sphere_sinks_most():
    study = station()
    section = sphere_section(study, check_yards(study), 0)
    lowest_m = 18 - 24.89 + math.sqrt(24.89**2 - 15**2)
    (from_m, to_m, _), middle_m = *section.equipment, section.centre_m[0]
    assert (middle_m - from_m, to_m - middle_m, section.centre_m[1]) == approx((15, 15, lowest_m + 24.89), abs=0.02)
    assert np.array(section.wires) == approx(np.array([(from_m, 18), (to_m, 18)]))
    assert np.interp(middle_m, section.along_m, section.untouched_m) == approx(lowest_m, abs=0.02)
