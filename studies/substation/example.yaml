# A substation study. Run it with: keraunic substation THIS_FILE --out report
# Lengths are in metres, in any plane coordinates. Heights are above the ground, not above the equipment.
name: 230/115 kV substation
document: {project: Example, client: '', author: '', reviewer: '', revision: A}   # the report's title block

lightning:
  flash_density: 4.0   # per km² and year. Or thunderstorm_days and formula, or workspace, lat and lon
  currents: cigre      # anderson, cigre, popolansky, burgsdorf, aiee, measured, or a table [[kA, share above], ...]

yards:                 # what must not be struck: flat tops at the height of the equipment
  - name: 230 kV yard
    outline_m: [[0, 0], [120, 0], [120, 80], [0, 80]]
    height_m: 14
    ieee998: {bil_kv: 900, bus_radius_m: 0.05}   # its insulation level: give one for every yard, or for none
  - name: 115 kV yard
    outline_m: [[120, 0], [190, 0], [190, 35], [155, 35], [155, 60], [120, 60]]
    height_m: 9
    ieee998: {bil_kv: 550, surge_impedance_ohm: 300}

wires:                 # [x, y, height] of each end
  - {name: South wire, from_m: [0, 0, 18], to_m: [120, 0, 18], sag_m: 1.5}
  - {name: Middle wire, from_m: [0, 40, 18], to_m: [120, 40, 18], sag_m: 1.5}
  - {name: North wire, from_m: [0, 80, 18], to_m: [120, 80, 18], sag_m: 1.5}
  - {name: Sloping wire, from_m: [120, 0, 18], to_m: [190, 0, 13]}

masts:
  - {name: Mast 1, x_m: 155, y_m: 50, height_m: 16}
  - {name: Mast 2, x_m: 190, y_m: 35, height_m: 14}

structures:            # these shield too, and a stroke to them is no failure
  - name: Control building
    outline_m: [[165, 55], [190, 55], [190, 75], [165, 75]]
    height_m: 8

shielding:
  striking_distance: love   # love, mousa, whitehead or whitehead-1974
  min_current_ka: 3         # weaker strokes are not counted
  max_current_ka: 200
  margin_m: 0               # strokes to the ground this near a yard are failures too

# All that follows is optional.

search: {years: 2000}       # the target. The study also raises or lowers all wires and masts together to meet it

monte_carlo: {count: 1000000, seed: 1}   # a second count, beside the one by bins

linck:                      # first guesses at heights above the equipment, one element at a time
  - {kind: wire, protected_distance_m: 20, length_m: 120, station_years: 2000, striking_distance: whitehead}

mousa:                      # first guesses that shut out every stroke above a critical current
  - {kind: wires, critical_current_ka: 8, spacing_m: 40}
  - {kind: masts, critical_current_ka: 8, diagonal_m: 45}
  - {kind: side, critical_current_ka: 8, wire_height_m: 18, conductor_height_m: 14}
