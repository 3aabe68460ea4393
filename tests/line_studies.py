"""The lines that the tests study, as the keys of their files."""

from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.studies.line.study import LineStudy


def double_circuit(arms, **conductor):
    """`arms` are (x, height) from the top down. The second circuit's phases run the other way."""
    return [
        {"phase": phase, "x_m": side * x_m, "height_m": height_m, **conductor}
        for side, phases in ((-1, "ABC"), (1, "CBA"))
        for phase, (x_m, height_m) in zip(phases, arms, strict=True)
    ]


PLAIN_CIRCUIT = {
    "wave": {"shape": "double_ramp", "front_us": 2, "half_us": 50},
    "insulator_model": "fixed",
    "corona": False,
    "ionisation": False,
    "power_frequency": False,
    "draws": 100,
}
LOW_220 = {
    "lightning": {"flash_density": 1.0, "currents": "cigre"},
    "tower": {
        "phases": double_circuit([(2.8, 23.77), (3.28, 19.77), (2.8, 15.77)], diameter_mm=25.16),
        "shield_wires": [{"x_m": 0, "height_m": 28.82, "diameter_mm": 9.78}],
    },
    "insulation": {"cfo_kv": 1225},
}
LINEAR_220 = LOW_220 | {
    "voltage_kv": 220,
    "span_m": 350,
    "lightning": {"flash_density": 1.0},
    "tower": LOW_220["tower"] | {"surge_impedance_ohm": 180},
    "footing": {"resistance_ohm": 20},
    "backflashover": PLAIN_CIRCUIT,
}
EPRI_345 = {
    "voltage_kv": 345,
    "span_m": 335,
    "lightning": {"flash_density": 3.6},
    "tower": {
        "shape": "cone",
        "base_radius_m": 5,
        "phases": double_circuit(
            [(5.5, 33.8), (8.6, 27.4), (5.8, 21.3)], sag_m=7, diameter_mm=29.6, bundle=2, spacing_m=0.467
        ),
        "shield_wires": [{"x_m": x_m, "height_m": 39.3, "sag_m": 7, "diameter_mm": 9} for x_m in (-5.5, 5.5)],
    },
    "footing": {"resistance_ohm": 20},
    "insulation": {"length_m": 2.63},
    "backflashover": PLAIN_CIRCUIT | {"insulator_model": "volt_time", "corona": True, "power_frequency": True},
}
EMTP_115 = {
    "voltage_kv": 115,
    "span_m": 340.43,
    "lightning": {"flash_density": 21},
    "tower": {
        "surge_impedance_ohm": 210,
        "phases": double_circuit([(2.6, 20.5), (2.6, 17.5), (2.6, 14.5)], diameter_mm=25.15),
        "shield_wires": [{"x_m": 0, "height_m": 23, "diameter_mm": 9.779}],
    },
    "footing": {"resistance_ohm": 10},
    "insulation": {"cfo_kv": 1073},
    "backflashover": PLAIN_CIRCUIT | {"wave": {"front_us": 2.726, "half_us": 77}},
}
LOPSIDED = {
    "voltage_kv": 132,
    "span_m": 280,
    "lightning": {"flash_density": 5},
    "tower": {
        "shape": "cylinder",
        "base_radius_m": 1,
        "phases": [
            {"phase": "A", "x_m": 3.5, "height_m": 24, "sag_m": 5, "diameter_mm": 22},
            {"phase": "B", "x_m": -4, "height_m": 21, "sag_m": 6, "diameter_mm": 22, "crossarm_height_m": 22.5},
            {"phase": "C", "x_m": 5, "height_m": 18, "sag_m": 5, "diameter_mm": 22},
        ],
        "shield_wires": [{"x_m": -0.5, "height_m": 27, "sag_m": 4, "diameter_mm": 10}],
    },
    "footing": {"resistance_ohm": 25, "soil_ohm_m": 500},
    "insulation": {"discs": 10},
    "backflashover": {"draws": 100},
}


def changed(keys, **changes):
    """A block that is given adds to the block that is there, and None removes a key."""
    merged = keys | {
        key: keys.get(key, {}) | value if isinstance(value, dict) else value for key, value in changes.items()
    }
    return {key: value for key, value in merged.items() if value is not None}


def line(keys, **changes):
    """A study and its lightning."""
    study = LineStudy.model_validate(changed(keys, **changes))
    currents = CurrentCurve(name=study.lightning.currents)
    return study, Lightning(flash_density=study.lightning.flash_density, currents=currents)
