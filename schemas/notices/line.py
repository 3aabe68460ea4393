"""Notices about line studies."""

NOTICES = {
    "outage_years_assumed": (
        "From its dates, {file} is taken to cover {years:.2f} years. Give outage_years.",
        "Por sus fechas, se supone que {file} cubre {years:.2f} años. Dé outage_years.",
    ),
    "spans_disagree": (
        "The spans of {file}, which are used, add up to {by_spans}; its places, to {by_places}.",
        "Los vanos de {file} suman {by_spans}, y sus coordenadas {by_places}. Se usan los vanos.",
    ),
    "unused_tower_types": (
        "Types that are not both in {file} and under tower_types have no effect: {idle}.",
        "Los tipos que no están a la vez en {file} y en tower_types no tienen efecto: {idle}.",
    ),
    "leader_span_assumed": (
        "The wires sag, but span_m is not given: leaders fall over spans of {span_m:g} m.",
        "Los cables tienen flecha, pero no se da span_m: los líderes caen sobre vanos de {span_m:g} m.",
    ),
    "few_failing_leaders": (
        "Only {failing_leaders} leaders reached a phase. Go by the intervals, or raise shielding.leader.count.",
        "Solo {failing_leaders} líderes alcanzaron una fase. Guíese por los intervalos, o aumente "
        "shielding.leader.count.",
    ),
    "target_within_interval": (
        "The target lies within the flashover rate's interval, so chance decides whether it is met. Raise "
        "shielding.leader.count.",
        "La meta cae dentro del intervalo de la tasa de flameo: el azar decide si se cumple. Aumente "
        "shielding.leader.count.",
    ),
    "shielding_models_differ": (
        "The leader model gives {own} shielding flashovers, and the electrogeometric model {other}. The interval "
        "covers chance alone, not the choice of model: the higher figure is the safer.",
        "El modelo de líderes da {own} flameos por falla de apantallamiento, y el electrogeométrico {other}. El "
        "intervalo solo cubre el azar, no la elección del modelo: la cifra mayor es la más segura.",
    ),
    "unused_keys": ("Not used, since {words}: {keys}.", "Sin uso, pues {words}: {keys}."),
    "no_shield_wire": (
        "Where there is no shield wire, every stroke counts as a stroke to a phase, those to towers too, which is the "
        "safe side. Backflashovers are not counted apart there, and the footing does not change the rate.",
        "Donde no hay cable de guarda, todo rayo cuenta como impacto a una fase, aun los que caen en torres, lo cual "
        "es conservador. Allí el flameo inverso no se cuenta aparte, y la puesta a tierra no cambia la tasa.",
    ),
    "low_shield_wire": (
        "A shield wire hangs lower than a phase. The surge circuit bonds every shield wire at the tower's top.",
        "Un cable de guarda cuelga más bajo que una fase. El circuito los une todos en la cima de la torre.",
    ),
    "cfo_for_shielding_only": (
        "The CFO that is given counts only for strokes to phases: insulator_model {model} goes by the string's "
        "length. For backflashovers to follow it, give cfo_kv alone, or set insulator_model: fixed.",
        "El CFO dado solo cuenta para los rayos a las fases: insulator_model {model} usa la longitud de la cadena. "
        "Para que el flameo inverso dependa de él, dé solo cfo_kv, o ponga insulator_model: fixed.",
    ),
    "span_assumed": (
        "span_m is not given: {typical_span_m:g} m is assumed.",
        "No se da span_m: se suponen {typical_span_m:g} m.",
    ),
    "tower_impedance_assumed": (
        "A tower has no surge_impedance_ohm and no shape: {typical_tower_ohm:g} Ω is assumed.",
        "Una torre no tiene surge_impedance_ohm ni shape: se suponen {typical_tower_ohm:g} Ω.",
    ),
    "soil_assumed": (
        "Ionisation needs soil_ohm_m. Where it is not given, {typical_soil_per_ohm_m:g} Ω·m per ohm is assumed.",
        "La ionización necesita soil_ohm_m. Donde falta, se suponen {typical_soil_per_ohm_m:g} Ω·m por ohmio.",
    ),
    "soil_too_good": (
        "A footing has more resistance than one short rod would have in its soil. If that soil_ohm_m is too low, "
        "ionisation hides backflashovers.",
        "Una puesta a tierra tiene más resistencia que una sola varilla corta en su suelo. Si ese soil_ohm_m es "
        "demasiado bajo, la ionización oculta flameos inversos.",
    ),
    "no_power_frequency": (
        "voltage_kv is not given, so the phases' own voltage is left out, and backflashovers come out too few.",
        "No se da voltage_kv: se omite la tensión de servicio, y los flameos inversos resultan subestimados.",
    ),
    "grounding_target_missed": (
        "No set of electrodes reaches {target_ohm:g} Ω at: {towers}.",
        "Ningún juego de electrodos alcanza {target_ohm:g} Ω en: {towers}.",
    ),
    "grounding_optimistic": (
        "With the electrodes' mutual resistance, the chosen set is over {target_ohm:g} Ω at: {towers}. To allow for "
        "it, set grounding.mutual_resistance: true.",
        "Con la resistencia mutua entre electrodos, el juego elegido supera {target_ohm:g} Ω en: {towers}. Para "
        "tenerla en cuenta, ponga grounding.mutual_resistance: true.",
    ),
    "footing_designed": (
        "With no resistance given, the footing is taken to be the set chosen for its soil at: {towers}.",
        "Sin resistencia dada, la puesta a tierra se toma como el juego elegido para su suelo en: {towers}.",
    ),
    "shielding_alone": (
        "No footing is given, so the outages a year are shielding flashovers alone, with no backflashover.",
        "No se da puesta a tierra: las salidas al año son solo por falla de apantallamiento, sin flameo inverso.",
    ),
    "route_misses_shielding_target": (
        "The reference tower meets the shielding target of {target:g}, but the route does not: its rate is {rate}.",
        "La torre de referencia cumple el objetivo de apantallamiento de {target:g}, pero el trazado no: su tasa es "
        "{rate}.",
    ),
    "density_taken_as_exact": (
        "The density was not measured, so the total's interval leaves out its uncertainty, which is the largest.",
        "La densidad no es medida: el intervalo del total omite su incertidumbre, que es la mayor.",
    ),
    "log_disagrees": (
        "The log holds {outages} outages, where the study expects {low} to {high}. Check the footings, the density, "
        "and that the log holds only lightning's outages.",
        "El registro tiene {outages} salidas, y el estudio espera de {low} a {high}. Revise las puestas a tierra, la "
        "densidad, y que el registro solo tenga salidas por rayo.",
    ),
    "target_out_of_reach:upgrades": (
        "The upgrades on offer cannot bring the rate to {target_rate:g}. The plan comes nearest.",
        "Las mejoras ofrecidas no bajan la tasa a {target_rate:g}. El plan es el que más se acerca.",
    ),
}
