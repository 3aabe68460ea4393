"""A struck tower and its neighbours as an ngspice netlist: a separate line from each crossarm to the next."""

import math
from itertools import pairwise

SOIL_BREAKDOWN_KV_M = 400  # CIGRE brochure 63


def tower_netlist(circuit, footings, times_us, stroke_ka, point=0.0):
    """The netlist's lines, and the nodes of the struck tower's top and crossarms. 1 A stands for 1 kA.

    `footings` has each tower's resistance and soil, as the study gives them. With no soil, it does not ionise.
    """
    struck, lines = len(footings) // 2, []

    def line(start, end, ohm, travel_us):
        # Without rel and abs, ngspice would add a time step for each reflection of each corner.
        lines.append(f"T{len(lines)} {start} 0 {end} 0 z0={ohm} td={travel_us}u rel=1e9 abs=1e9")

    depths_us = sorted({0.0, *circuit.arms_us, circuit.tower_us})
    for tower, (ohm, soil_ohm_m) in enumerate(footings):
        levels = depths_us if tower == struck else [0.0, circuit.tower_us]
        for level, (upper, lower) in enumerate(pairwise(levels)):
            line(f"n{tower}_{level}", f"n{tower}_{level + 1}", circuit.tower_ohm, lower - upper)
        foot = f"n{tower}_{len(levels) - 1}"
        if soil_ohm_m is None:
            lines.append(f"R{tower} {foot} 0 {ohm}")
        else:  # V = R0 I / √(1 + |I|/Ig), solved for I
            onset_ka = soil_ohm_m * SOIL_BREAKDOWN_KV_M / (2 * math.pi * ohm**2)
            plain = f"(v({foot})/{ohm})"
            half = f"(abs({plain})/{2 * onset_ka})"
            lines.append(f"B{tower} {foot} 0 I={plain}*({half}+sqrt(1+{half}*{half}))")

    top = hit = f"n{struck}_0"
    for span, travel_us in enumerate(circuit.spans_us):
        behind, ahead = f"n{span}_0", f"n{span + 1}_0"
        if point and span == (struck if point > 0 else struck - 1):
            hit = "hit"
            line(behind, hit, circuit.shield_ohm, travel_us * (point % 1))
            line(hit, ahead, circuit.shield_ohm, travel_us * (1 - point % 1))
        else:
            line(behind, ahead, circuit.shield_ohm, travel_us)
    if len(circuit.spans_us):
        lines += [f"Rfirst n0_0 0 {circuit.shield_ohm}", f"Rlast n{len(circuit.spans_us)}_0 0 {circuit.shield_ohm}"]
    corners = " ".join(f"{time}u {current}" for time, current in zip(times_us, stroke_ka, strict=True))
    lines.append(f"I1 0 {hit} pwl({corners})")
    return lines, [top, *(f"n{struck}_{depths_us.index(arm_us)}" for arm_us in circuit.arms_us)]
