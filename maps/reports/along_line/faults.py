"""The report of a search for faults: each outage's likeliest strokes, in place and in time."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from keraunic.maps.legends import plain
from keraunic.maps.reports.along_line.corridor import data_facts, label, plan_of, with_local_decimals
from keraunic.maps.reports.along_line.faults_files import ellipse_of
from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import BLUE, INK, MUTED, RED, Say, new_figure, styled
from keraunic.schemas.along_line.corridor import Track
from keraunic.schemas.along_line.faults import Candidate, Faults, Outage, Status
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Language
from keraunic.schemas.climate.grid import Grid, wrap_longitude

MOST_OUTAGES, MOST_CANDIDATES = 20, 5  # that are shown one by one
MECHANISMS = {
    "backflashover": ("backflashover", "flameo inverso"),
    "shielding_failure": ("shielding failure", "falla de apantallamiento"),
    "direct": ("direct stroke", "impacto directo"),
    "direct_or_induced": ("direct or induced", "directo o inducido"),
    "none": ("none: too weak", "ninguno: muy débil"),
}


def write_faults_report(
    faults: Faults, towers: pd.DataFrame, track: Track, zone: str, path: Path, language: Language = "en"
) -> Path:
    """Times are shown in `zone`."""
    say = Say(language)
    page = Page(say("Outages and lightning", "Salidas y rayos"), faults.route, say, faults.build_id)
    of_all = say("of {} outages", "de {} salidas").format(len(faults.outages))
    page.headlines(*((_status(status, say), count, of_all) for status, count in faults.statuses.items()))
    page.notices(faults.notices)
    page.paragraph(
        say(
            "Strokes are ranked by how well their times and places fit each outage. A score compares an outage's "
            "candidates with each other: it is not the chance that lightning caused the outage.",
            "Las descargas se ordenan según cuánto concuerdan su hora y su lugar con cada salida. El puntaje compara "
            "entre sí las candidatas de una salida: no es la probabilidad de que un rayo la causara.",
        )
    )
    if not any(each.mechanism for outage in faults.outages for each in outage.candidates):
        page.paragraph(
            say(
                "The mechanism needs the strokes' currents, and the line's strength: give --study or --voltage-kv.",
                "El mecanismo requiere las corrientes y la rigidez de la línea: dé su estudio o su tensión.",
            )
        )
    found = [outage for outage in faults.outages if outage.candidates]
    if found:
        caption = say(
            "Each outage's likeliest stroke, with its row in the log. Black numbers are kilometres.",
            "La descarga más probable de cada salida, con su fila en el registro. En negro, los kilómetros.",
        )
        page.figure(_plan(faults, found, track, say), caption)
    page.heading(say("Every outage, with its likeliest stroke", "Todas las salidas, con su descarga más probable"))
    page.table(
        [say("Row", "Fila"), say("Time, ", "Hora, ") + zone, say("Finding", "Resultado"), *_headers(say)],
        [
            (
                _name(each),
                _clock(each.time, zone)[:19],
                _status(each.status, say),
                *_cells(next(iter(each.candidates), None), say),
            )
            for each in faults.outages
        ],
    )
    for outage in found[:MOST_OUTAGES]:
        _section(page, outage, faults, towers, track, zone)
    if len(found) > MOST_OUTAGES:
        page.paragraph(say("The others are in ", "Las demás están en ") + "faults_candidates.csv.")
    page.heading(say("The data and the search", "Los datos y la búsqueda"))
    page.facts(
        [
            *data_facts(faults, say),
            (say("Length covered by data, %", "Longitud cubierta por los datos, %"), 100 * faults.line_watched),
            (say("Window, s", "Ventana, s"), "±" + plain(faults.window_s, say)),
            (
                say(
                    "Distance, km (or the 99% ellipse on the line)",
                    "Distancia, km (o la elipse del 99 % sobre la línea)",
                ),
                plain(faults.within_km, say),
            ),
        ]
    )
    return page.save(path)


def _status(status: Status, say: Say) -> str:
    return {
        "candidates": say("With candidates", "Con candidatas"),
        "no_lightning": say("No lightning found", "Sin rayos detectados"),
        "partial_data": say("Partial data", "Datos parciales"),
        "no_data": say("No data", "Sin datos"),
    }[status]


def _name(outage: Outage) -> str:
    return f"{outage.row} ({outage.outage})" if outage.outage else str(outage.row)


def _clock(time: str, zone: str) -> str:
    return f"{pd.Timestamp(time).tz_convert(zone):%Y-%m-%d %H:%M:%S.%f}"[:-3]


def _headers(say: Say) -> list[str]:
    return [
        say("Tower", "Torre"),
        "km",
        say("Off the line, m", "A la línea, m"),
        "Δt, s",
        "kA",
        say("Score, %", "Puntaje, %"),
        say("Likely mechanism", "Mecanismo probable"),
    ]


def _cells(stroke: Candidate | None, say: Say) -> tuple[Cell, ...]:
    if stroke is None:
        return ("",) * 7
    away_m, score = round(stroke.distance_km * 1000), round(100 * stroke.score)
    how = say(*MECHANISMS[stroke.mechanism]) if stroke.mechanism else "–"
    return stroke.tower, stroke.km, away_m, round(stroke.offset_s, 3), stroke.peak_current_ka, score, how


def _section(page: Page, outage: Outage, faults: Faults, towers: pd.DataFrame, track: Track, zone: str) -> None:
    say = page.say
    page.heading(f"{say('Row', 'Fila')} {_name(outage)}: {_clock(outage.time, zone)[:19]}")
    page.figure(
        _close_up(outage, faults, towers, track, say),
        say(
            "Left, the ground around the likeliest stroke, with 50% ellipses (dashed where assumed). "
            "Right, all {} candidates.",
            "A la izquierda, el entorno de la descarga más probable, con elipses del 50 % (a trazos si son supuestas). "
            "A la derecha, las {} candidatas.",
        ).format(len(outage.candidates)),
    )
    page.table(
        [say("Rank", "Puesto"), say("Time", "Hora"), *_headers(say)],
        [
            (str(rank), _clock(each.time, zone)[11:], *_cells(each, say))
            for rank, each in enumerate(outage.candidates[:MOST_CANDIDATES], 1)
        ],
    )


@styled
def _plan(faults: Faults, found: list[Outage], track: Track, say: Say) -> Figure:
    figure, axes = plan_of(track, faults.within_km, say)
    for outage in found:
        best = outage.candidates[0]
        place = float(wrap_longitude(best.lon, float(track.lon.mean()))), best.lat
        axes.plot(*place, "o", color=RED, mec="white", markersize=7, zorder=5)
        if len(found) <= 2 * MOST_OUTAGES:
            label(axes, outage.row, place, RED, (-12, 5))
    return figure


@styled
def _close_up(outage: Outage, faults: Faults, towers: pd.DataFrame, track: Track, say: Say) -> Figure:
    figure, best = new_figure(7.5, 3.3), outage.candidates[0]
    ground, timing = figure.subplots(1, 2, width_ratios=(1, 1.2))
    grid = Grid(centre_lat=round(best.lat, 3), centre_lon=round(best.lon, 3))

    def flat_km(lat: ArrayLike, lon: ArrayLike) -> Floats:
        return np.array(grid.project(lat, lon)) / 1000

    half_km = 1.3 * max(best.tower_distance_km, best.semi_major_km or faults.location_error_km) + 0.7
    ground.plot(*flat_km(track.lat, track.lon), color=INK, linewidth=1)
    places = flat_km(towers["lat"], towers["lon"])
    ground.plot(*places, "s", color="white", mec=INK, markersize=4)
    for place in places.T[towers["tower"] == best.tower]:
        label(ground, say("tower ", "torre ") + best.tower[:24], tuple(place), INK)
    for rank, each in reversed(list(enumerate(outage.candidates, 1))):
        colour = RED if rank == 1 else BLUE if rank <= MOST_CANDIDATES else MUTED
        for axes, place in ((ground, tuple(flat_km(each.lat, each.lon))), (timing, (each.offset_s, each.km))):
            axes.plot(*place, "o", color=colour, markersize=3 + 6 * each.score**0.5)
            if rank <= MOST_CANDIDATES:
                label(axes, rank, place, colour)
        if rank <= MOST_CANDIDATES:
            outline = flat_km(*ellipse_of(each, track, faults.location_error_km))
            ground.plot(*outline, "-" if each.semi_major_km else "--", color=colour, linewidth=0.7)
    ground.set(xlim=(-half_km, half_km), ylim=(-half_km, half_km), aspect="equal")
    ground.set(xlabel=say("km east", "km al este"), ylabel=say("km north", "km al norte"))
    if outage.located_km is not None:
        timing.axhline(outage.located_km, color=INK, linestyle=":", label=say("Fault locator", "Localizador de fallas"))
        timing.legend(loc="upper right")
    timing.axvline(0, color=MUTED, linewidth=0.8)
    timing.set(xlim=(-1.05 * faults.window_s, 1.05 * faults.window_s), ylim=np.array([-0.03, 1.06]) * faults.length_km)
    timing.set_xlabel(say("s after the logged time", "s tras la hora registrada"))
    timing.set_ylabel(say("km along the line", "km de la línea"))
    with_local_decimals(say, ground, timing)
    return figure
