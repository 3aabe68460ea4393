"""The annex's method page: the record, what is wrong with it, and how each figure is made."""

from keraunic.maps.annex import words
from keraunic.maps.legends import plain
from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import Say
from keraunic.schemas.climate.annex import Annex

_LEFT_OUT = {
    "cloud_pulses": ("Cloud pulses left out", "Pulsos de nube omitidos"),
    "flagged": ("Poor fixes left out", "Localizaciones dudosas omitidas"),
    "outside_region": ("Strokes outside the region", "Descargas fuera de la región"),
    "weak_positives_dropped": ("Weak positive events left out", "Eventos positivos débiles omitidos"),
    "weak_negatives_dropped": ("Weak negative events left out", "Eventos negativos débiles omitidos"),
}
_CONDITIONS = {
    "years": ("Ten years of record", "Diez años de registro"),
    "flashes": ("80 flashes behind each value", "80 rayos detrás de cada valor"),
    "detection_efficiency": ("80% of the flashes detected", "80 % de los rayos detectados"),
    "location_error_m": ("A median location error under 500 m", "Error mediano de localización menor de 500 m"),
}
_METHODS = {
    ("Flashes", "Rayos"): (
        "Ground strokes are grouped into flashes. A stroke joins a flash if it falls within {distance} km and "
        "{duration} s of its first stroke, and within {gap} s of its latest. A flash lies where its first stroke fell. "
        "Each calendar month counts as its mean over the times that it was observed, so a gap is not taken as calm.",
        "Las descargas a tierra se agrupan en rayos. Una descarga se une a un rayo si cae a menos de {distance} km y "
        "{duration} s de su primera descarga, y a menos de {gap} s de la última. El rayo se ubica en su primera "
        "descarga. Cada mes cuenta como su media en las veces que se observó: un vacío no se toma como calma.",
    ),
    ("Ground strike points", "Puntos de impacto"): (
        "A flash may strike the ground in several places. Where strokes are located to 500 m or better, their error "
        "ellipses tell those places apart: that holds on {measured}% of the area. Elsewhere each flash counts as two "
        "points, as IEC 62858 allows.",
        "Un rayo puede tocar tierra en varios lugares. Donde las descargas se localizan a 500 m o mejor, sus elipses "
        "de error los distinguen: así ocurre en el {measured} % del área. En el resto, cada rayo cuenta como dos "
        "puntos, como admite la IEC 62858.",
    ),
    ("Thunderstorm days", "Días de tormenta"): (
        "A thunderstorm day is a local day on which a flash struck a square of {middle} km. An observer who listens "
        "for thunder would count somewhat differently.",
        "Un día de tormenta es un día local en que cayó un rayo en un cuadrado de {middle} km. Un observador que "
        "escuche los truenos contaría algo distinto.",
    ),
    ("Maps", "Mapas"): (
        "Densities are counted on cells of {fine} km, and blurred with a Gaussian of σ = {blur} km so that single "
        "storms do not show. The blur lowers sharp peaks: take a design value from the tables, not from a colour. "
        "The classes are fixed, and do not follow the data. Specks are not drawn.",
        "Las densidades se cuentan en celdas de {fine} km y se suavizan con una gaussiana de σ = {blur} km, para que "
        "no se vean tormentas aisladas. El suavizado rebaja los picos: tome el valor de diseño de las tablas, no de un "
        "color. Las clases son fijas y no dependen de los datos. Las manchas diminutas no se dibujan.",
    ),
    ("Areas and sites", "Áreas y sitios"): (
        "An area's value is the mean over its watched part. A site's density is that of the smallest disc around it "
        "that holds enough flashes. Their 90% intervals allow for the chance of storms. They do not allow for flashes "
        "that the network misses or mistakes.",
        "El valor de un área es la media de su parte observada. La densidad de un sitio es la del menor círculo a su "
        "alrededor con suficientes rayos. Sus intervalos del 90 % consideran el azar de las tormentas, pero no los "
        "rayos que la red pierde o confunde.",
    ),
    ("Relative efficiency", "Eficiencia relativa"): (
        "A network finds strong flashes everywhere, and weak ones only near its sensors. The share of strong flashes "
        "in a place, against that where the network sees best, tells how many it misses. Lightning that is truly "
        "stronger, as often at sea, reads as a lower efficiency.",
        "Una red detecta los rayos fuertes en todas partes, y los débiles solo cerca de sus sensores. La proporción de "
        "rayos fuertes en un lugar, frente a la de donde la red ve mejor, indica cuántos pierde. Rayos en verdad más "
        "fuertes, como a menudo en el mar, se leen como menor eficiencia.",
    ),
    ("Trend", "Tendencia"): (
        "A straight line is fitted through the full years, with Student's 90% interval. It takes the years as "
        "independent, so cycles such as El Niño make the true interval wider. A network that improves also shows as a "
        "trend, but hardly in the strong flashes.",
        "Se ajusta una recta a los años completos, con el intervalo del 90 % de Student. Supone años independientes: "
        "ciclos como El Niño ensanchan el intervalo real. Una red que mejora también aparece como tendencia, pero "
        "apenas en los rayos fuertes.",
    ),
}


def record_facts(annex: Annex, say: Say) -> list[tuple[str, Cell]]:
    corrected = any(each.code == "efficiency_corrected" for each in annex.notices)
    return [
        (say("Network", "Red"), annex.network + say(" (simulated)", " (simulada)") * annex.simulated),
        (say("Period", "Periodo"), annex.period.replace("/", say(" to ", " a "))),
        (say("Years observed", "Años observados"), annex.years),
        (say("Time zone", "Zona horaria"), annex.timezone),
        (say("Area watched, km²", "Área observada, km²"), annex.area_km2),
        (say("Flashes counted", "Rayos contados"), annex.flashes),
        *(
            (say(*_LEFT_OUT[reason]), count)
            for reason, count in annex.left_out.items()
            if count and reason in _LEFT_OUT
        ),
        (say("Corrected for efficiency", "Corregido por eficiencia"), say("yes", "sí") if corrected else "no"),
        (say("Build", "Identificador del cálculo"), annex.build_id),
    ]


def add_method(page: Page, annex: Annex, cells_km: tuple[int, int, int]) -> None:
    say, rules = page.say, annex.flash_rules
    page.heading(say("The record", "El registro"))
    page.facts(record_facts(annex, say))
    page.heading(say("Its faults", "Sus defectos"))
    page.notices(words.for_readers(annex.notices))
    of_area = say("Share of the area, %", "Parte del área, %")
    doubts = [(words.doubts_in_words([code], say), 100 * share) for code, share in annex.doubts.items() if share]
    if doubts:
        page.table([say("Where a site's figures are in doubt", "Dónde son dudosas las cifras"), of_area], doubts)
    page.table(
        [say("Conditions of IEC 62858 that are shown to be met", "Condiciones de la IEC 62858 demostradas"), of_area],
        [(say(*_CONDITIONS[name]), round(100 * share)) for name, share in annex.iec62858.items()],
    )
    page.paragraph(
        say(
            "The records alone cannot show what share of all flashes a network detects. That takes measured "
            "thresholds of its sensors, or strokes that were filmed or measured on towers.",
            "Los registros por sí solos no demuestran qué parte de los rayos detecta una red. Hacen falta umbrales "
            "medidos de sus sensores, o rayos filmados o medidos en torres.",
        )
    )
    figures = {
        "distance": rules.distance_km,
        "duration": rules.duration_s,
        "gap": rules.gap_s,
        "fine": cells_km[0],
        "middle": cells_km[1],
        "blur": annex.smoothing_km,
        "measured": round(100 * annex.measured_points_share),
    }
    texts = {name: plain(value, say) for name, value in figures.items()}
    page.heading(say("How the figures are made", "Cómo se obtienen las cifras"))
    page.bullets(f"{say(*title)}. {say(*text).format(**texts)}" for title, text in _METHODS.items())
