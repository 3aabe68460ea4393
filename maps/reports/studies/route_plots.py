"""The pictures of a route and of its plan."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullFormatter

from keraunic.maps.reports.studies.line_plots import localise
from keraunic.maps.style import AMBER, BLUE, MUTED, RED, RULE, Say, literal, new_figure, styled
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.route_results import DesignResult, SpanResult, TerrainResult
from keraunic.schemas.studies.line.terrain import SHARES

RISK = LinearSegmentedColormap.from_list("risk", ["#b9d4ea", "#f2d16b", AMBER, RED, "#5c0f14"])
LABELLED_TOWERS = 5
CLOSE_UP_SPANS = 9


def _name(axes: Axes, tower: str, x: float, y: float) -> None:
    halo = [withStroke(linewidth=2.5, foreground="white")]
    axes.annotate(
        literal(tower[:24]), (x, y), (0, 6), textcoords="offset points", ha="center", size=8, path_effects=halo
    )


@styled
def route_figure(result: LineResult, say: Say) -> Figure:
    towers = result.towers
    lon = np.unwrap([tower.lon for tower in towers], period=360)
    places = np.column_stack([lon, [tower.lat for tower in towers]])
    middles = np.concatenate([places[:1], (places[1:] + places[:-1]) / 2, places[-1:]])
    rates = np.array([tower.outage_rate for tower in towers])
    squeeze = math.cos(math.radians(places[:, 1].mean()))
    wide, tall = np.ptp(places, axis=0) * (squeeze, 1) + 1e-9
    map_in = float(np.clip(6 * tall / wide + 0.8, 2.8, 4))
    figure = new_figure(7.4, map_in + 2.6)
    plan, profile = figure.subplots(2, height_ratios=(map_in, 2.4))

    stretches = np.stack([middles[:-1], places, middles[1:]], axis=1)[np.argsort(rates)]
    scale = Normalize(rates.min(), max(rates.max(), 1.5 * rates.min(), 1e-6))  # small differences stay pale
    lines = LineCollection(list(stretches), array=np.sort(rates), cmap=RISK, norm=scale, linewidths=4, capstyle="round")
    plan.plot(*places.T, color=MUTED, linewidth=5.2, solid_capstyle="round", zorder=1.5)
    plan.add_collection(lines)
    plan.margins(0.05, 0.2)
    plan.set_aspect(1 / squeeze, adjustable="datalim")
    plan.set(xlabel=say("Longitude (°)", "Longitud (°)"), ylabel=say("Latitude (°)", "Latitud (°)"))
    plan.locator_params(nbins=6)
    figure.colorbar(lines, ax=plan, label=say("Outages per 100 km and year", "Salidas por 100 km y año"))

    along_km, per_year = np.array([(tower.distance_km, tower.outages_per_year) for tower in towers]).T
    profile.vlines(along_km, 0, per_year, colors=RISK(scale(rates)), linewidths=min(300 / len(towers), 6))
    profile.set(xlabel=say("Along the line (km)", "Abscisa (km)"), ylabel=say("Outages a year", "Salidas al año"))
    profile.set_ylim(0, 1.18 * per_year.max() or 1)
    named: list[int] = []
    for index in np.argsort(-per_year, kind="stable")[: 3 * LABELLED_TOWERS]:
        if len(named) < LABELLED_TOWERS and all(abs(along_km[index] - along_km[named]) > along_km[-1] / 16):
            named.append(index)
            _name(plan, towers[index].tower, *places[index])
            _name(profile, towers[index].tower, along_km[index], per_year[index])
    return localise(figure, say)


@styled
def profile_figure(terrain: TerrainResult, say: Say) -> Figure:
    """The whole line, and under it the few spans around its most exposed one."""
    spans, figure = terrain.spans, new_figure(7.4, 2.8)
    panels = [(spans, figure.subplots())] if len(spans) <= CLOSE_UP_SPANS else []
    if not panels:
        worst = int(np.argmax([span.failure_rate for span in spans]))
        first = min(max(worst - CLOSE_UP_SPANS // 2, 0), len(spans) - CLOSE_UP_SPANS)
        figure.set_figheight(5)
        panels = list(zip((spans, spans[first : first + CLOSE_UP_SPANS]), figure.subplots(2), strict=True))
        panels[0][1].axvspan(*_along_km(panels[1][0])[[0, -1], [0, -1]], fill=False, edgecolor=MUTED, linestyle=":")
    for shown, axes in panels:
        _draw_profile(axes, shown)
        axes.set(ylabel=say("Altitude (m)", "Altitud (m)"))
    shown, axes = panels[-1]
    for span in shown:
        _name(axes, span.from_tower, span.distance_km, span.top_wire_m[0])
    axes.set(xlabel=say("Along the line (km)", "Abscisa (km)"))
    axes.plot([], [], color=BLUE, label=say("Top and lowest wires", "Cables superior e inferior"))
    axes.plot([], [], color=RED, linewidth=2, label=say("Exposed span", "Vano expuesto"))
    figure.legend(loc="outside lower center", ncols=2)
    return localise(figure, say)


def _along_km(spans: Sequence[SpanResult]) -> Floats:
    return np.array([span.distance_km + SHARES * span.length_m / 1000 for span in spans])


def _draw_profile(axes: Axes, spans: Sequence[SpanResult]) -> None:
    km, ground_m = _along_km(spans), np.array([span.ground_m for span in spans])
    top_m, lowest_m = np.array([(span.top_wire_m, span.lowest_wire_m) for span in spans]).transpose(1, 0, 2)
    floor_m, width = ground_m.min() - 0.08 * (top_m.max() - ground_m.min()), 1 if len(spans) < 60 else 0.4
    axes.fill_between(km.ravel(), ground_m.ravel(), floor_m, color=RULE, linewidth=0)
    axes.vlines(km[:, [0, -1]], ground_m[:, [0, -1]], top_m[:, [0, -1]], color=MUTED, linewidth=width)
    for wire_m in (top_m, lowest_m):
        colours = [RED if span.exposed else BLUE for span in spans]
        axes.add_collection(LineCollection(list(np.stack([km, wire_m], axis=2)), colors=colours, linewidths=width))
    exposed = [(start, end - start) for (start, end), span in zip(km[:, [0, -1]], spans, strict=True) if span.exposed]
    axes.broken_barh(exposed, (0, 0.03), transform=axes.get_xaxis_transform(), color=RED, linewidth=0)
    axes.set(xlim=(km.min(), km.max()), ylim=(floor_m, top_m.max() + 0.15 * (top_m.max() - floor_m)))


@styled
def design_figure(design: DesignResult, say: Say) -> Figure:
    figure = new_figure(7, 3.6)
    axes = figure.subplots()
    counts = list(dict.fromkeys(choice.discs for choice in design.table))
    for discs, shade in zip(counts, np.linspace(0.35, 1, len(counts)), strict=True):
        curve = np.array([(each.footing_ohm, each.outage_rate) for each in design.table if each.discs == discs]).T
        axes.plot(*curve, "o-", color=BLUE, alpha=shade, markersize=3, linewidth=1.2)
        label = f"{discs} {say('discs', 'discos')}"
        axes.annotate(label, (curve[0, -1], curve[1, -1]), (5, -3), textcoords="offset points", size=8)
    axes.axhline(design.target_rate, color=RED, linestyle="--", label=say("Target", "Objetivo"))
    if all(choice.outage_rate > 0 for choice in design.table):
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
    axes.set(xlabel=say("Footing resistance (Ω)", "Resistencia de puesta a tierra (Ω)"))
    axes.set(ylabel=say("Outages per 100 km and year", "Salidas por 100 km y año"))
    axes.legend(loc="upper left")
    return localise(figure, say)
