# A simulated line of 40 towers: its route, soils and outages are all made up.
#   keraunic line examples/line/route.yaml --out report
name: Simulated 220 kV line over a ridge
voltage_kv: 220
route: towers.csv
outages: outages.csv
outage_years: 8
lightning:
  flash_density: 6
tower:
  shape: cone
  base_radius_m: 3.5
  phases:
    - {phase: A, x_m: -7, height_m: 25, sag_m: 9, diameter_mm: 27.7}
    - {phase: B, x_m: 0, height_m: 25, sag_m: 9, diameter_mm: 27.7}
    - {phase: C, x_m: 7, height_m: 25, sag_m: 9, diameter_mm: 27.7}
  shield_wires:
    - {x_m: -4.5, height_m: 30, sag_m: 7, diameter_mm: 11}
    - {x_m: 4.5, height_m: 30, sag_m: 7, diameter_mm: 11}
insulation:
  discs: 15
tower_types:  # a tower whose `type` is empty is the one above
  crossing:
    shape: cone
    base_radius_m: 5
    phases:
      - {phase: A, x_m: -8, height_m: 46, sag_m: 14, diameter_mm: 27.7}
      - {phase: B, x_m: 0, height_m: 46, sag_m: 14, diameter_mm: 27.7}
      - {phase: C, x_m: 8, height_m: 46, sag_m: 14, diameter_mm: 27.7}
    shield_wires:
      - {x_m: -6, height_m: 52, sag_m: 11, diameter_mm: 11}
      - {x_m: 6, height_m: 52, sag_m: 11, diameter_mm: 11}
    insulation:
      discs: 17
grounding:
  readings: wenner.csv
  target_ohm: 20
  mutual_resistance: true
design:
  target_rate: 1.5
  upgrades:
    disc_cost: 600
    visit_cost: 1500
    footings:
      - {resistance_ohm: 20, cost: 2500}
      - {resistance_ohm: 10, cost: 6000}
