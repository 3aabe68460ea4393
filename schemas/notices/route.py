"""Notices about a line's route, its terrain and its plan."""

from collections.abc import Sequence


def some(names: Sequence[str], most: int = 8) -> str:
    """The first of a long list, and how many it has."""
    return ", ".join(names[:most]) + (f", … ({len(names)})" if len(names) > most else "")


NOTICES = {
    "no_terrain": (
        "No elevation raster is given, so the ground under each span is taken to be a plane. A ridge or a deep valley "
        "can bring twenty times the strokes to the phases.",
        "No se da un ráster de elevación: el terreno bajo cada vano se toma como un plano. Una cresta o un valle "
        "profundo pueden traer veinte veces más rayos a las fases.",
    ),
    "coarse_terrain": (
        "The elevation raster's pixels of {pixel_m:.0f} m hide the ridges and valleys under spans of {span_m:.0f} m, "
        "so the rates come out too low in hills. Use one of {needed_m:.0f} m or finer.",
        "Los píxeles de {pixel_m:.0f} m del ráster de elevación ocultan las crestas y los valles bajo vanos de "
        "{span_m:.0f} m, y en montaña las tasas resultan subestimadas. Use uno de {needed_m:.0f} m o más fino.",
    ),
    "terrain_missing": (
        "The elevation raster does not cover the spans beside these towers, whose ground is taken to be a plane: "
        "{towers}.",
        "El ráster de elevación no cubre los vanos junto a estas torres, cuyo terreno se toma como un plano: {towers}.",
    ),
    "terrain_patched": (
        "The elevation raster has gaps within 100 m of the line, which are filled from the ground around them, in the "
        "spans after: {towers}.",
        "El ráster de elevación tiene vacíos a menos de 100 m de la línea, que se llenan con el terreno vecino, en los "
        "vanos que siguen a: {towers}.",
    ),
    "wires_lifted": (
        "By the towers' heights, the sag and the raster, the wires would hang too near the ground or in it. They are "
        "lifted clear, by up to {most_m:.0f} m, in these spans: {spans}. Check those towers' heights and places.",
        "Según la altura de las torres, la flecha y el ráster, los cables quedarían muy cerca del suelo o bajo él. Se "
        "elevan hasta {most_m:.0f} m en estos vanos: {spans}. Revise la altura y la ubicación de esas torres.",
    ),
    "terrain_missing:lines": (
        "The elevation raster does not cover all of these lines, and where it does not their ground is taken to be "
        "level: {lines}.",
        "El ráster de elevación no cubre del todo estas líneas, y donde falta su terreno se toma como llano: {lines}.",
    ),
    "wires_lifted:lines": (
        "On these lines some wires would hang too near the ground or in it, as where towers are only assumed, and are "
        "lifted clear: {lines}.",
        "En estas líneas algunos cables quedarían muy cerca del suelo o bajo él, como ocurre con torres supuestas, y "
        "se elevan: {lines}.",
    ),
    "towers_placed": (
        "{file} is a drawing that does not show every tower. Of its {towers} towers, {count} are assumed, about "
        "{span_m:g} m apart.",
        "{file} es un dibujo que no muestra todas las torres. De sus {towers} torres, {count} son supuestas, a unos "
        "{span_m:g} m entre sí.",
    ),
    "towers_renamed": (
        "The towers go by the column of {file} that has the names used in {sheet}.",
        "Las torres se nombran con la columna de {file} que tiene los nombres usados en {sheet}.",
    ),
    "unmatched_towers": (
        "These rows of {file} match no tower of the route, or more than one, and are not used: {names}.",
        "Estas filas de {file} no corresponden a ninguna torre del trazado, o a más de una, y no se usan: {names}.",
    ),
    "towers_listed_twice": (
        "{file} lists these towers more than once, and their highest readings are used: {towers}.",
        "{file} trae estas torres más de una vez, y se usan sus lecturas más altas: {towers}.",
    ),
    "footing_lower_bound": (
        "These towers' footings are only known to be at least what is used, so their rates may be higher: {towers}.",
        "De la puesta a tierra de estas torres solo se conoce un valor mínimo, que es el usado, y sus tasas pueden "
        "ser mayores: {towers}.",
    ),
    "footings_assumed": (
        "{count} of {towers} towers have no measured footing, and may be far worse than they look: with bad ones they "
        "would add {hidden} outages a year. Measure these first: {first}.",
        "{count} de {towers} torres no tienen medida su puesta a tierra, y pueden ser mucho peores de lo que parecen: "
        "con valores malos sumarían {hidden} salidas al año. Mida primero: {first}.",
    ),
    "footings_assumed:lines": (
        "{count} lines, of {length_km} km, have towers whose footing is assumed. A bad footing can hide there.",
        "{count} líneas, de {length_km} km, tienen torres con puesta a tierra supuesta. Allí puede ocultarse una mala.",
    ),
    "other_causes": (
        "These rows of {file} are not counted, since their cause is not lightning: {causes}.",
        "Estas filas de {file} no se cuentan, pues su causa no es el rayo: {causes}.",
    ),
    "causes_taken_as_lightning": (
        "No cause in {file} names lightning, so these are all taken for it: {causes}. To choose, list outage_causes.",
        "Ninguna causa de {file} nombra el rayo, así que todas estas se le atribuyen: {causes}. Para elegir, indique "
        "en el estudio las causas que cuentan.",
    ),
    "other_lines": (
        "Only the rows of {file} for {line} are counted, and not the {rows} of other lines.",
        "Solo se cuentan las filas de {file} de {line}, y no las {rows} de otras líneas.",
    ),
    "line_not_in_log": (
        "The log is not compared, since none of the lines in {file} is called {line}: {lines}. Name this one with the "
        "key line.",
        "El registro no se compara, pues ninguna línea de {file} se llama {line}: {lines}. Indique en el estudio el "
        "nombre de la línea.",
    ),
    "log_of_whole_line": (
        "The log names no circuit, so each row is taken for an outage of the line, on any circuit. If it is one "
        "circuit's log, give circuit.",
        "El registro no nombra circuitos: cada fila se toma como una salida de la línea, en cualquiera de ellos. Si "
        "es de un solo circuito, indíquelo en el estudio.",
    ),
    "log_has_more_circuits": (
        "The log has a circuit {circuit}, which the tower has not. It is taken to run on like towers beside this line.",
        "El registro tiene un circuito {circuit}, que la torre no tiene. Se supone que va por torres iguales junto a "
        "esta línea.",
    ),
    "target_out_of_reach:budget": (
        "The budget is not enough to bring the rate to {target_rate:g}.",
        "El presupuesto no alcanza para bajar la tasa a {target_rate:g}.",
    ),
    "plan_soil_unknown": (
        "The plan lowers the footing of towers whose own soil is not known, and may not allow it. Measure it before "
        "ordering the work: {towers}.",
        "El plan mejora la puesta a tierra de torres cuyo suelo no se conoce, y quizá no lo permita. Mídalo antes de "
        "contratar la obra: {towers}.",
    ),
    "plan_on_assumed_footings": (
        "The plan spends on towers whose present footing is assumed. Measure it before ordering the work: {towers}.",
        "El plan invierte en torres cuya puesta a tierra actual es supuesta. Mídala antes de contratar la obra: "
        "{towers}.",
    ),
    "footings_out_of_reach": (
        "At {count} towers no set of electrodes reaches a footing on offer in their soil, so it is not offered there.",
        "En {count} torres ningún juego de electrodos alcanza en su suelo una de las resistencias ofrecidas, y allí "
        "no se ofrece.",
    ),
    "arresters_fit_no_tower": (
        "The arresters on offer suit no tower. One must have none yet, have their phases, and have a working voltage "
        "below theirs and strings that are stronger.",
        "Los descargadores ofrecidos no sirven en ninguna torre. Esta no debe tenerlos ya, y debe tener sus fases, "
        "una tensión de servicio menor que la de ellos y cadenas más resistentes.",
    ),
    "no_work_possible": (
        "No tower can have any of the work on offer. Electrodes need the tower's soil, and a footing must better its "
        "own.",
        "Ninguna torre admite las obras ofrecidas. Los electrodos requieren conocer el suelo, y la puesta a tierra "
        "debe mejorar la actual.",
    ),
    "several_lines_in_log": (
        "{file} has several lines, and every row was taken as an outage of this one: {lines}. Pick its own with "
        "--line.",
        "{file} tiene varias líneas, y cada fila se tomó como una salida de esta: {lines}. Elija la suya con --line.",
    ),
    "typical_strength": (
        "Strokes are judged against a typical tower of {voltage_kv:g} kV at sea level, with a footing of {ohm:g} Ω. "
        "A worse footing flashes over with far less.",
        "Las descargas se juzgan con una torre típica de {voltage_kv:g} kV al nivel del mar, con puesta a tierra de "
        "{ohm:g} Ω. Con una peor, el flameo ocurre con mucho menos.",
    ),
    "located_off_the_line": (
        "{count} of the fault locator's distances lie outside the line's {length_km} km. The first is in row {row}. "
        "Are they in km?",
        "{count} de las distancias del localizador quedan fuera de los {length_km} km de la línea. La primera está "
        "en la fila {row}. ¿Están en km?",
    ),
    "locator_from_other_end": (
        "The fault locator's distances fit a stroke in {here} outages, and in {there} if they run from the line's "
        "other end. If they do, add --locator-from {end}.",
        "Las distancias del localizador concuerdan con una descarga en {here} salidas, y en {there} si se miden "
        "desde el otro extremo. Si es así, añada --locator-from {end}.",
    ),
}
