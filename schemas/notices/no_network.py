"""Notices about a density that no network of the user's has measured."""

NOTICES = {
    "density_from_raster": (
        "The density is that of {name}, in cells of {cell_km} km, times {factor}. It was taken as ground flashes per "
        "km² and year, and its uncertainty is not known.",
        "La densidad es la de {name}, en celdas de {cell_km} km, por {factor}. Se tomó como rayos a tierra por km² y "
        "año, y se desconoce su incertidumbre.",
    ),
    "density_estimated": (
        "The density is an estimate, not a measurement of ground flashes. {name} counts {counted}, in cells of "
        "{cell_km} km, and was multiplied by {factor}. The interval allows that factor to be {uncertainty} times too "
        "high or too low.",
        "La densidad es una estimación, no una medida de rayos a tierra. {name} cuenta {counted}, en celdas de "
        "{cell_km} km, y se multiplicó por {factor}. El intervalo admite que ese factor sea {uncertainty} veces mayor "
        "o menor.",
    ),
    "raster_has_zero": (
        "The raster has 0 here. That means that it recorded no lightning, not that none can strike: do not design on "
        "it.",
        "El ráster tiene 0 aquí. Significa que no registró rayos, no que no puedan caer: no diseñe con ese valor.",
    ),
    "places_off_raster": (
        "The raster has no data at {refused:,} of {places:,} places.",
        "El ráster no tiene datos en {refused:,} de {places:,} lugares.",
    ),
    "suited_formula:cigre": (
        "Outside the tropics, use cigre: it was fitted at such latitudes, and IEEE and IEC have adopted it.",
        "Fuera del trópico, use cigre: se ajustó en esas latitudes, y la adoptaron el IEEE y la IEC.",
    ),
    "suited_formula:torres": (
        "In the tropics, use torres, which was fitted there, in Colombia. At eight Colombian sites it is within 5 "
        "times the measured density, where cigre is up to 21 times too high.",
        "En el trópico, use torres, que se ajustó allí, en Colombia. En ocho sitios de Colombia no se aparta más de 5 "
        "veces de la densidad medida, mientras que cigre la excede hasta 21 veces.",
    ),
    "suited_formula:colombia-mountain": (
        "In Colombia's mountains, use colombia-mountain: it was fitted there, from {south}° to {north}° N, and is "
        "within 40% of the density measured at five sites. Anywhere else at this latitude, use torres.",
        "En las montañas de Colombia, use colombia-mountain: se ajustó allí, de {south}° a {north}° N, y no se aparta "
        "más del 40 % de la densidad medida en cinco sitios. En otro lugar de esta latitud, use torres.",
    ),
    "suited_formula:colombia-coast": (
        "On Colombia's Caribbean coast, use colombia-coast: it was fitted there, from {south}° to {north}° N, and is "
        "within 40% of the density measured at three sites. Anywhere else at this latitude, use torres.",
        "En la costa Caribe de Colombia, use colombia-coast: se ajustó allí, de {south}° a {north}° N, y no se aparta "
        "más del 40 % de la densidad medida en tres sitios. En otro lugar de esta latitud, use torres.",
    ),
}
