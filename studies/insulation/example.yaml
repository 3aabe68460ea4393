# The risk that a surge flashes a string over. Run it with: keraunic insulation insulation.yaml --out report
name: Energising a 500 kV line in the mountains
document: {project: Example, client: '', author: '', reviewer: '', revision: A}  # the report's title block

stress:
  # In place of `energisation`, the stress may be one of:
  #   distribution: normal, with mean_kv and sd_kv (or lognormal, weibull or gev, with theirs)
  #   file: peaks.csv, with a column peak_kv
  #   line: line.yaml, a line study, for the lightning surges across its strings
  distribution: best  # to fit to the peaks; or name one; or empirical, for the peaks as they are
  draws: 1000
  energisation:  # an illustrative line, open at its far end
    voltage_kv: 500  # RMS between phases
    frequency_hz: 60
    length_km: 126
    geometry:  # or constants: {r1_ohm_km, x1_ohm_km, c1_nf_km, r0_ohm_km, x0_ohm_km, c0_nf_km}
      soil_ohm_m: 300
      phases:
        - {phase: A, x_m: -12, height_m: 30, sag_m: 12, diameter_mm: 30.6, resistance_ohm_km: 0.06,
           bundle: 4, spacing_m: 0.45}
        - {phase: B, x_m: 0, height_m: 30, sag_m: 12, diameter_mm: 30.6, resistance_ohm_km: 0.06,
           bundle: 4, spacing_m: 0.45}
        - {phase: C, x_m: 12, height_m: 30, sag_m: 12, diameter_mm: 30.6, resistance_ohm_km: 0.06,
           bundle: 4, spacing_m: 0.45}
      shield_wires:
        - {x_m: -10, height_m: 41, sag_m: 9, diameter_mm: 13, resistance_ohm_km: 0.9}
        - {x_m: 10, height_m: 41, sag_m: 9, diameter_mm: 13, resistance_ohm_km: 0.9}
    source: {r1_ohm: 2, x1_ohm: 30, r0_ohm: 3, x0_ohm: 25}
    closing_sd_ms: 2  # each pole's scatter about a command that may come at any time in the cycle
    # closing_resistor: {resistance_ohm: 400, insertion_ms: 10}
    # trapped_charge_pu: [1, -1, 1]  # for a fast reclosure

strength:  # every length is tried at every altitude, with every exponent
  formula: switching  # K · 1080 ln(0.46 d + 1) kV; or lightning, (0.74 + 0.26 K) · 530 d kV
  gap_factor: 1.2  # K
  sigma: 0.06  # as a share of U50
  length_m: [3.5, 4.0, 4.5]
  altitude_m: [0, 2000, 4000]
  altitude_exponent: 0.6
  gaps: 1  # how many strings meet each surge together

target_risk: 0.001  # for each surge: the study finds the length that meets it
surges_per_year: 6  # turns risks into failures a year. For lightning, give `lightning` and collection_area_km2.
