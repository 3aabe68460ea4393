"""The report on the lightning near one place, for an insurer or an inquiry."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse

from keraunic.maps.annex.words import for_readers
from keraunic.maps.legends import plain
from keraunic.maps.reports.along_line.corridor import label, with_local_decimals
from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.spreadsheets import write_csv
from keraunic.maps.style import BLUE, INK, MUTED, RED, Say, new_figure, styled
from keraunic.schemas.along_line.nearby import Nearby, NearbyStroke

_REPORT, _STROKES, _RESULT = "report.html", "nearby_strokes.csv", "result.json"
MOST_ROWS, MOST_ELLIPSES = 25, 8

ANSWERS = {
    "likely": ("Lightning probably struck within {} km", "Es probable que cayera un rayo a menos de {} km"),
    "possible": ("Lightning may have struck within {} km", "Es posible que cayera un rayo a menos de {} km"),
    "no_lightning": ("No lightning was found within {} km", "No se encontraron rayos a menos de {} km"),
    "partial_data": (
        "No lightning was found within {} km, but the data cover only part of the period",
        "No se encontraron rayos a menos de {} km, pero los datos cubren solo parte del periodo",
    ),
    "no_data": (
        "There are no data to say whether lightning struck within {} km",
        "No hay datos para decir si cayó un rayo a menos de {} km",
    ),
}
_REASONS = {"cloud_pulses": ("cloud pulse", "pulso de nube"), "flagged": ("poor fix", "localización dudosa")}


def write_nearby(result: Nearby, folder: Path, say: Say) -> None:
    page = nearby_page(result, say)
    _add_explanation(page)
    page.save(folder / _REPORT)
    columns = ["local_time", *NearbyStroke.model_fields, "simulated"]
    rows = (
        {"local_time": _clock(each, result), "simulated": result.simulated, **dict(each)} for each in result.strokes
    )
    write_csv(folder / _STROKES, rows, columns)
    (folder / _RESULT).write_text(result.model_dump_json(indent=2) + "\n", encoding="utf-8")


def nearby_page(result: Nearby, say: Say) -> Page:
    place, radius = f"{result.lat:.5f}, {result.lon:.5f}", plain(result.radius_km, say)
    page = Page(say("Lightning near a place", "Rayos cerca de un lugar"), result.name or place, say, result.build_id)
    counted = [each for each in result.strokes if not each.left_out]
    page.heading(say(*ANSWERS[result.answer]).format(radius))
    page.headlines(
        (say("Chance within the radius", "Probabilidad dentro del radio"), _per_cent(result.chance, say), ""),
        (say("Strokes located inside it", "Descargas localizadas dentro"), result.strokes_in_radius, ""),
        (say("Nearest stroke", "Descarga más cercana"), min((s.distance_km for s in counted), default=None), "km"),
    )
    page.notices(for_readers(result.notices))
    ends = (f"{_local(each, result):%Y-%m-%d %H:%M:%S}" for each in (result.start, result.end))
    page.facts(
        [
            (say("Latitude, longitude", "Latitud, longitud"), place),
            (say("Period, ", "Periodo, ") + result.timezone, say(" to ", " a ").join(ends)),
        ]
    )
    if result.strokes:
        _add_strokes(page, result)
    _add_watching(page, result)
    return page


def _add_explanation(page: Page) -> None:
    say = page.say
    page.heading(say("How to read this", "Cómo leer este informe"))
    page.paragraph(
        say(
            "A network locates each stroke with an error. The stroke lies inside its ellipse half of the time. Its "
            "chance is the share of that error, taken as normal, that falls within the radius. Large errors are "
            "commoner than a normal law says, so a very small chance is not nought. The overall chance counts the "
            "likeliest stroke of each flash. Lightning is called probable from 50%. It is possible from 5%, or if "
            "twice a stroke's ellipse reaches the radius.",
            "La red localiza cada descarga con un error. La descarga está dentro de su elipse la mitad de las veces. "
            "Su probabilidad es la parte de ese error, supuesto normal, que cae dentro del radio. Los errores grandes "
            "son más frecuentes de lo que dice la ley normal: una probabilidad muy pequeña no es cero. La probabilidad "
            "total cuenta la descarga más probable de cada rayo. Se dice probable desde el 50 %; y posible "
            "desde el 5 %, o si el doble de la elipse de una descarga alcanza el radio.",
        )
    )
    page.paragraph(
        say(
            "Every network misses some strokes, so finding none does not prove that none fell. Nor does a stroke "
            "nearby prove that it caused a damage; and a surge can reach a building along a line from farther off.",
            "Toda red pierde algunas descargas: no encontrar ninguna no prueba que no cayera ninguna. Una descarga "
            "cercana tampoco prueba que causara un daño, y una sobretensión puede llegar de más lejos por una línea.",
        )
    )


def _add_strokes(page: Page, result: Nearby) -> None:
    say = page.say
    page.heading(say("The strokes, the likeliest first", "Las descargas, de la más a la menos probable"))
    page.figure(
        lambda: _figure(result, say),
        say(
            "Left, the place (+), the radius, and the likeliest ones' 50% ellipses (dashed if assumed). Right, every "
            "listed stroke in time. Red ones may lie within the radius; hollow ones are doubtful records.",
            "A la izquierda, el lugar (+), el radio y las elipses del 50 % de las más probables (a trazos si son "
            "supuestas). A la derecha, todas en el tiempo. Las rojas pueden estar dentro; las huecas son dudosas.",
        ),
    )
    headers = [
        say("No.", "N.º"),
        say("Time", "Hora"),
        say("Distance, km", "Distancia, km"),
        say("Bearing, °", "Rumbo, °"),
        "kA",
        say("Semi-axes, km", "Semiejes, km"),
        say("Chance", "Probabilidad"),
    ]
    shown = enumerate(result.strokes[:MOST_ROWS], 1)
    page.table(headers, [(str(rank), _clock(each, result), *_cells(each, say)) for rank, each in shown])
    if more := len(result.strokes[MOST_ROWS:]):
        page.paragraph(say("{} more are in {}.", "Hay {} más en {}.").format(say.number(more), _STROKES))


def _cells(stroke: NearbyStroke, say: Say) -> tuple[Cell, ...]:
    axes = " × ".join(say.number(each, 2) for each in (stroke.semi_major_km, stroke.semi_minor_km) if each)
    chance = _per_cent(stroke.chance, say)
    if stroke.left_out:
        chance += f" ({say(*_REASONS.get(stroke.left_out, ('weak event', 'evento débil')))})"
    return stroke.distance_km, round(stroke.bearing_deg), stroke.peak_current_ka, axes or "–", chance


def _add_watching(page: Page, result: Nearby) -> None:
    say, watching = page.say, result.watching
    covered = say("at the edge", "en el borde") if watching.fringe else say("yes", "sí") if watching.place else "no"
    ends = (f"{each or '–':.16}".replace("T", " ") for each in (watching.data_from, watching.data_until))
    page.heading(say("Was the network watching?", "¿Estaba observando la red?"))
    page.facts(
        [
            (say("The place is covered", "El lugar está cubierto"), covered),
            (say("Share of the period with data, %", "Parte del periodo con datos, %"), int(100 * watching.time_share)),
            (say("Ground strokes within 50 km", "Descargas a tierra a menos de 50 km"), watching.strokes_in_region),
            (say("Records anywhere on those days", "Registros de toda la red en esos días"), watching.records_anywhere),
            (say("The whole record, UTC", "Todo el registro, UTC"), say(" to ", " a ").join(ends)),
            (say("Network", "Red"), result.network),
        ]
    )


def _per_cent(chance: float | None, say: Say) -> str:
    """Never 0 or 100, which a located stroke cannot vouch for."""
    if chance is None:
        return "–"
    return ("< 1" if chance < 0.01 else "> 99" if chance > 0.99 else f"{100 * chance:.0f}") + say("%", "\u00a0%")


def _clock(stroke: NearbyStroke, result: Nearby) -> str:
    return f"{_local(stroke.time, result):%Y-%m-%d %H:%M:%S.%f}"[:-3]


def _local(time: str, result: Nearby) -> pd.Timestamp:
    return pd.Timestamp(time).tz_convert(result.timezone).tz_localize(None)


@styled
def _figure(result: Nearby, say: Say) -> Figure:
    figure, strokes = new_figure(7.6, 3.7), result.strokes[::-1]
    ground, timing = figure.subplots(1, 2, width_ratios=(1, 1.1))
    distance_km = np.array([each.distance_km for each in strokes])
    places = distance_km * np.exp(1j * np.radians([90 - each.bearing_deg for each in strokes]))
    times = pd.to_datetime([each.time for each in strokes], format="ISO8601").tz_convert(result.timezone)
    edges = [MUTED if each.left_out else RED if each.may_be_within else BLUE for each in strokes]
    faces = ["none" if each.left_out else edge for each, edge in zip(strokes, edges, strict=True)]
    style = {"s": 14 if len(strokes) < 300 else 4, "facecolors": faces, "edgecolors": edges, "linewidths": 0.7}
    ground.scatter(places.real, places.imag, zorder=3, **style)
    timing.scatter(times.tz_localize(None), distance_km, zorder=3, **style)

    half_km = result.radius_km
    for rank, (stroke, place) in enumerate(zip(result.strokes[:MOST_ELLIPSES], places[::-1], strict=False), 1):
        if rank <= 3 or stroke.may_be_within:
            reach_km = _draw_ellipse(ground, stroke, place, result.location_error_km, edges[-rank])
            label(ground, rank, (place.real, place.imag))
            half_km = max(half_km, stroke.distance_km + reach_km)
    ground.add_patch(Circle((0, 0), result.radius_km, facecolor=INK + "12", edgecolor=INK))
    ground.plot(0, 0, "+", color=INK, markersize=10, zorder=4)
    ground.set(xlim=(-1.15 * half_km, 1.15 * half_km), ylim=(-1.15 * half_km, 1.15 * half_km), aspect="equal")
    ground.set(xlabel=say("km east", "km al este"), ylabel=say("km north", "km al norte"))
    with_local_decimals(say, ground, timing)

    timing.axhspan(0, result.radius_km, color=INK + "12")
    timing.set(xlim=[_local(each, result) for each in (result.start, result.end)], ylim=(0, None))
    timing.set(xlabel=say("Time, ", "Hora, ") + result.timezone, ylabel=say("Distance, km", "Distancia, km"))
    formats = ["%Y", "%Y-%m", "%m-%d", "%H:%M", "%H:%M", "%H:%M:%S"]  # no month's name, which would be English
    ticks = AutoDateLocator(minticks=3, maxticks=6)  # type: ignore[no-untyped-call]
    labels = ConciseDateFormatter(ticks, None, formats, None, [*formats[:3], *formats[2:5]], False)  # type: ignore[no-untyped-call]
    timing.xaxis.set(major_locator=ticks, major_formatter=labels)
    return figure


def _draw_ellipse(axes: Axes, stroke: NearbyStroke, place: complex, assumed_km: float, colour: str) -> float:
    """Returns its semi-major axis."""
    major_km = stroke.semi_major_km or assumed_km
    minor_km = major_km if stroke.ellipse_angle_deg is None else stroke.semi_minor_km or major_km
    style = {"fill": False, "edgecolor": colour, "linewidth": 0.7, "linestyle": "-" if stroke.semi_major_km else "--"}
    angle = 90 - (stroke.ellipse_angle_deg or 0)
    axes.add_patch(Ellipse((place.real, place.imag), 2 * major_km, 2 * minor_km, angle=angle, **style))
    return major_km
