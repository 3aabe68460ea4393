# A distribution line. Run it as it is:   keraunic line feeder.yaml --out report
# Its outages are direct strokes plus the flashovers that nearby strokes induce, per 100 km and year (IEEE 1410).
# All the keys are in docs/distribution.md and docs/lines.md.
name: 13.2 kV rural feeder
voltage_kv: 13.2      # between phases
span_m: 60
altitude_m: 1500      # thin air weakens the insulation

lightning:
  flash_density: 4    # ground flashes per km² and year; or thunderstorm_days and a formula, or a workspace
  currents: anderson
  subsequent_strokes: true  # these two count among the direct strokes
  positive_share: 0.1

tower:                # the pole
  surge_impedance_ohm: 250  # of its lead to ground
  phases:
    - {phase: A, x_m: -1.1, height_m: 10, sag_m: 0.8, diameter_mm: 10.1}
    - {phase: B, x_m: 0, height_m: 10.5, sag_m: 0.8, diameter_mm: 10.1}
    - {phase: C, x_m: 1.1, height_m: 10, sag_m: 0.8, diameter_mm: 10.1}
  # A grounded wire under the phases; leave it out if there is none. One above them goes under shield_wires.
  neutral: {x_m: 0.2, height_m: 8.2, sag_m: 0.8, diameter_mm: 8, grounded_every: 4}

insulation:
  cfo_kv: 105               # of the insulator alone
  wood: {crossarm_m: 0.3}   # in series with it, on the weakest path to ground. Also pole_m. None on concrete and steel

footing:
  resistance_ohm: 25  # of each ground
  soil_ohm_m: 500     # poorer soil raises induced surges

shielding:            # IEEE 1410's choices. They decide which strokes miss the line, too
  striking_distance: love
  ground_factor: 0.9
  max_current_ka: 200
  # trees: [{x_m: -20, height_m: 10}, {x_m: 25, height_m: 12}]  # unbroken rows of trees or buildings

induced:              # without this block, strokes that miss the line are not counted
  model: coupling     # or rusck, the formula for a step of current

# arresters:
#   residual_kv: 40   # at 10 kA; or curve: [[kA, kV], ...]
#   every: 4          # poles
#   charge_rating_c: 0.4

# One stroke to the ground, and the crests that it induces at the nearest pole
stroke: {current_ka: 30, front_us: 2, distance_m: 100, tower: 2}  # that pole is two spans from a ground

# route: poles.csv    # a real line, pole by pole: tower, lat, lon; and any of type, footing_ohm, soil_ohm_m
