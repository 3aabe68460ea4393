"""Notices about design parameters and regressions."""

NOTICES = {
    "no_fit": (
        "There is no regression until every month has been observed: a part of a year has no keraunic level.",
        "No hay regresión hasta que se hayan observado todos los meses: parte de un año no da un nivel ceráunico.",
    ),
    "no_zone": (
        "The study names no zone, and its place is in none, so the whole region's fit is used.",
        "El estudio no nombra una zona y su lugar no está en ninguna: se usa el ajuste de toda la región.",
    ),
    "places_refused": (
        "The data do not cover {refused} of the {places} places, which are left blank.",
        "Los datos no cubren {refused} de los {places} lugares, que quedan en blanco.",
    ),
    "no_flashes": (
        "No flash was recorded around this place, so the density used is the upper end of its interval, and not 0.",
        "No se registró ningún rayo en torno a este lugar: se usa el extremo superior del intervalo, y no 0.",
    ),
    "too_few_years": (
        "A year's value at a probability of {probability:g} needs {needed} full years, and there are {samples}. A "
        "zone or a list of sites pools more of them.",
        "El valor anual con probabilidad {probability:g} requiere {needed} años completos, y hay {samples}. Una zona "
        "o una lista de sitios reúne más.",
    ),
    "no_cells": (
        "Zone {zone} has no {cell_km} km cell that was wholly watched, so it has no curves.",
        "La zona {zone} no tiene ninguna celda de {cell_km} km observada por entero, así que no tiene curvas.",
    ),
    "outside_thunderstorm_days": (
        "The fit of zone {zone} stands on {fewest:.0f} to {most:.0f} thunderstorm days, not on {days:g}.",
        "El ajuste de la zona {zone} se basa en {fewest:.0f} a {most:.0f} días de tormenta, no en {days:g}.",
    ),
    "fit_replaced": (
        "The fit of zone {zone} differs by over {margin:.0%} from what was measured in its cells with "
        "about {days:g} thunderstorm days. The density used comes from those cells, and not from the fit.",
        "El ajuste de la zona {zone} difiere en más del {margin:.0%} de lo medido en sus celdas "
        "con unos {days:g} días de tormenta. La densidad usada viene de esas celdas, y no del ajuste.",
    ),
    "no_latitude": (
        "The Colombian formulas need a latitude, and have no value on the equator, where Lat^α is singular.",
        "Las fórmulas colombianas necesitan una latitud y no tienen valor en el ecuador, donde Lat^α es singular.",
    ),
    "outside_latitudes": (
        "The formula {name} holds from latitude {south:g}° to {north:g}°. At {lat:g}° do not trust it.",
        "La fórmula vale de la latitud {south:g}° a {north:g}°. A {lat:g}° no es de fiar.",
    ),
    "measured_currents": (
        "The currents are those of {count:,} first strokes around the site, extrapolated above {strongest_ka:.0f} kA. "
        "A network's currents are less sure than a tower's, and are mixed with cloud pulses.",
        "Las corrientes son las de {count} primeras descargas en torno al sitio, extrapoladas sobre "
        "{strongest_ka:.0f} kA. Las de una red son menos seguras que las de una torre, y se mezclan con pulsos de "
        "nube.",
    ),
    "efficiency_corrected:site": (
        "Densities are corrected for the network's estimated detection efficiency. Intervals do not allow for its "
        "error.",
        "Las densidades se corrigen por la eficiencia de detección estimada. Los intervalos no incluyen su error.",
    ),
    "short_record": (
        "The record is short: {years:.1f} years, where IEC 62858 asks for ten. Another year may be far stormier or "
        "calmer, and the interval is less sure than its 90%.",
        "El registro es corto: {years:.1f} años, y la IEC 62858 pide diez. Otro año puede ser mucho más tormentoso o "
        "más tranquilo, y el intervalo es menos seguro que su 90%.",
    ),
    "no_fit:few": (
        "Zone {zone} has no fit: it has {stormy} cells or rows with lightning that can be used, and needs {fewest}.",
        "La zona {zone} no tiene ajuste: tiene {stormy} celdas o filas utilizables con rayos, y necesita {fewest}.",
    ),
    "no_fit:flat": (
        "Zone {zone} has no fit: its thunderstorm days vary too little, or its densities follow no power of them.",
        "La zona {zone} no tiene ajuste: sus días de tormenta varían muy poco, "
        "o sus densidades no siguen una potencia de ellos.",
    ),
    "fringe": (
        "This place is at the fringe of the network's reach, where weak strokes are missed: the density is probably "
        "too low and the currents too high. The interval does not allow for that.",
        "Este lugar está en el borde del alcance de la red, donde se pierden las descargas débiles: la densidad es "
        "probablemente baja y las corrientes altas. El intervalo no lo tiene en cuenta.",
    ),
    "low_efficiency": (
        "Weak flashes are a smaller share here than where the network sees best, so it probably misses over a fifth of "
        "all flashes: the density is too low and the currents too high. The interval does not allow for that.",
        "Los rayos débiles son aquí una parte menor que donde la red ve mejor, así que probablemente pierde más de un "
        "quinto de los rayos: la densidad queda baja y las corrientes altas. El intervalo no lo tiene en cuenta.",
    ),
    "weak_events": (
        "Over a fifth of the flashes here are weak events that look like cloud pulses, so the density is probably too "
        "high and the currents too low. The interval does not allow for that.",
        "Más de un quinto de los rayos de aquí son eventos débiles que parecen pulsos de nube, así que la densidad es "
        "probablemente alta y las corrientes bajas. El intervalo no lo tiene en cuenta.",
    ),
    "as_corrected": (
        "Without weak events, and corrected for a relative efficiency of {efficiency}, the flash density would be "
        "{corrected} in place of {density}.",
        "Sin eventos débiles, y corregida por una eficiencia relativa de {efficiency}, la densidad de rayos sería "
        "{corrected} en vez de {density}.",
    ),
    "as_corrected:too_low": (
        "The relative efficiency falls to {efficiency:.2f}, which is too low to correct for: the true density may be "
        "several times as high.",
        "La eficiencia relativa cae a {efficiency:.2f}, demasiado baja para corregirla: la densidad real puede ser "
        "varias veces mayor.",
    ),
    "few_flashes": (
        "Even within {widest_km} km there were too few flashes or storm days for a firm value. Design with the upper "
        "end of the interval.",
        "Ni siquiera en {widest_km} km a la redonda hubo rayos o días de tormenta suficientes para un valor firme. "
        "Diseñe con el extremo superior del intervalo.",
    ),
    "wide_window": (
        "The values are means over more than {wide_km} km around. A ridge or a coast inside that area may differ.",
        "Los valores son promedios de más de {wide_km} km a la redonda. Una cresta o una costa pueden diferir.",
    ),
    "calmer_inside": (
        "Most of the storms counted lie at the edge of the area, so the place itself is probably calmer. The interval "
        "is widened downward for that.",
        "Casi todas las tormentas contadas están en el borde del área: el lugar mismo es probablemente más tranquilo. "
        "Por eso el intervalo se amplía hacia abajo.",
    ),
    "partial_square": (
        "Part of the square on which thunderstorm days are counted was not watched, so they are probably too few.",
        "Parte del cuadrado en que se cuentan los días de tormenta no fue observada: probablemente son más.",
    ),
    "currents_far_apart": (
        "The {words} is {measured:.3g} with the measured currents, and {standard:.3g} with the curve anderson. Do not "
        "design on the lower figure without checking the network's currents.",
        "La {words} es {measured:.3g} con las corrientes medidas, y {standard:.3g} con la curva anderson. No diseñe "
        "con la cifra menor sin verificar las corrientes de la red.",
    ),
    "equator_left_out": (
        "Zone {zone}: {count} cells or rows within {degrees:g}° of the equator are left out: Lat^α is singular there.",
        "Zona {zone}: se omiten {count} celdas o filas sobre el ecuador, donde Lat^α es singular.",
    ),
    "alpha_held": (
        "Zone {zone}: the data cannot settle the power of latitude, so α is held at 0.",
        "Zona {zone}: los datos no determinan la potencia de la latitud, así que α se fija en 0.",
    ),
    "alpha_held:tried": (
        "Zone {zone}: the data cannot settle the power of latitude (α = {alpha:.2g} ± {doubt:.2g}), so α is held at 0.",
        "Zona {zone}: los datos no determinan la potencia de la latitud (α = {alpha:.2g} ± {doubt:.2g}), así que α se "
        "fija en 0.",
    ),
    "alpha_held:helps": (
        "Set free, it predicts unseen places better: try --free-alpha, or `free_alpha` under [regression].",
        "Libre, predice mejor los lugares no vistos: pruebe --free-alpha.",
    ),
    "latitude_adds_nothing": (
        "Zone {zone}: latitude adds nothing: a fit without it predicts unseen cells as well.",
        "Zona {zone}: la latitud no aporta nada: un ajuste sin ella predice igual de bien las celdas no vistas.",
    ),
    "beta_unsettled": (
        "Zone {zone}: the data do not show that density rises with thunderstorm days. Do not design on this fit.",
        "Zona {zone}: los datos no muestran que la densidad crezca con los días de tormenta. No diseñe con este "
        "ajuste.",
    ),
    "too_low_where_calm": (
        "Zone {zone}: the fit follows the stormiest cells: up to {days:.0f} thunderstorm days it gives only "
        "{share:.0%} of the measured density. Do not apply it by hand there: a study with formula: workspace checks "
        "it against the cells.",
        "Zona {zone}: el ajuste sigue a las celdas más tormentosas: hasta {days:.0f} días de tormenta "
        "da solo el {share:.0%} de la densidad medida. No lo aplique a mano allí: un estudio "
        "lo contrasta con las celdas.",
    ),
    "too_low_where_stormy": (
        "Zone {zone}: from {days:.0f} thunderstorm days up, the fit gives only {share:.0%} of the measured density. Do "
        "not apply it by hand there: a study with formula: workspace checks it against the cells.",
        "Zona {zone}: desde {days:.0f} días de tormenta, el ajuste da solo el {share:.0%} de la densidad medida. No lo "
        "aplique a mano allí: un estudio lo contrasta con las celdas.",
    ),
    "misses_sites": (
        "Zone {zone}: the fit is off by a factor of over {factor} at {count} of its {sites} sites. At {name} it gives "
        "{fitted:.3g}, where {measured:.3g} was measured.",
        "Zona {zone}: el ajuste yerra por un factor de más de {factor} en {count} de sus {sites} sitios. En {name} da "
        "{fitted:.3g}, donde se midió {measured:.3g}.",
    ),
    "alpha_unsettled": (
        "Zone {zone}: α was set free, though the data cannot settle it. Do not use this fit outside the latitudes "
        "{south:g}° to {north:g}°.",
        "Zona {zone}: α se dejó libre, aunque los datos no lo determinan. No use este ajuste fuera de las latitudes "
        "{south:g}° a {north:g}°.",
    ),
    "fit_of_strokes": (
        "This fit gives strokes, not flashes. Standards ask for flashes, which are fewer.",
        "Este ajuste da descargas, no rayos. Las normas piden rayos, que son menos.",
    ),
    "formula_wins": (
        "Zone {zone}: the formula {formula} predicts unseen cells better than the fit (their errors: {its:.3g} / "
        "{fit:.3g}).",
        "Zona {zone}: una fórmula publicada predice mejor que el ajuste (sus errores: {its:.3g} / {fit:.3g}).",
    ),
}
