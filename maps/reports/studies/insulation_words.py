"""What an insulation report says in every study: its keys in words, its method, and what it leaves out."""

from keraunic.schemas.studies.insulation.study import DISTRIBUTION_NAMES

_SEQUENCES = {"1": ("positive sequence", "secuencia positiva"), "0": ("zero sequence", "secuencia cero")}
_CONSTANTS = {
    "r{}_ohm": ("Resistance", "Resistencia"),
    "x{}_ohm": ("Reactance", "Reactancia"),
    "r{}_ohm_km": ("Resistance", "Resistencia"),
    "x{}_ohm_km": ("Reactance", "Reactancia"),
    "c{}_nf_km": ("Capacitance", "Capacitancia"),
}

TERMS: dict[str, tuple[str, str]] = {
    "target_risk": ("Target risk, for each surge", "Riesgo objetivo, por sobretensión"),
    "surges_per_year": ("Surges a year", "Sobretensiones al año"),
    "collection_area_km2": ("Area whose flashes bring a surge", "Área cuyos rayos causan una sobretensión"),
    "stress": ("Stress", "Esfuerzo"),
    "distribution": ("Distribution", "Distribución"),
    **{f"distribution={name}": words for name, words in DISTRIBUTION_NAMES.items()},
    "up_to_kv": ("Surges counted up to", "Sobretensiones contadas hasta"),
    "mean_kv": ("Mean", "Media"),
    "sd_kv": ("Deviation", "Desviación"),
    "mu": ("Mean of ln kV", "Media de ln kV"),
    "sigma": ("Deviation of ln kV", "Desviación de ln kV"),
    "shape": ("Shape", "Forma"),
    "scale_kv": ("Scale", "Escala"),
    "location_kv": ("Location", "Posición"),
    "file": ("File of peaks", "Archivo de picos"),
    "column": ("Its column", "Su columna"),
    "base_kv": ("Its unit", "Su unidad"),
    "line": ("Line study", "Estudio de línea"),
    "energisation": ("Energisation", "Energización"),
    "frequency_hz": ("Frequency", "Frecuencia"),
    "constants": ("Line", "Línea"),
    "geometry": ("Line", "Línea"),
    "resistance_ohm_km": ("Resistance", "Resistencia"),
    "source": ("Source", "Fuente"),
    **{
        key.format(digit): (f"{english}, {sequence[0]}", f"{spanish}, {sequence[1]}")
        for key, (english, spanish) in _CONSTANTS.items()
        for digit, sequence in _SEQUENCES.items()
    },
    "closing_ms": ("Closing, after a crest", "Cierre, tras una cresta"),
    "closing_sd_ms": ("Scatter of each pole", "Dispersión de cada polo"),
    "closing_resistor": ("Closing resistor", "Resistencia de preinserción"),
    "insertion_ms": ("Time in circuit", "Tiempo de inserción"),
    "trapped_charge_pu": ("Trapped charge", "Carga atrapada"),
    "duration_ms": ("Time followed", "Tiempo simulado"),
    "step_us": ("Longest time step", "Paso de tiempo máximo"),
    "strength": ("Strength", "Rigidez"),
    "strength.formula": ("Kind of impulse", "Tipo de impulso"),
    "formula=switching": ("switching", "de maniobra"),
    "formula=lightning": ("lightning", "de rayo"),
    "gap_factor": ("Gap factor, K", "Factor de forma, K"),
    "strength.sigma": ("Deviation, as a share of U50", "Desviación, como fracción de U50"),
    "gaps": ("Gaps in parallel", "Aislamientos en paralelo"),
    "gradient_kv_m": ("Strength of a metre", "Rigidez de un metro"),
}

RISK = (
    "The risk is the chance that one surge flashes the insulation over: ∫ f(U) F(U) dU. Here f is the density of the "
    "surges' peaks, and F is a normal distribution about U50, the voltage that flashes a gap over half of the time. "
    "The verdict is on the worst of the study's lengths and altitudes.",
    "El riesgo es la probabilidad de que una sobretensión flamee el aislamiento: ∫ f(U) F(U) dU. Aquí f es la densidad "
    "de los picos, y F una distribución normal alrededor de U50, la tensión que flamea la mitad de las veces. El "
    "veredicto es sobre la peor de las longitudes y altitudes del estudio.",
)
FIT = (
    "Four distributions are fitted to the peaks by maximum likelihood. Each risk also comes from the peaks alone, and "
    "the verdict takes the higher of the two.",
    "Se ajustan cuatro distribuciones a los picos por máxima verosimilitud. Cada riesgo se obtiene también de los "
    "picos solos, y el veredicto toma el mayor de los dos.",
)
SOURCES = {
    "line": (
        "The peaks are simulated: random strokes fall on the line, and each string's wave counts as the standard "
        "impulse that is as severe.",
        "Los picos son simulados: caen rayos aleatorios sobre la línea, y la onda de cada cadena cuenta como el "
        "impulso normalizado de igual severidad.",
    ),
    "energisation": (
        "The peaks are simulated: a breaker closes onto the open line at random instants, and the line is solved by "
        "Bergeron's method.",
        "Los picos son simulados: un interruptor cierra en instantes aleatorios sobre la línea abierta, que se "
        "resuelve por el método de Bergeron.",
    ),
}
REFERENCES = (
    (
        "IEC 60071-2 and EN 50341, for the strength of air gaps and its loss with altitude. Their formulas were taken "
        "from secondary sources, and this study does not follow their whole procedure.",
        "IEC 60071-2 y EN 50341, para la rigidez del aire y su pérdida con la altitud. Sus fórmulas se tomaron de "
        "fuentes secundarias, y este estudio no sigue todo su procedimiento.",
    ),
)
LEFT_OUT = (
    (
        "Pollution, rain, ice, humidity and the swing of strings.",
        "Contaminación, lluvia, hielo, humedad y balanceo de las cadenas.",
    ),
    (
        "The polarity and shape of each surge, and insulation between phases.",
        "La polaridad y la forma de cada onda, y el aislamiento entre fases.",
    ),
)
LEFT_OUT_OF_SOURCES = {
    "line": (
        "The doubts about the line's own model, such as its currents and footing. Its line study shows them. "
        "Subsequent and positive strokes: the surges are those of first negative strokes.",
        "Las dudas sobre el modelo de la línea, como sus corrientes y su puesta a tierra. Véase su estudio. "
        "Las descargas subsiguientes y positivas: las sobretensiones son las de primeras descargas negativas.",
    ),
    "energisation": (
        "Corona, prestrikes, arresters, reactors, and losses that grow with frequency. The peaks are on the high side.",
        "Corona, preencendidos, descargadores, reactores y pérdidas según la frecuencia. Los picos quedan altos.",
    ),
}
