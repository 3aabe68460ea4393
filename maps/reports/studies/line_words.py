"""What a line's report says of its keys, its method and its limits, in English and Spanish."""

from collections.abc import Iterator

from keraunic.maps.reports.studies import distribution
from keraunic.maps.reports.studies.form import Bilingual
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.study import LineStudy

TERMS: dict[str, Bilingual] = {
    "span_m": ("Span", "Vano"),
    "side_slope_deg": ("Slope across the line", "Pendiente transversal"),
    "incidence": ("Count of strokes to the line", "Conteo de rayos a la línea"),
    "incidence=eriksson": ("Eriksson's formula", "fórmula de Eriksson"),
    "incidence=shadow": ("shadow of the shield wires", "sombra de los cables de guarda"),
    "=egm": ("electrogeometric", "electrogeométrico"),
    "subsequent_strokes": ("Subsequent strokes are counted", "Se consideran las descargas subsiguientes"),
    "positive_share": ("Share of positive flashes", "Fracción de rayos positivos"),
    "tower": ("Tower", "Torre"),
    "shape": ("Shape", "Forma"),
    "shape=cone": ("cone", "cono"),
    "shape=cylinder": ("cylinder", "cilindro"),
    "shape=jordan": ("Jordan's formula", "fórmula de Jordan"),
    "base_radius_m": ("Radius of the base", "Radio de la base"),
    "extra_discs": ("Extra discs", "Discos adicionales"),
    "circuit": ("Circuit", "Circuito"),
    "insulation": ("Insulation", "Aislamiento"),
    "insulation.length_m": ("Length of the string", "Longitud de la cadena"),
    "discs": ("Discs", "Discos"),
    "disc_m": ("Length of a disc", "Paso de un disco"),
    "air_gap_m": ("Clearance to the tower", "Distancia en aire a la torre"),
    "cfo_kv_m": ("CFO of each metre", "CFO por metro"),
    "footing": ("Footing", "Puesta a tierra"),
    "wenner_ohm": ("Wenner readings", "Lecturas de Wenner"),
    "counterpoise_m": ("Length of each counterpoise", "Longitud de cada contrapeso"),
    "shielding.model": ("Model", "Modelo"),
    "shielding.model=leader": ("leader progression", "progresión del líder"),
    "shielding.leader": ("Leaders", "Líderes"),
    "leader.count": ("number", "número"),
    "current_bins": ("bins of current", "intervalos de corriente"),
    "leader.form": ("form", "forma"),
    "form=full": ("full", "completa"),
    "form=simple": ("simple", "simple"),
    "speed_ratio": ("upward speed over downward", "velocidad ascendente sobre descendente"),
    "mean_angle_deg": ("mean angle of a step", "ángulo medio de un paso"),
    "branches": ("branches", "ramas"),
    "leader.towers": ("towers send up leaders too", "las torres también emiten líderes"),
    "substep_m": ("step of the calculation", "paso de cálculo"),
    "ground_factor": ("Ground factor", "Factor de tierra"),
    "ground_factor=ieee": ("by IEEE 1243", "según IEEE 1243"),
    "leaning_leaders": ("Leaders lean", "Líderes inclinados"),
    "leaning_exponent": ("Exponent of their angles' law", "Exponente de la ley de sus ángulos"),
    "shielding.corona": ("Corona on a struck phase", "Efecto corona en la fase alcanzada"),
    "shielding.target_rate": ("Target, flashovers per 100 km and year", "Objetivo, flameos por 100 km y año"),
    "backflashover": ("Backflashover", "Flameo inverso"),
    "wave": ("Wave", "Onda"),
    "wave.shape": ("shape", "forma"),
    "shape=double_ramp": ("double ramp", "doble rampa"),
    "shape=heidler": ("Heidler", "Heidler"),
    "shape=cigre": ("CIGRE, concave", "CIGRE, cóncava"),
    "wave.front_us": ("front", "frente"),
    "front_us=median": ("the median for each current", "la mediana de cada corriente"),
    "front_us=lognormal": ("random, with the current", "aleatorio, ligado a la corriente"),
    "wave.half_us": ("time to half", "tiempo al valor medio"),
    "insulator_model": ("Insulator model", "Modelo de aislador"),
    "insulator_model=fixed": ("fixed voltage", "tensión fija"),
    "insulator_model=volt_time": ("volt-time curve", "curva tensión-tiempo"),
    "insulator_model=leader": ("leader growth", "avance del líder"),
    "backflashover.leader": ("Leader in the string", "Líder en la cadena"),
    "polarity": ("polarity", "polaridad"),
    "polarity=positive": ("positive", "positiva"),
    "polarity=negative": ("negative", "negativa"),
    "leader.k": ("speed constant, 10⁻⁶ m²/(V² s)", "constante de velocidad, 10⁻⁶ m²/(V² s)"),
    "e0_kv_m": ("starting field", "campo de inicio"),
    "backflashover.corona": ("Corona on the shield wires", "Efecto corona en los cables de guarda"),
    "ionisation": ("Soil ionisation", "Ionización del suelo"),
    "power_frequency": ("Service voltage is counted", "Se considera la tensión de servicio"),
    "tower_speed": ("Speed of waves in a tower, over light's", "Velocidad de onda en la torre, respecto a la luz"),
    "span_speed": ("Speed of waves on a span, over light's", "Velocidad de onda en el vano, respecto a la luz"),
    "adjacent_towers": ("Towers on each side", "Torres a cada lado"),
    "tower_share": ("Share of strokes that count as to towers", "Fracción de rayos atribuida a las torres"),
    "tower_share=anderson": ("by Anderson, from the span", "según Anderson, por el vano"),
    "tower_share=along_span": ("each at its own point of the span", "cada uno en su punto del vano"),
    "long_span_m": ("A span counts as long from", "Un vano cuenta como largo desde"),
    "midspan_flashover": ("Long spans may flash over at midspan", "Flameo a medio vano en los vanos largos"),
    "counterpoise_surge": ("Counterpoises under a surge", "Contrapesos ante el impulso"),
    "soil_frequency": ("Soil's gain with frequency", "Mejora del suelo con la frecuencia"),
    "soil_frequency=mean": ("mean", "media"),
    "soil_frequency=fairly_conservative": ("fairly conservative", "algo conservadora"),
    "soil_frequency=conservative": ("conservative", "conservadora"),
    "footing_sigma": ("Scatter of the footing, σ of its logarithm", "Dispersión de la tierra, σ de su logaritmo"),
    "strength_sigma": ("Scatter of the strength, as a share", "Dispersión relativa de la rigidez"),
    "arresters": ("Arresters", "Descargadores"),
    "arresters.phases": ("Places among the phases, from 0", "Posiciones entre las fases, desde 0"),
    "phases=all": ("all", "todas"),
    "every": ("Towers from one set to the next", "Torres de un juego al siguiente"),
    "curve": ("Curve (kA; kV)", "Curva (kA; kV)"),
    "residual_kv": ("Residual voltage at 10 kA", "Tensión residual a 10 kA"),
    "sparkover_kv": ("Sparkover of the gap", "Tensión de cebado del explosor"),
    "lead_m": ("Length of the leads", "Longitud de las conexiones"),
    "charge_rating_c": ("Rated charge", "Capacidad de carga"),
    "stroke": ("One stroke", "Un rayo en detalle"),
    "stroke.current_ka": ("Current", "Corriente"),
    "stroke.front_us": ("Front", "Frente"),
    "stroke.half_us": ("Time to half", "Tiempo al valor medio"),
    "stroke.to": ("It hits the tower, or the phase in place", "Cae en la torre, o en la fase de la posición"),
    "to=tower": ("the tower", "la torre"),
    "stroke.tower": (
        "Spans from arresters, or from a grounded pole",
        "Vanos desde los descargadores o el poste a tierra",
    ),
    "grounding": ("Choice of electrodes", "Elección de electrodos"),
    "readings": ("Table of soil readings", "Tabla de lecturas del suelo"),
    "grounding.spacing_m": ("Spacing of the Wenner probes", "Separación de las sondas de Wenner"),
    "target_ohm": ("Target", "Objetivo"),
    "formulas": ("Formulas of rods and counterpoises", "Fórmulas de varillas y contrapesos"),
    "formulas=dwight_sunde": ("Dwight and Sunde", "Dwight y Sunde"),
    "formulas=simplified": ("simplified", "simplificadas"),
    "mutual_resistance": ("Mutual resistance is counted", "Se considera la resistencia mutua"),
    "base_m": ("From one leg to the next", "Distancia entre patas"),
    "sets": ("Sets of electrodes", "Juegos de electrodos"),
    "rods": ("Rods", "Varillas"),
    "counterpoises": ("Counterpoises", "Contrapesos"),
}
KINDS = {
    "first": ("First negative", "Primera negativa"),
    "subsequent": ("Subsequent", "Subsiguiente"),
    "positive": ("Positive", "Positiva"),
}

SHIELDING = (
    "Shielding. A falling leader ends on whatever it first comes within a striking distance of: a shield wire, a phase "
    "or the ground (the electrogeometric model). That distance grows with the current. To the ground it is multiplied "
    "by the ground factor. A stroke to a phase flashes over above 2 CFO/Z, where Z is the phase's surge impedance.",
    "Apantallamiento. Un líder termina en lo primero que queda a su distancia de impacto: un cable de guarda, una fase "
    "o el suelo (modelo electrogeométrico). Esa distancia crece con la corriente. Hacia el suelo se multiplica por el "
    "factor de tierra. Un rayo a una fase causa flameo por encima de 2 CFO/Z, con Z la impedancia de la fase.",
)
LEADERS = (
    "Here the strokes to each wire are counted by following random leaders in three dimensions, until one that rises "
    "from a wire meets them (Rizk's criterion).",
    "Aquí los rayos a cada cable se cuentan siguiendo líderes aleatorios en tres dimensiones, hasta que los alcanza "
    "uno que asciende desde un cable (criterio de Rizk).",
)
BACKFLASHOVER = (
    "Backflashover. Travelling waves are solved on the struck tower, its neighbours and their wires (Bergeron's "
    "method). A string sees its crossarm's voltage less its phase's. The weakest current that flashes a string is "
    "found at each instant of the power cycle, and the rate is the strokes counted times the chance of a stronger "
    "one. A Monte Carlo run checks that arithmetic. Its interval is not the uncertainty of the result.",
    "Flameo inverso. Se resuelven las ondas viajeras en la torre alcanzada, sus vecinas y sus cables (método de "
    "Bergeron). Cada cadena soporta la tensión de su cruceta menos la de su fase. En cada instante del ciclo se busca "
    "la menor corriente que causa flameo, y la tasa es el número de rayos considerados por la probabilidad de una "
    "mayor. Un cálculo de Monte Carlo lo comprueba. Su intervalo no es la incertidumbre del resultado.",
)
FOOTINGS = (
    "Footings. Where the soil ionises, the resistance falls with the current by Weck's law. A counterpoise under a "
    "surge is instead a lossy line in soil that conducts better at high frequency (Alipio and Visacro).",
    "Puestas a tierra. Si el suelo se ioniza, la resistencia baja con la corriente según la ley de Weck. Un contrapeso "
    "ante el impulso es, en cambio, una línea con pérdidas en un suelo que conduce mejor a alta frecuencia (Alipio y "
    "Visacro).",
)
CIRCUITS = (
    "Circuits. A string that flashes over is shorted and the stroke goes on, to see whether another circuit follows.",
    "Circuitos. La cadena que flamea se cortocircuita y el rayo continúa, para ver si le sigue otro circuito.",
)
ARRESTERS = (
    "Arresters. Each follows its curve, and its current enters the phase, so every string of every tower is tested. "
    "The failure rate counts the flashes whose strokes add up to more than the rated charge. A rating is a withstand "
    "value, so that rate is an upper bound.",
    "Descargadores. Cada uno sigue su curva, y su corriente entra en la fase, por lo que se prueban todas las cadenas "
    "de todas las torres. La tasa de falla cuenta los rayos cuyas descargas suman más que la capacidad de carga. Esa "
    "capacidad es un valor soportado, así que la tasa es una cota superior.",
)
FURTHER_STROKES = (
    "Subsequent strokes follow the first one's path, with a front of 0.67 µs. Positive flashes have one stroke, with a "
    "front of 22 µs. Their statistics rest on few measurements.",
    "Las descargas subsiguientes siguen el camino de la primera, con un frente de 0,67 µs. Los rayos positivos tienen "
    "una sola, con un frente de 22 µs. Sus estadísticas se basan en pocas mediciones.",
)
ROUTE = (
    "The route. Each tower answers for half of each span beside it, with its own ground, footing and neighbours. The "
    "chart of how far the result moves rests on a sample of towers.",
    "El trazado. Cada torre responde por la mitad de cada vano contiguo, con su terreno, su puesta a tierra y sus "
    "vecinas. El gráfico de sensibilidad se basa en una muestra de torres.",
)
REFERENCES = (
    (
        "IEEE 1243-1997, the guide to improving the lightning performance of transmission lines.",
        "IEEE 1243-1997, guía para mejorar el desempeño de las líneas de transmisión ante rayos.",
    ),
    (
        "CIGRE brochures 63 (1991) and 549 (2013), for the parameters of strokes and the ionisation of soil. Like "
        "the other formulas here, theirs were taken from secondary sources, not from their own texts.",
        "Folletos 63 (1991) y 549 (2013) de CIGRE, para los parámetros del rayo y la ionización del suelo. Como "
        "las demás, sus fórmulas se tomaron de fuentes secundarias, no de sus textos.",
    ),
)


def method(study: LineStudy, result: LineResult) -> Iterator[Bilingual]:
    has_backflashover = result.backflashover_rate is not None
    used = {
        SHIELDING: True,
        LEADERS: result.shielding.leader,
        BACKFLASHOVER: has_backflashover,
        FOOTINGS: has_backflashover,
        CIRCUITS: has_backflashover and result.circuits,
        ARRESTERS: study.arresters,
        FURTHER_STROKES: result.kinds,
        ROUTE: result.route,
    }
    yield from (words for words, applies in used.items() if applies)
    if study.induced is not None:
        yield distribution.METHODS[study.induced.model]


def references(study: LineStudy) -> list[Bilingual]:
    return [*([distribution.REFERENCE] if study.induced else []), *REFERENCES]


def left_out(study: LineStudy, result: LineResult) -> Iterator[Bilingual]:
    yield (
        "Reclosing, and arcs that go out by themselves: every flashover counts as an outage.",
        "El recierre, y los arcos que se extinguen solos: todo flameo cuenta como salida.",
    )
    yield (
        "Outages from any other cause, and insulators that are polluted or damaged.",
        "Las salidas por cualquier otra causa, y los aisladores contaminados o dañados.",
    )
    if result.outage_rate is None:
        yield "Backflashover, since no footing is given.", "El flameo inverso, pues no se da la puesta a tierra."
    if not study.lightning.subsequent_strokes:
        yield "Subsequent strokes.", "Las descargas subsiguientes."
    if not study.lightning.positive_share:
        yield "Positive flashes.", "Los rayos positivos."
    if study.induced is None:
        yield "Surges induced by strokes that miss the line.", "Las sobretensiones inducidas por rayos cercanos."
    else:
        yield distribution.LEFT_OUT
    if study.elevation is None:
        yield (
            "Terrain: the ground is one plane. Ridges and valley crossings are far more exposed.",
            "El relieve: el terreno es un plano. Las crestas y los cruces de valle están mucho más expuestos.",
        )
    if result.backflashover_rate is not None:
        yield (
            "Losses along the wires, and flashover at midspan except on long spans.",
            "Las pérdidas en los cables, y el flameo a medio vano salvo en los vanos largos.",
        )
    if study.arresters is not None:
        yield (
            "Arresters that have failed, and the rise of their voltage under very steep fronts, which is about 13%.",
            "Los descargadores averiados, y el aumento de su tensión con frentes muy rápidos, de cerca del 13 %.",
        )
