# A line study. Run it as it is:   keraunic line line.yaml --out report
# Rates are per 100 km and year. Only lightning, tower and insulation are needed, and
# the result lists every default that it used. All the keys are in docs/lines.md.
name: 220 kV double circuit
voltage_kv: 220       # between phases
span_m: 350
altitude_m: 1200      # thin air weakens the insulation
side_slope_deg: 0     # positive where the ground rises towards positive x

lightning:
  flash_density: 4    # ground flashes per km² and year
  # Or from thunderstorm days:  thunderstorm_days: 90
  #                             formula: torres
  # Or as a network measured:   workspace: path/to/workspace
  #                             lat: 6.5
  #                             lon: -74.3
  currents: anderson  # cigre, popolansky, burgsdorf, aiee, measured, or a table of [kA, share above]
  incidence: eriksson # shadow or egm
  subsequent_strokes: true  # count the strokes that follow a flash's first
  positive_share: 0.1       # of the flashes

tower:
  shape: cone         # cylinder or jordan; or give surge_impedance_ohm instead
  base_radius_m: 3.5
  # Heights are at the tower. For a bundle, add:  bundle: 2, spacing_m: 0.45
  # For a longer string on one phase, add:  extra_discs: 2
  phases:
    - {phase: A, x_m: -4.2, height_m: 33, sag_m: 8, diameter_mm: 27.7}
    - {phase: B, x_m: -4.8, height_m: 27, sag_m: 8, diameter_mm: 27.7}
    - {phase: C, x_m: -4.2, height_m: 21, sag_m: 8, diameter_mm: 27.7}
    - {phase: C, x_m: 4.2, height_m: 33, sag_m: 8, diameter_mm: 27.7}
    - {phase: B, x_m: 4.8, height_m: 27, sag_m: 8, diameter_mm: 27.7}
    - {phase: A, x_m: 4.2, height_m: 21, sag_m: 8, diameter_mm: 27.7}
  shield_wires:       # [] for none
    - {x_m: 0, height_m: 38.5, sag_m: 6.5, diameter_mm: 11}

insulation:
  discs: 16           # or length_m, or cfo_kv
  disc_m: 0.146

footing:              # leave it out to study shielding alone
  resistance_ohm: 20  # leave it out to use the electrodes that `grounding` chooses
  soil_ohm_m: 600     # or readings:  wenner_ohm: [45.1, 50.4]
  counterpoise_m: 30  # the length of each; leave it out for rods or foundations alone

shielding:
  model: egm                # or leader, with its settings in  leader: {count: 20000, seed: 1}
  striking_distance: love   # whitehead, mousa or whitehead-1974
  ground_factor: 1          # or ieee
  leaning_leaders: false
  # target_rate: 0.05       # makes it part of the verdict. Over it, the report says where shield wires should go

backflashover:
  wave: {shape: double_ramp, front_us: median, half_us: 77}  # also heidler or cigre; a number or lognormal
  insulator_model: volt_time  # fixed or leader
  counterpoise_surge: true    # counterpoises as a surge sees them, in frequency-dependent soil
  seed: 1                     # of the Monte Carlo check

# arresters:
#   phases: [2, 5]            # places in tower.phases, from 0; or all
#   every: 1                  # tower
#   residual_kv: 500          # at 10 kA; or curve: [[kA, kV], ...]. sparkover_kv adds a gap
#   charge_rating_c: 1.2
# stroke: {current_ka: 100}   # follow one stroke, and draw its waves

grounding:
  target_ohm: 20
  # readings: wenner.csv      # columns tower, wenner_along_ohm, wenner_across_ohm

design:
  target_rate: 3
  discs: [14, 16, 18, 20]
  footing_ohm: [5, 10, 15, 20, 30, 50]
  # With a route, the cheapest upgrades that meet the target. Costs are for one tower:
  # (or give  budget: 50000  in place of the target, for the fewest outages that it buys)
  # upgrades:
  #   disc_cost: 600
  #   max_added_discs: 2
  #   footings: [{resistance_ohm: 15, cost: 2500}, {resistance_ohm: 8, cost: 6000}]

# A real line, tower by tower:
# route: towers.csv           # tower, lat, lon; and any of type, footing_ohm, soil_ohm_m, discs,
#                             # span_m, altitude_m, side_slope_deg
# tower_data: crew_sheet.xlsx # further columns, joined by the tower's name
# elevation: elevation.tif    # the ground under every span
# outages: outages.csv        # a log, to set beside the prediction
# outage_years: 5
