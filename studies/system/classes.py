"""The line study that stands for each of a system's lines: a typical tower for its voltage, and what the user knows."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import yaml

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated
from keraunic.schemas.studies.line.route import RouteKeys
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.schemas.studies.system import SystemStudy
from keraunic.studies.line.cautions import check_insulation

Keys = dict[str, Any]

TYPICAL_FOOTING_OHM = 20.0
TYPICAL_SOIL_OHM_M = 500.0  # only for the surges induced on lines that have no shield wire
FARTHEST_CLASS = 1.5  # as a ratio of voltages: beyond it no typical tower fits
SAME_VOLTAGE = 1.1  # 220 kV is of the class 230
ASSUMABLE = ("tower", "insulation", "span_m", "footing")
_OF_THE_SYSTEM = {*RouteKeys.model_fields, "lightning", "stroke", "name", "voltage_kv"} - {"tower_types"}
_VOLTAGE = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:kv)? ?(double|doble)?", re.I)


class LineClass(NamedTuple):
    name: str
    keys: Keys  # of a line study, but for its lightning
    study: LineStudy
    typical: tuple[str, ...]  # those of ASSUMABLE that the user did not give


@cache
def _typical_towers() -> dict[float, Keys]:
    return dict(yaml.safe_load(files(__package__).joinpath("typical_towers.yaml").read_text(encoding="utf-8")))


def _apart(one_kv: float, other_kv: float) -> float:
    return math.exp(abs(math.log(one_kv / other_kv)))


def typical_keys(voltage_kv: float, double: bool) -> Keys:
    """Of the nearest voltage. There are none for one that is far from all."""
    nearest_kv = min(_typical_towers(), key=lambda each: _apart(each, voltage_kv))
    if _apart(nearest_kv, voltage_kv) > FARTHEST_CLASS:
        return {}
    typical = _typical_towers()[nearest_kv]
    outline, sides = (typical["double"], ((-1, "ABC"), (1, "CBA"))) if double else (typical["single"], ((1, "ABC"),))
    phases = [
        {"phase": phase, "x_m": side * x_m, "height_m": height_m, **typical["conductor"]}
        for side, names in sides
        for phase, (x_m, height_m) in zip(names, outline["arms"], strict=True)
    ]
    wires = [{"x_m": x, "height_m": height, **typical["shield_wire"]} for x, height in outline.get("shield_wires", ())]
    keys = {
        "span_m": typical["span_m"],
        "tower": {"surge_impedance_ohm": typical["surge_impedance_ohm"], "phases": phases, "shield_wires": wires},
        "insulation": typical["insulation"],
        "footing": {"resistance_ohm": TYPICAL_FOOTING_OHM},
    }
    return keys if wires else keys | {"induced": {"soil_ohm_m": TYPICAL_SOIL_OHM_M}}


@dataclass
class Classes:
    system: SystemStudy
    source: object  # the study's file
    made: dict[tuple[float, bool, tuple[str, ...]], LineClass | None] = field(default_factory=dict)

    @property
    def unused(self) -> list[str]:
        """The user's classes that no line has taken."""
        return [name for name in self.system.classes if not any(name in names for _, _, names in self.made)]

    def of(self, voltage_kv: float, circuits: int | None, known_as: Sequence[str]) -> LineClass | None:
        """Later blocks replace earlier ones: the typical, `all`, the voltage's, its double circuit's, the line's."""
        double, names = (circuits or 1) > 1, [name for name in self.system.classes if name.lower() in ("all", "todas")]
        voltages = {name: found for name in self.system.classes if (found := _VOLTAGE.fullmatch(name))}
        for for_double in (False, True)[: 1 + double]:
            apart = {
                name: _apart(float(found[1].replace(",", ".")) or 1e-9, voltage_kv)
                for name, found in voltages.items()
                if bool(found[2]) == for_double
            }
            names += [name for name in sorted(apart, key=apart.__getitem__)[:1] if apart[name] <= SAME_VOLTAGE]
        own = [name for name in dict.fromkeys(known_as) if name in self.system.classes and name not in voltages]
        key = voltage_kv, double, (*names, *own)
        if key not in self.made:
            title = " · ".join([f"{voltage_kv:g} kV" + " × 2" * double, *own])
            self.made[key] = self._class(title, *key)
        return self.made[key]

    def _class(self, title: str, voltage_kv: float, double: bool, names: Sequence[str]) -> LineClass | None:
        given = {key: value for name in names for key, value in self.system.classes[name].items()}
        where = f"{self.source}, classes for {title}"
        if stray := sorted(_OF_THE_SYSTEM & given.keys()):
            raise InputError(f"{where}: {stray[0]} does not belong in a class. It comes from the system or its layer.")
        typical = typical_keys(voltage_kv, double)
        if (given.get("footing") or {}).get("soil_ohm_m") and "induced" in typical:
            typical["induced"] = {}
        keys = {"name": title, "voltage_kv": voltage_kv} | typical | given
        if not {"tower", "insulation", "span_m"} <= keys.keys():
            return None
        lightning = self.system.lightning.model_dump(exclude_unset=True)
        study = validated(LineStudy, keys | {"lightning": lightning, "route": self.system.lines}, where)
        if study.tower.shield_wires and study.footing is None:
            raise InputError(f"{where}: a tower with shield wires needs a footing.")
        check_insulation(study, f" in the class {title}")
        return LineClass(title, keys, study, tuple(key for key in ASSUMABLE if key not in given))
