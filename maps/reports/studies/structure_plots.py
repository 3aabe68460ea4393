"""The pictures of a building's study."""

from collections.abc import Mapping

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from shapely.plotting import patch_from_polygon

from keraunic.maps.reports.studies.structure_words import COMPONENTS
from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, VIOLET, Say, new_figure, styled
from keraunic.schemas.studies.building import Building
from keraunic.schemas.studies.iec62305 import Iec62305Result, Level


@styled
def components_figure(found: Iec62305Result, say: Say) -> Figure:
    used = [
        each
        for each in found.risks[next(iter(found.risks))].components
        if any(risk.components[each] for risk in found.risks.values())
    ]
    figure = new_figure(7.5, 1.1 + 0.28 * len(used))
    axes = figure.add_subplot(xscale="log", xlabel=say("Times the tolerable risk", "Veces el riesgo tolerable"))
    for (name, risk), colour, marker in zip(found.risks.items(), (BLUE, AMBER, VIOLET, MUTED), "osD^", strict=False):
        ratios = [risk.components[each] / risk.tolerable or np.nan for each in used]
        axes.plot(ratios, range(len(used)), marker, color=colour, label=name.upper())
    axes.axvline(1, color=RED, label="Tolerable")
    axes.set_yticks(range(len(used)), [f"{each}: {say(*COMPONENTS[each])}" for each in used], color=INK, size=8)
    axes.set_ylim(len(used) - 0.5, -0.5)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace(".", say(".", ","))))
    axes.xaxis.set_minor_formatter(NullFormatter())
    figure.legend(loc="outside upper right", ncols=5)
    return figure


@styled
def plan_figure(building: Building, ground: shapely.Geometry, say: Say) -> Figure:
    figure = new_figure(7.5, 3.6)
    axes = figure.subplots()
    axes.add_patch(patch_from_polygon(ground, facecolor=(AMBER, 0.18), edgecolor=AMBER))
    blocks = sorted(building.blocks, key=lambda block: block[1])
    for corners, height_m in blocks:
        polygon = shapely.Polygon(corners)
        shade = 0.3 + 0.4 * height_m / blocks[-1][1]
        axes.add_patch(patch_from_polygon(polygon, facecolor=(BLUE, shade), edgecolor=INK, linewidth=0.8))
        if len(blocks) <= 12:
            label = f"{height_m:g} m".replace(".", say(".", ","))
            axes.annotate(label, polygon.representative_point().coords[0], ha="center", va="center", fontsize=8)
    axes.autoscale_view()
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.set(aspect="equal", xlabel="x, m", ylabel="y, m", title=say("Collection area", "Área de captación"))
    return figure


@styled
def levels_figure(
    strikes_per_year: float, tolerable: float, efficiencies: Mapping[Level, float], needed: Level, say: Say
) -> Figure:
    figure = new_figure(7, 2.5)
    axes = figure.subplots()
    left = strikes_per_year * (1 - np.array(list(efficiencies.values())))
    names = [say("No protection", "Sin protección") if each == "none" else each for each in efficiencies]
    bars = axes.barh(names, left, color=[BLUE if each == needed else (MUTED, 0.4) for each in efficiencies])
    axes.bar_label(bars, [say.number(value) for value in left], padding=3)
    axes.axvline(tolerable, color=RED, label="Nc")
    axes.set(xscale="log", xlim=(min(left[-1], tolerable) / 3, max(left[0], tolerable) * 2))
    axes.set(xlabel=say("Strikes a year", "Impactos al año"), ylabel=say("Level", "Nivel"))
    axes.invert_yaxis()
    axes.legend(loc="lower right")
    return figure
