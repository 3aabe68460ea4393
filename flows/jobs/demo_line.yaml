# The demo's line. Its lightning is simulated. `keraunic line --example` shows every key.
name: 230 kV double circuit near El Bagre (simulated lightning)
voltage_kv: 230
span_m: 350
lightning: {workspace: .., lat: 7.4, lon: -74.9}
tower:
  shape: cone
  base_radius_m: 3.5
  phases:
    - {phase: A, x_m: -4.2, height_m: 33, sag_m: 8, diameter_mm: 27.7}
    - {phase: B, x_m: -4.8, height_m: 27, sag_m: 8, diameter_mm: 27.7}
    - {phase: C, x_m: -4.2, height_m: 21, sag_m: 8, diameter_mm: 27.7}
    - {phase: C, x_m: 4.2, height_m: 33, sag_m: 8, diameter_mm: 27.7}
    - {phase: B, x_m: 4.8, height_m: 27, sag_m: 8, diameter_mm: 27.7}
    - {phase: A, x_m: 4.2, height_m: 21, sag_m: 8, diameter_mm: 27.7}
  shield_wires:
    - {x_m: 0, height_m: 38.5, sag_m: 6.5, diameter_mm: 11}
insulation: {discs: 16}
footing: {resistance_ohm: 20, soil_ohm_m: 600}
