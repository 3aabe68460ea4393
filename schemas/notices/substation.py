"""Notices about substation studies."""

NOTICES = {
    "linck_no_height": (
        "{key}: no height protects {distance} m for {years} years. Put the elements closer together.",
        "{key}: ninguna altura protege {distance} m durante {years} años. Acerque los elementos.",
    ),
    "linck_any_height": (
        "{key}: Linck's equation is met even at zero height, so it has no solution. {height} m is given.",
        "{key}: la ecuación de Linck se cumple aun con altura cero, y no tiene solución. Se da {height} m.",
    ),
    "linck_optimistic": (
        "{key}: Linck's period is optimistic. It promises {years} years between failures ({station} for the whole "
        "station). In three dimensions that element, alone over its part, fails every {real} years, and the station "
        "as drawn every {drawn}. Design on the three-dimensional result.",
        "{key}: el periodo de Linck es optimista. Promete {years} años entre fallas ({station} para toda la "
        "subestación). En tres dimensiones ese elemento, solo sobre su parte, falla cada {real} años, y la "
        "subestación dibujada cada {drawn}. Diseñe con el resultado tridimensional.",
    ),
    "mousa_too_far_apart": (
        "mousa[{index}]: Mousa's rule gives no height for elements more than {widest} m apart.",
        "Estimación {number} de Mousa: su regla no da altura para elementos a más de {widest} m entre sí.",
    ),
    "target_not_met": (
        "Height alone cannot give {target} years: at search.max_height_m the station still fails every {years} years. "
        "Add wires or masts where the plan shows that strokes get in.",
        "La altura sola no da {target} años: a la altura máxima la subestación aún falla cada {years} años. Añada "
        "cables o mástiles donde el plano muestra que entran los rayos.",
    ),
    "monte_carlo_disagrees": (
        "Monte Carlo counts {drawn} failures a year and the bins {binned}: further apart than chance explains.",
        "Monte Carlo cuenta {drawn} fallas al año y los intervalos {binned}: más diferencia que la del azar.",
    ),
    "strongest_strokes_get_in": (
        "Even strokes of {top} kA, the top of the range, get in. The {share}% that are stronger are not counted.",
        "Entran incluso rayos de {top} kA, el tope del rango. No se cuenta el {share} % que es más fuerte.",
    ),
    "weak_strokes_left_out": (
        "{share}% of strokes are under min_current_ka ({low} kA) and are not counted, though they get in most.",
        "El {share} % de los rayos no llega a la corriente mínima ({low} kA) y no se cuenta, aunque entran más.",
    ),
    "one_sphere_fails": (
        "The yard {yard} is shielded only because masts are credited with more reach than wires and the ground. With "
        "one rolling sphere for everything, as drawn by hand, {through} kA gets in, where {allowable} kA is allowed.",
        "El patio {yard} solo queda apantallado porque a los mástiles se les da más alcance que a los cables y al "
        "suelo. Con una sola esfera rodante, como se dibuja a mano, entran {through} kA, y se admiten {allowable} kA.",
    ),
    "damaging_strokes_left_out": (
        "Strokes from {allowable} kA harm the yard {yard}, but the failure rate counts only those from {low} kA. "
        "Lower shielding.min_current_ka.",
        "Los rayos desde {allowable} kA dañan el patio {yard}, pero la tasa de fallas solo cuenta desde {low} kA. "
        "Baje la corriente mínima.",
    ),
    "low_voltage_rule": (
        "The yard {yard} allows only {allowable} kA. Below 115 kV, IEEE 998 takes 2 kA: give voltage_kv to use that.",
        "El patio {yard} solo admite {allowable} kA. Bajo 115 kV, IEEE 998 toma 2 kA: indique la tensión para usarlo.",
    ),
}
