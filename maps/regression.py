"""The regression's plot: the cells with their fits and the published formulas, and each one's error."""

import textwrap
from collections.abc import Callable, Mapping
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from keraunic.maps.style import BLUE, COLOURS, INK, MUTED, RED, Say, literal, styled
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.design.regression import ALL, Regression, ZoneFit

MOST_ZONES = len(COLOURS)  # drawn: those with the most cells


class Points(NamedTuple):
    lat: Floats
    thunderstorm_days: Floats
    flash_density: Floats


@styled
def regression_figure(
    regression: Regression,
    points: Mapping[str, Points],
    formulas: Mapping[str, Callable[[Floats], Floats]],
    say: Say,
    path: Path,
) -> None:
    figure = Figure(figsize=(10.5, 5.2))  # laid out by hand, which halves the time that every build spends on it
    title = say("Flash density against thunderstorm days", "Densidad de rayos frente a días de tormenta")
    figure.text(0.06, 0.95, title + (f", {regression.period}" if regression.period else ""), size=12, weight="bold")
    if regression.simulated:
        figure.text(0.98, 0.95, say("SIMULATED DATA", "DATOS SIMULADOS"), color=RED, weight="bold", ha="right")
    if not regression.zones:
        why = next(iter(regression.unfitted.values())).text(say.language)
        figure.text(0.5, 0.5, literal(textwrap.fill(why, 80)), ha="center", va="center", size=11)
    else:
        fits = sorted(regression.zones.items(), key=lambda zone: -zone[1].cells)
        drawn = dict([zone for zone in fits if zone[0] != ALL or len(fits) == 1][:MOST_ZONES])
        _cells(figure.add_axes((0.06, 0.1, 0.54, 0.78)), drawn, points, formulas, say)
        _errors(figure.add_axes((0.745, 0.1, 0.235, 0.78)), *fits[0], say)
    figure.savefig(path, dpi=130, pil_kwargs={"compress_level": 3})


def zone_label(name: str, say: Say) -> str:
    spanish = {"mountain": "montaña", "coast": "costa", "lowland": "tierras bajas"}
    shown = say(name, spanish.get(name, name))
    return say("all", "todo") if name == ALL else literal(shown if len(shown) <= 28 else shown[:27] + "…")


def plain_ticks(say: Say) -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:g}".replace(".", say(".", ",")))


def _cells(
    axes: Axes,
    fits: Mapping[str, ZoneFit],
    points: Mapping[str, Points],
    formulas: Mapping[str, Callable[[Floats], Floats]],
    say: Say,
) -> None:
    lines, labels = [], []
    for (name, fit), colour in zip(fits.items(), COLOURS, strict=False):
        lat, days, density = points[name]
        axes.plot(days, density, "o", color=colour, markersize=3, markeredgewidth=0, alpha=0.45)
        along, usual_lat = np.linspace(max(days.min(), 0.1), days.max()), float(np.median(np.abs(lat)))
        lines += axes.plot(along, fit.k * usual_lat**fit.alpha * along**fit.beta, color=colour, linewidth=2)
        latitude = f" · |Lat|^{say.number(fit.alpha)}" if fit.alpha else ""
        where = f"  ({say('drawn at', 'trazada a')} {say.number(usual_lat)}°)" if fit.alpha else ""
        if any(each.code == "too_low_where_calm" for each in fit.notices):  # which these axes would hide
            where += say("\ntoo low in the calmer cells", "\ndemasiado baja en las celdas más tranquilas")
        labels.append(f"{zone_label(name, say)}: {say.number(fit.k)}{latitude} · Td^{say.number(fit.beta)}{where}")
    most_days = max(points[name].thunderstorm_days.max() for name in fits)
    along = np.linspace(0, 1.03 * most_days)
    for (name, formula), dashes in zip(formulas.items(), cycle(("--", "-.", ":", (0, (8, 3))))):
        lines += axes.plot(along, formula(along), color=MUTED, linewidth=1, linestyle=dashes)
        labels.append(name)
    axes.set_xlim(0, along[-1])
    axes.yaxis.set_major_formatter(plain_ticks(say))
    axes.set_ylim(0, 1.25 * max(points[name].flash_density.max() for name in fits))
    axes.set_xlabel(say("Thunderstorm days a year, Td", "Días de tormenta al año, Td"))
    axes.set_ylabel(say("Flashes per km² and year", "Rayos por km² y año"))
    axes.legend(lines, labels, loc="upper left", frameon=True, edgecolor="none", handlelength=3)


def _errors(axes: Axes, zone: str, fit: ZoneFit, say: Say) -> None:
    fits = {
        "least_squares": say("least squares", "mínimos cuadrados"),
        "count_model": say("count model", "modelo de conteo"),
        "without_latitude": say("without latitude", "sin latitud"),
        "with_latitude": say("with latitude", "con latitud"),
    }
    names = sorted(fit.scores, key=lambda name: -fit.scores[name].rmse)
    errors = np.array([fit.scores[name].rmse for name in names])
    longest = min(errors.max(), 3 * np.median(errors)) or 1.0  # a formula far from its home would dwarf the rest
    colours = [BLUE if name in fits else MUTED for name in names]
    bars = axes.barh([fits.get(name, name) for name in names], np.minimum(errors, longest), 0.6, color=colours)
    labels = [("» " if error > longest else "") + say.number(error) for error in errors]
    axes.bar_label(bars, labels, padding=3, color=INK)
    axes.set(xlim=(0, 1.35 * longest), xticks=[])
    axes.set_xlabel(say("RMS, in flashes per km² and year", "RMS, en rayos por km² y año"))
    axes.set_title(
        say("Error on unseen cells", "Error en celdas no vistas") + f": {zone_label(zone, say)}", size=9, y=1
    )
    axes.grid(False)
    axes.spines["bottom"].set_visible(False)
