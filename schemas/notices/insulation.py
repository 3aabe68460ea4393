"""Notices about insulation studies."""

NOTICES = {
    "peak_magnitudes": (
        "{count:,} of the peaks are negative. Their magnitudes are used, against one strength.",
        "{count} picos son negativos. Se usan sus magnitudes, frente a una misma rigidez.",
    ),
    "route_not_used": (
        "The surges are those of the typical tower and footing in {file}, not of each tower on its route.",
        "Las sobretensiones son las de la torre típica de {file}, no las de cada torre de su trazado.",
    ),
    "lightning_not_used": (
        "The risks are for each surge, and do not depend on the lightning. Where each flash to an area brings one of "
        "these surges, give collection_area_km2 to get failures a year.",
        "Los riesgos son por sobretensión y no dependen de los rayos. Si cada rayo en un área causa una de estas "
        "sobretensiones, indique el área de captación para obtener fallas al año.",
    ),
    "risk_cut_short": (
        "Surges above up_to_kv ({top_kv:g} kV) are left out. With them, the risk of {length_m:.3g} m at "
        "{altitude_m:g} m is {whole:.4g}, not {risk:.4g}. Drop up_to_kv unless such surges cannot occur.",
        "Se omiten sobretensiones mayores que {top_kv:g} kV. Con ellas, el riesgo de {length_m:.3g} m a "
        "{altitude_m:g} m es {whole:.4g}, no {risk:.4g}. Quite ese límite salvo que no puedan ocurrir.",
    ),
    "too_few_peaks": (
        "A fit needs {fewest_peaks} peaks or more, of varied sizes. The risks are of these {peaks} alone.",
        "Un ajuste pide {fewest_peaks} picos variados o más. Los riesgos valen solo para estos {peaks}.",
    ),
    "tail_not_sampled": (
        "Risks under {resolved:.1g} may be too low: with no fit, no surge exceeds the highest of the peaks.",
        "Los riesgos bajo {resolved:.1g} pueden quedar cortos: sin ajuste, nada supera el mayor de los picos.",
    ),
    "poor_fit:peaks": (
        "The {distribution} distribution does not pass Anderson and Darling's test: it misses the peaks' shares by up "
        "to {ks_distance:.1%}. Compare risk_from_peaks, or set distribution: empirical.",
        "El ajuste ({distribution}) no pasa la prueba de Anderson-Darling: se aparta de los picos hasta en un "
        "{ks_distance:.1%}. Compare con el riesgo sin ajuste, o use los picos tal cual.",
    ),
    "risk_rests_on_fit": (
        "For {count} of the gaps, the fit and the peaks themselves give risks more than twice apart: {risk:.2g} and "
        "{direct:.2g} for {length_m:g} m at {altitude_m:g} m. Go by the higher.",
        "En {count} de los casos, el ajuste y los propios picos dan riesgos que difieren en más del doble: {risk:.2g} "
        "y {direct:.2g} para {length_m:g} m a {altitude_m:g} m. Guíese por el mayor.",
    ),
    "formula_for_other_surges": (
        "The strength is that for {formula} impulses, but these surges are of the other kind.",
        "La fórmula de rigidez es para otro tipo de impulso que el de estas sobretensiones.",
    ),
    "equivalent_impulses": (
        "Each stroke's wave counts as the standard impulse that is as severe, by the line's insulator model. These "
        "rates rest on a sample and on this study's strength: for the outage rate, run `keraunic line`.",
        "La onda de cada rayo cuenta como el impulso normalizado de igual severidad, según el modelo de aislador de "
        "la línea. Estas tasas dependen de una muestra y de la rigidez de este estudio: para la tasa de salidas, haga "
        "un estudio de línea.",
    ),
    "altitude_exponent_assumed": (
        "No altitude_exponent is given, so it is 1. Long gaps under switching surges lose less to altitude.",
        "No se dio el exponente de altitud, así que vale 1. Ante maniobras, las distancias largas pierden menos.",
    ),
    "target_out_of_reach": (
        "Where no length is given, even {longest_m:g} m has a risk above {target_risk:g}. Limit the surges.",
        "Donde no hay longitud, ni {longest_m:g} m baja el riesgo a {target_risk:g}. Limite los picos.",
    ),
}
