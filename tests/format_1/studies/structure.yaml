# A building under three standards. Run it with: keraunic structure structure.yaml --out report
# Leave out any standard that you don't need.
name: Control building with a stair tower

lightning:
  flash_density: 6  # per km² and year; or thunderstorm_days and a formula; or a workspace with lat and lon

building:  # a box needs only {length_m: 40, width_m: 20, height_m: 15}
  parts:  # heights are from the ground
    - footprint: [[0, 0], [45, 0], [45, 14], [18, 14], [18, 32], [0, 32]]  # corners in order, in metres
      height_m: 7
    - {x_m: 39, y_m: 4, length_m: 6, width_m: 6, height_m: 14}  # a box, placed by its corner of least x and y

iec61024:  # direct strikes
  tolerable_per_year: 0.005  # Nc, from your national code or the owner
  location_factor: 1  # IEC 62305-2: 0.25 among taller objects, 0.5 among equal ones, 1 isolated, 2 on a hilltop

bs6651:  # the electronics inside
  structure_factor: 1  # 1 bonded to BS 6651, 1.2 to CP 326, 2 hard to bond
  isolation_factor: 2  # 0.4 among things as tall, 1 few nearby, 2 isolated
  terrain_factor: 1  # 0.3 flat, 1 hills, 1.3 mountains of 300–900 m, 1.7 above 900 m
  loss_class: 3  # 1 homes, 2 commerce, 3 costly loss of data or control, 4 danger to life or the environment
  extra_area_m2: 0  # what adjoining structures and the mains and data lines collect

ntc4552:  # Colombia. These three values are placeholders: take yours from the standard's tables.
  lightning_class: high  # low, moderate, high or severe
  use_index: 30
  type_index: 20
  open_venue: false  # a stadium or the like, which may need a storm alarm
