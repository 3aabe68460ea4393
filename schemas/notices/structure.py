"""Notices about building studies."""

NOTICES = {
    "no_standard": (
        "The study names no standard, so it calls for no protection. Add iec61024, bs6651 or ntc4552.",
        "El estudio no nombra ninguna norma, así que no pide protección. Añada iec61024, bs6651 o ntc4552.",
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
}
