"""Notices about the annex for a standard."""

NOTICES = {
    "low_efficiency:annex": (
        "On {share:.0%} of the area the network probably misses over a fifth of the flashes. There the maps are too "
        "low, and show the network's shape as much as the lightning's. To correct them, set method = \"currents\" and "
        "correct = true under [efficiency] in keraunic.toml.",
        "En el {share:.0%} del área la red probablemente pierde más de un quinto de los rayos. Allí los mapas quedan "
        "bajos, y muestran la forma de la red tanto como la de los rayos. Conviene corregirlos por eficiencia.",
    ),
    "weak_events:annex": (
        "On {share:.0%} of the area, over a fifth of the flashes are weak events that look like cloud pulses. There "
        "the densities are probably too high, and the currents too low.",
        "En el {share:.0%} del área, más de un quinto de los rayos son eventos débiles que parecen pulsos de nube. "
        "Allí las densidades son probablemente altas, y las corrientes bajas.",
    ),
    "fringe:annex": (
        "{share:.0%} of the area lies at the edge of the network's reach, where its figures are too low.",
        "El {share:.0%} del área queda en el borde del alcance de la red, donde sus cifras resultan bajas.",
    ),
    "under_iec_years": (
        "IEC 62858 asks for {needed} years of record, and this one has {years:.2g}. A few stormy or calm years can "
        "move every figure.",
        "La IEC 62858 pide {needed} años de registro, y este tiene {years:.2g}. Unos pocos años tormentosos o "
        "tranquilos pueden mover todas las cifras.",
    ),
    "annex_sites_unwatched": (
        "These listed sites lie outside the watched ground, and have no figures: {names}.",
        "Estos sitios de la lista quedan fuera del área observada, y no tienen cifras: {names}.",
    ),
    "annex_without_areas": (
        "No boundaries were given, so the workbook lists towns in place of municipalities. Give them with --areas.",
        "No se dieron límites administrativos: el libro de tablas lista poblaciones en lugar de municipios.",
    ),
    "annex_without_elevation": (
        "No heights of the watched ground were given, so density by elevation is left out. Give them with --elevation.",
        "No se dieron alturas del área observada: se omite la densidad por altitud.",
    ),
    "elevation_partly_known": (
        "Density by elevation rests on the {share:.0%} of the watched land for which {file} has heights.",
        "La densidad por altitud se basa en el {share:.0%} de la tierra observada para el que {file} da alturas.",
    ),
}
