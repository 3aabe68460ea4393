"""A struck tower and its neighbours as an ngspice netlist, from the keys of a study file alone. 1 A stands for 1 kA.

A span is the mesh of plain lines that its admittance matrix gives: one from each wire to the ground, and one between
each pair of wires. A tower is a separate line from each crossarm to the next. There is no corona and no bundle.
"""

import math
from itertools import chain, combinations, pairwise

import numpy as np

LIGHT_M_US = 299.792458
SOIL_BREAKDOWN_KV_M = 400  # CIGRE brochure 63


def _admittances(wires):
    x_m, height_m = np.array([(wire["x_m"], wire["height_m"] - 2 / 3 * wire.get("sag_m", 0)) for wire in wires]).T
    apart_m = np.hypot(x_m - x_m[:, None], height_m - height_m[:, None])
    apart_m += np.diag([wire["diameter_mm"] / 2000 for wire in wires])
    return np.linalg.inv(60 * np.log(np.hypot(x_m - x_m[:, None], height_m + height_m[:, None]) / apart_m))


def _tower_ohm(tower, height_m):
    if "surge_impedance_ohm" in tower:
        return tower["surge_impedance_ohm"]
    slender = height_m / tower["base_radius_m"]
    return {"cone": 30 * math.log(2 * slender**2 + 2), "cylinder": 60 * math.log(8**0.5 * slender) - 60}[tower["shape"]]


class TowerNetlist:
    """`stroke` is its times in µs and currents. It hits the first shield wire, or `phase`, `point` of a span ahead.

    `strings[tower]`, `shunts[place]` and `midspan` hold pairs of nodes: across each string, across a shunt in series
    with each of the middle tower's arresters, and from the struck wire to each phase.
    """

    SHUNT_OHM = 0.01

    def __init__(self, keys, spans_m, footings_ohm, stroke, point=0.0, phase=None, offsets_kv=None):
        self.keys, self.lines, self.strings, self.shunts, self.midspan = keys, [], [], {}, []
        phases, shields = keys["tower"]["phases"], keys["tower"]["shield_wires"]
        self.siemens, struck = _admittances([*phases, *shields]), len(footings_ohm) // 2
        at = [[f"p{n}_{p}" for p in range(len(phases))] + [f"t{n}_0"] * len(shields) for n in range(len(footings_ohm))]
        for tower, ohm in enumerate(footings_ohm):
            self.strings.append(list(zip(self._tower(tower, ohm), at[tower], strict=False)))
            if "arresters" in keys and (tower - struck) % keys["arresters"].get("every", 1) == 0:
                self._arresters(tower, tower == struck, np.zeros(len(phases)) if offsets_kv is None else offsets_kv)
        hit = [*at[struck], f"t{struck}_0"]
        for span, span_m in enumerate(spans_m):
            if point and span == struck - (point < 0):
                hit = [f"hit{wire}" for wire in range(len(self.siemens))]
                self._span(at[span], hit, span_m * (point % 1))
                self._span(hit, at[span + 1], span_m * (1 - point % 1))
                self.midspan = [(hit[len(phases)], node) for node in hit[: len(phases)]]
            else:
                self._span(at[span], at[span + 1], span_m)
        for end in (at[0], at[-1]):
            for one, other, ohm in self._mesh(end):
                self._add("R", one, other, ohm)
        corners = " ".join(f"{time}u {current}" for time, current in zip(*stroke, strict=True))
        self._add("I", 0, hit[len(phases) if phase is None else phase], f"pwl({corners})")

    @property
    def nodes(self):
        pairs = (*chain(*self.strings), *self.shunts.values(), *self.midspan)
        return sorted({node for pair in pairs for node in pair})

    def _add(self, kind, *words):
        self.lines.append(" ".join(map(str, (f"{kind}{len(self.lines)}", *words))))

    def _line(self, start, end, ohm, travel_us):
        # Without rel and abs, ngspice would add a time step for each reflection of each corner.
        self._add("T", *start, *end, f"z0={ohm} td={travel_us}u rel=1e9 abs=1e9")

    def _mesh(self, nodes):
        to_ground = [(node, 0, 1 / row.sum()) for node, row in zip(nodes, self.siemens, strict=True)]
        return to_ground + [
            (nodes[a], nodes[b], -1 / self.siemens[a, b]) for a, b in combinations(range(len(nodes)), 2)
        ]

    def _span(self, behind, ahead, length_m):
        for (*start, ohm), (*end, _) in zip(self._mesh(behind), self._mesh(ahead), strict=True):
            if start[0] != start[1] or end[0] != end[1]:
                self._line(start, end, ohm, length_m / LIGHT_M_US)

    def _tower(self, tower, ohm):
        """Returns the node of each phase's crossarm."""
        parts, settings = self.keys["tower"], self.keys["backflashover"]
        arms_m = [phase.get("crossarm_height_m", phase["height_m"]) for phase in parts["phases"]]
        levels_m = sorted({0, *arms_m, max(wire["height_m"] for wire in parts["shield_wires"] or parts["phases"])})[
            ::-1
        ]
        for level, (upper_m, lower_m) in enumerate(pairwise(levels_m)):
            travel_us = (upper_m - lower_m) / LIGHT_M_US / settings.get("tower_speed", 1)
            self._line(
                (f"t{tower}_{level}", 0), (f"t{tower}_{level + 1}", 0), _tower_ohm(parts, levels_m[0]), travel_us
            )
        foot, soil_ohm_m = f"t{tower}_{len(levels_m) - 1}", self.keys["footing"].get("soil_ohm_m")
        if soil_ohm_m is None or settings.get("ionisation") is False:
            self._add("R", foot, 0, ohm)
        else:  # V = R0 I / √(1 + |I|/Ig), solved for I
            onset_ka = soil_ohm_m * SOIL_BREAKDOWN_KV_M / (2 * math.pi * ohm**2)
            plain = f"(v({foot})/{ohm})"
            half = f"(abs({plain})/{2 * onset_ka})"
            self._add("B", foot, 0, f"I={plain}*({half}+sqrt(1+{half}*{half}))")
        return [f"t{tower}_{levels_m.index(arm_m)}" for arm_m in arms_m]

    def _arresters(self, tower, is_struck, offsets_kv):
        keys = self.keys["arresters"]
        curve = [(-kv, -ka) for ka, kv in keys["curve"][::-1]] + [(kv, ka) for ka, kv in keys["curve"]]
        for place in keys["phases"]:
            (arm, phase), top, bottom = self.strings[tower][place], f"a{tower}_{place}", f"b{tower}_{place}"
            self._add("R", arm, top, self.SHUNT_OHM)
            self._add("L", top, bottom, f"{keys.get('lead_m', 1e-6)}u")
            self._add("R", top, bottom, 1e5)
            table = ", ".join(f"{kv}, {ka}" for kv, ka in curve)
            self._add("B", bottom, phase, f"I=pwl(v({bottom},{phase})+({offsets_kv[place]}), {table})")
            if is_struck:
                self.shunts[place] = (arm, top)
