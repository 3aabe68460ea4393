"""The pictures of a route and of its plan."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from keraunic.maps.outage_files import COLOURS, UNRATED, RateScale, rate_title
from keraunic.maps.reports.studies.line_plots import localise
from keraunic.maps.style import BLUE, INK, MUTED, RED, RULE, Say, literal, new_figure, styled
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.route import Trace
from keraunic.schemas.studies.line.route_results import DesignResult, SpanResult, TerrainResult, UpgradePlan
from keraunic.schemas.studies.line.terrain import SHARES
from keraunic.schemas.studies.system import SystemTower

RISK = LinearSegmentedColormap.from_list("risk", ["#b9d4ea", *COLOURS[1:]])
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
    trace = Trace(result.name, *np.array([(tower.lat, tower.lon, tower.outage_rate) for tower in towers]).T)
    places, rates = trace.stretches[:, 1], trace.rates
    squeeze = math.cos(math.radians(places[:, 1].mean()))
    wide, tall = np.ptp(places, axis=0) * (squeeze, 1) + 1e-9
    map_in = float(np.clip(6 * tall / wide + 0.8, 2.8, 4))
    figure = new_figure(7.4, map_in + 2.6)
    plan, profile = figure.subplots(2, height_ratios=(map_in, 2.4))

    stretches = trace.stretches[np.argsort(rates)]
    scale = Normalize(rates.min(), max(rates.max(), 1.5 * rates.min(), 1e-6))  # small differences stay pale
    lines = LineCollection(list(stretches), array=np.sort(rates), cmap=RISK, norm=scale, linewidths=4, capstyle="round")
    plan.plot(*places.T, color=MUTED, linewidth=5.2, solid_capstyle="round", zorder=1.5)
    plan.add_collection(lines)
    plan.margins(0.05, 0.2)
    plan.set_aspect(1 / squeeze, adjustable="datalim")
    plan.set(xlabel=say("Longitude (°)", "Longitud (°)"), ylabel=say("Latitude (°)", "Latitud (°)"))
    plan.locator_params(nbins=6)
    figure.colorbar(lines, ax=plan, label=rate_title(say))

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
def cost_figure(plan: UpgradePlan, budget: float | None, say: Say) -> Figure:
    """Up to a few times what is spent: the far end of the curve buys next to nothing."""
    figure = new_figure(7, 3.2)
    axes = figure.subplots()
    costs, outages = np.array([(point.cost, point.outages_per_year) for point in plan.curve]).T
    axes.plot(costs, outages, color=BLUE)
    axes.plot(plan.cost, plan.outages_per_year, "o", color=INK, label=say("The plan", "El plan"), clip_on=False)
    if budget is not None:
        axes.axvline(budget, color=MUTED, linestyle="--", label=say("Budget", "Presupuesto"))
    right = 1.03 * max(min(4 * plan.cost or np.inf, costs.max()), budget or 0) or 1
    axes.set(xlim=(0, right), ylim=(0, 1.08 * outages.max() or 1))
    axes.set(xlabel=say("Cost", "Costo"), ylabel=say("Outages a year", "Salidas al año"))
    axes.legend(loc="upper right")
    localise(figure, say)
    if right >= 1000:
        axes.locator_params("x", nbins=6)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda cost, _: say.number(round(cost))))
    return figure


@styled
def system_figure(traces: Sequence[Trace], towers: Sequence[SystemTower], say: Say) -> Figure:
    scale, figure = RateScale.of(traces), new_figure(7.4, 6)
    axes, runs = figure.subplots(), [run for trace in traces for run in scale.runs(trace)]
    for own, (colour, label) in enumerate(zip(scale.colours, scale.labels(say), strict=True)):
        if drawn := [places for its, places in runs if its == own]:
            order, width = (1, 0.8) if colour == UNRATED else (2 + own / 10, 1.4 + 0.35 * own)
            axes.add_collection(LineCollection(drawn, colors=colour, linewidths=width, zorder=order, label=label))
    lon, lat = np.array([(tower.lon, tower.lat) for tower in towers[: 2 * LABELLED_TOWERS]]).T
    axes.plot(lon, lat, "o", color=INK, markerfacecolor="none", markersize=8, zorder=4)
    axes.set_aspect(1 / math.cos(math.radians(lat.mean())), adjustable="datalim")
    axes.set(xlabel=say("Longitude (°)", "Longitud (°)"), ylabel=say("Latitude (°)", "Latitud (°)"))
    figure.legend(loc="outside lower center", ncols=6, title=rate_title(say))
    return localise(figure, say)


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
    if design.target_rate is not None:
        axes.axhline(design.target_rate, color=RED, linestyle="--", label=say("Target", "Objetivo"))
        axes.legend(loc="upper left")
    if all(choice.outage_rate > 0 for choice in design.table):
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
    axes.set(xlabel=say("Footing resistance (Ω)", "Resistencia de puesta a tierra (Ω)"))
    axes.set(ylabel=rate_title(say))
    return localise(figure, say)
