"""The pictures of a line study."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, RULE, TEAL, VIOLET, Say, new_figure, styled
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.drawings import Envelope, StringWaves, StrokeWaves
from keraunic.schemas.studies.line.parts import Tower
from keraunic.schemas.studies.line.results import StrokeResult
from keraunic.schemas.studies.line.study import LineStudy

WAVE_COLOURS = (BLUE, AMBER, RED, VIOLET, TEAL, MUTED)


def localise(figure: Figure, say: Say) -> Figure:
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if len(axis.get_majorticklocs()):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.8g}".replace(".", say(".", ","))))
    return figure


def _draw_tower(axes: Axes, study: LineStudy, half_width_m: float, mean_heights: bool) -> None:
    tower, rise_m = study.tower, half_width_m * math.tan(math.radians(study.side_slope_deg))
    axes.fill_between([-half_width_m, half_width_m], [-rise_m, rise_m], -abs(rise_m) - half_width_m / 20, color=RULE)
    base_m = tower.base_radius_m or tower.height_m / 12
    axes.fill([-base_m, 0, base_m], [0, tower.height_m, 0], facecolor="none", edgecolor=MUTED, linewidth=0.8)
    arms_m = [phase.arm_m for phase in tower.phases] + [wire.height_m for wire in tower.bonded_wires]
    for index, (wire, arm_m) in enumerate(zip((*tower.phases, *tower.bonded_wires), arms_m, strict=True)):
        axes.plot([0, wire.x_m, wire.x_m], [arm_m, arm_m, wire.height_m], color=MUTED, linewidth=0.8)
        colour = RED if index < len(tower.phases) else BLUE
        axes.plot(wire.x_m, wire.mean_height_m if mean_heights else wire.height_m, "o", color=colour, markersize=3.5)
    axes.set_aspect("equal")
    axes.margins(x=0)


@styled
def tower_figure(study: LineStudy, envelopes: list[Envelope], say: Say) -> Figure:
    figure = new_figure(7.6, 4.2)
    near, far = figure.subplots(1, 2, width_ratios=(1, 3))
    _draw_tower(near, study, max(*(abs(wire.x_m) + 4 for wire in study.tower.wires), study.tower.height_m / 4), False)
    for phase in study.tower.phases:
        near.annotate(
            phase.phase, (phase.x_m, phase.height_m), (math.copysign(8, phase.x_m), -3), textcoords="offset points",
            ha="center",
        )  # fmt: skip
    _draw_tower(far, study, float(np.abs(envelopes[-1].ground[0]).max()), True)
    for each, dashes in zip(envelopes, ("-", "--"), strict=False):
        far.plot(*each.ground, dashes, color=AMBER, linewidth=1)
        for arc in each.shield_wires:
            far.plot(*arc, dashes, color=BLUE, linewidth=1)
        for arc in each.phases:
            far.plot(*arc, color=RED, linewidth=2.5, solid_capstyle="butt")
        far.plot([], [], dashes, color=INK, linewidth=1, label=f"{say.number(each.current_ka)} kA")
    ends = ((BLUE, say("to a shield wire", "al cable de guarda")), (RED, say("to a phase", "a una fase")))
    for colour, label in (*ends, (AMBER, say("to the ground", "a tierra"))):
        far.plot([], [], color=colour, label=label)
    figure.legend(loc="outside lower center", ncols=5)
    near.set(xlabel="x (m)", ylabel=say("Height (m)", "Altura (m)"))
    far.set(xlabel="x (m)")
    return localise(figure, say)


@styled
def waves_figure(study: LineStudy, waves: StringWaves, say: Say) -> Figure:
    figure = new_figure(7.2, 4.4)
    current, voltage = figure.subplots(2, sharex=True, height_ratios=(1, 3.5))
    current.plot(waves.time_us, waves.stroke_ka, color=INK)
    current.set(ylabel=say("Stroke (kA)", "Rayo (kA)"), ylim=(0, 1.15 * waves.current_ka))
    for place, label, colour in _distinct_waves(study.tower, waves.voltages_kv, say):
        voltage.plot(waves.time_us, waves.voltages_kv[place], color=colour, linewidth=1.2, label=label)
    is_fixed = study.backflashover.insulator_model == "fixed"
    curve = "CFO" if is_fixed else say("Volt-time curve", "Curva tensión-tiempo")
    voltage.plot(waves.time_us, waves.withstand_kv, "--", color=INK, label=curve)
    voltage.set(xlabel=say("Time (µs)", "Tiempo (µs)"), ylabel=say("Across the string (kV)", "En la cadena (kV)"))
    voltage.set(xlim=(0, waves.time_us[-1]), ylim=(min(waves.voltages_kv.min(), 0), 1.45 * waves.voltages_kv.max()))
    voltage.legend(loc="upper right", ncols=2)
    return localise(figure, say)


@styled
def stroke_figure(study: LineStudy, stroke: StrokeResult, waves: StrokeWaves, say: Say) -> Figure:
    """The first microseconds on the left, and the whole wave on the right."""
    panels = [(say("String (kV)", "Cadena (kV)"), waves.voltages_kv)]
    if waves.arresters_ka.any():
        panels.append((say("Arrester (kA)", "Descargador (kA)"), waves.arresters_ka))
    figure = new_figure(7.4, 2 + 1.5 * len(panels))
    top, *rows = figure.subplots(1 + len(panels), 2, sharex="col", sharey="row", height_ratios=(1, *[2] * len(panels)))
    for column, end_us in enumerate((min(3 * stroke.front_us + 4, waves.time_us[-1]), waves.time_us[-1])):
        top[column].plot(waves.time_us, waves.stroke_ka, color=INK)
        for row, (_, curves) in zip(rows, panels, strict=True):
            for place, label, colour in _distinct_waves(study.tower, waves.voltages_kv, say):
                row[column].plot(waves.time_us, curves[place], color=colour, linewidth=1, label=label)
        rows[-1][column].set(xlim=(0, end_us), xlabel=say("Time (µs)", "Tiempo (µs)"))
    for row, name in zip((top, *rows), (say("Stroke (kA)", "Rayo (kA)"), *dict(panels)), strict=True):
        row[0].set(ylabel=name)
    figure.legend(*rows[0][0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return localise(figure, say)


def _distinct_waves(tower: Tower, voltages_kv: Floats, say: Say) -> Iterator[tuple[int, str, str]]:
    """The place, label and colour of each curve. The two sides of a symmetrical tower share theirs."""
    alike = np.abs(voltages_kv[:, None, ::10] - voltages_kv[:, ::10]).max(axis=2) <= 0.002 * np.abs(voltages_kv).max()
    for count, first in enumerate(np.unique(alike.argmax(axis=0)).tolist()):
        names = ", ".join(dict.fromkeys(tower.phases[place].phase for place in np.flatnonzero(alike[first])))
        side = f" · x = {say.number(tower.phases[first].x_m)} m" if alike[first].sum() == 1 else ""
        label = f"{names} · {say.number(tower.phases[first].height_m)} m{side}"
        yield first, label, WAVE_COLOURS[count % len(WAVE_COLOURS)]
