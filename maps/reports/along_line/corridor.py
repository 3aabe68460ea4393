"""The report of a line's corridor: a plan of its strokes, and its lightning by kilometre, tower and year."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from keraunic.maps.graticule import latitude_label, longitude_label
from keraunic.maps.legends import plain, round_step
from keraunic.maps.panel import HALO
from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, RULE, Say, literal, new_figure, styled
from keraunic.schemas.along_line.corridor import AlongALine, Corridor, Track
from keraunic.schemas.base.model import Language
from keraunic.schemas.climate.grid import wrap_longitude

MOST_TOWERS, MOST_DOTS = 15, 40_000


def write_corridor_report(
    corridor: Corridor, strokes: pd.DataFrame, track: Track, path: Path, language: Language = "en"
) -> Path:
    say = Say(language)
    page = Page(say("Lightning along a line", "Rayos a lo largo de una línea"), corridor.route, say, corridor.build_id)
    within = say("within {} km", "a menos de {} km").format(plain(corridor.within_km, say))
    page.headlines(
        (say("Ground strokes", "Descargas a tierra"), corridor.strokes, within),
        (say("Flashes", "Rayos"), corridor.flashes, within),
        (say("Flash density", "Densidad de rayos"), corridor.flash_density, _density_unit(corridor, say)),
        (say("Median first stroke", "Primera descarga mediana"), corridor.median_current_ka, "kA"),
    )
    page.notices(corridor.notices)
    page.figure(
        _plan(corridor, strokes, track, say),
        say(
            "The corridor's strokes. Numbers are kilometres from the first tower.",
            "Las descargas del corredor. Los números son kilómetros desde la primera torre.",
        ),
    )
    page.heading(say("By kilometre", "Por kilómetro"))
    page.figure(
        _profile(corridor, say),
        say(
            "A flash counts where its first stroke fell. The corridor's round ends go to the first and last km.",
            "Un rayo cuenta donde cayó su primera descarga. Los extremos redondos van al primer y último km.",
        ),
    )
    _tables(page, corridor)
    page.heading(say("The data", "Los datos"))
    left_out = corridor.left_out
    page.facts(
        [
            *data_facts(corridor, say),
            (say("Years observed", "Años observados"), corridor.years),
            (say("Flashes in a mean year", "Rayos en un año medio"), corridor.flashes_per_year),
            (say("Area of the corridor, km²", "Área del corredor, km²"), corridor.area_km2),
            (say("Of it covered by data, %", "Parte cubierta por los datos, %"), 100 * corridor.watched),
            (say("Left out: cloud pulses", "Excluidos: pulsos de nube"), left_out["cloud_pulses"]),
            (say("Left out: flagged fixes", "Excluidas: localizaciones dudosas"), left_out["flagged"]),
            (say("Left out: weak positives", "Excluidas: positivas débiles"), left_out["weak_positives_dropped"]),
            (
                say("Left out: weak negatives", "Excluidas: negativas débiles"),
                left_out.get("weak_negatives_dropped", 0),
            ),
        ]
    )
    return page.save(path)


def data_facts(result: AlongALine, say: Say) -> list[tuple[str, Cell]]:
    ends = (f"{instant or '–':.19}".replace("T", " ") for instant in (result.data_from, result.data_until))
    return [
        (say("Length of the line, km", "Longitud de la línea, km"), say.number(result.length_km, 4)),
        (say("Network", "Red"), result.network),
        (say("Data, UTC", "Datos, UTC"), say(" to ", " a ").join(ends)),
    ]


def _density_unit(corridor: Corridor, say: Say) -> str:
    if corridor.provisional:
        return say("per km² in all (provisional)", "por km² en total (provisional)")
    return say("per km² and year", "por km² y año")


def _tables(page: Page, corridor: Corridor) -> None:
    say = page.say
    counts = [say("Flashes", "Rayos"), say("Strokes", "Descargas")]
    struck = sorted((each for each in corridor.towers if each.strokes), key=lambda each: (each.flashes, each.strokes))
    if struck:
        page.heading(say("The most struck towers", "Las torres con más rayos"))
        page.paragraph(
            say(
                "Each tower has the part of the corridor that is nearest to it, so one with long spans gathers more.",
                "A cada torre le toca la parte del corredor más cercana a ella: una de vanos largos reúne más.",
            )
        )
        density = say("Flashes ", "Rayos ") + _density_unit(corridor, say)
        page.table(
            [say("Tower", "Torre"), "km", *counts, density, say("Strongest, kA", "Máxima, kA")],
            [
                (each.tower, each.km, each.flashes, each.strokes, each.flash_density, each.max_current_ka)
                for each in struck[::-1][:MOST_TOWERS]
            ],
        )
    if len(corridor.by_year) > 1:
        page.heading(say("By year", "Por año"))
        page.table(
            [say("Year", "Año"), say("Observed, %", "Observado, %"), *counts],
            [(str(each.year), 100 * each.observed, each.flashes, each.strokes) for each in corridor.by_year],
        )


def plan_of(track: Track, margin_km: float, say: Say) -> tuple[Figure, Axes]:
    """A figure with the line and its kilometres, true to shape. Draw on it in the track's longitudes."""
    squeeze, margin_deg = max(np.cos(np.radians(track.lat.mean())), 0.05), (margin_km + track.km[-1] / 25) / 111
    width, height = np.ptp(track.lon) * squeeze + 2 * margin_deg, np.ptp(track.lat) + 2 * margin_deg
    figure = new_figure(7.5, float(np.clip(6.6 * height / width, 2.2, 5.2)) + 0.7)
    axes = figure.subplots()
    axes.plot(track.lon, track.lat, color=INK, linewidth=1.1, zorder=3)
    axes.update_datalim([(track.lon.min() - margin_deg / squeeze, track.lat.min() - margin_deg)])
    axes.update_datalim([(track.lon.max() + margin_deg / squeeze, track.lat.max() + margin_deg)])
    for km in np.arange(0, track.km[-1], round_step(track.km[-1] / 12)):
        place = np.interp(km, track.km, track.lon), np.interp(km, track.km, track.lat)
        axes.plot(*place, "s", color="white", mec=INK, markersize=3.5, zorder=4)
        label(axes, plain(km, say), place, offset_pt=(6, -9))
    axes.set_aspect(1 / squeeze, adjustable="datalim")
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: longitude_label(round(lon, 4), say)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda lat, _: latitude_label(round(lat, 4), say)))
    return figure, axes


def label(
    axes: Axes, words: object, place: tuple[float, float], colour: str = INK, offset_pt: tuple[int, int] = (4, 4)
) -> None:
    text = axes.annotate(literal(words), place, offset_pt, textcoords="offset points")
    text.set(color=colour, fontsize=8, path_effects=HALO, zorder=6)


def with_local_decimals(say: Say, *plots: Axes) -> None:
    for axes in plots:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: plain(value, say)))


@styled
def _plan(corridor: Corridor, strokes: pd.DataFrame, track: Track, say: Say) -> Figure:
    figure, axes = plan_of(track, corridor.within_km, say)
    shown = strokes.iloc[:: len(strokes) // MOST_DOTS + 1]
    lon, current_ka = wrap_longitude(shown["lon"], float(track.lon.mean())), shown["peak_current_ka"].to_numpy()
    size = float(np.clip(8000 / max(len(shown), 1), 0.6, 14))
    for chosen, colour, name in (
        (current_ka < 0, BLUE, say("negative", "negativas")),
        (current_ka > 0, RED, say("positive", "positivas")),
        (~(abs(current_ka) > 0), MUTED, say("no current given", "sin corriente")),
    ):
        if chosen.any():
            axes.scatter(lon[chosen], shown["lat"][chosen], size, colour, alpha=0.6, linewidths=0, label=name)
    if len(shown):
        sample = say("a sample of {}", "una muestra de {}").format(say.number(len(shown))) * (len(shown) < len(strokes))
        figure.legend(loc="outside lower center", ncols=3, markerscale=(20 / size) ** 0.5, title=sample or None)
    return figure


@styled
def _profile(corridor: Corridor, say: Say) -> Figure:
    figure = new_figure(7.5, 5.2)
    counts, density, current = plots = figure.subplots(3, sharex=True, height_ratios=(3, 3, 2))
    table = pd.DataFrame([each.model_dump() for each in corridor.kilometres]).astype(float)
    edges_km = np.append(table["from_km"], corridor.length_km)
    counts.stairs(table["strokes"].fillna(0), edges_km, fill=True, color="#a9c3de", label=say("strokes", "descargas"))
    counts.stairs(table["flashes"].fillna(0), edges_km, fill=True, color=BLUE, label=say("flashes", "rayos"))
    counts.set_title(say("Counted in each kilometre", "Conteo en cada kilómetro"))
    counts.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    density.stairs(table["flash_density"].fillna(0), edges_km, fill=True, color=AMBER)
    density.set_title(say("Flashes ", "Rayos ") + _density_unit(corridor, say))
    current.plot(edges_km[:-1] + np.diff(edges_km) / 2, table["max_current_ka"], ".", color=RED, markersize=4)
    current.set_title(say("Strongest stroke, kA", "Descarga más intensa, kA"))
    current.set_xlabel(say("km from the first tower", "km desde la primera torre"))
    unwatched = np.flatnonzero(np.diff(table["flash_density"].isna(), prepend=False, append=False)).reshape(-1, 2)
    for axes in plots:
        axes.set(xlim=(0, corridor.length_km), ylim=(0, None))
        for run, (start_km, stop_km) in enumerate(edges_km[unwatched]):
            name = "" if run else say("no data", "sin datos")
            axes.axvspan(start_km, stop_km, facecolor=RULE, hatch="///", edgecolor="white", zorder=0, label=name)
    counts.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, borderaxespad=0)
    with_local_decimals(say, *plots)
    return figure
