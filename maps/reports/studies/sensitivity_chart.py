"""The chart of how far a figure moves with each doubtful input and each accepted model."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from keraunic.maps.reports.studies.verdict import by_input, shown, size, titled
from keraunic.maps.style import BLUE, INK, RED, Say, literal, new_figure, styled
from keraunic.schemas.studies.verdict import Check

MOST_DECADES = 4  # on each side of the figure as drawn. What lies beyond, nought and infinity too, stands at the edge


@styled
def sensitivity_chart(check: Check, say: Say) -> Figure:
    rows = by_input(check.sensitivity)
    figure = new_figure(7.5, 0.95 + 0.27 * len(rows))
    axes = figure.add_subplot(xscale="log")
    low, high = _span(check)

    def place(value: float) -> float:
        return float(np.clip(value, low, high))

    own = place(size(check))
    for row, cases in enumerate(rows.values()):
        places = [place(size(case)) for case in cases]
        axes.plot(
            [min(own, *places), max(own, *places)], [row, row], color=BLUE, alpha=0.3, lw=8, solid_capstyle="butt"
        )
        axes.plot(places, [row] * len(places), "o", color=BLUE, markersize=4.5)
        least, most = min(cases, key=size), max(cases, key=size)
        for case, side in ((least, -1), (most, 1)):
            if size(case) < size(check) if side < 0 else size(case) > size(check):
                axes.annotate(
                    literal(f"{say(*case.choice)}: {shown(case.value, say)}"), (place(size(case)), row), (6 * side, 0),
                    textcoords="offset points", ha="left" if side > 0 else "right", va="center", size=7.5,
                )  # fmt: skip
    room = (high / low) ** 0.55
    left, right = low / room, high * room
    axes.axvline(own, color=INK, lw=1.2, label=say("As drawn: ", "Diseño evaluado: ") + shown(check.value, say))
    if check.target is not None:
        edge = float(np.clip(check.target, left, right))
        label = say("Misses the target of ", "No cumple el objetivo de ") + shown(check.target, say)
        axes.axvspan(*((left, edge) if check.at_least else (edge, right)), color=RED, alpha=0.1, lw=0, label=label)
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.4, -0.6), xlabel=literal(titled(check, say)))
    axes.set_yticks(range(len(rows)), [say(*name) for name in rows], color=INK)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right / left < 500 else (1,), numticks=9))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace(".", say(".", ","))))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(visible=False, axis="y")
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def _span(check: Check) -> tuple[float, float]:
    values = [size(check), check.target, *map(size, check.sensitivity)]
    finite = [value for value in values if value and value < math.inf] or [1.0]
    low, high = max(min(finite), finite[0] / 10**MOST_DECADES), min(max(finite), finite[0] * 10**MOST_DECADES)
    return low / (3 if 0 in values else 1.05), high * (3 if math.inf in values else 1.05)
