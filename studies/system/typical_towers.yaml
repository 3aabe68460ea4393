# The towers that stand in for unknown ones, by voltage in kV. They are plausible outlines, and no utility's drawings.
# `arms` are the (x, height) of the phases, in m: of a `single` circuit, and of one side of a `double` one, which is
# mirrored with its phases in the opposite order. All else is as in a line study.
13.2:
  span_m: 80
  insulation: {cfo_kv: 110}
  conductor: {sag_m: 1, diameter_mm: 10.1}
  surge_impedance_ohm: 250
  single: {arms: [[-1.1, 10], [0, 10.5], [1.1, 10]]}
  double: {arms: [[0.8, 11], [0.8, 10], [0.8, 9]]}
23:
  span_m: 90
  insulation: {cfo_kv: 150}
  conductor: {sag_m: 1.2, diameter_mm: 11.4}
  surge_impedance_ohm: 250
  single: {arms: [[-1.2, 10.5], [0, 11], [1.2, 10.5]]}
  double: {arms: [[0.9, 12], [0.9, 11], [0.9, 10]]}
34.5:
  span_m: 120
  insulation: {cfo_kv: 200}
  conductor: {sag_m: 1.8, diameter_mm: 14.3}
  surge_impedance_ohm: 250
  single: {arms: [[-1.4, 11.5], [0, 12.2], [1.4, 11.5]]}
  double: {arms: [[1.1, 13], [1.1, 11.8], [1.1, 10.6]]}
69:
  span_m: 200
  insulation: {discs: 6}
  conductor: {sag_m: 4, diameter_mm: 18.3}
  shield_wire: {sag_m: 3, diameter_mm: 9.1}
  surge_impedance_ohm: 200
  single: {arms: [[1.8, 16], [-1.8, 14.5], [1.8, 13]], shield_wires: [[0, 19.5]]}
  double: {arms: [[2, 18], [2, 15.5], [2, 13]], shield_wires: [[0, 21.5]]}
115:
  span_m: 320
  insulation: {discs: 9}
  conductor: {sag_m: 7, diameter_mm: 21.8}
  shield_wire: {sag_m: 5.5, diameter_mm: 9.5}
  surge_impedance_ohm: 170
  single: {arms: [[2.8, 21], [-2.8, 19], [2.8, 17]], shield_wires: [[0, 26]]}
  double: {arms: [[2.8, 24], [3.1, 20.5], [2.8, 17]], shield_wires: [[0, 29]]}
138:
  span_m: 350
  insulation: {discs: 10}
  conductor: {sag_m: 8, diameter_mm: 21.8}
  shield_wire: {sag_m: 6.3, diameter_mm: 9.5}
  surge_impedance_ohm: 170
  single: {arms: [[3.1, 23], [-3.1, 21], [3.1, 19]], shield_wires: [[0, 28.5]]}
  double: {arms: [[3.1, 27], [3.4, 23], [3.1, 19]], shield_wires: [[0, 32.5]]}
230:
  span_m: 400
  insulation: {discs: 16}
  conductor: {sag_m: 10, diameter_mm: 29.6}
  shield_wire: {sag_m: 8, diameter_mm: 11}
  surge_impedance_ohm: 150
  single: {arms: [[-7.5, 24], [0, 24], [7.5, 24]], shield_wires: [[-5.5, 30], [5.5, 30]]}
  double: {arms: [[4.5, 34], [4.8, 28], [4.5, 22]], shield_wires: [[-3.5, 39], [3.5, 39]]}
345:
  span_m: 420
  insulation: {discs: 20}
  conductor: {sag_m: 11, diameter_mm: 29.6, bundle: 2, spacing_m: 0.457}
  shield_wire: {sag_m: 9, diameter_mm: 11}
  surge_impedance_ohm: 140
  single: {arms: [[-9, 26], [0, 26], [9, 26]], shield_wires: [[-7, 33], [7, 33]]}
  double: {arms: [[5.5, 39], [7.5, 31.5], [5.8, 24]], shield_wires: [[-5.5, 45], [5.5, 45]]}
500:
  span_m: 450
  insulation: {discs: 28}
  conductor: {sag_m: 13, diameter_mm: 26.6, bundle: 4, spacing_m: 0.457}
  shield_wire: {sag_m: 10.5, diameter_mm: 12}
  surge_impedance_ohm: 130
  single: {arms: [[-12, 30], [0, 30], [12, 30]], shield_wires: [[-10.5, 39], [10.5, 39]]}
  double: {arms: [[8, 50], [9, 39.5], [8, 29]], shield_wires: [[-9, 58], [9, 58]]}
