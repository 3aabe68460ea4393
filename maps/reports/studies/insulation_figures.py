"""The pictures of an insulation study."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, TEAL, VIOLET, Say, new_figure, styled
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.insulation.results import Curves, InsulationResult
from keraunic.schemas.studies.insulation.study import DISTRIBUTION_NAMES

COLOURS = (BLUE, AMBER, RED, VIOLET, TEAL, INK)  # with no green, which is the verdict's
_LAW_COLOURS = {"normal": BLUE, "lognormal": TEAL, "weibull": AMBER, "gev": VIOLET}


def _site_label(site: tuple[float, float], say: Say) -> str:
    return f"{site[0]:g} m, m = {site[1]:g}".replace(".", say(".", ","))


def _voltage_figure(curves: Curves, say: Say) -> Figure:
    figure = new_figure(7, 3.8)
    axes = figure.subplots()
    low_kv, high_kv = curves.voltages_kv[[0, -1]]
    axes.set(xlim=(low_kv, high_kv), xlabel=say("Peak voltage, kV", "Tensión pico, kV"))
    if high_kv > 10 * low_kv:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    return figure


def _exceeded_by_peaks(peaks_kv: Floats, voltages_kv: Floats) -> Floats:
    return np.asarray(1 - np.searchsorted(np.sort(peaks_kv), voltages_kv, side="right") / len(peaks_kv))


@styled
def stress_and_strength(result: InsulationResult, curves: Curves, peaks_kv: Floats | None, say: Say) -> Figure:
    figure = _voltage_figure(curves, say)
    axes, voltages_kv = figure.axes[0], curves.voltages_kv
    exceeded = curves.exceeded.get(result.stress.distribution)
    if exceeded is None:
        assert peaks_kv is not None
        exceeded = _exceeded_by_peaks(peaks_kv, voltages_kv)
    axes.fill_between(
        voltages_kv, exceeded, color=MUTED, alpha=0.3, label=say("Surges above", "Sobretensiones mayores")
    )
    for (site, chance), colour in zip(curves.flashover.items(), COLOURS, strict=False):
        axes.plot(voltages_kv, chance, color=colour, label=say("Flashover at ", "Flameo a ") + _site_label(site, say))
    length = say.number(result.risks[0].length_m)
    title = say(f"Stress, and the strength of {length} m", f"Esfuerzo, y rigidez de {length} m")
    axes.set(ylim=(0, 1.02), ylabel=say("Probability", "Probabilidad"), title=title)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@styled
def fitted_tails(result: InsulationResult, curves: Curves, peaks_kv: Floats, say: Say) -> Figure:
    figure = _voltage_figure(curves, say)
    axes, voltages_kv = figure.axes[0], curves.voltages_kv
    for name, exceeded in curves.exceeded.items():
        style = {"linewidth": 2.2} if name == result.stress.distribution else {"linewidth": 1, "dashes": (4, 2)}
        axes.plot(voltages_kv, exceeded, color=_LAW_COLOURS[name], label=say(*DISTRIBUTION_NAMES[name]))[0].set(**style)
    axes.plot(voltages_kv, _exceeded_by_peaks(peaks_kv, voltages_kv), ".", ms=2.5, c=INK, label=say("peaks", "picos"))
    axes.set_yscale("log", nonpositive="mask")
    axes.set(ylim=(0.1 / len(peaks_kv), 1.3), ylabel=say("Share of surges above", "Fracción que la supera"))
    axes.set_title(say("The peaks and their fits", "Los picos y sus ajustes"))
    axes.legend(loc="lower left")
    return figure


@styled
def risk_against_length(result: InsulationResult, curves: Curves, say: Say) -> Figure:
    figure = new_figure(7, 3.8)
    axes = figure.subplots()
    for (site, risks), colour in zip(curves.risks.items(), COLOURS, strict=False):
        axes.plot(curves.lengths_m, risks, color=colour, label=_site_label(site, say))
        rows = [row for row in result.risks if (row.altitude_m, row.altitude_exponent) == site]
        axes.plot([row.length_m for row in rows], [row.risk for row in rows], "o", color=colour, markersize=4)
    if result.target_risk:
        axes.axhline(result.target_risk, color=INK, linestyle=":", label=say("Target", "Objetivo"))
    drawn = np.concatenate([*curves.risks.values(), [result.target_risk or np.nan]])
    lowest, highest = np.nanmin(drawn), np.nanmax(drawn)
    if highest > max(20 * lowest, 1e-200):
        axes.set_ylim(max(lowest, min(highest * 1e-15, result.target_risk or 1)) / 3, highest * 3)
        axes.set_yscale("log", nonpositive="mask")
    axes.set(xlabel=say("Length, m", "Longitud, m"), ylabel=say("Risk for each surge", "Riesgo por sobretensión"))
    axes.set_title(say("Risk against length", "Riesgo frente a la longitud"))
    axes.legend()
    return figure


@styled
def worst_energisation(times_ms: Floats, waves_kv: Floats, say: Say) -> Figure:
    figure = new_figure(7, 3.2)
    axes = figure.subplots()
    for name, wave_kv, colour in zip("ABC", waves_kv.T, (BLUE, AMBER, RED), strict=True):
        axes.plot(times_ms - times_ms[0], wave_kv, color=colour, linewidth=0.8, label=name)
    axes.set(xlabel=say("Time from the first closing, ms", "Tiempo desde el primer cierre, ms"), ylabel="kV")
    axes.set_title(say("The worst energisation, at the open end", "La peor energización, en el extremo abierto"))
    figure.legend(loc="outside right center")
    return figure
