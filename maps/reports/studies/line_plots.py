"""The pictures of a line study."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from keraunic.maps.style import AMBER, BLUE, GREEN, INK, MUTED, RED, RULE, Say, literal, new_figure, styled
from keraunic.schemas.studies.line.drawings import Envelope, StringWaves
from keraunic.schemas.studies.line.parts import Tower
from keraunic.schemas.studies.line.results import DesignResult, LineResult, TowerResult
from keraunic.schemas.studies.line.study import LineStudy

RISK = LinearSegmentedColormap.from_list("risk", ["#b9d4ea", "#f2d16b", AMBER, RED, "#5c0f14"])
LABELLED_TOWERS = 5


def _localise(figure: Figure, say: Say) -> Figure:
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
    arms_m = [phase.arm_m for phase in tower.phases] + [wire.height_m for wire in tower.shield_wires]
    for index, (wire, arm_m) in enumerate(zip(tower.wires, arms_m, strict=True)):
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
        far.plot(*each.ground, dashes, color=GREEN, linewidth=1)
        for arc in each.shield_wires:
            far.plot(*arc, dashes, color=BLUE, linewidth=1)
        for arc in each.phases:
            far.plot(*arc, color=RED, linewidth=2.5, solid_capstyle="butt")
        far.plot([], [], dashes, color=INK, linewidth=1, label=f"{say.number(each.current_ka)} kA")
    ends = ((BLUE, say("to a shield wire", "al cable de guarda")), (RED, say("to a phase", "a una fase")))
    for colour, label in (*ends, (GREEN, say("to the ground", "a tierra"))):
        far.plot([], [], color=colour, label=label)
    figure.legend(loc="outside lower center", ncols=5)
    near.set(xlabel="x (m)", ylabel=say("Height (m)", "Altura (m)"))
    far.set(xlabel="x (m)")
    return _localise(figure, say)


@styled
def waves_figure(study: LineStudy, waves: StringWaves, say: Say) -> Figure:
    figure = new_figure(7.2, 4.4)
    current, voltage = figure.subplots(2, sharex=True, height_ratios=(1, 3.5))
    current.plot(waves.time_us, waves.stroke_ka, color=INK)
    current.set(ylabel=say("Stroke (kA)", "Rayo (kA)"), ylim=(0, 1.15 * waves.current_ka))
    for label, voltages_kv in _distinct_waves(study.tower, waves, say):
        voltage.plot(waves.time_us, voltages_kv, linewidth=1.2, label=label)
    is_fixed = study.backflashover.insulator_model == "fixed"
    curve = "CFO" if is_fixed else say("Volt-time curve", "Curva tensión-tiempo")
    voltage.plot(waves.time_us, waves.withstand_kv, "--", color=INK, label=curve)
    voltage.set(xlabel=say("Time (µs)", "Tiempo (µs)"), ylabel=say("Across the string (kV)", "En la cadena (kV)"))
    voltage.set(xlim=(0, waves.time_us[-1]), ylim=(min(waves.voltages_kv.min(), 0), 1.45 * waves.voltages_kv.max()))
    voltage.legend(loc="upper right", ncols=2)
    return _localise(figure, say)


def _distinct_waves(tower: Tower, waves: StringWaves, say: Say) -> list[tuple[str, np.ndarray]]:
    """The two sides of a symmetrical tower share their curves."""
    alike: dict[float, list[int]] = {}
    for index, voltages_kv in enumerate(waves.voltages_kv):
        alike.setdefault(round(float(voltages_kv.mean()), 4), []).append(index)
    named = []
    for first, *others in alike.values():
        names = ", ".join(dict.fromkeys(tower.phases[index].phase for index in (first, *others)))
        named.append((f"{names} · {say.number(tower.phases[first].height_m)} m", waves.voltages_kv[first]))
    return named


def _name(axes: Axes, tower: TowerResult, x: float, y: float) -> None:
    halo = [withStroke(linewidth=2.5, foreground="white")]
    axes.annotate(
        literal(tower.tower[:24]), (x, y), (0, 6), textcoords="offset points", ha="center", size=8, path_effects=halo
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
            _name(plan, towers[index], *places[index])
            _name(profile, towers[index], along_km[index], per_year[index])
    return _localise(figure, say)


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
    return _localise(figure, say)
