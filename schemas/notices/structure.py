"""Notices about building studies, and the lightning that any study gets."""

NOTICES = {
    "no_standard": (
        "The study names no standard, so it calls for no protection. Add an iec62305 block.",
        "El estudio no nombra ninguna norma, así que no pide protección. Añada los datos de IEC 62305-2.",
    ),
    "stricter_within_interval": (
        "At the top of the density's interval ({upper:.3g}), {standard} asks more: {protection}",
        "En el tope del intervalo de la DDT ({upper:.3g}), {standard} pide más: {protection}",
    ),
    "tall_structure": (
        "Above {tall_m} m a structure is also struck on its sides, and can start upward flashes. The collection area "
        "accounts for neither.",
        "Por encima de {tall_m} m una estructura recibe también impactos laterales y puede iniciar rayos ascendentes. "
        "El área de captación no considera ninguno de los dos.",
    ),
    "separate_parts": (
        "The parts form {pieces} pieces that do not touch, and are assessed as one building. Check their places.",
        "Las partes forman {pieces} cuerpos separados, evaluados como un solo edificio. Revise su posición.",
    ),
    "ntc_index_inputs": (
        "NTC 4552's index was read at {density:.3g} flashes per km² and year and a median of {median_ka:.3g} kA. The "
        "standard asks for multi-year medians, and Colombian tables count strokes: check what yours count.",
        "El índice de la NTC 4552 se leyó con {density:.3g} rayos por km² y año y una mediana de {median_ka:.3g} kA. "
        "La norma pide medianas multianuales, y las tablas colombianas cuentan descargas: revise las suyas.",
    ),
    "none": (
        "None: direct strikes are no more frequent than is tolerable.",
        "Ninguna: los impactos directos no superan la frecuencia tolerable.",
    ),
    "none:surges": (
        "None: the electronics' exposure is negligible.",
        "Ninguna: la exposición de los equipos electrónicos es despreciable.",
    ),
    "surge_protection": (
        "Surge protection on the mains and data lines, rated for {exposure} exposure.",
        "Protección contra sobretensiones en las líneas de energía y de datos, para exposición {exposure}.",
    ),
    "low_risk_measures": ("Internal protection and grounding.", "Protección interna y puesta a tierra."),
    "medium_risk_measures": (
        "Internal protection, grounding and external protection.",
        "Protección interna, puesta a tierra y protección externa.",
    ),
    "high_risk_measures": (
        "Internal protection, grounding, external protection, screened equipment, and inspection after near strikes.",
        "Protección interna y externa, puesta a tierra, equipos apantallados e inspección tras rayos cercanos.",
    ),
    "storm_alarm": (
        "As an open venue, it also needs a storm alarm.",
        "Por ser un recinto abierto, también necesita una alarma de tormentas.",
    ),
    "protection_system": (
        "A lightning protection system of level {level}.",
        "Un sistema de protección contra rayos de nivel {level}.",
    ),
    "protection_system_and_further_measures": (
        "A lightning protection system of level {level}, with further measures.",
        "Un sistema de protección contra rayos de nivel {level}, con medidas adicionales.",
    ),
    "superseded_standards": (
        "This study rests only on superseded standards ({standards}). For a new design, add an iec62305 block.",
        "Este estudio solo usa normas reemplazadas ({standards}). Para un diseño nuevo, use IEC 62305-2.",
    ),
    "surrounding_ground_left_out": (
        "BS 6651's surrounding ground is left out, and a band of three heights stands for it. Give bs6651.soil_ohm_m: "
        "with the usual {soil_ohm_m} Ω·m the risk is {risk}.",
        "No se cuenta el terreno circundante de BS 6651, sino una franja de tres alturas. Indique la resistividad del "
        "suelo: con los {soil_ohm_m} Ω·m habituales el riesgo es {risk}.",
    ),
    "no_fire_risk": (
        "The zone {zone} has no fire_risk, so it has no RB or RV, which are usually the largest components.",
        "La zona {zone} no indica su riesgo de incendio, así que no tiene RB ni RV, que suelen ser los mayores.",
    ),
    "no_damage_loss": (
        "The zone {zone} has no damage_loss for {risks}, so it adds no RB or RV, which are usually the largest.",
        "La zona {zone} no indica su pérdida por daño físico en {risks}, así que no suma RB ni RV, que suelen ser los "
        "mayores.",
    ),
    "no_system_loss": (
        "The zone {zone} may explode, so a failing system endangers life, but it has no system_loss. 0.1 is usual.",
        "En la zona {zone} puede haber una explosión, así que la falla de un sistema pone vidas en peligro, pero no se "
        "indica esa pérdida. Suele ser 0,1.",
    ),
    "fire_protection_not_counted": (
        "The zone {zone} may explode, so its fire protection is not counted.",
        "En la zona {zone} puede haber una explosión, así que no se cuenta su protección contra incendios.",
    ),
    "withstand_between_columns": (
        "The standard's tables have no column for the {withstand_kv:g} kV of the line {line}. The next lower one is "
        "used, or no withstand at all under 1 kV.",
        "Las tablas de la norma no tienen columna para los {withstand_kv:g} kV de la línea {line}. Se usa la inmediata "
        "inferior, o ninguna soportabilidad por debajo de 1 kV.",
    ),
    "shield_resistance_unknown": (
        "The line {line} has a bonded shield but no shield_ohm_km, so it gets no credit against direct flashes.",
        "No se indica la resistencia del blindaje de la línea {line}, así que no se cuenta ante impactos directos.",
    ),
    "life_not_assessed": (
        "No zone has people, so the risk to life, R1, is not assessed.",
        "Ninguna zona tiene personas, así que no se evalúa el riesgo de pérdida de vidas, R1.",
    ),
    "no_lines": (
        "The study has no lines, and so no internal systems: only RA and RB are counted. Give a system that stands "
        "alone as a line with length_m: 0.",
        "El estudio no tiene líneas, ni por tanto sistemas internos: solo se cuentan RA y RB. Un sistema aislado se "
        "indica como una línea de longitud cero.",
    ),
    "spd_without_lps": (
        "Coordinated arresters lower RC only in a building with a protection system or a continuous frame, so here "
        "they do not. If it has such a frame, set continuous_frame: true.",
        "Los DPS coordinados solo reducen RC en un edificio con sistema de protección o con armazón continuo, así que "
        "aquí no lo reducen. Si tiene ese armazón, indíquelo.",
    ),
    "bonding_below_lps": (
        "The bonding is below the level of the protection system, which should bring its own. It is counted as given.",
        "La equipotencialización es de nivel inferior al del sistema de protección, que debería incluirla. Se cuenta "
        "tal como se indica.",
    ),
    "values_unknown": (
        "No zone has an economic value, so R4 takes each zone's damage as a loss of the whole, and counts no animals.",
        "Ninguna zona tiene valor económico, así que R4 toma el daño de cada zona como pérdida del total, y no cuenta "
        "animales.",
    ),
    "too_few_years:study": (
        "The record is too short for a year not exceeded with a chance of {probability:g}: that takes {needed} full "
        "years, and it has {samples}. The density used is the worst year's, or the top of the mean's interval if that "
        "is higher, and may still be too low.",
        "El registro es muy corto para un año no superado con probabilidad {probability:g}: se necesitan {needed} años "
        "completos, y tiene {samples}. Se usa la densidad del peor año, o el tope del intervalo de la media si es "
        "mayor, y aun así puede quedar corta.",
    ),
    "calm_year": (
        "The year not exceeded with a chance of {probability:g} had no flashes. The density used is the worst year's, "
        "or the top of the mean's interval if that is higher.",
        "El año no superado con probabilidad {probability:g} no tuvo rayos. Se usa la densidad del peor año, o el tope "
        "del intervalo de la media si es mayor.",
    ),
    "idle_zone_keys": (
        "The zone {zone} has no people, so these count for nothing: {keys}.",
        "La zona {zone} no tiene personas, así que no cuentan sus datos de pérdida de vidas.",
    ),
    "idle_zone_keys:outside": (
        "The zone {zone} is outside, where the only risk is of shock, so these count for nothing: {keys}.",
        "La zona {zone} está al aire libre, donde solo hay riesgo de choque eléctrico: sus demás datos no cuentan.",
    ),
    "shield_not_bonded": (
        "The line {line} has no bonded shield, so its shield_ohm_km counts for nothing.",
        "La línea {line} no tiene blindaje conectado a la barra, así que no cuenta su resistencia.",
    ),
}
