"""The keys that a study left to their defaults, and those that it set to no purpose."""

from collections.abc import Iterator, Sequence

from pydantic import JsonValue
from pydantic_core import to_jsonable_python

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.notices import Words, notice
from keraunic.schemas.studies.line.backflashover import USUAL_TOWER_SHARE
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.distribution.induced import InducedFlashovers
from keraunic.studies.line.conductors import TYPICAL_TOWER_OHM
from keraunic.studies.line.electrogeometric import ground_factor
from keraunic.studies.line.footings import ionises
from keraunic.studies.line.insulators import cfo_kv, leader_constants
from keraunic.studies.line.monte_carlo import draws_for
from keraunic.studies.line.spans import TYPICAL_SPAN_M

Idle = dict[tuple[str, ...], tuple[str, str]]  # keys and blocks, with a reason in English and in Spanish

NOT_ASSUMPTIONS = (
    "format",
    "name",
    "allow_provisional",
    "lightning.allow_provisional",
    "input",
    "grounding.sets",
)


def _keys(model: Model, prefix: str = "") -> Iterator[tuple[str, object, bool]]:
    """Each dotted key, its value, and whether the file set it."""
    for name, value in model:
        if isinstance(value, Model):
            yield from _keys(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value, name in model.model_fields_set


def _within(key: str, blocks: tuple[str, ...]) -> bool:
    return any(key == block or key.startswith(f"{block}.") for block in blocks)


def idle_keys(study: LineStudy, has_footing: bool, has_soil: bool) -> Idle:
    """Those that can have no effect on this study."""
    surges = (
        "backflashover",
        *(() if study.leaders_see_spans else ("span_m",)),
        "voltage_kv",
        "tower.surge_impedance_ohm",
        "tower.shape",
        "tower.base_radius_m",
    )
    strings, has_wenner = study.insulation, study.grounding.readings or (study.footing and study.footing.wenner_ohm)
    leaders = study.shielding.leader if study.shielding.model == "leader" else None
    goes_by_length = study.backflashover.insulator_model != "fixed"
    reasons = [
        (not has_footing and not study.design, surges, "there is no footing", "no hay puesta a tierra"),
        (
            study.backflashover.insulator_model != "leader",
            ("backflashover.leader",),
            "insulator_model is not leader",
            "el modelo de aislador no es el de líder",
        ),
        (
            not study.shielding.leaning_leaders,
            ("shielding.leaning_exponent",),
            "leaning_leaders is false",
            "los líderes son verticales",
        ),
        (
            study.leaders_count_strokes,
            ("lightning.incidence",),
            "the leader model counts the strokes to a line with no shield wire",
            "el modelo de líderes cuenta los rayos a una línea sin cable de guarda",
        ),
        (
            study.backflashover.ionisation is False
            and not (has_soil or study.backflashover.counterpoise_surge or study.induced),
            ("footing.soil_ohm_m",),
            "ionisation is false",
            "no se considera la ionización",
        ),
        (
            not study.backflashover.counterpoise_surge,
            ("footing.counterpoise_m", "backflashover.soil_frequency"),
            "counterpoise_surge is false",
            "los contrapesos se toman como una resistencia",
        ),
        (
            strings.cfo_kv and not (study.design or study.route) and not (has_footing and goes_by_length),
            ("insulation.length_m", "insulation.discs"),
            "the strength is cfo_kv",
            "la rigidez es el CFO dado",
        ),
        (
            study.induced and study.induced.model == "rusck",
            ("induced.wave",),
            "the model rusck takes a step of current",
            "la fórmula de Rusck supone un escalón de corriente",
        ),
        (not leaders, ("shielding.leader",), "shielding.model is not leader", "no se usa el modelo de líderes"),
        (
            leaders and leaders.form == "simple",
            ("shielding.leader.speed_ratio",),
            "form is simple",
            "se usa la forma simple",
        ),
        (
            leaders and not (study.leaders_see_spans and study.tower.shield_wires),
            ("shielding.leader.towers",),
            "there is no span_m or no shield wire",
            "no hay vano o no hay cable de guarda",
        ),
        (not has_soil, ("grounding",), "no soil is given", "no se da ningún suelo"),
        (has_soil and not has_wenner, ("grounding.spacing_m",), "there are no readings", "no hay lecturas"),
        (
            not (strings.discs or study.design or study.route),
            ("insulation.disc_m",),
            "the string is not given in discs",
            "la cadena no se da en discos",
        ),
        (not study.route, ("input.columns", "input.crs", "input.sheet"), "there is no route", "no hay trazado"),
        (not study.outages, ("input.date_order",), "there is no outage log", "no hay registro de salidas"),
        (
            not (study.route or study.grounding.readings),
            ("input.decimal", "input.encoding"),
            "the study reads no table",
            "el estudio no lee ninguna tabla",
        ),
        (
            study.route is not None,
            ("lightning.lat", "lightning.lon"),
            "each tower has its own place",
            "cada torre tiene su propia ubicación",
        ),
    ]
    return {keys: (english, spanish) for applies, keys, english, spanish in reasons if applies}


def unused_keys(study: LineStudy, idle: Idle) -> Iterator[Notice]:
    given = [key for key, value, is_set in _keys(study) if is_set and value is not None]
    for blocks, (english, spanish) in idle.items():
        if keys := ", ".join(key for key in given if _within(key, blocks)):
            yield notice("unused_keys", words=Words(english, spanish), keys=keys)


def defaults_used(study: LineStudy, worked: Sequence[LineStudy], idle: Idle) -> dict[str, JsonValue]:
    """`worked` are the studies of the reference tower, then of a route's, with what the route and the soil add."""
    reference, (k, e0_kv_m) = worked[0], leader_constants(study)
    at_sea_level = study.model_copy(update={"altitude_m": 0.0})
    needs_length = study.backflashover.insulator_model != "fixed" and reference.footing and not study.insulation.discs
    worked_out = {
        "span_m": round(reference.span_m or TYPICAL_SPAN_M, 1),
        "altitude_m": round(reference.altitude_m, 1),
        "lightning.incidence": study.incidence,
        "tower.surge_impedance_ohm": None if study.tower.shape else TYPICAL_TOWER_OHM,
        "insulation.cfo_kv": round(cfo_kv(at_sea_level), 1),
        "insulation.length_m": round(study.insulation.string_m, 3) if needs_length else None,
        "shielding.ground_factor": ground_factor(study.shielding),
        "backflashover.tower_share": USUAL_TOWER_SHARE,
        "backflashover.draws": draws_for(study),
        "backflashover.ionisation": any(each.footing and ionises(each.footing, each) for each in worked),
        "backflashover.power_frequency": bool(study.phase_crest_kv),
        "induced.soil_ohm_m": InducedFlashovers(reference).settings.soil_ohm_m,
        "induced.stroke_speed": study.induced and study.induced.speed,
        "backflashover.leader.k": k,
        "backflashover.leader.e0_kv_m": e0_kv_m,
    }
    left_out = {key: worked_out.get(key, value) for key, value, is_set in _keys(study) if not is_set or value is None}
    return {
        key: to_jsonable_python(value)
        for key, value in left_out.items()
        if value not in (None, (), {}) and not _within(key, sum(idle, NOT_ASSUMPTIONS))
    }
