"""The English and Spanish of a system study's report."""

from keraunic.maps.reports.studies.line import TERMS as LINE_TERMS

TERMS = {
    **LINE_TERMS,
    "lines": ("Layer of lines", "Capa de líneas"),
    "towers": ("Known towers", "Torres conocidas"),
    "classes": ("Classes of tower", "Clases de torre"),
    "default_voltage_kv": ("Voltage of lines that have none", "Tensión de las líneas que no la traen"),
}
UNRATED = {
    "no_voltage": ("it has no voltage", "no tiene tensión"),
    "no_class": ("no typical tower fits its voltage", "no hay torre típica para su tensión"),
    "no_length": ("it has no length", "no tiene longitud"),
    "no_lightning_data": ("it lies beyond the lightning data", "queda fuera de los datos de rayos"),
}
METHOD = [
    (
        "Each line takes the tower of its class, at the places that are known and a span apart elsewhere. Each tower "
        "answers for half of each span beside it. Strokes to its phases come from the electrogeometric model, over "
        "the real ground where there is an elevation raster, and backflashovers from travelling waves on the tower "
        "and its neighbours [1]. A line with no shield wire also has the flashovers that nearby strokes induce [2].",
        "Cada línea toma la torre de su clase, en los sitios conocidos y a un vano de distancia en los demás. Cada "
        "torre responde por la mitad de cada vano contiguo. Los rayos a sus fases salen del modelo electrogeométrico, "
        "sobre el terreno real si hay un ráster de elevación, y los flameos inversos, de las ondas viajeras en la "
        "torre y sus vecinas [1]. Una línea sin cable de guarda suma los flameos inducidos por rayos cercanos [2].",
    ),
    (
        "The waves are solved for a sample of each class's towers, and interpolated for the others by footing, soil, "
        "insulation, height and spans. The chart of how sure the result is rests on a dozen towers.",
        "Las ondas se resuelven para una muestra de las torres de cada clase, y se interpolan para las demás según la "
        "puesta a tierra, el suelo, el aislamiento, la altura y los vanos. El gráfico de sensibilidad se basa en una "
        "docena de torres.",
    ),
    (
        "Where there is a log, the best estimate weighs it against the prediction, which counts as much as a record "
        "of two outages. The ranking and the plan go by the prediction alone.",
        "Donde hay registro, la mejor estimación lo pondera con la predicción, que pesa como un registro de dos "
        "salidas. El orden y el plan se basan solo en la predicción.",
    ),
]
REFERENCES = [
    (
        "IEEE 1243, on the lightning performance of transmission lines.",
        "IEEE 1243, sobre el desempeño ante rayos de las líneas de transmisión.",
    ),
    ("IEEE 1410, on that of distribution lines.", "IEEE 1410, sobre el de las líneas de distribución."),
]
LEFT_OUT = [
    (
        "Whatever a line's real towers have that its class has not.",
        "Lo que las torres reales de una línea tengan de distinto a su clase.",
    ),
    (
        "The shelter that neighbouring lines, trees and buildings give.",
        "El resguardo que dan las líneas vecinas, los árboles y las edificaciones.",
    ),
    (
        "What an outage costs. Every flashover counts as one, on any line and whether or not it recloses.",
        "El costo de una salida. Todo flameo cuenta como una, en cualquier línea y haya o no recierre.",
    ),
]
