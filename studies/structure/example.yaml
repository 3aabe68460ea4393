# A building's risk from lightning. Run it with: keraunic structure structure.yaml --out report
name: Control building with a stair tower
document: {project: Example, client: '', author: '', reviewer: '', revision: A}  # the report's title block

lightning:
  flash_density: 6  # per km² and year; or thunderstorm_days and a formula; or a workspace with lat and lon

building:  # a box needs only {length_m: 40, width_m: 20, height_m: 15}
  parts:  # heights are from the ground
    - footprint: [[0, 0], [45, 0], [45, 14], [18, 14], [18, 32], [0, 32]]  # corners in order, in metres
      height_m: 7
    - {x_m: 39, y_m: 4, length_m: 6, width_m: 6, height_m: 14}  # a box, placed by its corner of least x and y

iec62305:  # IEC 62305-2:2010, which NTC 4552-2:2023 follows
  location_factor: 1  # 0.25 among taller objects, 0.5 among equal ones, 1 isolated, 2 on a hilltop
  lps: none  # the protection system as drawn: none, IV, III, II or I. It brings bonding of its own level
  lines:  # each feeds one system inside
    - name: 13.2 kV
      kind: power  # or telecom
      length_m: 1000  # to its first node
      installation: aerial  # buried, meshed
      environment: rural  # suburban, urban, tall_urban
      transformer: true
      withstand_kv: 2.5  # of the weakest equipment on it: 1, 1.5, 2.5, 4 or 6
      wiring: routed  # indoors: loose, routed, tight, shielded
      spd: none  # coordinated arresters: none, IV, III, II or I
    - {name: SCADA, kind: telecom, length_m: 400, installation: buried, environment: rural, withstand_kv: 1.5,
       wiring: tight, shield: bonded, shield_ohm_km: 5}
  zones:
    - {name: Entrance, outside: true, people: 1, floor: gravel}
    - name: Control room
      people: 6
      floor: ceramic  # concrete, ceramic, gravel, wood
      fire_risk: ordinary  # none, low, ordinary, high, explosion_2, explosion_1, explosion_0
      fire_protection: manual  # none, manual, automatic
      hazard: low_panic
      damage_loss: 0.02  # the share of its people that a fire harms: 0.1 in a home or school, 0.02 in industry
      service: {users: 40000, damage_loss: 0.1, system_loss: 0.01}  # for R2. R3 takes heritage_share, R4 economic

# The three standards below are superseded, and serve to compare with older designs. Leave out any that you don't need.

iec61024:  # direct strikes
  tolerable_per_year: 0.005  # Nc, from your national code or the owner
  location_factor: 1

bs6651:  # the electronics inside
  structure_factor: 1  # 1 bonded to BS 6651, 1.2 to CP 326, 2 hard to bond
  isolation_factor: 2  # 0.4 among things as tall, 1 few nearby, 2 isolated
  terrain_factor: 1  # 0.3 flat, 1 hills, 1.3 mountains of 300–900 m, 1.7 above 900 m
  loss_class: 3  # 1 homes, 2 commerce, 3 costly loss of data or control, 4 danger to life or the environment
  soil_ohm_m: 100  # the ground collects out to as many metres, up to 500
  extra_area_m2: 0  # what adjoining structures and the mains and data lines collect

ntc4552:  # Colombia. These three values are placeholders: take yours from the standard's tables.
  lightning_class: high  # low, moderate, high or severe
  use_index: 30
  type_index: 20
  open_venue: false  # a stadium or the like, which may need a storm alarm
