"""The poles that the tests study, as the keys of their files."""

STANDARD = {  # IEEE 1410's own case: one wire at 10 m, in the open
    "span_m": 50,
    "lightning": {"flash_density": 1.0},
    "tower": {"phases": [{"phase": "A", "x_m": 0, "height_m": 10, "diameter_mm": 10}]},
    "footing": {"resistance_ohm": 20},
    "insulation": {"cfo_kv": 150},
    "shielding": {"ground_factor": 0.9, "max_current_ka": 200},
    "induced": {"soil_ohm_m": 1000},
}
NEUTRAL = {"x_m": 0, "height_m": 8, "diameter_mm": 10, "grounded_every": 4}


def phases(*places, diameter_mm=12):
    return [
        {"phase": name, "x_m": x_m, "height_m": height_m, "diameter_mm": diameter_mm}
        for name, (x_m, height_m) in zip("ABC", places, strict=False)
    ]
