"""What a building's report says in every study: its keys in words, its method, and what it leaves out."""

from keraunic.schemas.studies import structure
from keraunic.schemas.studies.building import LOCATION_FACTORS

_FACTORS = {
    "location_factor": LOCATION_FACTORS,
    "structure_factor": structure.STRUCTURE_FACTORS,
    "isolation_factor": structure.ISOLATION_FACTORS,
    "terrain_factor": structure.TERRAIN_FACTORS,
    "loss_class": structure.LOSS_CLASSES,
}
CLASSES = {  # in Spanish, of a feminine noun
    "negligible": "despreciable",
    "slight": "leve",
    "low": "baja",
    "moderate": "moderada",
    "medium": "media",
    "high": "alta",
    "severe": "severa",
}
RISK_CLASSES = {"low": "bajo", "medium": "medio", "high": "alto"}

TERMS: dict[str, tuple[str, str]] = {
    **{f"{key}={value:g}": words for key, table in _FACTORS.items() for value, words in table.items()},
    "building": ("Building", "Edificio"),
    "parts": ("Parts", "Partes"),
    "footprint": ("Corners (x; y), m", "Vértices (x; y), m"),
    "location_factor": ("Location factor", "Factor de ubicación"),
    "iec62305": ("IEC 62305-2", "IEC 62305-2"),
    "lps": ("Protection system", "Sistema de protección"),
    **{f"={level}": (f"level {level}", f"nivel {level}") for level in ("IV", "III", "II", "I")},
    "lps=I_frame": ("level I, on a continuous frame", "nivel I, sobre armazón continuo"),
    "lps=I_metal_roof": ("level I, with frame and metal roof", "nivel I, con armazón y cubierta metálica"),
    "bonding": ("Arresters where lines enter", "DPS en la entrada de las líneas"),
    "continuous_frame": ("Continuous frame", "Armazón continuo"),
    "mesh_m": ("Mesh of the screen", "Malla del blindaje"),
    "=continuous": ("continuous sheet", "lámina continua"),
    "lines": ("Lines", "Líneas"),
    "further_sections": ("Further sections", "Tramos siguientes"),
    "kind=power": ("power", "energía"),
    "kind=telecom": ("telecom", "telecomunicaciones"),
    "installation": ("Installation", "Instalación"),
    "=aerial": ("aerial", "aérea"),
    "=buried": ("buried", "enterrada"),
    "=meshed": ("within an earthing mesh", "dentro de una malla de tierra"),
    "environment": ("Surroundings", "Entorno"),
    "=rural": ("rural", "rural"),
    "=suburban": ("suburban", "suburbano"),
    "=urban": ("urban", "urbano"),
    "=tall_urban": ("urban, over 20 m", "urbano, de más de 20 m"),
    "transformer": ("High voltage, with a transformer", "Alta tensión, con transformador"),
    "shield": ("Shield", "Blindaje"),
    "=multigrounded": ("multigrounded neutral", "neutro con tierras múltiples"),
    "=unbonded": ("not bonded", "sin conectar a la barra"),
    "=bonded": ("bonded", "conectado a la barra"),
    "=isolated": ("metal duct or isolating interface", "ducto metálico o interfaz aislante"),
    "shield_ohm_km": ("Resistance of the shield", "Resistencia del blindaje"),
    "withstand_kv": ("Withstand of the equipment", "Tensión soportada por los equipos"),
    "wiring": ("Indoor wiring", "Cableado interior"),
    "=loose": ("loops of 50 m²", "lazos de 50 m²"),
    "=routed": ("loops of 10 m²", "lazos de 10 m²"),
    "=tight": ("loops of 0.5 m²", "lazos de 0,5 m²"),
    "=shielded": ("shielded", "blindado"),
    "spd": ("Coordinated arresters", "DPS coordinados"),
    "adjacent": ("Far building", "Edificio del extremo"),
    "zones": ("Zones", "Zonas"),
    "outside": ("Outdoors", "Al aire libre"),
    "people": ("People", "Personas"),
    "hours_per_year": ("Their hours there a year", "Horas de permanencia al año"),
    "floor": ("Floor", "Piso"),
    "=concrete": ("concrete", "concreto"),
    "=soil": ("soil", "tierra"),
    "=ceramic": ("ceramic", "cerámica"),
    "=marble": ("marble", "mármol"),
    "=gravel": ("gravel", "grava"),
    "=carpet": ("carpet", "alfombra"),
    "=wood": ("wood", "madera"),
    "=asphalt": ("asphalt", "asfalto"),
    "=linoleum": ("linoleum", "linóleo"),
    "touch_protection": ("Against touch and step voltages", "Contra tensiones de paso y contacto"),
    "line_touch_protection": ("Against touch voltages from lines", "Contra tensiones de contacto de las líneas"),
    "=notices": ("warning signs", "avisos"),
    "=insulation": ("insulation", "aislamiento"),
    "=grading": ("graded soil potential", "suelo equipotencial"),
    "=barrier": ("barriers", "barreras"),
    "fire_risk": ("Risk of fire", "Riesgo de incendio"),
    "fire_risk=low": ("low", "bajo"),
    "fire_risk=ordinary": ("ordinary", "ordinario"),
    "fire_risk=high": ("high", "alto"),
    **{
        f"=explosion_{zone}": (f"explosion, zone {zone} or 2{zone}", f"explosión, zona {zone} o 2{zone}")
        for zone in "012"
    },
    "fire_protection": ("Fire protection", "Protección contra incendios"),
    "fire_protection=none": ("none", "ninguna"),
    "=manual": ("manual", "manual"),
    "=automatic": ("automatic", "automática"),
    "hazard": ("Special hazard", "Peligro especial"),
    "=low_panic": ("little panic", "pánico bajo"),
    "=average_panic": ("average panic", "pánico medio"),
    "=hard_evacuation": ("hard to evacuate", "evacuación difícil"),
    "=high_panic": ("great panic", "pánico alto"),
    "damage_loss": ("Loss by fire and damage, LF", "Pérdida por daño físico, LF"),
    "system_loss": ("Loss by failing systems, LO", "Pérdida por falla de sistemas, LO"),
    "service": ("Service", "Servicio"),
    "users": ("Users", "Usuarios"),
    "heritage_share": ("Heritage, as a share of all value", "Patrimonio, como fracción del valor total"),
    "economic": ("Value", "Valor"),
    "animals": ("Animals", "Animales"),
    "contents": ("Contents", "Contenido"),
    "systems": ("Systems", "Sistemas"),
    "iec61024": ("IEC 61024-1-1", "IEC 61024-1-1"),
    "tolerable_per_year": ("Tolerable strikes a year, Nc", "Impactos tolerables al año, Nc"),
    "bs6651": ("BS 6651", "BS 6651"),
    "structure_factor": ("Structure, F", "Estructura, F"),
    "isolation_factor": ("Isolation, G", "Entorno, G"),
    "terrain_factor": ("Terrain, H", "Terreno, H"),
    "loss_class": ("Loss class", "Clase de pérdida"),
    "extra_area_m2": ("Area of lines and adjoining structures", "Área de líneas y estructuras anexas"),
    "ntc4552": ("NTC 4552", "NTC 4552"),
    "use_index": ("Use index", "Índice de uso"),
    "type_index": ("Type index", "Índice de tipo de estructura"),
    "lightning_class": ("Lightning class", "Clase por rayos"),
    **{f"lightning_class={english}": (english, spanish) for english, spanish in CLASSES.items()},
    "lightning_index": ("Lightning index", "Índice de riesgo por rayos"),
    "density_steps": ("(From this density; index)", "(Desde esta densidad; índice)"),
    "current_steps": ("(From this current in kA; index)", "(Desde esta corriente en kA; índice)"),
    "class_bounds": ("Bounds of the classes", "Límites de las clases"),
    "open_venue": ("Open venue", "Recinto abierto"),
}

COMPONENTS = {
    "RA": ("shock, from a flash to the building", "choque eléctrico, por un rayo en el edificio"),
    "RB": ("fire and damage, from a flash to the building", "incendio y daño, por un rayo en el edificio"),
    "RC": ("failing systems, from a flash to the building", "falla de sistemas, por un rayo en el edificio"),
    "RM": ("failing systems, from a flash near the building", "falla de sistemas, por un rayo cerca del edificio"),
    "RU": ("shock, from a flash to a line", "choque eléctrico, por un rayo en una línea"),
    "RV": ("fire and damage, from a flash to a line", "incendio y daño, por un rayo en una línea"),
    "RW": ("failing systems, from a flash to a line", "falla de sistemas, por un rayo en una línea"),
    "RZ": ("failing systems, from a flash near a line", "falla de sistemas, por un rayo cerca de una línea"),
}

COLLECTION = (
    "The building takes the flashes that fall within three heights of any part of it.",
    "El edificio recibe los rayos que caen a menos de tres alturas de cualquiera de sus partes.",
)
METHODS = {
    "iec62305": (
        "IEC 62305-2. A risk is a yearly loss, as a share of the whole. It sums components over the zones and lines, "
        "and each component is events a year × probability of damage × loss. Each line feeds one internal system, "
        "which is present in every indoor zone. R4 is set against the reference value of 0.001; where prices are "
        "known, compare the yearly saving with the yearly cost of protection instead.",
        "IEC 62305-2. Un riesgo es una pérdida anual, como fracción del total. Suma componentes sobre las zonas y las "
        "líneas, y cada componente es eventos al año × probabilidad de daño × pérdida. Cada línea alimenta un sistema "
        "interno, presente en todas las zonas interiores. R4 se compara con el valor de referencia de 0,001; si se "
        "conocen los precios, compare más bien el ahorro anual con el costo anual de la protección.",
    ),
    "iec61024": (
        "IEC 61024-1-1. Where the expected strikes Nd exceed the tolerable Nc, the protection needs an efficiency of "
        "1 − Nc/Nd. The location factor is that of IEC 62305-2.",
        "IEC 61024-1-1. Si los impactos esperados Nd superan los tolerables Nc, la protección necesita una eficiencia "
        "de 1 − Nc/Nd. El factor de ubicación es el de IEC 62305-2.",
    ),
    "bs6651": (
        "BS 6651. The risk to electronics is the flashes to the building, its surrounding ground and its lines, times "
        "three factors. With the loss class, it gives the exposure.",
        "BS 6651. El riesgo de los equipos electrónicos son los rayos al edificio, a su terreno circundante y a sus "
        "líneas, por tres factores. Con la clase de pérdida, da la exposición.",
    ),
    "ntc4552": (
        "NTC 4552. A table gives the risk from the site's lightning class and the severity of a strike.",
        "NTC 4552. Una tabla da el riesgo según la clase por rayos del sitio y la gravedad de un impacto.",
    ),
}
SOURCES = (
    "The formulas and tables were taken from secondary sources, not from the standards' own texts.",
    "Las fórmulas y tablas se tomaron de fuentes secundarias, no del texto de las normas.",
)
NTC_2023 = (
    "NTC 4552-2:2023, which follows IEC 62305-2:2010.",
    "NTC 4552-2:2023, que sigue a IEC 62305-2:2010.",
)
LEFT_OUT = (
    (
        "The layout of air terminals, down conductors and earthing, and the choice of arresters.",
        "La disposición de captadores, bajantes y puesta a tierra, y la selección de los DPS.",
    ),
    (
        "Sloping ground, upward flashes and strikes to the sides. Neighbours enter only through the location factor.",
        "Terreno en pendiente, rayos ascendentes e impactos laterales. Los vecinos solo cuentan en la ubicación.",
    ),
)
LEFT_OUT_OF_62305 = (
    (
        "The 2024 edition of IEC 62305-2. Its method differs, and this study says nothing of it.",
        "La edición de 2024 de IEC 62305-2. Su método es distinto, y este estudio no dice nada sobre ella.",
    ),
    (
        "Harm to the surroundings, such as from a toxic release.",
        "El daño a los alrededores, como el de una emisión tóxica.",
    ),
    (
        "Lines that share a route are each counted in full, which errs on the safe side.",
        "Las líneas que comparten ruta se cuentan todas completas, lo que queda del lado seguro.",
    ),
)
