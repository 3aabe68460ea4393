"""What the reader of a line study should know before signing it."""

from collections.abc import Iterator, Sequence

from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.studies.line.parts import Insulation
from keraunic.schemas.studies.line.results import GroundingResult, LineResult, StandardCurrents
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.conductors import TYPICAL_TOWER_OHM
from keraunic.studies.line.grounding import rod_ohm
from keraunic.studies.line.insulators import cfo_kv
from keraunic.studies.line.struck_tower import TYPICAL_SOIL_PER_OHM_M, TYPICAL_SPAN_M
from keraunic.studies.notices import currents_far_apart, notice_of_figures


def check_insulation(study: LineStudy, where: str = "") -> None:
    if study.phase_crest_kv >= 0.8 * cfo_kv(study):
        raise InputError(
            f"voltage_kv is {study.voltage_kv:g}, which insulation with a CFO of {cfo_kv(study):.0f} kV{where} "
            "could hardly hold with no lightning at all. Check both."
        )


def _has_own_cfo(insulation: Insulation) -> bool:
    """Beside a length."""
    has_length = insulation.length_m or insulation.discs
    return bool(has_length and (insulation.cfo_kv or "cfo_kv_m" in insulation.model_fields_set))


def of_inputs(studies: Sequence[LineStudy]) -> Iterator[Notice]:
    """Of the reference tower, then each of a route's."""
    study, towers = studies[0], [each.tower for each in studies]
    if any(not tower.shield_wires for tower in towers):
        yield notice(
            "no_shield_wire",
            "Where there is no shield wire, every stroke counts as a stroke to a phase, those to towers too, which is "
            "the safe side. Backflashovers are not counted apart there, and the footing does not change the rate.",
            "Donde no hay cable de guarda, todo rayo cuenta como impacto a una fase, aun los que caen en torres, lo "
            "cual es conservador. Allí el flameo inverso no se cuenta aparte, y la puesta a tierra no cambia la tasa.",
        )
    if study.footing is None and study.design is None:
        return
    if any(wire.height_m < max(p.height_m for p in tower.phases) for tower in towers for wire in tower.shield_wires):
        yield notice(
            "low_shield_wire",
            "A shield wire hangs lower than a phase. The surge circuit bonds every shield wire at the tower's top.",
            "Un cable de guarda cuelga más bajo que una fase. El circuito los une todos en la cima de la torre.",
        )
    if study.backflashover.insulator_model != "fixed" and any(_has_own_cfo(each.insulation) for each in studies):
        model = study.backflashover.insulator_model
        yield notice(
            "cfo_for_shielding_only",
            f"The CFO that is given counts only for strokes to phases: insulator_model {model} goes by the string's "
            "length. For backflashovers to follow it, give cfo_kv alone, or set insulator_model: fixed.",
            f"El CFO dado solo cuenta para los rayos a las fases: insulator_model {model} usa la longitud de la "
            "cadena. Para que el flameo inverso dependa de él, dé solo cfo_kv, o ponga insulator_model: fixed.",
        )
    if study.span_m is None:
        yield notice(
            "span_assumed",
            f"span_m is not given: {TYPICAL_SPAN_M:g} m is assumed.",
            f"No se da span_m: se suponen {TYPICAL_SPAN_M:g} m.",
        )
    if any(tower.shape is None and tower.surge_impedance_ohm is None for tower in towers):
        yield notice(
            "tower_impedance_assumed",
            f"A tower has no surge_impedance_ohm and no shape: {TYPICAL_TOWER_OHM:g} Ω is assumed.",
            f"Una torre no tiene surge_impedance_ohm ni shape: se suponen {TYPICAL_TOWER_OHM:g} Ω.",
        )
    if study.backflashover.ionisation and any(not (each.footing and each.footing.soil_ohm_m) for each in studies):
        yield notice(
            "soil_assumed",
            f"Ionisation needs soil_ohm_m. Where it is not given, {TYPICAL_SOIL_PER_OHM_M:g} Ω·m per ohm is assumed.",
            f"La ionización necesita soil_ohm_m. Donde falta, se suponen {TYPICAL_SOIL_PER_OHM_M:g} Ω·m por ohmio.",
        )
    footings = [each.footing for each in studies if each.footing and study.backflashover.ionisation is not False]
    if any((each.resistance_ohm or 0) > rod_ohm(each.soil_ohm_m) for each in footings if each.soil_ohm_m):
        yield notice(
            "soil_too_good",
            "A footing has more resistance than one short rod would have in its soil. If that soil_ohm_m is too low, "
            "ionisation hides backflashovers.",
            "Una puesta a tierra tiene más resistencia que una sola varilla corta en su suelo. Si ese soil_ohm_m es "
            "demasiado bajo, la ionización oculta flameos inversos.",
        )
    if study.voltage_kv is None and study.backflashover.power_frequency is None:
        yield notice(
            "no_power_frequency",
            "voltage_kv is not given, so the phases' own voltage is left out, and backflashovers come out too few.",
            "No se da voltage_kv: se omite la tensión de servicio, y los flameos inversos resultan subestimados.",
        )


def of_grounding(grounding: GroundingResult) -> Iterator[Notice]:
    target = f"{grounding.target_ohm:g} Ω"
    if missed := [each.tower for each in grounding.towers if not each.meets_target]:
        yield notice(
            "grounding_target_missed",
            f"No set of electrodes reaches {target} at: {_some(missed)}.",
            f"Ningún juego de electrodos alcanza {target} en: {_some(missed)}.",
        )
    if unsure := [
        each.tower for each in grounding.towers if each.meets_target and each.mutual_ohm > grounding.target_ohm
    ]:
        yield notice(
            "grounding_optimistic",
            f"With the electrodes' mutual resistance, the chosen set is over {target} at: {_some(unsure)}. "
            "To allow for it, set grounding.mutual_resistance: true.",
            f"Con la resistencia mutua entre electrodos, el juego elegido supera {target} en: {_some(unsure)}. "
            "Para tenerla en cuenta, ponga grounding.mutual_resistance: true.",
        )


def footings_designed(towers: Sequence[str]) -> Notice:
    return notice(
        "footing_designed",
        f"With no resistance given, the footing is taken to be the set chosen for its soil at: {_some(towers)}.",
        f"Sin resistencia dada, la puesta a tierra se toma como el juego elegido para su suelo en: {_some(towers)}.",
    )


def _of_measured_currents(result: LineResult, standard: StandardCurrents) -> Iterator[Notice]:
    """Weak currents raise the shielding rate as they lower the backflashover rate, so their sum can hide both."""
    yield from currents_far_apart(
        "shielding flashover rate",
        "tasa de flameos por apantallamiento",
        result.shielding_rate,
        standard.shielding_rate,
    )
    yield from currents_far_apart(
        "backflashover rate", "tasa de flameo inverso", result.backflashover_rate or 0, standard.backflashover_rate or 0
    )


def of_result(result: LineResult) -> Iterator[Notice]:
    if result.grounding is not None:
        yield from of_grounding(result.grounding)
    if result.standard_currents is not None:
        yield from _of_measured_currents(result, result.standard_currents)
    if result.route is not None and result.backflashover is None and result.outage_rate is None:
        yield notice(
            "shielding_alone",
            "No footing is given, so the outages a year are shielding flashovers alone, with no backflashover.",
            "No se da puesta a tierra: las salidas al año son solo por falla de apantallamiento, sin flameo inverso.",
        )
    if result.route and result.shielding.meets_target and result.route.shielding_rate > result.shielding.target_rate:
        rate, target = f"{result.route.shielding_rate:.3g}", f"{result.shielding.target_rate:g}"
        yield notice_of_figures(
            "route_misses_shielding_target",
            f"The reference tower meets the shielding target of {target}, but the route does not: its rate is {rate}.",
            f"La torre de referencia cumple el objetivo de apantallamiento de {target}, pero el trazado no: su tasa "
            f"es {rate}.",
        )
    if result.route is not None and result.lightning.flash_density_interval is None:
        yield notice(
            "density_taken_as_exact",
            "The density was not measured, so the total's interval leaves out its uncertainty, which is the largest.",
            "La densidad no es medida: el intervalo del total omite su incertidumbre, que es la mayor.",
        )
    if result.route and (seen := result.route.observed) and not seen.consistent:
        low, high = seen.predicted_interval
        yield notice(
            "log_disagrees",
            f"The log holds {seen.outages} outages, where the study expects {low} to {high}. Check the footings, the "
            "density, and that the log holds only lightning's outages.",
            f"El registro tiene {seen.outages} salidas, y el estudio espera de {low} a {high}. Revise las puestas a "
            "tierra, la densidad, y que el registro solo tenga salidas por rayo.",
        )
    if result.design and result.design.upgrades and not result.design.upgrades.meets_target:
        yield notice_of_figures(
            "target_out_of_reach",
            f"The upgrades on offer cannot bring the rate to {result.design.target_rate:g}. The plan comes nearest.",
            f"Las mejoras ofrecidas no bajan la tasa a {result.design.target_rate:g}. El plan es el que más se acerca.",
        )


def _some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f", … ({len(names)})" if len(names) > most else "")
