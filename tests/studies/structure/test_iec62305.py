"""The worked examples of IEC 62305-2:2010, annex E, and figures by hand for what they do not use."""

import math

import pytest
from pytest import approx

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.structure import StructureStudy
from keraunic.studies.structure.assessment import assess

POWER = {"name": "power", "kind": "power", "withstand_kv": 2.5, "wiring": "routed"}
PHONE = {"name": "phone", "kind": "telecom", "withstand_kv": 1.5}
ROOM = {"people": 5, "floor": "wood", "fire_risk": "low", "damage_loss": 0.1}
HOUSE = {"lines": [POWER | {"installation": "buried"}, PHONE], "zones": [ROOM]}
HOUSE_ND = 4e-6 * (15 * 20 + 36 * 35 + 324 * math.pi)


def assessed(design, box=(15, 20, 6)):
    building = dict(zip(("length_m", "width_m", "height_m"), box, strict=True))
    study = {"lightning": {"flash_density": 4}, "building": building, "iec62305": design}
    return assess(validated(StructureStudy, study, "study"), Lightning(flash_density=4))


def risks(design, box=(15, 20, 6)):
    return assessed(design, box).iec62305


def near(expected):
    return approx(expected, rel=0.004, abs=0)


def test_the_country_house():
    found = risks(HOUSE)
    assert (found.strikes_per_year, found.near_strikes_per_year) == near((0.0103, 3.282))
    assert [(line.strikes_per_year, line.near_strikes_per_year) for line in found.lines] == [
        near((0.08, 8)),
        near((0.16, 16)),
    ]
    assert (found.r1.total, found.r1.components["RB"], found.r1.components["RV"]) == near((2.51e-5, 1.03e-6, 2.4e-5))
    assert (found.r2, found.r3, found.r4, found.r1.driver.component, found.r1.driver.line) == (
        *[None] * 3,
        "RV",
        "phone",
    )
    assert (found.needed.lps, found.needed.bonding, found.needed.r1) == ("none", "IV", near(2.23e-6))
    assert risks(HOUSE | {"lps": "IV"}).r1.total == near(1.41e-6)


def office(archive=(), **protection):
    inside = {"floor": "wood", "fire_risk": "low", "hazard": "low_panic", "damage_loss": 0.02}
    zones = [
        {"outside": True, "people": 4, "floor": "ceramic"},
        {"outside": True, "people": 2, "floor": "concrete", "touch_protection": ["barrier"]},
        inside | {"people": 20, "fire_risk": "high", **dict(archive)},
        inside | {"people": 160},
        inside | {"people": 14},
    ]
    lines = [POWER | {"length_m": 200}, PHONE | {"installation": "buried"}]
    return risks({"lines": lines, "zones": zones, **protection}, (20, 40, 25))


def test_the_office_building():
    found = office()
    assert [zone.total for zone in found.r1.zones] == near([2.198e-8, 0, 8.876e-5, 7.12e-6, 6.228e-7])
    assert (found.needed.lps, found.needed.r1) == ("III", near(7.22e-6))
    assert office({"fire_protection": "manual"}, lps="IV").r1.total == near(6.48e-6)
    assert [(each.lps, each.fire_protection) for each in found.remedies] == [("IV", "manual"), ("III", None)]


def hospital(spd="none", rooms=(), theatres=(), **protection):
    cable = {"installation": "buried", "environment": "suburban", "shield": "bonded", "spd": spd}
    exchange = {"length_m": 20, "width_m": 30, "height_m": 5}
    lines = [
        POWER | cable | {"length_m": 500, "transformer": True, "shield_ohm_km": 1},
        PHONE | cable | {"length_m": 300, "shield_ohm_km": 5, "wiring": "tight", "adjacent": exchange},
    ]

    def ward(people, fire_risk, system_loss, building, contents, systems):
        worth = {"building": building, "contents": contents, "systems": systems}
        keys = {"people": people, "fire_risk": fire_risk, "system_loss": system_loss, "hazard": "hard_evacuation"}
        return ROOM | keys | {"economic": worth | {"damage_loss": 0.5, "system_loss": 0.01}}

    zones = [
        {"outside": True, "people": 10},
        ward(950, "ordinary", 0.001, 70e6, 6e6, 3.5e6) | dict(rooms),
        ward(35, "low", 0.01, 2e6, 0.9e6, 5.5e6) | dict(theatres),
        ward(5, "low", 0.01, 1e6, 0.1e6, 1e6) | dict(theatres),
    ]
    return risks({"lines": lines, "zones": zones, **protection}, (50, 150, 10))


def test_the_hospital():
    found = hospital()
    published = {"RB": 42.6e-5, "RC": 12.057e-5, "RM": 3.429e-5, "RV": 9.245e-5, "RW": 2.616e-5, "RZ": 0}
    assert {name: found.r1.components[name] for name in published} == near(published)
    assert (found.r1.total, found.lines[1].adjacent_strikes_per_year) == near((69.96e-5, 0.01125))
    assert found.loss_per_year == near(57_185) and found.needed.further_measures
    protected = hospital(0.001, {"fire_protection": "automatic"}, lps="I")
    assert protected.r1.total == near(0.222e-5)
    assert hospital(0.005, {"fire_protection": "automatic"}, {"mesh_m": 0.5}, lps="I").r1.total == near(0.338e-5)


def test_each_remedy_is_enough_when_drawn():
    remedies = hospital().remedies
    assert len(remedies) > 1
    for remedy in remedies:
        fire = {"fire_protection": remedy.fire_protection or "none"}
        drawn = hospital(remedy.spd or "none", fire, fire, lps=remedy.lps or "none", bonding=remedy.bonding)
        assert drawn.r1.total == approx(remedy.risks["r1"]) and drawn.r1.total <= 1e-5 and not drawn.remedies
        assert remedy.saving_per_year == approx(hospital().loss_per_year - drawn.loss_per_year)


@pytest.mark.parametrize(
    ("height_m", "fire_risk", "lps", "fire_protection", "r1"),
    [
        (20, "low", "none", "none", 0.837e-5),
        (20, "ordinary", "III", "none", 0.776e-5),
        (20, "high", "II", "automatic", 0.764e-5),
        (40, "ordinary", "IV", "automatic", 0.938e-5),
        (40, "high", "none", "none", 243.4e-5),
    ],
)
def test_the_apartment_block(height_m, fire_risk, lps, fire_protection, r1):
    cable = {"installation": "buried", "environment": "suburban"}
    lines = [POWER | cable | {"length_m": 200}, PHONE | cable | {"length_m": 100}]
    zones = [ROOM | {"fire_risk": fire_risk, "fire_protection": fire_protection}]
    assert risks({"lps": lps, "lines": lines, "zones": zones}, (30, 20, height_m)).r1.total == near(r1)


def test_each_variation_is_the_study_run_again():
    (check,) = assessed(HOUSE).verdict.checks
    varied = {(case.input.english, case.choice.english): case.value for case in check.sensitivity}
    longer = [line | {"length_m": 2000} for line in HOUSE["lines"]]
    assert varied["Length of the lines", "× 2"] == near(risks(HOUSE | {"lines": longer}).r1.total)
    assert varied["Location", "on a hilltop"] == near(risks(HOUSE | {"location_factor": 2}).r1.total)
    warmer = [ROOM | {"fire_risk": "ordinary"}]
    assert varied["Risk of fire", "a class higher"] == near(risks(HOUSE | {"zones": warmer}).r1.total)


def test_service_heritage_and_animals_by_hand():
    zone = {
        "fire_risk": "ordinary",
        "fire_protection": "manual",
        "hazard": "high_panic",
        "service": {"users": 10, "damage_loss": 0.1, "system_loss": 0.01},
        "heritage_share": 0.4,
        "economic": {"animals": 1, "building": 3, "damage_loss": 0.5},
    }
    found = risks({"lines": [PHONE | {"shield": "unbonded"}], "zones": [zone]})
    struck = HOUSE_ND + 0.16
    assert found.r1 is None and found.needed is None
    assert found.r2.total == near(struck * 5e-4 + 0.01 * (struck + 3.282 / 1.5**2 + 16 * 0.5 * 0.1))
    assert (found.r3.total, found.r3.tolerable) == near((struck * 0.5 * 0.01 * 0.1 * 0.4, 1e-4))
    assert found.r4.total == near(struck * (1e-4 / 4 + 0.5 * 0.01 * 0.5))


def test_a_line_in_sections_feeds_one_system():
    zones = [ROOM | {"system_loss": 0.001}]
    whole = risks({"lines": [POWER], "zones": zones})
    cut = risks({"lines": [POWER | {"length_m": 400, "further_sections": [{"length_m": 600}]}], "zones": zones})
    assert cut.r1.components == near(whole.r1.components)


def test_coordinated_arresters_lower_rc_only_with_a_path_to_earth():
    design = {"lines": [POWER | {"spd": "I"}], "zones": [ROOM | {"system_loss": 0.01}]}
    assert risks(design).r1.components["RC"] == near(HOUSE_ND * 0.01)
    assert risks(design | {"continuous_frame": True}).r1.components["RC"] == near(HOUSE_ND * 1e-4)


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({}, []),
        ({"zones": [{"people": 5}]}, ["no_fire_risk"]),
        ({"zones": [{"people": 5, "fire_risk": "low"}]}, ["no_damage_loss"]),
        (
            {"zones": [ROOM | {"fire_risk": "explosion_1", "fire_protection": "manual"}]},
            ["fire_protection_not_counted", "no_system_loss"],
        ),
        ({"zones": [{"fire_risk": "low", "economic": {"damage_loss": 0.1}}]}, ["life_not_assessed", "values_unknown"]),
        ({"zones": [ROOM | {"outside": True}, ROOM | {"people": None}]}, ["idle_zone_keys"] * 2),
        ({"lines": [POWER | {"shield": "unbonded", "shield_ohm_km": 1}]}, ["shield_not_bonded"]),
        ({"lines": []}, ["no_lines"]),
        ({"lines": [POWER | {"spd": "II"}]}, ["spd_without_lps"]),
        (
            {"lines": [POWER | {"withstand_kv": 2, "shield": "bonded"}]},
            ["withstand_between_columns", "shield_resistance_unknown"],
        ),
        ({"lps": "I", "bonding": "IV"}, ["bonding_below_lps"]),
    ],
)
def test_what_the_tables_do_not_cover_is_said(changes, codes):
    assert [each.code for each in assessed(HOUSE | changes).notices] == codes


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ({"fire_risk": "low"}, "no zone has anything to lose"),
        (ROOM | {"touch_protection": ["notices", "notices"]}, "list it once"),
    ],
)
def test_an_impossible_zone_is_refused(zone, words):
    with pytest.raises(InputError, match=words):
        assessed({"zones": [zone]})
