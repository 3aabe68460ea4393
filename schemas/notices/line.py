"""Notices about line studies."""

NOTICES = {
    "outage_years_assumed": (
        "From its dates, {file} is taken to cover {years:.2f} years. Give outage_years.",
        "Por sus fechas, se supone que {file} cubre {years:.2f} años. Indique los años que cubre.",
    ),
    "spans_disagree": (
        "The spans of {file}, which are used, add up to {by_spans}; its places, to {by_places}.",
        "Los vanos de {file} suman {by_spans}, y sus coordenadas {by_places}. Se usan los vanos.",
    ),
    "unused_tower_types": (
        "Types that are not both in {file} and under tower_types have no effect: {idle}.",
        "Los tipos que no están a la vez en {file} y entre los tipos de torre del estudio no tienen efecto: {idle}.",
    ),
    "leader_span_assumed": (
        "The wires sag, but span_m is not given: leaders fall over spans of {span_m:g} m.",
        "Los cables tienen flecha, pero no se da el vano: los líderes caen sobre vanos de {span_m:g} m.",
    ),
    "few_failing_leaders": (
        "Only {failing_leaders} leaders reached a phase. Go by the intervals, or raise shielding.leader.count.",
        "Solo {failing_leaders} líderes alcanzaron una fase. Guíese por los intervalos, o aumente el número de "
        "líderes.",
    ),
    "target_within_interval": (
        "The target lies within the flashover rate's interval, so chance decides whether it is met. Raise "
        "shielding.leader.count.",
        "La meta cae dentro del intervalo de la tasa de flameo: el azar decide si se cumple. Aumente el número de "
        "líderes.",
    ),
    "shielding_models_differ": (
        "The leader model gives {own} shielding flashovers, and the electrogeometric model {other}. The interval "
        "covers chance alone, not the choice of model: the higher figure is the safer.",
        "El modelo de líderes da {own} flameos por falla de apantallamiento, y el electrogeométrico {other}. El "
        "intervalo solo cubre el azar, no la elección del modelo: la cifra mayor es la más segura.",
    ),
    "unused_keys": ("Not used, since {words}: {keys}.", "Algunos datos del estudio no se usan, pues {words}."),
    "no_shield_wire": (
        "Where there is no shield wire, every stroke counts as a stroke to a phase, those to towers too, which is the "
        "safe side. Backflashovers are not counted apart there.",
        "Donde no hay cable de guarda, todo rayo cuenta como impacto a una fase, aun los que caen en torres, lo cual "
        "es conservador. Allí el flameo inverso no se cuenta aparte.",
    ),
    "no_shield_wire:arresters": (
        "Where there is no shield wire, every stroke counts as a stroke to a phase, those to towers too. "
        "Backflashovers are not counted apart there. Flashover between the wires within a span, which arresters do "
        "not prevent, is not tested: the longer the spans, the more the rate is underrated.",
        "Donde no hay cable de guarda, todo rayo cuenta como impacto a una fase, aun los que caen en torres. Allí el "
        "flameo inverso no se cuenta aparte. No se prueba el flameo entre conductores dentro del vano, que los "
        "descargadores no evitan: cuanto más largos los vanos, más se subestima la tasa.",
    ),
    "low_shield_wire": (
        "A shield wire hangs lower than a phase. The surge circuit bonds every shield wire at the tower's top.",
        "Un cable de guarda cuelga más bajo que una fase. El circuito los une todos en la cima de la torre.",
    ),
    "cfo_for_shielding_only": (
        "The CFO that is given counts only for strokes to phases: insulator_model {model} goes by the string's "
        "length. For backflashovers to follow it, give cfo_kv alone, or set insulator_model: fixed.",
        "El CFO dado solo cuenta para los rayos a las fases: el modelo de aislador usa la longitud de la cadena. "
        "Para que el flameo inverso dependa de él, dé solo el CFO, o elija el modelo de tensión fija.",
    ),
    "span_assumed": (
        "span_m is not given: {typical_span_m:g} m is assumed.",
        "No se da el vano: se suponen {typical_span_m:g} m.",
    ),
    "tower_impedance_assumed": (
        "A tower has no surge_impedance_ohm and no shape: {typical_tower_ohm:g} Ω is assumed.",
        "Una torre no tiene impedancia característica ni forma: se suponen {typical_tower_ohm:g} Ω.",
    ),
    "soil_assumed": (
        "A footing's response to a surge needs soil_ohm_m. Where it is not given, "
        "{typical_soil_per_ohm_m:g} Ω·m per ohm is assumed.",
        "La respuesta de la puesta a tierra al impulso depende de la resistividad del suelo. Donde falta,"
        " se suponen {typical_soil_per_ohm_m:g} Ω·m por ohmio.",
    ),
    "soil_too_good": (
        "The soil cannot explain the footing at {towers}: the worst has {ohm:g} Ω, where {soil_ohm_m:.0f} Ω·m gives at "
        "most {explained_ohm} Ω. No surge is taken to lower the rest. Measure the soil there: if it is poorer all "
        "through, the rate differs.",
        "El suelo no explica la puesta a tierra en {towers}: la peor tiene {ohm:g} Ω, y {soil_ohm_m:.0f} Ω·m dan como "
        "mucho {explained_ohm} Ω. Se supone que el impulso no reduce el resto. Mida allí el suelo: si todo él es peor, "
        "la tasa cambia.",
    ),
    "effects_left_out": (
        "Left out: {effects}. With them the rate may be higher. To count them, set {keys}.",
        "No se consideran: {effects}. Al incluirlos, la tasa puede ser mayor.",
    ),
    "no_counterpoises": (
        "counterpoise_surge is on, but no footing has counterpoises. If they have, give footing.counterpoise_m.",
        "Se pide el comportamiento de los contrapesos ante el impulso, pero ninguna puesta a tierra los tiene. Si los "
        "hay, dé su longitud.",
    ),
    "fixed_overrates_subsequent": (
        "insulator_model fixed gives a string no credit for a brief wave, so it overrates subsequent strokes. Use "
        "volt_time or leader.",
        "El modelo de tensión fija no reconoce que la cadena resiste más una onda breve, y exagera el efecto de las "
        "descargas subsiguientes. Use la curva tensión-tiempo o el modelo de líder.",
    ),
    "long_spans": (
        "Spans of up to {span_m:.0f} m count as long: strokes land all along them, and may flash over through the air "
        "at midspan. That test errs on the safe side, since currents that flow before the breakdown are left out.",
        "Los vanos de hasta {span_m:.0f} m cuentan como largos: los rayos caen en todo su recorrido, y pueden causar "
        "flameo en el aire a medio vano. Esa prueba es conservadora, pues omite las corrientes previas a la ruptura.",
    ),
    "midspan_left_out": (
        "Spans reach {span_m:.0f} m, but flashover at midspan is not tested, so the rate may be far too low. Leave out "
        "backflashover.tower_share and midspan_flashover.",
        "Los vanos llegan a {span_m:.0f} m, pero no se prueba el flameo a medio vano, y la tasa puede ser muy baja. "
        "Deje que el programa elija la fracción de rayos a las torres, y no desactive esa prueba.",
    ),
    "arresters_too_high": (
        "The arresters let {arrester_kv} kV across a string whose CFO is {cfo_kv} kV. Over {margin:.0%} of it, the "
        "string may flash first, more often than this study says.",
        "Los descargadores permiten {arrester_kv} kV en una cadena cuyo CFO es {cfo_kv} kV. Por encima del "
        "{margin:.0%}, la cadena puede flamear antes, más a menudo de lo que dice este estudio.",
    ),
    "arresters_unrated": (
        "arresters.charge_rating_c is not given, so how often they fail is not known.",
        "No se da la capacidad de carga de los descargadores, así que no se sabe con qué frecuencia fallan.",
    ),
    "arresters_fail_often": (
        "Flashes take an arrester past its rating at a rate of {failure_rate}, beside {rate} outages. The outage rate "
        "supposes that none fails.",
        "Los rayos llevan un descargador más allá de su capacidad con una tasa de {failure_rate}, frente a {rate} "
        "salidas. La tasa de salidas supone que ninguno falla.",
    ),
    "no_power_frequency": (
        "voltage_kv is not given, so the phases' own voltage is left out, and backflashovers come out too few.",
        "No se da la tensión de servicio: se omite, y los flameos inversos resultan subestimados.",
    ),
    "grounding_target_missed": (
        "No set of electrodes reaches {target_ohm:g} Ω at: {towers}.",
        "Ningún juego de electrodos alcanza {target_ohm:g} Ω en: {towers}.",
    ),
    "grounding_optimistic": (
        "With the electrodes' mutual resistance, the chosen set is over {target_ohm:g} Ω at: {towers}. To allow for "
        "it, set grounding.mutual_resistance: true.",
        "Con la resistencia mutua entre electrodos, el juego elegido supera {target_ohm:g} Ω en: {towers}. Para "
        "tenerla en cuenta, active esa opción.",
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
