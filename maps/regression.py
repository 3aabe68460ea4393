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

from keraunic.maps.legends import rising_breaks
from keraunic.maps.style import BLUE, COLOURS, INK, MUTED, RED, Say, literal, styled
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.design.regression import ALL, Regression, ZoneFit

MOST_ZONES = len(COLOURS)  # drawn: those with the most cells
MOST_NAMED = 15  # sites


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
    english, spanish = ("Stroke", "descargas") if regression.of == "strokes" else ("Flash", "rayos")
    title = say(f"{english} density against thunderstorm days", f"Densidad de {spanish} frente a días de tormenta")
    figure.text(0.06, 0.95, title + (f", {regression.period}" if regression.period else ""), size=12, weight="bold")
    if regression.simulated:
        figure.text(0.98, 0.95, say("SIMULATED DATA", "DATOS SIMULADOS"), color=RED, weight="bold", ha="right")
    if not regression.zones:
        why = next(iter(regression.unfitted.values())).text(say.language)
        figure.text(0.5, 0.5, literal(textwrap.fill(why, 80)), ha="center", va="center", size=11)
    else:
        fits = sorted(regression.zones.items(), key=lambda zone: -zone[1].cells)
        drawn = dict([zone for zone in fits if zone[0] != ALL or len(fits) == 1][:MOST_ZONES])
        axes = figure.add_axes((0.07, 0.1, 0.53, 0.78))
        _cells(axes, drawn, points, formulas, say)
        axes.set_ylabel(say(f"{regression.of} per km² and year", f"{spanish} por km² y año").capitalize())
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
    """On logarithmic axes, where a miss in a calm place shows as plainly as one in a stormy place."""
    lines, labels = [], []
    stormy = {name: Points(*np.array(points[name])[:, points[name].flash_density > 0]) for name in fits}
    _, all_days, all_density = np.hstack(list(stormy.values()))
    for (name, fit), colour in zip(fits.items(), COLOURS, strict=False):
        lat, days, density = stormy[name]
        few = len(all_days) <= MOST_NAMED
        axes.plot(
            days, density, "o", color=colour, markersize=5 if few else 3, markeredgewidth=0, alpha=0.9 if few else 0.45
        )
        for site in fit.sites if few else ():
            axes.plot([site.thunderstorm_days] * 2, [site.measured, site.fitted], color=colour, linewidth=0.7)
            label = f"{site.name[:20]} {site.relative_error or 0:+.0%}"
            above = site.measured > site.fitted  # labels keep clear of the line
            offset, side = ((-5, 3), "right") if above else ((5, -8), "left")
            place = site.thunderstorm_days, site.measured
            axes.annotate(literal(label), place, offset, textcoords="offset points", ha=side, size=8)
        along, usual_lat = np.array([days.min(), days.max()]), float(np.median(np.abs(lat)))
        lines += axes.plot(along, fit.k * usual_lat**fit.alpha * along**fit.beta, color=colour, linewidth=2)
        latitude = f" · |Lat|^{say.number(fit.alpha)}" if fit.alpha else ""
        where = f"  ({say('drawn at', 'trazada a')} {say.number(usual_lat)}°)" if fit.alpha else ""
        labels.append(f"{zone_label(name, say)}: {say.number(fit.k)}{latitude} · Td^{say.number(fit.beta)}{where}")
    along = np.array([all_days.min() / 1.1, all_days.max() * 1.2])
    for (name, formula), dashes in zip(formulas.items(), cycle(("--", "-.", ":", (0, (8, 3))))):
        lines += axes.plot(along, formula(along), color=MUTED, linewidth=1, linestyle=dashes)
        labels.append(name)
    axes.set(xscale="log", yscale="log", xlim=along, ylim=(all_density.min() / 2, all_density.max() * 10))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(plain_ticks(say))
        axis.set_ticks(_round_ticks(*axis.get_view_interval()))
    axes.minorticks_off()
    axes.set_xlabel(say("Thunderstorm days a year, Td", "Días de tormenta al año, Td"))
    axes.legend(lines, labels, loc="upper left", frameon=True, edgecolor="none", handlelength=3)


def _round_ticks(low: float, high: float) -> tuple[float, ...]:
    return tuple(tick for tick in rising_breaks(np.geomspace(low, high), widest=1e6) if tick <= high)


def _errors(axes: Axes, zone: str, fit: ZoneFit, say: Say) -> None:
    fits = {
        "relative": say("relative errors", "errores relativos"),
        "least_squares": say("least squares", "mínimos cuadrados"),
        "count_model": say("count model", "modelo de conteo"),
        "without_latitude": say("without latitude", "sin latitud"),
        "with_latitude": say("with latitude", "con latitud"),
    }
    names = sorted((name for name in fit.scores if fit.error_of(name) < np.inf), key=fit.error_of, reverse=True)
    errors, relative = np.array([fit.error_of(name) for name in names]), fit.method == "relative"
    longest = min(errors.max(), 3 * np.median(errors)) or 1.0  # a formula far from its home would dwarf the rest
    colours = [RED if name == fit.method else BLUE if name in fits else MUTED for name in names]
    bars = axes.barh([fits.get(name, name) for name in names], np.minimum(errors, longest), 0.6, color=colours)
    labels = [
        ("» " if error > longest else "") + (f"{error:.0%}" if relative else say.number(error)) for error in errors
    ]
    axes.bar_label(bars, labels, padding=3, color=INK)
    axes.set(xlim=(0, 1.35 * longest), xticks=[])
    axes.set_xlabel(
        say("RMS, relative", "RMS, relativo") if relative else say("RMS, per km² and year", "RMS, por km² y año")
    )
    axes.set_title(
        say("Error on unseen cells", "Error en celdas no vistas") + f": {zone_label(zone, say)}", size=9, y=1
    )
    axes.grid(False)
    axes.spines["bottom"].set_visible(False)
