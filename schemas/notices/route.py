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
}
