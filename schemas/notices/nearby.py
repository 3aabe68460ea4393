"""Notices about the lightning near one place."""

NOTICES = {
    "place_unwatched": (
        "The place lies outside the ground that the network watches. Strokes there may not have been recorded.",
        "El lugar queda fuera del área que observa la red. Las descargas allí pueden no haberse registrado.",
    ),
    "place_in_fringe": (
        "The place is far from the network, which probably misses weak strokes there.",
        "El lugar está lejos de la red, que allí probablemente pierde las descargas débiles.",
    ),
    "low_efficiency:nearby": (
        "Judging by the currents, the network misses about {missed:.0%} of the flashes here that it would find where "
        "it sees best. Most of those are weak.",
        "A juzgar por las corrientes, la red pierde aquí cerca del {missed:.0%} de los rayos que detectaría donde ve "
        "mejor. La mayoría son débiles.",
    ),
    "period_partly_watched": (
        "The data cover {share:.0f}% of the period, and say nothing of the rest. The record runs from {first} to "
        "{last}, and may have gaps.",
        "Los datos cubren el {share:.0f} % del periodo, y nada dicen del resto. El registro va de {first} a {last}, y "
        "puede tener vacíos.",
    ),
    "silent_day:nearby": (
        "The network recorded nothing at all on those days, anywhere. They count as calm, but no record shows that it "
        "was running.",
        "La red no registró nada en esos días, en ningún lugar. Cuentan como días sin rayos, pero ningún registro "
        "demuestra que estuviera operando.",
    ),
    "sensors_silent_then": (
        "These sensors had stopped reporting by then, so the network may have missed more strokes than usual: {names}.",
        "Estos sensores ya no reportaban entonces, y la red pudo perder más descargas de lo habitual: {names}.",
    ),
    "doubtful_records_nearby": (
        "Records that may lie within the radius, but were classed as cloud pulses, poor fixes or weak events: "
        "{count}. They are listed, and left out of the chance. Networks do mistake ground strokes for those.",
        "Registros que pueden estar dentro del radio, pero se clasificaron como pulsos de nube, localizaciones dudosas "
        "o eventos débiles: {count}. Se listan, y no entran en la probabilidad. A veces son descargas a tierra.",
    ),
    "weak_events:nearby": (
        "Some of the likeliest strokes are so weak that they may have been pulses inside a cloud. Without them, the "
        "chance is {chance:.0%}.",
        "Algunas de las descargas más probables son tan débiles que pudieron ser pulsos dentro de una nube. Sin ellas, "
        "la probabilidad es del {chance:.0%}.",
    ),
    "ellipse_assumed:nearby": (
        "Strokes with no error ellipse were taken to be off by a median of {location_error_km:g} km. Their chances "
        "rest on that assumption. Give the network's own with --location-error-km.",
        "En las descargas sin elipse de error se supuso un error mediano de {location_error_km:g} km. Sus "
        "probabilidades dependen de ese supuesto.",
    ),
    "whole_flashes:nearby": (
        "Some records stand for whole flashes. Their later strokes may have hit several kilometres from the place "
        "given, which the chances do not allow for.",
        "Algunos registros son rayos completos. Sus descargas subsiguientes pudieron caer a varios kilómetros del "
        "punto dado, lo que las probabilidades no consideran.",
    ),
    "radius_under_error": (
        "The nearest stroke's location error is larger than the radius of {radius_km:g} km. Even a direct hit would "
        "then get a low chance, so a low chance does not rule one out.",
        "El error de localización de la descarga más cercana supera el radio de {radius_km:g} km. Aun un impacto "
        "directo tendría entonces una probabilidad baja: una probabilidad baja no lo descarta.",
    ),
}
