"""What a substation's report says in every study: its keys in words, its method, and what it leaves out."""

TERMS = {
    "yards": ("Yards", "Patios"),
    "outline_m": ("Corners (x; y)", "Vértices (x; y)"),
    "wires": ("Shield wires", "Cables de guarda"),
    "from_m": ("From x; y; height", "Desde x; y; altura"),
    "to_m": ("To x; y; height", "Hasta x; y; altura"),
    "masts": ("Masts", "Mástiles"),
    "structures": ("Structures", "Estructuras"),
    "margin_m": ("Margin around the yards", "Margen alrededor de los patios"),
    "mast_factor": ("Factor on the striking distance of masts", "Factor de la distancia de impacto a mástiles"),
    "wire_end_factor": ("The same, of wires' ends", "El mismo, a extremos de cables"),
    "ieee998": ("Insulation", "Aislamiento"),
    "bil_kv": ("BIL", "BIL"),
    "bus_height_m": ("Height of the bus", "Altura de la barra"),
    "bus_radius_m": ("Radius of the bus", "Radio de la barra"),
    "monte_carlo": ("Monte Carlo count", "Conteo por Monte Carlo"),
    "count": ("Strokes drawn", "Rayos simulados"),
    "search": ("Target", "Objetivo"),
    "years": ("Years between failures", "Años entre fallas"),
    "max_height_m": ("Greatest height allowed", "Altura máxima permitida"),
    "linck": ("Linck's guesses", "Estimaciones de Linck"),
    "protected_distance_m": ("Distance to protect", "Distancia por proteger"),
    "station_years": ("Years, for the whole station", "Años, para toda la subestación"),
    "mousa": ("Mousa's guesses", "Estimaciones de Mousa"),
    "critical_current_ka": ("Critical current", "Corriente crítica"),
    "diagonal_m": ("Diagonal", "Diagonal"),
    "wire_height_m": ("Height of the wire", "Altura del cable"),
    "conductor_height_m": ("Height of the conductor", "Altura del conductor"),
    "kind=yard": ("Yard (failure)", "Patio (falla)"),
    "kind=margin": ("Ground near a yard (failure)", "Terreno junto a un patio (falla)"),
    "kind=wire": ("Wire", "Cable"),
    "kind=mast": ("Mast", "Mástil"),
    "kind=structure": ("Structure", "Estructura"),
    "kind=wires": ("Two wires", "Dos cables"),
    "kind=masts": ("Four masts", "Cuatro mástiles"),
    "kind=side": ("From the side", "Desde el costado"),
}

METHOD = (
    "The electrogeometric model, in three dimensions. A leader falls vertically, and ends on whatever it first comes "
    "within a striking distance of. That distance grows with the current: 10 I^0.65 m by Love, 8 I^0.65 by Mousa, "
    "7.1 I^0.75 by Whitehead and 9.4 I^⅔ by Whitehead 1974. Failures a year are the density times the ground area "
    "whose leaders reach a yard, averaged over the curve of currents. Leaders from outside the fence count too.",
    "Modelo electrogeométrico en tres dimensiones. Un líder baja en vertical y termina en lo primero que queda a su "
    "distancia de impacto. Esa distancia crece con la corriente: 10 I^0,65 m según Love, 8 I^0,65 según Mousa, "
    "7,1 I^0,75 según Whitehead y 9,4 I^⅔ según Whitehead 1974. Las fallas al año son la densidad por el área cuyos "
    "líderes alcanzan un patio, promediada sobre la curva de corrientes. Cuentan también los que bajan fuera de él.",
)
IEEE_998_METHOD = (
    "IEEE 998. A stroke to a bus runs both ways, so its insulation withstands Is = 2.2 BIL/Zs, or 2.068 CFO/Zs, where "
    "Zs is the surge impedance with corona. Below 115 kV, Is is 2 kA. A yard is shielded if no stronger stroke gets in "
    "at a striking distance of 8 I^0.65 m, and 1.2 times that to masts. Each yard is checked alone, at its own level.",
    "IEEE 998. Un rayo en una barra viaja hacia ambos lados, así que su aislamiento soporta Is = 2,2 BIL/Zs, o "
    "2,068 CFO/Zs, con Zs la impedancia característica con efecto corona. Bajo 115 kV, Is es 2 kA. Un patio está "
    "apantallado si no entra ningún rayo mayor con una distancia de impacto de 8 I^0,65 m, y 1,2 veces esa a los "
    "mástiles. Cada patio se verifica por separado, con su propio nivel.",
)
REFERENCES = (
    (
        "IEEE 998-2012, the guide to shielding substations from direct strokes. Its formulas were taken from "
        "secondary sources, not from its own text.",
        "IEEE 998-2012, guía de apantallamiento de subestaciones contra descargas directas. Sus fórmulas se tomaron de "
        "fuentes secundarias, no de su texto.",
    ),
    (
        "IEEE 1243 and CIGRE brochure 63, for the curves of peak current.",
        "IEEE 1243 y folleto 63 de CIGRE, para las curvas de corriente pico.",
    ),
)
LEFT_OUT = (
    (
        "Leaders that lean, and sloping ground. Each yard is solid equipment up to its outline.",
        "Líderes inclinados y terreno en pendiente. Cada patio se toma como equipo macizo hasta su contorno.",
    ),
    (
        "Subsequent strokes, which follow a weak first one in and may be stronger.",
        "Descargas subsiguientes, que siguen a una primera débil y pueden ser más fuertes.",
    ),
    (
        "Surges that come in along the lines, backflashover from struck wires and masts, and arresters.",
        "Sobretensiones que llegan por las líneas, flameo inverso desde cables y mástiles, y descargadores.",
    ),
    (
        "Electrical clearances, mechanical loads, the earthing grid, and the loss of strength at altitude.",
        "Distancias eléctricas, cargas mecánicas, malla de tierra y pérdida de rigidez con la altitud.",
    ),
)
