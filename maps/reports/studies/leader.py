"""The leader model's section of a line's report."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from keraunic.maps.reports.page import Page
from keraunic.maps.style import BLUE, INK, MUTED, RED, RULE, Say, new_figure, styled
from keraunic.schemas.studies.line.leader import DrawnLeader, LeaderResult
from keraunic.schemas.studies.line.results import ShieldingResult
from keraunic.schemas.studies.line.study import LineStudy

FATES = {
    "phase": (RED, "To a phase", "A una fase"),
    "shield": (BLUE, "To a shield wire or tower", "A una guarda o torre"),
    "ground": ("#9aa5b1", "To the ground", "A tierra"),
}


def add_leaders(page: Page, study: LineStudy, shielding: ShieldingResult) -> None:
    say, leader, egm = page.say, shielding.leader, shielding.egm
    if leader is None or egm is None:
        return
    count, failing = say.number(leader.settings.count), say.number(leader.failing_leaders)
    page.heading(say("Leader progression", "Progresión del líder"))
    page.paragraph(
        say(
            f"The shielding rates of this report come from {count} leaders, of which {failing} reached a phase. "
            "The arcs, the strongest currents and the perfect angle above are the electrogeometric model's.",
            f"Las tasas de apantallamiento de este informe vienen de {count} líderes, de los que {failing} alcanzaron "
            "una fase. Los arcos, las corrientes máximas y el ángulo perfecto son del modelo electrogeométrico.",
        )
    )
    rates = [
        (
            say("Strokes to phases", "Rayos a las fases"),
            shielding.failure_rate,
            shielding.failure_rate_interval,
            egm.failure_rate,
        ),
        (
            say("Flashover rate", "Tasa de flameos"),
            shielding.flashover_rate,
            shielding.flashover_rate_interval,
            egm.flashover_rate,
        ),
    ]
    page.table(
        [
            "",
            say("Leaders", "Líderes"),
            say("90% interval", "Intervalo del 90 %"),
            say("Electrogeometric", "Electrogeométrico"),
        ],
        [(name, rate, " – ".join(map(say.number, interval or ())), other) for name, rate, interval, other in rates],
    )
    if leader.drawn:
        current = say.number(leader.drawn[0].current_ka, 2)
        page.figure(
            leaders_figure(study, leader, say),
            say(
                f"Leaders of {current} kA, seen along the line and picked to show each fate. A thick stroke joins the "
                "ends of an upward leader, and dots are the final jump.",
                f"Líderes de {current} kA, vistos a lo largo de la línea y elegidos para mostrar cada destino. El "
                "trazo grueso une los extremos de un líder ascendente, y los puntos son el salto final.",
            ),
        )
    if leader.span_m:
        page.figure(
            span_figure(study, leader, leader.span_m, say),
            say(
                "Where along the span strokes reach a phase. Both halves are counted together.",
                "En qué parte del vano los rayos alcanzan una fase. Las dos mitades se cuentan juntas.",
            ),
        )
    page.figure(
        widths_figure(leader, shielding.critical_current_ka or math.nan, say),
        say("The width of ground whose strokes reach a phase.", "Ancho de terreno cuyos rayos alcanzan una fase."),
    )


def _draw_leader(axes: Axes, leader: DrawnLeader, say: Say) -> None:
    colour, *names = FATES[leader.ends_on]
    layer = 4 - list(FATES).index(leader.ends_on)
    for channel in leader.channels:
        axes.plot(*np.transpose(channel)[::2], color=colour, linewidth=0.9, zorder=layer, label=say(*names))
    axes.plot(*np.transpose(leader.upward)[::2], color=colour, linewidth=2.2, zorder=layer)
    axes.plot(*np.transpose(leader.jump)[::2], ":", color=colour, linewidth=1, zorder=layer)


@styled
def leaders_figure(study: LineStudy, leader: LeaderResult, say: Say) -> Figure:
    figure = new_figure(7.5, 5.2)
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel=say("Height (m)", "Altura (m)"))
    ends_m = np.array([point for each in leader.drawn for point in (*each.upward, *each.jump)])
    wires_m = np.array([(wire.x_m, wire.height_m) for wire in study.tower.wires])
    top_m = 1.5 * max(ends_m[:, 2].max(), wires_m[:, 1].max())
    sides_m = np.array([-1, 1]) * max(1.1 * np.abs([*ends_m[:, 0], *wires_m[:, 0]]).max(), 0.7 * top_m)
    ground_m = sides_m * math.tan(math.radians(study.side_slope_deg))
    bottom_m = min(ends_m[:, 2].min(), 0) - 0.05 * top_m
    axes.fill_between(sides_m, ground_m, min(bottom_m, *ground_m), color=RULE, zorder=1)
    for each in leader.drawn:
        _draw_leader(axes, each, say)
    axes.plot([0, 0], [0, study.tower.height_m], color=INK, linewidth=1.2, zorder=5)
    for wire in study.tower.wires:
        axes.plot(
            [0, wire.x_m, wire.x_m],
            [wire.height_m, wire.height_m, wire.height_m - wire.sag_m],
            color=INK,
            linewidth=0.6,
            zorder=5,
        )
    axes.plot(*wires_m.T, "o", color=INK, markersize=2.5, zorder=5)
    axes.set(xlim=sides_m, ylim=(bottom_m, top_m))
    handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=3)
    figure.set_figheight(np.clip(1 + 6.8 * (top_m - bottom_m) / np.ptp(sides_m), 3, 6.5))
    return figure


@styled
def span_figure(study: LineStudy, leader: LeaderResult, span_m: float, say: Say) -> Figure:
    figure = new_figure(7.5, 4.2)
    wires, bars = figure.subplots(2, sharex=True)
    along = np.linspace(0, 1, 50)
    for group, colour in ((study.tower.phases, RED), (study.tower.shield_wires, BLUE)):
        for wire in group:
            wires.plot(along * span_m, wire.height_m - 4 * wire.sag_m * along * (1 - along), color=colour, linewidth=1)
    wires.vlines([0, span_m], 0, study.tower.height_m, color=INK)
    wires.set(ylabel=say("Height (m)", "Altura (m)"), ylim=(0, None))
    rates = np.array([stretch.failure_rate for stretch in (*leader.along_span, *leader.along_span[::-1])])
    bars.stairs(
        100 * rates / (rates.sum() or 1), np.linspace(0, span_m, len(rates) + 1), fill=True, color=RED, alpha=0.8
    )
    bars.set(
        xlabel=say("Along the span (m)", "A lo largo del vano (m)"),
        ylabel=say("Failures (%)", "Fallas (%)"),
        ylim=(0, None),
    )
    return figure


@styled
def widths_figure(leader: LeaderResult, critical_ka: float, say: Say) -> Figure:
    figure = new_figure(7.5, 3.2)
    axes = figure.add_subplot(xscale="log")
    currents_ka, own_m, egm_m = np.transpose(
        [(each.current_ka, each.exposed_width_m, each.egm_exposed_width_m) for each in leader.by_current]
    )
    axes.plot(currents_ka, own_m, color=RED, label=say("Leaders", "Líderes"))
    axes.plot(currents_ka, egm_m, "--", color=BLUE, label=say("Electrogeometric", "Electrogeométrico"))
    axes.axvline(critical_ka, color=MUTED, linestyle=":", label=say("Critical current", "Corriente crítica"))
    axes.set(
        xlabel=say("Peak current (kA)", "Corriente pico (kA)"),
        ylabel=say("Exposed width (m)", "Ancho expuesto (m)"),
        ylim=(0, None),
    )
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend()
    return figure
