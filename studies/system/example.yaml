# A power system: every line and tower ranked by its lightning outages.
#   keraunic system system.yaml --out report
# Only lines and lightning are needed. All the keys are in docs/systems.md.
name: Our lines
lines: lines.gpkg       # a GIS layer of lines, with fields for their names and voltages

lightning:
  flash_density: 4      # ground flashes per km² and year
  # Or, tower by tower:  workspace: path/to/workspace
  # or a GeoTIFF:        raster: density.tif

# elevation: elevation.tif   # the ground under every span. Pixels of 30 m show the valleys
# towers: towers.csv         # those that are known: lat, lon, and any of tower, line, footing_ohm, soil_ohm_m, discs,
#                            # height_m, arresters
# outages: outages.csv       # a log: time, line, and any of circuit and cause
# outage_years: 5
# default_voltage_kv: 115    # for lines that have none. Without it they are listed, but get no rate

# Typical towers stand in for unknown ones. Any block of a line study replaces theirs,
# for all lines, for one voltage, or for one line by its name:
# classes:
#   all:
#     footing: {resistance_ohm: 25, soil_ohm_m: 800}
#   230:
#     span_m: 420
#     insulation: {discs: 17}

design:
  budget: 500000        # for all the lines together. Costs are for one tower, in the same currency
  upgrades:
    visit_cost: 1500
    disc_cost: 600
    footings: [{resistance_ohm: 10, cost: 4000}]
