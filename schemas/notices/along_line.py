"""Notices about corridors and faults."""

NOTICES = {
    "unused_columns": (
        "Every row of {file} was taken as an outage of this line. These columns were not used: {unused}.",
        "Cada fila de {file} se tomó como una salida de esta línea. No se usaron estas columnas: {unused}.",
    ),
    "corrected_for_efficiency": (
        "Densities are corrected for the network's modelled detection efficiency, as on the maps. Counts are not.",
        "Las densidades se corrigen por la eficiencia de detección modelada, como en los mapas. Los conteos no.",
    ),
    "few_flashes_by_km": (
        "A kilometre holds {usual:.2g} flashes on average, and a steady density takes {enough_flashes}. Much of the "
        "difference between kilometres, or between towers, is chance.",
        "Un kilómetro tiene en promedio {usual:.2g} rayos, y una densidad estable requiere {enough_flashes}. Buena "
        "parte de la diferencia entre kilómetros, o entre torres, es azar.",
    ),
    "corridor_partly_unwatched": (
        "The data cover only {watched:.1%} of the corridor's area. Densities leave out the rest; counts include what "
        "was recorded there, and may fall short.",
        "Los datos cubren solo el {watched:.1%} del área del corredor. Las densidades omiten el resto; los conteos "
        "incluyen lo registrado allí y pueden quedarse cortos.",
    ),
    "period_partly_observed": (
        "There are no data for {missing:,} of the days in {asked}. That does not mean that they were calm.",
        "No hay datos para {missing} de los días de {asked}. Eso no significa que no hubiera rayos.",
    ),
    "outside_period": (
        "Some of the archive's records lie outside the observed time. As on the maps, they are not counted.",
        "Algunos registros del archivo quedan fuera del tiempo observado. Como en los mapas, no se cuentan.",
    ),
    "route_partly_unwatched": (
        "There are no data for km {unwatched} of the line, outside the ground that the workspace watches. That does "
        "not mean that there was no lightning there.",
        "No hay datos para los km {unwatched} de la línea, fuera del área que observa el espacio de trabajo. Eso no "
        "significa que allí no hubiera rayos.",
    ),
    "route_in_fringe": (
        "At km {fringe} the line is far from the network, which probably misses weak strokes there.",
        "En los km {fringe} la línea está lejos de la red, que allí probablemente pierde las descargas débiles.",
    ),
    "log_in_another_zone": (
        "With the log's times {hours} {way}, {matched} of {tried} outages would have a stroke near the line, and not "
        "{as_read}. The log, or the strokes, may have been read in the wrong time zone: check --input-timezone.",
        "Con las horas del registro {hours} {way}, {matched} de {tried} salidas tendrían una descarga cerca de la "
        "línea, y no {as_read}. Quizá el registro, o las descargas, se leyeron en otra zona horaria: revise "
        "--input-timezone.",
    ),
    "outages_without_data": (
        "There are no data for {count} of the {outages} outages. That does not mean that there was no lightning. The "
        "data run from {first} to {last}.",
        "No hay datos para {count} de las {outages} salidas. Eso no significa que no hubiera rayos. Los datos van de "
        "{first} a {last}.",
    ),
    "window_partly_watched": (
        "The data cover only part of the time around the outages in rows {rows}. A stroke may be missing.",
        "Los datos cubren solo parte del tiempo en torno a las filas {rows}. Puede faltar una descarga.",
    ),
    "silent_day": (
        "The archive has no record at all on the days of rows {rows}. They count as observed and calm; if their files "
        "are missing or the network was down, list them under outages in keraunic.toml.",
        "El archivo no tiene registros en los días de las filas {rows}. Cuentan como observados y sin rayos; si "
        "faltan sus archivos o la red no operó, anótelos en outages, en keraunic.toml.",
    ),
    "only_doubtful_records": (
        "Rows {rows} have no candidate, but cloud pulses, flagged fixes or dropped weak positives lie near the line "
        "at that time. Networks do mistake ground strokes for those.",
        "Las filas {rows} no tienen candidatas, pero a esa hora hay cerca de la línea pulsos de nube, localizaciones "
        "dudosas o positivas débiles descartadas. A veces son en realidad descargas a tierra.",
    ),
    "window_under_resolution": (
        "The log seems to be kept to {coarsest_s:g} s, so a window of ±{window_s:g} s can miss the stroke.",
        "El registro parece llevarse a {coarsest_s:g} s: con ±{window_s:g} s puede perderse la descarga.",
    ),
    "ellipse_assumed": (
        "Strokes with no error ellipse were taken to be off by a median of {location_error_km:g} km "
        "(--location-error-km).",
        "En las descargas sin elipse de error se supuso un error mediano de {location_error_km:g} km "
        "(--location-error-km).",
    ),
    "whole_flashes": (
        "Some records stand for whole flashes. Their later strokes may have hit several kilometres from the place "
        "given: try a larger --within-km.",
        "Algunos registros son rayos completos. Sus descargas subsiguientes pudieron caer a varios kilómetros del "
        "punto dado: pruebe un --within-km mayor.",
    ),
}
