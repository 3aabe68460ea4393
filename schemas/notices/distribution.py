"""Notices about distribution lines."""

NOTICES = {
    "low_shield_wire:neutral": (
        "No shield wire is as high as the top phase, so none shields the line. The highest, at {height_m:g} m, is "
        "taken as a neutral grounded at every pole, and any other is left out. Enter it as tower.neutral.",
        "Ningún cable de guarda llega a la altura de la fase superior: ninguno apantalla la línea. El más alto, a "
        "{height_m:g} m, se toma como un neutro puesto a tierra en cada poste, y los demás se omiten.",
    ),
    "induced_left_out": (
        "Strokes that miss the line are not counted, yet they can flash over a CFO of {cfo_kv:.0f} kV. In soil of "
        "{soil_ohm_m:.0f} Ω·m, and with no arresters, they would add about {rate:.2g} outages per 100 km and year. To "
        "count them, add the block induced: {{}}.",
        "No se cuentan los rayos cercanos a la línea, aunque pueden flamear un CFO de {cfo_kv:.0f} kV. En un suelo de "
        "{soil_ohm_m:.0f} Ω·m, y sin descargadores, añadirían unas {rate:.2g} salidas por 100 km y año. Incluya las "
        "sobretensiones inducidas en el estudio.",
    ),
    "induced_soil_assumed": (
        "Induced surges grow with the soil's resistivity. Where none is given, a poor soil of {soil_ohm_m:.0f} Ω·m is "
        "assumed. Give induced.soil_ohm_m or footing.soil_ohm_m.",
        "Las sobretensiones inducidas crecen con la resistividad del suelo. Donde no se da, se supone un suelo pobre "
        "de {soil_ohm_m:.0f} Ω·m.",
    ),
    "induced_soil_assumed:rusck": (
        "Where no soil is given, Rusck's formula takes the ground as a perfect conductor. Real soil can cause several "
        "times as many induced flashovers. Give induced.soil_ohm_m.",
        "Donde no se da el suelo, la fórmula de Rusck lo toma como conductor perfecto. Un suelo real puede causar "
        "varias veces más flameos inducidos.",
    ),
    "rusck_over_lossy_ground": (
        "Rusck's formula is for perfect ground, so Paulino's correction for the soil is added. It is for a step of "
        "current, and errs on the safe side. The model coupling follows the real front.",
        "La fórmula de Rusck es para suelo perfecto: se le añade la corrección de Paulino por el suelo. Vale para un "
        "escalón de corriente, y es conservadora. El modelo de acoplamiento sigue el frente real.",
    ),
    "induced_beyond_range:soil": (
        "The field over lossy ground is an approximation for soils of up to about {limit:.0f} Ω·m. At "
        "{soil_ohm_m:.0f} Ω·m, the induced flashovers are a rough estimate.",
        "El campo sobre un suelo con pérdidas es una aproximación válida hasta unos {limit:.0f} Ω·m. Con "
        "{soil_ohm_m:.0f} Ω·m, los flameos inducidos son solo una estimación.",
    ),
    "induced_beyond_range:near": (
        "The field over lossy ground is an approximation for strokes beyond about {limit:.0f} m. For {what}, the "
        "induced voltage is a rough estimate.",
        "El campo sobre un suelo con pérdidas es una aproximación válida para rayos a más de unos {limit:.0f} m. Para "
        "{what}, la tensión inducida es solo una estimación.",
    ),
    "induced_by_extreme_currents": (
        "{share:.0%} of the induced flashovers come from currents over {limit:g} kA, which are seldom measured and "
        "which IEEE 1410 leaves out. To follow it, set shielding.max_current_ka: {limit:g}.",
        "El {share:.0%} de los flameos inducidos se debe a corrientes de más de {limit:g} kA, que rara vez se miden y "
        "que la IEEE 1410 no cuenta.",
    ),
    "induced_cut_short": (
        "Strokes still flash the line over at {distance_m:g} m, beyond which none is counted, so the induced rate is "
        "too low. Raise induced.max_distance_m.",
        "Los rayos aún flamean la línea a {distance_m:g} m, y más lejos no se cuenta ninguno: la tasa de flameos "
        "inducidos resulta subestimada. Aumente la distancia máxima.",
    ),
    "trees_not_credited": (
        "Over real terrain, and under the leader model, the trees are not taken to shield the line from direct "
        "strokes, which is the safe side.",
        "Sobre el terreno real, y con el modelo de líderes, no se supone que los árboles apantallen la línea contra "
        "los rayos directos, lo cual es conservador.",
    ),
    "induced_on_level_ground": (
        "Induced surges are worked out for the wires' heights over level ground. Spans that hang high over a valley "
        "get more of them than is counted.",
        "Las sobretensiones inducidas se calculan con la altura de los cables sobre terreno plano. Los vanos que "
        "cruzan alto sobre un valle reciben más de lo que se cuenta.",
    ),
}
