"""The plot of cumulative curves: a year's density and thunderstorm days, and peak currents."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from keraunic.maps.regression import plain_ticks, zone_label
from keraunic.maps.style import BLUE, COLOURS, INK, MUTED, RED, Say, literal, styled
from keraunic.schemas.design.site import Cumulative, Curves, MeasuredCurrents
from keraunic.schemas.lightning.currents import STANDARD_CURVES

_CURRENTS_KA = np.geomspace(1, 300, 100)
_TICKS_KA = (1, 3, 10, 30, 100, 300)
_PER_CENT = (0, 25, 50, 75, 100)


@styled
def curves_figure(curves: Sequence[Curves], say: Say, path: Path) -> None:
    first = curves[0]
    figure = Figure(figsize=(10, 7.4))  # laid out by hand, which halves the time that every build spends on it
    layout = {"left": 0.07, "right": 0.98, "bottom": 0.07, "top": 0.89, "hspace": 0.33, "wspace": 0.16}
    (density, days), (firsts, later) = figure.subplots(2, 2, gridspec_kw=layout)
    name = say("The whole region", "Toda la región") if first.of == "region" else literal(first.name[:50])
    figure.text(0.07, 0.955, f"{name}, {first.period}", size=12, weight="bold")
    marks = [say("SIMULATED DATA", "DATOS SIMULADOS")] * first.simulated + ["PROVISIONAL"] * first.provisional
    figure.text(0.98, 0.955, " · ".join(marks), color=RED, weight="bold", ha="right")

    largest = [first, *sorted(curves[1:], key=lambda each: -each.flash_density.samples)[: len(COLOURS)]]
    drawn = {zone_label(each.name, say): each for each in largest if each.flash_density.samples}
    _yearly(density, {name: each.flash_density for name, each in drawn.items()}, first.probability, say)
    _yearly(days, {name: each.thunderstorm_days for name, each in drawn.items()}, first.probability, say)
    density.set_title(say("A year's flash density", "Densidad de rayos de un año"), y=1)
    density.set_xlabel(say("Flashes per km²", "Rayos por km²"))
    density.set_ylabel(say("Years at or under it, %", "Años que no la superan, %"))
    days.set_title(say("A year's thunderstorm days", "Días de tormenta de un año"), y=1)
    days.set_xlabel(say("Days", "Días"))

    measured = first.currents
    _currents(firsts, measured["first_negative"], measured["first_positive"], ("anderson", "cigre"), say)
    _currents(later, measured["subsequent_negative"], measured["subsequent_positive"], ("subsequent",), say)
    firsts.set_title(say("First strokes", "Primeras descargas"), y=1)
    firsts.set_ylabel(say("Strokes above it, %", "Descargas que la superan, %"))
    later.set_title(say("Subsequent strokes", "Descargas subsiguientes"), y=1)
    figure.savefig(path, dpi=130, pil_kwargs={"compress_level": 3})


def _yearly(axes: Axes, curves: dict[str, Cumulative], probability: float, say: Say) -> None:
    axes.set(ylim=(0, 100), yticks=_PER_CENT)
    if not curves:
        nothing = say("No full year of wholly watched ground", "Ningún año completo de terreno bien observado")
        axes.text(0.5, 0.6, nothing, ha="center", color=MUTED, transform=axes.transAxes)
        axes.set_xticks([])
        return
    lines = []
    for curve, colour in zip(curves.values(), (INK, *COLOURS), strict=False):
        marker = "o" if curve.samples <= 40 else ""
        lines += axes.plot(curve.values, 100 * np.array(curve.probabilities), color=colour, marker=marker, markersize=4)
    labels = [
        (f"{name}: " if len(curves) > 1 else "") + say.number(curve.at_probability) for name, curve in curves.items()
    ]
    values = next(iter(curves.values())).values
    corner: Literal["center left", "lower right"] = (
        "center left" if np.median(values) > 0.6 * values[-1] else "lower right"
    )
    axes.axhline(100 * probability, color=MUTED, linewidth=0.8, linestyle=":")
    axes.legend(
        lines, labels, loc=corner, title=f"{say('At', 'Al')} {100 * probability:g} %".replace(".", say(".", ","))
    )
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(plain_ticks(say))


def _currents(
    axes: Axes, negative: MeasuredCurrents, positive: MeasuredCurrents, standards: Sequence[str], say: Say
) -> None:
    polarities = (say("negative", "negativas"), negative, BLUE), (say("positive", "positivas"), positive, RED)
    for name, measured, colour in polarities:
        if measured.exceedances:
            currents_ka, shares = np.array(measured.exceedances).T
            label = f"{name} ({say.number(measured.count)})"
            axes.plot(currents_ka, 100 * shares, "o", color=colour, markersize=3.5, label=label)
        for fit, dashes in ((measured.lognormal, "-"), (measured.log_logistic, "--")):
            if fit:
                axes.plot(_CURRENTS_KA, 100 * fit.exceedance(_CURRENTS_KA), dashes, color=colour, linewidth=0.9)
    if negative.lognormal or positive.lognormal:
        axes.plot([], [], "-", color=INK, linewidth=0.9, label="lognormal")
        axes.plot([], [], "--", color=INK, linewidth=0.9, label=say("log-logistic", "log-logística"))
    for name, dashes in zip(standards, (":", "-."), strict=False):
        label = "IEEE 1243" if name == "subsequent" else name
        axes.plot(_CURRENTS_KA, 100 * STANDARD_CURVES[name](_CURRENTS_KA), dashes, color=MUTED, label=label)
    axes.set(xscale="log", xlim=(1, 300), ylim=(0, 100), yticks=_PER_CENT)
    axes.set_xticks(_TICKS_KA, map(str, _TICKS_KA))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel(say("Peak current, kA", "Corriente pico, kA"))
    axes.legend(loc="lower left" if (negative.median_ka or 0) > 18 else "upper right", fontsize=8)
